"""The fund's balance sheet, and its levy policy."""

from typing import Any, NamedTuple

import numpy as np

from guarantee.risk.exposure import Floats
from guarantee.risk.sections import Assumptions, Fund
from guarantee.simulation.economy import Economy


class Accounts(NamedTuple):
    """Fields of `Paths`. The net position is `unfunded` plus `saved`.

    Apart, those two give it at any scale of premium without a new run.
    """

    unfunded: Floats
    owed: Floats
    returns: Floats
    premiums: Floats
    saved: Floats


def balance_sheet(
    assumptions: Assumptions,
    world: Economy,
    claims: Floats,
    taken_over: Floats,
    bills: Floats,
    matched: bool = False,
) -> Accounts:
    """`bills` are by design, at its opening rates.

    A `matched` fund holds bonds that move as its liabilities do, and the rest at the long rate.
    """
    fund = assumptions.fund
    bonds = world.bonds(fund.bond_duration, assumptions.rates.spread_kept)
    returns = 1 + world.rate if matched else bonds + fund.equity_share * (world.equity - bonds)
    matching = world.bonds(fund.duration, assumptions.claim.spread_share)
    revalued = matching * world.longevity
    unfunded, owing = np.empty((2, *claims.shape))
    found = Accounts(unfunded, owing, returns, bills.copy(), np.empty_like(bills))
    assets, owed, income = np.float64(fund.assets), np.float64(fund.liabilities), np.float64(0)
    last, premiums = bills[:, 0], found.premiums
    for year in range(len(claims)):
        if year and fund.recovery_years:
            gap = fund.target * owed - assets - income
            premiums[:, year] = _policy_levy(fund, bills[:, year], gap, last)
            last = np.where(premiums[:, year] > 0, premiums[:, year], last)
        assets = (assets - (fund.benefit_rate + fund.expense_rate) * owed) * returns[year]
        if matched:
            assets = assets + owed * (1 - fund.benefit_rate) * (matching[year] - returns[year])
        assets = assets + taken_over[year] - claims[year]
        owed = owed * (1 - fund.benefit_rate) * revalued[year] + taken_over[year]
        income = (income + premiums[:, year]) * returns[year]
        found.unfunded[year], found.owed[year], found.saved[:, year] = assets - owed, owed, income
    return found


def _policy_levy(fund: Fund, bills: Floats, gap: Any, last: Floats) -> Floats:
    """Every bill is scaled alike. The limit on a rise is on the `last` levy that was not zero."""
    wanted = bills + gap / fund.recovery_years
    limit = np.where(last > 0, (1 + fund.rise_limit) * last, np.inf)
    return np.where((gap > 0) & (bills > 0), np.minimum(wanted, limit), 0.0)
