"""What every fit returns: estimates with their standard errors."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from guarantee.core.errors import InputError, Problem
from guarantee.core.sheet import Sheet
from guarantee.core.table import Table
from guarantee.result import Result, Tables
from guarantee.risk.assumption_files import write_values
from guarantee.risk.assumptions import load_assumptions, with_values, within_limits
from guarantee.risk.sections import Basis


@dataclass(frozen=True)
class Fit(Result):
    title: str
    source: str  # the method and the data, for whoever meets the values later
    estimates: dict[str, float]
    standard_errors: dict[str, float | None]  # None for a value that is observed or imposed
    notes: list[str]
    left_out: Sequence[Problem]

    def sheets(self) -> list[Sheet]:
        columns: dict[str, list[Any]] = {
            "parameter": list(self.estimates),
            "estimate": list(self.estimates.values()),
            "standard_error": [self.standard_errors[name] for name in self.estimates],
        }
        return [Sheet(self.title, columns, notes=[f"{self.source}."])]

    def document(self) -> dict[str, Any]:
        return {
            "source": self.source,
            "estimates": self.estimates,
            "standard_errors": self.standard_errors,
            "notes": self.notes,
            "left_out": [asdict(each) for each in self.left_out],
        }

    def _tables(self) -> Tables:
        names = ("estimates", "ranking", "calibration")
        return dict(zip(names, self.sheets(), strict=False))

    def _document(self) -> dict[str, Any]:
        return self.document()

    def _overview(self) -> dict[str, object]:
        return {**self.estimates, "left_out": self.left_out, "notes": self.notes}


@dataclass(frozen=True)
class AssumptionFit(Fit):
    """Its estimates are named by their keys, so they can be passed as `assume`."""

    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict, kw_only=True)
    checks: Mapping[str, Sheet] = field(default_factory=dict, kw_only=True)  # fitted beside actual

    def sheets(self) -> list[Sheet]:
        return [*super().sheets(), *self.checks.values()]

    def _tables(self) -> Tables:
        return dict(zip(("estimates", *self.checks), self.sheets(), strict=True))

    def document(self) -> dict[str, Any]:
        ranges = {key: self._range(key) for key in self.ranges}
        checks = {name: sheet.records() for name, sheet in self.checks.items()}
        return super().document() | {"ranges": ranges} | checks

    def save(self, path: str | os.PathLike[str]) -> None:  # type: ignore[override]
        """Write a partial assumptions file."""
        try:
            with_values(load_assumptions(), self.estimates, "the models refuse this fit")
        except InputError as error:
            raise error.within(f"Cannot write {path}") from None
        values: dict[str, Any] = {}
        for key, estimate in self.estimates.items():
            section, name, *entry = key.split(".", 2)
            if entry:
                values.setdefault(f"{section}.{name}", {})[entry[0]] = rounded(estimate)
            else:
                values[key] = rounded(estimate)
        write_values(path, values, {key: self._basis(key, values[key]) for key in values})

    def _basis(self, key: str, value: object) -> Basis:
        # A table is merged with the one below it, whose other entries were not fitted here.
        scope = f"; for {', '.join(value)} only" if isinstance(value, dict) else ""
        return Basis(status="fitted", source=self.source + scope, range=self._range(key))

    def _range(self, key: str) -> tuple[float, float] | None:
        if key not in self.ranges:
            return None
        low, high = (rounded(within_limits(key, end)) for end in self.ranges[key])
        return low, high


def rounded(value: float) -> float:
    return float(f"{value:.6g}")


def file_name(table: Table) -> str:
    """Without its folder, which means nothing to the reader of a shared file."""
    return Path(table.source).name


def reading_notes(table: Table) -> list[str]:
    counts = table.default_counts().items()
    return [
        *table.warnings,
        *(f"--default gave {name} in {n:,} of the rows." for name, n in counts),
    ]
