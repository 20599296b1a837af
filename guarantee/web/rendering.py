"""Pages, downloads, and errors in the words of a page."""

import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from urllib.parse import quote, urlencode

from fastapi.responses import HTMLResponse, Response
from jinja2 import Environment
from markupsafe import Markup

from guarantee.reporting.kit.page import Report, report_environment
from guarantee.web.workbench import Workbench

_TYPES = {
    ".html": "text/html",
    ".pdf": "application/pdf",
    ".toml": "application/toml",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
# The messages name options of the command line; a page has fields instead.
_WORDING = {
    r"^--vary [^ ]*: | ?To fix it, use --set .*": "",
    r"^--revenue\b": "A revenue of",
    r"^--max-levy-share\b": "The limit on any plan's bill of",
    r"^--max-deficit-probability\b": "A chance of a deficit of",
    r"--max-deficit-probability\b": "the limit on the chance of a deficit",
    r"--max-levy-share\b": "the limit on any plan's bill",
    r"--(scenarios|revenue|years)\b": r"\1",
    r"^Cannot set \S+ to .*?: (?=['a-z])": "",
    r"^--[\w-]+(?: \w+)?:? (?=')": "",
    r" ?Supply it with --set \S+.*": " Give it among the parameters of a design.",
    r" Name it with --column .*": "",
    r": --column FIELD=HEADING": "",
    r"--column \S+=HEADING|--column": "the table of columns",
    r"--date-order (\w+)": r"date order \1",
    r"(?:add|write|import .{2,8} again with) --unit\b": "set the unit to",
    r"(?<=if not, )--unit\b": "to",
    r"--(decimal|encoding|sheet|unit)\b": r"the \1 setting",
    r" ?To keep one, use .*": "",
    r"needs --country \w+": "another country's",
}


def in_page_words(message: object) -> str:
    text = str(message)
    for pattern, words in _WORDING.items():
        text = re.sub(pattern, words, text)
    return text


def link(path: str, **query: object) -> str:
    given = {name: value for name, value in query.items() if value not in (None, "")}
    return f"{path}?{urlencode(given)}" if given else path


@cache
def _environment() -> Environment:
    environment = report_environment(Path(__file__).with_name("templates"))
    environment.globals["link"] = link
    environment.filters["page_words"] = in_page_words
    return environment


def page(bench: Workbench, name: str, status: int = 200, /, **values: Any) -> HTMLResponse:
    """`errors` maps a field's name to the message that is shown beside it."""
    errors = values.setdefault("errors", {})
    html = _environment().get_template(f"{name}.html").render(bench=bench, **values)
    return HTMLResponse(html, 400 if errors and status == 200 else status)


def report_body(report: Report, year: int) -> Markup:
    """Rendered apart from its page, so that it can be kept. Plan ids become links."""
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
