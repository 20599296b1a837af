"""What calamine does not tell about an xlsx sheet, read from the sheet's XML.

It gives error cells and uncalculated formulas as blanks, which would then take a default. It omits
number formats and what is hidden. And it allocates the whole rectangle up to the farthest cell.
"""

import io
import posixpath
import re
from collections.abc import Iterator
from xml.etree import ElementTree
from zipfile import ZIP_DEFLATED, ZipFile

from guarantee.tables.formats.limits import MAX_COLUMNS
from guarantee.tables.formats.sheet_facts import ERROR, UNCALCULATED, Place, SheetFacts, matters
from guarantee.tables.grid import BrokenCell

_CELL = rb'<(?:\w+:)?c (?=[^>]*?\br="([A-Z]+)(\d+)")'
_FILLED = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*+(?<!/)>(?!</)')
_FORMULA = rb"<(?:\w+:)?f\b[^>]*+>(?:([^<]*+)</(?:\w+:)?f>)?"
_VALUE = rb"(?:<(?:\w+:)?v\b[^>]*+>([^<]*+))?"
_ERROR = re.compile(_CELL + rb'[^>]*?\bt="e"[^>]*+(?<!/)>(?:' + _FORMULA + rb")?" + _VALUE)
_CALCULATED = re.compile(_CELL + rb"([^>]*+)>" + _FORMULA + _VALUE)
_HAS_FORMULA = re.compile(rb"f[ >]")
_HIDDEN = re.compile(
    rb'<(?:\w+:)?(row|col) (?=[^>]*\b(?:hidden="(?:1|true)|(?:ht|width)="0"))([^>]*)'
)
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+)(\d+):([A-Z]+)(\d+)"')
_AWAITS_CALCULATION = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
_CHUNK = 1 << 22


def inspect_sheet(archive: ZipFile, sheet: str) -> SheetFacts:
    facts, formats = SheetFacts(), _formats(archive)
    zeros: dict[Place, BrokenCell] = {}
    calculated: set[bytes] = set()  # columns
    for xml in whole_rows(archive, _sheet_path(archive, sheet)):
        if filled := _FILLED.findall(xml):
            letters, numbers = zip(*filled, strict=True)
            facts.height = max(facts.height, *map(int, set(numbers)))
            facts.width = max(facts.width, *map(_column_number, set(letters)))
        formulas = _CALCULATED.findall(xml) if _HAS_FORMULA.search(xml) else ()
        for column, row, attributes, formula, value in formulas:
            if value not in (b"", b"0") or b't="str"' in attributes:
                calculated.add(column)
            else:
                cell = BrokenCell(f"={formula.decode()}", UNCALCULATED)
                (zeros if value else facts.broken)[_place(column, row)] = cell
        for column, row, _, shown in _ERROR.findall(xml) if b't="e"' in xml else ():
            facts.broken[_place(column, row)] = BrokenCell(shown.decode() or "#N/A", ERROR)
        if formats:
            found = re.findall(_CELL + rb'[^>]*?\bs="(' + b"|".join(formats) + rb')"', xml)
            facts.formats |= {_place(column, row): formats[style] for column, row, style in found}
        _note_arrangement(xml, facts)
    # A program that cannot calculate stores 0 for each formula, and asks Excel to do it on opening.
    if zeros and _AWAITS_CALCULATION.search(archive.read("xl/workbook.xml")):
        trusted = {_column_number(letters) - 1 for letters in calculated}
        facts.broken |= {at: cell for at, cell in zeros.items() if at[1] not in trusted}
    return facts


def _note_arrangement(xml: bytes, facts: SheetFacts) -> None:
    hides = any(mark in xml for mark in (b'hidden="1', b'hidden="t', b'ht="0"', b'width="0"'))
    for tag, text in _HIDDEN.findall(xml) if hides else ():
        given = {name: int(value) for name, value in re.findall(rb'(\w+)="(\d+)"', text)}
        if tag == b"col":
            facts.hidden_columns.update(range(given[b"min"] - 1, min(given[b"max"], MAX_COLUMNS)))
        elif b"r" in given:
            facts.hidden_rows.add(given[b"r"] - 1)
    for left, top, right, bottom in _MERGED.findall(xml):
        facts.merged.append((*_place(left, top), *_place(right, bottom)))


def whole_rows(archive: ZipFile, path: str) -> Iterator[bytes]:
    with archive.open(path) as stream:
        rest = b""
        while chunk := stream.read(_CHUNK):
            rows, _, rest = (rest + chunk).rpartition(b"row>")
            rest = rest[-_CHUNK:]
            yield rows
        yield rest


def _sheet_path(archive: ZipFile, sheet: str) -> str:
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    entry = next(each for each in book.iterfind(".//{*}sheet") if each.get("name") == sheet)
    link = next(value for name, value in entry.items() if name.endswith("}id"))
    target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _formats(archive: ZipFile) -> dict[bytes, str]:
    """The number formats that change what a cell means, by the index of the style."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes = dict(_BUILT_IN_FORMATS)
    for each in styles.iterfind("{*}numFmts/{*}numFmt"):
        codes[each.get("numFmtId", "")] = each.get("formatCode", "")
    used = (codes.get(each.get("numFmtId", ""), "") for each in styles.iterfind("{*}cellXfs/{*}xf"))
    return {b"%d" % index: code for index, code in enumerate(used) if matters(code)}


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = number * 26 + letter - ord("A") + 1
    return number


def _place(column: bytes, row: bytes) -> Place:
    return int(row) - 1, _column_number(column) - 1


WORKBOOK = "xl/workbook.xml"


def main_part(archive: ZipFile) -> str | None:
    """Where the archive says that its workbook is."""
    if "_rels/.rels" in archive.namelist():
        for link in ElementTree.fromstring(archive.read("_rels/.rels")):
            part = _resolved("", link)
            is_main = link.get("Type", "").endswith("/officeDocument")
            if is_main and part in archive.namelist() and b"workbook" in archive.read(part)[:2000]:
                return part
    return None


def in_usual_places(archive: ZipFile, main: str) -> bytes:
    folder, file = posixpath.split(main)
    links = ElementTree.fromstring(archive.read(posixpath.join(folder, "_rels", f"{file}.rels")))
    packed = io.BytesIO()
    with ZipFile(packed, "w", ZIP_DEFLATED, compresslevel=1) as copy:
        moved: dict[str, str] = {}
        for link in links:
            kind, part = link.get("Type", "").rpartition("/")[2], _resolved(folder, link)
            if part not in moved and part in archive.namelist():
                is_single = kind in ("styles", "sharedStrings")
                moved[part] = f"{kind}.xml" if is_single else f"{kind}s/part{len(moved)}.xml"
                copy.writestr(f"xl/{moved[part]}", archive.read(part))
            link.set("Target", moved.get(part, ""))
            link.tag = "Relationship"
        links.tag = "Relationships"
        copy.writestr("xl/_rels/workbook.xml.rels", ElementTree.tostring(links))
        copy.writestr(WORKBOOK, archive.read(main))
        package = archive.read("_rels/.rels").replace(main.encode(), WORKBOOK.encode())
        copy.writestr("_rels/.rels", package)
    return packed.getvalue()


def _resolved(folder: str, link: ElementTree.Element) -> str:
    return posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/")
