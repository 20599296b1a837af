"""What a back-test found."""

from collections.abc import Iterator
from typing import Any

from guarantee.core.errors import Problem
from guarantee.core.fields import Kind
from guarantee.core.sheet import Sheet
from guarantee.result import Result, Tables
from guarantee.risk.assumptions import assumptions_sheet
from guarantee.risk.sections import Assumptions

BAND = (5, 95)  # the percentiles that are `low` and `high`
MEASURES: dict[str, Kind] = {"premiums": "money", "assets": "money", "participants": "count"}
CALENDAR = "calendar_year"  # in each year, the same figures for the plans that start on 1 January
BAND_NOTE = (
    f"A band runs from the {BAND[0]}th to the {BAND[1]}th percentile. With the markets imposed, it "
    "holds only what is still drawn, chiefly longevity and the part of plans' returns that the "
    "index does not explain. It leaves out the error of the assumptions."
)


class Backtest(Result):
    """Each simulated year beside the actual one. Amounts are floats, since they are modelled."""

    def __init__(
        self,
        summary: dict[str, Any],
        notes: list[str],
        left_out: list[Problem],
        assumptions: Assumptions,
    ) -> None:
        self.summary = summary
        self.notes = notes
        self.left_out = left_out
        self._assumptions = assumptions

    def _tables(self) -> Tables:
        tables = {name: _flat(name, self.summary) for name in ("years", "departures")}
        return tables | {"assumptions": assumptions_sheet(self._assumptions)}

    def _document(self) -> dict[str, Any]:
        notes = [BAND_NOTE, *self.notes]
        return {**self.summary, "notes": notes, "assumptions": self._assumptions.model_dump()}

    def _overview(self) -> dict[str, object]:
        gaps = {f"largest gap in {name}": largest_gap(self, name)[1] for name in MEASURES}
        return {name: self.summary[name] for name in ("rule", "year", "scenarios")} | gaps


def largest_gap(found: Backtest, measure: str) -> tuple[int | None, float | None]:
    """Its year and its size, or nothing where no year has an actual figure."""
    years = found.summary["years"]
    gaps = [(each["year"], each[measure]["gap"]) for each in years if each[measure]["actual"]]
    return max(gaps, key=lambda each: abs(each[1])) if gaps else (None, None)


def has_other_years(found: Backtest) -> bool:
    """Whether some plan that was compared is not on the calendar year."""
    return any(each[CALENDAR]["plans"] < each["plans"] for each in found.summary["years"])


def _flat(table: str, summary: dict[str, Any]) -> Sheet:
    columns: dict[str, list[Any]] = {}
    kinds: dict[str, Kind] = {}
    for record in summary[table]:
        for path, cell in _cells(record):
            heading = "_".join(path)
            columns.setdefault(heading, []).append(cell)
            if len(path) > 1 and path[-2] != CALENDAR:
                name, part = path[-2:]
                is_money = name == "claims" or MEASURES.get(name) == "money"
                kinds[heading] = "rate" if part == "gap" else "money" if is_money else "number"
    return Sheet(table.capitalize(), columns, kinds, summary["currency"])


def _cells(record: dict[str, Any], *above: str) -> Iterator[tuple[tuple[str, ...], Any]]:
    for name, value in record.items():
        if isinstance(value, dict):
            yield from _cells(value, *above, name)
        else:
            yield (*above, name), value
