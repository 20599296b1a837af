"""Give each entry a reference that is its own, and the same in every download.

Registries hold these references. A change to how they are made would record old payments again.
"""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from guarantee.billing.bank_files.statement import Statement, Transaction
from guarantee.core.money import EXACT, ZERO, exact_sum, plain


@dataclass
class _Sequence:
    """Statements of one account, each of which opens where the last one closed."""

    closing: Decimal | None = None
    day_openings: dict[date, Decimal] = field(default_factory=dict)
    seen: Counter[str] = field(default_factory=Counter)

    def add(self, statement: Statement) -> None:
        moved: dict[date, Decimal] = defaultdict(Decimal)
        for each in statement.entries:
            moved[each.booked] = EXACT.add(moved[each.booked], each.amount)
        balance = statement.opening
        if balance is None:
            balance = EXACT.subtract(statement.closing or ZERO, exact_sum(moved.values()))
        for day in sorted(moved):
            self.day_openings.setdefault(day, balance)
            balance = EXACT.add(balance, moved[day])
        self.closing = statement.closing


def referenced(statements: Iterable[Statement]) -> Iterator[tuple[str, Statement, Transaction]]:
    """Where statements overlap, an entry comes twice with one reference."""
    sequences: dict[tuple[str, str], _Sequence] = defaultdict(_Sequence)
    for statement in statements:
        account = "".join(statement.account.split()).upper(), statement.currency
        if statement.opening not in (None, sequences[account].closing):
            del sequences[account]
        sequence = sequences[account]
        sequence.add(statement)
        for entry in statement.entries:
            # Banks reuse references: on other days and accounts, and for a payment's return.
            facts = [*account, str(entry.booked), plain(entry.amount), entry.reference]
            if not entry.reference:
                facts += [entry.text, plain(sequence.day_openings[entry.booked])]
            digest = hashlib.sha256("\n".join(facts).encode()).hexdigest()[:12]
            sequence.seen[digest] += 1
            repeat = f"-{sequence.seen[digest]}" if sequence.seen[digest] > 1 else ""
            yield (
                f"{entry.reference or f'{entry.booked:%Y%m%d}'}-{digest}{repeat}",
                statement,
                entry,
            )
