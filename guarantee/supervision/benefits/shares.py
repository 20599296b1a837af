"""Each plan's guaranteed share, as the plan field that `price` and `simulate` read."""

from collections.abc import Sequence
from decimal import Decimal, localcontext
from typing import Any

from guarantee.core.errors import InputError, counted
from guarantee.core.money import EXACT, exact_sum
from guarantee.core.notes import warning
from guarantee.core.sheet import Sheet
from guarantee.levy.notes import table_notes
from guarantee.plans.any_columns import look_at
from guarantee.plans.fields import PLAN_FIELDS
from guarantee.plans.reading import read_plans
from guarantee.tables.grid import listed
from guarantee.tables.source import Source

SHARE = "guaranteed_share"
_PLACES = Decimal("0.000001")


def plan_shares(members: Sheet, liabilities: Sequence[Decimal | None], period: str) -> Sheet:
    """A plan is weighted by liability only if all its members have one: the weights cannot mix."""
    owed, covered = f"benefit_{period}", f"guaranteed_{period}"
    plans: dict[str | None, list[tuple[Decimal, Decimal, Any]]] = {}
    cells = (members.columns[name] for name in ("plan_id", owed, covered))
    for plan, benefit, guaranteed, liability in zip(*cells, liabilities, strict=True):
        plans.setdefault(plan, []).append((benefit, guaranteed, liability))
    rows = []
    with localcontext(EXACT):
        for plan, group in plans.items():
            benefits, guarantees, values = zip(*group, strict=True)
            by_liability = None not in values and any(values)
            weights = values if by_liability else benefits
            lost = exact_sum(
                w * (b - g) / b for w, (b, g, _) in zip(weights, group, strict=True) if b
            )
            share = (1 - lost / sum(weights)).quantize(_PLACES) if any(weights) else None
            reduced = sum(guaranteed < benefit for benefit, guaranteed, _ in group)
            basis = "liability" if by_liability else "benefit"
            rows.append((plan, len(group), reduced, sum(benefits), sum(guarantees), share, basis))
    names = ("plan_id", "members", "reduced", owed, covered, SHARE, "weighted_by")
    return Sheet(
        "Plans",
        dict(zip(names, map(list, zip(*rows, strict=True)), strict=True)),
        {"members": "count", "reduced": "count", owed: "money", covered: "money", SHARE: "share"},
        members.currency,
    )


def with_shares(plans: Source, shares: Sheet) -> tuple[Sheet, list[str]]:
    """A plans file's own columns, and the share. A plan without members keeps any that it had."""
    pairs = zip(shares.columns["plan_id"], shares.columns[SHARE], strict=True)
    found = {plan: share for plan, share in pairs if share is not None}
    known = read_plans(plans, [PLAN_FIELDS[SHARE]]).checked()
    ids, before = known.columns["plan_id"], known.columns[SHARE]
    if not (matched := found.keys() & ids):
        raise InputError(
            f"{known.source} has none of the members' plans. Its ids are such as "
            f"{listed(ids, 3)}; theirs are such as {listed(list(found), 3)}."
        )
    columns = look_at(plans)
    kept = [heading for heading in columns.texts if heading != known.headings.get(SHARE)]
    table = columns.read([columns.carried(heading) for heading in kept]).checked()
    by_row = {
        row: found.get(plan, old) for row, plan, old in zip(known.rows, ids, before, strict=True)
    }
    table = table.select([row in by_row for row in table.rows])

    notes = [*table_notes(known), *columns.carrying_notes()]
    if others := len(ids) - len(matched):
        notes.append(
            f"{known.source}: no members were given for {counted(others, 'plan')}. Where {SHARE} "
            f"is blank, price and simulate use the assumption claim.{SHARE}."
        )
    if unknown := [plan for plan in found if plan not in matched]:
        notes.append(warning(f"Not in {known.source}, so not written: {listed(unknown, 6)}."))
    if replaced := sum(old is not None for p, old in zip(ids, before, strict=True) if p in matched):
        notes.append(f"The file's own {SHARE} is replaced for {counted(replaced, 'plan')}.")
    cells = table.columns | {SHARE: [by_row[row] for row in table.rows]}
    return Sheet("Plans", cells, {SHARE: "share"}), notes
