"""From a roster and a market to the required return, its allocation and their fair premium."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from guarantee.actuarial.alm import funding
from guarantee.actuarial.alm.frontier import Frontier, plain_frontier, resampled_frontier
from guarantee.actuarial.alm.market import Market
from guarantee.actuarial.alm.obligations import obligations, terms
from guarantee.actuarial.alm.settings import LEVEL, YEARLY, Settings
from guarantee.actuarial.valuation.basis import Basis, Tables
from guarantee.actuarial.valuation.roster import Roster
from guarantee.core.errors import InputError
from guarantee.pricing.options import fair_premium
from guarantee.risk import vasicek
from guarantee.risk.exposure import Floats
from guarantee.risk.sections import Assumptions, Rates
from guarantee.simulation.estimates import Estimate, mean

# Each has its own draws, so that more scenarios leave the frontier alone.
_STREAMS = ("rates", "wages", "bootstrap", "frontier", "returns")
_LOWEST_RATE, _HIGHEST_RATE = -0.2, 0.5


@dataclass(frozen=True)
class Wages:
    """A normal pay rise, independent each year, kept within `limit` deviations of its mean."""

    growth: float
    volatility: float
    limit: float


def discount_rates(
    rates: Rates, years: int, scenarios: int, generator: np.random.Generator
) -> Floats:
    """By year and scenario, today's first."""
    paths = [np.full(scenarios, rates.initial)]
    for shock in generator.standard_normal((years, scenarios)):
        change = vasicek.step(paths[-1], rates.mean, rates.reversion, rates.volatility, shock)
        paths.append(paths[-1] + change)
    return np.array(paths)


def pay_rises(wages: Wages, years: int, scenarios: int, generator: np.random.Generator) -> Floats:
    """By year and scenario. The first is the rise just past, which today's pay includes."""
    tail = ndtr(-wages.limit)
    shocks = ndtri(generator.uniform(tail, 1 - tail, (years, scenarios)))
    return wages.growth + wages.volatility * np.vstack([np.zeros(scenarios), shocks])


@dataclass(frozen=True)
class Futures:
    """Arrays are by year and scenario, today first."""

    rates: Floats
    rises: Floats
    plan: funding.Obligations
    opening: float  # assets
    ongoing: float  # today's liability on that basis, whichever the plan is held to


@dataclass(frozen=True)
class Required:
    level: Estimate
    yearly: Estimate  # the mean of `by_year`
    by_year: Floats
    errors: Floats
    target: float
    assets: Floats  # if the target, or else each year's own return, is earned for certain


@dataclass(frozen=True)
class Holding:
    """An allocation, and what would come of holding it."""

    weights: Floats
    errors: Floats
    expected_return: float
    volatility: float
    assets: Floats
    always_funded: Estimate
    fair_premium: float


@dataclass(frozen=True)
class Study:
    settings: Settings
    assumptions: Assumptions
    market: Market
    futures: Futures
    required: Required
    frontiers: dict[str, Frontier]  # plain and resampled
    holdings: dict[str, Holding]  # present, and each frontier's if it reaches the target


def stream(seed: int, name: str) -> np.random.Generator:
    return np.random.default_rng([seed, _STREAMS.index(name)])


def run_study(
    roster: Roster,
    tables: Tables,
    assets: float | None,
    market: Market,
    present: Floats,
    assumptions: Assumptions,
    settings: Settings,
) -> Study:
    futures = _futures(roster, tables, assets, assumptions, settings)
    required = _required(futures, settings)
    frontiers = {
        "plain": plain_frontier(market),
        "resampled": resampled_frontier(
            market, settings.resamples, settings.history_years, stream(settings.seed, "frontier")
        ),
    }
    chosen = {name: each.allocation(required.target) for name, each in frontiers.items()}
    holdings = {
        name: _holding(*found, market, futures, assumptions, settings)
        for name, found in {"present": (present, 0 * present), **chosen}.items()
        if found is not None
    }
    return Study(settings, assumptions, market, futures, required, frontiers, holdings)


def _futures(
    roster: Roster,
    tables: Tables,
    assets: float | None,
    assumptions: Assumptions,
    settings: Settings,
) -> Futures:
    wages = Wages(assumptions.wages.growth, settings.wage_volatility, settings.wage_limit)
    basis = Basis(assumptions.rates.initial, wages.growth, settings.retirement_age, tables)
    # A year that ends with no liability has no least return.
    last = terms(roster, basis)[roster.salary * roster.multiple > 0].max(initial=0)
    years = min(settings.years, math.ceil(last) - 1)
    if years < 1:
        raise InputError(
            f"{roster.table.source}: nobody with a benefit is more than a year from retiring at "
            f"{settings.retirement_age:g}, so there is nothing to invest for. See --retirement-age."
        )
    seed, count = settings.seed, settings.scenarios
    rates = discount_rates(assumptions.rates, years, count, stream(seed, "rates"))
    rises = pay_rises(wages, years, count, stream(seed, "wages"))
    for name, paths in (("discount rates", rates), ("pay rises", rises)):
        if paths.min() < _LOWEST_RATE or paths.max() > _HIGHEST_RATE:
            raise InputError(
                f"The {name} run from {paths.min():.0%} to {paths.max():.0%}, but must stay from "
                f"{_LOWEST_RATE:.0%} to {_HIGHEST_RATE:.0%}. Check their mean and volatility."
            )
    growth = np.full_like(rises, wages.growth) if settings.steady_growth else rises
    plan = obligations(
        roster, basis, rates, growth, rises, settings.keep_leavers, not settings.ongoing
    )
    opening = float(plan.liability[0, 0]) if assets is None else assets
    today = obligations(roster, basis, rates[:1], growth[:1], rises[:1], settings.keep_leavers)
    return Futures(rates, rises, plan, opening, float(today.liability[0, 0]))


def _required(futures: Futures, settings: Settings) -> Required:
    problem = futures.plan, futures.opening, settings.confidence
    level, by_year = funding.level_return(*problem), funding.yearly_returns(*problem)
    errors, error = funding.yearly_errors(*problem, stream(settings.seed, "bootstrap"))
    yearly, target = Estimate(float(by_year.mean()), error), settings.target
    if isinstance(target, str):
        target = {LEVEL: level, YEARLY: yearly}[target].value
    earned = by_year[:, None] if settings.target == YEARLY else target
    assets = funding.assets(futures.plan, futures.opening, earned)
    return Required(level, yearly, by_year, errors, target, assets)


def _holding(
    weights: Floats,
    errors: Floats,
    market: Market,
    futures: Futures,
    assumptions: Assumptions,
    settings: Settings,
) -> Holding:
    plan, claim = futures.plan, assumptions.claim
    expected, volatility = float(weights @ market.means), float(market.volatility(weights))
    # Every allocation meets the same draws.
    draws = stream(settings.seed, "returns")
    returns = funding.risky_returns(expected, volatility, plan.liability[1:].shape, draws)
    assets = funding.assets(plan, futures.opening, returns)
    premium = fair_premium(
        futures.opening,
        claim.guaranteed_share * claim.termination_load * plan.liability[0, 0],
        volatility,
        settings.insolvency_probability,
        correlation=assumptions.pricing.sponsor_correlation,
        recovery=claim.recovery,
    )
    funded = mean(funding.is_funded(plan, assets)[1:].all(axis=0))
    return Holding(weights, errors, expected, volatility, assets, funded, float(premium.value))
