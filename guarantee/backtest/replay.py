"""Run the model through years that have happened, and set each beside its filings."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from guarantee.backtest.filed import FiledYear, designs_until, later_years, read_year
from guarantee.backtest.history import history_notes, imposed_by
from guarantee.backtest.result import BAND, CALENDAR, MEASURES, Backtest
from guarantee.calibration.filed_years import FiledYears
from guarantee.core.errors import InputError
from guarantee.core.notes import prefixed
from guarantee.core.provenance import job
from guarantee.levy.bases import with_restated_load
from guarantee.levy.design import Design, load_design
from guarantee.levy.design_file import RuleOrFile
from guarantee.liabilities.choice import AS_GIVEN, LiabilityBasis, parse_basis
from guarantee.packs.catalogue import RulesDir
from guarantee.risk.assumptions import AssumptionFiles, assuming, under_assumptions, with_values
from guarantee.risk.exposure import Exposure, Floats, floats, levies_of
from guarantee.risk.history import History, read_history
from guarantee.simulation.futures import Settings, build_model, run_model
from guarantee.simulation.model import Model
from guarantee.tables.cells.values import parse_mapping, parse_whole
from guarantee.tables.source import Source


@job
def backtest_model(
    filings: FiledYears,
    rule: RuleOrFile,
    year: int | str | None = None,
    *,
    history: Source,
    liability_basis: LiabilityBasis = None,
    scenarios: int | str = 1000,
    seed: int = 0,
    assumptions: AssumptionFiles = None,
    assume: Mapping[str, object] | None = None,
    changes: Mapping[str, object] | None = None,
    rules_dir: RulesDir = None,
) -> Backtest:
    """Start from `year`'s filings, impose the `history`, and compare with each later year's.

    `filings` is a Registry, or each year's plans by year.
    """
    design = load_design(rule, year, parse_mapping(changes, "changes"), rules_dir)
    design.pack.manifest.require_yearly()
    design.require_plain("A back-test")
    first, later = design.year, later_years(filings, design.year)
    count, seed = parse_whole(scenarios, "--scenarios"), parse_whole(seed, "--seed")
    settings = Settings(count, later[-1] - first, seed)
    settings.check()
    past, designs = read_history(history, first, later[-1]), designs_until(design, later[-1])
    # The actual premium is the rule's bill, which no levy policy has scaled.
    assumed = assuming(assumptions, assume)
    chosen, filed = with_values(assumed.values, {"fund.recovery_years": 0}, ""), {}
    for each in (first, *later):
        opening = replace(assumed, values=past.opening(chosen, each))
        filed[each] = read_year(filings, designs[each], liability_basis, opening, seed)
    replay = _Replay(filed[first], designs, past, settings)
    exposure = filed[first].exposure
    model, remarks = replay.model(exposure, settings.years)
    summary = {
        "rule": design.pack.name,
        "year": first,
        "currency": design.currency,
        "liability_basis": str(parse_basis(liability_basis) or AS_GIVEN),
        "scenarios": count,
        "seed": seed,
        "opening": {"plans": len(exposure.table)}
        | {name: float(np.nansum(each)) for name, each in _figures(exposure).items()},
        "years": [replay.beside(filed[each], each) for each in later],
        "departures": replay.departures(model, {each: filed[each].filers for each in later}),
        "unconfirmed": sorted(
            {name for each in filed.values() for name in each.exposure.assessments[0].unconfirmed}
        ),
    }
    notes = [*history_notes(past), *_notes_of(filed), *remarks]
    left_out = [problem for each in filed.values() for problem in each.exposure.table.rejected]
    return Backtest(summary, notes, left_out, exposure.assumptions)


@dataclass(frozen=True)
class _Replay:
    start: FiledYear
    designs: dict[int, Design]
    history: History
    settings: Settings

    def model(self, exposure: Exposure, years: int) -> tuple[Model, list[str]]:
        """With the markets that followed, and the rates that were law in each year."""
        first, given = min(self.designs), exposure.assumptions
        later = [
            under_assumptions(self.designs[year], self.history.opening(given, year))
            for year in range(first + 1, first + years)
        ]
        if exposure.bases:
            later = [with_restated_load(each, given.claim.restated_load) for each in later]
        settings = replace(self.settings, years=years)
        model, notes = build_model(exposure, exposure.assessments, settings, later)
        imposed = imposed_by(self.history, given.credit)
        return replace(model, imposed=imposed, counted=settings.scenarios), notes

    def beside(self, filed: FiledYear, year: int) -> dict[str, Any]:
        """The plans that give assets in both years, and those of them on the calendar year."""
        if not (both := set(filed.plans) & set(self.start.plans)):
            raise InputError(
                f"No plan gives its assets in both {min(self.designs)} and {year}. "
                "Check that a plan has the same plan_id in each year."
            )
        whole = self._compared(filed, year, both)
        calendar = both & self.start.calendar_plans & filed.calendar_plans
        if calendar == both:
            apart = deepcopy(whole)
        elif calendar:
            apart = self._compared(filed, year, calendar)
        else:
            apart = {"plans": 0} | {name: _against(np.zeros(1), 0.0) for name in MEASURES}
        return {"year": year, **whole, CALENDAR: apart}

    def _compared(self, filed: FiledYear, year: int, both: set[str]) -> dict[str, Any]:
        """These plans, simulated as if none could leave or fail."""
        rows = {plan: at for at, plan in enumerate(filed.plans)}
        exposure, passed = self.start.of_only(both), year - min(self.designs)
        at = [rows[plan] for plan in exposure.table.columns["plan_id"]]
        actual = {name: each[at] for name, each in _figures(filed.exposure).items()}
        # Members are counted only where both years give them.
        is_counted = ~np.isnan(actual["participants"] + floats(exposure.table, "participants"))
        actual["participants"] = np.where(is_counted, actual["participants"], 0)

        # A filing is of the year's start: the end of the year before, when its premium is billed.
        model, _ = self.model(exposure, passed + 1)
        plans = model.book.plans._replace(
            exit_rate=np.zeros(len(at)),
            participants=model.book.plans.participants * is_counted[model.book.order],
        )
        staying = replace(
            model.without_failures(), book=replace(model.book, records=np.column_stack(plans))
        )
        paths = run_model(staying, self.settings).paths
        simulated = {
            "premiums": paths.premiums[0, passed],
            "assets": paths.assets[passed - 1],
            "participants": paths.participants[passed - 1],
        }
        found = {name: _against(simulated[name], float(actual[name].sum())) for name in simulated}
        return {"plans": len(at), **found}

    def departures(self, model: Model, filers: dict[int, set[str]]) -> list[dict[str, Any]]:
        """From a run of all the opening plans. Each figure is the total since the start."""
        paths, plans = run_model(model, self.settings).paths, set(self.start.plans)
        found = []
        for year, filed in filers.items():
            passed = year - min(self.designs)
            found.append(
                {
                    "year": year,
                    "plans_gone": _against(
                        len(plans) - paths.plans[passed - 1], len(plans - filed)
                    ),
                    "failures": _band(paths.failures[:passed].sum(axis=0)),
                    "claims": _band(paths.claims[:passed].sum(axis=0))
                    | {"simulated": float(paths.expected_claims[:passed].sum(axis=0).mean())},
                }
            )
        return found


def _figures(exposure: Exposure) -> dict[str, Floats]:
    return {
        "premiums": levies_of(exposure.assessments[0]),
        "assets": exposure.assets,
        "participants": floats(exposure.table, "participants"),
    }


def _band(values: Floats) -> dict[str, float]:
    low, high = np.percentile(values, BAND)
    return {"simulated": float(values.mean()), "low": float(low), "high": float(high)}


def _against(values: Floats, actual: float) -> dict[str, float | None]:
    gap = float(values.mean()) / actual - 1 if actual else None
    return {**_band(values), "actual": actual, "gap": gap}


def _notes_of(filed: dict[int, FiledYear]) -> list[str]:
    """Each note once, with the years that it concerns."""
    years: dict[str, list[str]] = {}
    for year, each in filed.items():
        for note in each.inputs.notes():
            years.setdefault(note, []).append(str(year))
    return [
        note if len(concerned) == len(filed) else prefixed(f"{', '.join(concerned)}: ", note)
        for note, concerned in years.items()
    ]
