"""Any number of designs on one registry and one set of futures."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from decimal import Context, Decimal
from pathlib import Path
from typing import Any

import numpy as np

from guarantee.comparison import measures
from guarantee.comparison.currencies import Exchange, exchange_for
from guarantee.comparison.measures import Fairness
from guarantee.comparison.ranking import tested_ranking
from guarantee.comparison.rate_setting import Amount
from guarantee.comparison.responses import response_note
from guarantee.comparison.result import Compared, ComparedDesign, Comparison, compared_design
from guarantee.comparison.scaling import scale_with_split
from guarantee.comparison.solvency import simulate_designs
from guarantee.core.display import Display
from guarantee.core.errors import InputError, suggestion
from guarantee.core.money import EXACT, NO_CURRENCY, minor_unit, plain
from guarantee.core.notes import Remedy, prefixed, warning
from guarantee.core.provenance import job
from guarantee.levy.assessment import Assessment
from guarantee.levy.design import Design, load_design
from guarantee.levy.design_file import RuleOrFile
from guarantee.liabilities.choice import LiabilityBasis
from guarantee.packs.catalogue import RulesDir
from guarantee.pricing.models import PRICING_FIELDS
from guarantee.risk.assumptions import Assumed, AssumptionFiles, assuming
from guarantee.risk.exposure import Exposure, Floats, floats
from guarantee.risk.inputs import load_inputs
from guarantee.risk.unrated import Unrated
from guarantee.simulation.futures import SIMULATION_FIELDS, Settings, settings_of
from guarantee.simulation.runner import Progress
from guarantee.simulation.stresses import Stresses
from guarantee.tables.cells.values import parse_mapping, parse_option
from guarantee.tables.source import Source

MOST_VALUES = 25
MODELS, MATCHES = ("exchange", "merton"), ("first-year", "lifetime")
_CAPPED_BY_SCALING = 0.25  # of the plans
EXTRA_FIELDS = (*SIMULATION_FIELDS, *PRICING_FIELDS)


def swept_designs(
    designs: Sequence[Design], name: str, values: str | Sequence[object]
) -> list[Design]:
    """Variants of the first design that has the parameter. Text is a,b,c or first:last:count."""
    base = next((design for design in designs if name in design.pack.parameters), None)
    if base is None:
        known = {each for design in designs for each in design.pack.parameters}
        raise InputError(f"--sweep: no design has a parameter {name!r}. {suggestion(name, known)}")
    if base.pack.parameters[name].columns:
        raise InputError(f"--sweep: {name} is a table. Compare a design file for each table.")
    if isinstance(values, str):
        values = _evenly(base, name, values) if ":" in values else values.split(",")
    if not 2 <= len(values) <= MOST_VALUES:
        raise InputError(f"--sweep takes from 2 to {MOST_VALUES} values.")
    return [replace(base.changed({name: x}), name=f"{base.name}, {name} = {x}") for x in values]


def _evenly(base: Design, name: str, text: str) -> list[str]:
    *ends, count = text.split(":")
    if len(ends) != 2 or not count.strip().isdecimal() or not 2 <= int(count) <= MOST_VALUES:
        raise InputError(f"--sweep takes first:last:count, with a count from 2 to {MOST_VALUES}.")
    first, last = (base.changed({name: end}).changes[name] for end in ends)
    if not all(hasattr(end, "is_finite") and end.is_finite() for end in (first, last)):
        raise InputError("--sweep needs numbers at both ends of a range.")
    steps = (first + (last - first) * step / (int(count) - 1) for step in range(int(count)))
    return [plain(Context(prec=10).plus(each)) for each in steps]


@job
def compare_designs(
    plans: Source,
    designs: Sequence[RuleOrFile],
    *,
    revenue: Amount | None = None,
    currency: str | None = None,
    exchange_rates: Mapping[str, Amount] | None = None,
    sweep: Mapping[str, str | Sequence[object]] | None = None,
    solvency: bool = True,
    scenarios: int = 10_000,
    years: int = 10,
    seed: int = 0,
    assumptions: AssumptionFiles = None,
    assume: Mapping[str, object] | None = None,
    rules_dir: RulesDir = None,
    stress: Stresses = None,
    economy: Source | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    liability_basis: LiabilityBasis = None,
    model: str = "exchange",
    match: str | None = None,
    respond: bool = False,
) -> Comparison:
    """Each design is a design file or `RULE:YEAR`. The first is the base for every difference."""
    named = [designs] if isinstance(designs, str | Path | Mapping) else designs
    settings = settings_of(scenarios, years, seed, stress, economy, workers, scheduler, progress)
    return compare_loaded(
        plans,
        [load_design(each, rules_dir=rules_dir) for each in named],
        assuming(assumptions, assume),
        settings if solvency else None,
        revenue=revenue,
        currency=currency,
        exchange_rates=parse_mapping(exchange_rates, "exchange_rates"),
        sweep=parse_mapping(sweep, "sweep"),
        liability_basis=liability_basis,
        seed=settings.seed,
        model=model,
        match=match,
        respond=respond,
    )


def compare_loaded(
    plans: Source,
    designs: Sequence[Design],
    assumed: Assumed,
    settings: Settings | None,
    *,
    revenue: Amount | None = None,
    currency: str | None = None,
    exchange_rates: Mapping[str, Amount] | None = None,
    sweep: Mapping[str, str | Sequence[object]] | None = None,
    liability_basis: LiabilityBasis = None,
    seed: int | None = None,
    model: str = "exchange",
    match: str | None = None,
    respond: bool = False,
) -> Comparison:
    """`seed` draws the grades of unrated sponsors; by default it is that of `settings`."""
    if not designs:
        raise InputError("Give at least one --design: a file, or RULE:YEAR.")
    _check_choices(model, match, respond, settings)
    if len(sweep or ()) > 1:
        raise InputError("--sweep takes one parameter.")
    for design in designs if settings else ():
        design.pack.manifest.require_yearly(Remedy("To compare its bills alone", "--no-solvency"))
    target = None if revenue is None else parse_option("money", revenue, "--revenue")
    exchange = exchange_for(designs, currency, exchange_rates or {}, target is not None)
    designs = named_apart([_in_home_currency(each, exchange) for each in designs])
    swept = next(iter(sweep or ()), "")
    variants = swept_designs(designs, swept, sweep[swept]) if sweep else []
    if settings:
        settings.check(len(designs) + len(variants))
    if seed is None:
        seed = settings.seed if settings else 0
    with _naming_who_needs(designs):
        inputs = load_inputs(
            plans,
            assumed,
            [*designs, *variants],
            liability_basis=liability_basis,
            extra=EXTRA_FIELDS,
            view=exchange.view,
            seed=seed,
            currency=exchange.currency,
        )
    exposure, assumptions = inputs.exposure, inputs.exposure.assumptions
    assessments, notes = list(exposure.assessments), inputs.notes(len(designs))
    if any(each.currency != exchange.currency for each in designs):
        notes.append(
            f"The plans' figures were taken to be in {exchange.currency}, and so are the results. "
            "If they are in another currency, name it with --currency."
        )
    notes += exchange.notes
    reached = [True] * len(assessments)
    if target is not None:
        for at, start in enumerate(assessments):
            aim = EXACT.divide(target, exchange.rate(start.design))
            scaled = scale_with_split(start, aim, held=[swept] if at >= len(designs) else [])
            assessments[at], reached[at] = scaled.assessment, scaled.reached
            notes += _transformed(start, scaled.assessment, exposure.unrated)

    fair = Fairness(exposure.unrated, measures.yardstick(exposure, assumptions, model))
    entries = [compared_design(each, exchange, fair) for each in assessments]
    for entry, met in zip(entries, reached, strict=True):
        entry.figures["revenue_reached"] = met
        if not met:
            nearest = Display(exchange.currency).money(entry.figures["revenue"])
            said = (
                f"That revenue is unreachable for {entry.name}: its limits leave it at {nearest}."
            )
            notes.append(warning(said, "unreachable"))
    rounding = float(minor_unit(exchange.currency) * max([Decimal(1), *exchange.rates.values()]))
    for entry in entries[: len(designs)]:
        entry.figures.update(
            _further(
                entry, entries[0].by_grade, exposure, rounding * (0.5 if target is None else 1.5)
            )
        )
    paths, match = None, match or MATCHES[target is not None and settings is not None]
    if settings:
        rates = [float(exchange.rate(each.design)) for each in assessments]
        futures = simulate_designs(
            exposure, assessments, rates, settings, lifetime=match == "lifetime", respond=respond
        )
        paths = futures.paths
        notes += [
            *futures.notes,
            *settings.notes,
            *([response_note(assumptions)] if respond else []),
        ]
        for entry, figures in zip(entries, futures.figures, strict=True):
            entry.figures.update(figures)
    notes += fairness_notes(exposure, fair.premiums)
    for entry in entries:
        entry.figures["cross_subsidy_standard_error"] = fair.cross_subsidy(entry.by_grade)[1]
    count = len(designs)
    return Comparison(
        Compared(
            exchange.currency,
            exposure,
            assumptions,
            fair,
            measures.groupings(exposure),
            entries[:count],
            swept,
            entries[count:],
            target,
            settings,
            paths,
            notes,
            model,
            match,
            **tested_ranking(entries[:count], inputs, model),
        )
    )


def _transformed(before: Assessment, after: Assessment, unrated: Unrated) -> list[str]:
    """Scaling leaves caps where they are, so far enough it makes the cap the whole design."""
    was, now = (measures.plans_at_cap(each, unrated) for each in (before, after))
    if abs(now - was) < _CAPPED_BY_SCALING * len(before.table):
        return []
    said = (
        f"Scaled to this revenue, {before.design.name} has {now:,} of {len(before.table):,} plans "
        f"at a cap, against {was:,} at its own rates, so it is no longer the same design. Its "
        "figures and its place in the ranking are those of the scaled one."
    )
    return [warning(said, "transformed")]


def _check_choices(model: str, match: str | None, respond: bool, settings: Settings | None) -> None:
    for option, given, known in (("--model", model, MODELS), ("--match", match, MATCHES)):
        if given is not None and given not in known:
            raise InputError(f"{option} must be {' or '.join(known)}, not {given!r}.")
    if settings is None and (respond or match == "lifetime"):
        needs = "--respond" if respond else "--match lifetime"
        raise InputError(f"{needs} needs the simulation. Leave out --no-solvency.")


def _in_home_currency(design: Design, exchange: Exchange) -> Design:
    """A proposal that names no currency takes the plans' own."""
    return design.in_currency(exchange.currency) if design.currency == NO_CURRENCY else design


