"""Read tables of turnover, mortality and salary scale."""

import re
from dataclasses import replace
from decimal import Decimal

import numpy as np

from guarantee.actuarial.valuation.bands import (
    SERVICE,
    read_bands,
    read_service_table,
    salary_index,
    yearly_mortality,
)
from guarantee.actuarial.valuation.basis import AGES, AgeTable, Tables
from guarantee.actuarial.valuation.soa_tables import as_plain_table
from guarantee.core.errors import InputError
from guarantee.core.fields import Field
from guarantee.core.table import Table
from guarantee.tables.cells.units import squeezed
from guarantee.tables.grid import listed
from guarantee.tables.reader import read_headings, read_table
from guarantee.tables.source import MEANINGS, Source, TableSource, as_source, unit_pairs, unit_text

_AGE = Field("age", "text", "Age", synonyms=("x", "연령", "연령별", "나이"), required=True)
_ITEM = Field("item", "text", "Item", synonyms=("title", "항목"))
_NAMES = {
    "turnover": "turnover, turnover rate, withdrawal, withdrawal rate, 퇴직률, 퇴직율, 중도퇴직률",
    "mortality": "mortality, mortality rate, death rate, qx, prob d, 사망률, 사망율, 사망확률",
    "salary_scale": "salary scale, salary index, scale, 승급지수, 임금지수, 승급률, 승급율",
}
_RISES = re.compile("승급[률율]")  # a heading that says the scale is of yearly rises
_SEXES = {
    "male": ("male", "m", "men", "남자", "남"),
    "female": ("female", "f", "women", "여자", "여"),
}


def read_tables(
    *,
    turnover: Source | None = None,
    mortality: Source | None = None,
    salary_scale: Source | None = None,
    mortality_year: int | None = None,
    by_service: bool = False,
) -> Tables:
    """Each file has `age` and a column named as its argument, or one for each sex.

    One file may serve for all three. A rate holds until the next age listed, and a scale is
    interpolated. `mortality_year` chooses a column of Statistics Korea's workbook. With
    `by_service`, turnover may have `service` in place of `age`.
    """
    service_table = None
    found, notes = {}, list[str]()
    given = {"turnover": turnover, "mortality": mortality, "salary_scale": salary_scale}
    for name, data in given.items():
        if data is None:
            continue
        # A row left out would silently take its neighbour's rate.
        source = as_plain_table(replace(as_source(data), skip_invalid=False), name)
        units = [word for field, word in unit_pairs(source.unit) if field == name]
        meaning = next((word for word in units if word in MEANINGS.get(name, ())), None)
        if name == "turnover" and by_service and _is_by_service(source):
            names = (*_NAMES[name].split(", "), "rate")
            rate = Field(name, "share", name, synonyms=names, required=True)
            service_table = read_service_table(source, rate)
            notes += service_table.notes
            continue
        if name == "salary_scale" and meaning is None and _holds_rises(source):
            meaning = "rises"
        if name == "mortality" and (years := _year_columns(source)):
            year = str(mortality_year or max(years))
            sexes = _kosis_table(replace(source, unit=None), year, years)
            notes.append(f"Mortality is the population's in {year}; see --mortality-year.")
            mortality_year = None
        else:
            sexes = _plain_table(source, name, meaning)
        found[name], doubts = _by_age(name, sexes, meaning)
        notes += [*sexes[0][0].warnings, *doubts]
    if mortality_year is not None:
        raise InputError("--mortality-year needs a --mortality file with a column for each year.")
    return Tables(**found, notes=tuple(dict.fromkeys(notes)), turnover_by_service=service_table)


def _is_by_service(source: TableSource) -> bool:
    matched = read_headings(replace(source, columns={}, unit=None), [_AGE, SERVICE]).matched
    return SERVICE.name in matched and _AGE.name not in matched


def _holds_rises(source: TableSource) -> bool:
    if chosen := [each for name, each in source.columns.items() if name.startswith("salary_scale")]:
        return bool(_RISES.search(squeezed(chosen[0])))
    index = Field("salary_scale", "number", "", synonyms=tuple(_NAMES["salary_scale"].split(", ")))
    found = read_headings(source, [_AGE, index])
    return bool(_RISES.search(squeezed(found.matched.get(index.name) or "".join(found.headings))))


