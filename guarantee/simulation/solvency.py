"""One design's simulation, and what it shows."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from guarantee.core.errors import InputError, Problem, counted
from guarantee.core.provenance import job
from guarantee.core.sheet import Sheet
from guarantee.levy.design import Design, load_design
from guarantee.levy.design_file import RuleOrFile
from guarantee.liabilities.choice import LiabilityBasis
from guarantee.packs.catalogue import RulesDir
from guarantee.result import Result, Tables
from guarantee.risk.assumptions import AssumptionFiles, assuming
from guarantee.risk.exposure import Exposure
from guarantee.risk.inputs import load_inputs
from guarantee.simulation import results
from guarantee.simulation.breaking import failing_futures, reverse_stresses, standard_stresses
from guarantee.simulation.bridge import bridge_of
from guarantee.simulation.capital import investments
from guarantee.simulation.concentration import top_shares
from guarantee.simulation.estimates import Estimate, as_mean, tail_weights
from guarantee.simulation.futures import (
    SIMULATION_FIELDS,
    Settings,
    build_model,
    present_cost,
    run_model,
    settings_of,
    without_premiums,
    world_of,
)
from guarantee.simulation.model import Model, Outcome
from guarantee.simulation.runner import Progress, run
from guarantee.simulation.sensitivity import plausible_range, sensitivity_of, sensitivity_sheet
from guarantee.simulation.stresses import Stresses
from guarantee.tables.cells.values import parse_mapping, parse_option
from guarantee.tables.source import Source

_IN_THE_JSON = ("years", "sectors", "plans", "sponsors", "grades")


@dataclass(frozen=True)
class Run:
    """A finished simulation, as the reports need it."""

    design: Design
    exposure: Exposure
    model: Model
    settings: Settings
    outcome: Outcome
    summary: dict[str, Any]
    sheets: dict[str, Sheet]
    notes: list[str]


class Simulation(Result):
    """The fund's futures under one design. Amounts are floats, since they are modelled."""

    _on_request = ("scenarios", "paths")

    def __init__(self, finished: Run) -> None:
        self._run = finished
        self.summary: dict[str, Any] = finished.summary
        self.notes: list[str] = finished.notes
        self.left_out: list[Problem] = finished.exposure.table.rejected

    def _tables(self) -> Tables:
        return {
            **self._run.sheets,
            "scenarios": lambda: results.scenarios_sheet(self._run.outcome.paths),
            "paths": lambda: _paths_sheet(self._run),
        }

    def _document(self) -> dict[str, Any]:
        sheets = self._run.sheets
        tables = {f"by_{name[:-1]}": sheets[name] for name in _IN_THE_JSON}
        return {**self.summary, "assumptions": self._run.model.assumptions.model_dump(), **tables}

    def _overview(self) -> dict[str, object]:
        share, count = self.summary["any_deficit_probability"], self.summary["scenarios"]
        first = {"any_deficit_probability": share or f"0 in {counted(count, 'scenario')}"}
        names = ("rule", "year", "currency", "scenarios")
        amounts = ("claims", "premiums", "net_position")
        means = {f"mean {name}": self.summary[name]["mean"] for name in amounts}
        facts = {name: self.summary[name] for name in names}
        return first | facts | means | {"left_out": self.left_out}


def _paths_sheet(found: Run) -> Sheet:
    paths, count = found.outcome.paths, found.settings.scenarios
    if count > found.model.counted:  # the same futures again, now adding up the plans in them all
        settings = replace(found.settings, progress=None)
        paths = run_model(replace(found.model, counted=count), settings).paths
    return results.paths_sheet(found.design.year, paths, world_of(found.model, count))


def run_of(simulation: Simulation) -> Run:
    return simulation._run


@job
def simulate_fund(
    plans: Source,
    rule: RuleOrFile,
    year: int | str | None = None,
    *,
    scenarios: int = 10_000,
    years: int = 10,
    seed: int = 0,
    assumptions: AssumptionFiles = None,
    assume: Mapping[str, object] | None = None,
    changes: Mapping[str, object] | None = None,
    rules_dir: RulesDir = None,
    stress: Stresses = None,
    economy: Source | None = None,
    confidence: float | str = 0.95,
    full: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    liability_basis: LiabilityBasis = None,
    sensitivity: bool = False,
) -> Simulation:
    """Simulate claims, premiums and the fund's position. `full` adds what needs further passes."""
    settings = settings_of(scenarios, years, seed, stress, economy, workers, scheduler, progress)
    settings.check()
    level = float(parse_option("share", confidence, "--confidence"))
    if not 0 < level < 1:
        raise InputError("--confidence must be between 0 and 1, such as 0.95 or 95%.")
    design = load_design(rule, year, parse_mapping(changes, "changes"), rules_dir)
    design.pack.manifest.require_yearly()
    inputs = load_inputs(
        plans,
        assuming(assumptions, assume),
        [design],
        liability_basis=liability_basis,
        extra=SIMULATION_FIELDS,
        seed=settings.seed,
    )
    exposure = inputs.exposure
    model, notes = build_model(exposure, exposure.assessments, settings)
    outcome = run_model(model, settings)
    summary = {
        "rule": design.pack.name,
        "year": design.year,
        "currency": design.currency,
        "plans": len(exposure.table),
        "sponsors": len(model.book.keys),
        "scenarios": settings.scenarios,
        "years": settings.years,
        "seed": settings.seed,
        "stress": settings.stress,
        **results.summary(model, outcome.paths, level),
        "unconfirmed": exposure.assessments[0].unconfirmed,
    }
    tail = _tail(model, outcome, settings) if full else None
    sheets = results.sheets(design, exposure, model, outcome, tail)
    summary["top_ten_share"] = top_shares(sheets["sponsors"].columns)
    if full:
        world = world_of(model, settings.scenarios)
        summary["investments"] = investments(model, outcome.paths, world, level)
        summary["failing_futures"] = failing_futures(outcome.paths, world)
    if full and not settings.stress and economy is None:
        bridge = bridge_of(exposure, model, settings, present_cost(outcome.paths))
        last = Estimate(bridge[-1]["value"], bridge[-1]["standard_error"])
        summary |= {"market_consistent_cost": as_mean(last), "bridge": bridge}
        summary["stresses"] = standard_stresses(model, outcome.paths, settings)
        summary["reverse_stresses"] = reverse_stresses(exposure, settings)
    if sensitivity:
        summary |= sensitivity_of(exposure, inputs.under, settings)
        summary["plausible_range"] = plausible_range(summary, exposure, inputs.under, settings)
        sheets["sensitivity"] = sensitivity_sheet(summary["sensitivity"], design.currency)
    for name in ("sponsors", "grades"):  # a workbook's older sheets keep their places
        sheets[name] = sheets.pop(name)
    notes = [*inputs.notes(), *notes, *settings.notes]
    return Simulation(Run(design, exposure, model, settings, outcome, summary, sheets, notes))


def _tail(model: Model, outcome: Outcome, settings: Settings) -> tuple[Outcome, int]:
    """The worst scenarios again, to see whose claims they hold. Their draws are the same."""
    totals = outcome.paths.claims.sum(axis=0)
    weights = tail_weights(totals, results.TAIL)
    worst = np.flatnonzero(weights * totals)
    again = run(without_premiums(model), worst, weights[worst], settings.machines, None)
    return again, round(len(totals) * (1 - results.TAIL))
