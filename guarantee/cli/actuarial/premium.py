"""guarantee premium and ias19: what a sponsor files and reports"""

from dataclasses import asdict, dataclass, replace
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from guarantee.cli.actuarial.value import Timing
from guarantee.cli.options import Changes, Reading, option, pairs
from guarantee.cli.output import Output, Reporting

Text = str | None
_plan = partial(option, panel="The plan")
_target = partial(option, panel="The target")
_paid = partial(option, panel="Payments")


class Method(StrEnum):
    corridor = "corridor"
    alternative = "alternative"
    immediate = "immediate"


def ias19(
    history: Annotated[
        Path,
        typer.Argument(metavar="HISTORY", help="A row a year, as in data/synthetic-ias19.csv."),
    ],
    reporting: Reporting,
    output: Output,
    reading: Reading,
    method: Annotated[list[Method] | None, typer.Option(help="By default all three.")] = None,
    timing: Annotated[Timing, typer.Option(help="When in the year the flows fall.")] = Timing.end,
    currency: Annotated[
        str | None, typer.Option("--currency", metavar="CODE", help="For its symbol and rounding.")
    ] = None,
) -> None:
    """Roll a plan's accounts forward under IAS 19, with the corridor and without."""
    from guarantee.actuarial.accounting.accounts import ias19_accounts
    from guarantee.core.money import NO_CURRENCY
    from guarantee.reporting.accounts import accounts_overview

    found = ias19_accounts(
        reading.source(history),
        methods=[each.value for each in method or ()],
        timing=timing.value,
        currency=currency or NO_CURRENCY,
    )
    output.deliver(found, lambda: accounts_overview(found), report=reporting)


@dataclass(frozen=True)
class FilerOptions:
    employees: Annotated[Text, _plan("--employees", "N", "For a small employer's cap.")] = None
    plan_year_start: Annotated[Text, _plan("--plan-year-start", "DATE", "Or 1 January.")] = None
    valuation_date: Annotated[Text, _plan("--valuation-date", "DATE", "Or the first day.")] = None
    lookback: Annotated[
        bool | None,
        _plan("--lookback/--no-lookback", None, "A small plan's figures are last year's."),
    ] = None
    timing: Annotated[
        Timing | None, _target("--timing", "WHEN", "In the year: start, middle (default) or end.")
    ] = None
    method: Annotated[Text, _target("--method", "NAME", "In force: standard or alternative.")] = (
        None
    )
    method_since: Annotated[Text, _target("--method-since", "YEAR", "When it was chosen.")] = None
    standard_rates: Annotated[
        Text, _target("--standard-rates", "RATES", "In place of the published three.")
    ] = None
    alternative_rates: Annotated[
        Text, _target("--alternative-rates", "RATES", "Such as 3.62%,4.46%,4.52%.")
    ] = None
    at_risk_years: Annotated[Text, _target("--at-risk-years", "N", "In a row, with this.")] = None
    at_risk_load: Annotated[
        bool, _target("--at-risk-load", None, "At risk in two of the four years before.")
    ] = False
    at_risk_cash_flows: Annotated[
        Path | None, _target("--at-risk-cash-flows", "FILE", "On the at-risk assumptions.")
    ] = None
    receivable: Annotated[
        list[str] | None, _paid("--receivable", "AMOUNT@DATE", "For last year, paid since.")
    ] = None
    last_effective_rate: Annotated[
        Text, _paid("--last-effective-rate", "RATE", "Last year's, to discount those.")
    ] = None
    prepaid: Annotated[
        list[str] | None, _paid("--prepaid", "AMOUNT@DATE", "For this year, before the valuation.")
    ] = None
    effective_rate: Annotated[Text, _paid("--effective-rate", "RATE", "This year's.")] = None
    filing_date: Annotated[Text, _paid("--filing-date", "DATE", "Or the due date.")] = None
    estimate_paid: Annotated[
        Text, _paid("--estimate-paid", "AMOUNT", "The whole premium paid on an estimate.")
    ] = None


def premium(
    cash_flows: Annotated[
        Path, typer.Argument(metavar="CASH_FLOWS", help="Vested payments: year and amount.")
    ],
    year: Annotated[str, option("--year", "YEAR", "In which the plan year begins.")],
    participants: Annotated[str, option("--participants", "N", "At the end of the year before.")],
    assets: Annotated[str, option("--assets", "AMOUNT", "Market value, without receivables.")],
    filer: FilerOptions,
    output: Output,
    reading: Reading,
    changes: Changes = None,
) -> None:
    """Work out a plan's PBGC premium from its vested cash flows, by both methods."""
    from guarantee.actuarial.premium.filing import plan_premium
    from guarantee.reporting.premium import premium_view

    source, given = reading.source(cash_flows), asdict(filer)
    if filer.at_risk_cash_flows:
        given["at_risk_cash_flows"] = replace(source, data=filer.at_risk_cash_flows)
    given |= {"participants": participants, "assets": assets, "changes": pairs(changes, "--set")}
    found = plan_premium(source, year, **given)
    output.deliver(found, lambda: premium_view(found))
