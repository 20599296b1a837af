"""One sponsor through every year of a block: its credit, and the scenarios in which it fails.

None of this depends on its plans, so it is worked out once, before they are rolled forward.
"""

from typing import Any, NamedTuple

import numpy as np

from guarantee.simulation.kernel import parts
from guarantee.simulation.kernel.loops import each_scenario, find_below
from guarantee.simulation.kernel.records import (
    WIDTH,
    Block,
    Fate,
    Grade,
    Markets,
    OwnGrade,
    Row,
    SponsorDraws,
    Stream,
    Switches,
    Terms,
)
from guarantee.simulation.kernel.vectors import floats, new_rows, part, rows, start


class Failures(NamedTuple):
    """They are rare, so they are listed and settled one by one."""

    ever: Any  # the scenarios in which the sponsor fails at all
    scenarios: Any  # year: those in which it fails then
    count: Any  # year: how many those are
    insured: Any  # for each of this year's, whether the plan in hand had not yet left
    counted_for: Any  # scenario: the last sponsor whose failure it has counted


def no_failures(years: int) -> Failures:
    return Failures(
        np.empty(WIDTH, np.int64),
        np.empty((years, WIDTH), np.int64),
        np.empty(years, np.int64),
        np.empty(WIDTH, np.bool_),
        np.full(WIDTH, -1),
    )


@part
def fate(block: Block, year: int) -> Any:
    return rows(Fate, start(block.fates, year))


@part
def follow_credit(block: Block, terms: Terms, on: Switches, sponsor: int) -> None:
    """Fill `block.fates`, but for what the last sponsor has left there that still holds."""
    years, is_new = len(block.markets), not block.like_the_last[sponsor]
    is_unrated, own = block.is_unrated[sponsor], new_rows(OwnGrade)
    if is_unrated:
        _draw_grade(block, sponsor, own)
    elif is_new:
        each_scenario(parts.fill, fate(block, 0).credit, 1.0)
    for year in range(years if is_new or on.migrates else 0):
        now, then, odds = fate(block, year), fate(block, year + 1), block.odds[sponsor, year]
        hazard = start(block.hazards, block.sector[sponsor] * years + year)
        if is_unrated:
            if year:
                each_scenario(parts.later_hazard, own, hazard, block.lifts[year])
            else:
                each_scenario(parts.first_hazard, own, now, hazard, odds)
            odds, hazard = 1.0, own.hazard
        if on.migrates and year + 1 < years:
            markets = rows(Markets, start(block.markets, year))
            stream = Stream(block.sponsor_keys[sponsor], start(block.scenario_keys, 0), year)
            each_scenario(_survive_and_migrate, now, then, odds, hazard, terms, markets, stream)
        else:
            each_scenario(parts.survive, now, then, odds, hazard)
        if on.averages and is_unrated:
            if is_new:
                _average_grades(block, sponsor, year)
        elif not on.averages or (is_new and year == 0):
            each_scenario(parts.own_chance, now, then)
        elif is_new:
            row = block.node[sponsor] * years + year
            low, high = start(block.chances, row), start(block.chances, row + years)
            blend = block.blend[sponsor, 0], block.blend[sponsor, 1]
            each_scenario(parts.averaged_chance, now, fate(block, 1), low, high, blend)


@part
def _draw_grade(block: Block, sponsor: int, own: OwnGrade) -> None:
    each_scenario(parts.draw_grade, own, block.sponsor_keys[sponsor], start(block.scenario_keys, 0))
    for grade in range(len(block.grades)):
        terms = floats(Grade, start(block.grades, grade))
        each_scenario(parts.take_grade, own, fate(block, 0), terms)


@part
def _average_grades(block: Block, sponsor: int, year: int) -> None:
    """The chance of failing in this year over the whole mix, whichever grade was drawn."""
    years, count, now = len(block.markets), len(block.grades), fate(block, year)
    hazard = start(block.hazards, block.sector[sponsor] * years)
    each_scenario(parts.fill, now.chance, 0.0)
    for at in range(count):
        grade = floats(Grade, start(block.grades, at))
        later = start(block.chances, len(block.chances) - (count - at) * years + year)
        terms = grade.share, max(grade.odds, block.odds[sponsor, 0]), year == 0
        each_scenario(parts.add_grade, now, hazard, later, terms)


@part
def _survive_and_migrate(
    s: int,
    now: Fate,
    then: Fate,
    odds: float,
    hazard: Row,
    terms: Terms,
    markets: Markets,
    stream: Stream,
) -> None:
    """In one loop, the division costs no time."""
    parts.survive(s, now, then, odds, hazard)
    parts.migrate(s, now, then, terms, markets, stream)


@part
def find_failures(block: Block, drawn: SponsorDraws, failures: Failures) -> None:
    years = len(block.markets)
    for year in range(years):
        failures.count[year] = 0
    for each in range(find_below(fate(block, years).survival, drawn.fails_below, failures.ever)):
        s, lasted = failures.ever[each], 0
        for year in range(1, years):
            lasted += fate(block, year).survival[s] >= drawn.fails_below[s]
        failures.scenarios[lasted, failures.count[lasted]] = s
        failures.count[lasted] += 1
