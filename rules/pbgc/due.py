"""When the premium is due: 29 CFR 4007.11."""

from datetime import date, timedelta
from functools import cache

from guarantee.formula import (
    Due,
    FieldError,
    Filing,
    Rates,
    add_months,
    month_end,
    next_business_day,
)

from .consistency import has_special_dates

# Each of these dates puts the due date back until some days after it.
EXTENSIONS = {
    "adoption_date": "new_plan_days",
    "coverage_date": "new_plan_days",
    "continuation_valuation_date": "new_plan_days",
    "year_change_date": "year_change_days",
}


def due_dates(filing: Filing, rates: Rates, invoiced: date | None) -> tuple[Due, ...]:
    if "due_month" not in rates:
        return ()
    start, participants = filing.plan_year_start, filing.due_date_participants
    if participants is None:
        participants = filing.participants
    large = "large_plan_size" in rates and participants >= rates.large_plan_size
    if not large and "small_plan_size" in rates and participants < rates.small_plan_size:
        due = in_full_month(start, rates.small_plan_due_month, rates.small_plan_due_day)
    else:
        due = in_full_month(start, rates.due_month, 15)
    if has_special_dates(filing):
        due = _special(due, filing, rates)
    if large:
        flat_due = in_full_month(start, rates.large_plan_flat_due_month, 31)
        return _due("flat_premium", flat_due) + _due("variable_premium", due)
    return _due("total", due)


def _special(due: date, filing: Filing, rates: Rates) -> date:
    """The later date of a new plan or a changed year, or the earlier one of a final year."""
    for field, days in EXTENSIONS.items():
        if (event := getattr(filing, field)) and _special_dates_apply(field, rates):
            due = max(due, event + timedelta(days=int(getattr(rates, days))))
    if filing.certification_date and _special_dates_apply("certification_date", rates):
        due = min(due, filing.certification_date + timedelta(days=int(rates.certification_days)))
    return due


def _special_dates_apply(field: str, rates: Rates) -> bool:
    if "special_due_dates" not in rates:
        raise FieldError(field, "special due dates are known from plan year 2014; leave it blank")
    return bool(rates.special_due_dates)


@cache
def in_full_month(start: date, month: int, day: int) -> date:
    """A day of the nth calendar month that begins on or after `start`."""
    last = month_end(add_months(start.replace(day=1), int(month) - (start.day == 1)))
    return last.replace(day=min(int(day), last.day))


@cache
def _due(step: str, statutory: date) -> tuple[Due, ...]:
    return (Due(step, next_business_day(statutory, "US"), charges_from=statutory),)