def named_apart(designs: Sequence[Design]) -> list[Design]:
    seen: Counter[str] = Counter()
    found = []
    for design in designs:
        seen[design.name] += 1
        number = f" ({seen[design.name]})" if seen[design.name] > 1 else ""
        found.append(replace(design, name=design.name + number))
    return found


@contextmanager
def _naming_who_needs(designs: Sequence[Design]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        absent = error.note.field.split() if error.note.code == "no_column" else []
        lacking = [
            f"{design.name} needs {field.name}.\n"
            for design in designs
            for field in design.formula.fields
            if field.required and field.name in absent
        ]
        if not lacking:
            raise
        raise InputError(prefixed("".join(lacking), error.note)) from error


def _further(
    entry: ComparedDesign, base: Floats, exposure: Exposure, rounding: float
) -> dict[str, Any]:
    levy, unrated = entry.by_grade, exposure.unrated
    members = floats(exposure.table, "participants", 0)
    return {
        "levy_over_liabilities": measures.burden(levy, exposure.liabilities, unrated),
        "levy_per_member": measures.burden(levy, members, unrated),
        "weakest_sponsors_share": measures.weakest_share(levy, exposure),
        **measures.winners_and_losers(levy, base, unrated, rounding),
        "inputs": measures.needed_inputs(entry.assessment),
        "saved_by_funding": measures.saved_by_funding(entry.assessment),
        "saved_by_bonds": measures.saved_by_bonds(entry.assessment, exposure),
    }


def fairness_notes(exposure: Exposure, fair: Floats) -> list[str]:
    notes = []
    if len(fair) > 1 and not np.ptp(exposure.unrated.with_grades(exposure.probability)):
        notes.append(
            "Every sponsor has the same probability, so no design gains by charging for it."
        )
    if not fair.any():
        notes.append("Every fair premium is zero, so there is no cross-subsidy to measure.")
    return [warning(each) for each in notes]
