"""Aged debt: who owes what, and since when."""

from datetime import date

from fastapi import APIRouter
from fastapi.responses import HTMLResponse, Response

from guarantee.billing.books.balances import AGES, Balances
from guarantee.core.display import Display
from guarantee.core.errors import InputError
from guarantee.core.money import exact_sum
from guarantee.reporting.kit.page import Figure, Report, Section, Totalled
from guarantee.reporting.ledger_prints import open_accounts, plan_names, printable_balances
from guarantee.tables.cells.values import parse_day
from guarantee.web.rendering import page, report_body, written
from guarantee.web.workbench import Bench

router = APIRouter()

_LARGEST = 100


def _report(found: Balances, names: dict[str, str]) -> Report:
    figures, sections = [], []
    for currency, totals in found.totals.items():
        display = Display(currency)
        amounts = {
            "Owed in all": totals["total"],
            "Overdue": exact_sum(totals[age] for age in AGES),
            "Not yet due": totals["not_yet_due"],
            "Posted charges": totals["charges"],
        }
        figures += [Figure(n, display.compact(x), display.money(x)) for n, x in amounts.items()]
        table = Totalled(open_accounts(found, names, currency, _LARGEST))
        text = "The largest balances come first. Days count from the due date."
        sections.append(Section(f"Open accounts in {currency}", text, [table]))
    day = Display(next(iter(found.totals), "")).long_date(found.as_of)
    lead = "" if sections else "Nothing was owed on this day."
    return Report("Aged debt", f"On {day}", lead, figures, sections)


@router.get("/aged")
def aged(bench: Bench, as_of: str = "") -> HTMLResponse:
    contents, registry = bench.contents(), bench.registry
    year, body, errors = contents.year(None), "", {}
    as_of = as_of or date.today().isoformat()

    def rendered() -> str:
        with bench.recording(as_of=day):
            found = registry.aged(day)
        return report_body(_report(found, plan_names(registry)), found, year)

    try:
        day = parse_day(as_of, "As of")
        body = bench.kept(contents, ("aged", day), rendered)
    except InputError as error:
        errors["as_of"] = error
    return page(bench, "aged", as_of=as_of, body=body, errors=errors)


@router.get("/aged/aged.xlsx")
def workbook(bench: Bench, as_of: str = "") -> Response:
    day = parse_day(as_of or date.today(), "As of")
    with bench.recording(as_of=day):
        listing = printable_balances(bench.registry.aged(day), bench.registry)
    return written(f"aged-debt-{day}.xlsx", listing.save)
