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
from guarantee.levy.assessment import Assessment, assess, read_filings
from guarantee.levy.billed import DESCRIPTIVE_FIELDS, Billed
from guarantee.levy.design import load_design_of
from guarantee.levy.levies import Levies, levy_sheet
from guarantee.reporting.board.collections import Collections, read_collections
from guarantee.reporting.board.report import board_report, board_sheets
from guarantee.reporting.letterhead import load_letterhead
from guarantee.tables.write import write_sheets
from guarantee.web.rendering import page, report_body, written
from guarantee.web.workbench import Bench, Contents, Workbench

router = APIRouter()


def _calculated(bench: Workbench, rule: str, year: int) -> Assessment:
    design = load_design_of(bench.packs[rule], year)
    plans = bench.registry.plans(year, skip_invalid=True)
    found = assess(read_filings(plans, design, DESCRIPTIVE_FIELDS), design)
    found.table.checked()
    return found


def _position(
    bench: Workbench, contents: Contents, rule: str, year: int
) -> tuple[list[Billed], int | None, Collections | None, str]:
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


@router.get("/levy")
def levy(bench: Bench, year: str = "", rule: str = "") -> HTMLResponse:
    contents = bench.contents()
    chosen = contents.year(year)
    rule = bench.rule(contents, rule, chosen)
    body, errors = "", {}
    try:
        body = bench.kept(
            contents,
            ("levy", rule, chosen, date.today()),
            lambda: report_body(board_report(*_position(bench, contents, rule, chosen)), chosen),
        )
    except InputError as error:
        errors["rule"] = error
    return page(
        bench, "levy", years=contents.years, year=chosen, rule=rule, body=body, errors=errors
    )


@router.get("/levy/levy.xlsx")
def workbook(bench: Bench, year: str = "", rule: str = "") -> Response:
    contents = bench.contents()
    chosen = contents.year(year)
    rule = bench.rule(contents, rule, chosen)
    billed, run, cash, fund = _position(bench, contents, rule, chosen)
    if run is None:
        each_plan = levy_sheet(Levies(billed[0].assessment))
    else:
        with bench.database.reading() as connection:
            each_plan = bills_sheet(connection, find_runs(connection, rule=rule, year=chosen))
    sheets = [each_plan, *board_sheets(billed, run, cash, fund)]
    return written(f"{rule}-{chosen}.xlsx", lambda path: write_sheets(path, sheets))
