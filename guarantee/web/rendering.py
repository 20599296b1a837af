"""Pages, their forms and downloads."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Any
from urllib.parse import quote, urlencode

from fastapi import Depends, Request
from fastapi.responses import HTMLResponse, Response
from jinja2 import Environment
from markupsafe import Markup

from guarantee.core.errors import InputError
from guarantee.core.notes import read_first
from guarantee.reporting.kit.page import Report, completed, report_environment
from guarantee.result import Result
from guarantee.web.wording import worded
from guarantee.web.workbench import Workbench

Errors = dict[str, str | InputError]  # by the name of the field that each is shown beside
_TYPES = {
    ".html": "text/html",
    ".pdf": "application/pdf",
    ".toml": "application/toml",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


async def _posted(request: Request) -> dict[str, str]:
    async with request.form(max_files=0, max_fields=2000) as form:
        return {name: value.strip() for name, value in form.items() if isinstance(value, str)}


def _queried(request: Request) -> dict[str, str]:
    return {name: value.strip() for name, value in request.query_params.items()}


Posted = Annotated[dict[str, str], Depends(_posted)]
Queried = Annotated[dict[str, str], Depends(_queried)]


def link(path: str, **query: object) -> str:
    given = {name: value for name, value in query.items() if value not in (None, "")}
    return f"{path}?{urlencode(given)}" if given else path


@cache
def _environment() -> Environment:
    environment = report_environment(Path(__file__).with_name("templates"))
    environment.globals.update(link=link, read_first=read_first)
    environment.filters["worded"] = worded
    return environment


def page(bench: Workbench, name: str, status: int = 200, /, **values: Any) -> HTMLResponse:
    """`errors` maps a field's name to the message that is shown beside it."""
    errors = values.setdefault("errors", {})
    html = _environment().get_template(f"{name}.html").render(bench=bench, **values)
    return HTMLResponse(html, 400 if errors and status == 200 else status)


def report_body(report: Report, result: Result, year: int) -> Markup:
    """Rendered apart from its page, so that it can be kept. Plan ids become links."""
    report = completed(report, result)
    notes = [worded(note) for note in report.notes if note not in report.warnings]
    report = replace(report, warnings=list(map(worded, report.warnings)), notes=notes)
    template = _environment().get_template("report-body.html")
    return Markup(
        template.render(report=report, plan_link=lambda id_: link("/plan", id=id_, year=year))
    )


def stylesheet() -> str:
    return "\n".join(
        _environment().get_template(n).render() for n in ("report.css", "workbench.css")
    )


def download(name: str, content: bytes) -> Response:
    safe = quote(re.sub(r"[^\w.-]", "_", name))
    headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{safe}"}
    return Response(content, media_type=_TYPES[Path(name).suffix], headers=headers)


def written(name: str, write: Callable[[Path], None]) -> Response:
    """A download of the file that `write` makes."""
    with TemporaryDirectory() as folder:
        write(path := Path(folder) / f"download{Path(name).suffix}")
        return download(name, path.read_bytes())
