"""One member's guarantee, with its working."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date as Date
from decimal import Decimal
from typing import Any

from guarantee.core.display import Display
from guarantee.core.errors import FieldError, InputError
from guarantee.core.notebook import Shown
from guarantee.levy.notes import ParameterLine
from guarantee.levy.working import Line
from guarantee.supervision.benefits.law import Law, load_law
from guarantee.supervision.benefits.wording import worded_lines
from guarantee.tables.cells.values import parse_value


@dataclass(frozen=True)
class Benefit(Shown):
    title: str
    fund: str
    year: int
    currency: str
    member_id: str | None
    amounts: dict[str, Decimal | None]  # None for one that does not apply, or was not asked for
    figures: dict[str, Any]  # the member's fields, as given or by default
    steps: list[Line]
    parameters: list[ParameterLine]
    unconfirmed: list[str]
    notes: list[str]

    def _overview(self) -> dict[str, object]:
        return {**self.amounts, **super()._overview(), "amounts": None, "figures": None}


def member_benefit(
    fund: str,
    year: int | str,
    *,
    date: Date | str | None = None,
    changes: Mapping[str, object] | None = None,
    **member: object,
) -> Benefit:
    """What the fund guarantees one member, whose fields are named as a file's columns are."""
    law = load_law(fund, year, date, changes)
    try:
        return explained(law, parsed_fields(law, member))
    except FieldError as fault:
        raise InputError(f"{_option(fault.field)}: {fault.cause}.") from None


def parsed_fields(law: Law, member: Mapping[str, object]) -> dict[str, Any]:
    parsed = {}
    for name, value in member.items():
        if value is None:
            continue
        if name not in law.fields:
            known = ", ".join(map(_option, law.fields))
            raise InputError(
                f"{law.manifest.fund} has no use for {_option(name)}. It takes {known}."
            )
        try:
            parsed[name] = parse_value(law.fields[name], value)
        except InputError as error:
            raise InputError(f"{_option(name)}: {error}") from None
    return parsed


def explained(law: Law, given: Mapping[str, Any], member_id: str | None = None) -> Benefit:
    rates, manifest = law.rates(), law.manifest
    outcome = law.apply(given, rates)
    figures = {**given, **outcome.assumed}
    used = law.used(rates)
    return Benefit(
        law.title,
        manifest.fund,
        law.year,
        manifest.currency,
        member_id,
        outcome.amounts,
        {name: figures[name] for name in law.fields if figures.get(name) is not None},
        worded_lines(outcome.work, Display(manifest.currency)),
        used,
        [line.name for line in used if line.status == "unconfirmed"],
        [*outcome.work.notes, *law.notes(rates)],
    )


def _option(name: str) -> str:
    return "--" + name.replace("_", "-")
