"""Sheets as an Excel workbook: real numbers with formats, and text that stays text."""

import io
import math
import re
import textwrap
import traceback
from collections.abc import Callable, Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from unicodedata import east_asian_width

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from guarantee.core.errors import InputError
from guarantee.core.sheet import Label, Sheet
from guarantee.tables.write.text import cell_text, native

MAX_ROWS = 1_048_576
_MAX_TEXT = 32_767
_MAX_NAME = 31
_MAX_WIDTH = 60  # characters; longer text wraps
_WRAPPED = 54  # characters on a line of wrapped text, which breaks between words
_LINE_POINTS, _MAX_ROW_POINTS = 15, 409
_NOTE_WIDTH = 80
_CREATED = datetime(2000, 1, 1)  # fixed, so that the same result gives the same bytes
_SYMBOLS = {"USD": "$", "GBP": "£", "EUR": "€", "KRW": "₩", "JPY": "¥"}
_WHOLE_CURRENCIES = {"KRW", "JPY"}

Styles = Callable[..., Any]


def write_excel(path: Path, sheets: Sequence[Sheet]) -> None:
    for sheet in sheets:
        if len(sheet) >= MAX_ROWS:
            raise InputError(
                f"{sheet.title} has {len(sheet):,} rows and an Excel sheet holds "
                f"{MAX_ROWS - 1:,} below its headings. Write a .csv or .parquet file instead."
            )
    packed = io.BytesIO()  # a zip file that fails on disk fails again, aloud, when it is collected
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        options = {"constant_memory": True, "tmpdir": scratch, "use_zip64": True}
        book = xlsxwriter.Workbook(packed, options)
        book.set_properties({"created": _CREATED})
        styles = cache(lambda **properties: book.add_format({"valign": "top", **properties}))
        try:
            for index, (name, sheet) in enumerate(zip(_names(sheets), sheets, strict=True)):
                page = book.add_worksheet(name)
                # The first sheet is the one read back, where a title or a note would be a bad row.
                top = 2 if index and sheet.heading else 0
                if top:
                    page.write_string(0, 0, sheet.heading, styles(bold=True, font_size=14))
                    if not any(each.heading for each in sheets[1:index]):
                        page.activate()
                _lay_out(page, sheet, top)
                _write_table(page, sheet, styles, top)
                if index == 0 or not _notes_below(page, sheet, styles, top):
                    _notes_beside(page, sheet)
        finally:
            _close(book)
    path.write_bytes(packed.getbuffer())


def _close(book: Any) -> None:
    try:
        book.close()
    except FileCreateError as error:
        cause = error.args[0]  # the OSError that it wraps
        traceback.clear_frames(cause.__traceback__)  # closes the zip file before its buffer
        raise cause from None


def _names(sheets: Sequence[Sheet]) -> list[str]:
    taken = {"history"}  # reserved by Excel
    names = []
    for sheet in sheets:
        stem = re.sub(r"[\[\]:*?/\\\x00-\x1f]", "-", sheet.title).strip("' ") or "Sheet"
        name, copy = stem[:_MAX_NAME].rstrip("' "), 1
        while name.lower() in taken:
            copy += 1
            name = f"{stem[: _MAX_NAME - len(f' ({copy})')]} ({copy})"
        taken.add(name.lower())
        names.append(name)
    return names


def _lay_out(page: Any, sheet: Sheet, top: int) -> None:
    """One page wide, with the headings and the page's number on every page."""
    page.set_landscape()
    page.set_paper(1 if sheet.currency == "USD" else 9)  # Letter or A4
    page.set_margins(0.4, 0.4, 0.5, 0.6)
    page.fit_to_pages(1, 0)
    page.repeat_rows(top)
    words = " ".join((sheet.heading or sheet.title).split())[:110].replace(
        "&", "&&"
    )  # & begins a code
    page.set_footer(f"&L{words}&RPage &P of &N")


