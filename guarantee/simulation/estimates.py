"""Monte Carlo estimates, each with its standard error, which is NaN for a single scenario."""

import math
from typing import Any, NamedTuple

import numpy as np

from guarantee.risk.exposure import Floats


class Estimate(NamedTuple):
    value: float
    standard_error: float


def as_mean(estimate: Estimate) -> dict[str, float]:
    return {"mean": estimate.value, "standard_error": estimate.standard_error}


def named(name: str, estimate: Estimate) -> dict[str, float]:
    return {name: estimate.value, f"{name}_standard_error": estimate.standard_error}


def mean(values: Any) -> Estimate:
    if len(values) == 1:
        return Estimate(float(values[0]), math.nan)
    spread = float(np.std(values, ddof=1)) if np.ptp(values * 1.0) else 0.0
    return Estimate(float(np.mean(values)), spread / math.sqrt(len(values)))


def means_from_sums(sums: Floats, count: int) -> tuple[Floats, Floats]:
    """From the sums of the values and of their squares."""
    average = sums[0] / count
    return average, np.sqrt(np.maximum(sums[1] / count - average**2, 0) / (count - 1 or math.nan))


def _rank(level: float, count: int) -> int:
    return min(max(math.ceil(round(level * count, 6)) - 1, 0), count - 1)


def quantiles(values: Floats, levels: Any) -> list[Estimate]:
    """For each level, the least value that this share of scenarios does not exceed.

    The error is a quarter of the span of the order statistics within two binomial deviations.
    """
    ordered, count = np.sort(values), len(values)
    found = []
    for level in levels:
        margin = 2 * math.sqrt(level * (1 - level) / count)
        low, value, high = (float(ordered[_rank(level + d, count)]) for d in (-margin, 0, margin))
        error = (high - low) / 4 if high > low else 0.0
        found.append(Estimate(value, error if count > 1 else math.nan))
    return found


def expected_shortfall(values: Floats, level: float) -> Estimate:
    """The mean of the worst 1 − level of scenarios, however many of them tie at its edge."""
    ((at_risk, _),) = quantiles(values, [level])
    beyond = mean(np.maximum(values - at_risk, 0))
    return Estimate(at_risk + beyond.value / (1 - level), beyond.standard_error / (1 - level))


def tail_weights(values: Floats, level: float) -> Floats:
    """Weights that add up to 1 and give the expected shortfall. Ties share what is left."""
    ((at_risk, _),) = quantiles(values, [level])
    size, above, tied = len(values) * (1 - level), values > at_risk, values == at_risk
    left = max(round(size - above.sum(), 9), 0)
    weights: Floats = (above + tied * left / tied.sum()) / size
    return weights