def _plain_table(source: TableSource, name: str, meaning: str | None) -> list[tuple[Table, str]]:
    """The table and the column for men, then for women."""
    names, is_scale = _NAMES[name].split(", "), name == "salary_scale"
    unisex = Field(name, "number" if is_scale else "share", name, required=True)
    if meaning == "rises":
        unisex = replace(unisex, kind="rate", minimum=Decimal("-0.5"), maximum=Decimal(1))

    def by_sex(stems: list[str]) -> list[Field]:
        return [
            replace(
                unisex,
                name=f"{name}_{sex}",
                label="",
                synonyms=tuple(
                    spelling
                    for stem in stems
                    for word in words
                    for spelling in (f"{stem} {word}", f"{word} {stem}")
                ),
            )
            for sex, words in _SEXES.items()
        ]

    # Headings that name the table come first, because a file may hold several.
    named = [replace(unisex, synonyms=tuple(names))]
    bare = [replace(unisex, synonyms=("index",) if is_scale else ("rate", "q"))]
    layouts = [named] if source.columns.get(name) else [by_sex(names), named, by_sex([""]), bare]
    for fields in layouts:
        headings = read_headings(source, [_AGE, *fields])
        if {each.name for each in fields} <= {*headings.matched, *headings.contested}:
            if _AGE.name not in headings.matched:
                raise InputError(f"{headings.source}: one column must have the heading age.")
            units = [
                (each.name, word)
                for field, word in unit_pairs(source.unit)
                for each in fields
                if field in (name, each.name) and word != meaning
            ]
            table = read_table(replace(source, unit=unit_text(units)), [_AGE, *fields])
            return [(table, fields[0].name), (table, fields[-1].name)]
    raise InputError(
        f"{headings.source}: no column for {name}, nor for both of {name}_male and {name}_female. "
        f"Rename the heading; row {headings.row} has {listed(headings.headings)}. Or choose with "
        f"--column {name}=HEADING, or --column {name}_male=HEADING --column {name}_female=HEADING."
    )


def _year_columns(source: TableSource) -> list[str]:
    headings = read_headings(source, [_AGE, _ITEM])
    years = [each for each in headings.headings if re.fullmatch(r"(19|20)\d\d", each)]
    return years if _ITEM.name in headings.matched else []


def _kosis_table(source: TableSource, year: str, years: list[str]) -> list[tuple[Table, str]]:
    """Statistics Korea's layout: a row for each age and measure, and a column for each year."""
    if year not in years:
        raise InputError(f"--mortality-year: {source.data} covers {min(years)} to {max(years)}.")
    table = read_table(source, [_AGE, _ITEM, Field(year, "number", year, required=True)])
    items = [squeezed(item or "") for item in table.columns[_ITEM.name]]
    sexes = []
    for sex in ("남자", "여자"):
        if f"사망확률{sex}" not in items:
            raise InputError(f"{table.source}: no rows of 사망확률({sex}), the chance of dying.")
        sexes.append((table.select([item == f"사망확률{sex}" for item in items]), year))
    return sexes


def _by_age(
    name: str, sexes: list[tuple[Table, str]], meaning: str | None
) -> tuple[AgeTable, list[str]]:
    notes: list[str] = []
    rows, firsts, lasts, ages = [], [], [], np.arange(AGES)
    for table, column in sexes:
        bands = read_bands(
            table, "age", column, is_index=name == "salary_scale" and meaning != "rises"
        )
        if settle := {"mortality": yearly_mortality, "salary_scale": salary_index}.get(name):
            bands, doubts = settle(bands, meaning, table.source)
            notes += doubts
        starts, ends, values = (np.array(each) for each in zip(*bands, strict=True))
        if name == "salary_scale":
            rows.append(np.exp(np.interp(ages, starts, np.log(values))))
        else:
            rows.append(values[np.maximum(np.searchsorted(starts, ages, "right") - 1, 0)])
        firsts.append(int(starts[0]))
        lasts.append(int(ends[-1]))
    return AgeTable(np.array(rows), sexes[0][0].source, max(firsts), min(lasts)), notes
