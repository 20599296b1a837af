"""How large a table may be. Each limit is checked before the memory is spent."""

from guarantee.core.errors import InputError

MAX_FILE_BYTES = 1024**3
MAX_UNPACKED_BYTES = 2 * 1024**3
MAX_ROWS = 5_000_000
MAX_COLUMNS = 16_384
MAX_CELLS = 100_000_000  # of a workbook or a Parquet file, which is held in memory whole
MAX_PACKING_RATIO = 200  # real workbooks unpack to between 5 and 50 times their size
HEADING_ROWS = 100  # how far down the headings are looked for


def check_limit(name: str, size: int, limit: int, unit: str) -> None:
    if size > limit:
        raise InputError(
            f"{name}: too large: it has {size:,} {unit} and the limit is {limit:,}. "
            "Split it, or delete the rows and columns that are not needed."
        )


def check_shape(name: str, rows: int, columns: int) -> None:
    check_limit(name, rows, MAX_ROWS, "rows")
    check_limit(name, columns, MAX_COLUMNS, "columns")
    check_limit(name, rows * columns, MAX_CELLS, "cells")
