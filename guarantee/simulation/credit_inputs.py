"""How the numbers that a rule's `prepare` works out depend on the sponsor's credit.

`prepare` reads text and tables, so it cannot run in the kernel. Instead it is run beforehand on one
plan at many probabilities, with the rating and the score that go with each.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import numpy as np

from guarantee.core.errors import InputError
from guarantee.levy.assessment import Assessment, assess
from guarantee.levy.grade_mix import MIX
from guarantee.plans.grades import GRADES, letter_grade
from guarantee.plans.sponsor_file import RISK_FIELDS
from guarantee.risk.exposure import Floats
from guarantee.risk.sections import Credit

_LOG_ODDS = np.linspace(-11, 4, 301)
_MOST_STEPS, _HALVINGS, _PLANS_TRIED = 100, 20, 6


@dataclass(frozen=True)
class Steps:
    """A function of the probability, which rises by `rises[n]` once that is above `edges[n]`."""

    first: float
    edges: Floats
    rises: Floats

    def at(self, probability: Floats) -> Floats:
        levels: Floats = self.first + np.r_[0, np.cumsum(self.rises)]
        return levels[np.searchsorted(self.edges, probability)]


def credit_inputs(assessment: Assessment, credit: Credit) -> dict[str, Steps | None]:
    """The prepared numbers that move with credit. None stands for a multiple of the probability."""
    if assessment.design.formula.spec.inputs.keys().isdisjoint(RISK_FIELDS):
        return {}
    grid, count = 1 / (1 + np.exp(-_LOG_ODDS)), len(assessment.table)
    found: dict[str, Steps | None] = {}
    for row in range(0, count, max(count // _PLANS_TRIED, 1)):
        probabilities, columns = _prepared(assessment, row, grid, credit)
        for name, values in columns.items():
            if name in found or not np.isfinite(values).all() or not np.ptp(values):
                continue
            if np.allclose(values / probabilities, values[0] / probabilities[0], 1e-9, 0):
                found[name] = None
            else:
                found[name] = _steps(assessment, row, name, probabilities, values, credit)
    return found


def _steps(
    assessment: Assessment, row: int, name: str, grid: Floats, values: Floats, credit: Credit
) -> Steps:
    at = np.flatnonzero(np.diff(values))
    if len(at) > _MOST_STEPS:  # a smooth curve: each step takes its value in the middle
        grid, values = grid[::3], values[::3]
        return Steps(values[0], np.sqrt(grid[1:] * grid[:-1]), np.diff(values))
    low, high = grid[at], grid[at + 1]
    for _ in range(_HALVINGS):
        middle, columns = _prepared(assessment, row, (low + high) / 2, credit)
        if len(middle) < len(low):
            break
        is_below = columns[name] == values[at]
        low, high = np.where(is_below, middle, low), np.where(is_below, high, middle)
    return Steps(values[0], low, np.diff(values)[at])


def _prepared(
    assessment: Assessment, row: int, probabilities: Floats, credit: Credit
) -> tuple[Floats, dict[str, Floats]]:
    """The probabilities at which the rule accepts the plan, and the numbers that it prepares."""
    table, design, count = assessment.table, assessment.design, len(probabilities)
    columns = {name: [cells[row]] * count for name, cells in table.columns.items() if name != MIX}
    for name in design.formula.spec.simulation.set_by_credit:
        columns[name] = [None] * count
    for name, cells in _filed(probabilities, credit).items():
        if columns[name][0] is not None or (name == RISK_FIELDS[0] and _needs_it(columns)):
            columns[name] = list(cells)
    moved = replace(table, rows=list(range(count)), columns=columns, rejected=[])
    try:
        found = assess(moved, design)
    except InputError:  # it needs a table that this year does not have
        return probabilities[:0], {}
    return probabilities[found.table.rows], _numbers(found)


def at_own_grades(assessment: Assessment, probability: Floats, credit: Credit) -> dict[str, Floats]:
    """The prepared numbers, with each rating as the model has it: the grade of its probability."""
    table, design = assessment.table, assessment.design
    if "rating" not in design.formula.spec.inputs:
        return {}
    grades = _nearest(np.clip(probability, 1e-9, 1), _ratings(credit))
    ratings = [own and grade for own, grade in zip(table.columns["rating"], grades, strict=True)]
    if ratings == table.columns["rating"]:
        return {}
    columns = table.columns | {"rating": ratings, MIX: [None] * len(table)}
    found = assess(replace(table, columns=columns), design)
    return _numbers(found) if len(found.table) == len(table) else {}


def _numbers(found: Assessment) -> dict[str, Floats]:
    if not found.prepared:
        return {}
    return {
        name: np.array(cells, dtype=float)
        for name, cells in zip(
            found.prepared[0]._fields, zip(*found.prepared, strict=True), strict=True
        )
        if set(map(type, cells)) <= {Decimal, int, float}
    }


def _needs_it(columns: dict[str, list[Any]]) -> bool:
    return columns["failure_score"][0] is None and columns["rating"][0] is None


def _ratings(credit: Credit) -> dict[str, float]:
    """Of grades with the same probability, the plainest comes first and stands for all."""
    names = sorted(filter(letter_grade, credit.ratings), key=lambda name: name not in GRADES)
    return {name: credit.ratings[name] for name in names}


def _nearest(probabilities: Floats, scale: dict[Any, float]) -> list[Any]:
    logarithms, names = np.log(np.maximum(list(scale.values()), 1e-9)), list(scale)
    return [names[at] for at in np.abs(np.log(probabilities)[:, None] - logarithms).argmin(axis=1)]


def _filed(probabilities: Floats, credit: Credit) -> dict[str, Sequence[Any]]:
    """What a sponsor with each probability would file: the nearest grade and the nearest score."""
    filed: dict[str, Sequence[Any]] = {
        "insolvency_probability": [Decimal(repr(each)) for each in probabilities.tolist()],
        "rating": _nearest(probabilities, _ratings(credit)),
    }
    known = sorted(credit.scores)
    scores = range(known[0], known[-1] + 1)
    by_score = np.interp(scores, known, [credit.scores[each] for each in known])
    filed["failure_score"] = _nearest(
        probabilities, dict(zip(map(Decimal, scores), by_score, strict=True))
    )
    return filed
