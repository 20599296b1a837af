"""From plans and assumptions to option values, as arrays."""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from guarantee.core.errors import InputError, suggestion
from guarantee.formula import market_volatility
from guarantee.formula.normal import Values
from guarantee.plans.fields import PLAN_FIELDS
from guarantee.pricing.options import (
    NO_JUMPS,
    Ending,
    Jumps,
    Valued,
    claim_value,
    failure_by,
    fair_premium,
    put,
    years_paid,
)
from guarantee.risk.exposure import Exposure, Floats, floats
from guarantee.risk.sections import Assumptions

MODELS = {"merton": "Merton put", "exchange": "exchange option", "jump": "jump model"}
# Give these to `load_inputs` as `extra`, or a plan's own volatility is not seen.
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
    fair_by_grade: Valued  # the same for each case; see risk/unrated.py
    annual_fair_premium: Floats
    expected_loss: Floats


def value_exposure(
    exposure: Exposure, assumptions: Assumptions, model: str = "merton", horizon: float = 1
) -> OptionValues:
    check_terms(model, horizon)
    pricing, recovery, unrated = assumptions.pricing, assumptions.claim.recovery, exposure.unrated
    own = _terms(exposure, assumptions, model)
    jumps, cases = _jumps(assumptions, model), _Terms(*map(unrated.cases, own))
    assets, probability = cases.assets + cases.pledged, unrated.with_grades(exposure.probability)

    def premium(plans: NDArray[np.bool_], strike: Floats) -> Floats:
        return np.array(
            fair_premium(
                *(each[plans] for each in (assets, strike, cases.volatility, probability)),
                correlation=pricing.sponsor_correlation,
                recovery=recovery,
                horizon=horizon,
                jumps=jumps,
            )
        )

    def shortfall(plans: NDArray[np.bool_], strike: Floats) -> Floats:
        return np.maximum(strike - assets, 0)[plans]

    fair = _after_guarantor(premium, cases, cases.owed, probability, len(Valued._fields))
    (short,) = _after_guarantor(shortfall, cases, cases.owed, probability)
    return OptionValues(
        own.assets + own.pledged,
        own.owed,
        own.volatility,
        put(own.assets + own.pledged, own.owed, own.volatility, horizon, jumps),
        Valued(*map(unrated.mean, fair)),
        Valued(*fair),
        unrated.mean(fair[0] / years_paid(probability, horizon)),
        unrated.mean(failure_by(probability, horizon) * (1 - recovery) * short),
    )


def claim_values(
    exposure: Exposure, assumptions: Assumptions, model: str = "merton", horizon: float = 1
) -> Floats:
    """For each case, the fair premium on the claim model's terms. Pledged assets bear no risk."""
    claim, unrated = assumptions.claim, exposure.unrated
    cases = _Terms(*map(unrated.cases, _terms(exposure, assumptions, model)))
    probability = unrated.with_grades(exposure.probability)
    owed = np.maximum(cases.owed - cases.pledged, 0)

    def value(plans: NDArray[np.bool_], lost: Floats) -> Floats:
        found: Floats = claim_value(
            *(each[plans] for each in (cases.assets, lost, cases.volatility, probability)),
            ending=Ending(
                owed[plans], claim.ending_taper * cases.owed[plans], 1 - claim.distress_loss
            ),
            correlation=assumptions.pricing.sponsor_correlation,
            horizon=horizon,
            jumps=_jumps(assumptions, model),
        )
        return found

    found: Floats = _after_guarantor(value, cases, owed, probability)[0]
    return claim.ending_share * (1 - claim.recovery) * found


class _Terms(NamedTuple):
    assets: Floats
    pledged: Floats
    owed: Floats
    volatility: Floats
    guaranteed: Floats
    stands: Floats


def _terms(exposure: Exposure, assumptions: Assumptions, model: str) -> _Terms:
    owed, volatility = (
        exposure.cover * exposure.liabilities,
        _volatility(exposure, assumptions, model),
    )
    backing = exposure.guaranteed, exposure.guarantor_stands
    return _Terms(exposure.assets, exposure.pledged, owed, volatility, *backing)


def _jumps(assumptions: Assumptions, model: str) -> Jumps:
    pricing = assumptions.pricing
    sizes = pricing.jump_intensity, pricing.jump_mean, pricing.jump_volatility
    return Jumps(*sizes) if model == "jump" else NO_JUMPS


def _after_guarantor(
    value: Callable[[NDArray[np.bool_], Floats], Floats],
    cases: _Terms,
    strike: Floats,
    probability: Floats,
    figures: int = 1,
) -> Floats:
    """A guarantor that stands pays the first part of the shortfall, which lowers the strike."""
    found, known = np.full((figures, len(strike)), np.nan), ~np.isnan(probability)
    if known.any():
        found[:, known] = value(known, strike)
    if (backed := known & (cases.stands > 0)).any():
        left = value(backed, np.maximum(strike - cases.guaranteed, 0))
        found[:, backed] += cases.stands[backed] * (left - found[:, backed])
    return found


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
