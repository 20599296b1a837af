"""The model. Each function is one part of it, for one plan in the scenario `s`.

A part has no loop and never leaves early, so that many scenarios run in one instruction.
"""

from typing import Any

import numpy as np

from guarantee.simulation import draws
from guarantee.simulation.kernel.records import (
    Fate,
    Grade,
    Markets,
    Move,
    OwnGrade,
    Plan,
    Quotes,
    Row,
    SponsorDraws,
    State,
    Stream,
    Terms,
    Totals,
)
from guarantee.simulation.kernel.vectors import part

_mix, _bell = part(draws.mix), part(draws.bell)
_EXIT_BITS = np.uint64(24)
_EXIT_MASK = np.uint64(2**24 - 1)
FEWER, _MOST_SETTLED = 0.9, 0.25
_GONE = 2.0  # as `leaves_below`, above any chance
_ENDING, _GRADE = np.uint64(0xE7D1), np.uint64(0x67AD)
# A payment that saves less, for each unit, than this share of what full funding would is not made.
_WORTH_PAYING = 0.5


@part
def _excess(amount: float, threshold: float) -> float:
    gap = amount - threshold
    return gap if gap > 0.0 else 0.0


@part
def _at_most(amount: float, high: float) -> float:
    return amount if amount < high else high


@part
def _within(low: float, amount: float, high: float) -> float:
    return _at_most(amount if amount > low else low, high)  # so that 0 / 0 gives `low`


@part
def _exp(x: float, slope: float = 1.0, scale: float = 1.0) -> float:
    """scale × exp(slope × x), to the fourth order: always positive, and several times as fast.

    A slope and a scale that are the same in every scenario cost nothing.
    """
    first = scale * slope
    second = first * slope * (1 / 2)
    third = second * slope * (1 / 3)
    return scale + x * (first + x * (second + x * (third + x * (third * slope * (1 / 4)))))


@part
def _wide_exp(x: float) -> float:
    """exp(x) to within 1% as far as MOST_REVALUED, where the series alone would be far out."""
    return _exp(x, 1 / 8) ** 8


@part
def _funding_level(assets: float, liabilities: float) -> float:
    """As sponsors' behaviour was fitted on it."""
    return _within(0.5, assets / liabilities, 1.5)


@part
def _revalued(s: int, plan: Plan, opening: float, move: Move | Markets) -> float:
    return opening * _wide_exp(plan.dispersion * move.bend[s] - plan.duration * move.change[s])


@part
def _own_draw(s: int, stream: Stream) -> Any:
    tick = np.uint64(stream.year + 1) * draws.GOLDEN
    return _bell(_mix((stream.key ^ stream.scenario_keys[s]) + tick))


@part
def _is_insured(s: int, state: State) -> bool:
    return bool(state.staying[s] >= state.leaves_below[s])


@part
def draw_for_sponsor(s: int, drawn: SponsorDraws, key: Any, scenario_keys: Any) -> None:
    bits = _mix(key ^ scenario_keys[s])
    drawn.fails_below[s] = (np.int64(bits >> _EXIT_BITS) + 0.5) * 2.0**-40
    drawn.leaves_below[s] = (np.int64(bits & _EXIT_MASK) + 0.5) * 2.0**-24


@part
def _uniform(key: Any) -> float:
    return float(np.int64(_mix(key) >> _EXIT_BITS) * 2.0**-40)


@part
def draw_grade(s: int, own: OwnGrade, key: Any, scenario_keys: Any) -> None:
    own.draw[s] = _uniform(key ^ scenario_keys[s] ^ _GRADE)


@part
def take_grade(s: int, own: OwnGrade, first: Fate, grade: Grade) -> None:
    """Run for each grade in order, it leaves the one that was drawn."""
    takes = own.draw[s] >= grade.drawn_above
    own.probability[s] = grade.probability if takes else own.probability[s]
    own.odds[s] = grade.odds / grade.credit if takes else own.odds[s]
    first.credit[s] = grade.credit if takes else first.credit[s]


@part
def first_hazard(s: int, own: OwnGrade, first: Fate, hazard: Row, floor: float) -> None:
    own.hazard[s] = hazard[s] * max(own.odds[s], floor / first.credit[s])


@part
def later_hazard(s: int, own: OwnGrade, hazard: Row, lift: float) -> None:
    own.hazard[s] = hazard[s] * own.odds[s] * _exp(own.probability[s], lift)


@part
def add_grade(s: int, now: Fate, hazard: Row, later: Row, terms: Any) -> None:
    """`hazard` is the first year's, and `later` as for `averaged_chance`."""
    share, odds, is_first = terms
    lasts = 1.0 / (1.0 + odds * hazard[s])
    now.chance[s] += share * (1.0 - lasts if is_first else lasts * later[s])


@part
def fill(s: int, row: Row, value: float) -> None:
    row[s] = value


