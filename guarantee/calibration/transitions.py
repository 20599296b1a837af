"""Read a one-year matrix of rating transitions, and take the withdrawn ratings out of it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from guarantee.core.errors import InputError
from guarantee.core.fields import Field
from guarantee.core.table import Table
from guarantee.plans.any_columns import column
from guarantee.plans.grades import bare_rating, in_default, is_unrated, letter_grade
from guarantee.risk.exposure import Floats, floats
from guarantee.tables.layout.finding import find_layouts
from guarantee.tables.reader import Headings, read_headings, read_table
from guarantee.tables.source import Source, TableSource, as_source

_DEFAULT, _WITHDRAWN = "default", "withdrawn ratings"
_WORDS = {
    _DEFAULT: ("D", "DEF", "DEFAULT", "DEFAULTS", "DEFAULTED", "부도"),
    _WITHDRAWN: ("NR", "N.R.", "WR", "WD", "WITHDRAWN", "WITHDRAWAL", "등급소멸", "등급취소"),
}
_FROM = Field("from", "text", "From", required=True)
# These only help to find the row of headings, under a title or among several sheets.
_LANDMARKS = [Field(name, "rate", name, synonyms=words) for name, words in _WORDS.items()]
_SPAN = re.compile(r"\s*(?:/|\bTO\b|[-–~](?=\s*C)|\bAND BELOW|&|이하).*")  # CCC/C, Caa-C
_LEAST_SLACK, _MOST_SLACK = 0.001, 0.03  # by which rounding may move a row's sum


@dataclass(frozen=True)
class Transitions:
    """The chances for a firm that keeps a rating. A row of `moves` and its default add up to 1."""

    table: Table
    grades: list[str]
    moves: Floats  # from each grade to each
    defaults: Floats
    notes: list[str]

    def compounded(self, years: int) -> Floats:
        """The chance of default within 1 to `years` years, by year and opening grade."""
        found = [self.defaults]
        for _ in range(years - 1):
            found.append(self.defaults + self.moves @ found[-1])
        return np.array(found)


def is_matrix(source: Source) -> bool:
    """No other table of defaults has grades across the top, and grades down the side or a D."""
    found = read_headings(as_source(source), _LANDMARKS)
    has_default = _DEFAULT in map(_state, found.headings)
    return any(map(_is_grade, found.headings)) and (has_default or _side(found) is not None)


def read_transitions(source: Source) -> Transitions:
    table, headings = _read(as_source(source))
    name = table.source
    states = _distinct(name, "columns", headings)
    if _DEFAULT not in states:
        raise InputError(
            f"{name}: the matrix has no column for default, such as D. Each row is the grade at "
            "the year's start, and each column is where it ends."
        )
    grades = [each for each in states if each not in _WORDS]
    rows = _square(table, grades)
    cells = np.column_stack([floats(table, heading, 0) for heading in headings])
    used = [rows[grade] for grade in grades]
    whole = 100 if np.median(cells[used].sum(axis=1)) > 10 else 1
    slack = _rounding(table, headings) / whole
    for at in used:
        _check_row(table, at, dict(zip(headings, cells[at] / whole, strict=True)), slack)
    kept = cells[np.ix_(used, [states.index(each) for each in (*grades, _DEFAULT)])]
    for at, total in zip(used, kept.sum(axis=1), strict=True):
        if not total:
            raise InputError(f"{_row(table, at)}: every rating is withdrawn, so nothing is left.")
    kept /= kept.sum(axis=1, keepdims=True)
    notes = []
    if _WITHDRAWN in states:
        notes.append("Withdrawn ratings were removed, and each row scaled to 100%.")
    if _DEFAULT in rows and cells[rows[_DEFAULT], [states.index(g) for g in grades]].any():
        notes.append("The row for default is not used: a sponsor that fails does not come back.")
    return Transitions(table, _usual_names(grades), kept[:, :-1], kept[:, -1], notes)


def _state(text: str | None) -> str | None:
    """A grade as it is written, but for capitals and a span such as CCC/C; or one of _WORDS."""
    stem = _SPAN.sub("", bare_rating((text or "").replace("_", " ").removesuffix("%")))
    stem = re.sub(r"[−–]", "-", stem)
    if stem in _WORDS[_DEFAULT] or in_default(stem):
        return _DEFAULT
    if stem in _WORDS[_WITHDRAWN] or (len(stem) > 1 and is_unrated(stem)):
        return _WITHDRAWN
    return stem.replace(" ", "") if letter_grade(stem) else None


def _is_grade(text: str) -> bool:
    return _state(text) not in (None, *_WORDS)


def _side(found: Headings) -> int | None:
    """The column that names the rows."""
    for at in range(len(found.headings)):
        if any(_is_grade(row[at]) for row in found.samples if at < len(row)):
            return at
    return None


def _read(source: TableSource) -> tuple[Table, list[str]]:
    found = read_headings(source, _LANDMARKS)
    if (side := _side(found)) is None:
        raise InputError(
            f"{found.source}: a transition matrix needs a row for each grade, and a first column "
            "that names it."
        )
    headings = [each for at, each in enumerate(found.headings) if at != side and _state(each)]
    _distinct(found.source, "columns", headings)
    if not found.headings[side]:
        source = _with_corner(source, side)
    chosen = {_FROM.name: found.headings[side] or _FROM.name} | {each: each for each in headings}
    source = replace(source, columns=chosen)
    table = read_table(source, [_FROM, *map(column, headings)], key=_FROM.name)
    return table.checked(), headings


def _with_corner(source: TableSource, side: int) -> TableSource:
    """A matrix's corner is often blank, and a column can be read only by its heading."""
    layout = max(find_layouts(source, _LANDMARKS), key=lambda each: len(each.claims))
    headings = [_FROM.name if at == side else each for at, each in enumerate(layout.headings)]
    titles = [[each] for each in layout.titles]
    rows = [*titles, headings, *layout.first_rows, *layout.later_rows]
    return replace(source, data=replace(layout.grid, rows=rows), sheet=None)


