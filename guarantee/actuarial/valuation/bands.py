"""Tables by age or by service: their bands, and what their figures mean."""

import re
from dataclasses import replace
from decimal import Decimal
from math import exp, log
from statistics import fmean

import numpy as np

from guarantee.actuarial.valuation.basis import AGES, HIGHEST_MULTIPLE, ServiceTable
from guarantee.core.errors import InputError
from guarantee.core.fields import Field, simple_field
from guarantee.core.notes import warning
from guarantee.core.table import Table
from guarantee.plans.plausibility import bounds
from guarantee.tables.cells.units import folded
from guarantee.tables.grid import listed
from guarantee.tables.reader import read_table
from guarantee.tables.source import Source, as_source

SERVICE = replace(
    simple_field(
        "service", "text", "years of service, service years, 근속연수, 근속년수, 근속기간, 근속"
    ),
    required=True,
)
MULTIPLE = replace(
    simple_field("multiple", "number", "benefit multiple, 지급배수, 적용배수, 누진배수, 배수"),
    maximum=Decimal(HIGHEST_MULTIPLE),
    required=True,
)
Bands = list[tuple[int, int, float]]  # each row's first age, last age and value, in order of age
_WIDE = (5, 10)  # years in a band of an abridged life table
_YEARS = r"(\d{1,3})(?:\.0+)?"
_FROM = re.compile(rf"{_YEARS}(\+|이상|andover)?")
_UP_TO = re.compile(rf"(?:{_YEARS}(?:이상[-–~]?|[-–~])|[-–~])?(under|<)?{_YEARS}(미만|이하)?")


def read_service_table(data: Source, field: Field) -> ServiceTable:
    """A value holds until the next service listed, and the last holds from there on."""
    table = read_table(replace(as_source(data), skip_invalid=False), [SERVICE, field])
    bands = read_bands(table, SERVICE.name, field.name)
    starts, _, values = (np.array(each) for each in zip(*bands, strict=True))
    if starts[0]:
        raise InputError(
            f"{table.source}: {field.name} starts at a service of {starts[0]}. Add a row for 0."
        )
    by_year = values[np.searchsorted(starts, np.arange(AGES), "right") - 1]
    return ServiceTable(by_year, table.source, tuple(table.warnings))


def yearly_mortality(bands: Bands, meaning: str | None, source: str) -> tuple[Bands, list[str]]:
    ends = [*(first for first, _, _ in bands[1:]), bands[-1][1] + 1]
    rows = [(*band, end - band[0]) for band, end in zip(bands, ends, strict=True)]
    if meaning == "per-band":
        first, last, rate, width = rows[-1]
        if width == 1 and len(rows) > 1:  # given by its first age alone, as the others are
            rows[-1] = first, last, rate, rows[-2][3] if rows[-2][0] == rows[-2][1] else 1
        yearly = [(first, last, 1 - (1 - q) ** (1 / width)) for first, last, q, width in rows]
        return yearly, [f"{source}: each band's chance of dying was spread over its years."]
    wide = [(first + width / 2, q) for first, _, q, width in rows if width in _WIDE and 0 < q < 1]
    is_banded = len(wide) > 1 or any(last - first + 1 in _WIDE for first, last, _ in bands)
    if meaning or not (wide and is_banded) or 2 * len(wide) < len(rows) - 1:
        return bands, []
    usual = {name: float(value) for name, value in bounds()["mortality"].items()}
    ratios = [q / (usual["base"] + usual["level"] * exp(usual["slope"] * age)) for age, q in wide]
    advice = (
        "If each is the chance of dying over the whole band, as in an abridged life table, add "
        "--unit mortality=per-band; if it is for one year, --unit mortality=yearly."
    )
    if exp(fmean(map(log, ratios))) > usual["most"]:
        raise InputError(f"{source}: the rates by band of age are high for one year. {advice}")
    return bands, [f"{source}: the rates by band of age are taken as yearly. {advice}"]


def salary_index(bands: Bands, meaning: str | None, source: str) -> tuple[Bands, list[str]]:
    if meaning == "rises":
        ends = [*(first for first, _, _ in bands[1:]), bands[-1][1] + 1]
        index, level = [], 1.0
        for (first, _, rise), end in zip(bands, ends, strict=True):
            for age in range(first, end):
                index.append((age, age, level))
                level *= 1 + rise
        note = f"{source}: the scale's rises come on top of --salary-growth."
        return [*index, (ends[-1], ends[-1], level)], [note]
    values = [value for _, _, value in bands]
    is_small = max(values) < bounds()["least_salary_index"]
    if meaning or not (is_small or values[-1] / values[0] < bounds()["least_salary_growth"]):
        return bands, []
    percent = "" if is_small else " --unit salary_scale=percent"
    return bands, [
        warning(
            f"{source}: the salary scale runs from {values[0]:g} to {values[-1]:g}, and is read as "
            f"an index of pay. If these are yearly rises, add --unit salary_scale=rises{percent}; "
            "if not, --unit salary_scale=index."
        )
    ]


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
