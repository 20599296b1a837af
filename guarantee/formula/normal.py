"""The bivariate normal distribution, for floats or arrays and one correlation.

As in Genz's method, the density is integrated over the angle whose cosine is the correlation.
The integrand is positive, so a tiny probability keeps its digits, which a sum of Owen's T loses.
"""

import math
from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

Floats: TypeAlias = NDArray[np.float64]
# A float or an array. Arrays broadcast, and floats alone give a float.
Values: TypeAlias = Any
_Panel: TypeAlias = tuple[Floats, Floats, Floats]

_FAR = 40.0  # the normal tail beyond this is below the smallest float
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(20)
_CANCELLED = 1e-4  # a difference this small beside its terms is worked out another way


def bounded(x: Values) -> Values:
    """Infinity as a finite number that the normal distribution cannot tell from it."""
    if not isinstance(x, float):
        return np.clip(x, -_FAR, _FAR)
    return -_FAR if x < -_FAR else _FAR if x > _FAR else float(x)  # NumPy's own scalars are slower


def density(x: Values) -> Values:
    return np.exp(-x * x / 2) / math.sqrt(2 * math.pi)


def bivariate_normal(h: Values, k: Values, correlation: float) -> Values:
    """The probability that X ≤ h and Y ≤ k."""
    h, k = bounded(h), bounded(k)
    if correlation == 1:
        return ndtr(np.minimum(h, k))
    if correlation == -1:
        return _opposed(h, k)
    independent = ndtr(h) * ndtr(k)
    if correlation >= 0:
        return independent + _integral(h, k, _from_independence(correlation))
    found = np.array(independent - _integral(h, -k, _from_independence(-correlation)))
    if (lost := found < _CANCELLED * independent).any():
        h, k = (each[lost] for each in np.broadcast_arrays(h, k))
        found[lost] = _opposed(h, k) + _integral(h, -k, _from_lockstep(-correlation))
    return found[()]


def _opposed(h: Values, k: Values) -> Values:
    return np.maximum(ndtr(np.minimum(h, k)) - ndtr(-np.maximum(h, k)), 0)


def _integral(h: Values, k: Values, panels: Iterable[_Panel]) -> Values:
    gap, product = (h - k) ** 2, h * k
    if not isinstance(gap, float):
        gap, product = gap[..., None], product[..., None]
    total = 0.0
    for on_gap, on_product, weights in panels:
        exponent = gap * on_gap
        exponent += product * on_product
        total += np.exp(exponent, out=exponent).dot(weights)
    return total


@lru_cache(maxsize=16)
def _from_independence(correlation: float) -> list[_Panel]:
    """Correlations from 0 to this one. The integrand steepens towards 1, so the panels narrow."""
    angle = math.acos(correlation)
    count = math.ceil(math.log2(math.pi / 2 / angle))
    return _panels(np.geomspace(angle, math.pi / 2, count + 1))


@lru_cache(maxsize=16)
def _from_lockstep(correlation: float) -> list[_Panel]:
    """Correlations from this one to 1, where the integrand may be steep at either end."""
    halves = 0.5 ** np.arange(10, 0, -1)
    return _panels(math.acos(correlation) * np.array([0, *halves, *(1 - halves[-2::-1]), 1]))


def _panels(edges: Floats) -> list[_Panel]:
    panels = []
    for low, high in pairwise(edges):
        angles = low + (high - low) * (_NODES + 1) / 2
        weights = _WEIGHTS * (high - low) / (4 * math.pi)
        panels.append((-0.5 / np.sin(angles) ** 2, -1 / (1 + np.cos(angles)), weights))
    return panels
