"""What a filer states about the plan, and the funding targets that follow from its payments."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from types import SimpleNamespace
from typing import Any, TypeAlias

import numpy as np

from guarantee.actuarial.valuation.arguments import HIGHEST_RATE, Number, segments_given
from guarantee.actuarial.valuation.flow_files import Flows, read_flows
from guarantee.core.errors import InputError
from guarantee.core.fields import Field
from guarantee.core.notes import warning
from guarantee.levy.notes import table_notes
from guarantee.liabilities.published import Segments, first_day, month_of, published_rates
from guarantee.liabilities.streams import present_value, segment_curve
from guarantee.plans.fields import PLAN_FIELDS
from guarantee.tables.cells.values import parse_day, parse_given
from guarantee.tables.source import Source

Day: TypeAlias = str | date
Payments: TypeAlias = str | Sequence[str | tuple[Number, Day]]

_MONEY, _COUNT = Field("amount", "money", "Amount"), Field("count", "count", "Count")
_RATE = Field("rate", "rate", "Rate", maximum=HIGHEST_RATE)
_FIELDS = {
    "participants": replace(_COUNT, minimum=Decimal(1)),
    "employees": _COUNT,
    "assets": _MONEY,
    "method": PLAN_FIELDS["premium_method"],
    "method_since": replace(_COUNT, minimum=Decimal(1900)),
    "last_effective_rate": _RATE,
    "effective_rate": _RATE,
    "at_risk_years": _COUNT,
    "estimate_paid": _MONEY,
}
_DAYS = ("plan_year_start", "valuation_date", "filing_date")
_PAYMENTS = ("receivable", "prepaid")
GivenRates = str | Sequence[Number] | None


def flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def parse_facts(given: Mapping[str, Any]) -> SimpleNamespace:
    def parsed(name: str, value: Any) -> Any:
        if name in _PAYMENTS:
            items = [value] if isinstance(value, str) else value or ()
            return [_payment(each, flag(name)) for each in items]
        if value is None:
            return None
        if name in _DAYS:
            return parse_day(value, flag(name))
        return parse_given(_FIELDS[name], value, flag(name)) if name in _FIELDS else value

    return SimpleNamespace(**{name: parsed(name, value) for name, value in given.items()})


def _payment(given: str | tuple[Number, Day], option: str) -> tuple[Decimal, date]:
    parts: Sequence[Any] = given.split("@") if isinstance(given, str) else given
    if len(parts) != 2:
        raise InputError(f"{option} takes AMOUNT@DATE, such as 2m@2025-09-15, not {given!r}.")
    return parse_given(_MONEY, parts[0], option), parse_day(parts[1], option)


def rates_by_method(
    country: str, start: date, given: Mapping[str, GivenRates], notes: list[str]
) -> dict[str, Segments]:
    published, month = published_rates(country), month_of(start.year, start.month)
    averaged = published.averaged_months(month)
    needs = {
        "standard": ([month - 1], f"the IRS's spot rates of {first_day(month - 1):%B %Y}"),
        "alternative": (
            list(averaged),
            f"the IRS's average rates for {first_day(averaged.stop):%B %Y} with no corridor",
        ),
    }
    if lacking := [
        f"{words}, as --{method}-rates FIRST,SECOND,THIRD"
        for method, (months, words) in needs.items()
        if given[method] is None and not all(map(published.has_spot, months))
    ]:
        known = published.statute.history["spot_rates"]
        raise InputError(
            f"Segment rates are at hand from {known[0].start:%B %Y} to {known[-1].start:%B %Y} "
            f"only. Give {'; and '.join(lacking)}. Write each like 4.75%."
        )
    found = {}
    for method, (_, words) in needs.items():
        if (own := given[method]) is not None:
            found[method] = segments_given(own, f"--{method}-rates")
        elif method == "standard":
            found[method] = published.spot(month - 1)
            notes.append(f"The standard method takes {words}.")
        else:
            found[method] = [(first, round(rate, 4)) for first, rate in published.average(month)]
            notes.append(
                f"The alternative takes {words}, recomputed to within 0.01 point. If the plan "
                "funds on another month's, give those with --alternative-rates."
            )
    return found


def vested_flows(source: Source, day: date, timing: str | None, notes: list[str]) -> Flows:
    flows = read_flows(source, day, timing, usual="middle")
    name = flows.table.source
    if (flows.amounts < 0).any():
        raise InputError(f"{name}: a benefit payment is negative. Give them as positive amounts.")
    if flows.table.rejected:
        notes.append(warning(f"{name}: without its invalid rows, the targets are too low."))
    notes += [*table_notes(flows.table), *flows.notes]
    if len(np.unique(flows.times)) < len(flows.times):
        notes.append(
            warning(f"{name}: rows for the same time were added. They must all be one plan's.")
        )
    if flows.times[0] > 1:
        notes.append(
            warning(f"{name} has no payment in the year from {day}. Is it that year's file?")
        )
    if (day.month, day.day) != (1, 1) and day.year in flows.table.columns.get("year", ()):
        notes.append(f"{name}: the years are read as calendar years. Number plan years 1, 2, 3.")
    return flows


def worth(flows: Flows, segments: Segments) -> Decimal:
    """In whole units of the currency, as a target is filed."""
    value = present_value(flows.amounts, segment_curve(segments, flows.times), flows.times)
    return Decimal(f"{value:.0f}")
