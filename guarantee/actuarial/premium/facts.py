"""What a filer states about the plan, parsed."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from types import SimpleNamespace
from typing import Any, TypeAlias

from guarantee.actuarial.valuation.arguments import HIGHEST_RATE, Number
from guarantee.core.errors import InputError
from guarantee.core.fields import Field
from guarantee.plans.fields import PLAN_FIELDS
from guarantee.tables.cells.values import parse_day, parse_given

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
