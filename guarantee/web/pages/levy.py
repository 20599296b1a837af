"""A year's levy: totals and charts, and the workbook."""

from contextlib import suppress
from dataclasses import replace
from datetime import date

from fastapi import APIRouter
from fastapi.responses import HTMLResponse, Response

from guarantee.billing.books.listings import bills_sheet
from guarantee.billing.runs.reading import RunReader
from guarantee.billing.stored_runs import find_runs
from guarantee.core.errors import InputError
from guarantee.core.notes import without_codes
from guarantee.core.sheet import Sheet
from guarantee.levy.assessment import Assessment, assess, read_filings
from guarantee.levy.billed import DESCRIPTIVE_FIELDS, Billed
from guarantee.levy.design import load_design_of
from guarantee.levy.levies import Levies, levy_sheet
from guarantee.registry.plan_years import payer_of
from guarantee.reporting.board.collections import Collections, read_collections
from guarantee.reporting.board.position import position_of
from guarantee.reporting.board.report import board_report, board_sheets
from guarantee.reporting.board.tables import payers_sheet
from guarantee.reporting.kit.page import Report
from guarantee.reporting.ledger_prints import plan_names
from guarantee.reporting.letterhead import load_letterhead
from guarantee.result import Listing, about_sheet
from guarantee.tables.write import write_sheets
from guarantee.web.rendering import page, report_body, written
from guarantee.web.workbench import Bench, Contents, Workbench

router = APIRouter()

Position = tuple[list[Billed], int | None, Collections | None, str]
_OF_BILLS = (
    "On the sheet Bills, a plan has a row for each run that billed it, and total is its levy "
    "after that run. For the year's levy, add up charge, not total."
)


def _calculated(bench: Workbench, rule: str, year: int) -> Assessment:
    design = load_design_of(bench.packs[rule], year)
    plans = bench.registry.plans(year, skip_invalid=True)
    found = assess(read_filings(plans, design, DESCRIPTIVE_FIELDS), design)
    found.table.checked()
    return found


def _position(bench: Workbench, contents: Contents, rule: str, year: int) -> Position:
    """The issued bills and their latest run if there are any; otherwise a calculation."""
    fund = load_letterhead(bench.settings).settings.name
    with bench.database.reading() as connection:
        if runs := find_runs(connection, rule=rule, year=year):
            bills = RunReader(connection, bench.rules_dir).position(runs[-1])
            cash = read_collections(connection, bench.rules_dir, runs[-1], date.today())
            return bills, runs[-1].id, cash, fund
    billed = Billed(_calculated(bench, rule, year), date.today())
    if earlier := [each for each in contents.years if each < year]:
        # The rule may not cover that year, or its filings; this year's levy stands all the same.
        with suppress(InputError):
            billed = replace(billed, last_year=[_calculated(bench, rule, earlier[-1])])
    return [billed], None, None, fund


def _summary(position: Position) -> tuple[Report, Listing]:
    report = board_report(*position)
    notes = without_codes(report.notes, "unconfirmed")  # the report has its own warning of those
    return report, Listing([], notes=notes)


def _issued_bills(bench: Workbench, rule: str, year: int) -> Sheet:
    with bench.database.reading() as connection:
        bills = bills_sheet(connection, find_runs(connection, rule=rule, year=year))
    known = plan_names(bench.registry)
    names = [known.get(payer_of(each), "") for each in bills.columns["plan_id"]]
    return replace(bills, columns={**bills.columns, "plan_name": names})


@router.get("/levy")
def levy(bench: Bench, year: str = "", rule: str = "") -> HTMLResponse:
    contents, chosen, rule = bench.chosen(year, rule)
    body, errors = "", {}
    try:
        with bench.recording(rule=rule, year=chosen):
            body = bench.kept(
                contents,
                ("levy", rule, chosen, date.today()),
                lambda: report_body(*_summary(_position(bench, contents, rule, chosen)), chosen),
            )
    except InputError as error:
        errors["rule"] = error
    return page(
        bench, "levy", years=contents.years, year=chosen, rule=rule, body=body, errors=errors
    )


@router.get("/levy/levy.xlsx")
def workbook(bench: Bench, year: str = "", rule: str = "") -> Response:
    contents, chosen, rule = bench.chosen(year, rule)
    with bench.recording(rule=rule, year=chosen):
        billed, run, *_ = position = _position(bench, contents, rule, chosen)
        report, result = _summary(position)
    sheets = [
        _issued_bills(bench, rule, chosen) if run else levy_sheet(Levies(billed[0].assessment)),
        *board_sheets(*position),
        about_sheet(result, report.warnings),
        replace(
            payers_sheet(position_of(billed, run).year, None),
            title="Each plan",
            heading=f"{report.title}: {'as issued' if run else 'calculated, not issued'}",
            notes=[_OF_BILLS] if run else [],
        ),
    ]
    return written(f"{rule}-{chosen}.xlsx", lambda path: write_sheets(path, sheets))
