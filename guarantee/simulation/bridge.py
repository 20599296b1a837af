"""From Merton's value to the simulated cost and on to the market-consistent one, a step a line."""

import math
from dataclasses import replace
from typing import Any

from guarantee.pricing.models import claim_values, value_exposure
from guarantee.risk.assumptions import with_values
from guarantee.risk.exposure import Exposure, Floats
from guarantee.simulation.economy import MARKET_CONSISTENT, Riskless
from guarantee.simulation.estimates import Estimate
from guarantee.simulation.futures import (
    Settings,
    build_model,
    present_cost,
    run_model,
    without_premiums,
)
from guarantee.simulation.model import Model

_AS_AN_OPTION = Riskless(equities=True, bonds=True, liabilities=True)
_FLOWS = (
    *("normal_cost_rate", "benefit_rate", "outgo_persistence", "deficit_payment_rate"),
    *("voluntary_rate", "voluntary_deficit_rate", "expense_rate"),
    *("exit_rate", "transfer_rate", "derisking"),
)


def bridge_of(
    exposure: Exposure, model: Model, settings: Settings, real_cost: Estimate
) -> list[dict[str, Any]]:
    """Each value has that step and all before it. The closed forms have no standard error."""
    assumed, years, mean = exposure.assumptions, settings.years, exposure.unrated.mean
    whole = with_values(assumed, {"claim.distress_loss": 0}, "the bridge")
    no_flows = with_values(assumed, {f"plan.{name}": 0 for name in _FLOWS}, "the bridge")
    frozen, _ = build_model(replace(exposure, assumptions=no_flows), [], settings)

    def total(values: Floats) -> Estimate:
        return Estimate(round(math.fsum(values.round(2)), 2), math.nan)

    def fair(option: str) -> Estimate:
        return total(value_exposure(exposure, assumed, option, years).fair.value)

    def cost(riskless: Riskless, of: Model = model) -> Estimate:
        changed = replace(without_premiums(of), riskless=riskless)
        return present_cost(run_model(changed, settings).paths)

    steps = {
        "Merton's fair premium": fair("merton"),
        "Liabilities move with interest rates": fair("exchange"),
        "Not every failure ends the plan": total(
            mean(claim_values(exposure, whole, "exchange", years))
        ),
        "Plans lose assets in distress": total(
            mean(claim_values(exposure, assumed, "exchange", years))
        ),
        "Credit migrates and has a cycle": cost(_AS_AN_OPTION, frozen),
        "Plans pay out, are paid into, and leave": cost(_AS_AN_OPTION),
        "Real-world returns: the present cost": real_cost,
        "Equities earn no premium": cost(Riskless(equities=True)),
        "Failures rise as equities disappoint": cost(Riskless(equities=True, credit=True)),
        "Bonds earn no premium: the market-consistent cost": cost(MARKET_CONSISTENT),
    }
    return [{"step": step, **found._asdict()} for step, found in steps.items()]
