"""Reverse, refund, move, waive and write off: each a new entry, with its reason."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal

from guarantee.billing.accounts import Account, Levy
from guarantee.billing.books.bookkeeping import Books, Posting
from guarantee.billing.charges.late_law import LateLaw
from guarantee.billing.charges.positions import read_accounts, require_account
from guarantee.billing.charges.posting import post_charges, sums
from guarantee.billing.journal import (
    CHARGES,
    FORGIVEN,
    LEVY,
    STANDING,
    Entry,
    exactly,
    holdings,
    in_words,
    select_entries,
)
from guarantee.core.errors import FieldError, InputError
from guarantee.registry.log import first_open_day
from guarantee.registry.models import ENTRIES
from guarantee.tables.grid import listed


def reverse(books: Books, reference: str, day: date) -> Posting:
    """The payment never arrived, so for lateness it was never made."""
    books.check_day(day)
    held = _held(books, reference)
    if day < (last := max(each.effective_on for each in held)):
        raise InputError(f"--date {day} is before {reference!r} was booked, on {last}.")
    entries = [each.undone(day, kind="reversal", dated=day) for each in held]
    summary = f"Reversed {reference}: {in_words(sums(entries))} from {_holders(held)}"
    return books.book("reverse", summary, entries)


def move(
    books: Books, reference: str, plan_id: str, amount: Decimal | None, source: str | None
) -> Posting:
    """The cash counts for the plan from the day on which it arrived."""
    held = [each for each in _held(books, reference) if each.plan_id != plan_id]
    if source is not None or any(each.plan_id is None for each in held):
        held = [each for each in held if each.plan_id == source]
    if not held:
        where = f"is not with plan {source!r}" if source else f"is already with plan {plan_id!r}"
        raise InputError(f"The payment {reference!r} {where}.")
    if len({each.plan_id for each in held}) > 1:
        raise InputError(f"{reference!r} is shared by {_holders(held)}. Choose one with --from.")
    currency, whole = held[0].currency, abs(sum(each.amount for each in held))
    billed = (ENTRIES.c.plan_id == plan_id, ENTRIES.c.currency == currency)
    if not select_entries(books.connection, *billed, ENTRIES.c.kind.in_(LEVY), STANDING):
        raise InputError(f"No bill in {currency} has been issued to plan {plan_id!r}.")
    left = units = whole if amount is None else _units(amount, currency)
    if units > whole:
        raise InputError(f"Only {in_words({currency: whole})} of {reference!r} is left to move.")
    entries, first_open = [], first_open_day(books.connection)
    for lot in held:
        if part := min(left, abs(lot.amount)):
            left -= part
            signed, day = part if lot.amount > 0 else -part, max(lot.effective_on, first_open)
            arrives = Entry("move", plan_id, currency, signed, day, lot.dated, detail=lot.detail)
            entries += [lot.undone(day, kind="move", amount=-signed)]
            entries += [arrives._replace(reference=reference)]
    what = f"{in_words({currency: units})} of {reference}"
    return books.book("move", f"Moved {what} from {_holders(held)} to {plan_id}", entries)


def refund(
    books: Books,
    plan_id: str,
    amount: Decimal,
    day: date,
    currency: str | None,
    reference: str | None,
) -> Posting:
    books.check_day(day)
    law = LateLaw(books.connection, day, books.rules_dir)
    account = _account(books, law, plan_id, currency)
    code, units = account.currency, _units(amount, account.currency)
    # Cash that has since gone out again cannot be paid back a second time.
    gone = sum(
        each.amount
        for each in _later(books, account)
        if each.kind not in (*LEVY, *CHARGES, *FORGIVEN, "payment")
    )
    credit = max(-account.total_owed - max(gone, 0), 0)
    if units > credit:
        raise InputError(
            f"Plan {plan_id!r} has a credit of {in_words({code: credit})} on {day}, after any late "
            f"charges, so {in_words({code: units})} cannot be refunded."
        )
    if reference and select_entries(books.connection, ENTRIES.c.reference == reference, STANDING):
        raise InputError(f"The reference {reference!r} is already in use.")
    entry = Entry("refund", plan_id, code, units, day, day, reference=reference or None)
    return books.book("refund", f"Refunded {in_words({code: units})} to {plan_id}", [entry])


def forgive(
    books: Books, kind: str, plan_id: str, amount: Decimal, day: date, currency: str | None
) -> Posting:
    """A waiver takes charges before the levy, and a write-off the levy before charges."""
    books.check_day(day)
    law = LateLaw(books.connection, day, books.rules_dir)
    then = _account(books, law, plan_id, currency)
    code, units = then.currency, _units(amount, then.currency)
    # What has been paid or forgiven since that day is no longer there to forgive.
    now = _account(books, law, plan_id, code, date.max)
    entries, left, barred = [], units, 0
    for item, levy, owing in _forgivable(kind, then, now):
        if kind == "waiver" and item == "interest" and not law.interest_waivable(levy):
            barred += owing
        elif part := min(left, owing):
            left -= part
            debt = levy.rule, levy.year, levy.filed_as
            entries.append(Entry(kind, plan_id, code, -part, day, day, *debt, detail=item))
    command, done = ("waive", "Waived") if kind == "waiver" else ("write-off", "Wrote off")
    if left:
        law_says = f", beside {in_words({code: barred})} of interest that cannot be waived by law"
        raise InputError(
            f"{in_words({code: units})} is more than is owed: plan {plan_id!r} owes "
            f"{in_words({code: units - left})} on {day}"
            f"{law_says if barred else ''}."
        )
    notes = []
    if any(each.detail in CHARGES for each in entries):
        posted, _ = post_charges(books.connection, books.rules_dir, day, plans=[plan_id])
        notes = [f"Charges of {in_words(sums(posted))} were posted first."] if posted else []
    parts = ", ".join(f"{in_words({code: -e.amount})} of {e.year}'s {e.detail}" for e in entries)
    result = books.book(command, f"{done} for {plan_id}: {parts}", entries, day=day)
    return replace(result, notes=notes + result.notes)


def _forgivable(kind: str, then: Account, now: Account) -> Iterator[tuple[str, Levy, int]]:
    for item in (*CHARGES, "levy") if kind == "waiver" else ("levy", *CHARGES):
        for debt, levy in sorted(then.levies.items(), key=lambda pair: pair[1].year):
            if debt in now.levies and (
                owing := min(levy.owing(item), now.levies[debt].owing(item))
            ):
                yield item, levy, owing


def _later(books: Books, account: Account) -> list[Entry]:
    own = (ENTRIES.c.plan_id == account.plan_id, ENTRIES.c.currency == account.currency)
    return select_entries(books.connection, *own, ENTRIES.c.effective_on > account.day)


def _account(
    books: Books, law: LateLaw, plan_id: str, currency: str | None, known_on: date | None = None
) -> Account:
    require_account(books.connection, plan_id)
    accounts = read_accounts(books.connection, law, [plan_id], known_on=known_on)
    found = [each for each in accounts if (currency or each.currency).upper() == each.currency]
    if len(found) > 1:
        raise InputError(f"Plan {plan_id!r} is billed in several currencies. Give --currency.")
    if not found:
        what = f" in {currency}" if currency else ""
        raise InputError(f"Plan {plan_id!r} has nothing on its account{what} on {law.day}.")
    return found[0]


def _units(amount: Decimal, currency: str) -> int:
    try:
        return exactly(amount, currency)
    except FieldError as fault:
        raise InputError(f"--amount {fault.cause}.") from fault


def _held(books: Books, reference: str) -> list[Entry]:
    entries = select_entries(books.connection, ENTRIES.c.reference == reference, STANDING)
    if not entries:
        raise InputError(
            f"No payment has the reference {reference!r}. See: guarantee billing payments"
        )
    if not (held := holdings(entries)):
        raise InputError(f"The payment {reference!r} was already reversed, on {entries[-1].dated}.")
    return held


def _holders(held: list[Entry]) -> str:
    return listed(list(dict.fromkeys(each.plan_id or "suspense" for each in held)))
