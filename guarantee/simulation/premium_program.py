"""A design's premium as a small program: a loop that calls the rule's own formula.

The loop is written out because each rule has its own inputs. Numbers are passed in, not written in,
so that designs which differ only in their rates share one compiled program.
"""

import hashlib
import inspect
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from guarantee.core.errors import InputError
from guarantee.levy.assessment import Assessment
from guarantee.levy.design import Design
from guarantee.packs.code import PackCopy, copy_pack
from guarantee.risk.exposure import Exposure, Floats
from guarantee.simulation.book import Whole
from guarantee.simulation.credit_inputs import Steps, at_own_grades, credit_inputs
from guarantee.simulation.kernel.records import WIDTH, State
from guarantee.simulation.later_rates import after_the_end, rate_paths, unfollowed_law

_CONSTANT = int | float | str | tuple | np.ndarray | np.number
_MANY_PLANS = 1000  # enough to repay compiling a loop of their own
_MEMBERS = ("participants", "active_members", "deferred_members", "pensioners")

_LOOP = """\
from collections import namedtuple
from math import inf

Plan = namedtuple("Plan", {plan_names!r})
Rates = namedtuple("Rates", {rate_names!r})


def bill(s, state, credit, out, numbers):
    [{numbers}] = numbers
{state}
{derived}
    total = formula(Plan({plan}), Rates({rates})).{step} * {wages} * {share}
    out[s] += total if staying >= leaves_below else 0.0


def premiums(inputs, given, state, credit, out):
    each_bill(bill, state, credit, out, ({loads}))
"""


class Part(NamedTuple):
    """One step of the bills, of the plans that are marked or of all."""

    step: str
    plans: Sequence[bool] | None


@dataclass(frozen=True)
class PremiumProgram:
    """Self-contained, so that it can be sent to a worker that does not have the rule."""

    rule: str
    pack: PackCopy
    constants: str  # what its formula reads from outside itself, which is compiled in
    loop: str
    inputs: Floats  # a row for each plan, in the book's order
    given: Floats  # a row for each year
    opening: float  # the first year's premiums are the exact bills
    scale: float = 1.0  # on every bill, such as a rate of exchange into the plans' currency


def premium_program(
    assessment: Assessment,
    basis: str,
    exposure: Exposure,
    order: Whole,
    years: int,
    later: Sequence[Design] = (),
    *,
    in_real_terms: bool = False,
    responds: bool = False,
    part: Part | None = None,
) -> PremiumProgram:
    """`basis` is that of the rule's liabilities. `later` has each later year's rates, if known.

    `in_real_terms`, the rule bills in the first year's wages, which indexes all its fixed amounts.
    """
    design, assumptions = assessment.design, exposure.assumptions
    numbers = _Numbers(np.power(1 + assumptions.wages.growth, np.arange(years)))
    plan, derived = _plan_terms(assessment, basis, exposure, numbers, responds)
    wages = numbers.by_year(numbers.wages) if in_real_terms else "1.0"
    derived.append(f"assets, liabilities = assets / {wages}, liabilities / {wages}")
    rates = _rate_terms(assessment, later, numbers, assumptions.wages.growth)
    step, plans = part or Part("total", None)
    share = "1.0" if plans is None else numbers.by_plan(plans)
    bills = zip(assessment.steps[step], repeat(True) if plans is None else plans, strict=False)
    loop = _LOOP.format(
        plan_names=list(plan),
        rate_names=list(rates),
        numbers=", ".join(numbers.loads),
        loads="".join(f"{place}, " for place in numbers.loads.values()),
        rates=", ".join(rates.values()),
        plan=", ".join(plan.values()),
        wages=wages,
        step=step,
        share=share,
        derived="\n".join(f"    {line}" for line in derived),
        state="\n".join(
            f"    {name} = state[{row * WIDTH} + s]" for row, name in enumerate(State._fields)
        ),
    )
    inputs = np.column_stack(numbers.columns or [np.zeros(len(order))])[order]
    return PremiumProgram(
        design.pack.name,
        copy_pack(design.formula.path),
        constants_digest(design.formula.calculate),
        loop,
        np.ascontiguousarray(inputs),
        np.column_stack(numbers.given or [np.zeros(years)]),
        float(sum(bill for bill, is_in in bills if is_in)),
    )


