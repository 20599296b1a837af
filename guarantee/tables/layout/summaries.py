"""Rows that summarise the others, found by their arithmetic whatever their label.

A true record can equal a sum by chance. So a row is left out only on strong evidence, and on weak
evidence it is read and named.
"""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from statistics import median

from guarantee.core.fields import Field
from guarantee.core.notes import Note, as_note, prefixed
from guarantee.tables.grid import Grid, cell_text, listed, shortened
from guarantee.tables.layout.body import Body

Column = Sequence[Decimal | None]
Statistic = Callable[[Sequence[Decimal]], Decimal]

_ZERO, _HALF = Decimal(0), Decimal("0.5")
_TOLERANCE = Decimal("0.0001")  # published totals are sums of unrounded figures
_EDGE = 6  # rows at the foot that may be averages and the like
_STATISTIC = re.compile(
    r"\W*(?:(?:simple|weighted|overall|plan) )?"
    r"(?:average|avg|mean|median|min(?:imum)?|max(?:imum)?|평\s*균|중앙값|최[대소]값?)"
    r"(?: (?:of|per|all|plans?|schemes?))*\W*",
    re.IGNORECASE,
)
_CODE = re.compile(r"\d|^.$")


def adds_up(field: Field) -> bool:
    is_time = re.search(r"(?:^|_)(?:year|age)$", field.name)
    return field.kind in ("money", "count") and not is_time


def _sum(values: Sequence[Decimal]) -> Decimal:
    return sum(values, _ZERO)


def _mean(values: Sequence[Decimal]) -> Decimal:
    return _sum(values) / len(values)


class Summaries:
    """`left_out` and `doubtful` hold row numbers. A record with one of the `dates` is an event."""

    def __init__(
        self, body: Body, columns: Sequence[Column], dates: Sequence[Sequence[object]] = ()
    ) -> None:
        self.body, self.dates = body, dates
        self.columns = [column for column in columns if any(column)]
        self.left_out: list[int] = []
        self.doubtful: list[int] = []
        self._found: set[int] = set()  # by index
        count = len(body.rows)
        if not self.columns or count < 2:
            return
        self._coded = 2 * sum(map(self._is_coded, range(min(count, 50)))) >= min(count, 50)
        self._sections(range(count), -1)
        self._sections(range(count - 1, -1, -1), 1)
        for index in range(max(1, count - _EDGE), count):
            self._edge(index, range(index))
        self._edge(0, range(1, count))

    def _label(self, index: int) -> str:
        return cell_text(self.body.labels[index])

    def _is_coded(self, index: int) -> bool:
        """Labelled like P004, where a summary would have words."""
        label = self._label(index)
        return bool(_CODE.search(label)) and not re.search(r"[^\W\d]{3} ", label)

    def _sections(self, order: range, back: int) -> None:
        """Find sums of the rows since the last total. One column picks the rows to look at."""
        rows, breaks = self.body.rows, {*self.body.totals, *self.body.gaps}
        lead = max(self.columns, key=lambda column: sum(map(bool, (*column[:50], *column[-5:]))))
        start, total, floor = order[0], _ZERO, 1 - _TOLERANCE
        for index in order:
            value = lead[index] or _ZERO
            if index in self._found or (
                total
                and value >= total * floor
                and _close(value, total)
                and self._judge(index, range(start, index, -back), _sum)
            ):
                start, total = index - back, _ZERO
            elif breaks and rows[index] + back in breaks:
                start, total = index, value
            else:
                total += value

    def _edge(self, index: int, others: range) -> None:
        is_suspect = self.body.rows[index] in self.body.suspects
        is_end = index in (0, len(self.body.rows) - 1)
        if index in self._found or (self._is_coded(index) and not is_suspect and not is_end):
            return
        is_named = bool(_STATISTIC.fullmatch(self._label(index)))
        statistics: list[Statistic] = [_sum]
        if not self._is_coded(index):
            statistics += [_mean, median, min, max] if is_named else [_mean]
        parts = [each for each in others if each not in self._found] if self._found else others
        if not any(self._judge(index, parts, each) for each in statistics) and is_named:
            self._note(index, self.doubtful)

    def _judge(self, index: int, parts: Sequence[int], statistic: Statistic) -> bool:
        agreed: list[Decimal] = []
        missed, is_varied = 0, False
        for column in self.columns:
            if not (value := column[index]):
                continue
            values = [each for at in parts if (each := column[at]) is not None]
            if values and _close(value, statistic(values), rounded=statistic is not _sum):
                agreed.append(value)
                is_varied = is_varied or any(each != value for each in values)
            elif (missed := missed + 1) > 1 or self._is_coded(index):
                return False
        label, count = self._label(index), len(parts)
        is_suspect = self.body.rows[index] in self.body.suspects
        if agreed and not missed and (is_suspect or _STATISTIC.fullmatch(label)):
            return self._note(index, self.left_out)
        if count < 2 or not is_varied or len(agreed) <= missed:
            return False
        is_precise = _digits(agreed) >= 7
        is_long = statistic is _sum and count >= 5 and len(agreed) > 1
        if self._is_coded(index):
            is_odd = count >= 3 and is_precise and statistic is _sum
            return (is_odd or is_long) and self._note(index, self.doubtful)
        stands_out = self._coded and len(agreed) > 1 and statistic is _sum
        is_event = any(column[index] for column in self.dates)
        if count >= 3 and not missed and not is_event and (is_precise or is_long or stands_out):
            return self._note(index, self.left_out)
        is_plain_sum = statistic is _sum and not missed and not is_event
        is_worth_naming = is_precise or self._coded or is_plain_sum
        return is_worth_naming and self._note(index, self.doubtful)

    def _note(self, index: int, verdict: list[int]) -> bool:
        self._found.add(index)
        verdict.append(self.body.rows[index])
        return True


