"""Apply a design's formula to every plan of a table, exactly."""

from bisect import bisect_right
from collections import namedtuple
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal, localcontext
from functools import cache, partial, reduce
from itertools import repeat
from operator import add
from typing import Any

from guarantee.core.batches import batches
from guarantee.core.errors import FieldError, InputError, Problem
from guarantee.core.money import EXACT, minor_unit
from guarantee.core.notes import Note, Remedy, warning
from guarantee.core.table import Table
from guarantee.formula import NO_LIMIT, Due
from guarantee.levy.conditions import conditions_met
from guarantee.levy.design import Design
from guarantee.levy.grade_mix import MIX, averaged, cases_of
from guarantee.packs.code import pack_failure
from guarantee.packs.parameters import NONE, Value, year_start
from guarantee.packs.traced_rates import values_read
from guarantee.plans.fields import PLAN_FIELDS
from guarantee.plans.reading import read_plans
from guarantee.tables.grid import listed
from guarantee.tables.source import Source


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


@dataclass(frozen=True)
class Assessment:
    """Every list has one item for each row of `table`."""

    design: Design
    table: Table
    prepared: list[Any]  # what the formula was given
    periods: list[int]  # as `Design.period` takes them
    steps: dict[str, list[Any]]
    dues: list[tuple[Due, ...]]
    used: list[tuple[str, Value]]  # the parameter values that some plan needed
    # Where a model bills unrated sponsors by their credit: every case, of which `steps` has the
    # mean amounts. Its other steps are those of the likeliest grade.
    by_grade: "Assessment | None" = None

    @property
    def unconfirmed(self) -> list[str]:
        return sorted({name for name, value in self.used if value.status == "unconfirmed"})


def read_filings(source: Source, design: Design, extra: Sequence[str] = ()) -> Table:
    """The fields that the design reads, and the common plan fields named in `extra`."""
    fields = {name: PLAN_FIELDS[name] for name in extra}
    fields |= {field.name: field for field in design.formula.fields}
    return read_plans(source, list(fields.values()), design.currency)


def assess(table: Table, design: Design, invoiced: date | None = None) -> Assessment:
    """Rows that the rule refuses join the table's rejected ones; nothing is raised for them."""
    if not (any(table.columns.get(MIX, ())) and reads_credit(design)):
        return _assess(table, design, invoiced)
    cases = _assess(cases_of(table), design, invoiced)
    known = set(table.rejected)
    table = table.without(dict.fromkeys(p for p in cases.table.rejected if p not in known))
    count, unit = len(table), minor_unit(design.currency)
    steps = {name: cells[:count] for name, cells in cases.steps.items()}
    with localcontext(EXACT):
        for name in (*design.formula.spec.components, "total"):
            steps[name] = averaged(cases.steps[name], table, unit)
    own = cases.prepared[:count], cases.periods[:count], steps, cases.dues[:count]
    return Assessment(design, table, *own, cases.used, cases)


def reads_credit(design: Design) -> bool:
    return not design.formula.spec.inputs.keys().isdisjoint(("rating", "insolvency_probability"))


def _assess(table: Table, design: Design, invoiced: date | None) -> Assessment:
    formula = design.formula
    calculate, prepare, due_dates = formula.calculate, formula.prepare, formula.due_dates
    count, met = len(design.periods), conditions_met(table, design.conditions, formula.defaults)
    numbers = (count * bits + at for bits in sorted(set(met)) for at in range(count))
    period_rates = {number: design.rates(design.period(number)) for number in numbers}
    dated_by, period_of = design.pack.manifest.rates_dated_by, _period_finder(design)
    prepared, periods, dues = [], [], []
    steps: dict[str, list[Any]] = {name: [] for name in formula.spec.steps}
    faults: dict[int, FieldError] = {}
    doubts, doubted = formula.doubts, dict[str, list[str]]()
    with localcontext(EXACT):
        for batch in batches(enumerate(_filings(table, design))):
            results = []
            for index, filing in batch:
                try:
                    period = period_of(getattr(filing, dated_by)) if dated_by else 0
                    period += count * met[index]
                    rates = period_rates[period]
                    plan = prepare(filing, rates) if prepare else filing
                    result = calculate(plan, rates)
                    due = due_dates(filing, rates, invoiced) if due_dates else ()
                    for doubt in doubts(filing, rates) if doubts else ():
                        doubted.setdefault(doubt, []).append(table.columns["plan_id"][index])
                except FieldError as fault:
                    faults[index] = fault
                    continue
                except InputError:
                    raise
                except Exception as error:
                    plan_id = table.columns["plan_id"][index]
                    raise pack_failure(formula.path, error, f", for plan {plan_id}") from error
                prepared.append(plan)
                periods.append(period)
                results.append(result)
                dues.append(due)
            for name, cells in exact_steps(design, results).items():
                steps[name] += cells
    used = dict.fromkeys(e for rates in period_rates.values() for e in values_read(rates).items())
    table = table.without(_problems(table, faults))
    if doubted:
        said = (warning(f"{doubt}: {listed(plans, 5)}.") for doubt, plans in doubted.items())
        table = replace(table, warnings=[*table.warnings, *said])
    return Assessment(design, table, prepared, periods, steps, dues, list(used))


def _filings(table: Table, design: Design) -> Iterator[Any]:
    formula, manifest = design.formula, design.pack.manifest
    defaults = dict(formula.defaults)
    if manifest.rates_dated_by:
        defaults[manifest.rates_dated_by] = design.periods[0].start
    columns = []
    for name in formula.spec.inputs:
        cells = table.columns[name]
        if name in defaults:
            default = defaults[name]
            cells = [default if cell is None else cell for cell in cells]
        columns.append(cells)
    filing = namedtuple("Filing", list(formula.spec.inputs))  # type: ignore[misc]
    return map(partial(tuple.__new__, filing), zip(*columns, strict=True))


def _period_finder(design: Design) -> Callable[[date], int]:
    manifest = design.pack.manifest
    following = year_start(design.year + 1, manifest.year_starts)
    edges = [*(period.start for period in design.periods), following]

    @cache
    def period_of(day: date) -> int:
        position = bisect_right(edges, day)
        if not 0 < position < len(edges):
            cause = f"not in the year being billed, {design.year_label}"
            raise FieldError(str(manifest.rates_dated_by), cause)
        return position - 1

    return period_of


def _problems(table: Table, faults: dict[int, FieldError]) -> list[Problem]:
    absent = [
        fault
        for fault in faults.values()
        if fault.field not in table.headings and fault.field not in table.defaulted
    ]
    # One message serves better than the same one for nearly every row.
    if 2 * len(absent) > len(table) and (len(absent) == len(table) or not table.skip_invalid):
        name = absent[0].field
        like = [each for each in table.unread if name.rstrip("s")[:6] in each.lower()]
        said = f"{table.source}: no column for {name} ({absent[0].cause.removeprefix('blank; ')})."
        said += f" Perhaps: {listed(like, 6)}." if like else ""
        either = f"{name}=HEADING, or assume one with --default {name}=VALUE"
        remedy = Remedy("To name it", "--column", either)
        raise InputError(Note(said, "no_input", remedy, field=name))
    return [table.problem(index, fault.field, fault.cause) for index, fault in faults.items()]
