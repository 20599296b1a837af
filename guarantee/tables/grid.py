"""A sheet of raw cells: what every file format is turned into before it is understood."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

Row = Sequence[object]
Merge = tuple[int, int, int, int]  # the top, left, bottom and right cells, from 0


@dataclass(frozen=True)
class Grid:
    name: str  # how messages name it
    # From spreadsheet row 1, headings included; gone through once a reading.
    rows: Iterable[Row] = field(repr=False)
    sheet: str | None = None
    delimiter: str | None = None  # of a text file
    hides_percent: bool = False  # a cell shown as 5% cannot be told from one shown as 0.05
    warnings: tuple[str, ...] = ()
    year_filed: int | None = None  # where the rows are one year of a registry
    log_head: str = ""  # and the seal of that registry's last action
    # Positions, from 0. A sheet is loaded as its rows are read, so ask after the first row.
    hidden_columns: set[int] = field(default_factory=set)
    hidden_rows: set[int] = field(default_factory=set)
    abridged_columns: set[int] = field(default_factory=set)  # stored whole, shown in thousands
    merged: list[Merge] = field(default_factory=list)
    found_in_rows: list[str] = field(default_factory=list)  # warnings, once all rows are read


class Percentage(Decimal):
    """A fraction that the workbook shows with a % sign, so a heading must not scale it again."""


@dataclass(frozen=True)
class BrokenCell:
    """A workbook cell that has no value to give, and is not blank either."""

    shown: str
    cause: str

    def __str__(self) -> str:
        return self.shown


def is_blank(cell: object) -> bool:
    if isinstance(cell, str):
        return not cell.strip()
    return cell is None or (isinstance(cell, float) and cell != cell)


def exact(number: float) -> Decimal:
    """The decimal that was typed to give this float.

    Spreadsheets keep 15 digits, and what lies beyond is the noise of their arithmetic. Very large
    amounts need every digit for their cents.
    """
    return Decimal(f"{number:.15g}" if abs(number) < 1e13 else repr(float(number)))


def cell_text(cell: object) -> str:
    """The cell as its author saw it: the id 12 is not 12.0."""
    if isinstance(cell, str):
        return cell.strip()
    if is_blank(cell):
        return ""
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e16 else str(exact(cell))
    return str(cell)


def shortened(text: str, length: int = 60) -> str:
    return text if len(text) <= length else f"{text[: length - 3]}..."


def listed(items: Sequence[object], most: int = 10) -> str:
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(str, items[:most])) + more
