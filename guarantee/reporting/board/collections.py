"""What has been collected of a year's levy, what is overdue, and which plans have no bill."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

import sqlalchemy as sa

from guarantee.billing.books.plan_facts import cash_collected, contacts, plan_debts, unfiled_plans
from guarantee.billing.charges.late_law import LateLaw
from guarantee.billing.charges.positions import suspense
from guarantee.billing.journal import from_minor
from guarantee.core.display import Display
from guarantee.core.fields import Kind
from guarantee.core.money import ZERO, exact_sum
from guarantee.core.sheet import Sheet
from guarantee.packs.catalogue import RulesDir
from guarantee.registry.refusals import AT_IMPORT, open_refusals
from guarantee.reporting.kit.page import Block, Section, Totalled

_ON_PAGE = 10
_REFUSED, _UNFILED = "Refused", "Not filed"


@dataclass(frozen=True)
class Collections:
    day: date
    currency: str
    levy: dict[str, list[Decimal]]  # this year's, plan by plan, by what has become of it
    account: dict[str, Decimal]  # the whole fund's, in this currency
    unbilled: list[tuple[str, str, str, str]]  # id, name, status and why
    notes: list[str]

    @property
    def unbilled_ids(self) -> set[str]:
        return {row[0] for row in self.unbilled}


def read_collections(
    connection: sa.Connection, rules_dir: RulesDir, run: Any, day: date
) -> Collections:
    law, code = LateLaw(connection, day, rules_dir), run.currency
    plans = (
        each for each in plan_debts(connection, law, later_bills=True) if each.currency == code
    )
    debts = [debt for plan in plans for debt in plan.debts]
    own = [each for each in debts if (each.rule, each.year) == (run.rule, run.year)]
    levy = {
        "Collected": [each.paid for each in own],
        "Waived or written off": [each.forgiven for each in own],
        "Not yet due": [each.unpaid - each.overdue for each in own],
        "In arrears": [each.overdue for each in own],
        "Billed": [each.billed for each in own],
    }
    account = {
        "Cash received, less refunds": cash_collected(connection, through=day).get(code, ZERO),
        "Of that, in suspense": from_minor(suspense(connection, day).get(code, 0), code),
        "Levies in arrears": exact_sum(each.overdue for each in debts),
        "Late charges unpaid, posted or not": exact_sum(e.penalty + e.interest for e in debts),
    }
    return Collections(day, code, levy, account, _unbilled(connection, run), law.notes())


def _unbilled(connection: sa.Connection, run: Any) -> list[tuple[str, str, str, str]]:
    refused = {
        row.plan_id or f"{row.source}, row {row.line}": (_REFUSED, f"{row.field}: {row.cause}")
        for row in open_refusals(connection, run.year)
        if row.rule in (AT_IMPORT, run.rule)
    }
    unfiled = {
        plan: (_UNFILED, f"Last filed for {year}")
        for plan, year in sorted(unfiled_plans(connection, run.year).items())
    }
    found = refused | unfiled
    known = contacts(connection) if found else {}
    return [(p, known.get(p, {}).get("plan_name", ""), *why) for p, why in found.items()]


def collection_lead(found: Collections) -> str:
    display = Display(found.currency)
    cash, late = (display.compact(exact_sum(found.levy[n])) for n in ("Collected", "In arrears"))
    return f"By {display.long_date(found.day)}, {cash} was collected and {late} was in arrears."


def collection_sheets(found: Collections) -> list[Sheet]:
    kinds: dict[str, Kind] = {"Plans": "count", "Amount": "money"}
    levy: dict[str, list[Any]] = {
        "This year's levy": list(found.levy),
        "Plans": [sum(map(bool, each)) for each in found.levy.values()],
        "Amount": list(map(exact_sum, found.levy.values())),
    }
    account: dict[str, list[Any]] = {
        "All years and rules": list(found.account),
        "Amount": list(found.account.values()),
    }
    names = ("Plan ID", "Plan", "Status", "Why")
    unbilled = {name: [row[at] for row in found.unbilled] for at, name in enumerate(names)}
    return [
        Sheet(f"Collections to {found.day}", levy, kinds, found.currency),
        Sheet(f"All years to {found.day}", account, kinds, found.currency, found.notes),
        Sheet("Refused or not filed", unbilled),
    ]


def collection_sections(found: Collections) -> list[Section]:
    levy, account, unbilled = (
        Sheet("", each.columns, each.kinds, each.currency, each.notes)
        for each in collection_sheets(found)
    )
    day = Display(found.currency).long_date(found.day)
    text = f"This is the ledger on {day}, with every bill that has been issued for the year."
    sections = [Section("Collections", text, [Totalled(levy), account])]
    if count := len(unbilled):
        refused = unbilled.columns["Status"].count(_REFUSED)
        text = (
            f"Refused: {refused:,}. Not filed: {count - refused:,}. The levy leaves out these "
            "filings, though a plan with an earlier bill for the year keeps it."
        )
        blocks: list[Block] = [unbilled.where(range(min(count, _ON_PAGE)))]
        if count > _ON_PAGE:
            blocks.append(f"These are {_ON_PAGE} of {count:,}. The workbook lists them all.")
        sections.append(Section("Refused or not filed", text, blocks))
    return sections
