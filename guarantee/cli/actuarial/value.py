"""guarantee value"""

from dataclasses import asdict, dataclass, fields
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from guarantee.cli.actuarial.side_files import TABLES, share_options
from guarantee.cli.options import Reading, option
from guarantee.cli.output import Output, Reporting, table_option
from guarantee.cli.terminal import say, warn_of
from guarantee.core.errors import InputError

if TYPE_CHECKING:
    from guarantee.actuarial.valuation.results import Valued
    from guarantee.tables.source import TableSource


class Benefit(StrEnum):
    lump_sum = "lump-sum"
    pension = "pension"


class PlansBasis(StrEnum):
    ongoing = "ongoing"
    termination = "termination"
    greater = "greater"


class Timing(StrEnum):
    start = "start"
    middle = "middle"
    end = "end"


_option = partial(option, panel="A roster")


@dataclass(frozen=True)
class RosterOptions:
    salary_growth: Annotated[
        str | None, _option("--salary-growth", "RATE", "Needed: 0.04 or 4%.")
    ] = None
    retirement_age: Annotated[str | None, _option("--retirement-age", "AGE", "Needed.")] = None
    turnover: Annotated[
        Path | None, _option("--turnover", "FILE", "Leaving rates by age or by service.")
    ] = None
    mortality: Annotated[Path | None, _option("--mortality", "FILE", "A life table.")] = None
    mortality_year: Annotated[
        int | None, _option("--mortality-year", "YEAR", "Of a KOSIS workbook; by default its last.")
    ] = None
    salary_scale: Annotated[
        Path | None, _option("--salary-scale", "FILE", "An index of pay by age.")
    ] = None
    multiples: Annotated[
        Path | None, _option("--multiples", "FILE", "Progressive multiples, by service on leaving.")
    ] = None
    benefit: Annotated[
        Benefit | None, _option("--benefit", "KIND", "lump-sum (the default) or pension.")
    ] = None
    accrual: Annotated[
        str | None,
        _option("--accrual", "SHARE", "Of final pay for each year: 1/12, or 1/60 for a pension."),
    ] = None
    pension_increase: Annotated[
        str | None, _option("--pension-increase", "RATE", "Yearly, once in payment.")
    ] = None
    assets: Annotated[
        str | None,
        _option("--assets", "AMOUNT|FILE", "One plan's, or a file with plan_id and assets."),
    ] = None
    funding_year: Annotated[
        int | None,
        _option("--funding-year", "YEAR", "Test Korea's minimum funding for this year."),
    ] = None
    plans_out: Annotated[
        Path | None, _option("--plans-out", "FILE", "Write a plans file for levy.")
    ] = None
    plans_basis: Annotated[
        PlansBasis | None,
        _option(
            "--plans-basis",
            "BASIS",
            "Its liabilities: ongoing, termination or greater (the default in Korea).",
        ),
    ] = None


@dataclass(frozen=True)
class FlowOptions:
    cash_flows: Annotated[
        bool,
        _option("--cash-flows", None, "The file holds payments, not members.", panel="Cash flows"),
    ] = False
    segment_rates: Annotated[
        str | None,
        _option(
            "--segment-rates", "RATES", "Or the US three: 4.75%,4.87%,5.59%.", panel="Cash flows"
        ),
    ] = None
    timing: Annotated[
        Timing | None,
        _option("--timing", "WHEN", "In the year: start, middle or end.", panel="Cash flows"),
    ] = None


def value(
    roster: Annotated[
        Path,
        typer.Argument(metavar="ROSTER", help="A row a member, as in data/synthetic-roster.csv."),
    ],
    members: RosterOptions,
    flows: FlowOptions,
    reporting: Reporting,
    output: Output,
    reading: Reading,
    discount_rate: Annotated[
        str | None, _option("--discount-rate", "RATE", "0.06 or 6%.", panel=None)
    ] = None,
    curve: Annotated[
        Path | None,
        _option("--curve", "FILE", "Spot rates, in place of --discount-rate.", panel=None),
    ] = None,
    date: Annotated[
        str | None,
        _option("--date", "DATE", "Of the valuation; a file of dates needs it.", panel=None),
    ] = None,
    currency: Annotated[
        str | None, _option("--currency", "CODE", "For its symbol and rounding.", panel=None)
    ] = None,
    table: Annotated[
        str | None,
        table_option("members", "plans", "benefits", "bases", "sensitivities", "cash_flows"),
    ] = None,
) -> None:
    """Value a staff roster by projected unit credit, or a file of cash flows."""
    from guarantee.core.money import NO_CURRENCY
    from guarantee.reporting.valuation import valuation_overview

    _check_plans_out(members)
    common = {"discount_rate": discount_rate, "date": date, "currency": currency or NO_CURRENCY}
    source = reading.source(roster)
    if flows.cash_flows:
        _refuse(members, "is for a roster, not for --cash-flows")
        found = _value_flows(source, flows, curve, common)
    else:
        _refuse(flows, "needs --cash-flows")
        found = _value_roster(source, members, common | {"curve": curve})
    output.deliver(found, lambda: valuation_overview(found), table, reporting)


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _refuse(options: RosterOptions | FlowOptions, why: str) -> None:
    for each in fields(options):
        if getattr(options, each.name) is not each.default:
            raise InputError(f"{_flag(each.name)} {why}.")


def _check_plans_out(options: RosterOptions) -> None:
    from guarantee.tables.write import check_ending

    if (path := options.plans_out) is None:
        if options.plans_basis:
            raise InputError("--plans-basis needs --plans-out.")
        return
    if check_ending(path) == ".json":
        raise InputError("--plans-out: levy does not read JSON. Choose .csv, .xlsx or .parquet.")
    if options.assets is None:
        raise InputError("--plans-out needs the plans' assets: give --assets.")


def _value_flows(
    source: "TableSource", options: FlowOptions, curve: Path | None, common: dict[str, Any]
) -> "Valued":
    from guarantee.actuarial.valuation.cash_flows import value_cash_flows

    source, files = share_options(source, {"curve": curve})
    return value_cash_flows(
        source,
        curve=files.get("curve"),
        segment_rates=options.segment_rates,
        timing=options.timing,
        **common,
    )


def _value_roster(
    source: "TableSource", options: RosterOptions, common: dict[str, Any]
) -> "Valued":
    from guarantee.actuarial.valuation.plans import is_amount
    from guarantee.actuarial.valuation.roster_valuation import value_roster

    given = {name: each for name, each in (asdict(options) | common).items() if each is not None}
    if "curve" in given:
        given.setdefault("discount_rate", None)
    needed = ("discount_rate", "salary_growth", "retirement_age")
    if missing := [_flag(name) for name in needed if name not in given]:
        raise InputError(
            f"A roster needs {', '.join(missing)}. For a file of payments, add --cash-flows."
        )
    path, basis = given.pop("plans_out", None), given.pop("plans_basis", None)
    paths = {name: given.get(name) for name in (*TABLES, "assets", "curve", "multiples")}
    if options.assets is not None and is_amount(options.assets):
        paths["assets"] = None
    source, files = share_options(source, paths)
    given.update(files)
    found = value_roster(source, **given)
    if path:
        warn_of(found)
        found.save_plans(path, basis=basis)
        say(f"Wrote {path}")
    return found
