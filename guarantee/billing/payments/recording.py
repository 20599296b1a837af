"""Record a file of payments, with control totals. Cash for no known plan goes to suspense."""

from collections import Counter
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

from guarantee.billing.books.bookkeeping import Books
from guarantee.billing.charges.posting import sums
from guarantee.billing.journal import Entry, as_amounts, in_words
from guarantee.billing.payments.duplicates import KnownPayments, fill_references
from guarantee.billing.payments.matching import Matcher, UnknownPlanError
from guarantee.billing.payments.table import SIGNS
from guarantee.core.errors import FieldError, InputError, Problem, counted
from guarantee.core.money import exact_sum
from guarantee.core.notebook import Shown
from guarantee.core.notes import warning
from guarantee.core.provenance import stop_if_strict
from guarantee.core.table import Table
from guarantee.levy.notes import table_notes
from guarantee.registry.log import closed_words, first_open_day
from guarantee.tables.cells.currencies import could_be, shown
from guarantee.tables.grid import listed


@dataclass(frozen=True)
class PaymentReport(Shown):
    """Counts are of lines, and amounts are by currency."""

    recorded: int
    already_recorded: int
    totals: dict[str, Decimal]  # of those recorded now
    left_out: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    in_suspense: dict[str, Decimal] = field(default_factory=dict)  # a part of `totals`
    money_in: dict[str, Decimal] = field(default_factory=dict)  # of all usable lines, new or not
    money_out: dict[str, Decimal] = field(default_factory=dict)
    action: int | None = None  # its number in the log; None if nothing was stored


def record_payments(
    books: Books, table: Table, expected: Decimal | None, dry_run: bool
) -> PaymentReport:
    if not table.rows:
        table.checked()
    fill_references(table.columns)
    batch, problems = _Batch(books, table), []
    names = list(table.columns)
    lines = [dict(zip(names, c, strict=True)) for c in zip(*table.columns.values(), strict=True)]
    # Banks list the newest first, but money must come in before it can go back.
    for index in sorted(
        range(len(lines)), key=lambda i: (lines[i]["date"], lines[i]["amount"] < 0)
    ):
        try:
            batch.add(lines[index], table.rows[index])
        except FieldError as fault:
            problem = table.problem(index, fault.field, fault.cause)
            problems.append(replace(problem, key=problem.key or ""))
    table = table.without(problems).checked()
    if expected is not None and (found := exact_sum(table.columns["amount"])) != expected:
        raise InputError(
            f"{table.source}: its usable lines add up to {found:,}, not to the --total of "
            f"{expected:,}. Nothing was recorded."
        )
    cash = [each._replace(amount=-each.amount) for each in batch.entries]
    held = sums([each for each in cash if each.plan_id is None])
    notes, action = [*table_notes(table), *batch.notes(held)], None
    if cash and not dry_run:
        summary = f"{counted(batch.recorded, 'payment')}, {in_words(sums(cash))}"
        done = books.book("pay", f"{summary}, from {Path(table.source).name}", batch.entries)
        notes, action = notes + done.notes, done.action
    stop_if_strict(notes)
    counts = batch.recorded, len(table) - batch.recorded
    in_suspense, money_in, money_out = map(as_amounts, (held, batch.money_in, batch.money_out))
    return PaymentReport(
        *counts,
        as_amounts(sums(cash)),
        table.rejected,
        notes,
        in_suspense,
        money_in,
        money_out,
        action,
    )


class _Batch:
    def __init__(self, books: Books, table: Table) -> None:
        self._matcher = Matcher(books.connection, books.rules_dir)
        self._known = KnownPayments(books.connection, table.columns)
        self._first_open, self._keep_strays = first_open_day(books.connection), table.skip_invalid
        self._paid: Counter[tuple[str, str]] = Counter()  # in this file
        self._undone: set[int] = set()
        self.entries: list[Entry] = []
        self.recorded = 0
        self.money_in: Counter[str] = Counter()
        self.money_out: Counter[str] = Counter()

    def add(self, given: dict[str, Any], row: int) -> None:
        try:
            entries = self._matcher.entries(given)
        except UnknownPlanError:
            if not (self._keep_strays and given["reference"]):
                raise
            text = f"{given['plan_id']} {given['text'] or ''}".strip()
            entries = self._matcher.entries(given | {"plan_id": None, "text": text})
        line = entries[0]
        if other := [mark for mark in given[SIGNS] if not could_be(mark, line.currency)]:
            raise FieldError("amount", f"in {shown(other)}, but the bill is in {line.currency}")
        if len(entries) > 1:
            line = line._replace(plan_id=None, amount=sum(each.amount for each in entries))
        if not self._known.has(line, row):
            if line.dated < self._first_open:
                raise FieldError("date", closed_words(self._first_open))
            self._take(self._as_reversal(line) or entries)
        (self.money_in if line.amount < 0 else self.money_out)[line.currency] += abs(line.amount)

    def _as_reversal(self, line: Entry) -> list[Entry]:
        held = self._known.returned(line) if line.amount > 0 else []
        if len(held) != 1 or held[0].id in self._undone:
            return []
        self._undone.add(held[0].id)
        return [held[0].undone(line.dated, kind="reversal", dated=line.dated, detail=line.detail)]

    def _take(self, entries: list[Entry]) -> None:
        for each in entries:
            if each.plan_id:
                key = each.plan_id, each.currency
                if self._matcher.accounts[key[0]][key[1]].paid + self._paid[key] < each.amount:
                    raise FieldError("amount", "a refund of more than the plan has paid")
                self._paid[key] -= each.amount
        self.entries += entries
        self.recorded += 1

    def notes(self, held: dict[str, int]) -> list[str]:
        notes, accounts, today = list[str](), self._matcher.accounts, date.today()
        paid = self._paid.items()
        if over := sorted(p for (p, code), new in paid if new > max(accounts[p][code].balance, 0)):
            notes.append(warning(f"More has now been paid than was billed, for: {listed(over)}."))
        if ahead := sum(each.dated > today for each in self.entries):
            notes.append(
                f"Dated in the future, and not counted until then: {counted(ahead, 'payment')}."
            )
        if self._known.lookalikes:
            said = (
                f"{counted(self._known.lookalikes, 'payment')} matched a recorded one by plan, "
                "date and amount. A separate payment that looks the same needs its own reference."
            )
            notes.append(warning(said))
        if any(each.kind == "repayment" and each.plan_id for each in self.entries):
            notes.append(
                "A negative amount is taken as a refund if the plan's credit covers it. For a "
                "payment that never arrived, use: guarantee billing reverse"
            )
        if held:
            notes.append(f"In suspense: {in_words(held)}. See: guarantee billing suspense")
        return notes
