"""What the registry holds, as tables: runs, payments, accounts, the journal and suspense."""

import json
from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

import sqlalchemy as sa

from guarantee.billing.accounts import Debt, debt_of
from guarantee.billing.charges.positions import require_account
from guarantee.billing.journal import (
    CASH,
    FORGIVEN,
    LEVY,
    OTHER_SIDE,
    SHOWN,
    STANDING,
    Entry,
    from_minor,
    holdings,
    select_entries,
)
from guarantee.billing.references import invoice_number, payment_reference
from guarantee.billing.stored_runs import decode_dues, find_runs
from guarantee.core.errors import InputError
from guarantee.core.fields import Field, Kind
from guarantee.core.sheet import Sheet
from guarantee.registry.filings import SELECTED, StoredFiling, field_names, from_row
from guarantee.registry.filings import STANDING as FILING_STANDS
from guarantee.registry.importing import differences, in_words
from guarantee.registry.models import ACTIONS, BILLS, ENTRIES, FILINGS, RUNS, SUBMISSIONS
from guarantee.registry.plan_years import of_plan
from guarantee.tables.cells.values import Notation, parse_column


def rows_sheet(
    title: str,
    names: Sequence[str],
    rows: Iterable[Sequence[Any]],
    currencies: set[str],
    money: Sequence[str] = ("total", "charge", "amount"),
) -> Sheet:
    listed = list(rows)
    columns = {name: [row[at] for row in listed] for at, name in enumerate(names)}
    kinds: dict[str, Kind] = {name: "money" for name in names if name in money}
    kinds["plans"] = "count"
    return Sheet(title, columns, kinds, min(currencies) if len(currencies) == 1 else "")


def filings_sheet(filings: Iterable[StoredFiling], known: Sequence[Field]) -> Sheet:
    """A field that no rule at hand describes stays as text."""
    current = [filing.fields for filing in filings if not filing.withdrawn]
    fields = {field.name: field for field in known}
    columns: dict[str, list[Any]] = {}
    for name in field_names(current):
        columns[name] = [each.get(name) for each in current]
        if name in fields:
            values, faults = parse_column(fields[name], columns[name], Notation("."))
            if faults:
                del fields[name]
            else:
                columns[name] = values
    return Sheet("Plans", columns, {name: fields[name].kind for name in columns if name in fields})


def history_sheet(connection: sa.Connection, plan_id: str) -> Sheet:
    query = sa.select(*SELECTED, FILINGS.c.year, SUBMISSIONS.c.recorded_at, SUBMISSIONS.c.source)
    query = query.join(SUBMISSIONS).where(of_plan(FILINGS.c.plan_id, plan_id), FILING_STANDS)
    rows = []
    latest: dict[tuple[int, str], StoredFiling] = {}
    for row in connection.execute(query.order_by(FILINGS.c.year, FILINGS.c.id)):
        filing, before = from_row(row), latest.get((row.year, row.plan_id))
        what = "withdrawn" if filing.withdrawn else "filed"
        if row.plan_id != plan_id:
            what += f" as {row.plan_id}"
        if before and not filing.withdrawn:
            what = in_words(differences(before.fields, filing.fields))
        rows.append((row.year, filing.version, row.recorded_at, row.source, what or "filed again"))
        latest[row.year, row.plan_id] = filing
    if not rows:
        raise InputError(f"The registry has no plan {plan_id!r}.")
    return rows_sheet(
        "Filings", ("year", "version", "recorded_at", "source", "change"), rows, set()
    )


def runs_sheet(connection: sa.Connection, rule: str | None, year: int | None) -> Sheet:
    runs = find_runs(connection, rule=rule, year=year)
    rows = []
    for run in runs:
        charges = connection.scalars(
            sa.select(BILLS.c.charge).where(BILLS.c.run_id == run.id)
        ).all()
        accepted = ", ".join(json.loads(run.definition)["terms"]["accepted"])
        total = from_minor(sum(charges), run.currency)
        rows.append(
            (run.id, run.rule, run.year, run.issued_on, len(charges), run.currency, total, accepted)
        )
    names = (
        "run",
        "rule",
        "year",
        "issued_on",
        "plans",
        "currency",
        "total",
        "accepted_unconfirmed",
    )
    return rows_sheet("Billing runs", names, rows, {run.currency for run in runs})


def bills_sheet(
    connection: sa.Connection, runs: Sequence[Any], plan_id: str | None = None
) -> Sheet:
    """`total` is the year's levy after the run; `charge` is what the run itself billed."""
    columns = (BILLS, RUNS.c.rule, RUNS.c.year, RUNS.c.currency, FILINGS.c.version)
    query = sa.select(*columns).join_from(BILLS, RUNS).join_from(BILLS, FILINGS)
    query = query.where(BILLS.c.run_id.in_([run.id for run in runs]))
    if plan_id is not None:
        query = query.where(of_plan(BILLS.c.plan_id, plan_id))
    rows = [
        (
            *(bill.plan_id, bill.run_id, bill.rule, bill.year, bill.version),
            _kind(bill.charge, bill.total),
            from_minor(bill.total, bill.currency),
            from_minor(bill.charge, bill.currency),
            min((e.due for e in decode_dues(bill.dues) if e.due and e.amount), default=None),
        )
        for bill in connection.execute(query.order_by(BILLS.c.run_id, FILINGS.c.id))
    ]
    names = (
        "plan_id",
        "run",
        "rule",
        "year",
        "filing_version",
        "kind",
        "total",
        "charge",
        "due_date",
    )
    return rows_sheet("Bills", names, rows, {run.currency for run in runs})


