"""Read yearly counts of firms and defaults by grade, in long or wide form."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from guarantee.core.fields import Field
from guarantee.core.table import Table
from guarantee.plans.grades import letter_grade
from guarantee.risk.exposure import Floats
from guarantee.tables.cells.units import folded
from guarantee.tables.reader import read_headings, read_table
from guarantee.tables.source import Source, TableSource, as_source

YEAR = Field(
    "year", "count", "Year", "", ("cohort", "연도", "년도"), maximum=Decimal(9999), required=True
)
_WORDS = {
    "firms": ("obligors", "issuers", "companies", "sponsors", "기업수", "업체수"),
    "defaults": ("defaulted", "failures", "insolvencies", "부도수", "부도업체수"),
}
_LONG = (
    YEAR,
    Field("grade", "text", "Grade", "", ("rating", "신용등급", "등급"), required=True),
    *(Field(name, "count", name, "", words, required=True) for name, words in _WORDS.items()),
)
_Counts = dict[tuple[int, str], tuple[Decimal, Decimal]]  # by year and grade: firms, defaults


@dataclass(frozen=True)
class Cohorts:
    table: Table
    years: list[int]
    grades: list[str]
    firms: Floats  # years by grades
    defaults: Floats


def read_cohorts(source: Source) -> Cohorts:
    source = as_source(source)
    found = read_headings(source, _LONG)
    columns = {} if "grade" in found.matched else _wide_columns(found.headings)
    table, counts = _read_wide(source, columns) if columns else _read_long(source)
    years = sorted({year for year, _ in counts})
    grades = list(dict.fromkeys(grade for _, grade in counts))
    cells = np.array([[counts.get((y, g), (0, 0)) for g in grades] for y in years], dtype=float)
    return Cohorts(table, years, _usual_names(grades), cells[..., 0], cells[..., 1])


def _wide_columns(headings: list[str]) -> dict[tuple[str, str], str]:
    """By grade and count, headings such as BBBobligors, "BB+ firms" or defaults_B."""
    columns = {}
    for heading in headings:
        for count in ("defaults", "firms"):  # in this order: 부도업체수 ends with 업체수
            words = "|".join((count, *_WORDS[count]))
            pattern = rf"(.+?)[\s_.]*(?:{words})|(?:{words})[\s_.-]*(.+)"
            if match := re.fullmatch(pattern, folded(heading)):
                columns[(match[1] or match[2]).strip("()").upper(), count] = heading
                break
    return columns


def _read_wide(source: TableSource, columns: dict[tuple[str, str], str]) -> tuple[Table, _Counts]:
    grades = list(dict.fromkeys(grade for grade, _ in columns))
    fields = [Field(f"{g} {count}", "count", "", required=True) for g in grades for count in _WORDS]
    chosen = {" ".join(key): heading for key, heading in columns.items()}
    source = replace(source, columns=chosen | dict(source.columns))
    table = read_table(source, [YEAR, *fields], key="year")
    for grade in grades:
        table = _possible(table, f"{grade} firms", f"{grade} defaults")
    table = table.checked()
    cells = table.columns
    return table, {
        (int(year), grade): (cells[f"{grade} firms"][at], cells[f"{grade} defaults"][at])
        for at, year in enumerate(cells["year"])
        for grade in grades
    }


def _read_long(source: TableSource) -> tuple[Table, _Counts]:
    table = _possible(read_table(source, _LONG), "firms", "defaults")
    keys = _keys(table)
    seen = Counter(keys)
    table = table.without(
        table.problem(at, "grade", f"duplicate: {key[0]} has this grade more than once")
        for at, key in enumerate(keys)
        if seen[key] > 1
    ).checked()
    counts = zip(table.columns["firms"], table.columns["defaults"], strict=True)
    return table, dict(zip(_keys(table), counts, strict=True))


def _keys(table: Table) -> list[tuple[int, str]]:
    pairs = zip(table.columns["year"], table.columns["grade"], strict=True)
    return [(int(year), folded(grade).upper()) for year, grade in pairs]


def _possible(table: Table, firms: str, defaults: str) -> Table:
    pairs = zip(table.columns[firms], table.columns[defaults], strict=True)
    return table.without(
        table.problem(at, defaults, f"more than the {total} firms of the cohort")
        for at, (total, failed) in enumerate(pairs)
        if failed > total
    )


def _usual_names(grades: list[str]) -> list[str]:
    """Baa as BBB and CCC/C as CCC, so that plans' ratings find them, unless two would merge."""
    stems = [grade.partition("/")[0] for grade in grades]
    usual = [letter_grade(stem) if stem.isalpha() else None for stem in stems]
    pairs = zip(usual, grades, strict=True)
    return [name if name and usual.count(name) == 1 else grade for name, grade in pairs]
