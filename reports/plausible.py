"""Figures across the plausible range: every ranged assumption drawn together, and each alone."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from guarantee.comparison.currencies import exchange_for
from guarantee.comparison.measures import Fairness, yardstick
from guarantee.comparison.result import Compared
from guarantee.comparison.side_by_side import EXTRA_FIELDS
from guarantee.comparison.solvency import simulate_designs
from guarantee.risk.assumptions import assuming, value_of, with_values
from guarantee.risk.exposure import Exposure, Floats, levies_by_grade
from guarantee.risk.inputs import Inputs, load_inputs
from guarantee.risk.sections import Assumptions
from guarantee.simulation.futures import Settings, net_position
from guarantee.simulation.model import Paths
from guarantee.simulation.sensitivity import PLAUSIBLE, plausible_cases
from guarantee.tables.source import Source

CONFIDENCE = 0.95
HOLDS = 0.9  # the share of cases in which a finding must be true to survive the range
_ERROR_DRAWS = 16

Figures = dict[Any, float]


@dataclass(frozen=True)
class Spread:
    """Each figure is a column. Every row met the same futures."""

    assumptions: Assumptions
    central: pd.Series
    cases: pd.DataFrame
    ends: pd.DataFrame  # by assumption, and then 0 for its low end and 1 for its high one

    def range(self, figure: Any) -> tuple[float, float]:
        low, high = np.percentile(self.cases[figure], PLAUSIBLE)
        return min(low, self.central[figure]), max(high, self.central[figure])

    def span(self, figure: Any, show: Callable[[float], str]) -> str:
        return " to ".join(dict.fromkeys(map(show, self.range(figure))))

    def drivers(self, figure: Any, count: int) -> pd.DataFrame:
        """The figure at both ends of the assumptions that move it most."""
        ends = self.ends[figure].unstack()
        return ends.loc[(ends[1] - ends[0]).abs().nlargest(count).index]

    def gap(self, figure: Any, less: Any) -> "Spread":
        """With one figure, "gap", taken case by case."""
        central = pd.Series({"gap": self.central[figure] - self.central[less]})
        cases, ends = ((x[figure] - x[less]).to_frame("gap") for x in (self.cases, self.ends))
        return Spread(self.assumptions, central, cases, ends)


@dataclass(frozen=True)
class Findings:
    found: Compared
    spread: Spread
    notes: list[str]
    path: Path | None


def spread_of(
    inputs: Inputs, measure: Callable[[Exposure], Figures], count: int, alone: bool = True
) -> Spread:
    assumed = inputs.assumed.values
    central = measure(inputs.exposure)
    cases = [measure(inputs.under(each)) for each in plausible_cases(assumed, count, 0)]
    ends = {
        (key, at): central
        if end == value_of(assumed, key)
        else measure(inputs.under(with_values(assumed, {key: end}, "its range")))
        for key, basis in assumed.basis.items()
        if alone and not key.startswith("response.")
        for at, end in enumerate(basis.range or ())
    }
    by_end = pd.DataFrame(list(ends.values()), pd.Index(list(ends)), list(central))
    return Spread(assumed, pd.Series(central), pd.DataFrame(cases), by_end)


def inputs_of(found: Compared, plans: Source, options: Mapping[str, Any]) -> Inputs:
    """The comparison's plans and designs, whose rates then stand in every case."""
    designs = [each.assessment.design for each in found.entries if each.figures["rule"] != "fair"]
    return load_inputs(
        plans,
        assuming(options.get("assumptions"), None),
        designs,
        liability_basis=options.get("liability_basis"),
        extra=EXTRA_FIELDS,
        view=exchange_for(designs, found.currency, {}, True).view,
        currency=found.currency,
    )


def fairness_of(exposure: Exposure) -> Figures:
    fair = Fairness(exposure.unrated, yardstick(exposure, exposure.assumptions))
    found = {}
    for each in exposure.assessments:
        levy = levies_by_grade(each)
        found[f"cross-subsidy, {each.design.name}"] = fair.cross_subsidy(levy).value
    return found


def safety_of(exposure: Exposure, designs: Sequence[str], settings: Settings) -> Figures:
    """At each design's own rates, for a fund that opens as its assumptions say."""
    bills = [each for each in exposure.assessments if each.design.name in designs]
    run = simulate_designs(
        exposure, bills, [1] * len(bills), settings, lifetime=False, respond=False
    )
    found = {"claims": run.figures[0]["claims"]["mean"]}
    for each, paths, figures in zip(bills, run.paths, run.figures, strict=True):
        own = {
            "premiums": figures["premiums"]["mean"],
            "deficit": figures["any_deficit_probability"],
            "bills": figures["solvent_scale"]["value"] * paths.premiums[0, 0].mean(),
            "capital": opening_capital(paths, CONFIDENCE),
        }
        found |= {f"{name}, {each.design.name}": value for name, value in own.items()}
    return found


def with_rating_errors(found: Compared, factor: float) -> dict[str, float]:
    """Cross-subsidies if ratings are right on average, but typically out by this factor."""
    exposure, sigma = found.exposure, np.log(factor)
    unrated, random = exposure.unrated, np.random.default_rng(0)
    sponsor, names = pd.factorize(np.array(exposure.table.columns["sponsor_id"]))
    rated, fair = unrated.with_grades(exposure.probability), yardstick(exposure, found.assumptions)
    draws = []
    for _ in range(_ERROR_DRAWS):
        error = unrated.cases(random.lognormal(-(sigma**2) / 2, sigma, len(names))[sponsor])
        judge = Fairness(unrated, fair * error / np.maximum(rated * error, 1))
        draws.append({e.name: judge.cross_subsidy(e.by_grade).value for e in found.entries})
    return dict(pd.DataFrame(draws).mean())


def growth_of(paths: Paths) -> Floats:
    """By year and scenario, what 1 that the fund held at the start has grown to."""
    saved = paths.saved[0]
    invested = paths.premiums[0] + np.vstack([0 * saved[:1], saved[:-1]])
    return np.cumprod(saved / invested, axis=0)


def opening_capital(paths: Paths, confidence: float) -> float:
    """The least extra assets at the start with which no year ends in deficit, with this chance."""
    needs = np.maximum(-net_position(paths, 0), 0) / growth_of(paths)
    return float(np.quantile(needs.max(axis=0), confidence, method="inverted_cdf"))


def needs_of(paths: Paths, spent: float = 0) -> Floats:
    """For each scenario, the least share of every bill with which no year ends in deficit."""
    forgone = spent * growth_of(paths)  # with what it would have earned
    needs: Floats = (np.maximum(forgone - paths.unfunded, 0) / paths.saved[0]).max(axis=0)
    return needs
