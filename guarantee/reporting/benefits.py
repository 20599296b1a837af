"""Guaranteed benefits, for a screen and for other programs."""

from dataclasses import replace

from guarantee.core.display import Display
from guarantee.core.errors import counted
from guarantee.core.sheet import Sheet, facts_sheet
from guarantee.reporting.kit.short_tables import first_rows
from guarantee.result import table_of
from guarantee.supervision.benefits.member import Benefit
from guarantee.supervision.benefits.members import Benefits
from guarantee.supervision.benefits.shares import SHARE

LARGEST = 10
_PERIODS = {"monthly": "a month", "annual": "a year"}


def member_view(benefit: Benefit) -> list[Sheet]:
    display = Display(benefit.currency)
    amounts = {
        _label(name): display.money(amount)
        for name, amount in benefit.amounts.items()
        if amount is not None
    }
    given = ", ".join(
        f"{name.replace('_', ' ')} {_typed(value)}" for name, value in benefit.figures.items()
    )
    title = benefit.title + (f": member {benefit.member_id}" if benefit.member_id else "")
    return [facts_sheet(title, amounts, [f"For {given}."]), table_of(benefit, "working")]


def benefits_overview(benefits: Benefits) -> list[Sheet]:
    members, plans = benefits.tables["members"], benefits.tables["plans"]
    period = next(each for each in _PERIODS if f"benefit_{each}" in members.columns)
    shares = [None if each is None else float(each) for each in plans.columns[SHARE]]
    plans = replace(
        plans,
        title=f"{benefits.title}: {counted(len(members), 'member')}",
        columns={**plans.columns, SHARE: shares},
        notes=["To use the shares in price and simulate, add --plans PLANS --plans-out FILE."],
    )
    shown = first_rows(plans, "plan_id", "members", "reduced", SHARE, "weighted_by", by="members")
    owed, paid = (members.columns[f"{name}_{period}"] for name in ("benefit", "guaranteed"))
    lost = [benefit - guaranteed for benefit, guaranteed in zip(owed, paid, strict=True)]
    top = sorted((at for at, loss in enumerate(lost) if loss), key=lambda at: -lost[at])[:LARGEST]
    losses = Sheet(
        f"Largest reductions, {_PERIODS[period]}" if top else "No member's benefit is reduced.",
        {
            "member_id": members.columns["member_id"],
            "benefit": owed,
            "guaranteed": paid,
            "lost": lost,
        },
        {"benefit": "money", "guaranteed": "money", "lost": "money"},
        benefits.currency,
        ["For one member's working, add --member ID; for every member, --out FILE."],
    )
    return [shown, losses.where(top)]


def _typed(value: object) -> str:
    return Display().show("flag", value) if isinstance(value, bool) else str(value)


def _label(name: str) -> str:
    what, _, period = name.rpartition("_")
    return f"{what.capitalize()}, {_PERIODS[period]}"
