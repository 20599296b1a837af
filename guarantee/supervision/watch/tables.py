"""The watch list's tables."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from guarantee.core.fields import Kind
from guarantee.core.money import ZERO, minor_unit
from guarantee.core.sheet import Sheet
from guarantee.formula import round_to
from guarantee.formula.flags import Flag
from guarantee.plans.groups import NOT_STATED
from guarantee.supervision.watch.filings import exposure_by
from guarantee.supervision.watch.laws import GENERAL, Laws

_KINDS: dict[str, Kind] = {
    **dict.fromkeys(("exposure", "priority", "amount"), "money"),
    **dict.fromkeys(("rank", "plans", "flagged", "passed", "not_assessed"), "count"),
    **dict.fromkeys(("funding_level", "share"), "rate"),
}


class Ranked(NamedTuple):
    plan: Any
    flags: dict[str, Flag]  # by test, the most serious first
    unassessed: dict[str, str]
    priority: Decimal


def sheets(ranked: Sequence[Ranked], laws: Laws, currency: str) -> dict[str, Sheet]:
    unit, limits = minor_unit(currency), laws.statutes[GENERAL][1]
    checks = {test.name: test.check for test in laws.tests}

    def sheet(title: str, names: str, rows: Sequence[Sequence[Any]]) -> Sheet:
        columns = {name: [row[at] for row in rows] for at, name in enumerate(names.split())}
        return Sheet(title, columns, _KINDS, currency)

    plans = [
        (
            *(plan.plan_id, rank if flags else None, plan.plan_name, plan.sponsor_name),
            float(plan.assets / plan.liabilities) if plan.liabilities else None,
            round_to(plan.exposure, unit),
            priority,
            "; ".join(flag.brief for flag in flags.values()),
            " ".join(flag.reason for flag in flags.values()),
            " ".join(unassessed),
        )
        for rank, (plan, flags, unassessed, priority) in enumerate(ranked, 1)
    ]
    flagged = [
        (
            each.plan.plan_id,
            rank,
            name,
            flag.severity,
            flag.reason,
            flag.amount,
            checks[name].amount,
        )
        for rank, each in enumerate(ranked, 1)
        for name, flag in each.flags.items()
    ]
    tested = [each.plan for each in ranked]
    names = {plan.sponsor_id: plan.sponsor_name for plan in reversed(tested)}
    sponsors = [
        (key, names[key], *rest)
        for key, *rest in _shares(tested, "sponsor_id", limits.sponsor_share, unit)
    ]
    return {
        "plans": sheet(
            "Plans",
            "plan_id rank plan_name sponsor_name funding_level exposure priority "
            "flags reasons tests_not_assessed",
            plans,
        ),
        "flags": sheet("Flags", "plan_id rank test severity reason amount amount_is", flagged),
        "tests": sheet(
            "Tests",
            "name test flagged passed not_assessed why amount amount_is reference",
            [(n, c.title, *_outcomes(ranked, n), c.amount, c.reference) for n, c in checks.items()],
        ),
        "sponsors": sheet(
            "Sponsors", "sponsor_id sponsor_name plans exposure share concentrated", sponsors
        ),
        "sectors": sheet(
            "Sectors",
            "sector plans exposure share concentrated",
            _shares(tested, "sector", limits.sector_share, unit),
        ),
    }


def _outcomes(ranked: Sequence[Ranked], name: str) -> tuple[Any, ...]:
    """Where no plan was assessed the figures are blank, because a zero would reassure."""
    amounts = [each.flags[name].amount for each in ranked if name in each.flags]
    why = Counter(each.unassessed[name] for each in ranked if name in each.unassessed)
    common = [reason for reason, _ in why.most_common()]
    reasons = common[0] if len(common) == 1 else "; ".join(common)  # a lone note keeps its code
    if why.total() == len(ranked):
        return None, None, len(ranked), reasons, None
    passed = len(ranked) - len(amounts) - why.total()
    return len(amounts), passed, why.total(), reasons, sum(amounts, ZERO)


def _shares(plans: Sequence[Any], by: str, limit: Decimal, unit: Decimal) -> list[tuple[Any, ...]]:
    sums, counts = exposure_by(plans, by), Counter(getattr(plan, by) for plan in plans)
    total = sum(sums.values()) or 1
    return [
        (
            *(key, counts[key], round_to(amount, unit), float(amount / total)),
            None if key == NOT_STATED else amount >= limit * total,
        )
        for key, amount in sums.items()
    ]
