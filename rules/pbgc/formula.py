"""The PBGC's annual premium: 29 USC 1306 and 29 CFR 4006."""

from typing import NamedTuple

from guarantee.formula import NO_LIMIT, Number, Rates, excess, round_cents, round_to, round_up

from .consistency import doubts
from .due import due_dates
from .filing import Plan, prepare
from .late import late_charges

__all__ = ["doubts", "due_dates", "formula", "late_charges", "prepare"]


class Steps(NamedTuple):
    flat_rate: Number
    months_at_earlier_rate: Number
    annual_flat_premium: Number
    unfunded_vested_benefits: Number
    units: Number
    variable_rate: Number
    uncapped_variable_premium: Number
    participant_cap: Number
    small_employer_cap: Number
    annual_variable_premium: Number
    months: Number
    flat_premium: Number
    variable_premium: Number
    total: Number
    owes_variable_premium: bool


def formula(plan: Plan, rates: Rates) -> Steps:
    participants = plan.participants

    if plan.multiemployer:
        flat_rate = rates.multiemployer_rate
    elif plan.csec:
        flat_rate = rates.csec_flat_rate
    else:
        flat_rate = rates.flat_rate
    annual_flat = flat_rate * participants
    earlier = plan.months_at_earlier_rate
    if earlier > 0:
        rate_months = rates.multiemployer_earlier_rate * earlier + flat_rate * (12 - earlier)
        annual_flat = rate_months * participants / 12

    unfunded = units = variable_rate = uncapped = annual_variable = 0
    participant_cap = small_employer_cap = NO_LIMIT
    if plan.owes_variable_premium:
        if plan.pays_full_cap:
            unfunded = units = uncapped = NO_LIMIT
        else:
            unfunded = excess(plan.liabilities, plan.assets)
            units = round_up(unfunded / 1000)
            variable_rate = rates.csec_variable_rate if plan.csec else rates.variable_rate
            uncapped = variable_rate * units
        if rates.participant_cap < NO_LIMIT:
            participant_cap = rates.participant_cap * participants
            if not plan.pays_full_cap and rates.share_above_cap > 0:
                participant_cap += rates.share_above_cap * excess(uncapped, participant_cap)
        annual_variable = min(uncapped, participant_cap)
        if plan.small_employer:
            small_employer_cap = rates.small_employer_rate * participants * participants
            annual_variable = min(annual_variable, small_employer_cap)

    if plan.months < 12 or earlier > 0:
        # The whole premium is rounded once, so the variable part takes up the odd cent.
        flat = round_to(annual_flat * plan.months / 12, rates.part_year_rounding)
        total = round_to(
            (annual_flat + annual_variable) * plan.months / 12, rates.part_year_rounding
        )
    else:
        flat = round_cents(annual_flat)
        total = round_cents(annual_flat + annual_variable)

    return Steps(
        flat_rate=flat_rate,
        months_at_earlier_rate=earlier,
        annual_flat_premium=annual_flat,
        unfunded_vested_benefits=unfunded,
        units=units,
        variable_rate=variable_rate,
        uncapped_variable_premium=uncapped,
        participant_cap=participant_cap,
        small_employer_cap=small_employer_cap,
        annual_variable_premium=annual_variable,
        months=plan.months,
        flat_premium=flat,
        variable_premium=total - flat,
        total=total,
        owes_variable_premium=plan.owes_variable_premium,
    )
