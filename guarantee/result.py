"""The one shape of a job's result: named tables, notes, the rows left out, and what made it."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeAlias

from guarantee.core.errors import InputError, Problem
from guarantee.core.notebook import Shown
from guarantee.core.notes import is_warning
from guarantee.core.provenance import Record, current
from guarantee.core.sheet import Sheet, left_out_sheets
from guarantee.tables.write import check_ending, write_sheets

if TYPE_CHECKING:
    import pandas as pd

Tables: TypeAlias = Mapping[str, Sheet | Callable[[], Sheet]]  # a function is called when needed
Document: TypeAlias = Mapping[str, Any] | Sequence[Any] | None


class Result(Shown):
    """A job gives `_tables`, and perhaps `_document`, `notes` and `left_out`."""

    _on_request: ClassVar[tuple[str, ...]] = ()  # tables too long to be written unless named
    __slots__ = ("_record",)  # so that it is not among the result's vars()
    _record: Record

    def __new__(cls, *_: Any, **__: Any) -> Self:
        result = super().__new__(cls)
        object.__setattr__(result, "_record", current())  # many results are frozen
        return result

    def __setstate__(self, state: tuple[dict[str, Any], dict[str, Any]]) -> None:
        for name, value in (state[0] | state[1]).items():
            object.__setattr__(self, name, value)

    @property
    def provenance(self) -> dict[str, Any]:
        """The version, the input files with their fingerprints, and the job's settings."""
        return self._record.provenance()

    def to_frame(self, table: str | None = None, *, floats: bool = False) -> "pd.DataFrame":
        """One of the tables, by default the first. With `floats`, no amount is a Decimal."""
        return frame_of(table_of(self, table), floats)

    def save(self, path: str | os.PathLike[str], table: str | None = None) -> None:
        """Excel and JSON hold everything; CSV, TSV and Parquet one table, by default the first."""
        save_tables(self, path, table)

    def _tables(self) -> Tables:
        raise NotImplementedError

    def _document(self) -> Document:
        """The JSON, less what every object has. With None, it is the rows of one table."""
        return None


@dataclass(frozen=True)
class Listing(Result):
    """Tables that are looked up, not calculated."""

    sheets: Sequence[Sheet]
    document: Document = None
    notes: list[str] = field(default_factory=list)

    def _tables(self) -> Tables:
        return {str(at): sheet for at, sheet in enumerate(self.sheets)}

    def _document(self) -> Document:
        return self.document


def notes_of(result: object) -> Sequence[str]:
    return getattr(result, "notes", ())


def left_out_of(result: object) -> Sequence[Problem]:
    return getattr(result, "left_out", ())


def table_name(text: str) -> str:
    return text.strip().lower().replace(" ", "_").replace("-", "_")


def by_title(sheets: Iterable[Sheet]) -> dict[str, Sheet]:
    return {table_name(sheet.title): sheet for sheet in sheets}


def _every_table(result: Result) -> Tables:
    return {**result._tables(), **by_title(left_out_sheets(left_out_of(result)))}


def _made(table: Sheet | Callable[[], Sheet]) -> Sheet:
    return table if isinstance(table, Sheet) else table()


def table_of(result: Result, name: str | None = None) -> Sheet:
    if name is None:
        return _made(next(iter(result._tables().values())))
    tables = _every_table(result) if name == "left_out" else result._tables()
    if name not in tables:
        raise InputError(f"There is no table {name!r}. Choose a table from: {', '.join(tables)}.")
    return _made(tables[name])


def frame_of(sheet: Sheet, floats: bool = False) -> "pd.DataFrame":
    if not floats:
        return sheet.to_frame()
    types = {name: set(map(type, cells)) for name, cells in sheet.columns.items()}
    exact = [name for name in types if Decimal in types[name] and str not in types[name]]
    return sheet.to_frame().astype(dict.fromkeys(exact, float))


def sheets_of(result: Result, first: str | None = None) -> list[Sheet]:
    tables = _every_table(result)
    rest = [_made(tables[name]) for name in tables if name not in (first, *result._on_request)]
    return [table_of(result, first), *rest] if first else rest


def document_of(result: Result, table: str | None = None) -> object:
    if not isinstance(own := result._document(), Mapping):
        return table_of(result, table) if own is None else own
    document = dict(own)
    document.setdefault("notes", notes_of(result))
    if hasattr(result, "left_out"):
        document.setdefault("left_out", [vars(problem) for problem in result.left_out])
    if table in result._on_request:
        document[table] = table_of(result, table)
    return document | {"warnings": result.warnings, "provenance": result.provenance}


def save_tables(result: Result, path: str | os.PathLike[str], table: str | None = None) -> None:
    ending = check_ending(path)
    if ending == ".xlsx":
        write_sheets(path, [*sheets_of(result, table), about_sheet(result)])
    elif ending == ".json":
        write_sheets(path, [], document_of(result, table))
    else:
        write_sheets(path, [table_of(result, table)])


def about_sheet(result: Result, warnings: Sequence[str] = ()) -> Sheet:
    """The last sheet of every workbook."""
    rows = [("Warning", note) for note in dict.fromkeys([*result.warnings, *warnings])]
    rows += provenance_lines(result)
    rows += [("Note", note) for note in notes_of(result) if not is_warning(note)]
    items, values = zip(*rows, strict=True)
    return Sheet("About", {"about": items, "what": values})


def provenance_lines(result: Result) -> list[tuple[str, str]]:
    return list(_lines(result.provenance))


def _lines(provenance: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    for name, value in provenance.items():
        label = name.replace("_", " ").capitalize()
        if name in ("inputs", "designs"):
            yield from ((label.removesuffix("s"), _words(each)) for each in value)
        elif value is not False:
            yield label, _words(value)


def _words(value: Any, nested: bool = False) -> str:
    if isinstance(value, dict):
        text = "; ".join(
            str(each) if name == "name" else f"{name} = {_words(each, True)}"
            for name, each in value.items()
        )
    elif isinstance(value, list):
        text = ", ".join(_words(each, True) for each in value)
    else:
        return "yes" if value is True else str(value)
    return f"({text})" if nested else text
