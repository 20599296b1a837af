"""What statements, letters and summaries need to know of any plan, or of all at once."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

import sqlalchemy as sa

from guarantee.billing.accounts import Account, Levy
from guarantee.billing.books.listings import rows_sheet
from guarantee.billing.charges.late_law import LateLaw
from guarantee.billing.charges.positions import Plans, needing_replay, read_accounts
from guarantee.billing.journal import OTHER_SIDE, SHOWN, as_amounts, from_minor
from guarantee.billing.references import invoice_number, payment_reference
from guarantee.core.sheet import Sheet
from guarantee.plans.addresses import CONTACT_FIELDS
from guarantee.registry.filings import filed_years, latest_filings
from guarantee.registry.models import ENTRIES
from guarantee.registry.plan_years import payer_of
from guarantee.registry.refusals import open_refusals


class Owed(NamedTuple):
    """One plan year under one rule. `unpaid`, `penalty` and `interest` are what is still owed."""

    filed_as: str
    rule: str
    year: int
    invoice: str  # of its latest bill
    reference: str
    billed: Decimal
    paid: Decimal
    forgiven: Decimal
    unpaid: Decimal
    overdue: Decimal  # a part of `unpaid`
    due: date | None  # of the oldest part that is unpaid
    penalty: Decimal  # posted or not
    interest: Decimal


class PlanDebts(NamedTuple):
    plan_id: str
    currency: str
    debts: list[Owed]  # by year; the settled ones too
    credit: Decimal  # cash that has met nothing


def plan_debts(
    connection: sa.Connection, law: LateLaw, plans: Plans = None, *, later_bills: bool = False
) -> Iterator[PlanDebts]:
    """On the law's day. A statement also shows the bills dated after it: `later_bills`."""
    return map(_debts, read_accounts(connection, law, plans, later_bills=later_bills))


def debtors(connection: sa.Connection, law: LateLaw, plans: Plans = None) -> list[PlanDebts]:
    """Only the plans with arrears or unpaid charges, which is much quicker than reading all."""
    late = plan_debts(connection, law, needing_replay(connection, law.day, law.day, plans))
    return [each for each in late if any(e.overdue or e.penalty or e.interest for e in each.debts)]


def _debts(account: Account) -> PlanDebts:
    levies = sorted((e for e in account.levies.values() if e.bills), key=lambda levy: levy.year)
    debts = [_owed(account, levy) for levy in levies]
    credit = from_minor(account.credit, account.currency)
    return PlanDebts(account.plan_id, account.currency, debts, credit)


def _owed(account: Account, levy: Levy) -> Owed:
    debt = levy.filed_as, levy.rule, levy.year
    units = {
        "billed": sum(each.amount for each in levy.obligations),
        "paid": levy.paid.get("levy", 0),
        "forgiven": levy.forgiven.get("levy", 0),
        "unpaid": levy.owing("levy"),
        "overdue": sum(each.unpaid for each in account.overdue() if each.levy is levy),
        "penalty": levy.owing("penalty"),
        "interest": levy.owing("interest"),
    }
    return Owed(
        levy.filed_as,
        levy.rule,
        levy.year,
        invoice_number(*debt, levy.bills),
        payment_reference(*debt),
        due=min((each.due for each in levy.obligations if each.due and each.unpaid), default=None),
        **{name: from_minor(each, account.currency) for name, each in units.items()},
    )


def contacts(connection: sa.Connection, plan_id: str | None = None) -> dict[str, dict[str, str]]:
    """By plan, the latest of each of CONTACT_FIELDS that any year's filing gives."""
    found: dict[str, dict[str, str]] = defaultdict(dict)
    for year in filed_years(connection):
        filings = latest_filings(connection, year, plan_id and payer_of(plan_id))
        for key, filing in sorted(filings.items(), key=lambda pair: pair[1].id):
            given = filing.fields
            found[payer_of(key)].update({n: given[n] for n in CONTACT_FIELDS if n in given})
    return dict(found)


def cash_collected(connection: sa.Connection, through: date = date.max) -> dict[str, Decimal]:
    """By currency, less refunds and reversals. It includes suspense."""
    e = ENTRIES.c
    banked = [kind for kind, side in OTHER_SIDE.items() if side == "assets:bank"]
    query = sa.select(e.currency, sa.func.sum(e.amount)).group_by(e.currency)
    query = query.where(e.kind.in_([*banked, "move"]), e.effective_on <= through, SHOWN)
    rows = connection.execute(query)
    return as_amounts({currency: -int(units) for currency, units in rows})


def unfiled_plans(connection: sa.Connection, year: int) -> dict[str, int]:
    """Plans that have filed before and not for this year, each with the last year it filed for.

    One whose latest filing was withdrawn has left, and one whose row was refused did file.
    """
    last: dict[str, int | None] = {}
    for each in (each for each in filed_years(connection) if each <= year):
        filings = latest_filings(connection, each)
        last |= {payer_of(key): None for key, filing in filings.items() if filing.withdrawn}
        last |= {payer_of(key): each for key, filing in filings.items() if not filing.withdrawn}
    refused = {row.plan_id for row in open_refusals(connection, year)}
    return {p: filed for p, filed in last.items() if filed and filed < year and p not in refused}


def outstanding_sheet(connection: sa.Connection, year: int) -> Sheet:
    rows: list[tuple[object, ...]] = [
        (
            row.plan_id,
            f"refused by {row.rule}" if row.rule else "refused at import",
            *((None, None) if row.rule else (row.source, row.line)),
            *(row.field, row.value, row.cause),
        )
        for row in open_refusals(connection, year)
    ]
    rows += [
        (plan, "not filed", None, None, None, None, f"last filed for {filed}")
        for plan, filed in unfiled_plans(connection, year).items()
    ]
    names = ("plan_id", "status", "source", "row", "column", "value", "cause")
    return rows_sheet(f"Outstanding for {year}", names, rows, set())
