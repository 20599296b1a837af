"""CSV, TSV and their relatives, in whichever encoding they were saved."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice

from guarantee.core.errors import InputError
from guarantee.core.notes import Note, Remedy
from guarantee.tables.formats import limits
from guarantee.tables.grid import Grid, shortened

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_SAMPLE = 1 << 20
_NON_ASCII = re.compile(rb"[\x80-\xff]")
_HANGUL_WORD = re.compile(rb"(?:[\xb0-\xc8][\xa1-\xfe]){2,}")  # the everyday syllables of CP949


def decode(name: str, data: bytes, encoding: str | None) -> tuple[str, tuple[str, ...]]:
    """The file's text, and a warning if its encoding is a guess."""
    marked = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    if known := marked or encoding or _unmarked_utf16(data):
        return _decode_as(name, data, known), ()
    if (null := data.find(b"\0")) >= 0:
        line = data.count(b"\n", 0, null) + 1
        raise InputError(
            f"{name}: line {line:,} has a NUL byte. The file is damaged, "
            "or is not a CSV, TSV, Excel, ODS or Parquet file."
        )
    try:
        return data.decode("utf-8"), ()
    except UnicodeDecodeError as error:
        first = _NON_ASCII.search(data)
        start = first.start() if first else error.start
    guess = _legacy_encoding(name, data[start : start + _SAMPLE])
    text = _decode_as(name, data, guess)
    # Chinese and Japanese also pass for CP949, so only a Korean first line settles it.
    if guess == "cp949" and b"\n" not in data[:start]:
        return text, ()
    remedy = Remedy("If names look wrong", "--encoding", verb="pass")
    return text, (Note(f"{name}: not UTF-8, so read as {guess}.", "encoding", remedy),)


def _decode_as(name: str, data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        said = (
            f"{name}: line {line:,} is not valid {encoding}. The file is damaged, cut short or in "
            "another encoding: save it again as UTF-8."
        )
        raise _encoding_error(said, "To read it as it is") from None
    except (LookupError, UnicodeError):
        said = f"Unknown encoding {encoding!r}."
        raise _encoding_error(said, "To name one", "utf-8, utf-16, cp1252 or cp949") from None


def _encoding_error(finding: str, lead: str, value: str = "NAME") -> InputError:
    remedy = Remedy(lead, "--encoding", value, "pass")
    return InputError(Note(finding, "encoding", remedy, field="encoding"))


def _unmarked_utf16(data: bytes) -> str | None:
    sample = data[:4096]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) <= max(len(sample) / 10, 4 * min(even, odd)):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _legacy_encoding(name: str, sample: bytes) -> str:
    """Tell CP949 from Windows-1252 by their shape.

    A table has too little prose for a statistical detector, which therefore only advises.
    """
    as_utf8 = sample.decode("utf-8", "replace")
    broken = as_utf8.count("\ufffd")
    sound = len(as_utf8) - len(as_utf8.encode("ascii", "ignore")) - broken
    high = len(_NON_ASCII.findall(sample))
    if sound >= broken:
        return "utf-8"  # with a damaged line, which the caller will name
    if sum(map(len, _HANGUL_WORD.findall(sample))) >= 0.6 * high:
        return "cp949"
    # Western languages scatter their accents; other scripts fill whole words with high bytes.
    if sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample))) <= 0.3 * high:
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample).best()
    hint = f" It may be {best.encoding}." if best else ""
    said = f"{name}: the text is not UTF-8, UTF-16, Windows-1252 or CP949.{hint}"
    raise _encoding_error(said, "To name its encoding")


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
