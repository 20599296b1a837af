"""Figures for plans whose sponsors may have any grade of the mix.

An array has an item for each plan, if it does not depend on the grade, or else for each of the
cases of levy/grade_mix.py. With no unrated sponsor the two are the same.
"""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from guarantee.core.table import Table
from guarantee.levy.grade_mix import likeliest, unrated_rows
from guarantee.liabilities.streams import Floats

_FEWEST_DRAWS, _MOST_DRAWS, _PLAN_DRAWS = 32, 128, 10**6


class Unrated:
    def __init__(self, table: Table, seed: int) -> None:
        at, grades = unrated_rows(table)
        self.at = np.array(at, dtype=int)
        self.shares = np.array([each.share for each in grades], dtype=float)
        self.probabilities = np.array([each.insolvency_probability for each in grades], dtype=float)
        self.likeliest = float(likeliest(grades).insolvency_probability) if grades else np.nan
        self._sponsors = [table.columns["sponsor_id"][index] for index in at]
        self._plans, self._seed = len(table), seed

    def __bool__(self) -> bool:
        return bool(len(self.at))

    def cases(self, values: Any) -> Any:
        if len(values) > self._plans:
            return values
        return np.r_[values, np.tile(values[self.at], len(self.shares))]

    def with_grades(self, probability: Floats) -> Floats:
        """Each case's probability."""
        found: Floats = np.r_[probability, np.repeat(self.probabilities, len(self.at))]
        found[self.at] = self.likeliest
        return found

    def mean(self, values: Floats) -> Floats:
        """For each plan, exactly, over the mix."""
        if len(values) == self._plans:
            return values
        means = values[: self._plans].copy()
        means[self.at] = self.shares @ values[self._plans :].reshape(len(self.shares), -1)
        return means

    def drawn(self, values: Floats) -> Floats:
        """By draw and plan, for a measure of the whole book. One row, if none would differ."""
        return values[None] if len(values) == self._plans else values[self._draws]

    @cached_property
    def _draws(self) -> NDArray[np.int64]:
        """Each sponsor meets every stratum of the mix once, in an order of its own."""
        count = min(max(_PLAN_DRAWS // self._plans, _FEWEST_DRAWS), _MOST_DRAWS)
        names, sponsor = np.unique(self._sponsors, return_inverse=True)
        random = np.random.default_rng(abs(self._seed))
        strata = random.random((count, len(names))).argsort(axis=0)
        uniform = (strata + random.random(strata.shape)) / count
        grades = np.searchsorted(np.cumsum(self.shares)[:-1], uniform, side="right")[:, sponsor]
        found = np.tile(np.arange(self._plans), (count, 1))
        found[:, self.at] = self._plans + grades * len(self.at) + np.arange(len(self.at))
        return found
