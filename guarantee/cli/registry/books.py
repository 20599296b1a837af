"""guarantee billing: charges, corrections, accounts, the general ledger and the close."""

from datetime import date
from typing import Annotated, Any

import typer

from guarantee.cli.options import (
    Db,
    OnePlan,
    PlanId,
    Reading,
    RulesDirs,
    RunNumber,
    looked_up,
    open_registry,
)
from guarantee.cli.output import Output
from guarantee.cli.registry.recording import AsOf, Rates, Recording
from guarantee.core.errors import InputError
from guarantee.core.sheet import Sheet, facts_sheet

Amount = Annotated[str, typer.Option("--amount", metavar="X", help="How much.")]
Dated = Annotated[str, typer.Option("--date", metavar="DATE", help="When it takes effect.")]
Reference = Annotated[str, typer.Option("--reference", metavar="REF", help="The payment's.")]
Currency = Annotated[
    str | None, typer.Option("--currency", metavar="CODE", help="If billed in several.")
]
_AGES = {"not_yet_due": "Not yet due", "over_365": "Overdue over 365 days"}


def void(
    recording: Recording,
    run: RunNumber = None,
    action: Annotated[
        int | None, typer.Option("--action", metavar="N", help="Any other line of the log.")
    ] = None,
) -> None:
    """Undo a run, or another action such as a payments file, as if it had never been."""
    if run is not None and action is None:
        recording.show(recording.registry().void_run(run, **recording.arguments()))
    elif action is not None and run is None:
        recording.show(recording.registry().void_action(action, **recording.arguments()))
    else:
        raise InputError("Give either --run N or --action N. See: guarantee registry log")


def reverse(reference: Reference, dated: Dated, recording: Recording) -> None:
    """Record that a payment never arrived, such as a cheque that was returned."""
    recording.show(recording.registry().reverse(reference, dated, **recording.arguments()))


def refund(
    plan: PlanId,
    amount: Amount,
    dated: Dated,
    recording: Recording,
    currency: Currency = None,
    reference: Annotated[
        str | None, typer.Option("--reference", metavar="REF", help="The bank's, for the refund.")
    ] = None,
) -> None:
    """Pay back a plan's credit."""
    more = {"currency": currency, "reference": reference, **recording.arguments()}
    recording.show(recording.registry().refund(plan, amount, dated, **more))


def move(
    reference: Reference,
    plan: PlanId,
    recording: Recording,
    amount: Annotated[
        str | None, typer.Option("--amount", metavar="X", help="By default all of it.")
    ] = None,
    from_plan: Annotated[
        str | None, typer.Option("--from", metavar="ID", help="If several plans share it.")
    ] = None,
) -> None:
    """Give a payment to this plan, from suspense or from the wrong plan."""
    more = {"amount": amount, "from_plan": from_plan, **recording.arguments()}
    recording.show(recording.registry().move(reference, plan, **more))


def waive(
    plan: PlanId, amount: Amount, dated: Dated, recording: Recording, currency: Currency = None
) -> None:
    """Forgive a debt: penalties first, then interest if the law allows, then the levy."""
    more = {"currency": currency, **recording.arguments()}
    recording.show(recording.registry().waive(plan, amount, dated, **more))


def write_off(
    plan: PlanId, amount: Amount, dated: Dated, recording: Recording, currency: Currency = None
) -> None:
    """Give up collecting a debt: the oldest levy first, then the charges."""
    more = {"currency": currency, **recording.arguments()}
    recording.show(recording.registry().write_off(plan, amount, dated, **more))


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
    from guarantee.reporting.ledger_prints import account_workbook, plan_names
    from guarantee.tables.cells.values import parse_day

    registry, day = open_registry(db), parse_day(as_of, "--as-of") if as_of else None
    sheet = looked_up(db, account_sheet, plan, day or date.max)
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

    sheet = looked_up(db, suspense_sheet)
    output.send(sheet, screen=[sheet if len(sheet) else Sheet("Suspense is empty.", {})])


def journal(
    output: Output,
    db: Db = None,
    since: Annotated[str | None, _day("--from", "The first day.")] = None,
    through: Annotated[str | None, _day("--through", "The last day.")] = None,
) -> None:
    """Write debits and credits for the general ledger; CSV unless told otherwise."""
    from guarantee.billing.books.listings import journal_sheet
    from guarantee.tables.cells.values import parse_day

    output = output.or_csv()
    days = parse_day(since or date.min, "--from"), parse_day(through or date.max, "--through")
    sheet = looked_up(db, journal_sheet, *days)
    output.send(sheet)


def close(
    through: Annotated[str, _day("--through", "The period's last day.")], recording: Recording
) -> None:
    """Close the books, so that the reports up to that day never change. This is final."""
    recording.show(recording.registry().close(through, **recording.arguments()))
