"""Take filings back: one plan's at a time, or a whole import."""

from collections.abc import Sequence

import sqlalchemy as sa

from guarantee.core.errors import InputError, counted
from guarantee.core.notes import warning
from guarantee.registry.database import Database
from guarantee.registry.filings import SELECTED, from_row, latest_filings, store_filings
from guarantee.registry.log import VOIDED_IMPORTS, VOIDED_RUNS, Author, action_to_void, seal
from guarantee.registry.models import BILLS, FILINGS
from guarantee.registry.refusals import open_refusals, record_refusals
from guarantee.tables.grid import listed


def withdraw(
    database: Database, plan_ids: Sequence[str], year: int, author: Author, dry_run: bool
) -> None:
    """A plan whose row was refused has no filing, and only its refusal is taken off the list."""
    with database.reading() if dry_run else database.writing() as connection:
        filed = {p: f for p, f in latest_filings(connection, year).items() if not f.withdrawn}
        refused = {row.plan_id for row in open_refusals(connection, year)}
        for plan_id in plan_ids:
            if plan_id not in filed and plan_id not in refused:
                raise InputError(f"{database.name} has no filing of plan {plan_id!r} for {year}.")
        if dry_run or not plan_ids:
            return
        plans = list(dict.fromkeys(plan_ids))
        versions = [filed[plan]._replace(withdrawn=True) for plan in plans if plan in filed]
        number = store_filings(connection, "withdrawal", year, versions)
        record_refusals(connection, year, None, "withdrawal", [], plans)
        summary = f"Import {number}: withdrew {listed(plans)} from {year}"
        seal(connection, author, "withdraw", summary, submission_id=number)


def void_import(connection: sa.Connection, number: int, author: Author) -> tuple[str, list[str]]:
    """What was done, and any notes. The year's filings are again as they were before it."""
    action = action_to_void(connection, "submission_id", number, "import")
    own = sa.select(*SELECTED, FILINGS.c.year).where(FILINGS.c.submission_id == number)
    rows = connection.execute(own.order_by(FILINGS.c.id)).all()
    year, plans = rows[0].year if rows else 0, {row.plan_id for row in rows}
    others = sa.select(FILINGS.c.plan_id, FILINGS.c.submission_id).where(
        FILINGS.c.year == year,
        FILINGS.c.submission_id != number,
        FILINGS.c.submission_id.not_in(VOIDED_IMPORTS),
    )
    versions = [row for row in connection.execute(others) if row.plan_id in plans]
    if later := sorted({each for _, each in versions if each > number}, reverse=True):
        raise InputError(
            f"Later imports build on import {number}. Void them first, in this order: "
            f"{', '.join(map(str, later))}."
        )
    bills = sa.select(BILLS.c.plan_id, BILLS.c.run_id).join(FILINGS)
    bills = bills.where(FILINGS.c.submission_id == number, BILLS.c.run_id.not_in(VOIDED_RUNS))
    billed = connection.execute(bills).all()
    # A bill that is left without any filing needs a withdrawal, for the next run to credit it.
    orphans = {plan for plan, _ in billed} - {plan for plan, _ in versions}
    gone = [from_row(row)._replace(withdrawn=True) for row in rows if row.plan_id in orphans]
    added = store_filings(connection, f"void of import {number}", year, gone) if gone else None
    summary = f"Voided import {number}, of {counted(len(rows), 'filing')}"
    seal(connection, author, "void", summary, undoes=action.id, submission_id=added)
    runs = ", ".join(map(str, sorted({run for _, run in billed})))
    advice = warning(
        f"Run {runs} billed these filings. Void that too, or issue again to adjust the bills."
    )
    return summary, [advice] if billed else []
