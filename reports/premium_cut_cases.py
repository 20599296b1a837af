"""The share of today's premium that PBGC needs, across the plausible range."""

from dataclasses import replace

import numpy as np

from guarantee.levy.design import load_design
from guarantee.risk.assumptions import assuming, with_values
from guarantee.risk.exposure import Exposure
from guarantee.risk.inputs import load_inputs
from guarantee.simulation.futures import SIMULATION_FIELDS, Settings, build_model, run_model
from guarantee.simulation.model import Paths
from guarantee.simulation.stresses import MARKETS
from reports.filings import BASIS, Filings
from reports.plausible import CONFIDENCE, Figures, Spread, needs_of, spread_of
from reports.projection import matching

TODAY, SET, YEARS = "pbgc:2026", "pbgc", 20
KEPT, HALF = "The surplus is kept", "Half of it is spent"
CRASH, MATCHED = "It is kept, and 2000-02 returns", "It is kept, in matching bonds"
SPENT = {KEPT: 0, "A quarter of it is spent": 0.25, HALF: 0.5}
LEVELS = range(0, 101, 5)  # percentages of today's premium


def tested_cases(filings: Filings, scenarios: int, count: int) -> Spread:
    assumed, settings = assuming(SET, None), Settings(scenarios, YEARS)
    surplus = assumed.values.fund.assets - assumed.values.fund.liabilities
    inputs = load_inputs(
        filings.plans, assumed, [load_design(TODAY)], extra=SIMULATION_FIELDS, liability_basis=BASIS
    )

    def measure(exposure: Exposure) -> Figures:
        paths = _paths(exposure, settings)
        needs = {name: needs_of(paths, share * surplus) for name, share in SPENT.items()}
        needs[CRASH] = needs_of(_paths(exposure, replace(settings, stress=MARKETS)))
        needs[MATCHED] = needs_of(_paths(_matched(exposure), settings))
        found = {
            "claims": paths.expected_claims.sum(axis=0).mean(),
            "premiums": paths.premiums[0].sum(axis=0).mean(),
        }
        for name, each in needs.items():
            found[name] = np.quantile(each, CONFIDENCE)
            found |= {f"{name}, {level}": (each > level / 100).mean() for level in LEVELS}
        return found

    return spread_of(inputs, measure, count)


def _matched(exposure: Exposure) -> Exposure:
    changes = matching(exposure.assumptions.fund)
    return replace(exposure, assumptions=with_values(exposure.assumptions, changes, "this study"))


def _paths(exposure: Exposure, settings: Settings) -> Paths:
    model, _ = build_model(exposure, exposure.assessments, settings)
    return run_model(replace(model, counted=0), settings).paths
