"""The assumptions as restating reads them."""

from functools import cache

from guarantee.core.notes import warning
from guarantee.liabilities.choice import OPTION, FilingYear
from guarantee.liabilities.termination import DEFAULT_SET, Market
from guarantee.risk.assumptions import load_assumptions, with_values
from guarantee.risk.sections import Assumptions, Basis

_INITIAL = "rates.initial"
_shipped = cache(load_assumptions)


def opening_market(
    assumptions: Assumptions, filed: FilingYear | None
) -> tuple[Market, Assumptions]:
    """The market in the filings' year, and the assumptions with its opening rate."""
    rates, claim, shipped = assumptions.rates, assumptions.claim, _shipped()
    is_shipped = (rates.initial, assumptions.basis[_INITIAL]) == (
        shipped.rates.initial,
        shipped.basis[_INITIAL],
    )
    market = Market(
        rates.initial,
        rates.spread,
        claim.spread_share,
        claim.restated_load,
        assumptions.plan.duration,
        follows=DEFAULT_SET if is_shipped else "",
    ).opening_in(filed)
    if market.initial == rates.initial:
        return market, assumptions
    moved = with_values(assumptions, {_INITIAL: market.initial}, OPTION)
    basis = moved.basis | {_INITIAL: Basis(status="published", source=market.note)}
    return market, moved.model_copy(update={"basis": basis})


def claim_load(assumptions: Assumptions, is_restated: bool) -> tuple[float, list[str]]:
    """The load in force, and a note if the user set the other one alone."""
    used, idle = "termination_load", "restated_load"
    if is_restated:
        used, idle = idle, used
    is_set = {name: assumptions.basis[f"claim.{name}"].status == "given" for name in (used, idle)}
    note = warning(
        f"claim.{idle} has no effect {'with' if is_restated else 'without'} {OPTION}; "
        f"the load is claim.{used}."
    )
    return getattr(assumptions.claim, used), [note] if is_set[idle] and not is_set[used] else []
