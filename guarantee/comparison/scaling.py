"""Scale a design's rates until the bills, caps and rounding included, raise an amount."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from decimal import Context, Decimal, localcontext
from functools import partial
from typing import Any

from guarantee.core.errors import InputError
from guarantee.core.money import EXACT, exact_sum, minor_unit
from guarantee.core.notes import Note
from guarantee.levy.assessment import Assessment, assess
from guarantee.levy.design import Design
from guarantee.packs.parameters import NONE, Parameter, Value
from guarantee.packs.traced_rates import CHANGED

_LARGEST_SCALE = Decimal(10) ** 9
_MOST_TRIES = 80


@dataclass(frozen=True)
class Scaled:
    assessment: Assessment
    scale: Decimal
    raised: Decimal  # by the step that was aimed at
    reached: bool


def scalable(design: Design, component: str = "total", held: Collection[str] = ()) -> list[str]:
    return [
        name
        for name, parameter in design.pack.parameters.items()
        if parameter.scalable
        and component in ("total", parameter.component)
        and name in design.periods[0].values
        and name not in held
    ]


def scale_to(
    start: Assessment, target: Decimal, component: str = "total", held: Collection[str] = ()
) -> Scaled:
    """If the target cannot be reached, the result is the nearest that can, and says so."""
    start.design.require_plain("Scaling to a revenue")
    used = {name for name, _ in start.used}
    if not (names := [name for name in scalable(start.design, component, held) if name in used]):
        part = "" if component == "total" else f" for {component}"
        left = ", but for those that you set" * bool(held)
        rule = start.design.pack.name
        said = f"The {rule} rule has no scalable rate{part} that reaches these plans{left}."
        raise InputError(Note(said, field="revenue"))
    unit, plans = minor_unit(start.design.currency), len(start.table)
    with localcontext(EXACT):
        close = unit * Decimal(plans).sqrt() / 2  # about what the bills' rounding adds up to
        precision = close / 4 / (target or 1)

        def tried(scale: Decimal) -> Scaled:
            found = assess(start.table, _scaled(start.design, names, scale, precision))
            raised = exact_sum(found.steps[component])
            return Scaled(found, scale, raised, abs(raised - target) <= unit * max(plans, 2) / 2)

        raised = exact_sum(start.steps[component])
        best = tried(min(target / raised, _LARGEST_SCALE) if raised else Decimal(1))
        if abs(best.raised - target) <= close:
            return best
        low, high = (tried(Decimal(0)), best) if best.raised > target else (best, best)
        while high.raised < target and high.scale < _LARGEST_SCALE:
            low, high = high, tried(high.scale * (2 if high is best else 30))
        if low.raised >= target or high.raised < target:
            return low
        # Regula falsi, with the Illinois rule: revenue is nearly straight between the caps.
        below, above, last_side = low.raised - target, high.raised - target, 0
        for _ in range(_MOST_TRIES):
            best = min(low, high, key=lambda each: abs(each.raised - target))
            if (
                abs(best.raised - target) <= close
                or high.scale - low.scale <= precision * high.scale
            ):
                break
            guess = tried((low.scale * above - high.scale * below) / (above - below))
            side = 1 if guess.raised > target else -1
            if side > 0:
                high, above, below = guess, guess.raised - target, below / (1 + (last_side > 0))
            else:
                low, below, above = guess, guess.raised - target, above / (1 + (last_side < 0))
            last_side = side
        return best


def scale_with_split(start: Assessment, target: Decimal, held: Collection[str] = ()) -> Scaled:
    """Each part first raises the share that its rule gives it, as far as it can."""
    found, split = start, start.design.formula.spec.split
    for part, share in split.items():
        if scalable(found.design, part, held) and any(found.steps[part]):
            found = scale_to(found, EXACT.multiply(target, share), part, held).assessment
    raised, unit = exact_sum(found.steps["total"]), minor_unit(start.design.currency)
    if split and abs(raised - target) <= unit * max(len(found.table), 2) / 2:
        return Scaled(found, Decimal(1), raised, True)
    return scale_to(found, target, held=held)


def _scaled(design: Design, names: list[str], scale: Decimal, precision: Decimal) -> Design:
    def one(parameter: Parameter, value: Any, kind: str) -> Any:
        if value == NONE:
            return value
        highest = 1 if kind == "share" else parameter.maximum or 10**15
        return Decimal(min(max(_shortest(value * scale, precision), parameter.minimum), highest))

    values = {}
    for name in names:
        parameter, value = design.pack.parameters[name], design.periods[0].values[name].value
        scaled = each_rate(parameter, value, partial(one, parameter))
        if scaled != value:
            values[name] = Value(scaled, CHANGED, "Solved for a revenue")
    return design.with_values(values)


def each_rate(parameter: Parameter, value: Any, change: Callable[[Any, str], Any]) -> Any:
    """`change` takes a figure and its kind. In a table it reaches only the scalable columns."""
    if not parameter.columns:
        return change(value, parameter.kind)
    chosen = list(parameter.columns)[1:] if parameter.scalable is True else parameter.scalable or ()
    cells = (zip(row, parameter.columns.items(), strict=True) for row in value)
    return tuple(tuple(change(x, k) if n in chosen else x for x, (n, k) in row) for row in cells)


def _shortest(value: Decimal, precision: Decimal) -> Decimal:
    """The fewest digits that serve, because people must read and publish the rate."""
    rounded = (Context(prec=digits).plus(value) for digits in range(1, 25))
    return next((each for each in rounded if abs(each - value) <= precision * value), value)
