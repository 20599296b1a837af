"""The base and the changed design in full: the tested ranking, solvency and sponsors' responses."""

from dataclasses import replace

from fastapi import APIRouter
from fastapi.responses import RedirectResponse, Response

from guarantee.comparison.result import Comparison, compared_of
from guarantee.reporting.comparison.ranking import ranking_section
from guarantee.reporting.comparison.report import solvency_section
from guarantee.reporting.comparison.responses import responses_section
from guarantee.reporting.comparison.table import scorecard
from guarantee.reporting.comparison.words import about, lead
from guarantee.web.jobs import Progress
from guarantee.web.pages.designs import in_full, valid_design
from guarantee.web.pages.runs import settings_from, started
from guarantee.web.rendering import Errors, Posted, page
from guarantee.web.workbench import Bench

router = APIRouter()

_PASSES_WITH_RESPONSES = 4  # two without them, and one for each design


@router.post("/designs/ranking")
def start_ranking(bench: Bench, values: Posted) -> Response:
    form, found = valid_design(bench, values)
    return started(
        bench, "ranking", lambda _: in_full(bench, form, found, None), found, values, {}, "ranking"
    )


@router.post("/designs/solvency")
def start(bench: Bench, values: Posted) -> Response:
    form, found = valid_design(bench, values)
    respond = bool(values.get("respond"))
    errors: Errors = {}
    passes = _PASSES_WITH_RESPONSES if respond else 1
    settings = settings_from(values, errors, len(found.fair), passes)

    def work(progress: Progress) -> Comparison:
        assert settings
        return in_full(bench, form, found, replace(settings, progress=progress), respond)

    return started(bench, "simulation", work, found, values, errors, "scenarios")


@router.get("/solvency/{key}")
def show(bench: Bench, key: str) -> Response:
    job = bench.jobs.get(key)
    if job.kind == "search":
        return RedirectResponse(job.address, 303)
    if job.state != "done":
        return page(bench, "running", job=job)
    found = compared_of(job.result)
    sections = (ranking_section(found), responses_section(found), solvency_section(found))
    return page(
        bench,
        "solvency",
        job=job,
        about=about(found),
        lead=lead(found),
        scorecard=scorecard(found),
        sections=list(filter(None, sections)),
        notes=found.notes,
    )
