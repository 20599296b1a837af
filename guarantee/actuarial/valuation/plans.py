"""Plans' assets going in, and a plans file for `levy` coming out."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any

from guarantee.actuarial.valuation.funding import FundingRules
from guarantee.actuarial.valuation.roster import Roster
from guarantee.core.errors import InputError, counted
from guarantee.core.money import EXACT, minor_unit
from guarantee.core.notes import warning
from guarantee.core.sheet import Sheet
from guarantee.levy.notes import table_notes
from guarantee.packs.catalogue import known_fields
from guarantee.plans.korea import BASES
from guarantee.plans.reading import read_plans
from guarantee.tables.cells.values import parse_option
from guarantee.tables.grid import listed
from guarantee.tables.source import Source, as_source

PLAN_BASES = ("ongoing", "termination", "greater")
_AMOUNT = re.compile(r"[-+$£€₩]?[\d,. ]+(?:e\+?\d+)? ?(?:k|m|bn|tn|원)?", re.IGNORECASE)
# A roster holds only those at work, so counts and values from elsewhere would not match it.
_VALUED = (
    "participants",
    "active_members",
    "deferred_members",
    "pensioners",
    "liabilities",
    *BASES,
    "duration",
)


@dataclass(frozen=True)
class PlanFacts:
    """Plan fields by column, in the roster's order of plans."""

    columns: dict[str, list[Any]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def is_amount(assets: object) -> bool:
    """A mistyped amount counts too, so that its error does not speak of a missing file."""
    if not isinstance(assets, str):
        return isinstance(assets, int | float | Decimal)
    try:
        parse_option("money", assets, "--assets")
    except InputError:
        return bool(_AMOUNT.fullmatch(assets.strip()))
    return True


def read_assets(assets: "Source | float | Decimal | None", roster: Roster) -> PlanFacts:
    """One plan's amount, or a plans file, whose other fields are kept for the levy."""
    if assets is None:
        return PlanFacts()
    if isinstance(assets, int | float | Decimal) or is_amount(assets):
        if len(roster.plan_ids) > 1:
            raise InputError(
                f"The roster has {len(roster.plan_ids):,} plans, so --assets must be a file with "
                "plan_id and assets."
            )
        return PlanFacts({"assets": [parse_option("money", assets, "--assets")]})
    fields = [
        replace(each, required=each.name == "assets")
        for each in known_fields()
        if each.name not in _VALUED
    ]
    table = read_plans(as_source(assets), fields).checked()
    places = {plan: index for index, plan in enumerate(table.columns["plan_id"])}
    if "plan_id" not in roster.table.headings and "plan_id" not in roster.table.defaulted:
        raise InputError(
            f"{roster.table.source} names no plan. Give --assets as an amount, or name the plan "
            "with --default plan_id=ID."
        )
    if missing := [plan for plan in roster.plan_ids if plan not in places]:
        raise InputError(f"{table.source}: no assets for {listed(missing)}. Add a row for each.")
    notes = table_notes(table)
    if idle := sorted(places.keys() - set(roster.plan_ids)):
        notes.append(
            warning(f"{table.source}: no members in {counted(len(idle), 'plan')}: {listed(idle)}.")
        )
    if table.unread:
        notes.append(f"{table.source}: these columns are not carried over: {listed(table.unread)}.")
    columns = {
        name: [cells[places[plan]] for plan in roster.plan_ids]
        for name, cells in table.columns.items()
        if name != "plan_id" and any(cell is not None for cell in cells)
    }
    return PlanFacts(columns, notes)


def _rounded(amounts: Sequence[Any], currency: str) -> list[Any]:
    unit = minor_unit(currency)
    return [None if x is None else Decimal(x).quantize(unit, context=EXACT) for x in amounts]


def funding_columns(
    plans: Mapping[str, Sequence[Any]], rules: FundingRules, currency: str
) -> dict[str, list[Any]]:
    """The test is made on liabilities as they are reported, in whole minor units."""
    ongoing, termination = (
        _rounded(plans[n], currency) for n in ("liability", "termination_liability")
    )
    assets = plans.get("assets", [None] * len(ongoing))
    tests = list(map(rules.test, assets, ongoing, termination))
    columns = {"minimum_assets": _rounded([each.minimum_assets for each in tests], currency)}
    if "assets" in plans:
        columns["shortfall"] = _rounded([each.shortfall for each in tests], currency)
        columns["recovery_plan"] = [each.recovery_plan for each in tests]
        columns["restoring_payment"] = _rounded([t.restoring_payment for t in tests], currency)
    return columns


def levy_plans(plans: Sheet, facts: PlanFacts, basis: str | None) -> Sheet:
    """Plan fields only, so that no column is mistaken for another.

    Unless a basis is chosen both figures go too, and a Korean rule then takes the greater.
    """
    if basis is not None and basis not in PLAN_BASES:
        raise InputError(f"--plans-basis must be one of {', '.join(PLAN_BASES)}, not {basis!r}.")
    if "assets" not in facts.columns:
        raise InputError("A plans file needs the plans' assets: give --assets.")
    columns = plans.columns
    ongoing, termination = columns["liability"], columns["termination_liability"]
    greater = list(map(max, ongoing, termination))
    bases = {"ongoing": ongoing, "termination": termination, "greater": greater}
    amounts = {"liabilities": bases[basis] if basis else columns.get("legal_liability", ongoing)}
    if basis is None:
        amounts |= dict(zip(BASES, (ongoing, termination), strict=True))
    return Sheet(
        "Plans",
        {
            "plan_id": columns["plan_id"],
            **facts.columns,
            "participants": columns["members"],
            "active_members": columns["members"],
            **{name: _rounded(each, plans.currency) for name, each in amounts.items()},
            "duration": [None if x is None else round(x, 2) for x in columns["duration"]],
        },
        dict.fromkeys(("assets", *amounts), "money"),
        plans.currency,
    )
