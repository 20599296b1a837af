"""Who could hurt the fund: its exposure and claims by sponsor, and by grade."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from guarantee.plans.grades import GRADES, in_default, letter_grade
from guarantee.risk.exposure import Exposure
from guarantee.simulation.book import Book

Columns = dict[str, list[Any]]

TOP = 10
MEASURES = ("deficit", "expected_claim", "tail_share")
_DEFAULTED, _UNRATED = "In default", "Unrated"


def by_sponsor(exposure: Exposure, book: Book, plans: Columns) -> Columns:
    """From the columns by plan. The largest expected claim comes first."""
    found: dict[str, Any] = {
        "sponsor_id": book.sponsor_ids,
        "sponsor_name": book.sponsor_names,
        "plans": np.diff(book.starts),
    }
    for name in filter(plans.__contains__, MEASURES):
        found[name] = np.add.reduceat(np.array(plans[name])[book.order], book.starts[:-1])
    found |= {"insolvency_probability": book.probability, "grade": _grades(exposure, book)}
    order = np.lexsort([-found["deficit"], -found["expected_claim"]])
    return {name: np.array(cells, dtype=object)[order].tolist() for name, cells in found.items()}


def _grades(exposure: Exposure, book: Book) -> list[str]:
    """A sponsor with no rating has the grade whose probability is nearest to its own."""
    table = exposure.assumptions.credit.ratings
    scale = {grade: table[grade] for grade in GRADES if grade in table}
    logs = np.log(np.maximum([*scale.values(), 1.0], 1e-9))
    nearest = np.abs(np.log(np.maximum(book.probability, 1e-9))[:, None] - logs).argmin(axis=1)
    grades = np.array([*scale, _DEFAULTED], dtype=object)[nearest]
    grades[(grades == _DEFAULTED) & (book.probability < 1)] = GRADES[-1]
    grades[book.is_unrated] = _UNRATED
    ratings = exposure.table.columns["rating"]
    stated = {
        each: _DEFAULTED if in_default(each) else letter_grade(each) for each in {*ratings} - {None}
    }
    # The weakest of a sponsor's plans sets its probability.
    owner = np.repeat(np.arange(len(grades)), np.diff(book.starts))
    weakest = book.order[np.lexsort([-exposure.probability[book.order], owner])][book.starts[:-1]]
    pairs = zip(weakest.tolist(), grades, strict=True)
    return [stated.get(ratings[at]) or otherwise for at, otherwise in pairs]


def by_grade(sponsors: Columns) -> Columns:
    own = np.array(sponsors["grade"])
    groups = {grade: own == grade for grade in (*GRADES, _DEFAULTED, _UNRATED) if grade in own}
    found: Columns = {"grade": list(groups), "sponsors": [int(x.sum()) for x in groups.values()]}
    for name in filter(sponsors.__contains__, ("plans", *MEASURES)):
        values = np.array(sponsors[name])
        found[name] = [values[group].sum().item() for group in groups.values()]
    return found


def top_shares(sponsors: Mapping[str, Sequence[Any]]) -> dict[str, float]:
    """For each measure, the share of the ten sponsors that are largest by it."""
    ranked = {name: np.sort(sponsors[name]) for name in MEASURES if name in sponsors}
    return {
        name: float(each[-TOP:].sum() / each.sum()) if each.any() else math.nan
        for name, each in ranked.items()
    }
