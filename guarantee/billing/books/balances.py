"""What each plan owes on a day, with the late-payment charges of each rule's own law."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import Any

import sqlalchemy as sa

from guarantee.billing.books.listings import rows_sheet
from guarantee.billing.charges.late_law import LateLaw
from guarantee.billing.charges.positions import Position, positions, require_account, suspense
from guarantee.billing.journal import from_minor, in_words
from guarantee.core.errors import counted
from guarantee.core.money import EXACT, minor_unit
from guarantee.core.notes import warning
from guarantee.core.sheet import Sheet
from guarantee.result import Result, Tables

AMOUNTS = ("billed", "paid", "balance", "arrears", "penalty", "interest", "total_owed")
POSTED = ("charged", "forgiven")
AGES = {"days_1_30": 30, "days_31_60": 60, "days_61_90": 90, "days_91_365": 365, "over_365": 10**7}


@dataclass(frozen=True)
class Balances(Result):
    as_of: date
    totals: dict[str, dict[str, Decimal]]  # by currency
    notes: list[str]
    sheet: Sheet = field(repr=False)

    def _tables(self) -> Tables:
        return {"plans": self.sheet}

    def _document(self) -> dict[str, Any]:
        return {"as_of": self.as_of, "totals": self.totals, "plans": self.sheet}

    def _overview(self) -> dict[str, object]:
        return {"as_of": self.as_of, **self.totals, "rows": len(self.sheet)}


def balances(connection: sa.Connection, law: LateLaw, plan_id: str | None = None) -> Balances:
    rows, undated = [], 0
    for each in positions(connection, law, _chosen(connection, plan_id)):
        rows.append(_balance(each))
        if each.account:
            undated += sum(not e.due and e.unpaid > 0 for e in each.account.obligations)
    notes = law.notes()
    if undated:
        notes.append(warning(f"Not in arrears for want of a due date: {counted(undated, 'bill')}."))
    amounts = [name for name in AMOUNTS if law.has_interest or name != "interest"]
    names = [*amounts, "overdue_since", *POSTED]
    return _result(connection, "Balances", law.day, rows, names, notes, plan_id)


def aged(connection: sa.Connection, law: LateLaw, plan_id: str | None = None) -> Balances:
    """Each open balance by the days since it fell due. Only posted charges are in it."""
    found = map(_aged, positions(connection, law, _chosen(connection, plan_id)))
    names = ["not_yet_due", *AGES, "charges", "credit", "total"]
    rows = [row for row in found if any(row[name] for name in names)]
    return _result(connection, "Aged debt", law.day, rows, names, [], plan_id)


def _chosen(connection: sa.Connection, plan_id: str | None) -> list[str] | None:
    if plan_id is None:
        return None
    require_account(connection, plan_id)
    return [plan_id]


def _balance(position: Position) -> dict[str, Any]:
    account = position.account
    overdue = account.overdue() if account else []
    return {
        **{name: getattr(position, name) for name in _COPIED},
        "arrears": sum(each.unpaid for each in overdue),
        "penalty": account.accrued("penalty") if account else 0,
        "interest": account.accrued("interest") if account else 0,
        "total_owed": account.total_owed if account else position.balance,
        "overdue_since": overdue[0].due if overdue else None,
    }


_COPIED = ("plan_id", "currency", "billed", "paid", "balance", *POSTED)


def _aged(position: Position) -> dict[str, Any]:
    ages = dict.fromkeys(["not_yet_due", *AGES], 0)
    if account := position.account:
        for each in (each for each in account.obligations if each.unpaid):
            days = (account.day - each.due).days if each.due else 0
            age = next(n for n, most in AGES.items() if days <= most) if days > 0 else "not_yet_due"
            ages[age] += each.unpaid
    else:
        ages["not_yet_due"] = max(position.balance, 0)
    rest = position.balance - sum(ages.values())
    whose = {"plan_id": position.plan_id, "currency": position.currency}
    return (
        whose | ages | {"charges": max(rest, 0), "credit": min(rest, 0), "total": position.balance}
    )


def _result(
    connection: sa.Connection,
    title: str,
    day: date,
    rows: list[dict[str, Any]],
    names: Sequence[str],
    notes: list[str],
    plan_id: str | None,
) -> Balances:
    rows.sort(key=lambda row: (row["plan_id"], row["currency"]))
    money = [name for name in names if name != "overdue_since"]
    units = {code: minor_unit(code) for code in sorted({row["currency"] for row in rows})}
    totals = {
        code: {n: from_minor(sum(r[n] for r in rows if r["currency"] == code), code) for n in money}
        for code in units
    }
    for row in rows:
        unit = units[row["currency"]]
        row.update({name: EXACT.multiply(row[name], unit) for name in money})
    shown = ["plan_id", "currency", *names]
    sheet = rows_sheet(title, shown, ([row[n] for n in shown] for row in rows), set(units), money)
    if plan_id is None and (held := suspense(connection, day)):
        notes.append(f"{in_words(held)} in suspense is on no plan's account.")
    sheet = replace(sheet, kinds={**sheet.kinds, "overdue_since": "date"})
    return Balances(day, totals, notes, sheet)
