"""Whether a design is fair, bearable and simple, and where it steers plans."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from guarantee.core.errors import InputError
from guarantee.core.money import EXACT, exact_sum
from guarantee.levy.assessment import Assessment, assess
from guarantee.levy.design import Design
from guarantee.levy.working import binding_limits
from guarantee.plans.grades import GRADES, letter_grade
from guarantee.plans.groups import FUNDING_BANDS, NOT_STATED, SIZE_BANDS, funding_band, size_band
from guarantee.pricing.models import value_exposure
from guarantee.risk.exposure import Exposure, Floats
from guarantee.risk.sections import Assumptions
from guarantee.risk.unrated import Unrated
from guarantee.simulation.estimates import Estimate, mean

PERCENTILES = (10, 50, 90, 99)
WEAKEST = 0.1
CONTRIBUTION, EQUITY_SHIFT = Decimal("0.01"), Decimal("0.1")
_SAMPLE = 200


def yardstick(exposure: Exposure, assumptions: Assumptions, model: str = "exchange") -> Floats:
    """Each case's fair premium for one year; see risk/unrated.py."""
    found: Floats = value_exposure(exposure, assumptions, model).fair_by_grade.value
    return found


def shares(amounts: Floats) -> Floats:
    """Within each draw, if there are several."""
    total = amounts.sum(axis=-1, keepdims=True)
    return np.divide(amounts, total, out=np.full(amounts.shape, np.nan), where=total != 0)


class Fairness:
    """Bills against fair premiums. In each draw, both know the same grades of unrated sponsors."""

    def __init__(self, unrated: Unrated, by_grade: Floats) -> None:
        self.unrated, self.premiums = unrated, unrated.mean(by_grade)
        self._shares = shares(unrated.drawn(by_grade))

    def cross_subsidy(self, levy: Floats) -> Estimate:
        """`levy` is by case. There is no error where nothing is drawn."""
        gaps = shares(self.unrated.drawn(levy)) - self._shares
        draws = np.abs(gaps, out=gaps).sum(axis=1) / 2
        return mean(draws) if len(draws) > 1 else Estimate(float(draws[0]), 0.0)

    def lorenz(self, levy: Floats, points: int = 201) -> tuple[Floats, Floats]:
        """Cumulative shares of fair premiums and of the levy, from the most undercharged plan."""
        pooled = np.broadcast_arrays(self._shares, shares(self.unrated.drawn(levy)))
        fair, paid = (shares(each.ravel()) for each in pooled)
        order = np.argsort(np.arctan2(paid, fair), kind="stable")
        x, y = (np.r_[0, np.cumsum(each[order])] for each in (fair, paid))
        steps = np.linspace(0, 2, points)
        kept = np.unique(np.minimum(np.searchsorted(x + y, steps), len(x) - 1))
        return x[kept], y[kept]


def subsidies(levy: Floats, fair: Floats) -> Floats:
    """What each plan pays above its fair share of the same revenue."""
    found: Floats = levy - levy.sum() * shares(fair)
    return found


def groupings(exposure: Exposure) -> dict[str, dict[str, Any]]:
    """For each way of grouping that the file supports, each group's rows, in order."""
    columns = exposure.table.columns
    sectors = [name or NOT_STATED for name in columns["sector"]]
    ways: dict[str, tuple[Sequence[str], Sequence[str]]] = {
        "rating": ([letter_grade(each or "") or NOT_STATED for each in columns["rating"]], GRADES),
        "funding": (
            list(map(funding_band, columns["assets"], columns["liabilities"])),
            FUNDING_BANDS,
        ),
        "size": (list(map(size_band, columns["participants"])), SIZE_BANDS),
        "sector": (sectors, sorted(set(sectors))),
    }
    if set(ways["rating"][0]) == {NOT_STATED}:
        names = ("Under 0.1%", "0.1% to under 0.5%", "0.5% to under 2%", "2% or more")
        bands = np.digitize(exposure.probability, (0.001, 0.005, 0.02))
        bands[exposure.unrated.at] = -1
        ways["rating"] = ([(*names, NOT_STATED)[band] for band in bands], names)
    found = {}
    for way, (labels, order) in ways.items():
        array, present = np.array(labels, dtype=object), set(labels)
        named = [label for label in dict.fromkeys([*order, *sorted(present)]) if label in present]
        if len(named) > 1:
            found[way] = {label: np.flatnonzero(array == label) for label in named}
    return found


def burden(levy: Floats, base: Floats, unrated: Unrated) -> dict[str, float]:
    known, levels = base > 0, np.full(len(PERCENTILES), np.nan)
    if known.any():
        over = unrated.drawn(levy)[:, known] / base[known]
        levels = np.percentile(over, PERCENTILES, axis=1).mean(axis=1)
    return {f"p{level}": float(each) for level, each in zip(PERCENTILES, levels, strict=True)}


