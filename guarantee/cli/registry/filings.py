"""guarantee registry ..."""

from collections.abc import Sized
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from guarantee.cli.options import (
    Db,
    DryRun,
    PlanId,
    PlansFile,
    Reading,
    RulesDirs,
    Year,
    looked_up,
    open_registry,
)
from guarantee.cli.output import Output
from guarantee.cli.registry.recording import By, Reason, Recording
from guarantee.core.errors import counted
from guarantee.core.sheet import Sheet, facts_sheet

if TYPE_CHECKING:
    from guarantee.registry.importing import ImportReport


def import_(
    plans: PlansFile,
    year: Year,
    output: Output,
    reading: Reading,
    db: Db = None,
    dry_run: DryRun = False,
    rules_dir: RulesDirs = None,
    by: By = None,
    reason: Reason = None,
) -> None:
    """Add a year's filings, all or nothing, and say what is new, changed and missing."""
    report = open_registry(db, rules_dir).import_plans(
        reading.source(plans), year, dry_run=dry_run, by=by, reason=reason
    )
    output.deliver(report, lambda: _overview(report))


def _overview(report: "ImportReport") -> list[Sheet]:
    from guarantee.reporting.kit.short_tables import first_rows
    from guarantee.result import table_of

    counts: dict[str, Sized] = {
        "New": report.new,
        "Changed": report.changed,
        "Unchanged": report.unchanged,
    }
    if report.last_year:
        counts[f"Missing since {report.last_year}"] = report.missing
    title = f"Filings for {report.year}" + (
        ": a dry run, nothing was stored" if report.dry_run else ""
    )
    title += f": import {report.number}" if report.number else ""
    sheets = [facts_sheet(title, {label: len(plans) for label, plans in counts.items()})]
    if noteworthy := len(report.changed) + len(report.missing):
        sheets.append(first_rows(table_of(report).where(range(noteworthy)), most=10))
    return sheets


def export(year: Year, output: Output, db: Db = None, rules_dir: RulesDirs = None) -> None:
    """Write a year's filings as a file that imports again; CSV unless told otherwise."""
    from guarantee.billing.registry import export_sheet

    output = output.or_csv()
    output.send(export_sheet(open_registry(db, rules_dir), year))


def history(plan: PlanId, output: Output, db: Db = None) -> None:
    """Show every version of one plan's filings."""
    from guarantee.billing.books.listings import history_sheet

    sheet = looked_up(db, history_sheet, plan)
    output.send(sheet)


def withdraw(
    plan: Annotated[list[str], typer.Option("--plan", metavar="ID", help="Repeat it for several.")],
    year: Year,
    recording: Recording,
) -> None:
    """Take a plan's filing out of a year. Its versions stay, and the next run credits its bill."""
    recording.registry().withdraw(plan, year, **recording.arguments())
    done = "Would withdraw" if recording.dry_run else "Withdrew"
    print(f"{done} {counted(len(set(plan)), 'filing')} for {year}.")
    print("To credit a bill, run: guarantee billing issue")


def void(
    number: Annotated[int, typer.Option("--import", metavar="N", help="Its number in the log.")],
    recording: Recording,
) -> None:
    """Undo an import or a withdrawal: the filings are again as they were before it."""
    recording.show(recording.registry().void_import(number, **recording.arguments()))


def log(output: Output, db: Db = None) -> None:
    """Show who did what, when and why."""
    from guarantee.billing.books.listings import log_sheet

    sheet = looked_up(db, log_sheet)
    lines = [
        f"{e['action']}. {e['recorded_at'][:16].replace('T', ' ')} UTC, {e['by']}. {e['what']}."
        + (f" Reason: {e['reason']}" if e["reason"] else "")
        + (f" [voided by action {e['voided_by']}]" if e["voided_by"] else "")
        for e in sheet.records()
    ]
    output.send(sheet, screen=[Sheet("", {}, notes=lines)])


def outstanding(year: Year, output: Output, db: Db = None) -> None:
    """List the plans whose rows were refused and are not yet mended, and those yet to file."""
    from guarantee.billing.books.plan_facts import outstanding_sheet
    from guarantee.core.years import parse_year
    from guarantee.reporting.kit.short_tables import first_rows

    sheet = looked_up(db, outstanding_sheet, parse_year(year))
    shown = first_rows(sheet, "plan_id", "status", "cause")
    output.send(sheet, screen=[shown if len(sheet) else Sheet("None outstanding.", {})])


def backup(
    out: Annotated[Path, typer.Option("--out", metavar="FILE", help="A new file for the copy.")],
    db: Db = None,
) -> None:
    """Copy the registry to a SQLite file. It is safe while others work, and after a crash."""
    from guarantee.billing.registry import database_of

    database = database_of(open_registry(db))
    database.backup(out)
    print(f"Copied {database.name} to {out}. The copy is a registry: give it as --db to open it.")
