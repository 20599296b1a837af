"""Parameters that the user changes: a value, a whole table, or one row of a table."""

import tomllib
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

from guarantee.core.display import Display
from guarantee.core.errors import InputError, suggestion
from guarantee.core.notes import Note
from guarantee.packs.parameters import HasParameters, Parameter, Value
from guarantee.tables.reader import read_table


def parse_changes(
    pack: HasParameters, changes: Mapping[str, object], current: Mapping[str, Value]
) -> dict[str, Any]:
    parsed: dict[str, Any] = {}
    for key, raw in changes.items():
        name, _, row_key = key.partition(".")
        if name not in pack.parameters:
            hint = suggestion(name, pack.parameters)
            raise InputError(f"The {pack.name} rule has no parameter {name!r}. {hint}")
        parameter = pack.parameters[name]
        try:
            if row_key:
                rows = parsed.get(name) or (current[name].value if name in current else ())
                parsed[name] = _with_row(parameter, rows, row_key, raw)
            elif parameter.columns and isinstance(raw, str | Path):
                parsed[name] = parameter.parse(_rows_from(parameter, str(raw)))
            else:
                parsed[name] = parameter.parse(raw)
        except InputError as error:
            raise InputError(f"Cannot set {key} to {raw}: {str(error).rstrip('.')}.") from error
    return parsed


def check_order(pack: HasParameters, values: Mapping[str, Value]) -> None:
    for name, parameter in pack.parameters.items():
        own, floor = values.get(name), values.get(parameter.not_below)
        if own and floor and own.value < floor.value:
            high, low = (Display().in_text(parameter.kind, each.value) for each in (floor, own))
            said = f"{name} is {low}, and cannot be below {parameter.not_below}, which is {high}."
            raise InputError(Note(said, field=name))


def _with_row(parameter: Parameter, rows: Any, key: str, raw: object) -> Any:
    if not parameter.columns:
        raise InputError("the parameter is not a table")
    cells = str(raw).split(",") if len(parameter.columns) > 2 else [raw]
    (row,) = parameter.parse([[key, *cells]])
    return tuple(sorted([row, *(old for old in rows if old[0] != row[0])]))


def _rows_from(parameter: Parameter, text: str) -> Any:
    if text.lstrip().startswith("["):
        try:
            return tomllib.loads(f"rows = {text}", parse_float=Decimal)["rows"]
        except tomllib.TOMLDecodeError as error:
            raise InputError("write the rows as [[1, 0.5], [2, 0.25]]") from error
    if not Path(text).is_file():
        columns = ", ".join(parameter.columns)
        raise InputError(f"this is a table; give a file with the columns {columns}")
    table = read_table(text, parameter.column_fields()).checked()
    return list(zip(*(table.columns[name] for name in parameter.columns), strict=True))
