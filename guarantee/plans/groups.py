"""The bands that every report groups plans by."""

import math
from bisect import bisect_right
from decimal import Decimal
from itertools import pairwise

from guarantee.core.money import EXACT

NOT_STATED = "Not stated"
NO_LIABILITIES = "No liabilities"

# An edge belongs to the band above it.
_PARTICIPANTS = (100, 500, 1_000, 5_000, 10_000)
_PERCENT_FUNDED = (60, 80, 90, 100, 120)

SIZE_BANDS = (
    f"Under {_PARTICIPANTS[0]}",
    *(f"{low:,} to {high - 1:,}" for low, high in pairwise(_PARTICIPANTS)),
    f"{_PARTICIPANTS[-1]:,} or more",
    NOT_STATED,
)
FUNDING_BANDS = (
    f"Under {_PERCENT_FUNDED[0]}%",
    *(f"{low}% to under {high}%" for low, high in pairwise(_PERCENT_FUNDED)),
    f"{_PERCENT_FUNDED[-1]}% or more",
    NO_LIABILITIES,
    NOT_STATED,
)


def size_band(participants: Decimal | float | None) -> str:
    """One of SIZE_BANDS. None and NaN are blanks."""
    if participants is None or math.isnan(participants):
        return NOT_STATED
    return SIZE_BANDS[bisect_right(_PARTICIPANTS, participants)]


def funding_band(assets: Decimal | float | None, liabilities: Decimal | float | None) -> str:
    """One of FUNDING_BANDS. It multiplies, since a quotient can round across an edge."""
    if assets is None or liabilities is None or math.isnan(assets) or math.isnan(liabilities):
        return NOT_STATED
    if not liabilities:
        return NO_LIABILITIES
    held, owed = EXACT.multiply(_as_written(assets), 100), _as_written(liabilities)
    position = bisect_right(_PERCENT_FUNDED, held, key=lambda edge: EXACT.multiply(owed, edge))
    return FUNDING_BANDS[position]


def _as_written(amount: Decimal | float) -> Decimal:
    """A float's shortest digits, so that a plan is in one band whichever way it was read."""
    return amount if isinstance(amount, Decimal) else Decimal(str(amount))
