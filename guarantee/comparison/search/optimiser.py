"""Look through the candidates with SciPy, keeping every one that was tried."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from guarantee.comparison.search.candidates import FACTOR, FLOAT_ERROR, Candidate, Space
from guarantee.comparison.search.ranges import roundings
from guarantee.core.errors import InputError
from guarantee.levy.assessment import Assessment
from guarantee.risk.exposure import Floats, levies_by_grade
from guarantee.simulation.runner import Progress

Measure = Callable[[Candidate], float]

ROUNDING_COST = 5e-5  # the cross-subsidy that may be given up for shorter rates
_PENALTY = 3
_FRONTIER_LEVELS = 6
_SMALL_REGISTRY = 5000


class Meter:
    """Progress out of 100. It reports at every candidate, so that a cancel is prompt."""

    def __init__(self, progress: Progress | None) -> None:
        self._progress, self._done, self._until = progress, 0.0, 0.0

    def stage(self, until: float) -> None:
        self._done, self._until = self._until, max(until, self._until)
        self.tick()

    def tick(self, share: float = 0.001) -> None:
        """Go this share of the way to the end of the stage, whose length is not known."""
        self._done += share * (self._until - self._done)
        if self._progress:
            self._progress(int(self._done), 100)


@dataclass(frozen=True)
class Published:
    candidate: Candidate  # measured on the exact bills
    assessment: Assessment


class _Carried(Exception):
    """Takes an error through SciPy, which would turn a ValueError into one of its own."""


def above(limit: float | None) -> Measure:
    """How far a candidate's burden is over a limit."""
    if limit is None:
        return lambda _: 0.0
    return lambda each: max(math.log(max(each.burden, 1e-300) / limit) - FLOAT_ERROR, 0.0)


def unfairness(candidate: Candidate) -> float:
    return candidate.cross_subsidy


def heaviness(candidate: Candidate) -> float:
    return math.log(max(candidate.burden, 1e-300))


class Optimiser:
    def __init__(self, space: Space, meter: Meter) -> None:
        self.space, self.meter = space, meter
        starts = ((r.start, r) for r in space.ranges)
        places = [0.5 if x is None else r.place(r.clipped(x)) for x, r in starts]
        self.tried = [space.settled(space.point(places))]

    def best(self, aim: Measure, excess: Measure) -> Candidate | None:
        return min((c for c in self.tried if not c.missed and not excess(c)), key=aim, default=None)

    def explore(self, aim: Measure, excess: Measure) -> None:
        """Over the whole of the ranges, since caps make flats and several dips."""
        from scipy.optimize import differential_evolution

        count, score = len(self.space.ranges), _score(aim, excess)
        self._run(
            differential_evolution,
            score,
            [(0, 1)] * count,
            x0=self.space.places(min(self.tried, key=score).point).clip(1e-9, 1 - 1e-9),
            strategy="rand1bin",  # the default crowds onto the flat where a cap binds nobody
            popsize=max(8, 24 // count),
            maxiter=12 * self._effort(),
            tol=1e-5,
            polish=False,
            seed=0,
        )
        for size in (0.1, 0.03, 0.01):
            self._scan(score)
            self.refine(aim, excess, size, 30)

    def _scan(self, score: Measure) -> None:
        """Each parameter in turn across its whole range, which leads off a flat."""
        for each in self.space.ranges:
            best = min(self.tried, key=score).point
            for value in dict.fromkeys(map(each.value, np.linspace(0, 1, 15 * self._effort()))):
                self.meter.tick()
                self.tried.append(self.space.settled({**best, each.name: value}))

    def refine(self, aim: Measure, excess: Measure, size: float = 0.1, tries: int = 15) -> None:
        """Near the best so far."""
        from scipy.optimize import minimize

        count, score = len(self.space.ranges), _score(aim, excess)
        start = self.space.places(min(self.tried, key=score).point)
        simplex = np.vstack([start, start + np.diag(np.where(start > 0.5, -size, size))])
        options = {"initial_simplex": simplex, "xatol": 1e-5, "fatol": 1e-6}
        options["maxfev"] = tries * count * self._effort()
        # No bounds: a place beyond an end is that end, and bounds would flatten the simplex.
        self._run(minimize, score, start, method="Nelder-Mead", options=options)

    def trace_frontier(self) -> None:
        self.refine(heaviness, above(None), 0.3, 40)
        ends = [self.best(aim, above(None)) for aim in (heaviness, unfairness)]
        if ends[0] and ends[1] and 0 < ends[0].burden < ends[1].burden:
            for level in np.geomspace(ends[0].burden, ends[1].burden, _FRONTIER_LEVELS + 2)[1:-1]:
                self.refine(unfairness, above(level))

    def frontier(self) -> list[Candidate]:
        """The candidates that no other beats on both counts, from the lightest burden up."""
        found: list[Candidate] = []
        for each in sorted(self.tried, key=lambda c: (c.burden, c.cross_subsidy)):
            fairer = not found or each.cross_subsidy < found[-1].cross_subsidy - ROUNDING_COST
            if fairer and not each.missed:
                found.append(each)
        return found

    def published(self, found: Candidate, excess: Measure) -> Published:
        """With short rates, and checked by exact bills. If those disagree, they do the rounding."""
        for space in (self.space, replace(self.space, is_exact=True)):
            point = self._rounded(space, found, excess).point
            assessment = space.bills.exact(space.values(point))
            exact = space.measured(point, levies_by_grade(assessment))
            if not exact.missed and not excess(exact):
                return Published(exact, assessment)
        raise InputError(
            "The best design is so near a limit that its exact bills break it. "
            "Widen a range or ease a limit a little."
        )

    def _rounded(self, space: Space, found: Candidate, excess: Measure) -> Candidate:
        """One at a time, while those that are left keep up the revenue."""
        found = space.settled(found.point)
        most, held, ranges = (
            found.cross_subsidy + ROUNDING_COST,
            [],
            {r.name: r for r in space.ranges},
        )

        def turn(name: str) -> tuple[bool, bool]:
            if name == FACTOR:
                return True, True
            each = ranges[name]
            return each.low < found.point[name] < each.high, bool(each.parameter.scalable)

        for name in sorted(found.point, key=turn):
            held.append(name)
            value = found.point[name]
            options = roundings(value) if name == FACTOR else ranges[name].simpler(value)
            for option in dict.fromkeys(options):
                self.meter.tick(0)
                each = space.settled({**found.point, name: option}, held)
                if not each.missed and not excess(each) and each.cross_subsidy <= most:
                    found = each
                    break
        return found

    def _effort(self) -> int:
        """More tries where each is cheap."""
        bills = self.space.bills
        is_cheap = len(self.space.liabilities) <= _SMALL_REGISTRY and not (
            bills.slow or bills.warning
        )
        return 3 if is_cheap else 1

    def _run(
        self, solver: Callable[..., object], score: Measure, *more: object, **options: object
    ) -> None:
        def scored(places: Floats) -> float:
            try:
                self.meter.tick()
                self.tried.append(self.space.settled(self.space.point(places)))
            except Exception as error:
                raise _Carried(error) from None
            return score(self.tried[-1])

        try:
            solver(scored, *more, **options)
        except _Carried as carried:
            raise carried.args[0] from None


def _score(aim: Measure, excess: Measure) -> Measure:
    return lambda c: 1000 + math.log1p(c.missed) if c.missed else aim(c) + _PENALTY * excess(c)
