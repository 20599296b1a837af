"""Interest rates, spreads, equities, the credit cycle and longevity, by year and scenario."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from guarantee.risk import vasicek
from guarantee.risk.correlation import correlation_factor
from guarantee.risk.exposure import Floats
from guarantee.risk.sections import Assumptions
from guarantee.simulation.draws import Keys, normals


@dataclass(frozen=True)
class Imposed:
    """Paths that replace the model's own in the years that they cover, each by year and path.

    Scenario s takes path s modulo their number.
    """

    paths: dict[str, Floats] = field(default_factory=dict)

    def at(self, name: str, year: int, scenarios: NDArray[np.int64]) -> Floats | None:
        given = self.paths.get(name)
        if given is None or year >= len(given):
            return None
        found: Floats = given[year, scenarios % given.shape[1]]
        return found


class Riskless(NamedTuple):
    """What earns no premium for its risk. In the real world, nothing."""

    equities: bool = False
    credit: bool = False  # the cycle answers equities' returns as it does in the real world
    bonds: bool = False  # and then yields move only by their shocks
    liabilities: bool = False  # as an option model has it; they are a formula, and are not traded


REAL_WORLD = Riskless()
MARKET_CONSISTENT = Riskless(equities=True, credit=True, bonds=True)


@dataclass(frozen=True)
class Economy:
    """A yield is the long rate plus some `share` of the corporate spread."""

    rate: Floats  # at the start of the year, as is the spread
    rate_change: Floats
    spread: Floats
    spread_change: Floats
    equity: Floats  # gross return
    held_equity: Floats  # that of the equities that plans hold
    cycle: Floats  # above zero, more sponsors fail
    longevity: Floats  # the factor on all liabilities, with a mean of 1
    # Only where bonds earn no premium: that of the year's shocks to the rate and the spread.
    covariance: Floats | None = None

    def level(self, share: float) -> Floats:
        return self.rate + share * self.spread

    def change(self, share: float) -> Floats:
        return self.rate_change + share * self.spread_change

    def convexity(self, share: float) -> float:
        """What makes a bond of any duration earn the riskless rate, where it should."""
        if self.covariance is None:
            return 0.0
        return float(np.array([1, share]) @ self.covariance @ [1, share] / 2)

    def bonds(self, duration: float, share: float) -> Floats:
        moved = -duration * self.change(share) - duration**2 * self.convexity(share)
        found: Floats = (1 + self.level(share if self.covariance is None else 0)) * np.exp(moved)
        return found


def economy(
    assumptions: Assumptions,
    years: int,
    scenarios: NDArray[np.int64],
    keys: Keys,
    imposed: Imposed,
    riskless: Riskless = REAL_WORLD,
) -> Economy:
    rates, equity, credit = assumptions.rates, assumptions.equity, assumptions.credit
    # Row 0 is the year just ended, which the cycle remembers.
    names = ("rate", "equity", "spread")
    correlation = _correlation(assumptions)
    own = [normals(name, years + 1, keys) for name in names]
    rate_shock, shock, spread_shock = (
        links[0] * own[0] + links[1] * own[1] + links[2] * own[2]
        for links in correlation_factor(correlation)
    )
    noise = normals("cycle", years + 1, keys)
    drift = (0 if riskless.equities else equity.premium) - equity.volatility**2 / 2
    level = rates.initial + rates.drift * (rates.mean - rates.initial)
    reversion = 0 if riskless.bonds else rates.reversion
    sizes = np.array([rates.volatility, rates.spread_volatility])
    covariance = np.outer(sizes, sizes) * correlation[::2, ::2] if riskless.bonds else None

    found = replace(Economy(*np.empty((8, years, len(scenarios)))), covariance=covariance)
    rate, spread = (np.full(len(scenarios), each) for each in (rates.initial, rates.spread))
    cycle = noise[0]
    forgone = equity.premium / equity.volatility if riskless.credit and equity.volatility else 0
    for year in range(years):
        change = imposed.at("rate_change", year, scenarios)
        if (closing := imposed.at("long_rate", year, scenarios)) is not None:
            change = closing - rate
        if change is None:
            change = vasicek.step(rate, level, reversion, rates.volatility, rate_shock[year + 1])
        if (given := imposed.at("equity_return", year, scenarios)) is None:
            gross = (1 + rate) * np.exp(drift + equity.volatility * shock[year + 1])
        else:
            gross = 1 + given
            if equity.volatility:  # an imposed fall must reach credit as a drawn one does
                implied = (np.log(gross / (1 + rate)) - drift) / equity.volatility
                spread_shock[year + 1] += correlation[1, 2] * (implied - shock[year + 1])
                shock[year + 1] = implied
        widening = rates.spread_volatility * spread_shock[year + 1]
        if (corporate := imposed.at("corporate_rate", year, scenarios)) is not None:
            widening = corporate - (rate + change) - spread
        elif not riskless.bonds:
            widening += (1 - rates.spread_persistence) * (rates.spread - spread)
        # A return without its premium is a disappointment, unless its year is already past.
        felt = shock[year + 1 - credit.equity_lag] - (forgone if year >= credit.equity_lag else 0)
        news = (
            -credit.equity_correlation * felt
            + math.sqrt(1 - credit.equity_correlation**2) * noise[year + 1]
        )
        cycle = credit.persistence * cycle + math.sqrt(1 - credit.persistence**2) * news
        if (given := imposed.at("credit_cycle", year, scenarios)) is not None:
            cycle = given
        found.rate[year], found.rate_change[year] = rate, change
        found.spread[year], found.spread_change[year] = spread, widening
        found.equity[year], found.cycle[year] = gross, cycle
        rate, spread = rate + change, spread + widening
    found.held_equity[:] = _held_equity(assumptions, found, keys)
    size = assumptions.plan.longevity_volatility
    found.longevity[:] = np.exp(size * normals("longevity", years, keys) - size**2 / 2)
    return found


def _held_equity(assumptions: Assumptions, world: Economy, keys: Keys) -> Floats:
    """As volatile as the index, but only the part that follows it earns its premium."""
    beta, volatility = assumptions.plan.equity_beta, assumptions.equity.volatility
    if beta == 1:
        return world.equity
    other = math.sqrt(1 - beta**2) * volatility * normals("other equities", len(world.rate), keys)
    index = np.log(world.equity / (1 + world.rate)) + volatility**2 / 2
    found: Floats = (1 + world.rate) * np.exp(beta * index + other - volatility**2 / 2)
    return found


def _correlation(assumptions: Assumptions) -> Floats:
    """Of the shocks to the rate, to equities and to the spread.

    The spread's two give way, in proportion, where they cannot hold beside the other.
    """
    rates, between = assumptions.rates, assumptions.equity.rate_correlation
    links = np.array([rates.spread_rate_correlation, rates.spread_equity_correlation])
    needed, room = links @ links - 2 * between * links.prod(), 1 - between**2
    with_rate, with_equity = links * (math.sqrt(room / needed) if needed > room else 1)
    return np.array(
        [[1, between, with_rate], [between, 1, with_equity], [with_rate, with_equity, 1]]
    )
