"""Teach Numba the helpers, so that the function that bills also runs inside a kernel."""

import inspect
import math
from collections.abc import Callable
from functools import cache, partial
from types import FunctionType
from typing import Any

import numba
import numpy as np
from numba.extending import overload, register_jitable

from guarantee.formula import arithmetic, option_value, vector_maths
from guarantee.formula.vector_put import joint_put

# Without Python's checks for division by zero, a loop over plans can use vector instructions.
JIT_OPTIONS = {"error_model": "numpy"}

inlined = numba.njit(forceinline=True, **JIT_OPTIONS)
_float_form = partial(overload, jit_options=JIT_OPTIONS, strict=False)
# These are too long for the compiler to inline unasked, and a call keeps a loop from vectorising.
_long_form = partial(overload, jit_options=vector_maths.OPTIONS, strict=False)
_market_variance = vector_maths.inlined(option_value.market_variance)
register_jitable(arithmetic.band)


@_float_form(arithmetic.excess)
def _excess(amount: Any, threshold: Any) -> Any:
    def in_floats(amount: Any, threshold: Any) -> Any:
        gap = amount - threshold
        return gap if gap > 0.0 else 0.0  # one instruction

    return in_floats


@_float_form(arithmetic.round_up)
def _round_up(amount: Any) -> Any:
    return lambda amount: np.ceil(1.0 * amount)


@_float_form(arithmetic.round_cents)
def _round_cents(amount: Any) -> Any:
    return lambda amount: np.floor(amount * 100.0 + 0.5) * 0.01


@_float_form(arithmetic.round_to)
def _round_to(amount: Any, unit: Any) -> Any:
    return lambda amount, unit: np.floor(amount * (1.0 / unit) + 0.5) * unit


@_long_form(option_value.market_volatility)
def _market_volatility(*types: Any, **named: Any) -> Any:
    def in_floats(
        equity_share: Any,
        equity_volatility: Any,
        rate_volatility: Any,
        correlation: Any,
        bond_duration: Any,
        liability_duration: Any = 0.0,
        longevity_volatility: Any = 0.0,
    ) -> Any:
        variance = _market_variance(
            equity_share,
            equity_volatility,
            rate_volatility,
            correlation,
            bond_duration,
            liability_duration,
            longevity_volatility,
        )
        return math.sqrt(variance)

    return in_floats


@_long_form(option_value.fair_rate)
def _fair_rate(*types: Any, **named: Any) -> Any:
    def in_floats(
        assets: Any,
        liabilities: Any,
        volatility: Any,
        probability: Any,
        cover: Any,
        correlation: Any,
        recovery: Any,
    ) -> Any:
        value = joint_put(assets, cover * liabilities, volatility, probability, correlation)
        return value * ((1.0 - recovery) / liabilities) if liabilities > 0.0 else 0.0

    return in_floats


@cache
def compile_formula(formula: Callable[..., Any]) -> Callable[..., Any]:
    """The formula as a Numba function of floats. It is compiled when first called."""
    pack = formula.__module__.partition(".")[0]
    names = dict(formula.__globals__)
    for name in formula.__code__.co_names:
        used = names.get(name)
        if inspect.isclass(used) and hasattr(used, "_fields"):
            names[name] = _of_floats(used)
        elif inspect.isfunction(used) and used.__module__.startswith(pack) and used is not formula:
            names[name] = compile_formula(used)
    return inlined(FunctionType(formula.__code__, names, formula.__name__, formula.__defaults__))


def _of_floats(steps: Any) -> Callable[..., Any]:
    """Numba cannot join a tuple that holds the literal 0 with one that holds a float."""
    floats = ", ".join(f"1.0 * {name}" for name in steps._fields)
    return inlined(eval(f"lambda {', '.join(steps._fields)}: _Steps({floats})", {"_Steps": steps}))
