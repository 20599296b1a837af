"""The figures, notes and design file of a search's answer."""

from dataclasses import replace
from typing import Any

import numpy as np

from guarantee.comparison import measures
from guarantee.comparison.search.candidates import FACTOR, Space
from guarantee.comparison.search.optimiser import Optimiser, Published, heaviness
from guarantee.comparison.search.result import written
from guarantee.comparison.search.solvency_limit import Simulated
from guarantee.core.money import exact_sum
from guarantee.levy.assessment import Assessment
from guarantee.levy.design import Design
from guarantee.packs.traced_rates import CHANGED
from guarantee.risk.exposure import levies_by_grade
from guarantee.simulation.estimates import named

_FRONTIER_POINTS = 25


def heaviest(space: Space, levies: Any) -> Any:
    start = space.bills.start
    return (start.by_grade or start).table.columns["plan_id"][space.burdens(levies).argmax()]


def figures_of(space: Space, billed: Assessment, simulated: Simulated | None) -> dict[str, Any]:
    levies, unrated = levies_by_grade(billed), space.fairness.unrated
    return {
        "revenue": exact_sum(billed.steps["total"]),
        "cross_subsidy": space.fairness.cross_subsidy(levies).value,
        "largest_levy_share": space.measured({}, levies).burden,
        "paid_by": heaviest(space, levies),
        "levy_over_liabilities": measures.burden(levies, space.liabilities, unrated),
        "plans_at_cap": measures.plans_at_cap(billed, unrated),
        **(named("deficit_probability", simulated.chance) if simulated else {}),
        "cross_subsidy_standard_error": space.fairness.cross_subsidy(levies).standard_error,
    }


def to_save(loaded: Design, billed: Assessment, space: Space) -> Design:
    """Billing knows no assumptions, so the values that came from them are written out too."""
    own, used = loaded.periods[0].values, dict(billed.used)
    varied = {each.name for each in space.ranges}
    return loaded.with_values(
        {
            name: replace(value, status=CHANGED)
            for name, value in billed.design.periods[0].values.items()
            if name in varied
            or (name in used and (name not in own or own[name].value != value.value))
        }
    )


def how_it_was_met(
    space: Space, answer: Published, moved: list[str]
) -> tuple[list[str], list[str]]:
    if others := [name for name in moved if name in space.others]:
        return others, [
            "The varied parameters cannot meet the revenue within their ranges, so rates that were "
            f"not varied were multiplied by {answer.candidate.point[FACTOR]:g}: "
            f"{', '.join(others)}."
        ]
    used = dict(answer.assessment.used)
    free = [each for each in space.ranges if each.name in used]
    return [r.name for r in [r for r in free if r.parameter.scalable] or free], []


def search_notes(space: Space, billed: Assessment) -> list[str]:
    bills, used, values = space.bills, dict(billed.used), billed.design.changes
    notes = [bills.warning] if bills.warning else []
    if idle := [each.name for each in space.ranges if each.name not in used]:
        notes.append(f"No bill of the found design depends on {', '.join(idle)}.")
    if ends := [
        each.name
        for each in space.ranges
        if each.name in used
        and float(values[each.name]) in {each.low, each.high} - {0, np.inf}
        and values[each.name] not in (each.parameter.minimum, each.parameter.maximum)
    ]:
        notes.append(f"At an end of its range, so a wider one may do better: {', '.join(ends)}.")
    if bills.slow:
        names = ", ".join(sorted(bills.slow))
        notes.append(f"The rule reads {names} before its formula, so the search was slower.")
    if without := int((space.liabilities <= 0).sum()):
        notes.append(
            f"Plans with no liabilities ({without:,}) have no levy share, and no limit on it."
        )
    if billed.design.pack.manifest.proposal:
        notes.append(f"The {billed.design.pack.name} rule is a proposal, not law.")
    return notes


def frontier_of(optimiser: Optimiser) -> list[dict[str, Any]]:
    """Thinned evenly along its length."""
    found = optimiser.frontier()
    points = np.array([(heaviness(each), each.cross_subsidy) for each in found])
    along = np.abs((points - points[0]) / np.maximum(np.ptp(points, axis=0), 1e-12)).sum(axis=1)
    kept = np.abs(along - np.linspace(0, along[-1], _FRONTIER_POINTS)[:, None]).argmin(axis=1)
    return [
        {
            "largest_levy_share": each.burden,
            "cross_subsidy": each.cross_subsidy,
            "parameters": written(dict(optimiser.space.values(each.point))),
        }
        for each in (found[at] for at in np.unique(kept))
    ]
