"""The share of today's premium that PBGC needs, in each case that a referee would try."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from guarantee.core.display import percent
from guarantee.levy.design import load_design
from guarantee.risk.assumptions import Assumed, load_assumptions, value_of, with_values
from guarantee.risk.exposure import Floats
from guarantee.risk.inputs import load_inputs
from guarantee.risk.sections import Assumptions
from guarantee.simulation.estimates import Estimate
from guarantee.simulation.futures import SIMULATION_FIELDS, Settings, build_model, run_model
from guarantee.simulation.model import Paths
from guarantee.simulation.stresses import MARKETS
from reports.filings import BASIS, Filings
from reports.study import growth_of

TODAY, SET = "pbgc:2026", "pbgc"
YEARS, CONFIDENCE = 20, 0.95
DRAWS = 20  # of the sponsors' grades, pooled so that no answer rests on one
INSURED_MEMBERS = 20_525_000  # single-employer programme, 2023 (PBGC data book)
_STEP, _RESAMPLES = 0.05, 400

ENDING, LOAD = "claim.ending_share", "claim.restated_load"
MIX, EQUITY = "credit.unrated_mix", "equity.premium"
_BAD_END = {ENDING: 1, LOAD: 1, MIX: 1, EQUITY: 0}
_SPECULATIVE = ("BB", "B", "CCC")


@dataclass(frozen=True)
class Case:
    words: str
    changes: Mapping[str, Any] = field(default_factory=dict)
    stress: str | None = None


@dataclass(frozen=True)
class Tested:
    case: Case
    draws: list[Paths]
    spent: float = 0  # taken from the fund at the start

    @cached_property
    def needs(self) -> Floats:
        """By draw and scenario."""
        return np.array([needs_of(paths, self.spent) for paths in self.draws])

    @cached_property
    def needed(self) -> Estimate:
        """Whole draws are resampled, so that the error covers the grades as well as the futures."""
        count = len(self.draws)
        picks = np.random.default_rng(0).integers(count, size=(_RESAMPLES, count))
        again = np.quantile(self.needs[picks], CONFIDENCE, axis=(1, 2))
        return Estimate(float(np.quantile(self.needs, CONFIDENCE)), float(again.std()))

    @property
    def level(self) -> float:
        """What is needed, with two standard errors to spare, rounded up."""
        value, error = self.needed
        return _STEP * math.ceil(round((value + 2 * error) / _STEP, 6))

    def chance(self, level: float) -> float:
        return float((self.needs > level).mean())


@dataclass(frozen=True)
class Cases:
    assumptions: Assumptions
    assumed: Tested
    single: list[Tested]
    combined: Tested

    @property
    def surplus(self) -> float:
        return self.assumptions.fund.assets - self.assumptions.fund.liabilities

    @property
    def hardest(self) -> Tested:
        return max(self.single, key=lambda each: each.needed.value)

    @property
    def level(self) -> float:
        """The share of today's premium that passes every single case."""
        return max(each.level for each in (self.assumed, *self.single))

    def after_spending(self, share: float, tested: Tested) -> Tested:
        return replace(tested, spent=share * self.surplus)


def needs_of(paths: Paths, spent: float = 0) -> Floats:
    """For each scenario, the least share of every bill with which no year ends in deficit."""
    forgone = spent * growth_of(paths)  # with what it would have earned
    needs: Floats = (np.maximum(forgone - paths.unfunded, 0) / paths.saved[0]).max(axis=0)
    return needs


def futures(
    filings: Filings, design: str, assumed: Assumptions, cases: list[Case], settings: Settings
) -> list[Tested]:
    """The scenarios are shared among the draws of grades. Every case meets the same ones."""
    read = load_inputs(
        filings.plans,
        Assumed(assumed),
        [load_design(design)],
        extra=SIMULATION_FIELDS,
        liability_basis=BASIS,
    )
    each = math.ceil(settings.scenarios / DRAWS)

    def paths(case: Case, seed: int) -> Paths:
        exposure = replace(read, seed=seed).under(with_values(assumed, case.changes, "this study"))
        own = replace(settings, scenarios=each, seed=seed, stress=case.stress)
        model, _ = build_model(exposure, exposure.assessments, own)
        return run_model(replace(model, counted=0), own).paths

    return [Tested(case, [paths(case, seed) for seed in range(DRAWS)]) for case in cases]


def tested_cases(filings: Filings, scenarios: int) -> Cases:
    assumed = load_assumptions(SET)
    halfway = {key: _towards_bad_end(assumed, key, 0.5) for key in _BAD_END}
    cases = [
        Case("as assumed"),
        *_single_cases(assumed, filings),
        Case("the bad combination", halfway),
    ]
    first, *single, last = futures(filings, TODAY, assumed, cases, Settings(scenarios, YEARS))
    return Cases(assumed, first, single, last)


def described(key: str, value: Any) -> str:
    if key == MIX:
        weak = sum(value.get(grade, 0) for grade in _SPECULATIVE)
        return f"{percent(weak, 0)} of sponsors are below investment grade"
    return {
        ENDING: f"{percent(value, 0)} of failed sponsors hand over their plans",
        LOAD: f"a plan costs {percent(value - 1, 0)} more than its value to take over",
        EQUITY: f"shares beat government bonds by {percent(value)} a year",
    }[key]


def _towards_bad_end(assumed: Assumptions, key: str, way: float) -> Any:
    ends = assumed.basis[key].range
    assert ends
    now: Any = value_of(assumed, key)
    bad: Any = ends[_BAD_END[key]]
    if key == MIX:
        return {grade: share + way * (bad[grade] - share) for grade, share in now.items()}
    return now + way * (bad - now)


def _single_cases(assumed: Assumptions, filings: Filings) -> list[Case]:
    ends = {key: _towards_bad_end(assumed, key, 1) for key in _BAD_END}
    # More plans against the same fund are the same plans against a smaller one.
    seen, fund = filings.members / INSURED_MEMBERS, assumed.fund
    return [
        *(Case(described(key, end), {key: end}) for key, end in ends.items()),
        Case(
            "sponsors pay in only what the law requires",
            {"plan.voluntary_rate": 0, "plan.voluntary_deficit_rate": 0},
        ),
        Case("the markets of 2000-02 return at once", stress=MARKETS),
        Case(
            f"the {percent(1 - seen, 0)} of members missing from the file are added",
            {"fund.assets": seen * fund.assets, "fund.liabilities": seen * fund.liabilities},
        ),
    ]
