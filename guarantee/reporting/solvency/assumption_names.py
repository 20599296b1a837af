"""Assumptions as a board would name them. A key's own meaning may lean on the one before it."""

from typing import Any

from guarantee.core.display import Display, short_percent
from guarantee.plans.grades import GRADES, letter_grade
from guarantee.risk.assumptions import MEANINGS, shown_value
from guarantee.risk.sections import MONEY_KEYS, PLAIN_KEYS

_NAMES = {
    "rates.drift": "drift of interest rates",
    "rates.volatility": "volatility of interest rates",
    "rates.spread": "corporate bond spread",
    "rates.spread_kept": "share of the spread that bonds earn",
    "equity.premium": "equity premium",
    "equity.volatility": "volatility of equities",
    "wages.growth": "growth of wages",
    "credit.sensitivity": "effect of the cycle on failures",
    "credit.sector_sensitivity": "effect of a sector on failures",
    "credit.persistence": "persistence of the credit cycle",
    "credit.equity_correlation": "link of failures to equity falls",
    "credit.migration_drift": "trend in sponsors' credit",
    "credit.migration_volatility": "volatility of sponsors' credit",
    "credit.migration_correlation": "link of downgrades to the cycle",
    "credit.unrated_mix": "mix of grades for unrated sponsors",
    "plan.equity_share": "share of plans' assets in equities",
    "plan.duration": "duration of plans' liabilities",
    "plan.bond_duration": "duration of plans' bonds",
    "plan.normal_cost_rate": "cost of new benefits",
    "plan.benefit_rate": "rate of benefits paid",
    "plan.outgo_persistence": "persistence of a plan's own outgo",
    "plan.deficit_payment_rate": "share of a deficit paid each year",
    "plan.voluntary_rate": "rate of voluntary contributions",
    "plan.voluntary_deficit_rate": "share of a deficit paid voluntarily",
    "plan.longevity_volatility": "volatility of longevity",
    "plan.participant_growth": "growth in members",
    "plan.exit_rate": "rate at which plans leave",
    "plan.exit_threshold": "funding that a plan needs to leave",
    "plan.exit_by_size": "effect of size on leaving",
    "plan.exit_by_funding": "effect of funding on leaving",
    "plan.expense_rate": "rate of plans' expenses",
    "plan.derisking": "move from equities as funding rises",
    "plan.return_volatility": "noise in a plan's own return",
    "plan.transfer_rate": "rate of annuity purchases",
    "plan.transfer_by_size": "effect of size on annuity purchases",
    "plan.transfer_by_funding": "effect of funding on annuity purchases",
    "plan.transfer_members": "loss of members to annuity purchases",
    "claim.guaranteed_share": "share of benefits guaranteed",
    "claim.termination_load": "load on liabilities at termination",
    "claim.restated_load": "load on liabilities at termination",
    "claim.recovery": "recovery from failed sponsors",
    "claim.spread_share": "share of the spread in annuity prices",
    "claim.ending_share": "share of failures that end the plan",
    "claim.distress_loss": "loss of a plan's assets in distress",
    "claim.missed_contributions": "share of last contributions missed",
    "fund.equity_share": "share of the fund in equities",
}


def plain_name(key: str) -> str:
    """To follow "the" in a sentence."""
    return _NAMES.get(key, f"value of {key}")


def label(key: str) -> str:
    return _NAMES[key].capitalize() if key in _NAMES else MEANINGS[key]


def plain_value(key: str, value: Any, currency: str) -> str:
    if key == "credit.unrated_mix":
        sound = GRADES[: GRADES.index("BBB") + 1]
        weak = sum(share for grade, share in value.items() if letter_grade(grade) not in sound)
        return f"{weak / (sum(value.values()) or 1):.0%} below BBB"
    if key in MONEY_KEYS:
        return Display(currency).compact(value)
    if key.endswith("_load"):
        return f"{value:.4g} ×"
    is_plain = key in PLAIN_KEYS or key.endswith(("correlation", "persistence"))
    shown = shown_value(value) if is_plain or isinstance(value, dict) else short_percent(value)
    return shown.replace("-", "−")
