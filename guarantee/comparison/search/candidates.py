"""Candidate designs: each is moved within its ranges until it raises the revenue, and measured."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from guarantee.comparison.measures import Fairness
from guarantee.comparison.scaling import each_rate
from guarantee.comparison.search.bills import Bills, Values, as_floats
from guarantee.comparison.search.ranges import Range
from guarantee.core.money import minor_unit
from guarantee.risk.exposure import Floats, levies_by_grade

Point = Mapping[str, float]
FACTOR = "×"  # in a point, the multiple of the rates that were not varied
LEEWAY = 1e-4  # the share by which the bills may exceed the revenue, so that rates can be short
FLOAT_ERROR = 1e-13
_LARGEST_FACTOR, _SCALED_DIGITS = 1e9, 6


@dataclass(frozen=True)
class Candidate:
    point: Point
    revenue: float
    missed: float  # the share by which it misses the revenue
    cross_subsidy: float
    burden: float  # the largest levy over liabilities


@dataclass
class Space:
    bills: Bills
    ranges: Sequence[Range]
    revenue: float
    fairness: Fairness
    liabilities: Floats
    others: Sequence[str] = ()  # rates that were not varied, and are scaled all the same
    is_exact: bool = False

    def values(self, point: Point) -> Values:
        design = self.bills.start.design
        values: dict[str, Any] = {name: x for name, x in point.items() if name != FACTOR}
        for name in self.others:
            parameter, value = design.pack.parameters[name], design.periods[0].values[name].value
            values[name] = _times(parameter, as_floats(value), point[FACTOR])
        return values

    def levies(self, point: Point) -> Floats:
        if self.is_exact:
            return levies_by_grade(self.bills.exact(self.values(point)))
        return self.bills.in_floats(self.values(point))

    def places(self, point: Point) -> Floats:
        return np.array([each.place(point[each.name]) for each in self.ranges])

    def point(self, places: Any) -> Point:
        point = {each.name: each.value(at) for each, at in zip(self.ranges, places, strict=True)}
        return point | ({FACTOR: 1.0} if self.others else {})

    def measured(self, point: Point, levies: Floats) -> Candidate:
        raised = self._raised(levies)
        subsidy = self.fairness.cross_subsidy(levies).value if raised else 1.0
        burden = float(self.burdens(levies).max())
        return Candidate(point, raised, abs(self._gap(raised)), subsidy, burden)

    def burdens(self, levies: Floats) -> Floats:
        """A limit on one plan's bill holds at every grade that its sponsor may have."""
        found: Floats = levies * self._over_liabilities[: len(levies)]
        return found

    def _raised(self, levies: Floats) -> float:
        return float(self.fairness.unrated.mean(levies).sum())

    def settled(self, point: Point, held: Collection[str] = ()) -> Candidate:
        """Scale its rates to the revenue. If their ranges forbid it, move the other parameters."""
        tried: list[tuple[float, Point, Floats]] = []

        def gap(at: Point) -> float:
            for known, same, _ in tried:
                if same == at:
                    return known
            levies = self.levies(at)
            tried.append((self._gap(self._raised(levies)), at, levies))
            return tried[-1][0]

        def nearest() -> tuple[float, Point, Floats]:
            return min(reversed(tried), key=lambda each: abs(each[0]))

        free = [each for each in self.ranges if each.name not in held and not each.is_whole]
        if gap(point):
            rates = [each for each in free if each.parameter.scalable and not self.others]
            self._scale(point, rates, bool(self.others) and FACTOR not in held, gap)
        if nearest()[0]:
            self._shift(nearest()[1], free, gap)
        found = self.measured(*nearest()[1:])
        tried.clear()  # SciPy keeps `gap` in a cycle, and with it every plan's bill
        return found

    @cached_property
    def _over_liabilities(self) -> Floats:
        owed = self.fairness.unrated.cases(self.liabilities)
        found: Floats = np.divide(1.0, owed, out=np.zeros(len(owed)), where=owed > 0)
        return found

    @cached_property
    def leeway(self) -> float:
        """Never less than a step in every bill, or a small revenue could fall between two steps."""
        unit = float(minor_unit(self.bills.start.design.currency))
        return max(LEEWAY * self.revenue, unit * len(self.liabilities))

    def _gap(self, raised: float) -> float:
        """Zero from the revenue to a little above it. Elsewhere it leads to the middle of that."""
        if self.revenue * (1 - FLOAT_ERROR) <= raised <= self.revenue + self.leeway:
            return 0.0
        return raised / (self.revenue + self.leeway / 2) - 1

    def _scale(
        self, point: Point, rates: Sequence[Range], others: bool, gap: Callable[[Point], float]
    ) -> None:
        def at(scale: float) -> float:
            moved = {each.name: each.clipped(point[each.name] * scale) for each in rates}
            return gap({**point, **moved, **({FACTOR: point[FACTOR] * scale} if others else {})})

        first, last = gap(point), 1.0
        step = 1 / max(1 + first, 1e-3)
        while 1 / _LARGEST_FACTOR < last < _LARGEST_FACTOR:
            scale = min(last * step, _LARGEST_FACTOR)
            if at(scale) * first <= 0:
                _root(at, last, scale)
                break
            last, step = scale, step * step

    def _shift(self, point: Point, free: Sequence[Range], gap: Callable[[Point], float]) -> None:
        first = gap(point)

        def at(way: float) -> float:
            moves = ((r, way * math.copysign(1, -first) * self._raises[r.name]) for r in free)
            moved = {r.name: r.value(r.place(point[r.name]) + by) for r, by in moves if by}
            return gap({**point, **moved})

        if at(1) * first <= 0:
            _root(at, 0, 1)

    @cached_property
    def _raises(self) -> dict[str, int]:
        """1 for a parameter that raises more as it grows, and −1 for one that raises less."""
        middle, found = self.point([0.5] * len(self.ranges)), {}
        for each in self.ranges:
            low, high = (self.levies({**middle, each.name: x}).sum() for x in (each.low, each.high))
            found[each.name] = 1 if high >= low else -1
        return found


def _root(gap: Callable[[float], float], one: float, other: float) -> None:
    from scipy.optimize import brentq

    brentq(gap, one, other, xtol=1e-15, rtol=1e-10, maxiter=40, disp=False)


def _times(parameter: Any, value: Any, factor: float) -> Any:
    def one(x: float, kind: str) -> float:
        highest = 1.0 if kind == "share" else float(parameter.maximum or 1e15)
        scaled = float(f"{x * factor:.{_SCALED_DIGITS}g}")
        return x if math.isinf(x) else min(max(scaled, float(parameter.minimum)), highest)

    return each_rate(parameter, value, one)
