"""Write results to a file, in the format that its ending names."""

import os
from collections.abc import Sequence
from pathlib import Path

from guarantee.core.errors import InputError
from guarantee.core.files import replacing
from guarantee.core.sheet import Sheet
from guarantee.tables.write.text import csv_text, json_text

__all__ = ["ENDINGS", "check_ending", "csv_bytes", "csv_text", "json_text", "write_sheets"]

ENDINGS = (".csv", ".tsv", ".json", ".xlsx", ".parquet")


def check_ending(path: str | os.PathLike[str]) -> str:
    """The file's ending in lower case. Call it first, to refuse before the work is done."""
    ending = Path(path).suffix.lower()
    if ending not in ENDINGS:
        raise InputError(
            f"Cannot write {os.fspath(path)}: the name must end in "
            f"{', '.join(ENDINGS[:-1])} or {ENDINGS[-1]}."
        )
    return ending


def write_sheets(
    path: str | os.PathLike[str], sheets: Sequence[Sheet], document: object | None = None
) -> None:
    """Excel holds every sheet, JSON the document if there is one, and the rest the first sheet."""
    ending = check_ending(path)
    with replacing(path) as draft:
        if ending == ".xlsx":
            from guarantee.tables.write.excel import write_excel

            write_excel(draft, sheets)
        elif ending == ".parquet":
            from guarantee.tables.write.parquet import write_parquet

            write_parquet(draft, sheets[0])
        elif ending == ".json":
            draft.write_bytes(json_text(sheets[0] if document is None else document).encode())
        else:
            draft.write_bytes(csv_bytes(sheets[0], "\t" if ending == ".tsv" else ","))


def csv_bytes(sheet: Sheet, delimiter: str = ",") -> bytes:
    text = csv_text(sheet, delimiter=delimiter)
    # Excel garbles UTF-8 that has no byte order mark; scripts are happier without one.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")
