"""A sponsor's insolvency probability, from whatever its filing gives."""

from bisect import bisect_left
from collections.abc import Sequence
from decimal import Decimal

from guarantee.core.errors import FieldError
from guarantee.formula.arithmetic import Filing, Number, Rates
from guarantee.plans.grades import GRADES, in_default, is_unrated, letter_grade

Rows = Sequence[Sequence[Number]]


def rating_probability(rating: str, table: Rows, field: str = "rating") -> Number:
    """The table's rows are a grade, from 1 for AAA to 7 for CCC, and its probability."""
    if in_default(rating):
        return Decimal(1)
    grade = letter_grade(rating)
    for number, probability in table:
        if grade is not None and number == GRADES.index(grade) + 1:
            return probability
    raise FieldError(field, "not a rating from AAA to D; give the probability instead")


def interpolate(table: Rows, key: Number) -> Number:
    """A straight line between the rows on either side, and level beyond the first and last."""
    position = bisect_left([row[0] for row in table], key)
    if position in (0, len(table)):
        return table[min(position, len(table) - 1)][1]
    (below, at_below), (above, at_above) = table[position - 1], table[position]
    return at_below + (at_above - at_below) * (key - below) / (above - below)


def sponsor_probability(filing: Filing, rates: Rates) -> Number:
    """The filed probability, else the failure score's by `score_table`, else `rating_table`'s."""
    if filing.insolvency_probability is not None:
        return filing.insolvency_probability
    if filing.failure_score is not None:
        return interpolate(rates.score_table, filing.failure_score)
    if not is_unrated(filing.rating):
        return rating_probability(filing.rating, rates.rating_table)
    raise FieldError("insolvency_probability", "blank, and there is no rating or failure_score")
