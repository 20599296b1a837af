"""CSV, TSV and their relatives."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice

from guarantee.core.errors import InputError
from guarantee.tables import limits
from guarantee.tables.encoding import decode
from guarantee.tables.grid import Grid, shortened

_DELIMITERS = "\t;|,"  # the comma loses a tie, since it is also found inside numbers and names
_MOST_NAMED = 5
_DECLARATION = re.compile(r'"?sep=([^\r\n])"?[,;\t]*(?:\r\n|\r|\n)', re.IGNORECASE)
_LINE_END = re.compile(r"\r\n|\r|\n")
_MARKUP = re.compile(r'\s*(?:<[!?a-zA-Z][^\n]*>|\{\s*"|\[\s*[{\[])')


def read_delimited(name: str, data: bytes, encoding: str | None) -> Grid:
    text, warnings = decode(name, data, encoding)
    if _MARKUP.match(text[:1000]):
        raise InputError(f"{name}: this is HTML, XML or JSON, not a table. Save it as CSV or xlsx.")
    lines = max((text.count(end) for end in "\r\n" if end in text), default=0)
    limits.check_limit(name, lines, limits.MAX_ROWS, "lines")
    text = text.rstrip("\x1a")  # the end-of-file mark of old exports
    if declared := _DECLARATION.match(text):
        # Excel does not show this line, so it has no row number.
        delimiter, text = declared[1], text[declared.end() :]
    else:
        sample = text[:200_000]
        delimiter = max(_DELIMITERS, key=lambda each: _regularity(sample, each))
    found: list[str] = []
    rows = _rows(name, text, delimiter, found)
    return Grid(name, rows, delimiter=delimiter, warnings=warnings, found_in_rows=found)


def _regularity(sample: str, delimiter: str) -> tuple[int, int]:
    """How many of the first rows this delimiter cuts into the same number of cells, and that."""
    widths: Counter[int] = Counter()
    reader = csv.reader(io.StringIO(sample, newline=""), delimiter=delimiter, skipinitialspace=True)
    with suppress(csv.Error):  # reported with its row when the file is read
        for row in islice(reader, 2 * limits.HEADING_ROWS):
            widths[len(row)] += 1
    fallback = (0, int(delimiter == ","))
    return max(((rows, width) for width, rows in widths.items() if width > 1), default=fallback)


def _swallowed(name: str, number: int, row: list[str], delimiter: str) -> Iterator[str]:
    """Two stray quotation marks make one cell of all the rows between them."""
    for at, cell in enumerate(row):
        lines = _LINE_END.split(cell)
        if len(lines) < 2 or delimiter not in cell:
            continue
        # Each line's width, were the quotation marks ordinary characters.
        widths = [line.count(delimiter) + 1 for line in lines]
        widths[0] += at
        widths[-1] += len(row) - at - 1
        shown = repr(shortened(cell, 40))
        if {cell.strip(" ")[0], cell.strip(" ")[-1]} <= {delimiter, "\r", "\n"} and (
            widths[-1] >= len(row) - 1 and (cell[-1] == delimiter or at == 0)
        ):
            raise InputError(
                f'{name}: row {number}: a lone quotation mark (") makes one cell of this row and '
                f"the next: {shown}. If they are ditto marks, write out what each stands for."
            )
        if min(widths) >= len(row) or (len(row) > 2 and len(row) in widths[1:-1]):
            yield (
                f"row {number} has a cell of {len(lines)} lines that look like rows: {shown}. "
                "If they are rows, they were not read: delete the quotation marks around them."
            )


def _pieces(text: str) -> Iterator[Iterator[str]]:
    """The lines, some at a time: a StringIO of them all would hold four bytes for a character."""
    start = 0
    while start < len(text):
        end = found.end() if (found := _LINE_END.search(text, start + 2**14)) else len(text)
        yield io.StringIO(text[start:end].encode(errors="replace").decode(), newline="")
        start = end


def _rows(name: str, text: str, delimiter: str, found: list[str]) -> Iterator[list[str]]:
    lines = chain.from_iterable(_pieces(text))
    # Strict, or an unclosed quotation mark would swallow the following plans without a word.
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    done = extra_lines = 0
    try:
        for row in reader:
            done += 1
            if reader.line_num != done + extra_lines:
                extra_lines = reader.line_num - done
                if len(found) < _MOST_NAMED:
                    found += _swallowed(name, done, row, delimiter)
            yield row
    except csv.Error as error:
        if "field limit" in str(error):
            cause = (
                f"a cell is over {csv.field_size_limit():,} characters, or a quote is not closed"
            )
        elif "end of data" in str(error):
            cause = "a quotation mark is never closed; the file may have been cut short"
        else:
            cause = 'a quotation mark is out of place; inside a quoted cell, write it twice ("")'
        raise InputError(f"{name}: row {done + 1}: {cause}.") from None
