"""Benefit increases that were too recent to be guaranteed in full."""

import re
from datetime import date, timedelta
from decimal import Decimal

from guarantee.formula import FieldError, Filing, Rates, Working, add_months, round_cents

_INCREASE = re.compile(r"\$?(\d{1,9}(?:\.\d\d?)?) *@ *(?:(\d{4}-\d\d-\d\d)|(\d\d?)(?:\.\d+)?)")
_FORM = "write each as AMOUNT@YEARS in force or AMOUNT@DATE, such as 300@2; 50.25@2008-06-01"


def phased_in(member: Filing, limit: Decimal, rates: Rates, work: Working) -> Decimal:
    """An increase counts only as far as it raised the benefit within the maximum."""
    increases = recent_increases(member, rates.phase_in_years)
    recent = sum(increases.values(), Decimal(0))
    reached = work.money(
        "Benefit before recent increases",
        min(member.benefit - recent, limit),
        ("{:money} − {:money}, up to the maximum", member.benefit, recent),
        "29 CFR 4022.24(c)",
    )
    parts = [reached]
    for years, amount in sorted(increases.items(), reverse=True):
        counted = min(amount, limit - reached)
        reached += counted
        share, least = rates.phase_in_share, rates.phase_in_minimum
        text = "{} × the greater of {:share} of {:money} and {:money}, up to {:money}"
        part = work.money(
            f"Increase in force {years} full year{'' if years == 1 else 's'}",
            min(counted, round_cents(years * max(share * counted, least))),
            (text, years, share, counted, least, counted),
            "29 CFR 4022.25(b)",
        )
        parts.append(part)
    added = (" + ".join(["{:money}"] * len(parts)), *parts)
    return work.money("After the phase-in", sum(parts, Decimal(0)), added, "29 CFR 4022.25")


def recent_increases(member: Filing, within: Decimal) -> dict[int, Decimal]:
    """By full years in force, which pools the increases of each twelve months as the law does."""
    pooled: dict[int, Decimal] = {}
    for text in filter(str.strip, member.increases.split(";")):
        if not (found := _INCREASE.fullmatch(text.strip())):
            raise FieldError("increases", _FORM)
        years = _years_since(found[2], member) if found[2] else int(found[3])
        if years < within:
            pooled[years] = pooled.get(years, 0) + Decimal(found[1])
    if sum(pooled.values()) > member.benefit:
        raise FieldError("increases", "more than the monthly benefit, which must include them")
    return pooled


def _years_since(text: str, member: Filing) -> int:
    try:
        start = date.fromisoformat(text)
    except ValueError:
        raise FieldError("increases", f"{text} is not a date") from None
    if not member.date_given:
        raise FieldError("increases", "a dated increase needs the day of termination: give --date")
    if start > member.date:
        raise FieldError("increases", f"{start} is after the termination on {member.date}")
    following = member.date + timedelta(days=1)  # a year that ends on the day itself counts
    years: int = following.year - start.year
    return years - (add_months(start, 12 * years) > following)
