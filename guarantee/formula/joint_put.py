"""The put on a plan's assets that pays only if the sponsor fails too, for floats or arrays."""

from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from guarantee.formula.normal import Values, bivariate_normal

# Added to a divisor, it turns a zero into its limit with no branch and moves no real amount.
TINY = 1e-100


def shortfall_point(assets: Values, owed: Values, spread: Values) -> Values:
    """The shock, in standard deviations, below which the assets fall short."""
    return np.log((owed + TINY) / (assets + TINY)) / spread + spread / 2


def joint_terms(
    assets: Values, owed: Values, spread: Values, threshold: Values, correlation: float
) -> tuple[Values, Values, Values, Values]:
    h2 = shortfall_point(assets, owed, spread)
    h1, k1 = h2 - spread, threshold - correlation * spread
    held = bivariate_normal(h1, k1, correlation)
    return owed * bivariate_normal(h2, threshold, correlation) - assets * held, held, h1, k1


def one_put(
    assets: float, owed: float, volatility: float, probability: float, correlation: float
) -> float:
    spread = volatility + TINY
    return float(joint_terms(assets, owed, spread, _threshold(probability), correlation)[0])


@lru_cache(maxsize=1024)
def _threshold(probability: float) -> float:
    """Most sponsors have one of a few probabilities."""
    return float(ndtri(probability))
