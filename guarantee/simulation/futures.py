"""Set up the claim model for some designs, and run it. Every design meets the same futures."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest

import numpy as np
from numpy.typing import NDArray

from guarantee.core.errors import InputError
from guarantee.core.notes import Note, prefixed, warning
from guarantee.levy.assessment import Assessment
from guarantee.levy.bases import basis_of
from guarantee.levy.design import Design
from guarantee.plans.fields import PLAN_FIELDS
from guarantee.risk.exposure import Exposure, Floats
from guarantee.simulation.book import book_of, grades_of, yearly_odds
from guarantee.simulation.draws import scenario_keys
from guarantee.simulation.economy import Economy, Imposed
from guarantee.simulation.economy import economy as draw_economy
from guarantee.simulation.economy_file import read_economy
from guarantee.simulation.estimates import Estimate, mean, quantiles
from guarantee.simulation.model import Model, Outcome, Paths
from guarantee.simulation.premium_program import Part, premium_program, unfollowed_notes
from guarantee.simulation.runner import Machines, Progress, check_memory, run
from guarantee.simulation.stresses import Stresses, stress_label, stressed
from guarantee.tables.cells.values import parse_whole
from guarantee.tables.source import Source

SIMULATION_FIELDS = (
    *(PLAN_FIELDS[name] for name in ("sector", "participants")),
    replace(PLAN_FIELDS["sponsor_name"], lenient=True),
    replace(PLAN_FIELDS["asset_volatility"], lenient=True),  # only the bridge's first step reads it
)
MOST_YEARS = 100


@dataclass(frozen=True)
class Settings:
    scenarios: int = 10_000
    years: int = 10
    seed: int = 0
    stress: str | None = None
    economy: Source | None = None
    machines: Machines = field(default_factory=Machines)
    progress: Progress | None = None

    @property
    def notes(self) -> list[str]:
        if self.scenarios >= 1000:
            return []
        said = "With under 1,000 scenarios, the 99% figures rest on fewer than ten of them."
        return [warning(said, "few_scenarios")]

    def check(self, designs: int = 1) -> None:
        if self.scenarios < 1:
            raise InputError("--scenarios must be at least 1.")
        if not 1 <= self.years <= MOST_YEARS:
            raise InputError(f"--years must be from 1 to {MOST_YEARS}.")
        if self.machines.workers is not None and self.machines.workers < 1:
            raise InputError("--workers must be at least 1.")
        check_memory(self.scenarios, self.years, designs)


def settings_of(
    scenarios: object,
    years: object,
    seed: object,
    stress: Stresses,
    economy: Source | None,
    workers: object,
    scheduler: str | None,
    progress: Progress | None,
) -> Settings:
    """From numbers as users give them, such as 1e4 or "10,000"."""
    return Settings(
        parse_whole(scenarios, "--scenarios"),
        parse_whole(years, "--years"),
        parse_whole(seed, "--seed"),
        stress_label(stress),
        economy,
        Machines(None if workers is None else parse_whole(workers, "--workers"), scheduler),
        progress,
    )


def build_model(
    exposure: Exposure,
    assessments: Sequence[Assessment],
    settings: Settings,
    later: Sequence[Design] = (),
    *,
    in_real_terms: Sequence[Assessment] = (),
    responds: bool = False,
    parts: Sequence[Part] = (),
) -> tuple[Model, list[str]]:
    """`assessments` are the exposure's own, or the same at other rates. Each may have a part."""
    from guarantee.simulation import compiled_premiums

    book, years, assumptions = book_of(exposure), settings.years, exposure.assumptions
    programs = [
        premium_program(
            each,
            basis_of(each.design) if exposure.bases else "termination",
            exposure,
            book.order,
            years,
            later,
            in_real_terms=any(each is other for other in in_real_terms),
            responds=responds,
            part=part,
        )
        for each, part in zip_longest(assessments, parts)
    ]
    imposed, notes = Imposed(), list(book.notes)
    for each in () if later or parts else assessments:
        name = f"{each.design.name}: " if len(assessments) > 1 else ""
        notes += [prefixed(name, note) for note in unfollowed_notes(each, years)]
    if settings.economy is not None:
        imposed, assumptions, remarks = read_economy(settings.economy, years, assumptions)
        notes += remarks
    credit = assumptions.credit
    odds, grades = yearly_odds(book.probability, credit, years), grades_of(exposure.unrated, credit)
    odds[book.is_unrated] = 0
    nodes = np.r_[book.nodes.probability, np.minimum(grades.probability, 1 - 1e-4)]
    node_odds = yearly_odds(nodes, credit, years) if credit.migration_volatility else None
    model = Model(
        book,
        odds,
        node_odds,
        grades,
        programs,
        assumptions,
        exposure.bases,
        imposed,
        years,
        settings.seed,
        responds,
    )
    level = assumptions.basis["rates.mean"]
    if not assumptions.rates.drift and level.status == "given" and level.source != "still.toml":
        notes.append(warning("rates.mean has no effect while rates.drift is 0. Set that to 1."))
    if settings.stress:
        model, words = stressed(model, settings.stress)
        notes.append(Note(f"Under stress: {words}", "stress"))
    notes += filter(None, dict.fromkeys(compiled_premiums.load(each).warning for each in programs))
    return model, notes


def run_model(model: Model, settings: Settings) -> Outcome:
    count = settings.scenarios
    with np.errstate(all="ignore"):
        outcome = run(model, np.arange(count), np.ones(count), settings.machines, settings.progress)
    if not np.isfinite(outcome.paths.unfunded).all():
        raise InputError("These assumptions make the amounts grow beyond any number. Check them.")
    for program, premiums in zip(model.programs, outcome.paths.premiums, strict=True):
        if not np.isfinite(premiums).all():
            raise InputError(
                f"The {program.rule} formula has no answer for some simulated plans. Look for a "
                "division by assets or liabilities of zero, or a parameter that has no value."
            )
    return outcome


def world_of(model: Model, count: int) -> Economy:
    """The markets of a run again, which cost little to draw and much to keep."""
    scenarios = np.arange(count)
    keys = scenario_keys(model.seed, scenarios)
    return draw_economy(
        model.assumptions, model.years, scenarios, keys, model.imposed, model.riskless
    )


def without_premiums(model: Model) -> Model:
    return replace(model, programs=[], counted=0)


def net_position(paths: Paths, design: int) -> Floats:
    position: Floats = paths.unfunded + paths.saved[design]
    return position


def in_deficit(paths: Paths, position: Floats) -> NDArray[np.bool_]:
    """Below zero by more than the rounding of the sums that it came from."""
    return position < -1e-12 * np.abs(paths.unfunded)


def solvent_scale(model: Model, paths: Paths, design: int, confidence: float) -> Estimate:
    """The least multiple of every bill at which no year ends in deficit, with this probability."""
    if model.assumptions.fund.recovery_years:  # the policy would undo any multiple
        return Estimate(np.nan, np.nan)
    saved, gap = paths.saved[design], np.maximum(-paths.unfunded, 0)
    needed = np.divide(gap, saved, out=np.where(gap > 0, np.inf, 0.0), where=saved > 0)
    return quantiles(needed.max(axis=0), [confidence])[0]


def present_cost(paths: Paths) -> Estimate:
    return mean((paths.expected_claims * paths.discount).sum(axis=0))
