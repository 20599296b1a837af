"""All that the kernel reads and writes, by name.

A `Row` has one number for each scenario of a block. A record's fields are all rows or all floats.
"""

from typing import Any, NamedTuple, TypeAlias

WIDTH = 128  # scenarios in a block
ROW_BYTES = 8 * WIDTH
MOST_REVALUED = 5  # duration × a year's move in rates

Row: TypeAlias = Any
Each: TypeAlias = Any  # one plan's float


class Terms(NamedTuple):
    """The assumptions that are the same for every plan. Each has the name of its key."""

    normal_cost_rate: float
    deficit_payment_rate: float
    funding_ceiling: float
    voluntary_rate: float
    voluntary_deficit_rate: float
    expense_rate: float
    derisking: float
    return_volatility: float
    transfer_by_funding: float
    transfer_members: float
    exit_threshold: float
    exit_by_funding: float
    distress_loss: float
    missed_contributions: float
    # The `response` keys, for a unit of the bills that the premium program gives.
    response_funding: float
    response_transfers: float
    response_exits: float
    own_migration: float  # the standard deviation of the step that the cycle does not explain


class Switches(NamedTuple):
    """The parts that have a loop of their own, and so cost nothing when they are off."""

    restates: bool
    adapts: bool
    responds: bool  # to the first design
    has_own_returns: bool
    migrates: bool
    averages: bool  # see averaged_credit.py
    counts: bool
    is_plain: bool  # nothing that needs more than the opening terms is on


class Plan(NamedTuple):
    """One plan at the start. Outside the kernel, each field is an array of all the plans."""

    assets: Each
    liabilities: Each  # at the termination rate, before any load
    participants: Each
    equity_share: Each
    duration: Each
    dispersion: Each
    benefit_rate: Each
    transfer_rate: Each  # if it were fully funded, as is the next
    exit_rate: Each
    # These are for each unit of liabilities.
    funding_basis: Each
    premium_basis: Each
    cover: Each  # what the fund would owe
    unsecured: Each  # that, less pledged assets
    guaranteed: Each  # the most that a guarantor would pay
    guarantor_stands: Each  # a chance
    ending_share: Each  # the chance that a failure hands it over, if it is far from funded
    ending_slope: Each  # the share of that chance for each unit that its funding falls short


class Move(NamedTuple):
    """A move in a rate. It scales a value by exp(dispersion × bend − duration × change)."""

    change: Row
    bend: Row


class Markets(NamedTuple):
    """One year of the economy."""

    bonds: Row  # gross return
    equity_excess: Row  # over that
    growth: Row  # of liabilities, by interest and longevity
    change: Row  # the `Move` in the termination rate
    bend: Row
    migration: Row  # the factor on every sponsor's odds at the year's end


class State(NamedTuple):
    """One plan as it moves. A rule's formula reads these rows too."""

    assets: Row
    liabilities: Row
    funding_basis: Row  # over `liabilities`, as is the next
    premium_basis: Row
    members: Row  # the share that transfers have left
    equity_share: Row
    own_return: Row  # a factor, with a mean of 1
    exit_rate: Row
    extra_contribution: Row  # in response to the design
    staying: Row  # its chance of not having left
    leaves_below: Row  # it is insured until `staying` falls below this uniform draw
    shortfall: Row  # what the fund would lose at this year's end, before recoveries
    ending: Row  # the chance that a failure then hands it over
    expected: Row  # each year's chance of a claim times its shortfall, summed


class Fate(NamedTuple):
    """One year of one sponsor."""

    credit: Row  # its odds of failing, over the opening ones. A rule's formula reads this too
    survival: Row  # its chance of not having failed before this year
    chance: Row  # that it fails in this year, as seen from the start


class SponsorDraws(NamedTuple):
    """One sponsor's uniform draws, which its plans share."""

    fails_below: Row  # it fails when its survival falls below this
    leaves_below: Row


class Grade(NamedTuple):
    """One grade that an unrated sponsor may have."""

    drawn_above: Each  # the shares of the stronger grades
    share: Each
    probability: Each
    credit: Each  # its odds over those of the mix's mean probability
    odds: Each  # in the first year


class OwnGrade(NamedTuple):
    """The grade that one unrated sponsor has in each scenario."""

    draw: Row
    probability: Row
    odds: Row  # over its opening `credit`
    hazard: Row  # this year's, with those odds in it


class Stream(NamedTuple):
    """What names one year's draws for one plan or sponsor."""

    key: Any
    scenario_keys: Any
    year: int


class Quotes(NamedTuple):
    """This year's bill, and what it would be."""

    bill: Row
    if_funded: Row
    if_paid: Row  # with the payment that the sponsor has in mind
    if_fewer: Row  # with a tenth fewer members


class Totals(NamedTuple):
    """One year's sums over all plans."""

    shortfall: Row  # of the drawn claims, as is the next
    taken_over: Row
    failures: Row
    expected: Row
    extra_contributions: Row
    # Of the plans that are still insured at the year's end.
    plans: Row
    participants: Row
    assets: Row
    liabilities: Row


class Block(NamedTuple):
    """Arrays, each described by its axes. The last axis of a row is the scenario."""

    plans: Any  # plan: Plan
    plan_keys: Any
    method: Any  # plan: which basis's moves its premium follows
    starts: Any  # sponsor, and one more: its first plan
    sponsor_keys: Any
    like_the_last: Any  # sponsor: whether its chances are those of the one before
    odds: Any  # sponsor, year; for an unrated one only a first-year floor, under a stress
    is_unrated: Any  # sponsor
    grades: Any  # grade: Grade. Their chances are the last in `chances`
    lifts: Any  # year: the rise in the logarithm of survivors' odds, for a unit of probability
    sector: Any  # sponsor
    node: Any  # sponsor: the first of the two in `chances` that it lies between
    blend: Any  # sponsor: the weights of those two
    programs: Any  # design: PROGRAM
    scenario_keys: Any
    weights: Any  # scenario
    markets: Any  # year: Markets
    moves: Any  # basis and year: Move. The funding basis is first
    hazards: Any  # sector and year: a row
    chances: Any  # node and year: a row
    totals: Any  # year: Totals
    premiums: Any  # design and year: a row
    expected_by_sector: Any  # sector: a row, as is the next
    drawn_by_sector: Any
    expected_by_plan: Any  # plan: the weighted sum and that of squares, as is the next
    drawn_by_plan: Any
    itemised: Any  # design and year: whether its bills are added up by plan
    billed_so_far: Any  # plan and design: the same two sums, of its bills and all before it
    fates: Any  # year, and one more: the Fate of the sponsor in hand
    stop: Any  # one flag