class _Numbers:
    """Hands out a local variable for each number that the loop needs."""

    def __init__(self, wages: Floats) -> None:
        self.wages = wages  # by year, over the first year's
        self.given: list[Floats] = []
        self.columns: list[Floats] = []
        self.loads: dict[str, str] = {}  # where each comes from

    def for_all(self, value: Any) -> str:
        return self.by_year([value] * len(self.wages))

    def by_year(self, values: Any) -> str:
        if isinstance(values[0], tuple):
            if len(set(map(len, values))) > 1:
                raise InputError("One of the rule's tables changes its length in these years.")
            return f"({', '.join(map(self.by_year, zip(*values, strict=True)))},)"
        self.given.append(np.array(values, dtype=float))
        return self._load("given", len(self.given) - 1)

    def by_plan(self, values: Any) -> str:
        self.columns.append(np.array(values, dtype=float))
        return self._load("inputs", len(self.columns) - 1)

    def _load(self, array: str, position: int) -> str:
        self.loads[f"{array}_{position}"] = f"{array}[{position}]"
        return f"{array}_{position}"


def _plan_terms(
    assessment: Assessment, basis: str, exposure: Exposure, numbers: _Numbers, responds: bool
) -> tuple[dict[str, str], list[str]]:
    """An expression for each number that the formula is given, and the lines that those need."""
    moves, assumptions = assessment.design.formula.spec.simulation, exposure.assumptions
    state, derived = {"assets": exposure.assets, "liabilities": exposure.liabilities}, []
    if basis != "termination":
        state["liabilities"] = getattr(exposure, f"{basis}_liabilities")
        derived.append(f"liabilities *= {basis}_basis")
    moving = assumptions.credit.migrates or exposure.unrated
    by_credit = credit_inputs(assessment, assumptions.credit) if moving else {}
    # The probabilities at which the numbers were prepared.
    billed_at = exposure.unrated.with_grades(exposure.probability)[: len(exposure.table)]
    regraded = (
        at_own_grades(assessment, billed_at, assumptions.credit) if any(by_credit.values()) else {}
    )
    if by_credit:
        opening = numbers.by_plan(exposure.probability)
        derived.append(f"odds = {opening} * credit[s]")
        derived.append(f"probability = odds / (1.0 - {opening} + odds)")

    def in_proportion(values: Floats, opening: Floats, now: str, slope: float = 0) -> str:
        """Where there was nothing to be in proportion to, it moves at `slope`."""
        if np.array_equal(values, opening):
            return now
        ratio = np.divide(values, opening, out=np.full(len(values), slope * 1.0), where=opening > 0)
        fixed = np.where(opening > 0, 0.0, values)
        return f"{numbers.by_plan(fixed)} + {numbers.by_plan(ratio)} * {now}"

    heads = (1 + assumptions.plan.participant_growth) ** np.arange(len(numbers.wages))
    left = " * members" if assumptions.plan.transfer_rate or responds else ""
    terms, columns = {}, zip(*assessment.prepared, strict=True)
    for name, cells in zip(assessment.prepared[0]._fields, columns, strict=True):
        if not set(map(type, cells)) <= {Decimal, int, float, bool, type(None)}:
            continue  # text and dates are for `prepare`
        values = np.array(cells, dtype=float)
        if name in moves.after_first_year:
            # Written in, so that the compiler drops the branches that it rules out.
            terms[name] = repr(moves.later_value(name))
        elif len(cells) >= _MANY_PLANS and set(cells) == {False} and cells[0] is False:
            terms[name] = "0.0"  # likewise
        elif name in state:
            terms[name] = in_proportion(values, state[name], name, 1)
        elif name in moves.with_assets + moves.with_liabilities:
            base = "assets" if name in moves.with_assets else "liabilities"
            terms[name] = in_proportion(values, state[base], base)
        elif name in _MEMBERS + moves.with_participants:
            terms[name] = f"{numbers.by_plan(values)} * {numbers.by_year(heads)}{left}"
        elif name == "equity_share" and assumptions.plan.derisking:
            terms[name] = f"{numbers.by_plan(values - exposure.equity_share)} + equity_share"
        elif steps := by_credit.get(name):
            now = _stepped(steps, numbers)
            terms[name] = in_proportion(regraded.get(name, values), steps.at(billed_at), now, 1)
        elif name in by_credit:
            terms[name] = in_proportion(values, billed_at, "probability")
        else:
            terms[name] = numbers.by_plan(values)
    return terms, derived


def _stepped(steps: Steps, numbers: _Numbers) -> str:
    rises = (
        f"({numbers.for_all(rise)} if probability > {numbers.for_all(edge)} else 0.0)"
        for edge, rise in zip(steps.edges, steps.rises, strict=True)
    )
    return f"({' + '.join([numbers.for_all(steps.first), *rises])})"


