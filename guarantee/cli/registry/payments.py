"""guarantee billing: payments, balances, notices and letters."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from guarantee.cli.levies import LANGUAGE_HELP, StatementFormat
from guarantee.cli.options import (
    Db,
    DryRun,
    OnePlan,
    PlanId,
    Reading,
    Rule,
    RulesDirs,
    SettingsFile,
    Year,
    looked_up,
    open_registry,
)
from guarantee.cli.output import Output
from guarantee.cli.registry.recording import AsOf, By, Rates, Reason, Recording
from guarantee.cli.terminal import progress_bar, say, show_notes, show_sheets, warn_of
from guarantee.core.errors import InputError, counted
from guarantee.core.money import ZERO
from guarantee.core.sheet import Sheet, facts_sheet

if TYPE_CHECKING:
    from guarantee.billing.books.balances import Balances


def _one_payment(name: str, text: str) -> Any:
    return typer.Option(name, metavar=name[2:].upper(), help=text, rich_help_panel="One payment")


def pay(
    reading: Reading,
    file: Annotated[
        Path | None,
        typer.Argument(metavar="[PAYMENTS]", help="Amount, date, reference, and plan_id or text."),
    ] = None,
    db: Db = None,
    plan: Annotated[str | None, _one_payment("--plan", "The plan's id.")] = None,
    amount: Annotated[str | None, _one_payment("--amount", "Negative for a refund.")] = None,
    dated: Annotated[str | None, _one_payment("--date", "When paid. By default today.")] = None,
    reference: Annotated[str | None, _one_payment("--reference", "Unique to it.")] = None,
    rule: Annotated[str | None, _one_payment("--rule", "The levy that it is for.")] = None,
    year: Annotated[str | None, _one_payment("--year", "The year that it is for.")] = None,
    currency: Annotated[str | None, _one_payment("--currency", "If billed in several.")] = None,
    total: Annotated[
        str | None, typer.Option("--total", metavar="X", help="What the file must add up to.")
    ] = None,
    dry_run: DryRun = False,
    by: By = None,
    reason: Reason = None,
    rules_dir: RulesDirs = None,
) -> None:
    """Record payments from a file, or one at a time. None is counted twice."""
    from guarantee.core.display import Display

    registry = open_registry(db, rules_dir)
    if file is not None and not any((plan, amount, dated, reference, rule, year, currency)):
        report = registry.import_payments(
            reading.source(file), total=total, dry_run=dry_run, by=by, reason=reason
        )
    elif file is None and plan and amount and total is None:
        report = registry.pay(
            plan,
            amount,
            dated,
            reference=reference,
            rule=rule,
            year=year,
            currency=currency,
            dry_run=dry_run,
            by=by,
            reason=reason,
        )
    else:
        raise InputError("Give either a file of payments, or one payment's --plan and --amount.")
    warn_of(report, every_row=True)  # it writes no workbook that could list them
    sums = "".join(f", {Display(code).money(total)}" for code, total in report.totals.items())
    print(
        f"{'Would record' if dry_run else 'Recorded'} {counted(report.recorded, 'payment')}{sums}."
    )
    if report.already_recorded:
        print(f"Skipped {counted(report.already_recorded, 'payment')} already recorded.")
    for code in sorted({*report.money_in, *report.money_out}) if file else ():
        came, went = (each.get(code, ZERO) for each in (report.money_in, report.money_out))
        money = Display(code).money
        print(f"The file has {money(came)} in and {money(went)} out: {money(came - went)} net.")
    show_notes(report.notes)


def payments(output: Output, db: Db = None, plan: OnePlan = None) -> None:
    """List the payments on record."""
    from guarantee.billing.books.listings import payments_sheet
    from guarantee.reporting.kit.short_tables import first_rows

    sheet = looked_up(db, payments_sheet, plan)
    output.send(sheet, screen=[first_rows(sheet)])


def notice(
    plan: PlanId,
    rule: Rule,
    year: Year,
    dated: Annotated[str, typer.Option("--date", metavar="DATE", help="The date of the notice.")],
    recording: Recording,
    good_record: Annotated[
        bool, typer.Option("--good-record", help="The plan's five years before were in order.")
    ] = False,
    bill: Annotated[
        bool, typer.Option("--bill", help="It is a bill for the arrears, and not only a notice.")
    ] = False,
) -> None:
    """Record the fund's first notice of arrears, after which the penalty may be higher."""
    more = {"good_record": good_record, "bill": bill, **recording.arguments()}
    recording.show(recording.registry().notice(plan, rule, year, dated, **more))


