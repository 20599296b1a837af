"""The guarantee's value as an option, for a rule that charges by it.

Given Decimals, these give a Decimal. `compiled.py` has their forms for the simulation.
"""

from collections.abc import Callable
from decimal import Decimal
from functools import cache

from guarantee.formula.arithmetic import Number


def market_volatility(
    equity_share: Number,
    *,
    equity_volatility: Number,
    rate_volatility: Number,
    correlation: Number,
    bond_duration: Number,
    liability_duration: Number = 0.0,
    longevity_volatility: Number = 0.0,
) -> Number:
    """The volatility of the assets or, given the liabilities' risks, of the funding level."""
    terms = (equity_share, equity_volatility, rate_volatility, correlation, bond_duration)
    risks = (liability_duration, longevity_volatility)
    if isinstance(equity_share, Decimal):
        return _fixed(market_variance(*map(float, terms + risks)) ** 0.5)
    return market_variance(*terms, *risks) ** 0.5


def market_variance(
    equity_share: Number,
    equity_volatility: Number,
    rate_volatility: Number,
    correlation: Number,
    bond_duration: Number,
    liability_duration: Number,
    longevity_volatility: Number,
) -> Number:
    equity = equity_share * equity_volatility
    rates = (liability_duration - (1 - equity_share) * bond_duration) * rate_volatility
    # A sum of squares, so that rounding cannot make a perfect hedge negative.
    market = (equity + correlation * rates) ** 2 + (1 - correlation**2) * rates**2
    return market + longevity_volatility**2


def fair_rate(
    assets: Number,
    liabilities: Number,
    volatility: Number,
    probability: Number,
    *,
    cover: Number,
    correlation: Number,
    recovery: Number,
) -> Number:
    """One plan's one-year fair premium for each unit of liabilities.

    `cover` is what the fund would owe for each unit of liabilities.
    """
    rate = 0.0
    if liabilities:
        terms = float(cover), float(volatility), float(probability), float(correlation)
        value = _one_put()(float(assets) / float(liabilities), *terms)
        rate = (1 - float(recovery)) * max(0.0, float(value))
    return _fixed(rate) if isinstance(liabilities, Decimal) else rate


@cache
def _one_put() -> Callable[..., float]:
    """Loaded when first needed, because most rules need neither SciPy nor NumPy."""
    from guarantee.formula.joint_put import one_put

    return one_put


def _fixed(value: float) -> Decimal:
    """So that the last digits of a float on another machine cannot move a bill."""
    return Decimal(f"{value:.12f}")
