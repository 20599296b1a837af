"""What every command that writes to the ledger shares: one transaction, tried or kept."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import Any

import sqlalchemy as sa

from guarantee.billing.charges.interest import InterestTable
from guarantee.billing.charges.positions import suspense
from guarantee.billing.charges.posting import follow_corrections, post_charges, sums
from guarantee.billing.journal import CHARGES, Entry, as_amounts, in_words, post
from guarantee.core.errors import InputError, counted
from guarantee.core.notebook import Shown
from guarantee.core.provenance import stop_if_strict
from guarantee.packs.catalogue import RulesDir
from guarantee.registry.database import Database
from guarantee.registry.log import Author, last_day, require_open, seal


@dataclass(frozen=True)
class Posting(Shown):
    """What a command did or, in a dry run, would do."""

    summary: str
    action: int | None = None  # its number in the log; None if nothing was stored
    totals: dict[str, Decimal] = field(default_factory=dict)  # what it adds to the accounts
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Books:
    """An open transaction, and who is writing."""

    connection: sa.Connection
    author: Author
    rules_dir: RulesDir

    def book(self, command: str, summary: str, entries: Sequence[Entry], **columns: Any) -> Posting:
        post(self.connection, entries)
        notes = follow_corrections(self.connection, self.rules_dir, entries)
        action = seal(self.connection, self.author, command, summary, **columns)
        return Posting(summary, action, as_amounts(sums(entries)), notes)

    def check_day(self, day: date, option: str = "--date") -> None:
        if day > date.today():
            raise InputError(f"{option} {day} is in the future.")
        require_open(self.connection, day, option)


class _TriedError(Exception):
    """Leaves the transaction, which undoes it."""


def keep_books(
    database: Database,
    rules_dir: RulesDir,
    author: Author,
    dry_run: bool,
    work: Callable[[Books], Posting],
) -> Posting:
    """A dry run does all the work, and so meets every refusal that the real one would."""
    try:
        with database.writing() as connection:
            done = work(Books(connection, author, rules_dir))
            stop_if_strict(done.notes)
            if dry_run:
                raise _TriedError
    except _TriedError:
        return replace(done, action=None)
    return done


def charge(books: Books, day: date, interest: InterestTable | None) -> Posting:
    books.check_day(day, "--as-of")
    if (last := last_day(books.connection, "charge")) and day < last:
        raise InputError(f"Charges are already posted to {last}. Give that day or a later one.")
    entries, notes = post_charges(books.connection, books.rules_dir, day, interest)
    penalties, accrued = (in_words(sums([e for e in entries if e.kind == k])) for k in CHARGES)
    plans = counted(len({each.plan_id for each in entries}), "plan")
    summary = f"Charged {plans} to {day}: {penalties} in penalties and {accrued} in interest"
    details = interest.as_json if interest else None
    action = seal(books.connection, books.author, "charge", summary, day=day, details=details)
    return Posting(summary, action, as_amounts(sums(entries)), notes)


def close(books: Books, through: date) -> Posting:
    books.check_day(through, "--through")
    notes = []
    if held := suspense(books.connection, through):
        notes.append(f"{in_words(held)} is still in suspense. See: guarantee billing suspense")
    if (last_day(books.connection, "charge") or date.min) < through:
        notes.append(f"Late charges are not posted to {through}; they will fall in a later period.")
    done = books.book("close", f"Closed the books through {through}", [], day=through)
    return replace(done, notes=notes)
