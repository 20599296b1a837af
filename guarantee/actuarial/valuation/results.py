"""What the two kinds of valuation return."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from guarantee.core.errors import Problem
from guarantee.core.fields import Kind
from guarantee.core.sheet import Sheet, left_out_sheets, notes_sheet
from guarantee.result import Result, Tables, by_title, table_of

# Sung (2002), note 12: the margin that each basis takes off the best estimate of the return.
BASES = {"Best estimate": 0.0, "Prudent": 0.005, "Cautious": 0.01}
POINT = 0.01


@dataclass(frozen=True, eq=False)
class Valued(Result):
    summary: dict[str, Any]
    currency: str
    notes: list[str]
    left_out: list[Problem]
    _sheets: Tables = field(repr=False)

    def _tables(self) -> Tables:
        notes = [notes_sheet(self.notes)] if self.notes else []
        return {**self._sheets, **by_title([*left_out_sheets(self.left_out), *notes])}

    def _document(self) -> dict[str, Any]:
        tables = {name: table_of(self, name) for name in self._sheets}
        left_out = [vars(problem) | {"id": problem.key} for problem in self.left_out]
        return {"summary": self.summary, **tables, "left_out": left_out}

    def _overview(self) -> dict[str, object]:
        return {"currency": self.currency, **self.summary, "left_out": self.left_out}


def money_sheet(
    title: str, columns: Mapping[str, Sequence[Any]], currency: str, **kinds: Kind
) -> Sheet:
    """Columns hold money unless `kinds` says otherwise."""
    return Sheet(title, columns, {name: kinds.get(name, "money") for name in columns}, currency)


def cases_sheet(
    title: str,
    heading: str,
    cases: Iterable[tuple[str, float, float | None]],
    base: float,
    currency: str,
) -> Sheet:
    """Each case is a name, a liability and a normal cost."""
    names, liabilities, costs = zip(*cases, strict=True)
    columns = {
        heading: names,
        "liability": liabilities,
        "change": [round(each / base - 1, 4) if base else None for each in liabilities],
        "normal_cost": costs,
    }
    if None in costs:
        del columns["normal_cost"]
    kinds: dict[str, Kind] = {heading: "text", "change": "rate"}
    return money_sheet(title, columns, currency, **kinds)
