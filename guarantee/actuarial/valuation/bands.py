"""The rows of a table by age or by service, each for one year or for a band of them."""

import re

from guarantee.actuarial.valuation.basis import AGES
from guarantee.actuarial.valuation.table_meanings import Bands
from guarantee.core.errors import InputError
from guarantee.core.table import Table
from guarantee.tables.cells.units import folded
from guarantee.tables.grid import listed

_YEARS = r"(\d{1,3})(?:\.0+)?"
_FROM = re.compile(rf"{_YEARS}(\+|이상|andover)?")
_UP_TO = re.compile(rf"(?:{_YEARS}(?:이상[-–~]?|[-–~])|[-–~])?(under|<)?{_YEARS}(미만|이하)?")


def _span(text: str) -> tuple[int, int] | None:
    """The first and the last whole year. 미만 leaves its bound out, and 이하 takes it in."""
    text = re.sub(r"\s|세|년|(?<!미)만|years?", "", folded(text))
    if found := _FROM.fullmatch(text):
        return int(found[1]), AGES - 1 if found[2] else int(found[1])
    if found := _UP_TO.fullmatch(text):
        return int(found[1] or 0), int(found[3]) - bool(found[2] or found[4] == "미만")
    return None


def read_bands(table: Table, by: str, column: str, *, is_index: bool = False) -> Bands:
    """Each row's first year, last year and value, in order."""
    bands: dict[int, tuple[int, int, float]] = {}
    problems, rows = [], dict[int, int]()
    for index, (text, value) in enumerate(
        zip(table.columns[by], table.columns[column], strict=True)
    ):
        first, last = _span(text) or (AGES, AGES)
        if not first <= last < AGES:
            cause = f"must be a whole {by} up to {AGES - 1}, or a band such as 20-24 or 60+"
            problems.append(table.problem(index, by, cause))
        elif first in bands:
            cause = f"duplicate: rows {listed([rows[first], table.rows[index]])} have the same {by}"
            problems.append(table.problem(index, by, cause))
        elif is_index and value == 0:
            cause = "must be above 0; for yearly rises, add --unit salary_scale=rises"
            problems.append(table.problem(index, column, cause))
        elif not is_index and column != "multiple" and value > 1:
            problems.append(table.problem(index, column, "must be at most 1"))
        else:
            bands[first], rows[first] = (first, last, float(value)), table.rows[index]
    if faults := table.without(problems).rejected:
        raise InputError("\n  ".join([f"{table.source}: correct these rows.", *map(str, faults)]))
    table.checked()
    return sorted(bands.values())