@part
def survive(s: int, now: Fate, then: Fate, odds: float, hazard: Row) -> None:
    then.survival[s] = now.survival[s] / (1.0 + odds * hazard[s] * now.credit[s])


@part
def migrate(s: int, now: Fate, then: Fate, terms: Terms, markets: Markets, stream: Stream) -> None:
    own = _exp(_own_draw(s, stream), terms.own_migration / 16) ** 16  # a step can be wide
    then.credit[s] = now.credit[s] * markets.migration[s] * own


@part
def own_chance(s: int, now: Fate, then: Fate) -> None:
    now.chance[s] = now.survival[s] - then.survival[s]


@part
def averaged_chance(s: int, now: Fate, second: Fate, low: Row, high: Row, blend: Any) -> None:
    """`low` and `high` are the chances of failing in this year for one that survives the first."""
    now.chance[s] = second.survival[s] * (blend[0] * low[s] + blend[1] * high[s])


@part
def open_plan(s: int, state: State, plan: Plan, drawn: SponsorDraws) -> None:
    state.assets[s], state.liabilities[s] = plan.assets, plan.liabilities
    state.staying[s], state.leaves_below[s], state.expected[s] = 1.0, drawn.leaves_below[s], 0.0


@part
def open_habits(s: int, state: State, plan: Plan) -> None:
    state.funding_basis[s], state.premium_basis[s] = plan.funding_basis, plan.premium_basis
    state.equity_share[s], state.exit_rate[s] = plan.equity_share, plan.exit_rate
    state.extra_contribution[s] = 0.0
    state.members[s] = state.own_return[s] = 1.0


@part
def restate(s: int, state: State, plan: Plan, funding: Move, premium: Move) -> None:
    """Each move is that of the basis's rate against the termination rate, since the start."""
    state.funding_basis[s] = _revalued(s, plan, plan.funding_basis, funding)
    state.premium_basis[s] = _revalued(s, plan, plan.premium_basis, premium)


@part
def adapt(s: int, state: State, plan: Plan, terms: Terms) -> None:
    """What a sponsor decides by its plan's funding: the mix, annuity purchases, and leaving."""
    level = _funding_level(state.assets[s], state.liabilities[s])
    at_nothing = plan.equity_share + terms.derisking * _funding_level(plan.assets, plan.liabilities)
    state.equity_share[s] = _within(0.0, at_nothing - terms.derisking * level, 1.0)
    state.exit_rate[s] = _at_most(_exp(level - 1.0, terms.exit_by_funding, plan.exit_rate), 1.0)
    transfer = _exp(level - 1.0, terms.transfer_by_funding, plan.transfer_rate)
    settle(s, state, _at_most(transfer, 1.0), terms.transfer_members)


@part
def settle(s: int, state: State, share: float, members: float) -> None:
    """An insurer takes a share of the liabilities, and `members` times that share of the heads."""
    price = share * state.liabilities[s]
    state.assets[s] = _excess(state.assets[s], price)
    state.liabilities[s] -= price
    state.members[s] *= _excess(1.0, members * share)


@part
def pro_forma(s: int, trial: State, state: State, assets: float, members: float) -> None:
    """The plan as a rule would see it, with other assets and this share of its members."""
    trial.assets[s], trial.members[s] = assets, members * state.members[s]
    trial.liabilities[s], trial.equity_share[s] = state.liabilities[s], state.equity_share[s]
    trial.funding_basis[s], trial.premium_basis[s] = state.funding_basis[s], state.premium_basis[s]
    trial.staying[s] = trial.leaves_below[s] = 1.0


@part
def full_funding(s: int, state: State, plan: Plan) -> float:
    """The assets that leave no deficit on any basis."""
    highest = max(plan.cover, state.funding_basis[s], state.premium_basis[s])
    return max(state.assets[s], highest * state.liabilities[s])


@part
def payment(s: int, state: State, plan: Plan, terms: Terms, quotes: Quotes) -> float:
    """What a sponsor would pay in, by the levy that full funding would save."""
    wanted = terms.response_funding * (quotes.bill[s] - quotes.if_funded[s])
    return _within(0.0, wanted, full_funding(s, state, plan) - state.assets[s])


@part
def respond(s: int, state: State, plan: Plan, terms: Terms, quotes: Quotes, totals: Totals) -> None:
    """A sponsor pays in, sheds members and leaves, each by the levy that it would save."""
    bill, owed = quotes.bill[s], state.liabilities[s]
    extra = payment(s, state, plan, terms, quotes)
    gap = full_funding(s, state, plan) - state.assets[s]
    saved, at_most = bill - quotes.if_paid[s], bill - quotes.if_funded[s]
    extra = extra if saved * gap >= _WORTH_PAYING * at_most * extra else 0.0
    state.extra_contribution[s] = extra
    totals.extra_contributions[s] += extra if _is_insured(s, state) else 0.0
    leaving = _within(0.0, terms.response_exits * bill / owed, 1.0)
    state.exit_rate[s] = _within(0.0, state.exit_rate[s] + leaving, 1.0)
    on_members = (bill - quotes.if_fewer[s]) / (1.0 - FEWER)
    settled = _within(0.0, terms.response_transfers * on_members / owed, _MOST_SETTLED)
    settle(s, state, settled, max(terms.transfer_members, 1.0))


