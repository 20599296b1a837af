"""guarantee billing: charges, accounts, the general ledger and the close."""

from datetime import date
from typing import Annotated, Any

import typer

from guarantee.cli.options import Db, OnePlan, PlanId, Reading, RulesDirs, open_registry
from guarantee.cli.output import Output
from guarantee.cli.registry.recording import AsOf, Rates, Recording
from guarantee.core.sheet import Sheet, facts_sheet

_AGES = {"not_yet_due": "Not yet due", "over_365": "Overdue over 365 days"}


def _day(name: str, text: str) -> Any:
    return typer.Option(name, metavar="DATE", help=text)


def charge(
    as_of: Annotated[str, _day("--as-of", "The day to which charges are posted.")],
    recording: Recording,
    reading: Reading,
    rates: Rates = None,
) -> None:
    """Post penalties and interest to the plans' accounts."""
    more = {"rates": rates and reading.source(rates), **recording.arguments()}
    recording.show(recording.registry().charge(as_of, **more))


def account(
    plan: PlanId,
    output: Output,
    db: Db = None,
    as_of: Annotated[str | None, _day("--as-of", "By default every entry.")] = None,
) -> None:
    """Show every entry on one plan's account, with a running balance."""
    from guarantee.billing.books.listings import account_sheet
    from guarantee.billing.registry import database_of
    from guarantee.reporting.ledger_prints import account_workbook, plan_names
    from guarantee.tables.cells.values import parse_day

    registry, day = open_registry(db), parse_day(as_of, "--as-of") if as_of else None
    with database_of(registry).reading() as connection:
        sheet = account_sheet(connection, plan, day or date.max)
    sheets = [sheet]
    if output.is_workbook:
        sheets = account_workbook(sheet, plan_names(registry, plan).get(plan, ""), day)
    names = ["date", "kind", "year", "reference", "amount", "balance"]
    names += [] if sheet.currency else ["currency"]
    output.send(*sheets, screen=[sheet.where(range(len(sheet)), *names)])


def aged(
    output: Output,
    db: Db = None,
    as_of: AsOf = None,
    plan: OnePlan = None,
    rules_dir: RulesDirs = None,
) -> None:
    """Show what is owed by the time since it fell due."""
    from guarantee.core.display import Display
    from guarantee.reporting.ledger_prints import printable_balances

    registry = open_registry(db, rules_dir)
    found = registry.aged(as_of, plan=plan)
    screen = []
    for currency, totals in found.totals.items():
        display = Display(currency)
        facts = {_age(name): display.money(total) for name, total in totals.items()}
        title = f"Aged debt in {currency} on {display.long_date(found.as_of)}"
        screen.append(facts_sheet(title, facts))
    shown = printable_balances(found, registry) if output.is_workbook else found
    output.deliver(shown, lambda: screen or [Sheet(f"Nothing was owed on {found.as_of}.", {})])


def _age(name: str) -> str:
    if name.startswith("days_"):
        return "Overdue {} to {} days".format(*name.split("_")[1:])
    return _AGES.get(name, name.capitalize())


def suspense(output: Output, db: Db = None) -> None:
    """List the cash that belongs to no known plan yet."""
    from guarantee.billing.books.listings import suspense_sheet
    from guarantee.billing.registry import database_of

    with database_of(open_registry(db)).reading() as connection:
        sheet = suspense_sheet(connection)
    output.send(sheet, screen=[sheet if len(sheet) else Sheet("Suspense is empty.", {})])


def journal(
    output: Output,
    db: Db = None,
    since: Annotated[str | None, _day("--from", "The first day.")] = None,
    through: Annotated[str | None, _day("--through", "The last day.")] = None,
) -> None:
    """Write debits and credits for the general ledger; CSV unless told otherwise."""
    from guarantee.billing.books.listings import journal_sheet
    from guarantee.billing.registry import database_of
    from guarantee.tables.cells.values import parse_day

    output = output.or_csv()
    days = parse_day(since or date.min, "--from"), parse_day(through or date.max, "--through")
    with database_of(open_registry(db)).reading() as connection:
        sheet = journal_sheet(connection, *days)
    output.send(sheet)


def close(
    through: Annotated[str, _day("--through", "The period's last day.")], recording: Recording
) -> None:
    """Close the books, so that the reports up to that day never change. This is final."""
    recording.show(recording.registry().close(through, **recording.arguments()))