def _write_table(page: Any, sheet: Sheet, styles: Styles, top: int) -> None:
    headings = list(sheet.columns)
    formats = [_kind_format(sheet, name) for name in headings]
    widths = [0] * len(headings)
    for column, heading in enumerate(headings):
        page.write_string(top, column, heading, styles(bold=True, bottom=1, bg_color="#E8ECF1"))
    for row, cells in enumerate(zip(*sheet.columns.values(), strict=True), start=top + 1):
        is_total = top and row == top + len(sheet) and isinstance(cells[0], Label)
        style = partial(styles, bold=True, top=1) if is_total else styles
        lines = 1
        for column, cell in enumerate(map(native, cells)):
            if cell is None or cell == "":
                continue
            if isinstance(cell, str) and len(cell) > _MAX_TEXT:
                raise InputError(
                    f"{sheet.title}, row {row + 1}, column {headings[column]}: an Excel cell holds "
                    f"{_MAX_TEXT:,} characters. Write a .csv or .parquet file instead."
                )
            width = _write_cell(page, row, column, cell, formats[column], style)
            widths[column] = max(widths[column], width)
            if width > _MAX_WIDTH and isinstance(cell, str):
                lines = max(lines, math.ceil(width / _WRAPPED) + cell.count("\n"))
        if lines > 1:  # LibreOffice would print the wrapped text over the next row
            page.set_row(row, min(_LINE_POINTS * lines, _MAX_ROW_POINTS))
    for column, heading in enumerate(headings):
        width = max(widths[column], _width(heading) + 2)  # the filter button takes room
        page.set_column(column, column, min(width, _MAX_WIDTH) + 2)
    if headings:
        page.freeze_panes(top + 1, 0)
        if not top:  # sorting a printed page would move its total
            page.autofilter(0, 0, len(sheet), len(headings) - 1)


def _write_cell(page: Any, row: int, column: int, cell: Any, shown: str, styles: Styles) -> int:
    """Write one cell, and return about how many characters wide it is."""
    if isinstance(cell, bool):
        page.write_boolean(row, column, cell, styles())
        return len("FALSE")
    if isinstance(cell, int | float | Decimal) and math.isfinite(cell):
        shown = shown or _own_format(cell)
        page.write_number(row, column, cell, styles(num_format=shown))
        return len(f"{cell:,.0f}") + len(shown.replace("#,##0", "").replace('"', ""))
    if isinstance(cell, date) and cell.year >= 1900:  # Excel has no earlier dates
        page.write_datetime(row, column, cell, styles(num_format="yyyy-mm-dd"))
        return len("yyyy-mm-dd")
    text = cell_text(cell)
    width = _width(text)
    page.write_string(row, column, text, styles(text_wrap=width > _MAX_WIDTH or "\n" in text))
    return width


def _kind_format(sheet: Sheet, name: str) -> str:
    """The number format of a whole column, or nothing where each cell picks its own."""
    kind, currency = sheet.kinds.get(name), sheet.currency
    if kind == "count":
        return "#,##0"
    if kind == "money":
        symbol = _SYMBOLS.get(currency, f"{currency} ") if currency else ""
        digits = "#,##0" if currency in _WHOLE_CURRENCIES else "#,##0.00"
        return f'"{symbol}"{digits}' if symbol else digits
    if kind in ("share", "rate"):
        return "0.00##%"  # a probability of 0.0740% needs four places
    return ""


def _own_format(number: int | float | Decimal) -> str:
    if isinstance(number, float):
        return "#,##0.00" if abs(number) >= 100 else "0.00####"
    places = min(-int(number.as_tuple().exponent), 10) if isinstance(number, Decimal) else 0
    if places > 0:
        return "#,##0." + "0" * places
    return "#,##0" if math.fabs(number) >= 10_000 else "0"  # a year has no comma


def _notes_below(page: Any, sheet: Sheet, styles: Styles, top: int) -> bool:
    """One line to a row, since Excel does not fit the height of merged cells. False if no room."""
    lines = _note_lines(sheet)
    first = top + len(sheet) + 2
    if first + len(lines) > MAX_ROWS:
        return False
    for row, line in enumerate(lines, start=first):
        page.write_string(row, 0, line, styles(italic=True))
    return True


def _notes_beside(page: Any, sheet: Sheet) -> None:
    if lines := _note_lines(sheet):
        size = {"width": 8 * _NOTE_WIDTH, "height": 20 * (len(lines) + 1)}  # pixels
        # Position 3 keeps the box whole when a filter hides the rows behind it.
        options = {**size, "object_position": 3}
        page.insert_textbox(1, len(sheet.columns) + 1, "\n".join(lines), options)


def _note_lines(sheet: Sheet) -> list[str]:
    return [
        line
        for note in sheet.notes
        for line in textwrap.wrap(
            re.sub(r"[\x00-\x1f]", " ", note),  # a text box cannot hold control characters
            _NOTE_WIDTH * len(note) // max(_width(note), 1) or 1,
            subsequent_indent="  ",
            break_on_hyphens=False,
        )
    ]


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(2 if east_asian_width(letter) in "WF" else 1 for letter in text)
