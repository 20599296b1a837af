"""A table whose columns are not known beforehand: look at it as text, then read it by heading."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from guarantee.core.errors import InputError, suggestion
from guarantee.core.fields import Field, Kind
from guarantee.core.provenance import recording
from guarantee.core.table import Table
from guarantee.plans.fields import PLAN_FIELDS
from guarantee.tables.cells.units import CURRENCY, heading_power, squeezed, title_unit
from guarantee.tables.cells.values import parse_value
from guarantee.tables.reader import Headings, read_headings, read_table
from guarantee.tables.source import Source, TableSource, as_source

_NUMBER = re.compile(
    rf"(?:[-+−(' ]|{CURRENCY})*[.,]?\d[\d.,'’\s]*(?:e[-+]?\d+)?(?:[-) %]|{CURRENCY})*",
    re.IGNORECASE,
)
_BLANK = re.compile(r"|\?|[-–—]+|n/?a|n\.a\.|null", re.IGNORECASE)
_NOT_PLAIN = re.compile(r"^0\d|%")  # a code, or a percentage that a heading must not scale again
_LABEL = re.compile(
    r"(?:.*[\W_])?(?:id|code|year|date)|firm|no\.?|number|row|index|unnamed: \d+|연도|.*번호",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Columns:
    source: TableSource
    layout: Headings
    texts: dict[str, list[str]]  # by heading: the cells that are not blank

    @property
    def name(self) -> str:
        return self.layout.source

    def find(self, wanted: str, option: str) -> str:
        same = [each for each in self.texts if squeezed(each) == squeezed(wanted)]
        if wanted not in self.texts and len(same) != 1:
            raise InputError(
                f"{self.name}: there is no column {wanted!r} ({option}). "
                f"{suggestion(wanted, self.texts)}"
            )
        return wanted if wanted in self.texts else same[0]

    def are_numbers(self, heading: str) -> bool:
        """Mostly, so that one mistyped cell is a bad row and does not hide the column."""
        cells = self.texts[heading][:200]
        return 2 * sum(bool(_NUMBER.fullmatch(cell)) for cell in cells) > len(cells)

    def is_label(self, heading: str) -> bool:
        """An id, a code or a year: digits, perhaps, but not a measure."""
        named = (PLAN_FIELDS[n] for n, found in self.layout.matched.items() if found == heading)
        return bool(_LABEL.fullmatch(heading)) or any(f.kind in ("text", "date") for f in named)

    def read(self, fields: Sequence[Field]) -> Table:
        """Each field is named after its heading."""
        source = replace(self.source, columns={each.name: each.name for each in fields})
        return read_table(source, fields, others=PLAN_FIELDS.values())

    def carried(self, heading: str) -> Field:
        """Numbers are read as numbers, since the result has its own decimal mark and no title."""
        cells = set(self.texts[heading])
        is_text = self.is_label(heading) or not self.are_numbers(heading)
        if is_text or any(map(_NOT_PLAIN.search, cells)) or not all(map(_is_number, cells)):
            return column(heading, "text")
        for name in ("assets", "liabilities"):
            is_amount = self.layout.matched.get(name) == heading
            if is_amount and heading_power(PLAN_FIELDS[name], heading) is None:
                return column(heading, "money")
        return column(heading)

    def carrying_notes(self) -> list[str]:
        unit = next(filter(None, map(title_unit, self.layout.titles)), None)
        note = "The title's unit ({}) is applied to assets and liabilities only."
        return [note.format(unit[0])] if unit else []


def look_at(source: Source) -> Columns:
    source = as_source(source)
    if _starts_with_data(source):
        source = replace(source, has_headings=False)
    layout = read_headings(source, list(PLAN_FIELDS.values()))
    fields = [column(heading, "text") for heading in dict.fromkeys(layout.headings) if heading]
    with recording(None):  # to look at a column is not to use it
        cells = Columns(replace(source, defaults={}), layout, {}).read(fields).columns
    texts = {
        name: [c for c in each if not _BLANK.fullmatch(c or "")] for name, each in cells.items()
    }
    return Columns(source, layout, texts)


def cells_beside(source: Source, table: Table, wanted: str, option: str) -> list[Any]:
    """A field that `table` has read, or else any column of its file as text, for each good row."""
    if wanted in table.columns and wanted in table.headings:
        return table.columns[wanted]
    source = replace(as_source(source), defaults={}, unit=None)
    layout = read_headings(source, list(PLAN_FIELDS.values()))
    columns = Columns(source, layout, {heading: [] for heading in layout.headings if heading})
    heading = layout.matched.get(wanted) or columns.find(wanted, option)
    found = columns.read([column(heading, "text")])
    by_row = dict(zip(found.rows, found.columns[heading], strict=True))
    return [by_row.get(row) for row in table.rows]


def column(heading: str, kind: Kind = "rate", *, required: bool = False) -> Field:
    return Field(heading, kind, heading, minimum=None, required=required)


def _is_number(text: str) -> bool:
    try:
        parse_value(column(""), re.sub(r"(?<=\d)[.,](?=\d)", "", text))  # with either decimal mark
    except InputError:
        return False
    return True


def _starts_with_data(source: TableSource) -> bool:
    found = read_headings(source)
    # 0, 1, 2 and so on are the headings that pandas gives to a table without any.
    filled = [each for each in found.headings if not _BLANK.fullmatch(each)]
    if filled == [str(number) for number in range(len(filled))] and len(filled) > 2:
        return False
    return 2 * sum(bool(_NUMBER.fullmatch(each)) for each in filled) > len(filled)
