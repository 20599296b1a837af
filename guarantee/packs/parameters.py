"""The shape of a pack's parameters.toml: dated values, each with a source and a status."""

from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from typing import Annotated, Any, Literal, Protocol

from pydantic import Field as Constraint
from pydantic import StrictInt

from guarantee.core.errors import InputError
from guarantee.core.fields import Field
from guarantee.core.toml_files import Strict
from guarantee.packs.manifest import Name
from guarantee.tables.cells.values import parse_value

NumberKind = Literal["money", "count", "number", "share", "rate", "flag"]
NONE = Decimal("Infinity")  # a limit that does not apply


class DatedValue(Strict):
    start: Annotated[StrictInt | date, Constraint(alias="from")]
    until: StrictInt | date | None = None  # the last year or day; by default the next entry ends it
    known_until: StrictInt | date | None = None  # after it, the value goes on as unconfirmed
    value: Any
    status: Literal["confirmed", "derived", "unconfirmed"]
    source: Annotated[str, Constraint(min_length=1)]


class Parameter(Strict):
    label: str
    kind: NumberKind | Literal["date"] = "number"
    description: str = ""
    columns: dict[Name, NumberKind] = Constraint(default_factory=dict)  # makes it a table
    limit: bool = False  # may be "none"
    minimum: Decimal = Decimal(0)
    maximum: Decimal | None = None
    not_below: str = ""  # another parameter, such as the threshold before this one
    scalable: bool | tuple[Name, ...] = False  # a rate that may be solved for; of a table, columns
    component: str = ""  # the part of the levy that it drives
    assumption: str = ""  # where assumptions are in force, this one gives its value
    wage_indexed_from: int | None = None  # simulated from such a year, it grows with wages
    wage_indexed_until: int = 9999
    formerly: Any = None  # its value in runs that were recorded before the pack had it
    values: tuple[DatedValue, ...] = ()

    def follows_wages(self, year: int) -> bool:
        first = self.wage_indexed_from
        return first is not None and first <= year <= self.wage_indexed_until

    def column_fields(self) -> list[Field]:
        return [
            Field(name, kind, name, minimum=self.minimum, required=True)
            for name, kind in self.columns.items()
        ]

    def parse(self, raw: Any) -> Any:
        """A number, a flag or a date; for a table, rows sorted by their first cell."""
        if self.columns:
            return self._parse_rows(raw)
        if self.limit and (raw == NONE or str(raw).strip().lower() == "none"):
            return NONE
        return _filled(
            Field("value", self.kind, self.label, minimum=self.minimum, maximum=self.maximum), raw
        )

    def _parse_rows(self, raw: Any) -> tuple[tuple[Any, ...], ...]:
        fields = self.column_fields()
        rows = raw if isinstance(raw, list | tuple) else ()
        if not rows or any(not isinstance(r, list | tuple) or len(r) != len(fields) for r in rows):
            raise InputError(f"should be rows of [{', '.join(self.columns)}]")
        table = sorted(tuple(map(_filled, fields, row)) for row in rows)
        if len({row[0] for row in table}) < len(table):
            raise InputError(f"two rows have the same {fields[0].name}")
        return tuple(table)


def _filled(field: Field, raw: Any) -> Any:
    value = parse_value(field, raw)
    if value is None:
        raise InputError("a value is needed")
    return value


class HasParameters(Protocol):
    """A rule pack, or a statute."""

    @property
    def name(self) -> str: ...

    @property
    def parameters(self) -> dict[str, Parameter]: ...


class ParameterFile(Strict):
    sources: dict[str, str] = Constraint(default_factory=dict)  # short names for long citations
    parameters: dict[Name, Parameter]


@dataclass(frozen=True)
class Value:
    """A parameter's value over a period."""

    value: Any
    status: str  # confirmed, derived, unconfirmed, or changed by the user
    source: str
    start: date = date.min
    end: date = date.max


def dated_values(
    parameter: Parameter, sources: dict[str, str], year_starts: str
) -> tuple[Value, ...]:
    def first_day(when: int | date) -> date:
        return when if isinstance(when, date) else year_start(when, year_starts)

    def last_day(when: int | date) -> date:
        return when if isinstance(when, date) else first_day(when + 1) - timedelta(days=1)

    starts = [first_day(entry.start) for entry in parameter.values]
    if starts != sorted(set(starts)):
        raise InputError("values must be in order of date, one for each date")
    ends = [*(start - timedelta(days=1) for start in starts[1:]), date.max]
    values = []
    for entry, start, next_ends in zip(parameter.values, starts, ends, strict=False):
        end = next_ends if entry.until is None else min(next_ends, last_day(entry.until))
        known = end if entry.known_until is None else min(end, last_day(entry.known_until))
        if entry.known_until is not None and known < start:
            raise InputError("known_until is before from")
        value, source = parameter.parse(entry.value), sources.get(entry.source, entry.source)
        values.append(Value(value, entry.status, source, start, known))
        if known < end:
            carried = f"Carried on from {known}, the last day that its source covers"
            values.append(Value(value, "unconfirmed", carried, known + timedelta(days=1), end))
    return tuple(values)


def year_start(year: int, month_and_day: str) -> date:
    try:
        return date.fromisoformat(f"{year:04}-{month_and_day}")
    except ValueError as error:
        raise InputError(f"{year}-{month_and_day} is not a date") from error
