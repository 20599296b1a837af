"""Open a source as grids of raw cells. A file's content decides its format, not its ending."""

import os
from dataclasses import replace
from pathlib import Path

from guarantee.core.errors import InputError
from guarantee.core.notes import Note, Remedy
from guarantee.core.provenance import record_file, record_input
from guarantee.tables.formats import limits
from guarantee.tables.formats.delimited import read_delimited
from guarantee.tables.formats.frames import read_frame, read_parquet
from guarantee.tables.grid import Grid
from guarantee.tables.source import TableSource

_WORKBOOK, _PARQUET, _TEXT = "a workbook", "a Parquet file", "a text file"
_SIGNATURES = {b"PK\x03\x04": _WORKBOOK, b"\xd0\xcf\x11\xe0": _WORKBOOK, b"PAR1": _PARQUET}
_ENDINGS = {
    **dict.fromkeys((".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"), _WORKBOOK),
    **dict.fromkeys((".csv", ".tsv", ".txt"), _TEXT),
    ".parquet": _PARQUET,
}
_RECORDED = ("defaults", "skip_invalid", "sheet", "encoding", "decimal", "date_order", "unit")
_FOREIGN = {
    b"%PDF": "a PDF document",
    b"\x1f\x8b": "a gzip archive",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"SQLite format": "a database",
}


def open_grids(source: TableSource) -> list[Grid]:
    """One grid, or one for each sheet that might hold the table."""
    options = {name: each for name in _RECORDED if (each := getattr(source, name))}
    if isinstance(source.data, Grid):
        if (grid := source.data).log_head:
            options.pop("decimal", None)  # the registry's own
            record_input(grid.name, name=Path(grid.name).name, log_head=grid.log_head, **options)
        return [grid]
    if not isinstance(source.data, str | os.PathLike):
        grid = read_frame(source.data)
        record_input(grid.name, rows=len(source.data), **options)
        return [grid]
    path = Path(source.data).expanduser()
    name = source.name or str(path)
    data = _read_bytes(path, name)
    record_file(path, data, **options)
    for signature, what in _FOREIGN.items():
        if data.startswith(signature):
            raise InputError(f"{name}: this is {what}, not a CSV, Excel, ODS or Parquet file.")
    kind = _SIGNATURES.get(data[:4], _TEXT)
    if kind == _WORKBOOK:
        from guarantee.tables.formats.workbook import read_workbook

        grids = read_workbook(name, data, source.sheet)
    elif source.sheet is not None:
        said = f"{name}: this is {kind}, which has no sheets."
        remedy = Remedy("To read it", "--sheet", verb="leave out")
        raise InputError(Note(said, "sheet", remedy, field="sheet"))
    elif kind == _PARQUET:
        grids = [read_parquet(path, name)]
    else:
        grids = [read_delimited(name, data, source.encoding)]
    if _ENDINGS.get(path.suffix.lower(), kind) == kind:
        return grids
    note = Note(f"{name}: despite its ending this is {kind}, and was read as one.")
    return [replace(grid, warnings=(note, *grid.warnings)) for grid in grids]


def _read_bytes(path: Path, name: str) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{name}: this is a folder. Name a file.")
        size, pieces = path.stat().st_size, []
        limits.check_limit(name, size, limits.MAX_FILE_BYTES, "bytes")
        with path.open("rb") as file:
            # A file comes in one piece, but a pipe does not know its size.
            while piece := file.read(max(size, 1 << 22)):
                pieces.append(piece)
                limits.check_limit(name, sum(map(len, pieces)), limits.MAX_FILE_BYTES, "bytes")
    except FileNotFoundError:
        raise InputError(f"{name}: no such file.") from None
    except OSError as error:
        raise InputError(f"{name}: cannot be read: {error.strerror}.") from None
    if not pieces:
        raise InputError(f"{name}: the file is empty.")
    return b"".join(pieces)
