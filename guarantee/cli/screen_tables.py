"""A sheet as tables that fit the terminal, without cutting a figure or a word."""

from itertools import takewhile

from rich import box
from rich.cells import cell_len
from rich.console import JustifyMethod
from rich.table import Table
from rich.text import Text

from guarantee.core.display import printable
from guarantee.core.sheet import Sheet
from guarantee.reporting.kit.short_tables import ShownColumn, shown_columns

_GAP = 3
_PROSE = 20  # the narrowest that sentences are still easy to read
_LONGEST_WORD = 32


def screen_tables(sheet: Sheet, width: int) -> list[Table]:
    """A sheet that is too wide is split, and each part repeats the columns that name its rows."""
    columns = shown_columns(sheet)
    naming = max(len(list(takewhile(lambda column: not column.heading, columns[:-1]))), 1)
    parts = [columns[:naming]]
    for column in columns[naming:]:
        if len(parts[-1]) > naming and _room([*parts[-1], column]) > width:
            parts.append(columns[:naming])
        parts[-1].append(column)
    return [_table(part, width) for part in parts]


def _widest(texts: list[str]) -> int:
    return max((cell_len(line) for text in texts for line in text.split("\n")), default=0)


def _least(column: ShownColumn) -> int:
    words = [word for text in (column.heading, *column.cells) for word in text.split()]
    whole = _widest(column.cells) if column.is_figure else min(_widest(column.cells), _PROSE)
    return max(whole, min(_widest(words), _LONGEST_WORD), 1)


def _room(columns: list[ShownColumn]) -> int:
    return sum(map(_least, columns)) + _GAP * (len(columns) - 1)


def _table(columns: list[ShownColumn], width: int) -> Table:
    widths, spare = list(map(_least, columns)), width - _room(columns)
    # What is left goes evenly to the cells that want it, and then to the headings.
    for wanted in (
        [_widest(column.cells) for column in columns],
        [cell_len(column.heading) for column in columns],
    ):
        while spare > 0 and (
            short := [at for at, n in enumerate(wanted) if widths[at] < n][:spare]
        ):
            spare -= len(short)
            for at in short:
                widths[at] += 1
    has_headings = any(column.heading for column in columns)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, show_header=has_headings)
    for column, size in zip(columns, widths, strict=True):
        justify: JustifyMethod = "right" if column.is_figure else "left"
        table.add_column(
            Text(printable(column.heading)), justify=justify, overflow="fold", width=size
        )
    for row in zip(*(column.cells for column in columns), strict=True):
        table.add_row(*(Text(printable(cell)) for cell in row))
    return table
