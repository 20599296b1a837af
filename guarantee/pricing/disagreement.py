"""The plans whose price depends on whether their liabilities are taken to be riskless."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from guarantee.core.display import Display
from guarantee.core.errors import counted
from guarantee.pricing.models import OptionValues
from guarantee.pricing.options import failure_by
from guarantee.risk.exposure import Exposure, Floats

_OF_THE_LARGER = 0.2
_OF_THE_COVER = 0.001  # so that two values of almost nothing do not disagree
_NAMED = 3


@dataclass(frozen=True)
class Disagreement:
    gap: Floats  # the exchange model's fair premium less Merton's
    is_material: NDArray[np.bool_]
    notes: list[str]


def disagreement(
    exposure: Exposure, merton: OptionValues, exchange: OptionValues, horizon: float, currency: str
) -> Disagreement:
    """A plan is judged on its fair premium or, if it has no probability, on its put."""
    known = ~np.isnan(exposure.probability)
    one, other = _judged(merton, known), _judged(exchange, known)
    at_stake = merton.owed * np.where(known, failure_by(exposure.probability, horizon), 1)
    apart = np.abs(other - one)
    is_material = apart > np.maximum(
        _OF_THE_LARGER * np.maximum(one, other), _OF_THE_COVER * at_stake
    )
    ranked = np.lexsort((-apart, ~known))
    shown, ids = Display(currency).compact, exposure.table.columns["plan_id"]
    worst = "; ".join(
        f"{ids[at]}, {'' if known[at] else 'a put of '}{shown(one[at])} against {shown(other[at])}"
        for at in ranked[is_material[ranked]][:_NAMED]
    )
    note = (
        f"Merton's model and the exchange model differ by over {_OF_THE_LARGER:.0%} on "
        f"{counted(int(is_material.sum()), 'plan')}, marked in the column models_disagree. Only "
        "the exchange model (--model exchange) lets liabilities move with interest rates, as a "
        f"plan's bonds do. The widest gaps, with Merton's first: {worst}."
    )
    return Disagreement(
        exchange.fair.value - merton.fair.value, is_material, [note] if worst else []
    )


def _judged(values: OptionValues, known: NDArray[np.bool_]) -> Floats:
    return np.where(known, np.asarray(values.fair.value), np.asarray(values.put.value))
