"""Where the table is: which sheet, and which row or rows hold the headings."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, zip_longest

from guarantee.core.errors import InputError
from guarantee.core.fields import Field
from guarantee.core.notes import Note, Remedy
from guarantee.tables.cells.units import is_unit, names_a_measure
from guarantee.tables.formats import limits
from guarantee.tables.formats.opening import open_grids
from guarantee.tables.grid import Grid, Row, cell_text, listed
from guarantee.tables.layout.headings import Claims, Matcher, visible_first
from guarantee.tables.source import TableSource


@dataclass(frozen=True)
class Layout:
    grid: Grid
    titles: list[str]  # the rows above the headings
    headings: list[str]
    claims: Claims
    first_rows: list[Row]  # just below the headings
    later_rows: Iterator[Row]
    has_headings: bool = True
    stacked: Sequence[list[str]] = ()  # the rows of the headings, where there are several
    unit_rows: int = 0  # between the headings and the records

    @property
    def heading_row(self) -> int:
        return len(self.titles) + self.has_headings


def find_layouts(source: TableSource, fields: Sequence[Field]) -> list[Layout]:
    """A layout for each sheet that is not empty."""
    matcher = Matcher(fields, source.columns)
    grids = open_grids(source)
    layouts = [layout for grid in grids if (layout := _layout(grid, matcher, source.has_headings))]
    if not layouts:
        name = grids[0].name if len(grids) == 1 else source.name or source.data
        raise InputError(f"{name}: it is empty, or its first {limits.HEADING_ROWS} rows are.")
    return [
        replace(each, claims=visible_first(each.claims, each.grid.hidden_columns))
        for each in layouts
    ]


def choose_sheet(
    source: TableSource, layouts: list[Layout], fields: Sequence[Field], derivable: Sequence[str]
) -> Layout:
    """The one sheet with the wanted headings. Optional columns do not settle a choice."""
    excused = {*source.defaults, *derivable}
    needed = {each.name for each in fields if each.required and each.name not in excused}
    best = max(layouts, key=lambda each: (needed <= each.claims.keys(), len(each.claims)))
    if not best.claims or not needed <= best.claims.keys():
        return best
    wanted = {each.name for each in fields if each.required} & best.claims.keys()
    rivals = [each for each in layouts if (wanted or best.claims.keys()) <= each.claims.keys()]
    if len(rivals) > 1:
        names = listed([each.grid.sheet for each in rivals], 20)
        said = f"{source.name or source.data}: several sheets fit: {names}."
        remedy = Remedy("To choose one", "--sheet", "NAME")
        raise InputError(Note(said, "sheet", remedy, field="sheet"))
    return best


def _layout(grid: Grid, matcher: Matcher, has_headings: bool) -> Layout | None:
    rows = iter(grid.rows)
    top = list(islice(rows, 2 * limits.HEADING_ROWS))
    limits.check_limit(grid.name, max(map(len, top), default=0), limits.MAX_COLUMNS, "columns")
    texts = [[cell_text(cell) for cell in row] for row in top[: limits.HEADING_ROWS]]
    filled = [sum(map(bool, row)) for row in texts]
    if not any(filled):
        return None
    if not has_headings:
        # A first record may have many blanks, so only a lone cell is taken for a title.
        index = next(i for i, count in enumerate(filled) if count >= min(2, max(filled)))
        names = [f"x{number}" for number in range(1, len(texts[index]) + 1)]
        titles = [" ".join(filter(None, row)) for row in texts[:index]]
        return Layout(grid, titles, names, matcher.claims(names), top[index:], rows, False)
    # The first full row, unless another names more of the fields.
    index = next(i for i, count in enumerate(filled) if count >= 0.75 * max(filled))
    claims = matcher.claims(texts[index])
    for other, row in enumerate(texts):
        if 2 * len(claims) > max(filled) or (len(claims) > 2 and other > index):
            break
        found = matcher.claims(row)
        if len(found) > len(claims) and (other < index or len(found) > 1):
            index, claims = other, found
    headings, first, last = texts[index], index, index
    for upper in (index - 1, index):
        if 0 <= upper < len(texts) - 1 and (
            both := joined(texts[upper], texts[upper + 1], matcher)
        ):
            found = matcher.claims(both)
            if len(found) > max(len(claims), 1):
                headings, claims, first, last = both, found, upper, upper + 1
    # The upper of two rows stays a title too, since it may give a unit for a group of columns.
    titles = [" ".join(filter(None, row)) for row in texts[:last]]
    end = last + 1
    if end < len(texts) and (fuller := with_units(headings, texts[end])):
        found = matcher.claims(fuller)
        headings, claims, end = fuller, claims | found, end + 1
    stacked = texts[first:end] if end - first > 1 else ()
    return Layout(grid, titles, headings, claims, top[end:], rows, True, stacked, end - last - 1)


_FIGURE = re.compile(r"\W*\d[\d\W]*")
_YEAR = re.compile(r"(?:19|20)\d\d")


def with_units(headings: Sequence[str], row: Sequence[str]) -> list[str] | None:
    """The headings with this row's units in brackets, or None if it is not a row of units."""
    pairs = [(name, "" if unit == name else unit) for name, unit in _pairs(headings, row)]
    units = [unit for _, unit in pairs if unit]
    bracketed = [
        each[0] + each[-1] in ("()", "[]") and not _FIGURE.fullmatch(each) for each in units
    ]
    if not units or not all(b or is_unit(u) for b, u in zip(bracketed, units, strict=True)):
        return None
    if not any(map(names_a_measure, units)) and not all(bracketed):
        return None
    if len(units) == 1 and pairs[0][1]:
        return None  # at the margin, it speaks of the whole table
    return [f"{name} ({unit.strip('()[]')})" if name and unit else name for name, unit in pairs]


def joined(upper: Sequence[str], lower: Sequence[str], matcher: Matcher) -> list[str] | None:
    """One heading for each column, or None if these cannot be two rows of headings."""
    if any(_FIGURE.fullmatch(text) and not _YEAR.fullmatch(text) for text in (*upper, *lower)):
        return None
    if min(sum(map(bool, upper)), sum(map(bool, lower))) < 1:
        return None
    headings, group = [], ""
    for above, below in _pairs(upper, lower):
        group = above or (group if below else "")  # a group's name stands over its first column
        if not below or above == below:
            headings.append(above)
            continue
        both = f"{group} {below}".strip()
        spellings = [both, below, f"{below} {group}"]
        if is_unit(below):
            spellings.insert(0, f"{group} ({below.strip('()[]')})")
        known = (each for each in spellings if matcher.claims([each]))
        headings.append(next(known, both))
    return headings


def _pairs(upper: Sequence[str], lower: Sequence[str]) -> list[tuple[str, str]]:
    return list(zip_longest(upper, lower, fillvalue=""))