def _rate_terms(
    assessment: Assessment, later: Sequence[Design], numbers: _Numbers, wage_growth: float
) -> dict[str, str]:
    design, years = assessment.design, len(numbers.wages)
    kinds = sorted(set(assessment.periods))
    opening = {number: design.period(number).values for number in kinds}
    names = [
        n
        for n in read_by(design.formula.calculate, design)
        if design.pack.parameters[n].kind != "date"
    ]
    _refuse_steps_before_the_formula(design)
    paths, terms = rate_paths(design, kinds, names, years, wage_growth), {}
    for name in names:
        parameter = design.pack.parameters[name]
        # A value that no opening bill needed may be missing. If a later year needs it, NaN shows.
        blank = ((np.nan,) * len(parameter.columns),) if parameter.columns else np.nan
        if later:
            by_year = [each.periods[0].values for each in (design, *later)]
            terms[name] = numbers.by_year([e[name].value if name in e else blank for e in by_year])
        elif name in paths[kinds[0]]:
            own = {k: tuple(blank if x is None else x for x in paths[k][name]) for k in kinds}
            terms[name] = _by_year_and_plan(own, assessment.periods, numbers)
        else:
            values = {k: each[name].value if name in each else blank for k, each in opening.items()}
            if parameter.columns or len(set(values.values())) == 1:
                terms[name] = numbers.for_all(values[kinds[0]])
            else:
                terms[name] = numbers.by_plan([values[kind] for kind in assessment.periods])
            if parameter.follows_wages(design.year) and not parameter.columns:
                terms[name] += f" * {numbers.by_year(numbers.wages)}"
    return terms


def _by_year_and_plan(paths: dict[int, Any], kinds: Sequence[int], numbers: _Numbers) -> str:
    first, *others = dict.fromkeys(paths.values())
    term = numbers.by_year(first)
    for path in others:
        takes_it = {kind: own == path for kind, own in paths.items()}
        flag = numbers.by_plan([takes_it[kind] for kind in kinds])
        term = f"({numbers.by_year(path)} if {flag} else {term})"
    return term


def _refuse_steps_before_the_formula(design: Design) -> None:
    """`prepare` runs once, so what it reads cannot move."""
    for name in read_by(design.formula.prepare, design) if design.reform else ():
        layers = design.reform.steps_for(name, -1) if design.reform else []
        entries = [each for layer in layers for each in layer.items()]
        if any(start > design.year or entry.kind == "indexed" for start, entry in entries):
            raise InputError(
                f"{name} cannot change from year to year in a simulation, since the "
                f"{design.pack.name} rule reads it once for each plan. Give it one value."
            )


def unfollowed_notes(assessment: Assessment, years: int, due_dates: bool = False) -> list[str]:
    design, formula = assessment.design, assessment.design.formula
    names = read_by(formula.prepare, design) + read_by(
        formula.due_dates if due_dates else None, design
    )
    if not (design.reform and design.reform.later_law):
        names += read_by(formula.calculate, design)
    return [*unfollowed_law(assessment, names, years), *after_the_end(design, years)]


def read_by(function: Callable[..., Any] | None, design: Design) -> list[str]:
    """Only `prepare` and `due_dates` ask whether a rate exists, by its name as a string."""
    found = mentions(function, texts=function is design.formula.calculate) if function else ()
    mentioned = {name for _, name in found}
    return [name for name in design.pack.parameters if name in mentioned]


def constants_digest(formula: Callable[..., Any]) -> str:
    """A digest of the values among its globals, such as a table that was read from a file."""
    found = ((name, function.__globals__.get(name)) for function, name in mentions(formula))
    with np.printoptions(threshold=sys.maxsize, floatmode="unique"):
        values = sorted(repr(each) for each in found if isinstance(each[1], _CONSTANT))
    return hashlib.sha256("".join(values).encode()).hexdigest()


def mentions(
    function: Any, seen: frozenset[Any] = frozenset(), texts: bool = True
) -> set[tuple[Any, str]]:
    """The attributes and globals that a function mentions, with those of its callees."""
    names: set[str] = set()
    waiting = [function.__code__]
    while waiting:
        code = waiting.pop()
        names.update(code.co_names)
        names.update(each for each in code.co_consts if texts and isinstance(each, str))
        waiting += filter(inspect.iscode, code.co_consts)
    found = {(function, name) for name in names}
    for callee in list(map(function.__globals__.get, names)):
        if inspect.isfunction(callee) and callee not in seen:
            found |= mentions(callee, seen | {function, callee}, texts)
    return found
