"""Vasicek's interest rate, written so that a reversion at or near zero loses no accuracy."""

import math
from typing import Any


def _decay(x: float) -> float:
    """(1 − e^−x) / x"""
    return -math.expm1(-x) / x if x else 1.0


def step(rate: Any, mean: float, reversion: float, volatility: float, shock: Any) -> Any:
    """The exact change in one year, for a standard normal shock."""
    pull = (mean - rate) * -math.expm1(-reversion)
    return pull + volatility * math.sqrt(_decay(2 * reversion)) * shock
