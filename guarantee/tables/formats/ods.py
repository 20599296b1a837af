"""What an ods workbook shows, and its size: its few bytes may repeat a cell a billion times.

Calamine loads every sheet as it opens the file, and calls one that is too large an unknown format.
"""

import re
from itertools import product
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from guarantee.tables.formats import limits
from guarantee.tables.formats.sheet_facts import ERROR, UNCALCULATED, SheetFacts
from guarantee.tables.formats.xlsx import whole_rows
from guarantee.tables.grid import BrokenCell

_STARTS = re.compile(rb"<table:table(-row)?(?=[\s>/])")
_ROWS = re.compile(rb"""number-rows-repeated=["'](\d{1,30})""")
_COLUMNS = re.compile(rb"""number-columns-repeated=["'](\d{1,30})""")
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_WORTH_A_LOOK = re.compile(
    rb'table:formula|table:visibility|-spanned|"percentage"|"error"|p>0[\d-]'
)
_ERROR_SHOWN = re.compile(r"#[A-Z/0]{3,}[!?]?|Err:\d+")


def inspect_ods(archive: ZipFile, sheet: str) -> SheetFacts:
    facts = SheetFacts()
    if not any(map(_WORTH_A_LOOK.search, whole_rows(archive, "content.xml"))):
        return facts
    row = column = 0
    with archive.open("content.xml") as stream:
        for _, element in iterparse(stream):
            is_hidden = element.get(f"{_TABLE}visibility", "visible") != "visible"
            if element.tag == f"{_TABLE}table":
                if element.get(f"{_TABLE}name") == sheet:
                    break
                facts, row, column = SheetFacts(), 0, 0
            elif element.tag == f"{_TABLE}table-column":
                start, column = column, column + _count(element, "columns-repeated")
                if is_hidden:
                    facts.hidden_columns.update(range(start, min(column, limits.MAX_COLUMNS)))
            elif element.tag == f"{_TABLE}table-row":
                start, row = row, row + _count(element, "rows-repeated")
                if _inspect_row(element, range(start, row), facts) and is_hidden:
                    facts.hidden_rows.update(range(start, row))
                element.clear()
    return facts


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _inspect_row(element: Element, rows: range, facts: SheetFacts) -> bool:
    """Whether the row holds anything."""
    end, is_filled = 0, False
    for cell in element:
        start, end = end, end + _count(cell, "columns-repeated")
        kind, formula = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_TABLE}formula")
        if not kind and not formula:
            continue
        is_filled = True
        limits.check_shape("the sheet", rows.stop, end)
        shown = "".join("".join(each.itertext()) for each in cell.iterfind("{*}p"))
        places = product(rows, range(start, end))
        if "error" in (v for k, v in cell.items() if k.endswith("}value-type")) or (
            formula and _ERROR_SHOWN.fullmatch(shown)
        ):
            facts.broken |= dict.fromkeys(places, BrokenCell(shown or "#N/A", ERROR))
        elif formula and not kind and not len(cell):
            facts.broken |= dict.fromkeys(places, BrokenCell(formula, UNCALCULATED))
        elif kind == "percentage":
            facts.formats |= dict.fromkeys(places, "0%")
        elif kind == "float" and re.fullmatch(r"0[\d-]*\d", shown):
            facts.formats |= dict.fromkeys(places, re.sub(r"\d", "0", shown))
        tall, wide = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
        if tall * wide > 1:
            facts.merged.append((rows.start, start, rows.start + tall - 1, start + wide - 1))
    return is_filled


def check_ods_size(name: str, archive: ZipFile) -> None:
    """Blank rows and cells at the end, with which programs pad a sheet, do not count."""
    earlier = rows = height = width = 0
    for xml in whole_rows(archive, "content.xml"):
        parts = _STARTS.split(xml)
        for is_row, part in zip(parts[1::2], parts[2::2], strict=True):
            if not is_row:
                earlier += height * width
                rows = height = width = 0
                continue
            repeated = _ROWS.search(part, 0, part.find(b">"))
            rows += int(repeated[1]) if repeated else 1
            if (last := part.rfind(b"office:value-type=")) >= 0:
                height, width = rows, max(width, _cells(part[: part.find(b">", last)]))
                limits.check_shape(name, height, width)
    limits.check_limit(name, earlier + height * width, limits.MAX_CELLS, "cells")


def _cells(xml: bytes) -> int:
    written = xml.count(b"<table:table-cell") + xml.count(b"<table:covered-table-cell")
    return written + sum(int(count) - 1 for count in _COLUMNS.findall(xml))
