"""A user's own economic scenarios."""

from collections import defaultdict
from decimal import Decimal

import numpy as np

from guarantee.core.errors import InputError
from guarantee.core.fields import Field
from guarantee.core.notes import warning
from guarantee.core.table import Table
from guarantee.risk.history import CORPORATE_RATE, EQUITY_RETURN, LONG_RATE, YEAR, opening_on
from guarantee.risk.sections import Assumptions
from guarantee.simulation.economy import Imposed
from guarantee.tables.reader import read_table
from guarantee.tables.source import Source

_FIELDS = (
    Field("scenario", "text", "Scenario", synonyms=("path", "trial", "시나리오")),
    YEAR,
    EQUITY_RETURN,
    LONG_RATE,
    CORPORATE_RATE,
    Field("credit_cycle", "number", "Credit cycle", minimum=Decimal(-10), maximum=Decimal(10)),
)
_JUMP = 0.01


def read_economy(
    source: Source, years: int, assumptions: Assumptions
) -> tuple[Imposed, Assumptions, list[str]]:
    """The paths, the assumptions with any opening rates that the file gives, and notes."""
    table = read_table(source, _FIELDS).checked()
    columns, first = table.columns, int(min(table.columns["year"]))
    rows: dict[str, dict[int, int]] = defaultdict(dict)
    for index, (name, year) in enumerate(zip(columns["scenario"], columns["year"], strict=True)):
        if rows[name or ""].setdefault(int(year), index) != index:
            raise InputError(
                f"{table.source}: {table.problem(index, 'year', 'given twice in one scenario')}."
            )
    earliest = [found[first] for found in rows.values() if first in found]
    opens = all(columns["equity_return"][index] is None for index in earliest)
    if opens:
        assumptions = _opened(table, earliest, assumptions)
        rows = {name: found for name, found in rows.items() if set(found) != {first}} or rows
    wanted = range(first + opens, first + opens + years)
    for name, found in rows.items():
        if missing := [year for year in wanted if year not in found]:
            raise InputError(
                f"{table.source}: scenario {name or 1} has no year {missing[0]}. Each needs "
                f"{years} years from {wanted[0]}, or else ask for fewer with --years."
            )
    at = np.array([[rows[name][year] for name in sorted(rows)] for year in wanted])
    paths = {}
    for name in ("equity_return", "long_rate", "corporate_rate", "credit_cycle"):
        values = np.array(columns[name], dtype=float)[at]
        if not np.isnan(values).any():
            paths[name] = values
        elif name == "equity_return":
            raise InputError(f"{table.source}: give {name} in every row but an opening one.")
        elif not np.isnan(values).all():
            raise InputError(f"{table.source}: give {name} in every row, or in none.")
    notes = [
        f"The markets follow the file's paths ({at.shape[1]:,}), each in turn; the standard errors "
        "do not cover the choice of paths."
    ]
    opening, closing = assumptions.rates.initial, paths["long_rate"][0].mean()
    if not opens and abs(closing - opening) > _JUMP:
        notes.append(
            warning(
                f"The long rate jumps from the assumed {opening:.2%} to the file's {closing:.2%} "
                f"in the first year. If that is not meant, add a row for year {first - 1} with the "
                "opening long_rate and no equity_return."
            )
        )
    return Imposed(paths), assumptions, notes


def _opened(table: Table, indices: list[int], assumptions: Assumptions) -> Assumptions:
    given = {
        (table.columns["long_rate"][at], table.columns["corporate_rate"][at]) for at in indices
    }
    if len(given) > 1:
        raise InputError(f"{table.source}: every scenario must open on the same rates.")
    return opening_on(assumptions, *given.pop(), table.source)
