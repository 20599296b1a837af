"""A sheet as people read it: its cells as text, and its rows cut to fit a screen."""

from dataclasses import dataclass, replace
from decimal import Decimal
from heapq import nlargest

from guarantee.core.display import Display
from guarantee.core.fields import NUMERIC_KINDS
from guarantee.core.sheet import Sheet

SCREEN_ROWS = 20


@dataclass(frozen=True)
class ShownColumn:
    heading: str
    cells: list[str]
    is_figure: bool


def shown_columns(sheet: Sheet) -> list[ShownColumn]:
    """Text in a column of a numeric kind is kept, and aligned as a figure."""
    display = Display(sheet.currency)
    shown = []
    for name, cells in sheet.columns.items():
        kind = sheet.kinds.get(name, "text")
        is_number = any(isinstance(cell, Decimal | float) or type(cell) is int for cell in cells)
        heading = name.replace("_", " ").strip()
        shown.append(
            ShownColumn(
                name.strip() if sheet.verbatim else heading[:1].upper() + heading[1:],
                [display.show(kind, cell) for cell in cells],
                kind in NUMERIC_KINDS or is_number,
            )
        )
    return shown


def first_rows(sheet: Sheet, *names: str, by: str | None = None, most: int = SCREEN_ROWS) -> Sheet:
    """The first rows, or the largest in the column `by`, and a note of how to get the rest."""
    positions = list(range(min(len(sheet), most)))
    if by is not None:
        cells = sheet.columns[by]
        positions = nlargest(most, range(len(sheet)), key=lambda at: abs(cells[at] or 0))
    notes = list(sheet.notes)
    if len(sheet) > most:
        notes.append(f"{most} of {len(sheet):,} rows. For all, add --out FILE or --format csv.")
    shown = sheet.where(positions, *(name for name in names if name in sheet.columns))
    return replace(shown, notes=notes)


def compacted(sheet: Sheet) -> Sheet:
    """Modelled money to three figures, which is all that it is good for."""
    money = Display(sheet.currency).compact
    columns = {
        name: [each if each is None or isinstance(each, str) else money(each) for each in cells]
        if sheet.kinds.get(name) == "money"
        else cells
        for name, cells in sheet.columns.items()
    }
    return replace(sheet, columns=columns)
