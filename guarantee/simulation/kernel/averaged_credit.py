"""A sponsor's chance of failing in each year, given only the scenario's credit cycle.

Its own migration and its sector's shocks have no bearing on its plans' shortfall, so an expected
claim can average over them exactly, and is then far surer. The walk is followed on a grid.
"""

import math
from typing import Any

import numba
import numpy as np

from guarantee.simulation.code_cache import cached
from guarantee.simulation.kernel.loops import scenarios
from guarantee.simulation.kernel.records import WIDTH
from guarantee.simulation.kernel.vectors import OPTIONS, start

_POINTS = 1.5  # of the grid, in one standard deviation of a step
_REACH = 6  # points, which is four deviations
_STEP = np.exp(-((np.arange(-_REACH, _REACH + 1) / _POINTS) ** 2) / 2)
_STEP /= _STEP.sum()
_SHOCKS, _WEIGHTS = np.polynomial.hermite_e.hermegauss(5)
_WEIGHTS /= _WEIGHTS.sum()


def failure_chances(odds: Any, common: Any, step: float, sector_sensitivity: float) -> Any:
    """For one block, by sponsor and year, given that it survives the first year.

    `odds` are by sponsor and year, and `common` is the factor on them by year and scenario.
    """
    half = _REACH * (math.isqrt(len(common)) + 2)
    walked = np.exp(np.arange(-half, half + 1) * step / _POINTS)
    factors = np.outer(walked, np.exp(sector_sensitivity * _SHOCKS))
    return _follow(np.array(odds), np.ascontiguousarray(common), factors)


@cached
@numba.njit(nogil=True, **OPTIONS)
def _follow(odds: Any, common: Any, factors: Any) -> Any:
    (count, years), points = odds.shape, len(factors)
    chances = np.zeros((count * years, WIDTH))
    alive, moved = np.empty((points, WIDTH)), np.empty((points, WIDTH))
    for sponsor in range(count):
        alive[:] = moved[:] = 0.0
        alive[points // 2] = 1.0
        for year in range(1, years):
            first = points // 2 - int(_REACH * math.sqrt(year))
            shared, failed = start(common, year), start(chances, sponsor * years + year)
            for point in range(first, points - first):
                now = start(moved, point)
                for s in scenarios():
                    arrived, lasts = 0.0, 0.0
                    for by in range(2 * _REACH + 1):
                        arrived += _STEP[by] * start(alive, point + by - _REACH)[s]
                    for shock in range(len(_WEIGHTS)):
                        own = odds[sponsor, year] * factors[point, shock]
                        lasts += _WEIGHTS[shock] / (1.0 + own * shared[s])
                    now[s] = arrived * lasts
                    failed[s] += arrived - now[s]
            alive, moved = moved, alive
    return chances
