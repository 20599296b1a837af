"""Each plan as the tests see it: its filing, its earlier one, and what the fund stands to lose."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from decimal import Decimal
from types import SimpleNamespace
from typing import Any

from guarantee.core.fields import Field
from guarantee.core.money import ZERO
from guarantee.core.table import Table
from guarantee.formula import excess
from guarantee.liabilities.columns import TERMINATION
from guarantee.packs.catalogue import known_fields
from guarantee.plans.fields import PLAN_FIELDS
from guarantee.plans.groups import NOT_STATED
from guarantee.plans.reading import read_plans
from guarantee.risk.sections import Claim
from guarantee.tables.source import Source

_COMPARED = ("assets", "liabilities", "rating", "insolvency_probability")
_COMMON = (*_COMPARED, "plan_name", "sponsor_id", "sponsor_name", "sector", "guaranteed_share")


def watched_fields(own_fields: Collection[str]) -> list[Field]:
    """Only what a test reads, so that no plan in trouble is left out for a fault elsewhere."""
    names = {*_COMMON, *own_fields} - {"participants"}  # the loader reads them leniently
    return [replace(field, required=False) for field in known_fields() if field.name in names]


def read_earlier(source: Source, in_korea: bool) -> Table:
    return read_plans(
        source, [PLAN_FIELDS[name] for name in _COMPARED], in_korea=in_korea
    ).checked()


def _records(table: Table) -> list[Any]:
    rows = zip(*table.columns.values(), strict=True)
    return [SimpleNamespace(**dict(zip(table.columns, row, strict=True))) for row in rows]


def plans_to_test(
    table: Table, earlier: Table | None, label: str, claim: Claim, claim_load: float
) -> list[Any]:
    """The tests read the liabilities as filed; exposure is on the restated ones, if any."""
    share, load, recovery = (
        Decimal(repr(each)) for each in (claim.guaranteed_share, claim_load, claim.recovery)
    )
    before = {each.plan_id: each for each in _records(earlier)} if earlier else {}
    for each in before.values():
        each.label = label
    plans = _records(table)
    at_termination = table.columns.get(TERMINATION, table.columns["liabilities"])
    for plan, owed in zip(plans, at_termination, strict=True):
        cover = load * (share if plan.guaranteed_share is None else plan.guaranteed_share)
        plan.exposure = excess(cover * owed, plan.assets)
        plan.claim = (1 - recovery) * plan.exposure
        plan.earlier = before.get(plan.plan_id)
        plan.sector = plan.sector or NOT_STATED
    by_sponsor = exposure_by(plans, "sponsor_id")
    total = sum(by_sponsor.values()) or 1
    groups = defaultdict(list)
    for plan in plans:
        groups[plan.sponsor_id].append(plan)
        plan.sponsor_plans = groups[plan.sponsor_id]
        plan.sponsor_share = by_sponsor[plan.sponsor_id] / total
    return plans


def exposure_by(plans: Sequence[Any], name: str) -> dict[str, Decimal]:
    """Largest first."""
    sums: dict[str, Decimal] = defaultdict(lambda: ZERO)
    for plan in plans:
        sums[getattr(plan, name)] += plan.exposure
    return dict(sorted(sums.items(), key=lambda item: (-item[1], item[0])))
