"""The journal: every sum of money as an entry, in minor units. Nothing in it is ever edited."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

import sqlalchemy as sa

from guarantee.core.batches import batches
from guarantee.core.display import Display
from guarantee.core.errors import FieldError, InputError
from guarantee.core.money import EXACT, minor_unit
from guarantee.registry.database import insert, next_id
from guarantee.registry.log import next_action
from guarantee.registry.models import ENTRIES

LEVY = ("bill", "adjustment")
CHARGES = ("penalty", "interest")
# A repayment is a negative payment, which does not say whether it is a refund or a reversal.
CASH = ("payment", "reversal", "refund", "repayment", "move")
FORGIVEN = ("waiver", "write-off")
# The other side of each kind. A move is two entries, each of which is the other's other side.
OTHER_SIDE = {
    **dict.fromkeys(LEVY, "income:levy"),
    "penalty": "income:penalties",
    "interest": "income:interest",
    **{kind: "assets:bank" for kind in CASH if kind != "move"},
    "waiver": "expenses:waivers",
    "write-off": "expenses:write-offs",
}
_CHUNK = 5000


class Entry(NamedTuple):
    """A row of the entry table: see registry/models.py."""

    kind: str
    plan_id: str | None
    currency: str
    amount: int
    effective_on: date
    dated: date
    rule: str | None = None
    year: int | None = None
    filed_as: str | None = None
    run_id: int | None = None
    detail: str | None = None
    reference: str | None = None
    undoes: int | None = None
    void: bool = False
    counts_on: date | None = None
    id: int = 0
    action_id: int = 0

    @property
    def label(self) -> str:
        return f"void {self.kind}" if self.void else self.kind

    def undone(self, day: date, **changes: Any) -> "Entry":
        opposite = self._replace(amount=-self.amount, effective_on=day, counts_on=None)
        return opposite._replace(undoes=self.id, **changes)


_COLUMNS = [ENTRIES.c[name] for name in Entry._fields]
_void, _voided = ENTRIES.alias("voiding"), ENTRIES.alias("voided")
_same_day = sa.and_(_void.c.undoes == _voided.c.id, _void.c.effective_on == _voided.c.effective_on)
_is_void = sa.and_(_void.c.undoes > 0, _void.c.void)
# Neither a void nor voided.
STANDING = sa.and_(~ENTRIES.c.void, ENTRIES.c.id.not_in(sa.select(_void.c.undoes).where(_is_void)))
# What reports list. A mistake in a closed period stays there, and its void shows in a later one.
SHOWN = ENTRIES.c.id.not_in(
    sa.union_all(*(sa.select(each.c.id).where(_same_day, _is_void) for each in (_void, _voided)))
)


def post(connection: sa.Connection, entries: Sequence[Entry]) -> None:
    """Add them to the action that is about to be sealed."""
    action, names = next_action(connection), Entry._fields
    rows = [
        dict(zip(names, each, strict=True), id=number, action_id=action)
        for number, each in enumerate(entries, next_id(connection, ENTRIES))
    ]
    insert(connection, ENTRIES, rows)


def select_entries(connection: sa.Connection, *conditions: Any) -> list[Entry]:
    """In the order in which they were recorded."""
    rows = connection.execute(sa.select(*_COLUMNS).where(*conditions).order_by(ENTRIES.c.id))
    return list(map(Entry._make, rows.all()))


def among(column: sa.ColumnElement[Any], values: Collection[Any] | None) -> Iterator[Any]:
    """Conditions that together cover these values, or all; a query can hold only so many."""
    if values is None:
        yield column.is_not(None)
        return
    yield from map(column.in_, batches(sorted(values), _CHUNK))


def total(kinds: Iterable[str]) -> sa.ColumnElement[Any]:
    return sa.func.sum(sa.case((ENTRIES.c.kind.in_(list(kinds)), ENTRIES.c.amount), else_=0))


def holdings(entries: Sequence[Entry]) -> list[Entry]:
    """Of standing entries, the cash that has not since been reversed or moved away."""
    held = {each.id: each for each in entries if each.kind in CASH and each.undoes is None}
    for each in entries:
        if each.undoes in held:
            held[each.undoes] = (lot := held[each.undoes])._replace(amount=lot.amount + each.amount)
    return [each for each in held.values() if each.amount]


_LARGEST = 2**63 - 1


def to_minor(amount: Decimal, currency: str) -> int:
    units = int(amount.scaleb(-minor_unit(currency).adjusted(), EXACT))
    if abs(units) > _LARGEST:
        raise InputError(f"{currency} {amount:,} is too large to be recorded.")
    return units


def from_minor(units: int, currency: str) -> Decimal:
    return EXACT.multiply(units, minor_unit(currency))


def exactly(amount: Decimal, currency: str) -> int:
    units = to_minor(amount, currency)
    if not units or from_minor(units, currency) != amount:
        raise FieldError("amount", f"must be a multiple of {minor_unit(currency)}, and not zero")
    return units


def as_amounts(units: Mapping[str, int]) -> dict[str, Decimal]:
    return {currency: from_minor(each, currency) for currency, each in sorted(units.items())}


def in_words(units: Mapping[str, int]) -> str:
    sums = (Display(currency).money(each) for currency, each in as_amounts(units).items())
    return " and ".join(sums) or "nothing"
