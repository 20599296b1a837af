"""A design's rates in each simulated year, where it has steps or follows later law."""

from collections.abc import Collection
from dataclasses import replace
from decimal import Decimal
from typing import Any

from guarantee.core.errors import InputError
from guarantee.core.notes import Remedy, warning
from guarantee.levy.assessment import Assessment
from guarantee.levy.design import Design
from guarantee.levy.law import Law
from guarantee.levy.reform import value_in
from guarantee.packs.changes import check_order
from guarantee.packs.parameters import NONE, Value
from guarantee.packs.traced_rates import CHANGED

_ROUNDING = Decimal("0.03")  # of an indexed amount, within which the law is taken to only index it


def _law(design: Design, years: int, wage_growth: float, later_law: bool) -> Law:
    pack, given = design.pack, design.reform.given if design.reform else {}
    law = Law(pack, given, design.year, design.year, 0, Decimal(repr(wage_growth)))
    later = pack.manifest.later_years
    for year in range(design.year + 1, design.year + years * later_law):
        is_derived = later and not law.periods(year)[0].values.keys().isdisjoint(later.needs)
        if year > pack.manifest.last_year and not is_derived:
            break
        law = replace(law, last=year)
    return law


def _new_formula(design: Design, last: int) -> int | None:
    years = range(design.year + 1, last + 1)
    return next(
        (y for y in years if design.pack.manifest.formula_for(y) != design.formula.spec), None
    )


def rate_paths(
    design: Design, numbers: Collection[int], names: Collection[str], years: int, wage_growth: float
) -> dict[int, dict[str, list[Any]]]:
    """By a plan's period number: each year's value of those `names` that do not go on as usual."""
    if (reform := design.reform) is None:
        return {number: {} for number in numbers}
    law, pack = _law(design, years, wage_growth, reform.later_law), design.pack
    if changed := _new_formula(design, law.last):
        raise InputError(
            f"The {pack.name} rule changes its formula in {pack.manifest.year_label(changed)}, and "
            f"later_law follows only changes of rates. Simulate up to {changed - design.year} "
            "years, or start later."
        )
    later, found = range(design.year + 1, design.year + years), dict[int, dict[str, list[Any]]]()
    for number in numbers:
        met, at = divmod(number, len(design.periods))
        opening, paths = design.period(number).values, {}
        for name in names:
            parameter, now = pack.parameters[name], opening.get(name)
            is_fixed = parameter.assumption or (parameter.columns and now and now.status == CHANGED)
            if name not in reform.names and (is_fixed or not reform.later_law):
                continue
            own = _from_opening(replace(law, period=at), name, design.periods[at].values.get(name))
            layers = reform.steps_for(name, met)
            paths[name] = [now and now.value, *(_or_none(y, name, layers, own) for y in later)]
        for year in range(1, years):
            stepped = {
                n: Value(path[year], "", "") for n, path in paths.items() if path[year] is not None
            }
            check_order(pack, opening | stepped)
        found[number] = paths
    return found


def _from_opening(law: Law, name: str, opening: Value | None) -> Law:
    """An assumption in force stands in for the pack's value, in every year."""
    if not (law.pack.parameters[name].assumption and opening and opening.status != CHANGED):
        return law
    pack = replace(law.pack, history=law.pack.history | {name: (Value(opening.value, "", ""),)})
    return Law(pack, law.given, law.year, law.last, law.period, law.wage_growth)


def _or_none(year: int, name: str, layers: Any, law: Law) -> Any:
    """The law need have no value that no plan reads."""
    try:
        return value_in(year, name, layers, law)
    except InputError:
        if any(min(each) <= year for each in layers):
            raise
        return None


def unfollowed_law(assessment: Assessment, names: Collection[str], years: int) -> list[str]:
    """A warning where the pack enacts, other than by indexing, what the simulated years lack.

    `names` are the parameters that matter to the caller.
    """
    design = assessment.design
    law, label = _law(design, years, 0, True), design.pack.manifest.year_label
    own = {*design.changed_names, *(design.reform.names if design.reform else ())}
    found = [f"its formula in {label(year)}" for year in [_new_formula(design, law.last)] if year]
    for name in dict.fromkeys(name for name, _ in assessment.used if name in names):
        parameter = design.pack.parameters[name]
        if parameter.assumption or (name in own and not _rests_on_law(design, name)):
            continue
        if year := _first_departure(law, name):
            found.append(f"{name} in {label(year)}")
    if not found:
        return []
    changes = f"The {design.pack.name} rule changes {', '.join(found)}"
    said = f"{changes}, which the simulation does not follow."
    remedy = Remedy("To follow later rates, put later_law = true in a design file.")
    follows = design.reform and design.reform.later_law
    return [warning(said, "later_law", None if follows else remedy)]


def after_the_end(design: Design, years: int) -> list[str]:
    """A warning of the parameters whose first step is past the last simulated year."""
    if (reform := design.reform) is None:
        return []
    end = design.year + years
    late = [n for n in reform.names if min(map(min, reform.steps_for(n, -1))) >= end]
    said = f"The design first changes {', '.join(late)} after the last year that is simulated."
    return [warning(said, "not_begun")] if late else []


def _rests_on_law(design: Design, name: str) -> bool:
    entries = design.reform.steps.get(name) if design.reform else {design.year: None}
    return not entries or min(entries) > design.year


def _first_departure(law: Law, name: str) -> int | None:
    if (opening := law.stated(name, law.year)) is None:
        return None
    carried, is_indexed = opening.value, law.indexes(name, law.year + 1)
    for year in range(law.year + 1, law.last + 1):
        if (stated := law.stated(name, year)) is None:
            return year
        if is_indexed and NONE not in (carried, stated.value):
            carried = law.grown(name, carried, year)
            if abs(stated.value - carried) > max(_ROUNDING * carried, 1):
                return year
        elif stated.value != carried:
            return year
    return None
