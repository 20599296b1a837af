"""guarantee billing: issue runs, and look back at them."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from guarantee.cli.options import (
    Db,
    Defaults,
    DryRun,
    OnePlan,
    RefusedBasis,
    RuleChoice,
    RulesDirs,
    RunNumber,
    SettingsFile,
    SkipInvalid,
    looked_up,
    open_registry,
    pairs,
)
from guarantee.cli.output import Output
from guarantee.cli.registry.recording import AsOf, By, Reason
from guarantee.cli.terminal import say
from guarantee.core.errors import InputError, counted
from guarantee.core.sheet import Sheet

if TYPE_CHECKING:
    from guarantee.billing.runs.issuing import IssueReport


OneRule = Annotated[str | None, typer.Option("--rule", metavar="RULE", help="Only this rule.")]
OneYear = Annotated[str | None, typer.Option("--year", metavar="YEAR", help="Only this year.")]


@dataclass(frozen=True)
class Runs:
    run: RunNumber = None
    rule: OneRule = None
    year: OneYear = None
    db: Db = None
    rules_dir: RulesDirs = None


def issue(
    choice: RuleChoice,
    output: Output,
    db: Db = None,
    accept_unconfirmed: Annotated[
        bool,
        typer.Option(
            "--accept-unconfirmed", help="Bill with unconfirmed rates or probabilities, on record."
        ),
    ] = False,
    dated: Annotated[
        str | None, typer.Option("--date", metavar="DATE", help="Of the bills. By default today.")
    ] = None,
    due: Annotated[
        str | None, typer.Option("--due", metavar="DATE", help="Where the rule gives no due date.")
    ] = None,
    dry_run: DryRun = False,
    default: Defaults = None,
    skip_invalid: SkipInvalid = False,
    liability_basis: RefusedBasis = None,
    by: By = None,
    reason: Reason = None,
) -> None:
    """Bill the year's filings. Issued again, it adjusts only the plans whose bill changed."""
    from guarantee.levy.estimates import refuse_estimate

    refuse_estimate(liability_basis, "a bill")
    arguments = choice.arguments()
    report = open_registry(db, arguments.pop("rules_dir")).issue(
        **arguments,
        defaults=pairs(default, "--default"),
        skip_invalid=skip_invalid,
        accept_unconfirmed=accept_unconfirmed,
        dated=dated,
        due=due,
        dry_run=dry_run,
        by=by,
        reason=reason,
    )
    output.deliver(report, lambda: _issued(report))


def _issued(report: "IssueReport") -> list[Sheet]:
    from guarantee.core.money import exact_sum
    from guarantee.reporting.kit.short_tables import first_rows
    from guarantee.result import table_of

    charges = table_of(report)
    what = f"{report.rule} {report.year}"
    if not len(charges):
        return [Sheet(f"Nothing to issue for {what}: every plan's amount is as billed.", {})]
    groups = {
        "First bills": list(report.bills.values()),
        "Debit adjustments": [each for each in report.adjustments.values() if each > 0],
        "Credit adjustments": [each for each in report.adjustments.values() if each < 0],
        "Due dates corrected": [each for each in report.adjustments.values() if not each],
    }
    groups = {label: amounts for label, amounts in groups.items() if amounts}
    columns: dict[str, list[Any]] = {
        "": [*groups, "Total"],
        "plans": [*map(len, groups.values()), len(charges)],
        "amount": [*map(exact_sum, groups.values()), report.total],
    }
    title = f"Run {report.run} issued for {what}" if report.run else f"A dry run for {what}"
    notes = [f"{counted(report.unchanged, 'plan')} unchanged."] if report.unchanged else []
    sheets = [Sheet(title, columns, {"plans": "count", "amount": "money"}, report.currency, notes)]
    if report.adjustments:
        sheets.append(
            first_rows(charges.where(range(len(report.adjustments))), by="charge", most=10)
        )
    return sheets


def list_(output: Output, db: Db = None, rule: OneRule = None, year: OneYear = None) -> None:
    """List the billing runs."""
    from guarantee.billing.books.listings import runs_sheet
    from guarantee.billing.registry import optional_year

    sheet = looked_up(db, runs_sheet, rule, optional_year(year))
    output.send(sheet, screen=[sheet if len(sheet) else Sheet("No runs yet.", {})])


def show(runs: Runs, output: Output, plan: OnePlan = None) -> None:
    """Show what a run recorded, by default the latest; with --plan, that plan's working."""
    from guarantee.reporting.run_record import run_record
    from guarantee.result import Listing

    registry = open_registry(runs.db, runs.rules_dir)
    record = run_record(registry, runs.run, runs.rule, runs.year, plan)
    output.deliver(Listing(record.sheets, record.document), lambda: record.screen)


def verify(
    runs: Runs,
    output: Output,
    head: Annotated[
        str | None,
        typer.Option("--head", metavar="HASH", help="An earlier head, which must still be there."),
    ] = None,
) -> None:
    """Check the whole ledger and recompute the runs, by default all. Exits 1 on any difference."""
    from guarantee.billing.registry import audit_of
    from guarantee.reporting.kit.short_tables import first_rows
    from guarantee.result import Listing

    registry = open_registry(runs.db, runs.rules_dir)
    audit = audit_of(registry, runs.run, runs.rule, runs.year, head)
    found = [{"run": each.run, **vars(one)} for each in audit.runs for one in each.differences]
    found += [{"run": None, **vars(one)} for one in audit.faults]
    names = ("run", "plan_id", "item", "recorded", "recomputed")
    sheet = Sheet("Differences", {name: [row[name] for row in found] for name in names})
    screen = [Sheet("", {}, notes=audit.verdicts()), *([first_rows(sheet)] if found else [])]
    notes = [note for each in audit.runs for note in each.notes]
    output.deliver(Listing([sheet], asdict(audit), notes), lambda: screen)
    if not found and (trouble := [each.trouble for each in audit.runs if each.trouble]):
        raise InputError(" ".join(trouble))
    raise typer.Exit(1 if found else 0)


def source(
    runs: Runs, out: Annotated[Path, typer.Option("--out", metavar="DIR", help="A folder.")]
) -> None:
    """Write out the rule as a run kept it, for --rules-dir. It is code: read it before use."""
    from guarantee.billing.registry import database_of, optional_year
    from guarantee.billing.runs.pack_source import write_source
    from guarantee.billing.stored_runs import require_runs

    database = database_of(open_registry(runs.db))
    with database.reading() as connection:
        chosen = runs.run, runs.rule, optional_year(runs.year)
        run = require_runs(connection, database.name, *chosen)[-1]
        say(f"Wrote {write_source(connection, run, out)}")


def summary(
    runs: Runs,
    out: Annotated[Path, typer.Option("--out", metavar="FILE", help="An .html or .xlsx file.")],
    as_of: AsOf = None,
    settings: SettingsFile = None,
) -> None:
    """Write a run's summary for the board, by default the latest run's."""
    from guarantee.reporting.board.summary import write_summary

    registry = open_registry(runs.db, runs.rules_dir)
    write_summary(
        registry, out, run=runs.run, rule=runs.rule, year=runs.year, as_of=as_of, settings=settings
    )
    say(f"Wrote {out}")
