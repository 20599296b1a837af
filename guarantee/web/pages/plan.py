"""One plan: its filings, bills, working and statement, and what paying in more would save."""

from dataclasses import replace
from datetime import date
from typing import Any

from fastapi import APIRouter
from fastapi.responses import HTMLResponse, Response

from guarantee.billing.books.listings import (
    account_sheet,
    bills_sheet,
    history_sheet,
    payments_sheet,
)
from guarantee.billing.stored_runs import find_runs
from guarantee.core.display import Display
from guarantee.core.errors import InputError, RowsError
from guarantee.core.sheet import Sheet, facts_sheet
from guarantee.levy.billed import Billed
from guarantee.levy.contribution import parse_contribution, savings_from
from guarantee.levy.explanation import explain_row
from guarantee.levy.recalculation import rows_of, totals_under
from guarantee.registry.filings import StoredFiling, as_grid
from guarantee.registry.plan_years import payer_of
from guarantee.reporting.kit.page import Figure
from guarantee.reporting.ledger_prints import account_pages, account_workbook, plan_names
from guarantee.reporting.levy_views import explanation_view
from guarantee.result import Listing
from guarantee.statements.account import Account, Charge
from guarantee.statements.batch import statement_bytes
from guarantee.statements.gathering import gather
from guarantee.statements.issued_bills import issued
from guarantee.tables.source import TableSource
from guarantee.web.pages.plans import directory
from guarantee.web.rendering import download, page, written
from guarantee.web.workbench import Bench, Contents, Workbench

router = APIRouter()

_CONTRIBUTION = "The contribution"


def _filing(bench: Workbench, contents: Contents, plan_id: str, year: int) -> StoredFiling | None:
    return directory(bench, contents, year).filings.get(plan_id)


def _billed(bench: Workbench, contents: Contents, plan_id: str, rule: str, year: int) -> Billed:
    """The issued bill if there is one; otherwise a calculation from the filing."""
    with bench.database.reading() as connection:
        runs = find_runs(connection, rule=rule, year=year)
        was_billed = len(bills_sheet(connection, runs, plan_id))
    filing = _filing(bench, contents, plan_id, year)
    if filing is None:
        raise InputError(f"The plan has no filing for {year}.")
    if was_billed:
        return issued(bench.registry, [rule], year, None, plan_id)[0]
    source = TableSource(as_grid(f"The filing for {year}", [filing]), decimal=".")
    try:
        return gather(source, rule, year, rules_dir=bench.rules_dir)[0]
    except RowsError as error:
        causes = "; ".join(f"{each.column}: {each.cause}" for each in error.problems)
        raise InputError(f"This rule cannot bill the filing: {causes}.") from error


def _what_if(billed: Billed, given: str) -> str:
    assessment, money = billed.assessment, Display(billed.assessment.design.currency).money
    contribution = parse_contribution(given, _CONTRIBUTION)
    if (
        totals_under(assessment.design, rows_of(assessment.table.columns, [0]))
        != assessment.steps["total"]
    ):
        raise InputError("The rule has changed since this bill; the saving is unknown.")
    saving = savings_from(contribution, assessment, [0]).get(0)
    if saving is None:
        return "Paying in more does not change this levy."
    return (
        f"With {money(saving.contribution)} more in assets the levy would be "
        f"{money(saving.total)}, a saving of {money(saving.saved)}."
    )


def _records(bench: Workbench, plan_id: str) -> list[Sheet]:
    with bench.database.reading() as connection:
        history = history_sheet(connection, plan_id)
        bills = bills_sheet(connection, find_runs(connection), plan_id)
        payments = payments_sheet(connection, plan_id)
    days = [each[:10] for each in history.columns["recorded_at"]]
    history = replace(history, columns={**history.columns, "recorded_at": days})
    others = (each.where(range(len(each)), *list(each.columns)[1:]) for each in (bills, payments))
    return [history, *others]


def _account(bench: Workbench, plan_id: str) -> Sheet:
    with bench.database.reading() as connection:
        return account_sheet(connection, payer_of(plan_id))


def _account_pages(bench: Workbench, plan_id: str) -> list[Sheet]:
    try:
        return account_pages(_account(bench, plan_id))
    except InputError:  # it has never been billed
        return []


@router.get("/plan")
def plan(
    bench: Bench, id: str, year: str = "", rule: str = "", contribution: str = ""
) -> HTMLResponse:
    contents, chosen, rule = bench.chosen(year, rule)
    records = _records(bench, id)
    filing = _filing(bench, contents, id, chosen)
    fields = filing.fields if filing else {}
    shown: dict[str, Any] = {"figures": [], "working": [], "notes": [], "saving": "", "errors": {}}
    try:
        billed = _billed(bench, contents, id, rule, chosen)
    except InputError as error:
        shown["errors"]["rule"] = error
    else:
        found, display = (
            explain_row(billed.assessment, 0, billed.dated),
            Display(billed.assessment.design.currency),
        )
        standing = f"issued in run {billed.run}" if billed.run else "calculated, not issued"
        owed = Account([Charge(billed, 0)], display, date.today())
        amount, due = (Figure(each["label"], each["value"]) for each in (owed.amount(), owed.due()))
        shown["figures"] = [
            Figure(found.title, display.money(found.total), standing),
            *(
                [Figure("Paid", display.money(billed.paid.get(id, 0.0))), amount]
                if billed.run
                else []
            ),
            *([due] if owed.due_date else []),
        ]
        used, *rest = explanation_view(found)
        shown |= {"working": [replace(used, title="Figures used"), *rest], "notes": found.notes}
        try:
            shown["saving"] = _what_if(billed, contribution) if contribution else ""
        except InputError as error:
            shown["errors"]["contribution"] = error
    return page(
        bench,
        "plan",
        plan_id=id,
        fields=fields,
        filing=facts_sheet(
            f"The filing for {chosen}", {n.replace("_", " "): x for n, x in fields.items()}
        ),
        years=sorted({chosen, *records[0].columns["year"]}),
        year=chosen,
        rule=rule,
        contribution=contribution,
        records=records,
        account=_account_pages(bench, id),
        **shown,
    )


@router.get("/plan/account.xlsx")
def account(bench: Bench, id: str) -> Response:
    with bench.recording(plan=id):
        name = plan_names(bench.registry, id).get(payer_of(id), "")
        listing = Listing(account_workbook(_account(bench, id), name, None))
    return written(f"account-{id[:80]}.xlsx", listing.save)


@router.get("/plan/statement.pdf")
def statement(
    bench: Bench, id: str, year: str = "", rule: str = "", contribution: str = ""
) -> Response:
    contents, chosen, rule = bench.chosen(year, rule)
    billed = _billed(bench, contents, id, rule, chosen)
    parse_contribution(contribution or None, _CONTRIBUTION)
    pdf = statement_bytes([billed], id, contribution=contribution or None, settings=bench.settings)
    return download(f"statement-{id[:80]}-{chosen}.pdf", pdf)
