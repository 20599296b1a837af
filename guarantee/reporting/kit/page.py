"""A report as data, and as one self-contained page. Every report shares this look."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from guarantee.core.errors import InputError
from guarantee.core.files import replacing
from guarantee.core.notes import read_first
from guarantee.core.sheet import Label, Sheet
from guarantee.core.shipped import shipped
from guarantee.reporting.kit.charts import FULL_WIDTH, HALF_WIDTH, Chart
from guarantee.reporting.kit.short_tables import shown_columns
from guarantee.result import Listing, Result, about_sheet, notes_of, provenance_lines
from guarantee.tables.write import write_sheets

if TYPE_CHECKING:
    from jinja2 import Environment

REPORT_ENDINGS = (".html", ".xlsx")


@dataclass(frozen=True)
class Figure:
    """A headline tile."""

    label: str
    value: str
    hint: str = ""


@dataclass(frozen=True)
class Totalled:
    """A sheet whose last row is its total."""

    sheet: Sheet


@dataclass(frozen=True)
class Preformatted:
    text: str
    title: str = ""


@dataclass(frozen=True)
class Pair:
    """Two small blocks side by side, or one above the other on a narrow screen."""

    left: "Block"
    right: "Block"


Block: TypeAlias = str | Sheet | Totalled | Chart | Preformatted | Pair  # a str is a paragraph


@dataclass(frozen=True)
class Section:
    title: str
    text: str = ""
    blocks: Sequence[Block] = ()


@dataclass(frozen=True)
class Report:
    title: str
    subtitle: str = ""
    lead: str = ""  # the answer, in a sentence or two
    figures: Sequence[Figure] = ()
    sections: Sequence[Section] = ()
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()  # what must be read before the figures are relied on
    provenance: Sequence[tuple[str, str]] = ()
    first_page: Sequence[Block] = ()  # if given, it prints alone, and the contents follow it
    worded: Callable[[str], str] = str  # for a reader who will never run the job
    command: str = ""  # shown only to a pointer that rests on the provenance


Pages: TypeAlias = tuple[Report, Sequence[Sheet]]  # as a page, and as a workbook


def completed(report: Report, result: Result) -> Report:
    first, rest = read_first(notes_of(result))
    return replace(
        report,
        warnings=list(dict.fromkeys([*first, *report.warnings])),
        notes=[note for note in (*rest, *report.notes) if note not in report.warnings],
        provenance=provenance_lines(result),
    )


def report_html(report: Report) -> str:
    return report_environment().get_template("report.html").render(report=report)


def check_report_ending(path: str | os.PathLike[str]) -> str:
    """The file's ending in lower case. Call it first, to refuse before the work is done."""
    ending = Path(path).suffix.lower()
    if ending not in REPORT_ENDINGS:
        raise InputError(
            f"Cannot write {os.fspath(path)}: a report's name must end in "
            f"{' or '.join(REPORT_ENDINGS)}."
        )
    return ending


def save_report(
    path: str | os.PathLike[str],
    report: Report,
    sheets: Sequence[Sheet] = (),
    result: Result | None = None,
) -> None:
    """Write the page, or a workbook of `sheets`. Either gains the result's notes and provenance."""
    result = Listing([]) if result is None else result
    if check_report_ending(path) == ".xlsx":
        write_sheets(path, [*sheets, about_sheet(result, report.warnings)])
        return
    page = report_html(completed(report, result)).encode()
    with replacing(path) as draft:
        draft.write_bytes(page)


@cache
def report_environment(*folders: Path) -> "Environment":
    """Templates from `folders`, then the shipped ones; any can import report-macros.html."""
    from jinja2 import Environment, FileSystemLoader, StrictUndefined
    from markupsafe import Markup

    environment = Environment(
        loader=FileSystemLoader([*folders, shipped("reports")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        shown_columns=shown_columns,
        block_kind=_block_kind,
        svg=lambda chart, half: Markup(_svg(chart, half)),
    )
    environment.tests["label"] = lambda cell: isinstance(cell, Label)
    return environment


def _svg(chart: Chart, half: bool) -> str:
    from guarantee.reporting.kit.svg import chart_svg  # Matplotlib is slow to load

    return chart_svg(chart, HALF_WIDTH if half else FULL_WIDTH)


def _block_kind(block: Block) -> str:
    for kind in (str, Sheet, Totalled, Preformatted, Pair):
        if isinstance(block, kind):
            return kind.__name__
    return "Chart"
