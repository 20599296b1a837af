"""Accounts on a day: sums in SQL for all of them, and a replay of those that were ever late."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from datetime import date
from typing import NamedTuple

import sqlalchemy as sa

from guarantee.billing.accounts import Account
from guarantee.billing.charges.late_law import LateLaw
from guarantee.billing.journal import (
    CASH,
    CHARGES,
    FORGIVEN,
    LEVY,
    Entry,
    among,
    select_entries,
    total,
)
from guarantee.core.errors import InputError
from guarantee.registry.models import ENTRIES, NOTICES, RUNS

Plans = Collection[str] | None  # None for all
_E = ENTRIES.c


class Position(NamedTuple):
    plan_id: str
    currency: str
    billed: int
    paid: int
    charged: int
    forgiven: int
    account: Account | None  # None if every bill was paid in time, or is not yet due

    @property
    def balance(self) -> int:
        return self.billed + self.charged - self.paid - self.forgiven


def read_accounts(
    connection: sa.Connection,
    law: LateLaw,
    plans: Plans = None,
    *,
    known_on: date | None = None,
    later_bills: bool = False,
    days: Mapping[str, date] | None = None,
) -> Iterator[Account]:
    """Replay the entries in effect by `known_on`, which by default is the law's day.

    Charges accrue to the law's day, or to a plan's own in `days`.
    """
    known_on = known_on or law.day
    in_effect = _E.effective_on <= known_on
    if later_bills:
        in_effect = sa.or_(in_effect, _E.kind.in_(LEVY))
    pieces = zip(among(_E.plan_id, plans), among(NOTICES.c.plan_id, plans), strict=True)
    for chosen, noticed in pieces:
        entries = select_entries(connection, chosen, in_effect)
        law.read_notices(noticed, known_on)
        voided = {each.undoes for each in entries if each.void}
        grouped: dict[tuple[str, str], list[Entry]] = defaultdict(list)
        for each in entries:
            if not each.void and each.id not in voided:
                grouped[each.plan_id or "", each.currency].append(each)
        for (plan_id, currency), own in sorted(grouped.items()):
            day = days.get(plan_id, law.day) if days else law.day
            yield Account(plan_id, currency, own, day, law.accrue)


def needing_replay(
    connection: sa.Connection, day: date, known_on: date, plans: Plans = None
) -> set[str]:
    """All plans but those that SQL can show were never late: see registry/entry_dates.py."""
    net, keys = sa.func.sum(_E.amount), (_E.plan_id, _E.currency, _E.counts_on)
    # A bill and the payment that names it cancel, which spares the slow running sum most rows.
    days = sa.select(*keys, net.label("net")).where(_E.effective_on <= known_on).group_by(*keys)
    days = days.having(sa.or_(net != 0, _E.counts_on.is_(None)))
    several_rules = len(connection.scalars(sa.select(RUNS.c.rule).distinct()).all()) > 1
    found: set[str] = set()
    for chosen in among(_E.plan_id, plans):
        d = days.where(chosen).subquery().c
        running = sa.func.sum(d.net).over(
            partition_by=(d.plan_id, d.currency), order_by=d.counts_on
        )
        each = sa.select(d.plan_id, d.counts_on, running.label("owed")).subquery().c
        late = sa.or_(each.counts_on.is_(None), sa.and_(each.owed > 0, each.counts_on < day))
        found.update(connection.scalars(sa.select(each.plan_id).where(late)))
        if several_rules:  # a payment that names only a year may then meet a bill issued later
            vague = sa.select(_E.plan_id).where(chosen, _E.year.is_not(None), _E.rule.is_(None))
            mixed = sa.select(_E.plan_id).where(chosen).group_by(_E.plan_id)
            mixed = mixed.having(sa.func.min(_E.rule) != sa.func.max(_E.rule))
            found.update(connection.scalars(sa.intersect(vague, mixed)))
    return found


def positions(connection: sa.Connection, law: LateLaw, plans: Plans = None) -> Iterator[Position]:
    """Each account on the law's day, in no fixed order."""
    replayed = needing_replay(connection, law.day, law.day, plans)
    sums = sa.select(_E.plan_id, _E.currency, total(LEVY), sa.func.sum(_E.amount))
    sums = sums.where(_E.effective_on <= law.day).group_by(_E.plan_id, _E.currency)
    for chosen in among(_E.plan_id, plans):
        for plan_id, currency, billed, balance in connection.execute(sums.where(chosen)).all():
            if plan_id not in replayed:  # so it has only bills and payments
                yield Position(plan_id, currency, int(billed), int(billed - balance), 0, 0, None)
    for account in read_accounts(connection, law, replayed):
        billed, cash, charged, forgiven = (
            sum([each.amount for each in account.entries if each.kind in kinds])
            for kinds in (LEVY, CASH, CHARGES, FORGIVEN)
        )
        yield Position(
            account.plan_id, account.currency, billed, -cash, charged, -forgiven, account
        )


def require_account(connection: sa.Connection, plan_id: str) -> None:
    if not connection.scalar(sa.select(_E.id).where(_E.plan_id == plan_id).limit(1)):
        raise InputError(f"No bill has been issued to plan {plan_id!r}.")


def suspense(connection: sa.Connection, day: date = date.max) -> dict[str, int]:
    """The cash that belongs to no known plan, by currency."""
    query = sa.select(_E.currency, sa.func.sum(_E.amount)).group_by(_E.currency)
    rows = connection.execute(query.where(_E.plan_id.is_(None), _E.effective_on <= day))
    return {currency: -int(units) for currency, units in rows if units}
