"""Excel and OpenDocument workbooks."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from guarantee.core.errors import InputError, suggestion
from guarantee.core.notes import Note
from guarantee.tables.formats import limits
from guarantee.tables.formats.ods import check_ods_size, inspect_ods
from guarantee.tables.formats.sheet_facts import SheetFacts
from guarantee.tables.formats.xlsx import WORKBOOK, in_usual_places, inspect_sheet, main_part
from guarantee.tables.grid import Grid, Row

_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
_WORKBOOK_PARTS = {WORKBOOK, "xl/workbook.bin", "content.xml"}


def read_workbook(name: str, data: bytes, sheet: str | None) -> list[Grid]:
    """The sheet asked for, or else every visible one. A sheet is loaded when its rows are read."""
    with _explained(name):
        archive = _checked_archive(name, data) if data.startswith(b"PK") else None
        if archive and _WORKBOOK_PARTS.isdisjoint(archive.namelist()):
            if not (main := main_part(archive)):
                raise InputError(
                    f"{name}: this is a zip archive but no workbook. Unpack the table first."
                )
            data = in_usual_places(archive, main)
            archive = ZipFile(io.BytesIO(data))
        book = _open(data, archive)
    inspect = _inspector(data, archive)
    sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    names = [each.name for each in sheets]
    chosen = [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible] or names
    if sheet is not None:
        chosen = [each for each in names if each.strip().casefold() == sheet.strip().casefold()]
        if not chosen:
            said = f"{name}: there is no sheet {sheet!r}. {suggestion(sheet, names)}"
            raise InputError(Note(said, field="sheet"))
    grids = []
    for each in chosen:
        label = f"{name}, sheet {each}" if len(names) > 1 else name
        grid = Grid(label, (), each, hides_percent=not inspect)
        if not inspect:
            warning = (
                f"{label}: hidden rows, merged cells, error cells and number formats cannot be "
                "seen in an xlsb file. If it has any, save it as xlsx."
            )
            grid = replace(grid, warnings=(warning,))
        grids.append(replace(grid, rows=_rows(grid, book, each, inspect)))
    return grids


def _inspector(data: bytes, archive: ZipFile | None) -> Callable[[str], SheetFacts] | None:
    if archive is None:
        from guarantee.tables.formats.xls import inspect_xls

        return partial(inspect_xls, data)
    if WORKBOOK in archive.namelist():
        return partial(inspect_sheet, archive)
    return partial(inspect_ods, archive) if "content.xml" in archive.namelist() else None


@contextmanager
def _explained(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except PasswordError:
        raise InputError(f"{name}: the workbook has a password. Save a copy without.") from None
    # Damage surfaces as zip, zlib and XML errors, and as Rust panics, which are not Exceptions.
    except BaseException as error:
        raise InputError(
            f"{name}: this workbook is damaged, cut short or of an unknown kind ({error}). "
            "Open it in a spreadsheet program and save it again as xlsx or CSV."
        ) from None


def _checked_archive(name: str, data: bytes) -> ZipFile:
    archive = ZipFile(io.BytesIO(data))
    size = sum(part.file_size for part in archive.infolist())
    plausible = max(50 * 1024**2, limits.MAX_PACKING_RATIO * len(data))
    limits.check_limit(name, size, min(plausible, limits.MAX_UNPACKED_BYTES), "bytes once unpacked")
    # The sizes are only the archive's claim: this fails on a part that is longer than it says.
    if damaged := archive.testzip():
        raise ValueError(f"{damaged} fails its checksum")
    if "content.xml" in archive.namelist():
        check_ods_size(name, archive)
    return archive


def _open(data: bytes, archive: ZipFile | None) -> CalamineWorkbook:
    if archive is None:
        if _ENCRYPTED in data:
            raise PasswordError
        return CalamineWorkbook.from_filelike(io.BytesIO(data))
    try:
        return CalamineWorkbook.from_filelike(io.BytesIO(data))
    except PasswordError:
        raise
    except Exception:
        # Statistics Korea's downloads have zip headers that Excel forgives and calamine does not.
        repacked = io.BytesIO()
        with ZipFile(repacked, "w", ZIP_DEFLATED, compresslevel=1) as copy:
            for part in archive.namelist():
                copy.writestr(part, archive.read(part))
        repacked.seek(0)
        return CalamineWorkbook.from_filelike(repacked)


def _rows(
    grid: Grid, book: CalamineWorkbook, sheet: str, inspect: Callable[[str], SheetFacts] | None
) -> Iterator[Row]:
    name = grid.name
    with _explained(name):
        facts = inspect(sheet) if inspect else SheetFacts()
        limits.check_shape(name, facts.height, facts.width)
        cells = book.get_sheet_by_name(sheet)
        last_row, last_column = cells.end or (0, 0)
        limits.check_shape(name, last_row + 1, last_column + 1)
        rows: list[list[Any]] = cells.to_python(skip_empty_area=False)
    facts.show(rows)
    grid.hidden_rows.update(facts.hidden_rows)
    grid.hidden_columns.update(facts.hidden_columns)
    grid.abridged_columns.update(facts.abridged_columns())
    grid.merged.extend(facts.merged)
    yield from rows
