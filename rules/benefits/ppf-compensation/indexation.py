"""Compensation in a later January: revalued until it starts, and raised each year after."""

from datetime import date
from decimal import Decimal

from guarantee.formula import (
    FieldError,
    Filing,
    Rates,
    Working,
    add_months,
    excess,
    round_cents,
    whole_months,
)


def indexed(
    member: Filing, amount: Decimal, is_early: bool, rates: Rates, work: Working
) -> Decimal:
    last = date(int(member.index_to), 1, 1)
    if last <= member.date:
        raise FieldError("index_to", f"must be a year after the assessment date, {member.date}")
    starts = member.date
    if is_early and member.status != "pensioner":
        starts = add_months(starts, whole_months(member.pension_age - member.age))
        amount = _revalued(
            member, amount, _full_months(member.date, min(starts, last)), rates, work
        )
    return _raised(member, amount, starts, rates, work) if starts < last else amount


def _revalued(member: Filing, amount: Decimal, months: int, rates: Rates, work: Working) -> Decimal:
    if member.inflation is None:
        raise FieldError("inflation", "needed to revalue a pension that has not started")
    late = member.post_2009_share
    if late is None:
        raise FieldError("post_2009_share", "needed: the part earned from 6 April 2009")
    if member.post_1997_share is not None and late > member.post_1997_share:
        raise FieldError("post_2009_share", "more than post_1997_share, which includes it")
    inflation, years = excess(member.inflation, 0), Decimal(months) / 12
    before = 1 + min(inflation, rates.early_revaluation_limit)
    after = 1 + min(inflation, rates.late_revaluation_limit)
    text = "{:money} × ({:share} × {}^{} + {:share} × {}^{})"
    return work.money(
        f"Revalued for {months} months",
        round_cents(amount * ((1 - late) * before**years + late * after**years)),
        (text, amount, 1 - late, before, years, late, after, years),
        "Sch. 7 paras 12, 17",
    )


def _raised(member: Filing, amount: Decimal, starts: date, rates: Rates, work: Working) -> Decimal:
    if member.post_1997_share is None:
        raise FieldError("post_1997_share", "needed: the part earned from 6 April 1997")
    level = amount - round_cents(member.post_1997_share * amount)
    granted = dict(rates.rises)
    for year in range(starts.year + 1, int(member.index_to) + 1):
        january = date(year, 1, 1)
        if level and member.pre_1997_increases and january >= rates.pre_1997_rises_from:
            level = Decimal(0)
        rise = granted[year] if year in granted else _later_rise(member, year, rates)
        months = min(12, _full_months(starts, january))
        text = "{:money} + {:share} of {:money}"
        if months < 12:
            text += " × {}/12"
        amount = work.money(
            f"From January {year}",
            amount + round_cents(rise * (amount - level) * months / 12),
            (text, amount, rise, amount - level, months),
            "Sch. 7 para 28",
        )
    return amount


def _later_rise(member: Filing, year: int, rates: Rates) -> Decimal:
    inflation = dict(rates.may_inflation).get(year - 1, member.inflation)
    if inflation is None:
        cause = f"needed: the rise of January {year} is not at hand; or --set rises.{year}=RATE"
        raise FieldError("inflation", cause)
    return min(excess(inflation, 0), rates.rise_limit)


def _full_months(start: date, end: date) -> int:
    months = (end.year - start.year) * 12 + end.month - start.month
    return months - (add_months(start, months) > end)
