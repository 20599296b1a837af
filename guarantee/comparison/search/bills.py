"""Every plan's first bill at any values of the parameters: exactly, or by the compiled formula."""

import ctypes
from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import numpy as np

from guarantee.comparison.search.ranges import exactly
from guarantee.core.errors import InputError
from guarantee.core.table import Table
from guarantee.levy.assessment import Assessment, assess
from guarantee.levy.design import Design
from guarantee.packs.code import copy_pack
from guarantee.packs.parameters import Value
from guarantee.packs.traced_rates import CHANGED
from guarantee.plans.grades import letter_grade
from guarantee.risk.exposure import Floats, levies_by_grade
from guarantee.simulation.premium_program import PremiumProgram, constants_digest, mentions

Values = Mapping[str, Any]  # floats, or for a table its rows of floats

_KEPT = 6
_PROBABILITY = "insolvency_probability"
_CALL = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 5)
# It has the signature of a simulation's program, so that it is compiled and kept in the same way.
_LOOP = """\
from collections import namedtuple

Plan = namedtuple("Plan", {plan_names!r})
Rates = namedtuple("Rates", {rate_names!r})


def bill(at, count, inputs, rates, out):
    out[at] = formula(Plan({plan}), rates).total


def premiums(inputs, given, size, unused, out):
    rates = Rates({rates})
    count = int(size[0])
    for at in range(count):
        bill(at, count, inputs, rates, out)
"""


@dataclass(frozen=True)
class _Prepared:
    """What `prepare` gave. It holds for as long as the values that it read stay the same."""

    read: Values
    periods: list[tuple[dict[str, Any], Any, Floats]]  # rates, rows, and inputs by name and row
    function: Any


class _Watched:
    """Rates that note what is read from them."""

    def __init__(self, rates: Any, read: set[str]) -> None:
        self._rates, self._read = rates, read

    def __getattr__(self, name: str) -> Any:
        self._read.add(name)
        setattr(self, name, getattr(self._rates, name))
        return getattr(self, name)

    def __contains__(self, name: str) -> bool:
        return name in self._rates


class Bills:
    def __init__(self, start: Assessment) -> None:
        self.start = start
        self.slow: set[str] = set()  # the changing parameters that `prepare` reads
        self.warning = ""
        self._table = replace(start.table, rejected=[])
        self._prepared: list[_Prepared] = []

    def exact(self, values: Values) -> Assessment:
        return self._assessed(self._design(values))

    def in_floats(self, values: Values) -> Floats:
        """By case. The compiled formula cannot see what `prepare` reads, so that may run again."""
        fits = (p for p in self._prepared if all(values.get(n) == x for n, x in p.read.items()))
        prepared = next(fits, None) or self._prepare(values)
        bills = np.empty(len((self.start.by_grade or self.start).table))
        for rates, rows, inputs in prepared.periods:
            given = np.array(_flat([values.get(name, x) for name, x in rates.items()]) or [0.0])
            size, out = np.array([float(inputs.shape[1])]), np.empty(inputs.shape[1])
            prepared.function(*(each.ctypes.data for each in (inputs, given, size, size, out)))
            bills[rows] = out
        if np.isfinite(bills.sum()):
            return bills
        return levies_by_grade(self.exact(values))  # or it says what is wrong

    def _design(self, values: Values) -> Design:
        def decimals(value: Any) -> Any:
            return tuple(map(decimals, value)) if isinstance(value, tuple) else exactly(value)

        design = self.start.design
        found = {
            name: Value(decimals(x), CHANGED, "Found by a search") for name, x in values.items()
        }
        return design.with_values(found)

    def _assessed(self, design: Design) -> Assessment:
        found = assess(self._table, design)
        if found.table.rejected:
            raise InputError(
                f"Within these ranges the rule refuses {found.table.rejected[0]}. "
                "Narrow the ranges, or complete the plans."
            )
        return found

    def _prepare(self, values: Values) -> _Prepared:
        design, read = self._design(values), set[str]()
        watched: dict[int, _Watched] = {}

        def prepare(filing: Any, rates: Any) -> Any:
            if id(rates) not in watched:
                watched[id(rates)] = _Watched(rates, read)
            return design.formula.prepare(filing, watched[id(rates)])  # type: ignore[misc]

        formula = replace(
            design.formula, prepare=design.formula.prepare and prepare, due_dates=None
        )
        found = self._assessed(replace(design, formula=formula))
        found = found.by_grade or found
        self.slow |= read & values.keys()
        columns = {
            name: np.array(cells, dtype=float)
            for name, cells in zip(
                found.prepared[0]._fields, zip(*found.prepared, strict=True), strict=True
            )
            if set(map(type, cells)) <= {Decimal, int, float, bool, type(None)}
        }
        inputs = np.array(list(columns.values())).reshape(len(columns), len(found.table))
        periods: list[tuple[dict[str, Any], Any, Floats]] = []
        for period in (used := sorted(set(found.periods))):
            rows = np.equal(found.periods, period) if len(used) > 1 else slice(None)
            periods.append((_rates(design, period), rows, np.ascontiguousarray(inputs[:, rows])))
        if len({len(_flat(list(rates.values()))) for rates, _, _ in periods}) > 1:
            raise InputError("One of the rule's tables changes its length in this year.")
        function = self._compiled(design, list(columns), periods[0][0])
        prepared = _Prepared({name: values.get(name) for name in read}, periods, function)
        self._prepared = [prepared, *self._prepared[: _KEPT - 1]]
        return prepared

    def _compiled(self, design: Design, columns: list[str], rates: dict[str, Any]) -> Any:
        from guarantee.simulation import compiled_premiums

        places = iter(range(10**9))

        def term(value: Any) -> str:
            if isinstance(value, tuple):
                return f"({', '.join(map(term, value))},)"
            return f"given[{next(places)}]"

        loop = _LOOP.format(
            plan_names=columns,
            rate_names=list(rates),
            rates=", ".join(map(term, rates.values())),
            plan=", ".join(f"inputs[{at} * count + at]" for at in range(len(columns))),
        )
        formula, none = design.formula, np.zeros((1, 1))
        pack, constants = copy_pack(formula.path), constants_digest(formula.calculate)
        program = PremiumProgram(design.pack.name, pack, constants, loop, none, none, 0.0)
        loaded = compiled_premiums.load(program)
        self.warning = loaded.warning
        return _CALL(loaded.address)


