"""Send a result to the terminal or to a file, in the format that was asked for."""

import re
import shlex
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

import typer

from guarantee.cli.options import Format
from guarantee.cli.terminal import say, show_sheets
from guarantee.core.errors import InputError, suggestion
from guarantee.core.sheet import Sheet


@dataclass(frozen=True)
class Output:
    format: Annotated[
        Format | None, typer.Option("--format", help="What to print. By default a table.")
    ] = None
    out: Annotated[
        Path | None,
        typer.Option("--out", metavar="FILE", help="Write .csv, .tsv, .json, .xlsx or .parquet."),
    ] = None

    @property
    def is_workbook(self) -> bool:
        return self.out is not None and self.out.suffix.lower() == ".xlsx"

    def check(self, *inputs: Path | None) -> None:
        """Refuse a bad --out before the work is done."""
        from guarantee.tables.write import check_ending

        if self.out is None:
            return
        ending = check_ending(self.out)
        if self.format not in (None, Format.table, ending[1:]):
            raise InputError(f"--format {self.format} does not fit {self.out}. Leave --format out.")
        for path in filter(None, inputs):
            if self.out.exists() and path.exists() and self.out.samefile(path):
                raise InputError(f"--out would overwrite the input, {path}. Choose another name.")

    def send(
        self,
        sheets: Sequence[Sheet],
        document: Callable[[], object] | None = None,
        screen: Callable[[], Sequence[Sheet]] | None = None,
    ) -> None:
        """`screen` gives a short view for people; by default they see the sheets themselves."""
        from guarantee.tables.write import csv_text, json_text, write_sheets

        if self.out is not None:
            is_json = self.out.suffix.lower() == ".json"
            write_sheets(self.out, sheets, document() if document and is_json else None)
            if screen and sys.stdout.isatty():
                show_sheets(screen())
            say(f"Wrote {self.out}")
        elif self.format == Format.csv:
            sys.stdout.write(csv_text(sheets[0]))
        elif self.format == Format.json:
            sys.stdout.write(json_text(document() if document else sheets[0]))
        else:
            show_sheets(screen() if screen else sheets)


@dataclass(frozen=True)
class Reporting:
    report: Annotated[
        Path | None,
        typer.Option(
            "--report", metavar="FILE", help="Write a report: .html with charts, or .xlsx."
        ),
    ] = None

    def check(self, *others: Path | None) -> None:
        """Refuse a bad name before the work is done."""
        if self.report is not None:
            from guarantee.reporting.kit.page import check_report_ending

            check_report_ending(self.report)
            if any(self.report.resolve() == each.resolve() for each in others if each):
                raise InputError(f"--report would overwrite {self.report}. Choose another name.")

    def write(self, result: object) -> None:
        if self.report is not None:
            from guarantee.reporting.writers import write_report

            write_report(result, self.report, command=typed_command())
            say(f"Wrote {self.report}")


def typed_command() -> str:
    return shlex.join(["guarantee", *map(_without_secrets, sys.argv[1:])])


def _without_secrets(word: str) -> str:
    """A report is passed around, so a URL loses its user, its password and its options."""
    return re.sub(r"(?<=://).*@|\?.*", "", word) if "://" in word else word


_COLUMNS_ON_A_SCREEN = 6


def table_option(*names: str) -> Any:
    """A wrong name is refused before the work is done."""

    def known(given: str | None) -> str | None:
        name = given and _name(given)
        if name is not None and name not in names:
            raise typer.BadParameter(f"there is no table {given!r}. {suggestion(name, names)}")
        return name

    text = f"The table to print, or to write first: {', '.join(names)}."
    return typer.Option("--table", metavar="NAME", help=text, callback=known)


def by_title(sheets: Iterable[Sheet]) -> dict[str, Sheet]:
    return {_name(sheet.title): sheet for sheet in sheets}


def send_tables(
    output: Output,
    table: str | None,
    sheets: Mapping[str, Sheet],
    document: Callable[[], object],
    screen: Callable[[], Sequence[Sheet]],
    view: Callable[[Sheet], Sequence[Sheet]] | None = None,
) -> None:
    """The chosen table goes first, as CSV holds only one. `view` shows it in place of `screen`."""
    if table is None:
        return output.send(list(sheets.values()), document, screen)
    if table not in sheets:
        raise InputError(f"--table: this result has no {table}. Choose from: {', '.join(sheets)}.")
    chosen = sheets[table]
    ordered = {table: chosen, **sheets}
    return output.send(list(ordered.values()), document, lambda: (view or _corner)(chosen))


def _name(text: str) -> str:
    return text.strip().lower().replace(" ", "_").replace("-", "_")


def _corner(sheet: Sheet) -> list[Sheet]:
    from guarantee.reporting.kit.short_tables import first_rows

    names = [name for name in sheet.columns if not name.endswith("_standard_error")]
    shown = first_rows(replace(sheet, notes=()), *names[:_COLUMNS_ON_A_SCREEN])
    if (count := len(shown.columns)) < len(sheet.columns):
        more = f"{count} of {len(sheet.columns)} columns. For all, add --format csv."
        shown = replace(shown, notes=[*shown.notes, more])
    return [shown]
