"""Which plans a design treats apart: tests of their fields, as filed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from guarantee.core.display import Display
from guarantee.core.errors import InputError, suggestion
from guarantee.core.fields import NUMERIC_KINDS, Field
from guarantee.core.table import Table
from guarantee.liabilities.columns import FILED
from guarantee.packs.pack import Formula
from guarantee.plans.fields import PLAN_FIELDS
from guarantee.plans.grades import letter_grade
from guarantee.tables.cells.values import parse_value

_ENDS = ("from", "up_to")


@dataclass(frozen=True)
class Criterion:
    """One of `values`, or else from `low` up to `high`. A blank meets none."""

    field: Field
    values: tuple[Any, ...] = ()
    low: Any = None
    high: Any = None

    def met_by(self, cell: Any) -> bool:
        if cell is None:
            return False
        if not self.values:
            return (self.low is None or cell >= self.low) and (
                self.high is None or cell <= self.high
            )
        if not isinstance(cell, str):
            return cell in self.values
        spellings = {cell, letter_grade(cell) or cell} if self.field.name == "rating" else {cell}
        return any(one.casefold() == other.casefold() for one in spellings for other in self.values)

    def as_written(self) -> Any:
        ends = zip(_ENDS, (self.low, self.high), strict=True)
        return list(self.values) or {word: end for word, end in ends if end is not None}

    def __str__(self) -> str:
        def shown(value: Any) -> str:
            return Display().in_text(self.field.kind, value)

        if self.values:
            return f"{self.field.name} = {' or '.join(map(shown, self.values))}"
        ends = (f"{word.replace('_', ' ')} {shown(end)}" for word, end in self.as_written().items())
        return " ".join([self.field.name, *ends])


Condition = tuple[Criterion, ...]  # all must hold


def condition_of(tests: Mapping[str, Any], fields: Sequence[Field]) -> Condition:
    """`fields` are the rule's own inputs, which add to the common ones."""
    known = PLAN_FIELDS | {each.name: each for each in fields}
    if not tests:
        raise InputError("it names no field, so it belongs under [set].")
    found = []
    for name, raw in tests.items():
        if name not in known:
            raise InputError(f"there is no plan field {name!r}. {suggestion(name, known)}")
        try:
            found.append(_criterion(replace(known[name], required=False), raw))
        except InputError as error:
            raise InputError(f"{name}: {str(error).rstrip('.')}.") from None
    return tuple(found)


def _criterion(field: Field, raw: Any) -> Criterion:
    def parsed(each: Any) -> Any:
        if (value := parse_value(replace(field, minimum=None, maximum=None), each)) is None:
            raise InputError("a value is needed")
        return value

    if not isinstance(raw, Mapping):
        values = raw if isinstance(raw, list | tuple) else [raw]
        return Criterion(field, tuple(map(parsed, values or [None])))
    if field.kind not in (*NUMERIC_KINDS, "date"):
        raise InputError("it is not a number or a date, so give a value or a list of values")
    if not raw or raw.keys() - set(_ENDS):
        raise InputError(f"a range has from, up_to or both, not {', '.join(raw) or 'nothing'}")
    low, high = (parsed(raw[word]) if word in raw else None for word in _ENDS)
    if low is not None and high is not None and low > high:
        raise InputError(f"the range is upside down, from {raw['from']} up to {raw['up_to']}")
    return Criterion(field, (), low, high)


def described(condition: Condition) -> str:
    return " and ".join(map(str, condition))


def reading(formula: Formula, conditions: Sequence[Condition]) -> Formula:
    """The formula, with the tested fields among those that are read for it."""
    tested = {each.field.name: each.field for condition in conditions for each in condition}
    extra = [each for name, each in tested.items() if name not in formula.spec.inputs]
    return replace(formula, fields=(*formula.fields, *extra)) if extra else formula


def kept_as_filed(table: Table, conditions: Sequence[Condition]) -> Table:
    """Before a model fills in ratings, or restates or converts amounts."""
    names = {each.field.name for condition in conditions for each in condition}
    return replace(
        table, columns=table.columns | {f"{n} as filed": table.columns[n] for n in names}
    )


def filed_cells(table: Table, name: str, defaults: Mapping[str, Any]) -> list[Any]:
    places = (f"{name} as filed", FILED if name == "liabilities" else name, name)
    cells = next(table.columns[each] for each in places if each in table.columns)
    return [defaults.get(name) if cell is None else cell for cell in cells]


def conditions_met(
    table: Table, conditions: Sequence[Condition], defaults: Mapping[str, Any]
) -> list[int]:
    """For each plan, a number with a bit for each condition that it meets."""
    bits = [0] * len(table)
    for place, condition in enumerate(conditions):
        met = (
            map(each.met_by, filed_cells(table, each.field.name, defaults)) for each in condition
        )
        for index, results in enumerate(zip(*met, strict=True)):
            bits[index] |= all(results) << place
    return bits
