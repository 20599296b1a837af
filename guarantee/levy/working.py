"""A plan's steps as lines that a person can check."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import compress, count
from operator import gt, lt
from typing import Any

from guarantee.core.display import Display
from guarantee.core.errors import InputError
from guarantee.core.fields import Field
from guarantee.core.language import ENGLISH, PLACEHOLDER, Language
from guarantee.core.money import plain
from guarantee.packs.manifest import FormulaSpec, Step
from guarantee.packs.parameters import NONE, Parameter


@dataclass(frozen=True)
class Line:
    name: str
    label: str
    working: str  # the arithmetic, with its numbers
    value: Any
    shown: str  # the value, formatted
    reference: str
    binds: bool  # a cap or a minimum that changed the amount


def reported(step: Decimal | bool) -> Decimal | bool | None:
    if isinstance(step, bool):
        return step
    if step == NONE:
        return None
    # A quotient runs to 80 digits, more than any file format holds.
    return Decimal(f"{step:.10f}") if int(step.as_tuple().exponent) < -10 else step


def binding_limits(spec: FormulaSpec, steps: Mapping[str, Sequence[Any]]) -> list[tuple[str, ...]]:
    """For each plan, the caps and minimums that changed its amounts."""
    bound: list[tuple[str, ...]] = [()] * len(steps["total"])
    groups: dict[tuple[str, bool], list[str]] = {}
    for name, step in spec.steps.items():
        if step.caps or step.floors:
            groups.setdefault((step.caps or step.floors, bool(step.caps)), []).append(name)
    for (limited, is_cap), names in groups.items():
        tightest, is_tighter = (min, lt) if is_cap else (max, gt)
        binds = (compress(count(), map(is_tighter, steps[name], steps[limited])) for name in names)
        for at in set().union(*binds):
            limits = [steps[name][at] for name in names]
            bound[at] += (names[limits.index(tightest(limits))],)
    return bound


class Narrator:
    """Words the steps of one formula. It needs their values but not the formula's code."""

    def __init__(
        self,
        spec: FormulaSpec,
        fields: Sequence[Field],
        parameters: Mapping[str, Parameter],
        currency: str,
        language: Language = ENGLISH,
    ) -> None:
        self._spec = spec
        self._display = Display(currency, language)
        self._say = language.say
        self._kinds: dict[str, str] = {field.name: field.kind for field in fields}
        self._kinds |= {name: step.kind for name, step in spec.steps.items()}
        self._kinds |= {f"rates.{name}": each.kind for name, each in parameters.items()}

    def lines(
        self, inputs: Mapping[str, Any], steps: Mapping[str, Any], rates: Mapping[str, Any]
    ) -> list[Line]:
        values = {**inputs, **steps, **{f"rates.{name}": each for name, each in rates.items()}}
        (bound,) = binding_limits(self._spec, {name: [each] for name, each in steps.items()})
        return [
            Line(
                name,
                self._say(step.label),
                self._working(step, values),
                reported(steps[name]),
                self._display.show(step.kind, steps[name]),
                self._say(step.reference),
                name in bound,
            )
            for name, step in self._spec.steps.items()
            if step.label and steps[name] != NONE and self._holds(step.when, values)
        ]

    def _working(self, step: Step, values: Mapping[str, Any]) -> str:
        cases = (text for test, text in step.working_if.items() if self._holds(test, values))

        def number(match: re.Match[str]) -> str:
            value = self._value(match[1], values)
            # An amount is shown as on its own line; a rate has none, and needs every digit.
            has_line = match[1] in self._spec.steps and self._spec.steps[match[1]].label
            show = self._display.in_text if has_line else self._display.in_full
            return show(self._kinds[match[1]], value)

        return PLACEHOLDER.sub(number, self._say(next(cases, step.working)))

    def _holds(self, condition: str, values: Mapping[str, Any]) -> bool:
        """Tests of the form `name`, `not name` or `name = value`, joined by `and`."""
        for test in filter(None, condition.split(" and ")):
            name, _, wanted = test.removeprefix("not ").partition(" = ")
            value = self._value(name, values)
            text = plain(value) if isinstance(value, Decimal) else value
            holds = text == wanted if wanted else bool(value) and value != NONE
            if holds == test.startswith("not "):
                return False
        return True

    def _value(self, name: str, values: Mapping[str, Any]) -> Any:
        if name not in self._kinds:
            raise InputError(f"rule.toml: the working names {name}, which the rule does not have.")
        return values.get(name)
