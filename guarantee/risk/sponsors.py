"""A sponsor's risk-neutral default probability, from its shares as a call on its assets.

This is the model of Merton (1974).
"""

import math
from dataclasses import asdict, dataclass, replace
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from guarantee.core.errors import InputError
from guarantee.core.fields import Field
from guarantee.core.provenance import job
from guarantee.core.sheet import Sheet
from guarantee.core.table import Table
from guarantee.plans.fields import PLAN_FIELDS
from guarantee.result import Result, Tables
from guarantee.tables.cells.values import parse_given

MARKET_FIELDS = ("sponsor_equity", "sponsor_equity_volatility", "sponsor_debt")
NO_EQUITY = "must be above 0, and above a trillionth of the debt, to imply a value for the assets"

_RATE = Field("rate", "rate", "Rate", minimum=Decimal("-0.1"), maximum=Decimal("0.5"))
_HORIZON = Field("horizon", "number", "Horizon", maximum=Decimal(100))
_TINY = 1e-100  # stands for no debt or no volatility, and gives their limits
_HALVINGS = 64


@dataclass(frozen=True)
class SponsorDefault(Result):
    assets: float
    asset_volatility: float
    distance_to_default: float  # in standard deviations; infinite with no debt or no volatility
    default_probability: float  # risk-neutral, by the horizon

    def _tables(self) -> Tables:
        cells = {name: [None if x == math.inf else x] for name, x in asdict(self).items()}
        return {"sponsor": Sheet("Sponsor", cells, {"assets": "money"})}

    def _document(self) -> dict[str, Any]:
        return asdict(self)


@job
def sponsor_default(
    equity: float | str,
    equity_volatility: float | str,
    debt: float | str,
    rate: float | str,
    horizon: float | str = 1,
) -> SponsorDefault:
    """`debt` falls due at the horizon, in years, and `rate` is compounded continuously."""
    fields = [*(PLAN_FIELDS[name] for name in MARKET_FIELDS), _RATE, _HORIZON]
    given = (equity, equity_volatility, debt, rate, horizon)
    worth, risk, owed, interest, years = map(_number, fields, given)
    if not _is_solvable(worth, owed):
        raise InputError(f"--equity {NO_EQUITY}.")
    if not years:
        raise InputError("--horizon must be above 0.")
    found = SponsorDefault(*map(float, solve_sponsors(worth, risk, owed, interest, years)))
    return found if risk and owed else replace(found, distance_to_default=math.inf)


def market_probabilities(table: Table, rate: float) -> dict[int, float]:
    """One-year probabilities, by index, for the rows that have none and have all three figures."""
    columns = (table.columns[name] for name in ("insolvency_probability", *MARKET_FIELDS))
    rows = {
        index: figures
        for index, (given, *figures) in enumerate(zip(*columns, strict=True))
        if given is None and None not in figures and _is_solvable(figures[0], figures[2])
    }
    if not rows:
        return {}
    equity, volatility, debt = np.array(list(rows.values()), dtype=float).T
    solved = solve_sponsors(equity, volatility, debt, rate, 1)[-1]
    return dict(zip(rows, solved.tolist(), strict=True))


def solve_sponsors(
    equity: ArrayLike, volatility: ArrayLike, debt: ArrayLike, rate: float, horizon: float
) -> tuple[NDArray[np.float64], ...]:
    """The fields of `SponsorDefault`, as arrays.

    With money in units of the discounted debt, the two equations reduce to one in the distance to
    default. Its root has known bounds, so bisection needs no first guess and cannot fail.
    """
    from scipy.special import log_ndtr, ndtr, ndtri

    equity = np.asarray(equity, dtype=float)
    owed = np.maximum(np.asarray(debt) * math.exp(-rate * horizon), _TINY * equity)
    cushion = np.maximum(equity / owed, _TINY)
    equity_spread = np.asarray(volatility) * math.sqrt(horizon) + _TINY

    share = cushion / (1 + cushion)
    # On the scale of arcsinh, since the upper bound can be astronomical.
    low = np.arcsinh(ndtri(np.minimum(share, 0.5)) - equity_spread - 1)
    high = np.arcsinh(np.log1p(cushion) / (equity_spread * share) + 1)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        distance = np.sinh(middle)
        held = cushion + ndtr(distance)  # the assets times the call's delta
        spread = equity_spread * cushion / held
        log_assets = np.log(held) - log_ndtr(distance + spread)
        is_higher = log_assets > spread * (distance + spread / 2)
        low, high = np.where(is_higher, middle, low), np.where(is_higher, high, middle)
    return owed * np.exp(log_assets), volatility * cushion / held, distance, ndtr(-distance)


def _is_solvable(equity: float | Decimal, debt: float | Decimal) -> bool:
    """Less equity than this is lost in the rounding of the debt."""
    return equity * 10**12 > debt


def _number(field: Field, given: object) -> float:
    option = "--" + field.name.removeprefix("sponsor_").replace("_", "-")
    return float(parse_given(field, given, option))
