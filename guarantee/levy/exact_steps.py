"""Gather what a formula returns into columns, and check that it is exact and adds up."""

from decimal import Decimal
from functools import cache, partial, reduce
from itertools import repeat
from operator import add
from typing import Any

from guarantee.core.errors import InputError
from guarantee.core.money import minor_unit
from guarantee.formula import NO_LIMIT
from guarantee.levy.design import Design
from guarantee.packs.parameters import NONE


def exact_steps(design: Design, results: list[Any]) -> dict[str, list[Any]]:
    """Call this in the exact context."""
    if not results:
        return {}
    spec, path = design.formula.spec, design.formula.path
    names = getattr(results[0], "_fields", ())
    if set(names) != set(spec.steps):
        raise InputError(
            f"{path}: formula must return a named tuple of the steps in rule.toml "
            f"({', '.join(spec.steps)}), not of ({', '.join(names)})."
        )
    steps = dict(zip(names, map(list, zip(*results, strict=True)), strict=True))
    for name, cells in steps.items():
        if spec.steps[name].kind == "flag":
            steps[name] = list(map(bool, cells))
        elif (types := set(map(type, cells))) != {Decimal}:
            steps[name] = _as_decimals(cells, types, f"{path}: step {name}")
    unit = minor_unit(design.currency)
    for name in (*spec.components, "total"):
        cells = steps[name]
        is_in_units = all(map(unit.same_quantum, cells))
        if min(cells) < 0 or (not is_in_units and max(cells) == NONE):
            raise InputError(f"{path}: step {name} is billed, so it cannot be negative or endless.")
        if is_in_units:
            continue
        steps[name] = list(map(Decimal.quantize, cells, repeat(unit)))
        if steps[name] != cells:
            raise InputError(f"{path}: step {name} is billed, so it must be rounded to {unit}.")
    parts = [steps[name] for name in spec.components]
    if parts and list(reduce(partial(map, add), parts)) != steps["total"]:
        raise InputError(f"{path}: the total is not the sum of {', '.join(spec.components)}.")
    return steps


def _as_decimals(cells: list[Any], types: set[type], step: str) -> list[Decimal]:
    if not types <= {Decimal, int}:
        for cell in cells:
            if type(cell) not in (Decimal, int) and (type(cell) is not float or cell != NO_LIMIT):
                raise InputError(
                    f"{step} gave the {type(cell).__name__} {cell!r}, and a bill must be exact. "
                    "Dividing two whole numbers makes a float: write excess(a, b), not "
                    "max(a - b, 0)."
                )
    exact = cache(lambda cell: NONE if cell == NO_LIMIT else Decimal(cell))
    return [cell if type(cell) is Decimal else exact(cell) for cell in cells]
