"""A column of bare digits takes a faster path, which must hold to the same bounds."""

from decimal import Decimal

import pytest

from guarantee.core.fields import Field
from guarantee.tables.cells.values import Notation, parse_column


@pytest.mark.parametrize("filler", [0, 1200])  # the latter puts the bad cell in a later batch
@pytest.mark.parametrize(
    ("field", "inside", "outside"),
    [
        (Field("x", "number", "X", maximum=Decimal(100)), "100", "100.01"),
        (Field("x", "count", "X", maximum=Decimal(2200)), "2200", "2201"),
        (Field("x", "share", "X"), "1", "1.5"),
        (Field("x", "number", "X", minimum=Decimal(1)), "1", "0.99"),
    ],
)
def test_plain_numbers_are_held_to_their_fields_bounds(field, inside, outside, filler):
    cells = [*["1"] * filler, inside, outside, "1"]
    values, faults = parse_column(field, cells, Notation(decimal="."))
    assert values[filler:] == [Decimal(inside), None, 1]
    assert list(faults) == [filler + 1]
