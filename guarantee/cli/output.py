"""Send a result to the terminal or to a file, in the format that was asked for."""

import re
import shlex
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from guarantee.cli.options import Format
from guarantee.cli.terminal import say, show_notes, show_sheets, warn_of
from guarantee.core.errors import InputError, suggestion
from guarantee.core.provenance import current
from guarantee.core.sheet import Sheet

if TYPE_CHECKING:
    from guarantee.result import Result


@dataclass(frozen=True)
class Output:
    format: Annotated[
        Format | None, typer.Option("--format", help="What to print. By default a table.")
    ] = None
    out: Annotated[
        Path | None,
        typer.Option("--out", metavar="FILE", help="Write .csv, .tsv, .json, .xlsx or .parquet."),
    ] = None

    def __post_init__(self) -> None:
        """Refuse a bad --out before the work is done."""
        if self.out is not None:
            from guarantee.tables.write import check_ending

            if self.format not in (None, Format.table, check_ending(self.out)[1:]):
                raise InputError(
                    f"--format {self.format} does not fit {self.out}. Leave --format out."
                )

    @property
    def is_workbook(self) -> bool:
        return self.out is not None and self.out.suffix.lower() == ".xlsx"

    def or_csv(self) -> "Output":
        return self if self.out or self.format else Output(Format.csv)

    def deliver(
        self,
        result: "Result",
        screen: Callable[[], Sequence[Sheet]] | None = None,
        table: str | None = None,
        report: "Reporting | None" = None,
        view: Callable[[Sheet], Sequence[Sheet]] | None = None,
    ) -> None:
        """Warnings, then the result, then notes.

        `screen` is a short view for people. `view` takes its place when a `table` is chosen.
        """
        from guarantee.result import document_of, notes_of, save_tables, sheets_of, table_of
        from guarantee.tables.write import csv_text, json_text

        def shown() -> Sequence[Sheet]:
            if chosen is not None:
                return (view or _corner)(chosen)
            return screen() if screen else sheets_of(result)

        warn_of(result)
        chosen = table_of(result, table) if table else None
        if self.out is not None:
            protect("--out", self.out)
        if report:
            report.write(result)
        if self.out is not None:
            save_tables(result, self.out, table)
            if screen and sys.stdout.isatty():
                show_sheets(shown())
            say(f"Wrote {self.out}")
        elif self.format == Format.csv:
            sys.stdout.write(csv_text(table_of(result) if chosen is None else chosen))
        elif self.format == Format.json:
            sys.stdout.write(json_text(document_of(result, table)))
        else:
            show_sheets(shown())
        show_notes(notes_of(result))

    def send(self, *sheets: Sheet, screen: Sequence[Sheet] | None = None) -> None:
        """Tables that have no notes, and whose JSON is a list."""
        from guarantee.result import Listing

        self.deliver(Listing(sheets), None if screen is None else lambda: screen)


@dataclass(frozen=True)
class Reporting:
    report: Annotated[
        Path | None,
        typer.Option(
            "--report", metavar="FILE", help="Write a report: .html with charts, or .xlsx."
        ),
    ] = None

    def __post_init__(self) -> None:
        if self.report is not None:
            from guarantee.reporting.kit.page import check_report_ending

            check_report_ending(self.report)

    def write(self, result: object) -> None:
        if self.report is not None:
            from guarantee.reporting.writers import write_report

            protect("--report", self.report)
            write_report(result, self.report, command=typed_command())
            say(f"Wrote {self.report}")


def protect(option: str, path: Path, others: Iterable[str | Path] = ()) -> None:
    """Refuse to write over one of `others`, or over any file that the command has read."""
    read = [each.path for each in current().inputs.values() if each.path]
    for other in map(Path, (*others, *read)):
        is_linked = path.exists() and other.exists() and path.samefile(other)
        if is_linked or path.resolve() == other.resolve():
            what = "the input, " if other.exists() else ""
            raise InputError(f"{option} would overwrite {what}{other}. Choose another name.")


def typed_command() -> str:
    return shlex.join(["guarantee", *map(without_secrets, sys.argv[1:])])


def without_secrets(word: str) -> str:
    """A report is passed around, so a URL loses its user, its password and its options."""
    return re.sub(r"(?<=://).*@|\?.*", "", word) if "://" in word else word


_COLUMNS_ON_A_SCREEN = 6


def table_option(*names: str) -> Any:
    """A wrong name is refused before the work is done."""

    def known(given: str | None) -> str | None:
        name = given and given.strip().lower().replace(" ", "_").replace("-", "_")
        if name is not None and name not in names:
            raise typer.BadParameter(f"there is no table {given!r}. {suggestion(name, names)}")
        return name

    text = f"The table to print, or to write first: {', '.join(names)}."
    return typer.Option("--table", metavar="NAME", help=text, callback=known)


def _corner(sheet: Sheet) -> list[Sheet]:
    from guarantee.reporting.kit.short_tables import first_rows

    names = [name for name in sheet.columns if not name.endswith("_standard_error")]
    shown = first_rows(replace(sheet, notes=()), *names[:_COLUMNS_ON_A_SCREEN])
    if (count := len(shown.columns)) < len(sheet.columns):
        more = f"{count} of {len(sheet.columns)} columns. For all, add --format csv."
        shown = replace(shown, notes=[*shown.notes, more])
    return [shown]
