"""Read a file of benefit payments, and a curve of spot rates."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal

import numpy as np

from guarantee.actuarial.valuation.arguments import HIGHEST_RATE, LOWEST_RATE
from guarantee.actuarial.valuation.basis import Floats
from guarantee.actuarial.valuation.roster import years_between
from guarantee.core.errors import InputError, suggestion
from guarantee.core.fields import Field
from guarantee.core.notes import warning
from guarantee.core.table import Table
from guarantee.plans.plausibility import bounds
from guarantee.tables.cells.units import squeezed
from guarantee.tables.reader import read_headings, read_table
from guarantee.tables.source import Source, TableSource, as_source

TIMINGS = {"start": 1.0, "middle": 0.5, "end": 0.0}  # years before the year's end
_LONGEST = 200
_FIRST_CALENDAR_YEAR = 1900
_TIMES = (
    Field("time", "number", "Time", synonyms=("t", "term", "years")),
    Field("payment_date", "date", "Date", synonyms=("date", "지급일")),
    Field("year_to", "date", "Year to", synonyms=("year ending", "year ended", "year end")),
    Field("year", "count", "Year", synonyms=("연도", "년도", "연차")),
)
_AMOUNT = Field(
    "amount",
    "money",
    "Amount",
    synonyms=(
        "accrued benefits",
        "cash flow",
        "cash flows",
        "benefits",
        "payment",
        "현금흐름",
        "지급액",
    ),
    minimum=None,
    required=True,
)
_ACCRUING = Field("accruing", "money", "Accruing", synonyms=("new accrual",), minimum=None)
_CURVE = (
    Field("term", "number", "Term", synonyms=("maturity", "tenor", "years", "year", "만기")),
    Field(
        "rate",
        "rate",
        "Rate",
        synonyms=("spot rate", "spot", "zero rate", "yield", "discount rate", "할인율", "금리"),
        minimum=LOWEST_RATE,
        maximum=HIGHEST_RATE,
        required=True,
    ),
)


@dataclass(frozen=True)
class Flows:
    times: Floats  # years after the valuation, in order
    amounts: Floats
    accruing: Floats | None  # the payments that the coming year's service will add
    day: date | None
    table: Table
    notes: list[str]


def read_flows(data: Source, day: date | None, timing: str | None, usual: str = "end") -> Flows:
    """`usual` is the timing of a `year` column where the user gives none."""
    if timing is not None and timing not in TIMINGS:
        raise InputError(f"There is no timing {timing!r}. {suggestion(timing, TIMINGS)}")
    source = _with_long_headings(as_source(data))
    headings = read_headings(source, [*_TIMES, _AMOUNT, _ACCRUING])
    present = [each for each in _TIMES if each.name in {*headings.matched, *headings.contested}]
    clock = next((each for each in present if each.name in source.columns), None)
    clock = clock or next(iter(present), _TIMES[-1])
    accruing = replace(_ACCRUING, required=_ACCRUING.name in headings.matched)
    table = read_table(source, [replace(clock, required=True), _AMOUNT, accruing])
    if not table:
        table.checked()
    ends, day, notes = _years_from_now(table, clock.name, day)
    before = 0.0
    if clock.name in ("year", "year_to"):
        timing = timing or ("middle" if clock.name == "year_to" else usual)
        before = TIMINGS[timing]
        notes.append(f"Each year's payments are taken at its {timing}; see --timing.")
    elif timing:
        raise InputError(f"--timing is for yearly totals, but {table.source} has exact times.")
    # Of a year that is under way, only what is left can be meant.
    times = ends - before * np.minimum(ends, 1)
    faults = {"before the valuation date": ends < 0, f"over {_LONGEST} years away": ends > _LONGEST}
    problems = [
        table.problem(index, clock.name, cause)
        for cause, rows in faults.items()
        for index in np.flatnonzero(rows).tolist()
    ]
    good = table.without(problems).checked()
    times = times[np.isin(table.rows, good.rows)]
    order = np.argsort(times, kind="stable")

    def column(name: str) -> Floats:
        return np.array(good.columns[name], dtype=float)[order]

    coming = column(_ACCRUING.name) if accruing.required else None
    return Flows(times[order], column(_AMOUNT.name), coming, day, good, notes)


def _with_long_headings(source: TableSource) -> TableSource:
    """Some schemes publish their cash flows under headings that are whole sentences."""
    found = read_headings(source, [*_TIMES, _AMOUNT])
    if _AMOUNT.name in {*found.matched, *found.contested}:
        return source
    flows = [each for each in found.headings if "cashflow" in squeezed(each)]
    coming = [each for each in flows if "tobeaccrued" in squeezed(each)]
    guesses = {"amount": [each for each in flows if each not in coming], "accruing": coming}
    columns = {name: each[0] for name, each in guesses.items() if len(each) == 1}
    return replace(source, columns={**columns, **source.columns})


def _years_from_now(
    table: Table, name: str, day: date | None
) -> tuple[Floats, date | None, list[str]]:
    cells, notes = table.columns[name], []
    if name == "time" or (name == "year" and min(cells) < _FIRST_CALENDAR_YEAR):
        return np.array(cells, dtype=float), day, []
    if name == "year":
        cells = [date(int(min(each, Decimal(date.max.year))), 12, 31) for each in cells]
    if day is None:
        if name == "payment_date":
            raise InputError(f"{table.source}: the payments have dates, so give --date.")
        first: date = min(cells)
        day = date(
            first.year - 1, first.month, min(first.day, 28) if first.month == 2 else first.day
        )
        notes.append(f"Valued at {day}, a year before the first year's end; see --date.")
    elif name != "payment_date" and day > date.min:
        # Seen from its first day a year is whole, or a payment could slip into an earlier segment.
        eve = day - timedelta(days=1)
        if all((each.month, each.day) == (eve.month, eve.day) and each > eve for each in cells):
            return np.array([float(each.year - eve.year) for each in cells]), day, notes
    return np.array([years_between(day, each) for each in cells]), day, notes


def read_curve(source: Source) -> tuple[Floats, Floats, Table]:
    """Terms in years, in order, and their spot rates, compounded yearly."""
    table = read_table(source, _CURVE, key="term").checked()
    terms, rates = (np.array(table.columns[name], dtype=float) for name in ("term", "rate"))
    if terms.max() > _LONGEST:
        raise InputError(f"{table.source}: a term is in years from now, not {terms.max():g}.")
    if rates.max() > bounds()["most_spot_rate"] and not as_source(source).unit:
        doubt = warning(
            f"{table.source}: the curve reaches {rates.max():.0%} a year. If its rates are in "
            "percent with no % sign, add --unit rate=percent; if not, --unit rate=ones."
        )
        table = replace(table, warnings=[*table.warnings, doubt])
    order = np.argsort(terms)
    return terms[order], rates[order], table
