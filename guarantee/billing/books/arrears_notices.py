"""Who is to be written to about arrears, and the record of those notices and bills."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any, NamedTuple

import sqlalchemy as sa

from guarantee.billing.books.bookkeeping import Books, Posting
from guarantee.billing.books.plan_facts import Owed, debtors
from guarantee.billing.charges.late_law import LateLaw, notices_sent, standing_notices
from guarantee.billing.charges.positions import Plans, read_accounts
from guarantee.billing.charges.posting import follow_corrections
from guarantee.billing.journal import Entry, among
from guarantee.core.errors import InputError, counted
from guarantee.registry.database import insert, next_id
from guarantee.registry.log import first_open_day, next_action, require_open, seal
from guarantee.registry.models import NOTICES


class Notice(NamedTuple):
    plan_id: str
    rule: str
    year: int
    sent_on: date
    kind: str = "notice"  # or "bill"
    good_record: bool = False


def as_cause(plan_id: str, day: date) -> Entry:
    """A notice moves no money, but posted charges follow it as they do an entry."""
    return Entry("notice", plan_id, "", 0, day, day)


def record_notices(books: Books, notices: Sequence[Notice], corrects: bool = False) -> Posting:
    """The earliest notice is the one that counts, unless a later one `corrects` it.

    One that is on record already is skipped, so that letters can be printed again.
    """
    connection, plans = books.connection, {each.plan_id for each in notices}
    before: dict[tuple[str, str, int], list[Any]] = {}
    for chosen in among(NOTICES.c.plan_id, plans):
        before |= standing_notices(connection, date.max, chosen)
    first_due, first_open = _first_dues(books, plans), first_open_day(connection)
    rows: list[dict[str, Any]] = []
    notes = []
    for notice in dict.fromkeys(notices):
        plan_id, rule, year, day, kind, _ = notice
        same = [each for each in before.get(notice[:3], []) if each.kind == kind]
        if any((each.sent_on, each.good_record) == (day, notice.good_record) for each in same):
            continue
        if notice[:3] not in first_due:
            raise InputError(f"Plan {plan_id!r} has no {rule} bill for {year} with a due date.")
        if day <= first_due[notice[:3]]:
            raise InputError(f"--date must be after the due date, {first_due[notice[:3]]}.")
        if day < first_open:
            require_open(connection, day)
        replaced = [each.sent_on for each in same if corrects]
        notes += [
            f"It stands in place of the {kind} of {e}, which stays on record." for e in replaced
        ]
        effective = max(min([day, *replaced]), first_open)
        rows.append(notice._asdict() | {"effective_on": effective, "corrects": corrects})
    if not rows:
        return Posting("Nothing to record: every notice is on record already")
    action, first = next_action(connection), next_id(connection, NOTICES)
    numbered = [row | {"id": n, "action_id": action} for n, row in enumerate(rows, first)]
    insert(connection, NOTICES, numbered)
    causes = [as_cause(row["plan_id"], row["effective_on"]) for row in rows]
    notes += follow_corrections(connection, books.rules_dir, causes)
    summary = f"Recorded {counted(len(rows), 'notice')}"
    if len(rows) == 1:
        summary = "Recorded a {kind} of {sent_on} to {plan_id}, for {rule} {year}".format(**rows[0])
    return Posting(summary, seal(connection, books.author, "notice", summary), notes=notes)


def _first_dues(books: Books, plans: set[str]) -> dict[tuple[str, str, int], date]:
    law = LateLaw(books.connection, date.min, books.rules_dir)
    found: dict[tuple[str, str, int], date] = {}
    for account in read_accounts(books.connection, law, plans, later_bills=True):
        for each in account.obligations:
            if each.due:
                found.setdefault((account.plan_id, each.levy.rule, each.levy.year), each.due)
    return found


# The office's practice, not any rule's law: how long a plan has after its first notice.
DEMAND_AFTER = timedelta(days=30)


class Arrears(NamedTuple):
    plan_id: str
    currency: str
    debts: list[Owed]  # only those with something overdue or charged
    first_notice: date | None
    is_demand: bool

    def notices(self, day: date) -> list[Notice]:
        kind = "bill" if self.is_demand else "notice"
        return [Notice(self.plan_id, e.rule, e.year, day, kind) for e in self.debts if e.billed]


def arrears_to_chase(connection: sa.Connection, law: LateLaw, plans: Plans = None) -> list[Arrears]:
    sent, found = notices_sent(connection, date.max), []
    for plan in debtors(connection, law, plans):
        debts = [each for each in plan.debts if each.overdue or each.penalty or each.interest]
        keys = ((plan.plan_id, each.rule, each.year) for each in debts)
        days = [day for key in keys if key in sent and (day := sent[key].notice)]
        if days and max(days) > law.day:
            raise InputError(
                f"Plan {plan.plan_id!r} was first given notice on {max(days)}, and a letter of "
                f"{law.day} would move that back. Give a later --as-of."
            )
        first = min(days, default=None)
        is_demand = first is not None and law.day - first > DEMAND_AFTER
        found.append(Arrears(plan.plan_id, plan.currency, debts, first, is_demand))
    return found