def as_levy_bills(modelled: Assessment, filed: Table) -> tuple[Assessment, int]:
    """The models give a rule their own probability for a rating, but `levy` uses the rule's table.

    Also returns how many plans keep the model's, because the rule finds none in their filings.
    """
    table, design = modelled.table, modelled.design
    inputs, index = design.formula.spec.inputs, {row: at for at, row in enumerate(filed.rows)}
    if _PROBABILITY not in inputs:
        return modelled, 0
    given = table.columns[_PROBABILITY]
    own, ratings = (
        [filed.columns[n][index[r]] for r in table.rows] for n in (_PROBABILITY, "rating")
    )
    if own == given:
        return modelled, 0

    def with_column(cells: list[Any]) -> Assessment:
        return assess(replace(table, columns=table.columns | {_PROBABILITY: cells}), design)

    rated = ["rating" in inputs and bool(letter_grade(each or "")) for each in ratings]
    cells = [mine if has else model for mine, model, has in zip(own, given, rated, strict=True)]
    try:
        found = with_column(cells)
    except InputError:  # the rule has no table of ratings for this year
        found, cells = modelled, given
    if len(found.table) < len(table):
        billed = set(found.table.rows)
        cells = [x if r in billed else y for x, y, r in zip(cells, given, table.rows, strict=True)]
        found = with_column(cells)
    return found, sum(x != y for x, y in zip(cells, own, strict=True))


def _rates(design: Design, period: int) -> dict[str, Any]:
    """Those that the formula mentions. One with no value is NaN, which shows if it is needed."""
    mentioned = {name for _, name in mentions(design.formula.calculate)}
    values, rates = design.periods[period].values, {}
    for name, parameter in design.pack.parameters.items():
        if name in mentioned and parameter.kind != "date":
            blank = ((np.nan,) * len(parameter.columns),) if parameter.columns else np.nan
            rates[name] = as_floats(values[name].value if name in values else blank)
    return rates


def as_floats(value: Any) -> Any:
    return tuple(map(as_floats, value)) if isinstance(value, tuple) else float(value)


def _flat(value: Any) -> list[float]:
    return (
        [x for each in value for x in _flat(each)] if isinstance(value, tuple | list) else [value]
    )