def _distinct(name: str, what: str, labels: Sequence[str]) -> list[str]:
    seen: dict[str, str] = {}
    for label in labels:
        state = _state(label) or label
        if state in seen:
            raise InputError(
                f"{name}: the {what} {seen[state]} and {label} both stand for {state}. "
                "Make them one."
            )
        seen[state] = label
    return list(seen)


def _square(table: Table, grades: list[str]) -> dict[str, int]:
    """Where each state's row is."""
    states = _distinct(table.source, "rows", table.columns[_FROM.name])
    for at, state in enumerate(states):
        if state not in (*grades, *_WORDS):
            raise InputError(
                f"{_row(table, at)}: no column is for this grade, so the matrix is not square. "
                f"The columns' grades are {', '.join(grades)}."
            )
    if missing := [grade for grade in grades if grade not in states]:
        raise InputError(
            f"{table.source}: the matrix is not square. It has a column but no row for "
            f"{', '.join(missing)}."
        )
    return {state: at for at, state in enumerate(states)}


def _rounding(table: Table, headings: list[str]) -> float:
    """Half of the last digit shown, for each cell of a row."""
    cells: list[Decimal] = [cell for each in headings for cell in table.columns[each] if cell]
    places = max((-int(cell.as_tuple().exponent) for cell in cells), default=0)
    return len(headings) * 10.0**-places / 2


def _check_row(table: Table, at: int, shares: dict[str, float], slack: float) -> None:
    for heading, share in shares.items():
        if share < 0:
            raise InputError(
                f"{_row(table, at)}, column {heading}: {table.columns[heading][at]} is negative, "
                "and a chance cannot be."
            )
    total = sum(shares.values())
    if abs(total - 1) > min(max(slack, _LEAST_SLACK), _MOST_SLACK) + 1e-9:
        hint = "Check its cells, which are percentages or fractions of the year's opening firms."
        if total < 1 and _WITHDRAWN not in map(_state, shares):
            hint = "If the rest were withdrawn, give them in a column NR."
        raise InputError(f"{_row(table, at)}: it adds up to {total:.2%}, not 100%. {hint}")


def _row(table: Table, at: int) -> str:
    return f"{table.source}, row {table.rows[at]} ({table.columns[_FROM.name][at]})"


def _usual_names(grades: list[str]) -> list[str]:
    """Baa as BBB, so that plans' ratings find it. A notch, or Ca after Caa, keeps its own name."""
    names: list[str] = []
    for grade in grades:
        usual = letter_grade(grade) if grade.rstrip("0").isalpha() else None
        names.append(usual if usual and usual not in (*names, *grades) else grade)
    return names
