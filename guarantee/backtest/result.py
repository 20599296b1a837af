"""What a back-test found."""

from typing import Any

from guarantee.core.errors import Problem
from guarantee.core.fields import Kind
from guarantee.core.sheet import Sheet
from guarantee.result import Result, Tables
from guarantee.risk.assumptions import assumptions_sheet
from guarantee.risk.sections import Assumptions

BAND = (5, 95)  # the percentiles that are `low` and `high`
MEASURES: dict[str, Kind] = {"premiums": "money", "assets": "money", "participants": "count"}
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


def _flat(table: str, summary: dict[str, Any]) -> Sheet:
    columns: dict[str, list[Any]] = {}
    kinds: dict[str, Kind] = {}
    for record in summary[table]:
        for name, value in record.items():
            parts = value if isinstance(value, dict) else {"": value}
            for part, cell in parts.items():
                heading = f"{name}_{part}".rstrip("_")
                columns.setdefault(heading, []).append(cell)
                if part:
                    is_money = name == "claims" or MEASURES.get(name) == "money"
                    kinds[heading] = "rate" if part == "gap" else "money" if is_money else "number"
    return Sheet(table.capitalize(), columns, kinds, summary["currency"])
