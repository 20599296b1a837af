"""What a rule pack imports. See docs/write-your-own-rule.md."""

from guarantee.core.errors import FieldError
from guarantee.formula.arithmetic import (
    NO_LIMIT,
    Filing,
    Number,
    Rates,
    band,
    excess,
    round_cents,
    round_to,
    round_up,
)
from guarantee.formula.calendar import Due, add_months, month_end, next_business_day
from guarantee.formula.flags import Flag, Unassessed, funded
from guarantee.formula.lateness import Debt
from guarantee.formula.mix import mix_equity_share
from guarantee.formula.option_value import fair_rate, market_volatility
from guarantee.formula.sponsors import interpolate, rating_probability, sponsor_probability
from guarantee.formula.working import Amounts, Wording, Working, whole_months
from guarantee.plans.grades import in_default, notch

__all__ = [
    "NO_LIMIT",
    "Amounts",
    "Debt",
    "Due",
    "FieldError",
    "Filing",
    "Flag",
    "Number",
    "Rates",
    "Unassessed",
    "Wording",
    "Working",
    "add_months",
    "band",
    "excess",
    "fair_rate",
    "funded",
    "in_default",
    "interpolate",
    "market_volatility",
    "mix_equity_share",
    "month_end",
    "next_business_day",
    "notch",
    "rating_probability",
    "round_cents",
    "round_to",
    "round_up",
    "sponsor_probability",
    "whole_months",
]