def _close(value: Decimal, expected: Decimal, *, rounded: bool = False) -> bool:
    gap = abs(value - expected)
    # The mean of many records is close to some record, so it must agree but for its rounding.
    return gap <= _HALF if rounded else gap <= abs(expected) * _TOLERANCE


def _digits(values: Iterable[Decimal]) -> int:
    """How many digits agree. Round figures agree by chance, and a sum is tested to four."""
    figures = {re.sub(r"\D", "", f"{Decimal(each):f}").strip("0") for each in values}
    return sum(min(len(each), 4) for each in figures)


SHARED_FIGURE = "one figure is merged over several cells; unmerge them and give each its own"


def row_notes(grid: Grid, body: Body, summaries: Summaries) -> list[str]:
    def named(rows: Collection[int]) -> str:
        labels = dict(zip(body.rows, body.labels, strict=True))
        texts = {row: shortened(cell_text(labels.get(row)), 30) for row in sorted(rows)}
        shown = [f"{row} ({text})" if text else row for row, text in texts.items()]
        return f"row{'s' if len(rows) > 1 else ''} {listed(shown)}"

    notes: list[str] = []
    for what, left in (("totals", [*body.totals, *summaries.left_out]), ("notes", body.notes)):
        if left:
            notes.append(Note(f"left out as {what}: {named(left)}."))
    if summaries.doubtful:
        notes.append(
            f"read, but may be a total or an average of other rows: {named(summaries.doubtful)}. "
            "Delete any row that is."
        )
    hidden = {row + 1 for row in grid.hidden_rows}.difference(summaries.left_out)
    if hidden and (read := hidden.intersection(body.rows)):
        notes.append(
            f"read, though hidden or filtered out in the sheet: {named(read)}. "
            "Delete any row that should not count."
        )
    said = (as_note(each, "warning") for each in (*notes, *grid.found_in_rows))
    return [prefixed(f"{grid.name}: ", each) for each in said]


def shared_figures(grid: Grid, body: Body, places: Mapping[str, int]) -> Iterator[tuple[int, str]]:
    """The index and field of each figure that is merged with another record's or field's."""
    indexes = {row - 1: index for index, row in enumerate(body.rows)} if grid.merged else {}
    for top, left, bottom, right in grid.merged if indexes else ():
        rows = range(top, min(bottom + 1, body.rows[-1]))
        names = [name for name, at in places.items() if left <= at <= right]
        records = [indexes[row] for row in rows if row in indexes] if names else []
        if len(records) > 1 or len({places[name] for name in names}) > 1:
            yield from ((index, name) for index in records for name in names)
