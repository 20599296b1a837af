"""A sheet as a Parquet file, with exact amounts in decimal columns."""

from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from guarantee.core.sheet import Sheet
from guarantee.tables.write.text import cell_text, native

_DIGITS = 38  # the widest decimal that Spark, DuckDB and Polars read


def write_parquet(path: Path, sheet: Sheet) -> None:
    table = pa.table({name: _array(cells) for name, cells in sheet.columns.items()})
    with path.open("wb") as file:
        pq.write_table(table, file)


def _array(column: Sequence[Any]) -> Any:
    cells = [native(cell) for cell in column]
    types = set(map(type, cells)) - {type(None)}
    if types in ({Decimal}, {Decimal, int}):
        return _decimals([None if cell is None else Decimal(cell) for cell in cells])
    if len(types) == 1 or types == {int, float}:
        return pa.array(cells)
    return _texts(cells)  # a Parquet column has one type, and text loses nothing


def _decimals(cells: Sequence[Decimal | None]) -> Any:
    numbers = [cell for cell in cells if cell is not None]
    if not all(number.is_finite() for number in numbers):
        return _texts(cells)
    places = max(0, -min(int(number.as_tuple().exponent) for number in numbers))
    digits = places + max(0, max(number.adjusted() for number in numbers) + 1)
    if digits <= _DIGITS:
        return pa.array(cells, pa.decimal128(_DIGITS, places))
    if digits <= 2 * _DIGITS:  # unrounded quotients of very different sizes
        return pa.array(cells, pa.decimal256(2 * _DIGITS, places))
    return _texts(cells)


def _texts(cells: Sequence[Any]) -> Any:
    return pa.array([None if cell is None else cell_text(cell) for cell in cells], pa.string())
