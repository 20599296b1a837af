"""The fund's own side of a run: the surplus it needs, what moves it, and how else to invest it."""

from dataclasses import replace
from typing import Any

import numpy as np

from guarantee.core.display import short_percent
from guarantee.risk.assumptions import with_values
from guarantee.risk.exposure import Floats
from guarantee.risk.sections import Fund
from guarantee.simulation.economy import Economy
from guarantee.simulation.estimates import Estimate, mean, named, quantiles
from guarantee.simulation.fund import balance_sheet
from guarantee.simulation.futures import in_deficit, net_position
from guarantee.simulation.model import Model, Paths

INSURERS_LEVEL = 0.995
MATCHED = "Liabilities matched"
_EQUITY_SHARES = (0, 0.15, 0.3, 0.5)


def required_surplus(fund: Fund, paths: Paths, level: float) -> Estimate:
    """The least opening surplus, in all, with which no year ends in deficit with this probability.

    More assets earn the fund's own return, so each scenario's need follows without a new run.
    """
    if fund.recovery_years:  # the levy would answer the surplus
        return Estimate(np.nan, np.nan)
    short = -net_position(paths, 0) / np.cumprod(paths.returns, axis=0)
    needed = fund.assets - fund.liabilities + short.max(axis=0)
    # The margin keeps the scenario that sets the figure from failing by a rounding error.
    margin = 1e-13 * (np.abs(needed) + fund.assets + fund.liabilities)
    return quantiles(np.where(needed > margin, needed + margin, 0), [level])[0]


def surplus_figures(fund: Fund, paths: Paths, confidence: float) -> dict[str, float | None]:
    figures = named("required_surplus", required_surplus(fund, paths, confidence))
    figures |= named("required_surplus_995", required_surplus(fund, paths, INSURERS_LEVEL))
    return dict.fromkeys(figures) if fund.recovery_years else dict(figures)


def _at_the_start(values: Floats, opening: float) -> Floats:
    return np.vstack([np.full(values.shape[1], opening), values[:-1]])


def movement(fund: Fund, paths: Paths) -> dict[str, float]:
    """Signed means over all years. Benefits lower assets and liabilities alike, so have none."""
    owed = _at_the_start(paths.owed, fund.liabilities)
    assets = _at_the_start(net_position(paths, 0) + paths.owed, fund.assets)
    invested = assets + paths.premiums[0] - (fund.benefit_rate + fund.expense_rate) * owed
    parts = {
        "premiums": paths.premiums[0],
        "claims": -paths.claims,
        "investments": invested * (paths.returns - 1),
        "revaluation": owed * (1 - fund.benefit_rate) + paths.taken_over - paths.owed,
        "expenses": -fund.expense_rate * owed,
    }
    return {name: float(part.sum(axis=0).mean()) + 0.0 for name, part in parts.items()}


def fund_funding_level(paths: Paths) -> Floats:
    """The fund's assets over its liabilities; NaN while it has none."""
    assets, unknown = net_position(paths, 0) + paths.owed, np.full_like(paths.owed, np.nan)
    return np.divide(assets, paths.owed, out=unknown, where=paths.owed > 0)


def investments(model: Model, paths: Paths, world: Economy, level: float) -> list[dict[str, Any]]:
    """The same markets, claims and bills, with the fund's assets invested in other ways."""
    fund, found = model.assumptions.fund, []
    for share in (None, *sorted({*_EQUITY_SHARES, fund.equity_share})):
        assumed = with_values(model.assumptions, {"fund.equity_share": share or 0}, "investments")
        given = paths.claims, paths.taken_over, paths.bills
        own = replace(paths, **balance_sheet(assumed, world, *given, share is None)._asdict())
        position = net_position(own, 0)
        worst, median = quantiles(position[-1], [0.01, 0.5])
        found.append(
            {
                "name": MATCHED if share is None else f"{short_percent(share)} in equities",
                "equity_share": share or 0.0,
                "in_force": share == fund.equity_share,
                **named("any_deficit_probability", mean(in_deficit(own, position).any(axis=0))),
                "required_surplus": surplus_figures(fund, own, level)["required_surplus"],
                "net_position_p50": median.value,
                "net_position_p1": worst.value,
            }
        )
    return found
