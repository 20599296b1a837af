"""guarantee price, sponsor-default, simulate and backtest"""

from dataclasses import dataclass, replace
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from guarantee.cli.options import (
    Assuming,
    Db,
    Defaults,
    LiabilityBasis,
    Plans,
    RuleChoice,
    SkipInvalid,
    Sponsors,
    open_registry,
    option,
    pairs,
)
from guarantee.cli.output import Output, Reporting, table_option
from guarantee.cli.terminal import progress_bar


class Model(StrEnum):
    merton = "merton"
    exchange = "exchange"
    jump = "jump"


def price(
    output: Output,
    plans: Plans,
    assuming: Assuming,
    choice: RuleChoice,
    model: Annotated[
        Model, typer.Option(help="exchange adds risky liabilities; jump adds sudden moves.")
    ] = Model.merton,
    horizon: Annotated[str, typer.Option(metavar="YEARS", help="How long the cover lasts.")] = "1",
    table: Annotated[str | None, table_option("prices", "summary", "assumptions")] = None,
    liability_basis: LiabilityBasis = "as-given",
) -> None:
    """Value each plan's guarantee as an option, with its fair premium and any rule's levy."""
    from guarantee.pricing.prices import price_guarantee
    from guarantee.reporting.price_views import price_overview

    if choice.rule or choice.design:
        year: str | None = choice.levy_year()
        levy = choice.arguments()
    else:
        year = choice.year
        levy = {
            "year": None if plans.in_registry() else year,
            "changes": pairs(choice.changes, "--set"),
        }
    prices = price_guarantee(
        plans.chosen(year),
        model=model.value,
        horizon=horizon,
        liability_basis=liability_basis,
        **levy,
        **assuming.arguments(),
    )
    output.deliver(prices, lambda: price_overview(prices), table)


def sponsor_default(
    equity: Annotated[str, typer.Option(metavar="AMOUNT", help="Market value of the shares.")],
    equity_volatility: Annotated[
        str, typer.Option(metavar="V", help="Their yearly volatility: 0.4 or 40%.")
    ],
    debt: Annotated[str, typer.Option(metavar="AMOUNT", help="What falls due at the horizon.")],
    output: Output,
    rate: Annotated[
        str | None,
        typer.Option(metavar="R", help="The riskless rate. By default the US rates.initial."),
    ] = None,
    horizon: Annotated[str, typer.Option(metavar="YEARS", help="When the debt is due.")] = "1",
) -> None:
    """Solve a sponsor's risk-neutral default probability from its equity and debt."""
    from guarantee.reporting.price_views import sponsor_view
    from guarantee.risk import sponsors
    from guarantee.risk.assumptions import load_assumptions

    used = f"{100 * load_assumptions().rates.initial:g}%" if rate is None else rate
    found = sponsors.sponsor_default(equity, equity_volatility, debt, used, horizon)
    output.deliver(found, lambda: [sponsor_view(found, used, horizon)])


_TABLES = (
    *("years", "plans", "sponsors", "grades", "sectors"),
    *("scenarios", "paths", "sensitivity", "assumptions"),
)
_STRESSES = (
    "markets-2000-2002, largest-deficits, sector:NAME, sponsor:ID, equity:-40% or rate:-2%. "
    "Repeat it to combine them."
)
_futures = partial(option, panel="The simulation")


@dataclass(frozen=True)
class Futures:
    """The fields are named as the Python functions' arguments are."""

    scenarios: Annotated[str, _futures("--scenarios", "N", "How many futures.")] = "10000"
    years: Annotated[str, _futures("--years", "T", "How long each is.")] = "10"
    seed: Annotated[int, _futures("--seed", "S", "The same seed gives the same futures.")] = 0
    stress: Annotated[list[str] | None, _futures("--stress", "NAME", _STRESSES)] = None
    economy: Annotated[
        Path | None,
        _futures("--economy", "FILE", "Your own paths: scenario, year, equity_return, long_rate."),
    ] = None
    workers: Annotated[int | None, _futures("--workers", "W", "By default all cores.")] = None
    scheduler: Annotated[str | None, _futures("--scheduler", "ADDRESS", "A Dask cluster.")] = None


def simulate(
    plans: Plans,
    choice: RuleChoice,
    futures: Futures,
    assuming: Assuming,
    reporting: Reporting,
    output: Output,
    confidence: Annotated[
        str, _futures("--confidence", "P", "The chance of solvency to hold a surplus for.")
    ] = "95%",
    full: Annotated[
        bool,
        typer.Option("--full", help="Add the tail, stresses, investments and the bridge."),
    ] = False,
    sensitivity: Annotated[
        bool,
        typer.Option("--sensitivity", help="Move each assumption across its range, and rank them."),
    ] = False,
    liability_basis: LiabilityBasis = "as-given",
    table: Annotated[str | None, table_option(*_TABLES)] = None,
) -> None:
    """Simulate claims, premiums and the fund's solvency."""
    from guarantee.reporting.solvency.report import simulation_overview
    from guarantee.simulation.solvency import simulate_fund

    with progress_bar("Scenarios") as progress:
        result = simulate_fund(
            **choice.on(plans),
            **assuming.arguments(),
            **vars(futures),
            confidence=confidence,
            full=full or reporting.report is not None,
            sensitivity=sensitivity or table == "sensitivity",
            liability_basis=liability_basis,
            progress=progress,
        )
    output.deliver(result, lambda: simulation_overview(result), table, reporting)


_HISTORY = "By year: equity_return, long_rate, corporate_rate and default_rate."


def backtest(
    choice: RuleChoice,
    history: Annotated[Path, option("--history", "FILE", _HISTORY)],
    assuming: Assuming,
    reporting: Reporting,
    output: Output,
    db: Db = None,
    liability_basis: LiabilityBasis = "as-given",
    scenarios: Annotated[str, option("--scenarios", "N", "How many runs of those years.")] = "1000",
    seed: Annotated[int, option("--seed", "S", "The same seed gives the same result.")] = 0,
    default: Defaults = None,
    skip_invalid: SkipInvalid = False,
    sponsors: Sponsors = None,
    table: Annotated[str | None, table_option("years", "departures", "assumptions")] = None,
) -> None:
    """Run the model from a past year, and compare it with the filings that followed."""
    from guarantee.backtest.replay import backtest_model
    from guarantee.reporting.backtest import backtest_overview

    registry, defaults = open_registry(db), pairs(default, "--default")
    filings = {
        year: replace(
            registry.plans(year, defaults=defaults, skip_invalid=skip_invalid), sponsors=sponsors
        )
        for year in registry.years()
    }
    result = backtest_model(
        filings,
        **choice.arguments(),
        **assuming.arguments(),
        history=history,
        liability_basis=liability_basis,
        scenarios=scenarios,
        seed=seed,
    )
    output.deliver(result, lambda: backtest_overview(result), table, reporting)
