"""What a search found."""

from dataclasses import dataclass, field, replace
from decimal import Decimal
from pathlib import Path
from typing import Any

from guarantee.core.display import Display
from guarantee.core.errors import Problem
from guarantee.core.sheet import Sheet
from guarantee.levy.design import Design
from guarantee.levy.design_file import write_design
from guarantee.levy.estimates import is_estimate
from guarantee.levy.levies import Levies, assessment_of
from guarantee.packs.parameters import NONE
from guarantee.result import Result, Tables
from guarantee.risk.sections import Assumptions


@dataclass(frozen=True)
class Background:
    """What the report needs besides the answer."""

    start: Design
    found: Design  # as it is saved
    ranges: dict[str, tuple[Decimal, Decimal]]
    assumptions: Assumptions


@dataclass(frozen=True)
class Search(Result):
    """`found` and `start` have each design's measures, as the JSON output does."""

    parameters: dict[str, Any]  # those that were varied or scaled
    found: dict[str, Any]
    start: dict[str, Any]
    limits: dict[str, Any]
    scaled: list[str]  # the parameters that were moved to meet the revenue
    solvency: dict[str, Any] | None  # how the chance of a deficit was confirmed
    frontier: list[dict[str, Any]]
    levies: Levies
    notes: list[str]
    left_out: list[Problem]
    _background: Background = field(repr=False)

    def _tables(self) -> Tables:
        names = self.frontier[0] if self.frontier else ()
        return {
            "frontier": Sheet("Frontier", {n: [row[n] for row in self.frontier] for n in names})
        }

    def _document(self) -> dict[str, Any]:
        design = self._background.found
        names = ("found", "start", "limits", "scaled", "solvency", "frontier")
        return {
            "rule": design.pack.name,
            "year": design.year,
            "currency": design.currency,
            "plans": len(self.levies),
            "parameters": written(self.parameters),
            **{name: getattr(self, name) for name in names},
        }

    def save(self, path: str | Path) -> None:  # type: ignore[override]
        """Write the design file that `levy` and `billing issue` take."""
        design = self._background.found
        money = Display(design.currency).money(self.limits["revenue"])
        about = f"The fairest design found that raises {money} from {len(self.levies):,} plans."
        if is_estimate(assessment_of(self.levies)):
            about += " Their liabilities were restated, so that is an estimate."
        write_design(path, replace(design.as_choice(), name=Path(path).stem), [about])


def background_of(search: Search) -> Background:
    return search._background


def written(values: dict[str, Any]) -> dict[str, Any]:
    return {name: "none" if value == NONE else value for name, value in values.items()}
