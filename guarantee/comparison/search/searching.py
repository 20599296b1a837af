"""Find the least cross-subsidy at a revenue, within limits on any plan's burden and on solvency."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import ROUND_CEILING, Context
from typing import Any

from guarantee.comparison import measures
from guarantee.comparison.currencies import Exchange
from guarantee.comparison.rate_setting import Amount
from guarantee.comparison.scaling import scalable
from guarantee.comparison.search.bills import Bills, as_levy_bills
from guarantee.comparison.search.candidates import Candidate, Space
from guarantee.comparison.search.findings import (
    figures_of,
    frontier_of,
    heaviest,
    how_it_was_met,
    search_notes,
    to_save,
)
from guarantee.comparison.search.optimiser import Meter, Optimiser, above, heaviness, unfairness
from guarantee.comparison.search.ranges import exactly, range_of
from guarantee.comparison.search.result import Background, Search
from guarantee.comparison.search.solvency_limit import AT_ONCE, SolvencyLimit, aim_for
from guarantee.comparison.side_by_side import EXTRA_FIELDS
from guarantee.core.display import Display
from guarantee.core.errors import InputError, counted
from guarantee.core.money import minor_unit
from guarantee.core.notes import Note, Remedy, as_note, warning, without_codes
from guarantee.core.provenance import job
from guarantee.levy.design import load_design
from guarantee.levy.design_file import RuleOrFile
from guarantee.levy.levies import Levies
from guarantee.levy.notes import rule_notes
from guarantee.liabilities.choice import LiabilityBasis
from guarantee.packs.catalogue import RulesDir
from guarantee.risk.assumptions import AssumptionFiles, assuming
from guarantee.risk.exposure import levies_by_grade
from guarantee.risk.inputs import load_inputs
from guarantee.simulation.futures import settings_of
from guarantee.simulation.runner import Progress
from guarantee.simulation.stresses import Stresses
from guarantee.tables.cells.values import parse_mapping, parse_option
from guarantee.tables.source import Source


@job
def search_design(
    plans: Source,
    design: RuleOrFile,
    *,
    vary: Mapping[str, str | Sequence[object]],
    revenue: Amount,
    max_deficit_probability: Amount | None = None,
    max_levy_share: Amount | None = None,
    changes: Mapping[str, object] | None = None,
    scenarios: int = 10_000,
    years: int = 10,
    seed: int = 0,
    assumptions: AssumptionFiles = None,
    assume: Mapping[str, object] | None = None,
    rules_dir: RulesDir = None,
    stress: Stresses = None,
    economy: Source | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    liability_basis: LiabilityBasis = None,
) -> Search:
    """`vary` gives each parameter's range, as "LOW:HIGH" or a pair. Unmet limits raise InputError.

    `progress` is called often with how much is done out of 100. To cancel, raise from it.
    """
    loaded = load_design(design, None, parse_mapping(changes, "changes"), rules_dir)
    loaded.require_plain("A search")
    settings = settings_of(scenarios, years, seed, stress, economy, workers, scheduler, None)
    target = _positive("money", revenue, "--revenue")
    share = _positive("share", max_levy_share, "--max-levy-share", optional=True)
    chance = _positive("share", max_deficit_probability, "--max-deficit-probability", optional=True)
    ranges = [
        range_of(loaded, *each, float(target)) for each in parse_mapping(vary, "vary").items()
    ]
    if not ranges:
        raise InputError("Give at least one --vary NAME=LOW:HIGH.")
    if chance:
        remedy = Remedy("To search on its bills alone", "--max-deficit-probability", "", "drop")
        loaded.pack.manifest.require_yearly(remedy)
        settings.check(AT_ONCE)
        aim_for(chance, settings.scenarios)
    meter = Meter(progress)
    meter.stage(2)
    inputs = load_inputs(
        plans,
        assuming(assumptions, assume),
        [loaded],
        liability_basis=liability_basis,
        extra=EXTRA_FIELDS,
        view=Exchange(loaded.currency, {}, []).view,
        seed=settings.seed,
    )
    exposure = inputs.exposure
    fair = measures.Fairness(exposure.unrated, measures.yardstick(exposure, exposure.assumptions))
    if not fair.premiums.any():
        raise InputError("Every fair premium is zero, so there is no cross-subsidy to lessen.")
    start, supplied = as_levy_bills(exposure.assessments[0], inputs.table)
    space = Space(Bills(start), ranges, float(target), fair, exposure.funding_liabilities)

    meter.stage(20 if chance else 99)
    optimiser = _raising_the_revenue(space, meter)
    space, excess = optimiser.space, above(share)
    optimiser.trace_frontier()
    answer = optimiser.published(_fairest_within(optimiser, share), excess)
    notes = without_codes(inputs.notes(), "unconfirmed")
    before, after, solvency = None, None, None
    if chance:
        limit = SolvencyLimit(optimiser, exposure, settings, chance, excess)
        met = limit.met_from(answer)
        answer, before, after = met.design, met.start, met.fresh
        notes += [*limit.notes, *settings.notes]
        if economy is not None:
            notes.append("The fresh seed draws new failures, on the same paths from --economy.")
        solvency = {
            "scenarios": settings.scenarios,
            "years": settings.years,
            "search_seed": settings.seed,
            "confirming_seed": met.seed,
            "deficit_probability_in_search": met.in_search.chance.value,
            "binds": met.binds,
            "least_revenue": met.in_search.scale * answer.candidate.revenue,
        }
    elif stress or economy is not None:
        notes.append(warning("Nothing is simulated without --max-deficit-probability."))

    billed, saved = answer.assessment, to_save(loaded, answer.assessment, space)
    moved = [name for name in space.values(answer.candidate.point) if name in saved.changes]
    scaled, warnings = how_it_was_met(space, answer, moved)
    notes += [each for each in rule_notes(billed, True) if as_note(each).code == "unconfirmed"]
    if supplied:
        warnings.append(
            f"The model supplied the sponsor's probability for {counted(supplied, 'plan')}. If the "
            "design charges for it, they must file one to be billed, and the revenue will differ."
        )
    if followed := [n for n in saved.changes if n not in moved and n not in loaded.changes]:
        notes.append(f"The design also fixes {', '.join(followed)}, as the assumptions gave them.")
    notes += search_notes(space, billed)
    found = figures_of(space, billed, after) | measures.winners_and_losers(
        levies_by_grade(billed),
        levies_by_grade(start),
        exposure.unrated,
        float(minor_unit(loaded.currency)) / 2,
    )
    frontier = frontier_of(optimiser)
    meter.stage(100)
    meter.tick(1)
    return Search(
        {name: saved.changes[name] for name in moved},
        found,
        figures_of(space, start, before),
        {"revenue": target, "max_levy_share": share, "max_deficit_probability": chance},
        scaled,
        solvency,
        frontier,
        Levies(billed),
        [*map(warning, warnings), *notes],
        exposure.table.rejected,
        Background(
            start.design,
            saved,
            {each.name: (exactly(each.low), exactly(each.high)) for each in ranges},
            exposure.assumptions,
        ),
    )


def _positive(kind: Any, given: Amount | None, option: str, optional: bool = False) -> Any:
    if given is None and optional:
        return None
    if (value := parse_option(kind, given, option)) <= 0:
        raise InputError(f"{option} must be above 0.")
    return value if kind == "money" else float(value)


def _raising_the_revenue(space: Space, meter: Meter) -> Optimiser:
    """The rates that were not varied are scaled only if nothing else raises the revenue."""
    design = space.bills.start.design
    others = scalable(design, held=[each.name for each in space.ranges])
    for each in (space, replace(space, others=others)) if others else (space,):
        optimiser = Optimiser(each, meter)
        optimiser.explore(unfairness, above(None))
        if optimiser.best(unfairness, above(None)):
            return optimiser
    money, nearest = Display(design.currency).money, min(optimiser.tried, key=lambda c: c.missed)
    said = (
        f"A revenue of {money(space.revenue)} cannot be met within these ranges"
        f"{', even with the other rates scaled' if others else ''}. The nearest is "
        f"{money(nearest.revenue)}. Widen a range, or vary a cap as well."
    )
    raise InputError(Note(said, "unmet", Remedy("Failing that", "--revenue", verb="change")))


def _fairest_within(optimiser: Optimiser, share: float | None) -> Candidate:
    excess, anything = above(share), above(None)
    if not optimiser.best(unfairness, excess):
        optimiser.explore(heaviness, anything)
    if optimiser.best(unfairness, excess) not in (None, optimiser.best(unfairness, anything)):
        optimiser.explore(unfairness, excess)
    if found := optimiser.best(unfairness, excess):
        return found
    space, lightest = optimiser.space, optimiser.best(heaviness, anything)
    assert lightest and share
    nearest = Context(3, ROUND_CEILING).plus(exactly(lightest.burden))
    plan, show = heaviest(space, space.levies(lightest.point)), Display().show
    said = (
        f"A limit of {show('share', exactly(share))} on any plan's bill cannot be met at this "
        f"revenue and within these ranges. The nearest that can is {show('share', nearest)}, which "
        f"plan {plan} pays. Lower the revenue, or vary more parameters."
    )
    raise InputError(Note(said, "unmet", Remedy("Failing that", "--max-levy-share", verb="ease")))
