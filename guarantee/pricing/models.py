"""From plans and assumptions to option values, as arrays."""

from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.typing import NDArray

from guarantee.core.errors import InputError, suggestion
from guarantee.formula import market_volatility
from guarantee.formula.normal import Values
from guarantee.plans.fields import PLAN_FIELDS
from guarantee.pricing.options import (
    NO_JUMPS,
    Jumps,
    Valued,
    failure_by,
    fair_premium,
    put,
    years_paid,
)
from guarantee.risk.exposure import Exposure, Floats, floats
from guarantee.risk.sections import Assumptions

MODELS = {"merton": "Merton put", "exchange": "exchange option", "jump": "jump model"}
# Give these to `read_filed` as `extra`, or a plan's own volatility is not seen.
PRICING_FIELDS = (PLAN_FIELDS["asset_volatility"],)
LONGEST_HORIZON = 100


@dataclass(frozen=True)
class OptionValues:
    """One item for each plan, unrounded. What needs a probability is NaN where that is unknown."""

    assets: Floats  # with those pledged to the plan
    owed: Floats
    volatility: Floats
    put: Valued
    fair: Valued  # one payment for the whole horizon
    annual_fair_premium: Floats
    expected_loss: Floats


def value_exposure(
    exposure: Exposure, assumptions: Assumptions, model: str = "merton", horizon: float = 1
) -> OptionValues:
    check_terms(model, horizon)
    pricing, recovery = assumptions.pricing, assumptions.claim.recovery
    jumps = NO_JUMPS
    if model == "jump":
        jumps = Jumps(pricing.jump_intensity, pricing.jump_mean, pricing.jump_volatility)
    assets, probability = exposure.assets + exposure.pledged, exposure.probability
    owed = exposure.cover * exposure.liabilities
    volatility = _volatility(exposure, assumptions, model)
    known = ~np.isnan(probability)

    def premium(plans: NDArray[np.bool_], strike: Floats) -> Floats:
        return np.array(
            fair_premium(
                *(each[plans] for each in (assets, strike, volatility, probability)),
                correlation=pricing.sponsor_correlation,
                recovery=recovery,
                horizon=horizon,
                jumps=jumps,
            )
        )

    fair = np.full((len(Valued._fields), len(assets)), np.nan)
    if known.any():
        fair[:, known] = premium(known, owed)
    # A guarantor that stands pays the first part of the shortfall, which lowers the strike.
    stands, left = exposure.guarantor_stands, np.maximum(owed - exposure.guaranteed, 0)
    if (backed := known & (stands > 0)).any():
        fair[:, backed] += stands[backed] * (premium(backed, left) - fair[:, backed])
    shortfall = (1 - stands) * np.maximum(owed - assets, 0) + stands * np.maximum(left - assets, 0)
    return OptionValues(
        assets,
        owed,
        volatility,
        put(assets, owed, volatility, horizon, jumps),
        Valued(*fair),
        fair[0] / years_paid(probability, horizon),
        failure_by(probability, horizon) * (1 - recovery) * shortfall,
    )


def check_terms(model: str, horizon: float) -> None:
    if model not in MODELS:
        raise InputError(f"There is no model named {model!r}. {suggestion(str(model), MODELS)}")
    if not (isinstance(horizon, Real) and 0 < horizon <= LONGEST_HORIZON):
        raise InputError(
            f"--horizon must be a number of years above 0 and at most {LONGEST_HORIZON}, "
            f"not {horizon!r}."
        )


def mix_volatility(
    equity_share: Values,
    assumptions: Assumptions,
    liability_duration: Values = 0.0,
    longevity_volatility: float = 0.0,
) -> Values:
    """Market volatility of the assets or, given a duration, of assets over liabilities."""
    return market_volatility(
        equity_share,
        equity_volatility=assumptions.equity.volatility,
        rate_volatility=assumptions.rates.volatility,
        correlation=assumptions.equity.rate_correlation,
        bond_duration=assumptions.plan.bond_duration,
        liability_duration=liability_duration,
        longevity_volatility=longevity_volatility,
    )


def _volatility(exposure: Exposure, assumptions: Assumptions, model: str) -> Floats:
    if model == "exchange":
        longevity = assumptions.plan.longevity_volatility
        return mix_volatility(exposure.equity_share, assumptions, exposure.duration, longevity)
    from_mix = mix_volatility(exposure.equity_share, assumptions)
    if "asset_volatility" not in exposure.table.columns:
        return from_mix
    own = floats(exposure.table, "asset_volatility")
    return np.where(np.isnan(own), from_mix, own)
