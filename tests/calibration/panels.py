"""A synthetic panel of filings, drawn from known behaviour."""

import numpy as np
import pandas as pd

KNOWN = {
    "normal_cost_rate": 0.04,
    "equity_beta": 0.6,
    "bond_duration": 8,
    "voluntary_rate": 0.01,
    "voluntary_deficit_rate": 0.08,
    "benefit_rate": 0.07,
    "outgo_persistence": 0.6,
    "expense_rate": 0.005,
    "derisking": 0.3,
    "return_volatility": 0.03,
    "transfer_rate": 0.02,
    "transfer_by_size": 0.2,
    "transfer_by_funding": 1.2,
    "participant_growth": -0.03,
    "transfer_members": 1.4,
    "exit_rate": 0.06,
    "exit_by_size": -0.3,
    "exit_by_funding": 1.5,
}
# With a cover of 1, a plan may leave from 80% funding.
GIVEN = {
    "rates.initial": 0.04,
    "rates.spread": 0,
    "rates.spread_kept": 0.5,
    "equity.volatility": 0.2,
    "plan.funding_ceiling": 1.1,
    "plan.deficit_payment_rate": 0.1,
    "plan.exit_threshold": 0.8,
    "claim.guaranteed_share": 1,
    "claim.termination_load": 1,
}
HISTORY = pd.DataFrame(
    {
        "year": range(2000, 2006),
        "equity_return": [None, 0.3, -0.15, 0.25, -0.05, 0.2],
        "long_rate": [0.04, 0.035, 0.045, 0.04, 0.03, 0.04],
        "corporate_rate": [0.05, 0.05, 0.065, 0.05, 0.04, 0.055],
    }
)


def markets(year):
    """The gross returns of bonds, and of equities with a beta of 0.6 and no luck of their own."""
    before, now = (HISTORY.set_index("year").loc[each] for each in (year - 1, year))
    opening, closing = ((each.long_rate + each.corporate_rate) / 2 for each in (before, now))
    held = (1 + now.equity_return) ** 0.6 * (1 + before.long_rate) ** 0.4
    return (1 + opening) * np.exp(8 * (opening - closing)), held * np.exp(0.6 * 0.4 * 0.2**2 / 2)


def panel(count=3000, years=range(2001, 2006), seed=0, luck=0):
    """By year. Some plans merge, and some miss a filing; neither is an exit.

    `luck` is a return on all plans' equities beside the index's, whose sign turns every two years.
    """
    draw = np.random.default_rng(seed)
    members = draw.lognormal(7, 1, count)
    owed = members * 80_000
    assets = owed * draw.uniform(0.6, 1.4, count)
    own, mix = draw.uniform(0.03, 0.11, count), draw.uniform(0.3, 0.7, count)
    first_level, lives, found = assets / owed, np.ones(count, bool), {}
    for year in years:
        level, size = (assets / owed).clip(0.5, 1.5), members / 1000
        deficit = (owed - assets).clip(0)
        paid_in = 0.04 * owed * (assets <= 1.1 * owed) + 0.1 * deficit
        paid_in += (0.01 * owed + 0.08 * deficit) * draw.exponential(size=count)
        later = (0.07 + 0.6 * (own - 0.07)) * draw.uniform(0.8, 1.2, count)
        outgo = owed * (own if year == years[0] else later)
        expected = 0.02 * size**0.2 * np.exp(1.2 * (level - 1))
        settled = 0.2 * (draw.random(count) < expected / 0.2)
        expenses = assets * draw.uniform(0, 0.01, count)
        equity = mix - 0.3 * (level - first_level)
        equity = (equity + draw.normal(0, 0.02, count) * (year > years[0])).clip(0, 1)
        bonds, held = markets(year)
        held += luck * (-1) ** (year // 2)
        earned = bonds - 1 + equity * (held - bonds) + draw.normal(0, 0.03, count)
        flows = paid_in - outgo - settled * owed - expenses
        closing = (assets + flows + earned * (assets + flows / 2)).clip(1)
        chance = 0.06 * size**-0.3 * np.exp(1.5 * (level - 1)) * (assets >= 0.8 * owed)
        leaves = draw.random(count) < chance
        merges = ~leaves & (draw.random(count) < 0.04)
        is_late = ~leaves & ~merges & (draw.random(count) < 0.01) & (year > years[0])
        found[year] = (
            pd.DataFrame(
                {
                    "plan_id": [f"P{number}" for number in range(count)],
                    "participants": members,
                    "assets": assets,
                    "liabilities": owed,
                    "contributions": paid_in,
                    "benefits_paid": np.where(leaves, assets, outgo + settled * owed),
                    "annuity_purchases": np.where(leaves, assets / 2, settled * owed),
                    "expenses": expenses,
                    "transfers_out": merges * closing,
                    "closing_assets": closing * ~(leaves | merges),
                }
            )
            .round()
            .assign(equity_share=equity.round(4))[lives & ~is_late]
        )
        lives &= ~(leaves | merges)
        owed = (owed * (1 - settled) * 1.04 - outgo) * draw.normal(1.04, 0.05, count)
        members = members * (1 - 1.4 * settled) * draw.normal(0.97, 0.02, count)
        assets = closing
    return found
