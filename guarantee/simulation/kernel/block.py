"""Every plan through every year of one block of scenarios: the order in which the parts run.

Each scenario's sums are always added in the same order, so no split of the work changes a bit.
"""

from typing import Any, NamedTuple

import numpy as np

from guarantee.simulation.code_cache import cached
from guarantee.simulation.kernel import parts
from guarantee.simulation.kernel.loops import each_scenario, scenarios, weighted_sums
from guarantee.simulation.kernel.records import (
    Block,
    Fate,
    Markets,
    Move,
    Plan,
    Quotes,
    Row,
    SponsorDraws,
    State,
    Stream,
    Switches,
    Terms,
    Totals,
)
from guarantee.simulation.kernel.sponsor import Failures, fate, find_failures, follow_credit
from guarantee.simulation.kernel.vectors import call, floats, kernel, new_rows, part, rows, start

# A premium program's addresses, with the bytes from one plan's inputs or year's rates to the next.
PROGRAM = np.dtype([(name, "u8") for name in ("code", "inputs", "plan_step", "given", "year_step")])


class InHand(NamedTuple):
    """The plan that is being rolled forward."""

    at: int
    plan: Plan
    state: State
    sponsor: int
    failures: Failures


@cached
@kernel
def run_block(block: Block, terms: Terms, on: Switches, failures: Failures) -> None:
    state, drawn = new_rows(State), new_rows(SponsorDraws)
    keys, weights = start(block.scenario_keys, 0), start(block.weights, 0)
    for sponsor in range(len(block.odds)):
        if block.stop[0]:
            return
        each_scenario(parts.draw_for_sponsor, drawn, block.sponsor_keys[sponsor], keys)
        follow_credit(block, terms, on, sponsor)
        find_failures(block, drawn, failures)
        for at in range(block.starts[sponsor], block.starts[sponsor + 1]):
            plan = floats(Plan, start(block.plans, at))
            each_scenario(parts.open_plan, state, plan, drawn)
            if on.counts or not on.is_plain:
                each_scenario(parts.open_habits, state, plan)
            # With a constant for `plain`, the compiler drops what that case does not need.
            if on.is_plain:
                _roll(block, terms, on, InHand(at, plan, state, sponsor, failures), True)
            else:
                _roll(block, terms, on, InHand(at, plan, state, sponsor, failures), False)
            by_sector = start(block.expected_by_sector, block.sector[sponsor])
            each_scenario(_add, by_sector, state.expected)
            weighted_sums(start(block.expected_by_plan, at), state.expected, weights)
            for row in range(len(block.itemised)):
                if block.itemised[row]:
                    place = at * len(block.programs) + row // len(block.markets)
                    weighted_sums(
                        start(block.billed_so_far, place), start(block.premiums, row), weights
                    )


@part
def _roll(block: Block, terms: Terms, on: Switches, in_hand: InHand, plain: bool) -> None:
    (at, plan, state, _, failures), years = in_hand, len(block.markets)
    for year in range(years):
        markets = rows(Markets, start(block.markets, year))
        totals = rows(Totals, start(block.totals, year))
        now = fate(block, year)
        if year and on.restates and not plain:
            funding = rows(Move, start(block.moves, year))
            premium = rows(Move, start(block.moves, block.method[at] * years + year))
            each_scenario(parts.restate, state, plan, funding, premium)
        for design in range(len(block.programs) if year else 0):  # the first bills are exact
            out = start(block.premiums, design * years + year)
            _add_bill(block.programs[design], at, year, state, now, out)
        if not plain:
            _behave(block, terms, on, in_hand, totals, year)
        for each in range(failures.count[year]):
            failures.insured[each] = parts.fail(failures.scenarios[year, each], state)
        each_scenario(_live, state, plan, terms, markets, totals, now, plain)
        _claim(block, terms, in_hand, totals, year, plain)
        if on.counts:
            each_scenario(parts.count, state, plan, totals)


