"""Markowitz's efficient frontier, and Michaud's average of resampled ones.

The weights that minimise w'Σw / 2 − λ μ'w are piecewise linear in λ, and so in the return. The
critical line algorithm finds the corners, and with them the whole long-only frontier, exactly.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import nnls

from guarantee.actuarial.alm.market import Market
from guarantee.risk.exposure import Floats
from guarantee.simulation.estimates import means_from_sums

# Added to each variance, as a share of the largest, so that perfect hedges have one answer.
_RIDGE = 1e-10
_FLAT = 1e-12  # a slope that is only rounding
RANKS = 51
_MONTHS = 12
_BATCH = 500  # resamples solved at once, which bounds the memory


def corners(means: Floats, covariances: Floats) -> Floats:
    """Weights by problem, corner and class, from the least risk to the most return.

    A problem with fewer corners than another repeats its last.
    """
    count, size = means.shape
    largest = covariances.max(axis=(1, 2), keepdims=True)
    risk = covariances / np.where(largest > 0, largest, 1) + _RIDGE * np.eye(size)
    gain = means - means.max(axis=1, keepdims=True)
    found = [_least_risk(risk)]
    held, every = found[0] > 0, np.arange(count)
    for _ in range(10 * size**2):
        at_zero, slope = _line(risk, gain, held)
        falling = slope < -_FLAT
        reaches_zero = np.where(falling, at_zero / np.where(falling, -slope, 1), np.inf)
        first, moving = reaches_zero.argmin(axis=1), np.asarray(falling.any(axis=1))
        if not moving.any():
            return np.stack(found, axis=1)
        appetite = np.where(moving, reaches_zero[every, first], 0)[:, None]
        weights = np.where(held, np.maximum(at_zero + appetite * slope, 0), 0)
        weights[every, first] = 0
        weights = np.where(moving[:, None], weights, found[-1])
        found.append(weights / weights.sum(axis=1, keepdims=True))
        held[every, first] ^= moving
    raise ArithmeticError("The critical line did not reach its end.")


def along(weights: Floats, means: Floats, returns: Floats) -> Floats:
    """The weights for each problem's `returns`, from its corners. Beyond an end, that end."""
    reached = np.maximum.accumulate(np.einsum("pcn,pn->pc", weights, means), axis=1)
    upper = (reached[:, None, :] < returns[:, :, None]).sum(axis=2).clip(max=weights.shape[1] - 1)
    lower, problem = np.maximum(upper - 1, 0), np.arange(len(means))[:, None]
    start, span = reached[problem, lower], reached[problem, upper] - reached[problem, lower]
    part = np.clip((returns - start) / np.where(span > 0, span, 1), 0, 1)[:, :, None]
    return (1 - part) * weights[problem, lower] + part * weights[problem, upper]


def _least_risk(risk: Floats) -> Floats:
    """The x ≥ 0 that minimises x'Σx + (sum of x − 1)² is a multiple of the least risky weights."""
    size = risk.shape[1]
    aim = np.r_[np.zeros(size), 1]
    systems = np.concatenate([np.linalg.cholesky(risk).mT, np.ones((len(risk), 1, size))], axis=1)
    found = np.array([nnls(system, aim, maxiter=100 * size)[0] for system in systems])
    return found / found.sum(axis=1, keepdims=True)


def _line(risk: Floats, gain: Floats, held: NDArray[np.bool_]) -> tuple[Floats, Floats]:
    """The intercept and slope in λ of what must stay positive.

    That is the weight of a class that is held, and the marginal cost of one that is not.
    """
    count, size = gain.shape
    system = np.zeros((count, size + 1, size + 1))
    system[:, :size, :size] = np.where(held[:, None, :], risk, -np.eye(size))
    system[:, :size, size], system[:, size, :size] = 1, held
    sides = np.zeros((count, size + 1, 2))
    sides[:, size, 0], sides[:, :size, 1] = 1, gain
    solved = np.linalg.solve(system, sides)
    return solved[:, :size, 0], solved[:, :size, 1]


@dataclass(frozen=True)
class Frontier:
    """Allocations from the least risk to the most return. Any mix of neighbours is on it too."""

    market: Market
    weights: Floats  # by point and class
    errors: Floats  # the weights' standard errors

    @property
    def returns(self) -> Floats:
        return self.weights @ self.market.means

    def allocation(self, target: float) -> tuple[Floats, Floats] | None:
        """The first weights that are expected to earn `target`, and their standard errors."""
        returns = self.returns
        reached = np.flatnonzero(returns >= target - 1e-12)
        if not len(reached):
            return None
        upper = reached[0]
        if upper == 0:
            return self.weights[0], self.errors[0]
        part = min((target - returns[upper - 1]) / (returns[upper] - returns[upper - 1]), 1)
        mix = np.array([1 - part, part])
        return mix @ self.weights[upper - 1 : upper + 1], mix @ self.errors[upper - 1 : upper + 1]


def plain_frontier(market: Market) -> Frontier:
    """Its corners, between which it is exact."""
    factor = market.factor
    (weights,) = corners(market.means[None], (factor @ factor.T)[None])
    return Frontier(market, weights, np.zeros_like(weights))


def resampled_frontier(
    market: Market, resamples: int, history_years: int, generator: np.random.Generator
) -> Frontier:
    sums = np.zeros((2, RANKS, len(market.names)))
    for start in range(0, resamples, _BATCH):
        size = min(_BATCH, resamples - start)
        weights = ranked(*estimates(market, size, history_years, generator))
        sums += weights.sum(axis=0), (weights**2).sum(axis=0)
    return Frontier(market, *means_from_sums(sums, resamples))


def estimates(
    market: Market, count: int, history_years: int, generator: np.random.Generator
) -> tuple[Floats, Floats]:
    """The yearly means and covariances that `count` histories of monthly returns would show."""
    months, factor = _MONTHS * history_years, market.factor
    shocks = generator.standard_normal((count, months, len(market.names)))
    average = shocks.mean(axis=1)
    shocks -= average[:, None]
    means = market.means + np.sqrt(_MONTHS) * average @ factor.T
    return means, factor @ (shocks.mT @ shocks / (months - 1)) @ factor.T


def ranked(means: Floats, covariances: Floats) -> Floats:
    """Each problem's efficient weights, at equal steps from its least risk to its most return."""
    found = corners(means, covariances)
    lowest, highest = ((found[:, end] * means).sum(axis=1) for end in (0, -1))
    return along(found, means, np.linspace(lowest, highest, RANKS, axis=1))
