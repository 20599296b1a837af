"""Balances, aged debt and an account as workbooks: the data first, then pages to print."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from guarantee.billing.books.balances import Balances
from guarantee.billing.books.plan_facts import contacts
from guarantee.billing.registry import Registry, database_of
from guarantee.core.display import Display
from guarantee.core.money import exact_sum
from guarantee.core.sheet import Label, Sheet
from guarantee.result import Listing

_HEADINGS = {
    "plan_id": "Plan ID",
    "plan_name": "Plan",
    "days_1_30": "1–30 days",
    "days_31_60": "31–60 days",
    "days_61_90": "61–90 days",
    "days_91_365": "91–365 days",
    "over_365": "Over 365 days",
}


def plan_names(registry: Registry, plan_id: str | None = None) -> dict[str, str]:
    with database_of(registry).reading() as connection:
        known = contacts(connection, plan_id)
    return {plan: e.get("plan_name") or e.get("sponsor_name", "") for plan, e in known.items()}


def open_accounts(
    found: Balances, names: Mapping[str, str], currency: str, most: int | None = None
) -> Sheet:
    """Largest first. Settled plans, and any beyond `most`, share a row above the total."""
    totals = found.totals[currency]
    owed = "total_owed" if "total_owed" in totals else "total"
    own = [row for row in found.sheet.records() if row["currency"] == currency]
    unsettled = (row for row in own if row[owed] or row.get("balance") or owed == "total")
    listed = sorted(unsettled, key=lambda row: -row[owed])[:most]
    rows = [row | {"plan_name": names.get(row["plan_id"], "")} for row in listed]
    if others := len(own) - len(listed):
        rest = {n: total - exact_sum(row[n] for row in listed) for n, total in totals.items()}
        label = "{count:,} settled" if most is None else "{count:,} more"
        rows.append(rest | {"plan_id": Label(label.format(count=others))})
    rows.append(totals | {"plan_id": Label("Total")})
    shown = [name for name in found.sheet.columns if any(row.get(name) for row in rows)]
    shown = ["plan_id", "plan_name", *(name for name in shown if name in totals or "since" in name)]
    return _headed(rows, list(dict.fromkeys([*shown, owed])), found.sheet, currency)


def balances_workbook(found: Balances, names: Mapping[str, str]) -> list[Sheet]:
    data, title = found.sheet, found.sheet.title
    named = {**data.columns, "plan_name": [names.get(plan, "") for plan in data.columns["plan_id"]]}
    sheets = [replace(data, columns=named, heading=f"{title} on {found.as_of}")]
    for currency in found.totals:
        heading = f"{title} in {currency} on {Display(currency).long_date(found.as_of)}"
        page = open_accounts(found, names, currency)
        sheets.append(
            replace(page, title=f"To print, {currency}", heading=heading, notes=found.notes)
        )
    return sheets


def printable_balances(found: Balances, registry: Registry) -> Listing:
    return Listing(balances_workbook(found, plan_names(registry)), notes=found.notes)


def account_pages(account: Sheet) -> list[Sheet]:
    """One for each currency, with the closing balance as its last row."""
    pages = []
    for currency in sorted(set(account.columns["currency"])):
        rows = [row for row in account.records() if row["currency"] == currency]
        rows.append({"date": Label("Balance"), "balance": rows[-1]["balance"]})
        names = [n for n in account.columns if n != "currency" and any(row.get(n) for row in rows)]
        pages.append(_headed(rows, list(dict.fromkeys([*names, "balance"])), account, currency))
    return pages


def account_workbook(account: Sheet, name: str, day: date | None) -> list[Sheet]:
    """Without a `day` it has every entry, and is dated today or by the last of them."""
    day = day or max([date.today(), *account.columns["date"]])
    title = f"{account.title} ({name})" if name else account.title
    pages = [
        replace(
            page,
            title=f"To print, {page.currency}",
            heading=f"{title} on {Display(page.currency).long_date(day)}",
        )
        for page in account_pages(account)
    ]
    return [replace(account, heading=f"{title} on {day}"), *pages]


def _headed(rows: list[dict[str, Any]], names: list[str], source: Sheet, currency: str) -> Sheet:
    headings = {n: _HEADINGS.get(n, n.replace("_", " ").capitalize()) for n in names}
    columns = {heading: [row.get(n) for row in rows] for n, heading in headings.items()}
    kinds = {heading: source.kinds[n] for n, heading in headings.items() if n in source.kinds}
    return Sheet("", columns, kinds, currency)
