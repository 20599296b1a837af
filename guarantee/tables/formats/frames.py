"""Data frames and Parquet files, whose cells already have types."""

from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any

from guarantee.core.errors import InputError
from guarantee.tables.formats import limits
from guarantee.tables.grid import Grid, Row

_BATCH, _DELTA_BATCH = 20_000, 256


def read_frame(frame: Any) -> Grid:
    import pandas as pd

    name = "data frame"
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"Expected a path or a pandas DataFrame, not {type(frame).__name__}.")
    limits.check_limit(name, len(frame), limits.MAX_ROWS, "rows")
    if any(level is not None and level not in frame.columns for level in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    return Grid(name, chain([list(frame.columns)], _frame_rows(frame)))


def _frame_rows(frame: Any) -> Iterator[Row]:
    for start in range(0, len(frame), _BATCH):
        batch = frame.iloc[start : start + _BATCH]
        yield from zip(*(_series_cells(series) for _, series in batch.items()), strict=True)


def _series_cells(series: Any) -> list[object]:
    if str(series.dtype).lower().startswith(("float32", "float[")):
        # Widened directly, 0.003 would become 0.003000000026.
        cells = [float(str(each)) for each in series.to_numpy("float32", na_value=float("nan"))]
    else:
        cells = series.tolist()
    return [None if blank else cell for cell, blank in zip(cells, series.isna(), strict=True)]


def read_parquet(path: Path, name: str) -> Grid:
    return Grid(name, _parquet_rows(path, name))


def _parquet_rows(path: Path, name: str) -> Iterator[Row]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        with pq.ParquetFile(path) as file:
            meta = file.metadata
            limits.check_shape(name, meta.num_rows, meta.num_columns)
            size = sum(meta.row_group(i).total_byte_size for i in range(meta.num_row_groups))
            limits.check_limit(name, size, limits.MAX_UNPACKED_BYTES, "bytes once unpacked")
            _check_text_size(path, name, meta)
            yield file.schema_arrow.names
            for batch in file.iter_batches(_BATCH):
                columns = (
                    each.cast(pa.string()).cast(pa.float64()) if each.type == pa.float32() else each
                    for each in batch.columns
                )
                yield from zip(*(each.to_pylist() for each in columns), strict=True)
    except (pa.ArrowException, OSError, OverflowError, UnicodeError) as error:
        raise InputError(f"{name}: this Parquet file is damaged or cut short ({error}).") from None


def _check_text_size(path: Path, name: str, meta: Any) -> None:
    """The stated size counts a repeated text once, so measure the texts without copying them."""
    import pyarrow.parquet as pq

    size = 0
    for index in range(meta.num_columns):
        column = meta.schema.column(index)
        chunks = [meta.row_group(group).column(index) for group in range(meta.num_row_groups)]
        if column.physical_type == "FIXED_LEN_BYTE_ARRAY":
            size += column.length * sum(chunk.num_values for chunk in chunks)
        elif column.physical_type == "BYTE_ARRAY":
            # Arrow cannot read delta encodings as a dictionary, so those come a few at a time.
            is_delta = any("DELTA" in each for chunk in chunks for each in chunk.encodings)
            shared, rows = (None, _DELTA_BATCH) if is_delta else ([column.path], _BATCH)
            with pq.ParquetFile(path, metadata=meta, read_dictionary=shared) as file:
                for batch in file.iter_batches(rows, columns=[column.path]):
                    size += sum(map(_expanded_size, batch.columns))
                    if size > limits.MAX_UNPACKED_BYTES:
                        break
        unit = "bytes or more once unpacked"
        limits.check_limit(name, size, limits.MAX_UNPACKED_BYTES, unit)


def _expanded_size(cells: Any) -> int:
    import pyarrow as pa
    import pyarrow.compute as pc

    if pa.types.is_dictionary(cells.type):
        return pc.sum(pc.binary_length(cells.dictionary).take(cells.indices)).as_py() or 0
    if pa.types.is_struct(cells.type):
        return sum(map(_expanded_size, cells.flatten()))
    return _expanded_size(cells.values) if pa.types.is_nested(cells.type) else cells.nbytes
