"""guarantee alm"""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from guarantee.cli.actuarial.side_files import TABLES, share_options
from guarantee.cli.options import Assuming, Reading, option, pairs
from guarantee.cli.output import Output, Reporting, table_option
from guarantee.core.errors import InputError

_plan = partial(option, panel="The plan")
_futures = partial(option, panel="The scenarios")
_investing = partial(option, panel="The allocation")


@dataclass(frozen=True)
class Choices:
    """The fields are named as the Python function's arguments are."""

    assets: Annotated[
        str | None, _plan("--assets", "AMOUNT", "Today's. By default, the liability.")
    ] = None
    date: Annotated[str | None, _plan("--date", "DATE", "Of a roster that has dates.")] = None
    retirement_age: Annotated[float, _plan("--retirement-age", "X", "When all have left.")] = 60
    turnover: Annotated[Path | None, _plan("--turnover", "FILE", "Rates by age.")] = None
    mortality: Annotated[Path | None, _plan("--mortality", "FILE", "Rates by age.")] = None
    mortality_year: Annotated[
        int | None, _plan("--mortality-year", "YEAR", "In a file with several.")
    ] = None
    salary_scale: Annotated[Path | None, _plan("--salary-scale", "FILE", "Pay by age.")] = None
    keep_leavers: Annotated[
        bool, _plan("--keep-leavers", None, "Pay leavers, but keep the headcount.")
    ] = False
    ongoing: Annotated[
        bool, _plan("--ongoing", None, "Fund the ongoing liability, not Korea's legal one.")
    ] = False
    currency: Annotated[str | None, _plan("--currency", "CODE", "For its symbol.")] = None
    scenarios: Annotated[str, _futures("--scenarios", "N", "How many futures.")] = "1000"
    years: Annotated[int, _futures("--years", "T", "How long each is.")] = 10
    seed: Annotated[int, _futures("--seed", "S", "The same seed gives the same result.")] = 0
    confidence: Annotated[str, _futures("--confidence", "P", "Of staying funded.")] = "95%"
    wage_volatility: Annotated[str, _futures("--wage-volatility", "V", "Of a year's pay rise.")] = (
        "0.82%"
    )
    wage_limit: Annotated[
        float, _futures("--wage-limit", "Z", "Truncate it at so many deviations.")
    ] = 1
    steady_growth: Annotated[
        bool, _futures("--steady-growth", None, "Value on the mean rise, not the latest.")
    ] = False
    classes: Annotated[
        Path | None, _investing("--classes", "FILE", "As in data/alm/asset-classes.csv.")
    ] = None
    target: Annotated[str, _investing("--target", "RETURN", "level, yearly, or such as 4.76%.")] = (
        "level"
    )
    resamples: Annotated[int, _investing("--resamples", "N", "Frontiers to average.")] = 1000
    history_years: Annotated[
        int, _investing("--history-years", "T", "Behind the classes' estimates.")
    ] = 20
    present: Annotated[
        list[str] | None, _investing("--present", "CLASS=SHARE", "What the plan holds now.")
    ] = None
    insolvency_probability: Annotated[
        str, _investing("--insolvency-probability", "P", "The sponsor's, in a year.")
    ] = "1%"


def alm(
    choices: Choices,
    assuming: Assuming,
    reading: Reading,
    reporting: Reporting,
    output: Output,
    roster: Annotated[
        Path | None, typer.Argument(metavar="[ROSTER]", help="By default an invented sample.")
    ] = None,
    table: Annotated[
        str | None,
        table_option(
            "years",
            "rates",
            "returns",
            "weights",
            "allocations",
            "frontier",
            "classes",
            "assumptions",
        ),
    ] = None,
) -> None:
    """Find the return that keeps a plan funded, and the allocation for it.

    The assumptions start from the Korean set.
    """
    from guarantee.actuarial.alm.alm_plan import plan_alm
    from guarantee.reporting.alm import alm_overview

    source, files = share_options(reading.source(roster), {n: vars(choices)[n] for n in TABLES})
    if roster is None and source != Reading().source(None):
        raise InputError("The options for reading a file need a ROSTER.")
    given: dict[str, Any] = vars(choices) | {"present": pairs(choices.present, "--present")}
    given.update(files)
    found = plan_alm(roster and source, **given, **assuming.arguments())
    output.deliver(found, lambda: alm_overview(found), table, reporting)