@part
def draw_own_return(s: int, state: State, terms: Terms, stream: Stream) -> None:
    spread = terms.return_volatility
    state.own_return[s] = _exp(_own_draw(s, stream) - spread / 2, spread)


@part
def contribution(s: int, state: State, terms: Terms, plain: bool) -> float:
    """The law's minimum, on the funding basis, and then what sponsors choose to add."""
    assets, target = state.assets[s], _funding_target(s, state, plain)
    chosen = 0.0 if plain else terms.voluntary_rate
    rate = terms.normal_cost_rate + chosen if assets <= terms.funding_ceiling * target else chosen
    paid = rate * target + terms.deficit_payment_rate * _excess(target, assets)
    if plain:
        return paid
    paid += terms.voluntary_deficit_rate * _excess(state.liabilities[s], assets)
    return paid + state.extra_contribution[s]


@part
def _funding_target(s: int, state: State, plain: bool) -> float:
    return state.liabilities[s] * (1.0 if plain else state.funding_basis[s])


@part
def pay(s: int, state: State, plan: Plan, terms: Terms, paid_in: float, plain: bool) -> None:
    """Benefits and expenses are paid."""
    benefits = plan.benefit_rate * _funding_target(s, state, plain)
    kept = 1.0 if plain else 1.0 - terms.expense_rate
    state.assets[s] = _excess(state.assets[s] * kept - benefits + paid_in, 0.0)


@part
def earn(s: int, state: State, plan: Plan, markets: Markets, plain: bool) -> float:
    """Returns the year's gross return."""
    share = plan.equity_share if plain else state.equity_share[s]
    gross = markets.bonds[s] + share * markets.equity_excess[s]
    gross *= 1.0 if plain else state.own_return[s]
    state.assets[s] *= gross
    return gross


@part
def revalue(s: int, state: State, plan: Plan, terms: Terms, markets: Markets, plain: bool) -> None:
    """Liabilities rise by benefits earned, fall by those paid, and move with the markets."""
    paid_off = plan.benefit_rate * (1.0 if plain else state.funding_basis[s])
    kept = _excess(1.0 + terms.normal_cost_rate, paid_off)
    if plain:
        moved = _exp(markets.change[s], -plan.duration / 8, kept**0.125) ** 8
    else:
        moved = kept * _revalued(s, plan, 1.0, markets)
    state.liabilities[s] = state.liabilities[s] * markets.growth[s] * moved


@part
def shortfall(s: int, state: State, plan: Plan, terms: Terms, paid: float, plain: bool) -> float:
    """What the fund would lose by taking over now. `paid` is the year's contribution, grown.

    It also sets the chance that the fund would take over, which in the plain case is 1.
    """
    if plain:
        return _excess(plan.cover * state.liabilities[s], state.assets[s])
    owed = plan.unsecured * state.liabilities[s]
    assets = _excess(state.assets[s], terms.missed_contributions * paid)
    short = owed - (1.0 - terms.distress_loss) * assets if owed > assets else 0.0
    unfunded = (owed - assets) / (plan.cover * state.liabilities[s])
    state.ending[s] = plan.ending_share * _within(0.0, plan.ending_slope * unfunded, 1.0)
    limit = plan.guaranteed * state.liabilities[s]
    return short - plan.guarantor_stands * _at_most(short, limit)


@part
def expect(s: int, state: State, totals: Totals, fate: Fate, short: float) -> None:
    expected = state.staying[s] * fate.chance[s] * short
    state.expected[s] += expected
    totals.expected[s] += expected


@part
def leave(s: int, state: State, plan: Plan, terms: Terms, plain: bool) -> None:
    able = state.assets[s] >= (terms.exit_threshold * plan.cover) * state.liabilities[s]
    rate = plan.exit_rate if plain else state.exit_rate[s]
    state.staying[s] *= 1.0 - rate if able else 1.0


@part
def fail(s: int, state: State) -> bool:
    """Ends the plan's cover, and returns whether it still had any."""
    was_insured = _is_insured(s, state)
    state.leaves_below[s] = _GONE
    return was_insured


@part
def count(s: int, state: State, plan: Plan, totals: Totals) -> None:
    insured = 1.0 if _is_insured(s, state) else 0.0
    totals.plans[s] += insured
    totals.participants[s] += insured * plan.participants * state.members[s]
    totals.assets[s] += insured * state.assets[s]
    totals.liabilities[s] += insured * state.liabilities[s]


@part
def ends_the_plan(chance: float, key: Any) -> bool:
    """Whether a sponsor's insolvency hands over this plan. Its plans share one draw."""
    return _uniform(key ^ _ENDING) < chance
