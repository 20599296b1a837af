"""Doubts about figures that were read without fault, but that a clerk would not believe."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache
from itertools import repeat
from math import log10
from typing import Any

from guarantee.core.errors import InputError, counted
from guarantee.core.money import NO_CURRENCY
from guarantee.core.notes import Note, Remedy, as_note, prefixed, warning
from guarantee.core.shipped import shipped
from guarantee.core.table import Table
from guarantee.plans.grades import is_unrated
from guarantee.tables.grid import listed
from guarantee.tables.source import MULTIPLES

_NAMED = 3  # plans in one doubt
_FEWEST_FOR_A_MIDDLE = 5


@cache
def bounds() -> dict[str, Any]:
    text = (shipped("data") / "plausibility.toml").read_text(encoding="utf-8")
    return tomllib.loads(text, parse_float=Decimal)


def money_bounds(table: Table, currency: str | None) -> dict[str, Any]:
    """Korean headings imply won. For an unknown currency, only what suits none is doubted."""
    known: dict[str, dict[str, Any]] = bounds()["currencies"]
    if currency in known:
        return known[currency]
    if currency in (None, NO_CURRENCY) and re.search("[가-힣]", "".join(table.headings.values())):
        return known["KRW"]
    widest = {
        name: [*known["USD"][name][:2], max(each[name][2] for each in known.values())]
        for name in ("member", "pay")
    }
    return known["USD"] | widest


def middle(values: Sequence[Decimal]) -> Decimal:
    return sorted(values)[len(values) // 2]


def likely_unit(factor: Decimal | float, applied: int = 0) -> str | None:
    """The unit that makes figures about `factor` times greater than with the power `applied`."""
    step = 3 * round(log10(factor) / 3)
    return next((word for word, at in MULTIPLES.items() if step and at == applied + step), None)


@dataclass(frozen=True)
class Reading:
    """How the figures came to be what they are, which decides the advice."""

    powers: Mapping[str, int] = field(default_factory=dict)  # of ten, applied to each field
    stated: Sequence[str] = ()  # the fields that --unit names
    stored: bool = False  # in a registry

    def advised(self, finding: str, condition: str, unit: str) -> Note:
        verb = "import the file again with" if self.stored else "add"
        return warning(finding, "unit", Remedy(condition, "--unit", unit, verb))


def plan_doubts(table: Table, currency: str | None, reading: Reading) -> list[str]:
    limits = money_bounds(table, currency)
    doubts = [
        _zero_assets(table, limits["large"]),
        _for_each_member(table, limits["member"], reading),
        _funding(table, reading),
        _funding_percentage(table, reading),
        _probability(table, reading),
        _overridden_ratings(table),
    ]
    return [prefixed(f"{table.source}: ", as_note(each, "warning")) for each in doubts if each]


def _rows(table: Table, *names: str) -> "zip[tuple[Any, ...]]":
    """Nothing, if the command does not read one of these fields."""
    return zip(*(table.columns.get(name, ()) for name in names), strict=False)


def _zero_assets(table: Table, large: int) -> str | None:
    found = sorted(
        (-owed, plan)
        for plan, assets, owed in _rows(table, "plan_id", "assets", "liabilities")
        if not assets and assets is not None and owed and owed >= large
    )
    if not found:
        return None
    return warning(
        f"assets are exactly 0 for {counted(len(found), 'large plan')}, the largest first: "
        f"{listed([plan for _, plan in found], _NAMED)}. Where 0 means unknown, correct it.",
        "zero_assets",
    )


def _for_each_member(table: Table, limits: Sequence[int], reading: Reading) -> str | None:
    least, usual, most = map(Decimal, limits)
    odd, judged = {}, 0
    rows = _rows(table, "plan_id", "participants", "liabilities")
    held = table.columns.get("assets", repeat(None))
    for (plan, members, owed), assets in zip(rows, held, strict=False):
        if members and owed:
            judged += 1
            each = (assets if assets and assets > owed else owed) / members
            if not least <= each <= most:
                odd[plan] = each
    if not odd:
        return None
    if 2 * len(odd) <= judged:
        names = [f"{plan} ({each:,.0f})" for plan, each in odd.items()]
        return (
            f"the amounts for each member are unlikely in {counted(len(odd), 'plan')}: "
            f"{listed(names, _NAMED)}. Check their units and their counts of members."
        )
    found = middle(list(odd.values()))
    said = f"the amounts come to about {found:,.{0 if found >= 10 else 2}f} for each member"
    unit = likely_unit(usual / found, reading.powers.get("liabilities", 0))
    if unit:
        return reading.advised(f"{said}, where {usual:,} is usual.", f"If they are in {unit}", unit)
    return f"{said}, where {usual:,} is usual. Check their currency, and the counts of members."


def _funding(table: Table, reading: Reading) -> str | None:
    least, most = bounds()["least_funding"], Decimal(bounds()["most_funding"])
    odd, judged = {}, 0
    for plan, assets, owed in _rows(table, "plan_id", "assets", "liabilities"):
        if assets and owed:
            judged += 1
            if not least * owed <= assets <= most * owed:
                odd[plan] = assets / owed
    if not odd:
        return None
    names = [f"{plan} ({level:,.{0 if level > 1 else 2}%})" for plan, level in odd.items()]
    said = f"the funding level is unlikely in {counted(len(odd), 'plan')}: {listed(names, _NAMED)}."
    level = middle(list(odd.values()))
    small = "assets" if level < 1 else "liabilities"
    unit = likely_unit(max(level, 1 / level), reading.powers.get(small, 0))
    if unit and 2 * len(odd) > judged:
        return reading.advised(said, f"If the {small} are in {unit}", f"{small}={unit}")
    return f"{said} Check that their assets and liabilities are whole, and in one unit."


def _funding_percentage(table: Table, reading: Reading) -> str | None:
    """Schedule SB prints 55.00 for 55%. Taken as it stands, that would hide a plan in trouble."""
    name = "funding_percentage"
    if name not in table.headings or name in reading.stated or reading.powers.get(name):
        return None
    given = {plan: level for plan, level in _rows(table, "plan_id", name) if level}
    odd = [plan for plan in given if given[plan] > bounds()["most_funding_percentage"]]
    if not odd:
        return None
    first = given[odd[0]]
    said = f"{table.headings[name]} of {first} is read as {first:,.0%}, for {listed(odd, _NAMED)}."
    if 2 * len(odd) <= len(given):
        return f"{said} For {first} percent, write {first}%."
    if reading.stored:
        return reading.advised(said, "If the column is in percent", f"{name}=percent")
    remedy = Remedy("If the column is in percent", "--unit", f"{name}=percent; if not, {name}=ones")
    raise InputError(Note(f"{table.source}: {said}", "unit", remedy, field="unit"))


def _probability(table: Table, reading: Reading) -> str | None:
    name, most = "insolvency_probability", bounds()["most_usual_probability"]
    given = list(filter(None, table.columns.get(name, ()))) if name in table.headings else []
    if len(given) < _FEWEST_FOR_A_MIDDLE or name in reading.stated or reading.powers.get(name):
        return None
    if 2 * sum(map(most.__lt__, given)) <= len(given):
        return None
    return reading.advised(
        f"most sponsors have over a {most:.0%} chance of failing in a year.",
        f"If {table.headings[name]} is in percent with no % sign",
        f"{name}=percent",
    )


def _overridden_ratings(table: Table) -> str | None:
    """A probability wins over a rating, even one that was meant only for the plans with neither."""
    rows = set(table.defaulted.get("insolvency_probability", ()))
    names = [name for name in ("rating", "failure_score") if name in table.headings and rows]
    rated = {
        row
        for name in names
        for row, cell in zip(table.rows, table.columns[name], strict=True)
        if row in rows and cell is not None and not is_unrated(str(cell))
    }
    if not rated:
        return None
    return warning(
        f"the default insolvency_probability overrode {counted(len(rated), 'rating')} or "
        f"score{'s' if len(rated) > 1 else ''}.",
        "overridden",
        Remedy("To fill only the unrated plans", "--default", "rating=GRADE", "replace it with"),
    )


def pay_doubts(table: Table, currency: str | None, powers: Mapping[str, int]) -> list[str]:
    """A roster is judged by its middle member, since some work few hours."""
    least, usual, most = money_bounds(table, currency)["pay"]
    doubts: list[str] = []
    for name, times in (("annual_salary", 1), ("monthly_wage", 12)):
        given = list(filter(None, table.columns[name]))
        if not given or least <= (pay := times * middle(given)) <= most:
            continue
        unit = likely_unit(usual / pay, powers.get(name, 0))
        advice = f"If it is in {unit}, add --unit {name}={unit}."
        # A day's or a month's pay is out by tens, and a wrong unit by thousands.
        if not unit or 1 < usual / pay < 100:
            advice = "Check its currency, and that it is not the pay of a shorter period."
        said = f"{table.headings.get(name, name)} gives pay of about {pay:,.0f} a year"
        doubts.append(warning(f"{table.source}: {said}, where {usual:,} is usual. {advice}"))
    return doubts
