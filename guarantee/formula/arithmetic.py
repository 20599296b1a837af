"""Helpers for formulas: exact on Decimal, with a float form for the simulation."""

import math
from collections.abc import Sequence
from decimal import ROUND_CEILING, Decimal
from typing import Any, TypeAlias

from guarantee.core.money import CENT, EXACT, ZERO

Number: TypeAlias = Any  # Decimal when billing, float when simulating
Rates: TypeAlias = Any  # the year's parameters, as attributes
Filing: TypeAlias = Any  # one plan's inputs, as attributes; None where blank

NO_LIMIT: Number = math.inf

# A quotient such as 1/3 is cut off in its 80th digit. Settling it at the 40th decimal place
# first lets an amount that is truly a half cent, or a whole number, round as one.
_SETTLED = Decimal("1e-40")
_ONE = Decimal(1)
_quantize = EXACT.quantize  # a half goes up


def excess(amount: Number, threshold: Number) -> Number:
    """How far `amount` is above `threshold`, or zero."""
    if amount > threshold:
        return amount - threshold
    return 0.0 if isinstance(amount, float) else ZERO


def round_up(amount: Number) -> Number:
    """The next whole number, unless `amount` is one."""
    if isinstance(amount, float):
        return float_round_up(amount)
    return _quantize(amount, _SETTLED).to_integral_value(ROUND_CEILING)


def round_cents(amount: Number) -> Number:
    """To two decimal places; a half goes up."""
    if isinstance(amount, float):
        return float_round_cents(amount)
    nearest = _quantize(amount, CENT)
    return nearest if nearest == amount else _quantize(_quantize(amount, _SETTLED), CENT)


def round_to(amount: Number, unit: Number) -> Number:
    """To the nearest multiple of `unit`; a half goes up."""
    if isinstance(amount, float) or isinstance(unit, float):
        return float_round_to(amount, unit)
    units = _quantize(EXACT.divide(amount, unit), _SETTLED)
    return EXACT.multiply(_quantize(units, _ONE), unit)


def band(table: Sequence[Sequence[Number]], amount: Number, column: int = 1) -> Number:
    """A column of the last row whose first cell is at most `amount`, else of the first row."""
    found = table[0][column]
    for row in table:
        if row[0] <= amount:
            found = row[column]
    return found


def float_round_up(amount: float) -> float:
    return -(-amount // 1.0)


def float_round_cents(amount: float) -> float:
    return (amount * 100.0 + 0.5) // 1.0 / 100.0


def float_round_to(amount: float, unit: float) -> float:
    return (amount / unit + 0.5) // 1.0 * unit
