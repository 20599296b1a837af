"""A score as figures and tables. Each change is from the baseline, scenario by scenario."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from guarantee.comparison.score.futures import Scored
from guarantee.core.errors import Problem
from guarantee.core.fields import Kind
from guarantee.core.money import minor_unit
from guarantee.core.sheet import Sheet
from guarantee.levy.design import Design
from guarantee.plans.groups import SIZE_BANDS
from guarantee.result import Result, Tables
from guarantee.risk.assumptions import assumptions_sheet
from guarantee.risk.exposure import Exposure, Floats, floats
from guarantee.simulation.estimates import as_mean, mean, named
from guarantee.simulation.futures import Settings

HALF_WAY = 5  # years, for which a budget office gives a subtotal
_COUNTS = ("plans", "members", "winners", "losers")


@dataclass(frozen=True)
class Scoring:
    exposure: Exposure
    scored: list[Scored]  # the baseline first
    first_year: int
    is_fiscal: bool
    group_by: str
    groups: list[str]  # for each plan, or empty
    scale: float
    settings: Settings

    @property
    def designs(self) -> list[Design]:
        return [each.design for each in self.exposure.assessments]

    @property
    def years(self) -> list[int]:
        return list(range(self.first_year, self.first_year + self.settings.years))

    def changes(self, at: int) -> dict[str, Floats]:
        """By row of the score, year and scenario. Components count only where both have them."""
        base, own = self.scored[0], self.scored[at]
        alike = own.components.keys() == base.components.keys() and len(own.components) > 1
        found = {n: each - base.components[n] for n, each in own.components.items() if alike}
        found["premiums"] = own.premiums - base.premiums
        return found | {name: each - base.others[name] for name, each in own.others.items()}

    def by_plan(self, at: int) -> Floats:
        """A change that is only the rounding of the sums is none."""
        base, own = self.scored[0].by_plan, self.scored[at].by_plan
        least = self.scale * float(minor_unit(self.designs[0].currency)) / 2
        return np.where(abs(own - base) > least + 1e-13 * (base + own).sum(), own - base, 0.0)

    def by_group(self, at: int, groups: list[str]) -> list[dict[str, Any]]:
        names, group = np.unique(groups, return_inverse=True)
        change, members = self.by_plan(at), floats(self.exposure.table, "participants", 0)
        columns = {
            "plans": np.ones(len(group)),
            "members": members,
            "baseline": self.scored[0].by_plan,
            "change": change,
            "winners": change < 0,
            "losers": change > 0,
        }
        sums = {name: np.bincount(group, each).tolist() for name, each in columns.items()}
        rows = []
        for place, name in enumerate(names.tolist()):
            row = {
                n: round(each[place]) if n in _COUNTS else each[place] for n, each in sums.items()
            }
            each_member = row["change"] / self.scale / row["members"] if row["members"] else np.nan
            rows.append({"group": name, **row, "change_per_member": each_member})
        if set(names) <= set(SIZE_BANDS):
            return sorted(rows, key=lambda row: SIZE_BANDS.index(row["group"]))
        return sorted(rows, key=lambda row: -abs(row["change"]))

    @cached_property
    def figures(self) -> list[dict[str, Any]]:
        return [self._figures(at) for at in range(len(self.scored))]

    def _figures(self, at: int) -> dict[str, Any]:
        own, design, changes = self.scored[at], self.designs[at], self.changes(at) if at else {}
        levels = {"premiums": own.premiums, **own.components, **own.others}
        rows = [
            {"year": year} | {name: float(each[place].mean()) for name, each in levels.items()}
            for place, year in enumerate(self.years)
        ]
        for name, change in changes.items():
            for row, values in zip(rows, change, strict=True):
                row |= named("change" if name == "premiums" else f"{name}_change", mean(values))
        found = {"name": design.name, "rule": design.pack.name, "year": design.year, "years": rows}
        found["total_premiums"] = as_mean(mean(own.premiums.sum(axis=0)))
        if not at:
            return found
        found["total_change"] = as_mean(mean(changes["premiums"].sum(axis=0)))
        if len(rows) >= HALF_WAY:
            found["five_year_change"] = as_mean(mean(changes["premiums"][:HALF_WAY].sum(axis=0)))
        change = self.by_plan(at)
        found |= {"winners": int((change < 0).sum()), "losers": int((change > 0).sum())}
        return found | ({"groups": self.by_group(at, self.groups)} if self.groups else {})


class Score(Result):
    """What each design changes against the baseline. Amounts are modelled, so are floats."""

    def __init__(self, scoring: Scoring, notes: list[str]) -> None:
        self._scoring = scoring
        self.baseline: dict[str, Any] = scoring.figures[0]
        self.designs: list[dict[str, Any]] = scoring.figures[1:]
        self.notes: list[str] = notes
        self.left_out: list[Problem] = scoring.exposure.table.rejected

    def _tables(self) -> Tables:
        scoring = self._scoring
        grouped = {"groups": lambda: self._rows("groups", self.designs)} if scoring.groups else {}
        return {
            "years": lambda: self._rows("years", scoring.figures),
            **grouped,
            "plans": self._plans,
            "assumptions": lambda: assumptions_sheet(scoring.exposure.assumptions),
        }

    def _rows(self, table: str, designs: list[dict[str, Any]]) -> Sheet:
        rows = [{"design": each["name"], **row} for each in designs for row in each[table]]
        names = dict.fromkeys(name for row in rows for name in row)
        return self._sheet(table, {name: [row.get(name) for row in rows] for name in names})

    def _plans(self) -> Sheet:
        scoring, count = self._scoring, len(self.designs)
        ids = scoring.exposure.table.columns["plan_id"]
        columns = {
            "design": [each["name"] for each in self.designs for _ in ids],
            "plan_id": ids * count,
            **({"group": scoring.groups * count} if scoring.groups else {}),
            "baseline": scoring.scored[0].by_plan.tolist() * count,
            "change": [x for at in range(count) for x in scoring.by_plan(at + 1).tolist()],
        }
        return self._sheet("plans", columns)

    def _sheet(self, name: str, columns: dict[str, list[Any]]) -> Sheet:
        texts = ("design", "year", "group", "plan_id")
        kinds: dict[str, Kind] = {
            each: "count" if each in _COUNTS else "money" for each in columns if each not in texts
        }
        return Sheet(name.capitalize(), columns, kinds, self._scoring.designs[0].currency)

    def _document(self) -> dict[str, Any]:
        scoring = self._scoring
        return {
            "currency": scoring.designs[0].currency,
            "plans": len(scoring.exposure.table),
            "scenarios": scoring.settings.scenarios,
            "seed": scoring.settings.seed,
            "stress": scoring.settings.stress,
            "scale": scoring.scale,
            "baseline": self.baseline,
            "designs": self.designs,
        }

    def _overview(self) -> dict[str, object]:
        changes = {f"change under {e['name']}": e["total_change"]["mean"] for e in self.designs}
        return {"baseline": self.baseline["name"], **changes, "left_out": self.left_out}


def scoring_of(score: Score) -> Scoring:
    return score._scoring
