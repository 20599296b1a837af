"""Sort the rows under the headings into records, totals, notes and ragged rows."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain
from operator import itemgetter

from guarantee.core.batches import batches
from guarantee.core.errors import Problem, counted
from guarantee.tables.cells.units import stated_units
from guarantee.tables.formats import limits
from guarantee.tables.grid import Row, cell_text, shortened
from guarantee.tables.layout.finding import Layout
from guarantee.tables.layout.headings import column_letter

_TOTAL_LABEL = re.compile(
    r"\W*(?:(?:grand|sub|overall)?[ -]?totals?|sum|all (?:plans|schemes)"
    r"|합\s*계|총\s*계|소\s*계|총\s*합\s*계?|누\s*계|전\s*체|계)"
    r"(?:\s+(?:(?:of|for|all|\d+)\s+)*(?:plans|schemes|members|rows|all))?\s*(?:\(.*\))?\W*",
    re.IGNORECASE,
)
# For lower case. Each choice starts with a letter, which makes the search several times as fast.
_TOTAL_WORD = re.compile(r"total|sum\b(?<!\wsum)|all\b(?<!\wall)|계|총|전\s*체")
_NOTE = re.compile(r"[*※#]|(?:sources?|notes?|주\d*|자료|출처)\s*[:)]", re.IGNORECASE)
_BATCH = 64  # one odd row sends all of these to the closer look
_LETTER = re.compile(r"[^\W\d_]{2}")


@dataclass
class Body:
    rows: list[int] = field(default_factory=list)  # the number of each record's row
    cells: dict[int, Sequence[object]] = field(default_factory=dict)  # by column
    ragged: list[Problem] = field(default_factory=list)
    totals: list[int] = field(default_factory=list)
    notes: list[int] = field(default_factory=list)
    footers: list[str] = field(default_factory=list)  # the text of the notes
    gaps: list[int] = field(default_factory=list)  # blank rows
    labels: Sequence[object] = ()  # what each record is called
    suspects: set[int] = field(default_factory=set)  # totals rows, if their numbers add up


def read_body(layout: Layout, columns: Sequence[int], identity: Sequence[int]) -> Body:
    """Keep these columns of each record. The identity columns say what a row is about."""
    body = Body()
    sorter = _Sorter(layout, body, identity)
    kept: dict[int, list[object]] = {column: [] for column in (*columns, sorter.key)}
    last: Row = ()
    rows = chain(layout.first_rows, layout.later_rows)
    start = layout.heading_row + layout.unit_rows + 1
    for batch in batches(rows, _BATCH):
        numbers = range(start, start := start + len(batch))
        if numbers[-1] > limits.MAX_ROWS:
            limits.check_limit(
                layout.grid.name, limits.MAX_ROWS + 1, limits.MAX_ROWS, "rows or more"
            )
        if sorter.are_plain(batch):
            body.rows += numbers
        else:
            batch = sorter.records(numbers, batch)
        for column, cells in kept.items():
            cells += map(itemgetter(column), batch)
        last = batch[-1] if batch else last
    if any(_TOTAL_LABEL.fullmatch(cell_text(cell)) for cell in last):
        body.suspects.add(body.rows[-1])
    body.labels = kept[sorter.key]
    body.cells = {column: kept[column] for column in columns}
    return body


class _Sorter:
    """Tells records from other rows: at a glance where it can, and otherwise by a closer look."""

    def __init__(self, layout: Layout, body: Body, identity: Sequence[int]) -> None:
        self.layout, self.body, self.identity = layout, body, identity
        self.named = max(i for i, heading in enumerate(layout.headings) if heading) + 1
        widths = Counter(len(row) for row in layout.first_rows if len(row) > 1)
        self.usual_width = max(widths, key=widths.__getitem__, default=0)
        self.last_gap = 0
        self.width, self.key = len(layout.headings), identity[0] if identity else 0
        headings = (layout.headings, *layout.stacked)
        self.repeats = {row[self.key] for row in headings if self.key < len(row)}

    def are_plain(self, rows: Sequence[Row]) -> bool:
        """Whether each is surely a record: of full width, with a one-word key and another cell."""
        if set(map(len, rows)) != {self.width}:
            return False
        keys = list(map(cell_text, map(itemgetter(self.key), rows)))
        joined, beside = "\0".join([*keys, ""]), (self.key + 1) % self.width
        return (
            all(keys)
            and " " not in joined
            and ":\0" not in joined
            and self.repeats.isdisjoint(keys)
            and not _TOTAL_WORD.search(joined.lower())
            and all(row[-1] or row[beside] for row in rows)
        )

    def records(self, numbers: range, rows: Sequence[Row]) -> list[Row]:
        found: list[Row] = []
        for number, row in zip(numbers, rows, strict=True):
            if self.are_plain([row]) or self.is_record(number, row):
                self.body.rows.append(number)
                found.append([*row, *[None] * (self.width - len(row))])
        return found

    def is_record(self, number: int, row: Row) -> bool:
        texts = [cell_text(cell) for cell in row]
        filled = [text for text in texts if text]
        if not filled or all(re.fullmatch(r"[-–—=_+ ]+", text) for text in filled):
            self.last_gap = number
            self.body.gaps.append(number)
            return False
        if (
            texts[: self.named] == self.layout.headings[: self.named]
            or texts in self.layout.stacked
        ):
            return False  # repeated on each page, or where files were joined
        ids = [texts[column] for column in self.identity if column < len(texts) and texts[column]]
        labels = ids or (filled if self.identity else filled[:1])
        if any(_TOTAL_LABEL.fullmatch(text) for text in labels):
            self.body.totals.append(number)
            return False
        if self.named > 1 and self._is_note(number, filled):
            self.body.footers.append(" ".join(filled))
            self.body.notes.append(number)
            self.last_gap = number
            return False
        if problem := self._ragged(number, texts, ids):
            self.body.ragged.append(problem)
            return False
        unlabelled = self.identity and not ids and not any(map(_LETTER.search, filled))
        if unlabelled or any(_TOTAL_WORD.search(label.lower()) for label in labels):
            self.body.suspects.add(number)
        return True

    def _is_note(self, number: int, filled: list[str]) -> bool:
        text = " ".join(filled)
        if len(filled) > 1:
            is_remark = _NOTE.match(text) and _LETTER.search(filled[1])
            is_labelled = len(filled) == 2 and filled[0].endswith(":")
            return bool(is_labelled and (is_remark or stated_units(text)))
        if stated_units(text) or (text[0] + text[-1] in ("()", "[]") and _LETTER.search(text)):
            return True
        prose = " " in text and _LETTER.search(text)
        return bool(prose and (_NOTE.match(text) or self.last_gap == number - 1))

    def _ragged(self, number: int, texts: list[str], ids: list[str]) -> Problem | None:
        headings = self.layout.headings
        if self.layout.grid.delimiter is None or self.named <= len(texts) <= len(headings):
            return None
        counts = f"the row has {counted(len(texts), 'cell')} under {self.named} headings"
        key = shortened("-".join(ids))
        if len(texts) < self.named:
            column = headings[len(texts)] or column_letter(len(texts))
            return Problem(number, key, column, "", f"{counts}; is it cut short?")
        extra = next((text for text in texts[len(headings) :] if text), "")
        if not extra and len(texts) == self.usual_width:
            return None  # every line ends with a delimiter
        cause = (
            f"{counts}; put quotes around any value that contains {self.layout.grid.delimiter!r}"
        )
        return Problem(number, key, column_letter(len(headings)), shortened(extra), cause)