def _kind(charge: int, total: int) -> str:
    if charge == total:
        return "bill"
    return "debit" if charge > 0 else "credit" if charge else "due date"


def payments_sheet(connection: sa.Connection, plan_id: str | None) -> Sheet:
    """All cash in and out. That in suspense has no plan."""
    conditions: list[Any] = [ENTRIES.c.kind.in_(CASH), SHOWN]
    if plan_id is not None:
        conditions.append(ENTRIES.c.plan_id == plan_id)
    found = sorted(select_entries(connection, *conditions), key=lambda each: each.effective_on)
    rows = [
        (
            *(e.plan_id, e.effective_on, from_minor(-e.amount, e.currency), e.currency),
            *(e.reference, e.rule, e.year, e.label),
        )
        for e in found
    ]
    names = ("plan_id", "date", "amount", "currency", "reference", "rule", "year", "kind")
    return rows_sheet("Payments", names, rows, {each.currency for each in found})


def log_sheet(connection: sa.Connection) -> Sheet:
    actions = connection.execute(sa.select(ACTIONS).order_by(ACTIONS.c.id)).all()
    voided = {each.undoes: each.id for each in actions}
    rows = [
        (
            *(a.id, a.recorded_at, a.recorded_by, a.command, a.submission_id, a.run_id),
            *(a.summary, a.reason, voided.get(a.id), a.hash),
        )
        for a in actions
    ]
    names = ("action", "recorded_at", "by", "command", "import", "run", "what", "reason")
    return rows_sheet("Log", (*names, "voided_by", "hash"), rows, set())


def account_sheet(connection: sa.Connection, plan_id: str, as_of: date = date.max) -> Sheet:
    require_account(connection, plan_id)
    own = ENTRIES.c.plan_id == plan_id, ENTRIES.c.effective_on <= as_of
    entries = sorted(select_entries(connection, *own, SHOWN), key=lambda each: each.effective_on)
    query = sa.select(ACTIONS.c.id, ACTIONS.c.recorded_by, ACTIONS.c.reason)
    query = query.where(ACTIONS.c.id.in_({each.action_id for each in entries}))
    signed = {number: rest for number, *rest in connection.execute(query)}
    balances: Counter[str] = Counter()
    bills: Counter[Debt] = Counter()
    rows = []
    for each in entries:
        code, debt, invoice, reference = each.currency, debt_of(each), None, each.reference
        balances[code] += each.amount
        if each.kind in LEVY:
            bills[debt] += not each.void
            invoice, reference = invoice_number(*debt, bills[debt]), payment_reference(*debt)
            bills[debt] -= each.void
        label = f"{each.label} of {each.detail}" if each.kind in FORGIVEN else each.label
        amounts = (from_minor(units, code) for units in (each.amount, balances[code]))
        what = each.effective_on, label, each.rule, each.year, invoice, reference
        rows.append((*what, *amounts, code, *signed[each.action_id]))
    names = ("date", "kind", "rule", "year", "invoice", "reference", "amount", "balance")
    title, money = f"Account of {plan_id}", ("amount", "balance")
    return rows_sheet(title, (*names, "currency", "by", "reason"), rows, set(balances), money)


def journal_sheet(
    connection: sa.Connection, since: date = date.min, through: date = date.max
) -> Sheet:
    """Entries are numbered by date without gaps, so a number is final once its day is closed."""
    found = select_entries(connection, ENTRIES.c.effective_on <= through, SHOWN)
    rows: list[tuple[Any, ...]] = []
    number, half_a_move = 0, False
    for each in sorted((e for e in found if e.amount), key=lambda e: e.effective_on):
        number += not half_a_move
        half_a_move = each.kind == "move" and not half_a_move
        if each.effective_on < since:
            continue
        sides = [(_account_of(each), each.amount)]
        if each.kind != "move":
            sides.append((OTHER_SIDE[each.kind], -each.amount))
        for account, units in sorted(sides, key=lambda side: -side[1]):
            debit, credit = (from_minor(max(u, 0), each.currency) for u in (units, -units))
            rows.append((each.effective_on, number, account, debit, credit, each.currency))
    names = ("date", "entry", "account", "debit", "credit", "currency")
    return rows_sheet("Journal", names, rows, {row[-1] for row in rows}, ("debit", "credit"))


def _account_of(entry: Entry) -> str:
    return f"assets:receivable:{entry.plan_id}" if entry.plan_id else "liabilities:suspense"


def suspense_sheet(connection: sa.Connection) -> Sheet:
    held = holdings(select_entries(connection, ENTRIES.c.plan_id.is_(None), STANDING))
    rows = [
        (e.dated, e.reference, from_minor(-e.amount, e.currency), e.currency, e.detail)
        for e in held
    ]
    names = ("date", "reference", "amount", "currency", "text")
    return rows_sheet("Suspense", names, rows, {each.currency for each in held})
