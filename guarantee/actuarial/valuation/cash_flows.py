"""The present value of projected benefit payments, on a rate, a curve or segment rates."""

import datetime
from collections.abc import Mapping, Sequence

import numpy as np

from guarantee.actuarial.valuation.arguments import Number, day_of, rate_of, segments_given
from guarantee.actuarial.valuation.basis import Floats
from guarantee.actuarial.valuation.flow_files import Flows, read_curve, read_flows
from guarantee.actuarial.valuation.results import BASES, POINT, Valued, cases_sheet, money_sheet
from guarantee.core.errors import InputError
from guarantee.core.money import NO_CURRENCY, currency_code
from guarantee.core.provenance import job
from guarantee.core.sheet import Sheet
from guarantee.levy.notes import table_notes
from guarantee.liabilities.streams import discounted, present_value, segment_curve
from guarantee.tables.source import Source

_SHIFTS = {"Discount rate +1 point": POINT, "Discount rate −1 point": -POINT}


class CashFlowValuation(Valued):
    """Its tables are cash_flows, bases and sensitivities."""


@job
def value_cash_flows(
    cash_flows: Source,
    *,
    discount_rate: Number | None = None,
    curve: Source | None = None,
    segment_rates: str | Sequence[Number] | None = None,
    date: str | datetime.date | None = None,
    timing: str | None = None,
    currency: str = NO_CURRENCY,
) -> CashFlowValuation:
    """Discount payments at one rate, on a curve, or at segment rates. See docs/valuation.md."""
    if sum(each is not None for each in (discount_rate, curve, segment_rates)) != 1:
        raise InputError("Give --discount-rate or --curve or --segment-rates, and only one.")
    currency = currency_code(currency)
    flows = read_flows(cash_flows, day_of(date), timing)
    notes = [*table_notes(flows.table), *flows.notes]
    if curve is not None:
        terms, spots, table = read_curve(curve)
        rates = np.interp(flows.times, terms, spots)
        notes += table_notes(table)
        if flows.times[-1] > terms[-1]:
            notes.append(f"The curve ends at {terms[-1]:g} years; its last rate is used beyond.")
    elif segment_rates is not None:
        rates = segment_curve(segments_given(segment_rates, "--segment-rates"), flows.times)
    elif discount_rate is not None:
        rates = np.full(len(flows.times), rate_of(discount_rate, "--discount-rate"))
    values = discounted(flows.amounts, rates, flows.times)
    liability, normal_cost = _value(flows, rates)

    def cases(title: str, heading: str, shifts: Mapping[str, float]) -> Sheet:
        found = [(name, *_value(flows, rates + shift)) for name, shift in shifts.items()]
        return cases_sheet(title, heading, found, liability, currency)

    columns = {
        "time": flows.times.tolist(),
        "amount": flows.amounts.tolist(),
        "rate": rates.tolist(),
        "present_value": values.tolist(),
    }
    margins = {name: -margin for name, margin in BASES.items()}
    summary = {
        "payments": float(flows.amounts.sum()),
        "liability": liability,
        "normal_cost": normal_cost,
        "duration": float(values @ flows.times) / liability if liability else None,
        "discount_rate": _single_rate(flows, rates, liability),
        "on_curve": discount_rate is None,
        "date": flows.day,
    }
    tables = {
        "cash_flows": lambda: money_sheet(
            "Cash flows", columns, currency, time="number", rate="rate"
        ),
        "bases": lambda: cases("Bases", "basis", margins),
        "sensitivities": lambda: cases("Sensitivities", "assumption", _SHIFTS),
    }
    return CashFlowValuation(summary, currency, notes, flows.table.rejected, tables)


def _value(flows: Flows, rates: Floats | float) -> tuple[float, float | None]:
    def worth(payments: Floats) -> float:
        return float(present_value(payments, rates, flows.times))

    return worth(flows.amounts), None if flows.accruing is None else worth(flows.accruing)


def _single_rate(flows: Flows, rates: Floats, liability: float) -> float | None:
    """The level rate that gives the same value. With receipts there may be none, or several."""
    low, high = float(rates.min()), float(rates.max())
    if low < high and (flows.amounts < 0).any():
        return None
    while high - low > 1e-12:
        middle = (low + high) / 2
        low, high = (middle, high) if _value(flows, middle)[0] > liability else (low, middle)
    return low
