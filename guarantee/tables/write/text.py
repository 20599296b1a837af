"""Results as CSV and JSON text. Nothing heavy is imported here: every command passes through."""

import json
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from guarantee.core.batches import batches
from guarantee.core.sheet import Sheet

# A spreadsheet runs text that starts with one of these as a formula.
_FORMULA_STARTS = "=+-@\t\r"


def csv_text(sheet: Sheet, delimiter: str = ",") -> str:
    """The headings and one line for each row, each ending in a line feed."""
    headings = _quoted(_guarded(sheet.columns), delimiter)
    lines = [delimiter.join(headings)]
    for parts in zip(*map(batches, sheet.columns.values()), strict=True):
        columns = [
            _quoted(_column_text(cells, sheet.kinds.get(name) == "money"), delimiter)
            for name, cells in zip(sheet.columns, parts, strict=True)
        ]
        if len(columns) == 1:  # readers skip an empty line
            columns = [[text or '""' for text in columns[0]]]
        lines.append("\n".join(map(delimiter.join, zip(*columns, strict=True))))
    return "\n".join([*lines, ""])


def json_text(document: object) -> str:
    """Indented JSON that ends in a line feed. Decimals are strings, so that no cent is lost."""
    return json.dumps(_jsonable(document), ensure_ascii=False, allow_nan=False, indent=2) + "\n"


def native(cell: Any) -> Any:
    """A NumPy scalar or array as Python's own types, and NaN as None."""
    if hasattr(cell, "tolist"):
        cell = cell.tolist()
    return None if isinstance(cell, float | Decimal | date) and cell != cell else cell


def cell_text(cell: Any, money: bool = False) -> str:
    """A native cell in plain notation."""
    if cell is None:
        return ""
    if isinstance(cell, Decimal):
        return format(cell, "f")
    if isinstance(cell, bool):
        return "true" if cell else "false"
    if isinstance(cell, float):
        text = format(cell, "z.2f") if money else repr(cell)
        return format(Decimal(text), "f") if "e" in text else text
    return cell.isoformat() if isinstance(cell, date) else str(cell)


def _column_text(cells: Sequence[Any], money: bool) -> list[str]:
    # Most columns hold one type, and converting those whole is several times faster.
    types = set(map(type, cells)) - {type(None)}
    if types <= {str}:
        return _guarded([cell or "" for cell in cells])
    if types == {date}:
        days = {day: cell_text(day) for day in set(cells)}
        return [days[cell] for cell in cells]
    if types <= {Decimal, int}:
        texts = ["" if cell is None else str(cell) for cell in cells]
        joined = "".join(texts)
        if "NaN" not in joined:
            if "E" in joined:
                return [format(Decimal(text), "f") if "E" in text else text for text in texts]
            return texts
    return [
        _guarded([cell])[0] if isinstance(cell, str) else cell_text(native(cell), money)
        for cell in cells
    ]


def _guarded(texts: Iterable[str]) -> list[str]:
    return ["'" + text if text and text[0] in _FORMULA_STARTS else text for text in texts]


def _quoted(texts: list[str], delimiter: str) -> list[str]:
    def special(text: str) -> bool:
        return delimiter in text or '"' in text or "\n" in text or "\r" in text

    if not special("".join(texts)):
        return texts
    return ['"' + text.replace('"', '""') + '"' if special(text) else text for text in texts]


def _jsonable(value: Any) -> Any:
    value = native(value)
    if isinstance(value, Decimal | date):
        return cell_text(value)
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Sheet):
        return _jsonable(value.records())
    if isinstance(value, Mapping):
        return {cell_text(native(key)): _jsonable(each) for key, each in value.items()}
    if isinstance(value, Sequence):
        return [_jsonable(each) for each in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value
