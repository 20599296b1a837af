"""Hold the chance of a deficit in any year within a limit.

Plans and claims do not depend on the design, so a round of candidates shares one simulation. A
surface through the results so far suggests the next round; only a simulated design is ever chosen.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from guarantee.comparison.search.candidates import Candidate
from guarantee.comparison.search.optimiser import Measure, Optimiser, Published, unfairness
from guarantee.core.display import Display, percent
from guarantee.core.errors import InputError
from guarantee.core.notes import Note, Remedy
from guarantee.levy.assessment import Assessment
from guarantee.risk.exposure import Exposure, Floats
from guarantee.simulation.estimates import Estimate, mean, quantiles
from guarantee.simulation.futures import (
    Settings,
    build_model,
    in_deficit,
    net_position,
    run_model,
    solvent_scale,
)

MARGIN = 3  # standard errors, which is about two of the difference between two seeds
AT_ONCE = 10
_ROUNDS, _FRESH_SEEDS = 4, 3
_EASE = Remedy("Failing that", "--max-deficit-probability", verb="ease")
_CLOSE_ENOUGH = 5e-4  # in cross-subsidy


@dataclass(frozen=True)
class Simulated:
    chance: Estimate  # of a deficit in any year
    lowest: Floats  # each scenario's lowest net position
    scale: float  # the multiple of every bill that would just meet the limit; NaN under a policy


@dataclass(frozen=True)
class Confirmed:
    design: Published
    in_search: Simulated
    fresh: Simulated
    start: Simulated  # the starting design, on the fresh seed
    seed: int
    binds: bool


def aim_for(limit: float, scenarios: int) -> float:
    if not 0 < limit < 1:
        raise InputError("--max-deficit-probability must be above 0 and below 100%.")
    aim = limit - MARGIN * math.sqrt(limit * (1 - limit) / scenarios)
    if aim <= 0:
        needed = math.floor(MARGIN**2 * (1 - limit) / limit + 1e-6) + 1
        said = f"{scenarios:,} scenarios cannot show a chance as small as {100 * limit:g}%."
        least = f"{needed} at the least, and many more for a close answer"
        raise InputError(Note(said, "too_few", Remedy("To show it", "--scenarios", least, "give")))
    return aim


class SolvencyLimit:
    def __init__(
        self,
        optimiser: Optimiser,
        exposure: Exposure,
        settings: Settings,
        limit: float,
        excess: Measure,
    ) -> None:
        self._optimiser, self._exposure, self._settings = optimiser, exposure, settings
        self._limit, self._excess = limit, excess
        self._aim = aim_for(limit, settings.scenarios)
        self._known: list[tuple[Published, Simulated]] = []
        self.notes: list[str] = []

    def met_from(self, fairest: Published) -> Confirmed:
        """`fairest` is the answer without this limit."""
        meter, start = self._optimiser.meter, self._optimiser.space.bills.start
        meter.stage(30)
        self._try([fairest])
        for seed in range(self._settings.seed + 1, self._settings.seed + 1 + _FRESH_SEEDS):
            design, seen = self._fairest_safe()
            meter.stage(99)
            fresh, before = self._simulate([design.assessment, start], seed)
            if fresh.chance.value <= self._limit:
                return Confirmed(design, seen, fresh, before, seed, design is not fairest)
            self.notes.append(
                f"A first choice had a chance of {percent(fresh.chance.value, 2)} on seed {seed}, "
                "over the limit, so the margin was widened and another seed was used."
            )
            self._aim = max(seen.chance.value - (fresh.chance.value - self._aim) / 2, 0.0)
        said = (
            "The limit on the chance of a deficit cannot be met: the designs that met it in the "
            f"search broke it on {_FRESH_SEEDS} fresh seeds, last with "
            f"{percent(fresh.chance.value, 2)}. Run more scenarios."
        )
        raise InputError(Note(said, "unmet", _EASE))

    def _safe(self) -> tuple[Published, Simulated] | None:
        safe = (each for each in self._known if each[1].chance.value <= self._aim)
        return min(safe, key=lambda each: each[0].candidate.cross_subsidy, default=None)

    def _fairest_safe(self) -> tuple[Published, Simulated]:
        meter = self._optimiser.meter
        if self._safe() is not self._known[0]:
            meter.stage(55)
            self._try(self._spread())
            for number in range(1, _ROUNDS + 1):
                meter.stage(55 + 35 * number / _ROUNDS)
                if not self._try(self._suggested()):
                    break
        if found := self._safe():
            return found
        raise self._unmet()

    def _spread(self) -> list[Published]:
        """The candidates that are farthest from each other and from those already simulated."""
        space, chosen = self._optimiser.space, []
        pool = [
            each for each in self._optimiser.tried if not each.missed and not self._excess(each)
        ]
        places = np.array([space.places(each.point) for each in pool])
        seen = [space.places(design.candidate.point) for design, _ in self._known]
        for _ in range(min(AT_ONCE, 3 * len(space.ranges))):
            apart = np.linalg.norm(places[:, None] - np.array(seen), axis=2).min(axis=1)
            if apart.max() < 0.01:
                break
            seen.append(places[apart.argmax()])
            chosen.append(self._published(pool[apart.argmax()]))
        return chosen

    def _suggested(self) -> list[Published]:
        """The fairest that the surface calls just safe, and safer; or else its safest."""
        if len(self._known) < 2:
            return []
        optimiser, risk, safe = self._optimiser, self._surface(), self._safe()
        to_beat = safe[0].candidate.cross_subsidy - _CLOSE_ENOUGH if safe else math.inf
        chosen = []
        for spare in (0.002, 0.02, 0.08):

            def excess(each: Candidate, spare: float = spare) -> float:
                return self._excess(each) + max(risk(each) + spare, 0)

            optimiser.refine(unfairness, excess)
            if (found := optimiser.best(unfairness, excess)) and found.cross_subsidy < to_beat:
                chosen.append(found)
        if not safe:
            optimiser.refine(risk, self._excess, 0.3)
            chosen += filter(None, [optimiser.best(risk, self._excess)])
        return [self._published(each) for each in chosen]

    def _published(self, candidate: Candidate) -> Published:
        """Kept near where it is: a cap that binds nobody today may still matter later."""
        places = self._optimiser.space.places
        here = places(candidate.point)

        def excess(each: Candidate) -> float:
            return self._excess(each) + max(np.abs(places(each.point) - here).max() - 0.002, 0)

        return self._optimiser.published(candidate, excess)

    def _surface(self) -> Measure:
        """Above zero where a design looks unsafe. Unlike the chance itself, it has no flats."""
        from scipy.interpolate import RBFInterpolator

        places = self._optimiser.space.places
        x = np.array([places(design.candidate.point) for design, _ in self._known])
        level = self._aim + 0.5 / self._settings.scenarios
        y = np.array([-quantiles(each.lowest, [level])[0].value for _, each in self._known])
        y, centre = y / (np.ptp(y) or 1), x.mean(axis=0)
        slope = np.linalg.lstsq(x - centre, y - y.mean(), rcond=0.05)[0]
        rest = RBFInterpolator(x, y - (x - centre) @ slope, kernel="linear", smoothing=1e-9)

        def risk(candidate: Candidate) -> float:
            if id(candidate) not in known:
                at = places(candidate.point)
                known[id(candidate)] = candidate, float((at - centre) @ slope + rest(at[None])[0])
            return known[id(candidate)][1]

        known: dict[int, tuple[Candidate, float]] = {}
        return risk

    def _try(self, designs: Sequence[Published]) -> bool:
        new: list[Published] = []
        for each in designs:
            seen = [*(design for design, _ in self._known), *new]
            if all(each.candidate.point != other.candidate.point for other in seen):
                new.append(each)
        if new:
            found = self._simulate([each.assessment for each in new], self._settings.seed)
            self._known += zip(new, found, strict=True)
        return bool(new)

    def _simulate(self, assessments: Sequence[Assessment], seed: int) -> list[Simulated]:
        exposure, meter, before = self._exposure, self._optimiser.meter, 0

        def progress(done: int, total: int) -> None:
            nonlocal before
            meter.tick((done - before) / (total - before or 1))
            before = done

        settings = replace(self._settings, seed=seed, progress=progress)
        model, notes = build_model(exposure, assessments, settings)
        self.notes += [note for note in notes if note not in self.notes]
        paths, found = run_model(replace(model, counted=0), settings).paths, []
        for at in range(len(assessments)):
            position = net_position(paths, at)
            chance = mean(in_deficit(paths, position).any(axis=0) * 1.0)
            scale = solvent_scale(model, paths, at, 1 - self._aim).value
            found.append(Simulated(chance, position.min(axis=0), scale))
        return found

    def _unmet(self) -> InputError:
        space, count = self._optimiser.space, self._settings.scenarios
        least = min(each.chance.value for _, each in self._known)
        # The limit whose aim is this chance: the upper end of Wilson's interval.
        z = MARGIN**2 / count
        nearest = (least + z / 2 + math.sqrt(z * least * (1 - least) + z * z / 4)) / (1 + z)
        words = (
            f"A limit of {100 * self._limit:g}% on the chance of a deficit cannot be met at this "
            "revenue and within these ranges and limits. The lowest chance found of a deficit in "
            f"any of {self._settings.years} years is {percent(least, 2)}"
        )
        if (shown := math.ceil(nearest * 1000) / 1000) < 1:
            words += f"; with the margin for sampling error, the nearest limit is {percent(shown)}"
        words += ". More scenarios would narrow the margin." if least <= self._limit else "."
        if math.isfinite(scale := min(each.scale for _, each in self._known)):
            money = Display(space.bills.start.design.currency).compact(scale * space.revenue)
            words += f" With every bill and cap in proportion, a revenue of about {money} meets it."
        return InputError(Note(words, "unmet", _EASE))
