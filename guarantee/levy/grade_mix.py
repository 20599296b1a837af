"""Plans whose sponsor has no rating, and may have any grade of a mix. Only a model bills them.

The *cases* of a table are its rows, and then its unrated rows again at each grade in turn.
"""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

from guarantee.core.table import Table

MIX = "grade_mix"  # a column: None for a rated plan, and the one tuple of grades for the others


class Grade(NamedTuple):
    rating: str
    share: Decimal  # the shares add up to 1
    insolvency_probability: Decimal


def unrated_rows(table: Table) -> tuple[list[int], Sequence[Grade]]:
    at = [index for index, mix in enumerate(table.columns.get(MIX, ())) if mix]
    return at, table.columns[MIX][at[0]] if at else ()


def likeliest(grades: Sequence[Grade]) -> Grade:
    return max(grades, key=lambda grade: grade.share)


def cases_of(table: Table) -> Table:
    """A rating or a probability that is blank stays so, since the rule was not meant to see it."""
    at, grades = unrated_rows(table)

    def repeated(cells: list[Any]) -> list[Any]:
        return cells + [cells[index] for index in at] * len(grades)

    columns = {name: repeated(cells) for name, cells in table.columns.items() if name != MIX}
    for name in ("rating", "insolvency_probability"):
        cells = table.columns[name]
        again = (None if cells[i] is None else getattr(each, name) for each in grades for i in at)
        columns[name] = [*cells, *again]
    return replace(table, rows=repeated(table.rows), columns=columns)


def averaged(amounts: Sequence[Decimal], table: Table, unit: Decimal) -> list[Decimal]:
    """From an amount for each case to one for each plan."""
    at, grades = unrated_rows(table)
    means = list(amounts[: len(table)])
    for place, index in enumerate(at):
        by_grade = zip(grades, amounts[len(table) + place :: len(at)], strict=True)
        means[index] = sum((each.share * x for each, x in by_grade), Decimal(0)).quantize(unit)
    return means
