"""Post late charges, and keep those posted in step with corrections of their cause."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from datetime import date

import sqlalchemy as sa

from guarantee.billing.accounts import Account, debt_of
from guarantee.billing.charges.interest import InterestTable
from guarantee.billing.charges.late_law import LateLaw
from guarantee.billing.charges.positions import needing_replay, read_accounts
from guarantee.billing.journal import CHARGES, FORGIVEN, STANDING, Entry, among, in_words, post
from guarantee.packs.catalogue import RulesDir
from guarantee.registry.log import first_open_day, last_day
from guarantee.registry.models import ENTRIES


def post_charges(
    connection: sa.Connection,
    rules_dir: RulesDir,
    day: date,
    interest: InterestTable | None = None,
    plans: Collection[str] | None = None,
) -> tuple[list[Entry], list[str]]:
    """Post what the law gives up to this day, less what is posted already."""
    late = needing_replay(connection, day, date.max, plans)
    days = {plan: max(own, day) for plan, own in _charged_to(connection, late).items()}
    law = LateLaw(connection, day, rules_dir, interest)
    accounts = read_accounts(connection, law, late, known_on=date.max, days=days)
    entries = [
        entry
        for account in accounts
        for entry in (*_unposted(account, account.day), *_lapses(account, account.day))
    ]
    post(connection, entries)
    return entries, law.notes()


def follow_corrections(
    connection: sa.Connection, rules_dir: RulesDir, causes: Sequence[Entry]
) -> list[str]:
    """Restate the charges of the plans that these entries touch, to the day last charged."""
    if not causes or not (latest := last_day(connection, "charge", "waive", "write-off")):
        return []
    booked: dict[str, date] = {}
    for each in causes:
        if each.plan_id and not (each.kind in ("payment", "bill") and each.effective_on > latest):
            booked[each.plan_id] = max(each.effective_on, booked.get(each.plan_id, date.min))
    plans = needing_replay(connection, latest, date.max, booked)
    days = _charged_to(connection, plans)
    if charged := last_day(connection, "charge"):
        days = {plan: max(days.get(plan, charged), charged) for plan in plans}
    law, first_open = LateLaw(connection, latest, rules_dir), first_open_day(connection)
    entries: list[Entry] = []
    for account in read_accounts(connection, law, plans, known_on=date.max, days=days):
        day = max(booked[account.plan_id], first_open)
        if account.plan_id in days:
            entries += _unposted(account, max(day, account.day))
        entries += _lapses(account, day)
    post(connection, entries)
    if not entries:
        return []
    return [f"Posted charges and waivers follow this, and change by {in_words(sums(entries))}."]


def sums(entries: Sequence[Entry]) -> dict[str, int]:
    found: Counter[str] = Counter()
    for each in entries:
        found[each.currency] += each.amount
    return dict(found)


def _charged_to(connection: sa.Connection, plans: Collection[str]) -> dict[str, date]:
    """A waiver needs one plan's charges posted, which may so be ahead of the others'."""
    waived = sa.and_(ENTRIES.c.kind.in_(FORGIVEN), ENTRIES.c.detail.in_(CHARGES))
    query = sa.select(ENTRIES.c.plan_id, sa.func.max(ENTRIES.c.dated)).group_by(ENTRIES.c.plan_id)
    query = query.where(sa.or_(ENTRIES.c.kind.in_(CHARGES), waived), STANDING)
    pieces = (connection.execute(query.where(e)) for e in among(ENTRIES.c.plan_id, plans))
    return {plan: day for rows in pieces for plan, day in rows}


def _unposted(account: Account, booked: date) -> Iterator[Entry]:
    for (key, rule, year), levy in account.levies.items():
        for kind in CHARGES:
            if units := levy.accrued.get(kind, 0) - levy.posted.get(kind, 0):
                whose = account.plan_id, account.currency
                yield Entry(kind, *whose, units, booked, account.day, rule, year, key)


def _lapses(account: Account, booked: date) -> Iterator[Entry]:
    """What was forgiven, and turns out not to have been owed, is taken back: it is no credit."""
    wanted, granted = Counter(account.lapsed), {}
    for each in (each for each in account.entries if each.kind in FORGIVEN):
        key = debt_of(each), each.kind, each.detail or ""
        if each.undoes is None:
            granted[key] = each
        else:
            wanted[key] -= each.amount
    for key, units in wanted.items():
        if units:
            yield granted[key].undone(max(booked, granted[key].effective_on), amount=units)