def plans_at_cap(assessment: Assessment, unrated: Unrated) -> int:
    spec, steps = assessment.design.formula.spec, (assessment.by_grade or assessment).steps
    caps = {name for name, step in spec.steps.items() if step.caps and step.kind == "money"}
    capped = [not caps.isdisjoint(names) for names in binding_limits(spec, steps)]
    return round(unrated.mean(np.array(capped, dtype=float)).sum())


def weakest_share(levy: Floats, exposure: Exposure) -> float:
    """Paid by the tenth of sponsors that are most likely to fail; ties count in proportion."""
    _, sponsor = np.unique(exposure.table.columns["sponsor_id"], return_inverse=True)
    unrated, found = exposure.unrated, []
    drawn = unrated.drawn(unrated.with_grades(exposure.probability)), shares(unrated.drawn(levy))
    for probability, paid in zip(*np.broadcast_arrays(*drawn), strict=True):
        risk = np.zeros(sponsor.max() + 1)
        np.maximum.at(risk, sponsor, probability)
        edge = np.quantile(risk, 1 - WEAKEST, method="inverted_cdf")
        above, tied = risk > edge, risk == edge
        if np.ptp(risk):
            weight = above + tied * (WEAKEST * len(risk) - above.sum()) / tied.sum()
            found.append(weight[sponsor] @ paid)
    return float(np.mean(found)) if found else np.nan


def winners_and_losers(
    billed: Floats, base: Floats, unrated: Unrated, rounding: float
) -> dict[str, Any]:
    change = unrated.cases(billed) - unrated.cases(base)
    less, more = change < -rounding, change > rounding

    def total(values: Floats) -> float:
        return float(unrated.mean(values).sum())

    return {
        "winners": round(total(less * 1.0)),
        "losers": round(total(more * 1.0)),
        "winners_save": abs(total(change * less)),
        "losers_pay": total(change * more),
    }


def needed_inputs(assessment: Assessment) -> list[str]:
    """The inputs without which most plans could not be billed, found by blanking each in turn."""
    design, table = assessment.design, assessment.table
    step = max(len(table) // _SAMPLE, 1)
    table = table.select([index % step == 0 for index in range(len(table))])
    needed = []
    for name, declared in reversed(design.formula.spec.inputs.items()):
        if declared.required:
            needed.append(name)
        elif any(cell is not None for cell in table.columns[name]):
            blanked = replace(table, columns=table.columns | {name: [None] * len(table)})
            try:
                billed = len(assess(blanked, design).table)
            except InputError:
                billed = 0
            if 2 * billed > len(table):
                table = blanked
            else:
                needed.append(name)
    return needed[::-1]


class _Total(NamedTuple):
    total: Any


def saved_by_funding(assessment: Assessment) -> float:
    """Levy saved for each unit paid in, if every plan adds 1% of its liabilities."""
    columns = assessment.table.columns
    if "assets" not in assessment.design.formula.spec.inputs:
        return 0.0
    paid = [EXACT.multiply(owed, CONTRIBUTION) for owed in columns["liabilities"]]
    moving = ("assets", *assessment.design.formula.spec.asset_values)
    richer = {
        name: [
            None if x is None else EXACT.add(x, more)
            for x, more in zip(columns[name], paid, strict=True)
        ]
        for name in moving
    }
    return _saving(assessment, richer) / float(exact_sum(paid) or 1)


def saved_by_bonds(assessment: Assessment, exposure: Exposure) -> float:
    """Levy saved, as a share of it, if every plan moves a tenth of its assets out of equities."""
    if "equity_share" not in assessment.design.formula.spec.inputs:
        return 0.0
    held = [Decimal(f"{share:.6f}") for share in exposure.equity_share]
    before = (
        0.0
        if all(e is not None for e in assessment.table.columns["equity_share"])
        else _saving(assessment, {"equity_share": held})
    )
    after = _saving(
        assessment, {"equity_share": [max(each - EQUITY_SHIFT, Decimal(0)) for each in held]}
    )
    return (after - before) / float(exact_sum(assessment.steps["total"]) or 1)


def _for_totals(design: Design) -> Design:
    """Without the working or the dates, which take much of the time."""
    formula = design.formula
    spec = formula.spec.model_copy(
        update={"steps": {"total": formula.spec.steps["total"]}, "components": ()}
    )

    def total(plan: Any, rates: Any) -> _Total:
        return _Total(formula.calculate(plan, rates).total)

    return replace(
        design, formula=replace(formula, spec=spec, calculate=total, due_dates=None, doubts=None)
    )


def _saving(assessment: Assessment, changed: dict[str, list[Any]]) -> float:
    table = replace(assessment.table, columns=assessment.table.columns | changed)
    try:
        again = assess(table, _for_totals(assessment.design))
    except InputError:  # the changed plans need a rate that is not at hand
        return np.nan
    if len(again.table) < len(table):
        return np.nan
    return float(exact_sum(assessment.steps["total"]) - exact_sum(again.steps["total"]))
