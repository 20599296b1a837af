"""The watch list."""

from fastapi import APIRouter
from fastapi.responses import HTMLResponse, Response

from guarantee.billing.watch_filings import filings_to_watch
from guarantee.core.errors import InputError
from guarantee.packs.statutes import check_files
from guarantee.reporting.watch import watch_report
from guarantee.supervision.watch.watch_list import WatchList, watch_plans
from guarantee.web.rendering import page, report_body, written
from guarantee.web.workbench import Bench, Workbench

router = APIRouter()


def _watched(bench: Workbench, year: int, country: str) -> WatchList:
    filings = filings_to_watch(bench.registry, year, skip_invalid=True)
    return watch_plans(**filings, countries=country, **bench.assuming)


@router.get("/watch")
def watch(bench: Bench, year: str = "", country: str = "us") -> HTMLResponse:
    contents = bench.contents()
    chosen = contents.year(year)

    def rendered() -> str:
        found = _watched(bench, chosen, country)
        return report_body(watch_report(found), found, chosen)

    body, errors = "", {}
    try:
        body = bench.kept(contents, ("watch", chosen, country), rendered)
    except InputError as error:
        errors["country"] = error
    countries = {
        file.country: file.country.upper() for file in check_files().values() if file.country
    }
    return page(
        bench,
        "watch",
        years=contents.years,
        year=chosen,
        countries=countries,
        country=country,
        body=body,
        errors=errors,
    )


@router.get("/watch/watch.xlsx")
def workbook(bench: Bench, year: str = "", country: str = "us") -> Response:
    chosen = bench.contents().year(year)
    return written(f"watch-{chosen}.xlsx", _watched(bench, chosen, country).save)
