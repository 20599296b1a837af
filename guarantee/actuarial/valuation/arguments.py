"""Rates and ages as users give them."""

from collections.abc import Sequence, Sized
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

from guarantee.core.errors import InputError
from guarantee.core.fields import Field
from guarantee.liabilities.published import Segments, segment_starts
from guarantee.tables.cells.values import parse_day, parse_given

Number: TypeAlias = str | float | Decimal
LOWEST_RATE, HIGHEST_RATE = Decimal("-0.2"), Decimal("0.5")


def rate_of(value: Number, option: str) -> float:
    field = Field("rate", "rate", "rate", minimum=LOWEST_RATE, maximum=HIGHEST_RATE)
    return float(parse_given(field, value, option))


def segments_given(given: str | Sequence[Number], option: str) -> Segments:
    """A rate for each of the law's segments, in order."""
    rates = given.split(";" if ";" in given else ",") if isinstance(given, str) else given
    starts = segment_starts()
    if not isinstance(rates, Sized) or len(rates) != len(starts):
        raise InputError(
            f"{option} takes {len(starts)} rates, such as 4.75%,4.87%,5.59%, not {given!r}."
        )
    return [(start, rate_of(rate, option)) for start, rate in zip(starts, rates, strict=True)]


def age_of(value: Number, option: str) -> float:
    field = Field("age", "number", "age", minimum=Decimal(20), maximum=Decimal(100))
    return float(parse_given(field, value, option))


def accrual_of(value: Number) -> float:
    try:
        is_fraction = isinstance(value, str) and "/" in value
        share = float(Fraction(str(value).replace(" ", ""))) if is_fraction else rate_of(value, "")
    except (ValueError, ZeroDivisionError, OverflowError):
        share = 0
    if not 0 < share <= HIGHEST_RATE:
        raise InputError(
            f"--accrual: {value!r} must be a share of a year's pay up to 1/2, such as 1/60 or 2%."
        )
    return share


def day_of(value: str | date | None) -> date | None:
    return None if value is None else parse_day(value, "--date")
