"""Load a plans file: see how it was understood, correct that, see the bad rows, and import."""

import hashlib
import io
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any

from fastapi import APIRouter, Form, UploadFile
from fastapi.responses import RedirectResponse, Response

from guarantee.core.errors import InputError, Problem, count_rows, counted
from guarantee.core.fields import Field
from guarantee.core.provenance import Record, recording
from guarantee.core.sheet import left_out_sheets
from guarantee.core.years import parse_year
from guarantee.packs.catalogue import known_fields
from guarantee.tables.layout.column_checks import column_accounts
from guarantee.tables.reader import Headings, read_headings
from guarantee.tables.source import TableSource
from guarantee.web.rendering import Errors, Posted, link, page
from guarantee.web.workbench import Bench, Workbench

router = APIRouter()

_SETTINGS = ("sheet", "encoding", "decimal", "date_order", "unit")
_BAD_ROWS_SHOWN = 100


@router.get("/load")
def choose(bench: Bench) -> Response:
    return page(bench, "load", year=max(bench.contents().years, default=""))


@router.post("/load")
def upload(
    bench: Bench, file: UploadFile | None = None, year: Annotated[str, Form()] = ""
) -> Response:
    try:
        token = bench.uploads.add(
            file.filename or "" if file else "", file.file if file else io.BytesIO()
        )
    except InputError as error:
        return page(bench, "load", year=year, errors={"file": error})
    return RedirectResponse(link(f"/load/{token}", year=year), 303)


@router.get("/load/{token}")
def preview(bench: Bench, token: str, year: str = "") -> Response:
    return _checked(bench, token, {"year": year})


@router.post("/load/{token}")
def correct(bench: Bench, token: str, form: Posted) -> Response:
    return _checked(bench, token, form)


def _checked(bench: Workbench, token: str, form: Mapping[str, str]) -> Response:
    path, fields = bench.uploads.path(token), known_fields(bench.rules_dir)
    errors: Errors = {}
    shown: dict[str, Any] = {"headings": None, "chosen": {}, "report": None, "problems": []}
    year, notes = 0, list[str]()
    try:
        year = parse_year(form.get("year", ""))
    except InputError as error:
        errors["year"] = error
    try:
        settings: dict[str, Any] = {name: form.get(name) or None for name in _SETTINGS}
        source = TableSource(path, **settings, skip_invalid=True, name=path.name)
        shown["headings"] = headings = read_headings(source, fields, samples=3)
        shown["chosen"] = chosen = _mapping(headings, fields, form, errors)
        source = replace(source, columns=_departures(headings, chosen), sheet=headings.sheet)
        if not errors:
            with recording(record := Record()):
                report = bench.registry.import_plans(source, year, dry_run=True)
            shown["report"], notes = report, [*report.notes, *column_accounts(record)]
            shown["problems"] = report.left_out
            if form.get("action") == "import" and report.left_out and not form.get("skip_invalid"):
                errors["skip_invalid"] = "Correct the bad rows, or tick this box."
            elif form.get("action") == "import":
                report = bench.registry.import_plans(source, year)
                return page(bench, "loaded", report=report, skipped=count_rows(report.left_out))
    except InputError as error:
        errors[error.note.field if error.note.field in (*_SETTINGS, "year") else "columns"] = error
    problems: list[Problem] = shown.pop("problems")
    return page(
        bench,
        "check",
        token=token,
        name=path.name,
        form=form,
        fields=fields,
        layout=_layout(shown["headings"]),
        bad_rows=count_rows(problems),
        by_column=_by_column(problems),
        problems=[replace(each, title="") for each in left_out_sheets(problems[:_BAD_ROWS_SHOWN])],
        notes=notes,
        errors=errors,
        **shown,
    )


def _layout(headings: Headings | None) -> str:
    """The user's choices hold only for the headings that they were made on."""
    return hashlib.sha256(repr(headings and headings.headings).encode()).hexdigest()[:12]


def _mapping(
    headings: Headings, fields: list[Field], form: Mapping[str, str], errors: Errors
) -> dict[int, str]:
    """Each column's field: the user's choice, or at first the reader's."""
    if form.get("layout") == _layout(headings):
        chosen = {at: form.get(f"column{at}", "") for at in range(len(headings.headings))}
    else:
        claimed = {heading: name for name, heading in headings.matched.items()}
        claimed |= {
            heading: name for name, rivals in headings.contested.items() for heading in rivals
        }
        chosen = {at: claimed.get(heading, "") for at, heading in enumerate(headings.headings)}
    labels, first = {field.name: field.label for field in fields}, dict[str, int]()
    for at, name in chosen.items():
        if name and name not in labels:
            errors[f"column{at}"] = "There is no such field."
        elif name and first.setdefault(name, at) != at:
            other = headings.headings[first[name]]
            errors[f"column{at}"] = f"{other} is also read as {labels[name]}. Choose one of them."
    return chosen


def _departures(headings: Headings, chosen: Mapping[int, str]) -> dict[str, str]:
    """Only what the user changed, so that the reader still voices its doubts about the rest."""
    columns = dict.fromkeys([*headings.matched, *headings.contested], "")
    columns |= {name: headings.headings[at] for at, name in chosen.items() if name}
    return {name: each for name, each in columns.items() if each != headings.matched.get(name)}


def _by_column(problems: list[Problem]) -> dict[str, str]:
    counts = Counter(problem.column for problem in problems)
    first = {problem.column: problem for problem in reversed(problems)}
    return {
        column: f"{counted(number, 'bad row')}, such as row {first[column].row}: "
        f"{first[column].cause}"
        for column, number in counts.items()
    }