def balance(
    output: Output,
    reading: Reading,
    db: Db = None,
    as_of: AsOf = None,
    rates: Rates = None,
    plan: OnePlan = None,
    rules_dir: RulesDirs = None,
) -> None:
    """Show what each plan owes over all years, with arrears, penalties and interest."""
    from guarantee.reporting.ledger_prints import printable_balances

    registry = open_registry(db, rules_dir)
    found = registry.balance(as_of, rates=rates and reading.source(rates), plan=plan)
    shown = printable_balances(found, registry) if output.is_workbook else found
    output.deliver(shown, lambda: _overview(found))


def _overview(found: "Balances") -> list[Sheet]:
    from dataclasses import replace

    from guarantee.core.display import Display
    from guarantee.reporting.kit.short_tables import first_rows

    sheets = []
    for currency, totals in found.totals.items():
        display, columns = Display(currency), found.sheet.columns
        facts = {
            n.replace("_", " ").capitalize(): display.money(sum_)
            for n, sum_ in totals.items()
            if sum_ or n not in ("charged", "forgiven")
        }
        sheets.append(
            facts_sheet(f"Balances in {currency} on {display.long_date(found.as_of)}", facts)
        )
        rows = zip(columns["currency"], columns["total_owed"], strict=True)
        if open_ := [at for at, (code, owed) in enumerate(rows) if code == currency and owed]:
            largest = replace(found.sheet.where(open_), title="Largest balances", currency=currency)
            names = ("plan_id", "balance", "arrears", "total_owed")
            sheets.append(first_rows(largest, *names, by="total_owed", most=10))
    return sheets or [Sheet(f"No bill had taken effect by {found.as_of}.", {})]


_LABELS = {"reminder": "Reminders", "demand": "Demands", "filing": "Requests for a filing"}


def letters(
    out: Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder to write into.")],
    recording: Recording,
    reading: Reading,
    as_of: AsOf = None,
    plan: OnePlan = None,
    year: Annotated[
        str | None,
        typer.Option("--year", metavar="YEAR", help="Whose filings to chase; by default the last."),
    ] = None,
    rates: Rates = None,
    format: Annotated[
        StatementFormat, typer.Option("--format", help="What to write.")
    ] = StatementFormat.pdf,
    settings: SettingsFile = None,
    templates: Annotated[
        Path | None,
        typer.Option("--templates", metavar="DIR", help="Your own letter.typ or letter.html."),
    ] = None,
    language: Annotated[
        str, typer.Option("--language", metavar="LANGUAGE", help=LANGUAGE_HELP)
    ] = "en",
) -> None:
    """Write to the plans that are in arrears or have not filed, and record the notices."""
    from guarantee.statements.letters import write_letters

    with progress_bar("Letters") as progress:
        done = write_letters(
            recording.registry(),
            out,
            as_of=as_of,
            plan=plan,
            year=year,
            rates=rates and reading.source(rates),
            format=format.value,
            settings=settings,
            templates=templates,
            language=language,
            progress=progress,
            **recording.arguments(),
        )
    warn_of(done)
    if recording.dry_run:
        outcome = "A dry run: nothing was written or stored."
    elif done.action:
        outcome = f"The notices are recorded as action {done.action}."
    else:
        outcome = "There was no new notice to record."
    counts = {_LABELS[kind]: count for kind, count in done.counts.items()}
    show_sheets([facts_sheet("Letters", counts, [outcome])])
    if done.index:
        say(f"Wrote {counted(sum(counts.values()), 'letter')}, listed in {done.index}")
    show_notes(done.notes)
