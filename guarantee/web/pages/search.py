"""Search the ranges that the user gives for the fairest design, and offer it as a file."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from fastapi import APIRouter
from fastapi.responses import RedirectResponse, Response

from guarantee.comparison.search.ranges import range_of
from guarantee.comparison.search.result import Search
from guarantee.comparison.search.searching import search_design
from guarantee.core.errors import InputError
from guarantee.core.fields import Field, Kind
from guarantee.levy.design import Design
from guarantee.levy.design_file import write_design
from guarantee.reporting.search import search_report
from guarantee.tables.cells.values import parse_value
from guarantee.web.design_form import SEARCH_ROWS
from guarantee.web.jobs import Progress
from guarantee.web.pages.designs import valid_design
from guarantee.web.pages.runs import settings_from, started
from guarantee.web.rendering import Errors, Posted, download, page
from guarantee.web.workbench import Bench

router = APIRouter()

_PASSES = 4
_AIMS: dict[str, Kind] = {
    "revenue": "money",
    "max_levy_share": "share",
    "max_deficit_probability": "share",
}


@router.post("/designs/search")
def start(bench: Bench, values: Posted) -> Response:
    form, found = valid_design(bench, values)
    design = found.entries[1 if form.changes else 0].assessment.design
    errors: Errors = {}
    vary, aims = _ranges(design, values, errors), _aims(values, errors)
    if "max_deficit_probability" in aims and (
        sizes := settings_from(values, errors, len(found.fair), _PASSES, "search.")
    ):
        aims |= {"scenarios": sizes.scenarios, "years": sizes.years, "seed": sizes.seed}

    def work(progress: Progress) -> Search:
        with TemporaryDirectory() as folder:
            choice = replace(design.as_choice(), name=design.name)
            write_design(file := Path(folder) / "start.toml", choice)
            return search_design(
                form.plans(bench),
                file,
                vary=vary,
                rules_dir=bench.rules_dir,
                progress=progress,
                **aims,
                **bench.assuming,
            )

    return started(bench, "search", work, found, values, errors, "search.revenue")


def _ranges(design: Design, values: Mapping[str, str], errors: Errors) -> dict[str, list[str]]:
    vary: dict[str, list[str]] = {}
    for row in SEARCH_ROWS:
        name, *ends = (values.get(f"{row}.{part}", "") for part in ("name", "low", "high"))
        if not name:
            if any(ends):
                errors[f"{row}.name"] = "Choose the parameter that this range is for."
        elif name in vary:
            errors[f"{row}.name"] = "This parameter is chosen twice."
        elif not all(ends):
            errors[f"{row}.{'high' if ends[0] else 'low'}"] = "Give both ends of the range."
        else:
            try:
                range_of(design, name, ends, 1)
                vary[name] = ends
            except InputError as error:
                errors[f"{row}.low"] = error
    if not vary and not errors:
        errors[f"{SEARCH_ROWS[0]}.name"] = "Choose at least one parameter to vary."
    return vary


def _aims(values: Mapping[str, str], errors: Errors) -> dict[str, Any]:
    aims = {}
    for name, kind in _AIMS.items():
        key = f"search.{name}"
        try:
            if text := values.get(key, ""):
                aims[name] = parse_value(Field(name, kind, name), text)
            if (text or name == "revenue") and aims.get(name, 0) <= 0:
                errors[key] = "Give a figure above 0."
            elif name == "max_deficit_probability" and aims.get(name, 0) >= 1:
                errors[key] = "Give a chance below 100%."
        except InputError as error:
            errors[key] = error
    return aims


@router.get("/search/{key}")
def show(bench: Bench, key: str) -> Response:
    job = bench.jobs.get(key)
    if job.kind != "search":
        return RedirectResponse(job.address, 303)
    if job.state != "done":
        return page(bench, "running", job=job)
    return page(bench, "search", job=job, report=search_report(job.result), notes=job.result.notes)


@router.get("/search/{key}/design.toml")
def design_file(bench: Bench, key: str) -> Response:
    if not isinstance(search := bench.jobs.get(key).finished(), Search):
        raise InputError("That run was not a search.")
    with TemporaryDirectory() as folder:
        search.save(file := Path(folder) / "found.toml")  # the design takes its file's name
        return download(file.name, file.read_bytes())