@part
def _behave(
    block: Block, terms: Terms, on: Switches, in_hand: InHand, totals: Totals, year: int
) -> None:
    at, plan, state, _, _ = in_hand
    quotes = new_rows(Quotes)
    if on.responds:
        _quote(block.programs[0], terms, in_hand, year, fate(block, year), quotes)
    if on.adapts:
        each_scenario(parts.adapt, state, plan, terms)
    if on.responds:
        each_scenario(parts.respond, state, plan, terms, quotes, totals)
    if on.has_own_returns:
        stream = Stream(block.plan_keys[at], start(block.scenario_keys, 0), year)
        each_scenario(parts.draw_own_return, state, terms, stream)


@part
def _live(
    s: int,
    state: State,
    plan: Plan,
    terms: Terms,
    markets: Markets,
    totals: Totals,
    now: Fate,
    plain: bool,
) -> None:
    """The parts that are always on, in one loop, which is faster than a loop for each."""
    paid_in = parts.contribution(s, state, terms, plain)
    parts.pay(s, state, plan, terms, paid_in, plain)
    paid_in *= parts.earn(s, state, plan, markets, plain)
    parts.revalue(s, state, plan, terms, markets, plain)
    short = parts.shortfall(s, state, plan, terms, paid_in, plain)
    if not plain:  # otherwise it is cheaper to work it out again for the few that fail
        state.shortfall[s] = short
    parts.expect(s, state, totals, now, short if plain else short * state.ending[s])
    parts.leave(s, state, plan, terms, plain)


@part
def _claim(
    block: Block, terms: Terms, in_hand: InHand, totals: Totals, year: int, plain: bool
) -> None:
    """This year's drawn failures. It multiplies by each test, as a branch would be mispredicted."""
    at, plan, state, sponsor, failures = in_hand
    for each in range(failures.count[year]):
        s, insured = failures.scenarios[year, each], failures.insured[each]
        last = failures.counted_for[s]
        totals.failures[s] += insured & (last != sponsor)
        failures.counted_for[s] += insured * (sponsor - last)
        key = block.sponsor_keys[sponsor] ^ block.scenario_keys[s]
        ends = plain or parts.ends_the_plan(state.ending[s], key)
        short = parts.shortfall(s, state, plan, terms, 0.0, True) if plain else state.shortfall[s]
        claims = insured & ends & (short > 0.0)
        short *= claims
        totals.shortfall[s] += short
        totals.taken_over[s] += claims * plan.cover * state.liabilities[s]
        block.drawn_by_sector[block.sector[sponsor], s] += short
        block.drawn_by_plan[at, 0] += block.weights[s] * short
        block.drawn_by_plan[at, 1] += block.weights[s] * short * short


@part
def _add(s: int, total: Row, more: Row) -> None:
    total[s] += more[s]


@part
def _quote(
    program: Any, terms: Terms, in_hand: InHand, year: int, now: Fate, quotes: Quotes
) -> None:
    (at, plan, state, _, _), trial = in_hand, new_rows(State)
    for s in scenarios():
        quotes.bill[s] = quotes.if_funded[s] = quotes.if_paid[s] = quotes.if_fewer[s] = 0.0
        parts.pro_forma(s, trial, state, state.assets[s], 1.0)
    _add_bill(program, at, year, trial, now, quotes.bill)
    for s in scenarios():
        parts.pro_forma(s, trial, state, parts.full_funding(s, state, plan), 1.0)
    _add_bill(program, at, year, trial, now, quotes.if_funded)
    for s in scenarios():
        paid = parts.payment(s, state, plan, terms, quotes)
        parts.pro_forma(s, trial, state, state.assets[s] + paid, 1.0)
    _add_bill(program, at, year, trial, now, quotes.if_paid)
    for s in scenarios():
        parts.pro_forma(s, trial, state, state.assets[s], parts.FEWER)
    _add_bill(program, at, year, trial, now, quotes.if_fewer)


@part
def _add_bill(program: Any, at: int, year: int, state: State, now: Fate, out: Row) -> None:
    inputs = program.inputs + np.uint64(at) * program.plan_step
    given = program.given + np.uint64(year) * program.year_step
    call(program.code, inputs, given, state[0], now.credit, out)
