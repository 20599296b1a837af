"""The put on a plan's assets, and the put that pays only if the sponsor fails too.

`owed` is today's value of what the fund would owe. It grows at the riskless rate, so no rate
appears. Every function takes floats or arrays.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri, xlog1py

from guarantee.formula import fair_rate as fair_rate  # a copy of the first `fair` pack looks here
from guarantee.formula.joint_put import TINY, joint_terms, shortfall_point
from guarantee.formula.normal import Values, bivariate_normal, bounded, density

_NEGLIGIBLE = 1e-17  # the chance of a number of jumps that is not worth a term
_LARGEST_EXPONENT = 200.0


@dataclass(frozen=True)
class Jumps:
    intensity: float = 0.0  # a year
    mean: float = 0.0  # proportional size
    volatility: float = 0.0  # of the logarithm of one jump


NO_JUMPS = Jumps()


class Valued(NamedTuple):
    """A value and its derivatives."""

    value: Values
    by_assets: Values
    by_volatility: Values


def put(
    assets: Values, owed: Values, volatility: Values, horizon: float = 1, jumps: Jumps = NO_JUMPS
) -> Valued:
    """The value of the shortfall at the horizon, whatever becomes of the sponsor."""
    found = _over_jumps(_put, assets, owed, volatility, horizon, jumps)
    return found._replace(value=np.maximum(found.value, 0))


def fair_premium(
    assets: Values,
    owed: Values,
    volatility: Values,
    probability: Values,
    *,
    correlation: float,
    recovery: float,
    horizon: float = 1,
    jumps: Jumps = NO_JUMPS,
) -> Valued:
    """One payment now for the shortfall at the end of the year in which the sponsor fails."""
    total = np.zeros(())
    for end, sign, threshold in _failure_terms(probability, horizon):
        claim = partial(_joint_put, threshold=threshold, correlation=correlation)
        total = total + sign * np.array(_over_jumps(claim, assets, owed, volatility, end, jumps))
    value, by_assets, by_volatility = (1 - recovery) * total
    return Valued(np.maximum(value, 0), by_assets, by_volatility)


@dataclass(frozen=True)
class Ending:
    """The claim model's terms, apart from the share of failures that end a plan."""

    owed: Values  # with assets below this, the fund may take the plan
    taper: Values  # the shortfall at which that chance is whole
    kept: float  # the share of its assets that is left after distress


def claim_value(
    assets: Values,
    lost: Values,
    volatility: Values,
    probability: Values,
    *,
    ending: Ending,
    correlation: float,
    horizon: float = 1,
    jumps: Jumps = NO_JUMPS,
) -> Values:
    """The value of `lost` less the assets that are kept, if the sponsor fails and the plan ends."""
    total = np.zeros(())
    for end, sign, threshold in _failure_terms(probability, horizon):
        claim = partial(_tapered, ending=ending, threshold=threshold, correlation=correlation)
        total = total + sign * _over_jumps(claim, assets, lost, volatility, end, jumps).value
    return np.maximum(total, 0)


def _tapered(
    assets: Values,
    lost: Values,
    spread: Values,
    ending: Ending,
    threshold: Values,
    correlation: float,
) -> Valued:
    """The payment is linear in the assets below the taper, and quadratic within it."""

    def moments(below: Values, count: int) -> Iterator[Values]:
        """E[Aⁿ; A < below, and the sponsor fails]"""
        point, last = shortfall_point(assets, below, spread), np.inf
        for n in range(count):
            chance = bivariate_normal(
                point - n * spread, threshold - n * correlation * spread, correlation
            )
            growth = np.exp(np.minimum(n * (n - 1) / 2 * spread**2, _LARGEST_EXPONENT))
            found = np.minimum(assets**n * growth * chance, last)
            last = below * found
            yield found

    owed, kept = ending.owed, ending.kept
    # A plan that is exactly funded makes no claim.
    top = np.minimum(owed * (1 - 1e-14), lost / (kept + TINY))
    if not np.any(ending.taper):
        chance, held = moments(top, 2)
        return Valued(lost * chance - kept * held, 0.0, 0.0)
    low = list(moments(np.clip(owed - ending.taper, 0, top), 3))
    m0, m1, m2 = (whole - part for whole, part in zip(moments(top, 3), low, strict=True))
    within = owed * lost * m0 - (lost + kept * owed) * m1 + kept * m2
    return Valued(lost * low[0] - kept * low[1] + within / (ending.taper + TINY), 0.0, 0.0)


def _failure_terms(probability: Values, horizon: float) -> Iterator[tuple[float, int, Values]]:
    """Failure within a year is failure by its end, less failure by its start."""
    for start, end in _years(horizon):
        for sign, by in ((1, end), (-1, start)) if start else ((1, end),):
            yield end, sign, bounded(ndtri(failure_by(probability, by)))


def failure_by(probability: Values, years: float) -> Values:
    """The chance of failure within this many years, from the chance within one."""
    return -np.expm1(xlog1py(years, -probability))


def years_paid(probability: Values, horizon: float) -> Values:
    """The expected number of yearly premiums, each paid in advance by a surviving sponsor."""
    return sum((end - start) * (1 - probability) ** start for start, end in _years(horizon))


def _years(horizon: float) -> Iterator[tuple[float, float]]:
    return pairwise([*range(math.ceil(horizon)), horizon])


def _put(assets: Values, owed: Values, spread: Values) -> Valued:
    h2 = shortfall_point(assets, owed, spread)
    h1 = h2 - spread
    held = ndtr(h1)
    return Valued(owed * ndtr(h2) - assets * held, -held, assets * density(h1))


def _joint_put(
    assets: Values, owed: Values, spread: Values, threshold: Values, correlation: float
) -> Valued:
    value, held, h1, k1 = joint_terms(assets, owed, spread, threshold, correlation)
    apart = math.sqrt(1 - correlation**2) + TINY
    slope = density(h1) * ndtr((k1 - correlation * h1) / apart)
    slope += correlation * density(k1) * ndtr((h1 - correlation * k1) / apart)
    return Valued(value, -held, assets * slope)


def _over_jumps(
    lognormal: Callable[[Values, Values, Values], Valued],
    assets: Values,
    owed: Values,
    volatility: Values,
    years: float,
    jumps: Jumps,
) -> Valued:
    """Given the number of jumps, the assets are lognormal. Average over that number.

    `lognormal` takes the standard deviation of their logarithm, and differentiates by it.
    """
    diffusion = volatility * math.sqrt(years) + TINY
    value = by_assets = by_volatility = 0.0
    for count, chance in _poisson(jumps.intensity * years):
        # The drift offsets the mean jump, so that the assets still earn the riskless rate.
        exponent = count * math.log1p(jumps.mean) - jumps.intensity * years * jumps.mean
        growth = math.exp(min(exponent, _LARGEST_EXPONENT))
        spread = np.sqrt(diffusion**2 + count * jumps.volatility**2)
        term = lognormal(assets * growth, owed, spread)
        value += chance * term.value
        by_assets += chance * growth * term.by_assets
        by_volatility += chance * math.sqrt(years) * term.by_volatility * (diffusion / spread)
    return Valued(value, by_assets, by_volatility)


def _poisson(mean: float) -> Iterator[tuple[int, float]]:
    if not mean:
        yield 0, 1.0
        return
    for count in range(math.ceil(mean + 10 * math.sqrt(mean) + 25)):
        chance = math.exp(count * math.log(mean) - mean - math.lgamma(count + 1))
        if chance > _NEGLIGIBLE:
            yield count, chance
