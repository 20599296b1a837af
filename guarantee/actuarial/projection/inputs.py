"""The inputs: the paper's, with a user's laid over them, and where each one comes from."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

from guarantee.actuarial.projection.model import READINGS, System
from guarantee.actuarial.projection.tables import BY_AGE, TABLES, Rows, at_ages, read_rows
from guarantee.core.display import Display
from guarantee.core.errors import InputError, suggestion
from guarantee.core.fields import Field, Kind
from guarantee.core.files import replacing
from guarantee.core.sheet import Sheet
from guarantee.core.shipped import shipped
from guarantee.core.toml_files import read_toml
from guarantee.levy.notes import table_notes
from guarantee.tables.cells.values import parse_value
from guarantee.tables.source import TableSource

STAND_IN = "stand-in"


def _scalar(name: str, kind: Kind, least: str = "0", most: str | None = None) -> Field:
    return Field(name, kind, name, minimum=Decimal(least), maximum=Decimal(most) if most else None)


_SCALARS = {
    each.name: each
    for each in (
        Field("currency", "text", "currency"),
        _scalar("first_year", "count", "1900", "2200"),
        _scalar("last_year", "count", "1900", "2200"),
        _scalar("entry_age", "count", "10", "99"),
        _scalar("retirement_age", "count", "11", "100"),
        _scalar("first_members", "count", "1"),
        _scalar("take_up", "share"),
        _scalar("wage_growth", "rate", "-0.1", "0.3"),
        _scalar("interest", "rate", "-0.1", "0.3"),
        _scalar("benefit_days", "number", "1", "3650"),
        _scalar("pension_service", "count", "0", "100"),
        Field("entrant_wages", "choice", "entrant_wages", choices=dict.fromkeys(READINGS, ())),
        _scalar("mortality_fall", "share", "0", "0.2"),
        _scalar("funding_ratio", "rate", "0", "5"),
    )
}
_KEYS = (*_SCALARS, *TABLES)


@dataclass(frozen=True)
class Inputs:
    system: System
    currency: str
    funding_ratio: float
    sheet: Sheet  # each input's value, status and source
    notes: list[str]


def load_inputs(file: str | os.PathLike[str] | None, assume: Mapping[str, object]) -> Inputs:
    folder = shipped("data") / "projection"
    paper = read_inputs_file(folder / "inputs.toml")
    given = read_inputs_file(Path(file)) if file is not None else {}
    given |= _parsed(assume, "--assume", Path())
    values = paper | given
    rows: dict[str, Rows] = {}
    names, notes = {}, []
    for name in TABLES:
        try:
            rows[name], table = read_rows(name, values[name])
        except InputError as error:
            if name in assume or not error.note.remedy:
                raise
            raise InputError(
                f"{error}\nSuch options apply to a table given as --assume {name}=FILE."
            ) from error
        names[name] = table.source
        notes += [*map(str, table.rejected), *table_notes(table)]
    # By content, so that a copy keeps its label until it is edited.
    changed = {
        name
        for name in given
        if (
            rows[name] != read_rows(name, paper[name])[0]
            if name in rows
            else given[name] != paper[name]
        )
    }
    sheet = _described(values, names, changed, read_toml(folder / "sources.toml"))
    system = _system(values, rows, names)
    return Inputs(system, _currency(values, changed), float(values["funding_ratio"]), sheet, notes)


def copy_projection_inputs(folder: str | os.PathLike[str]) -> Path:
    """Copy the paper's inputs out for editing, and return the path of their TOML file."""
    originals = sorted((shipped("data") / "projection").iterdir())
    if taken := [each.name for each in originals if (Path(folder) / each.name).exists()]:
        raise InputError(f"{os.fspath(folder)} already has {taken[0]}. Choose another folder.")
    for each in originals:
        with replacing(Path(folder) / each.name) as draft:
            draft.write_bytes(each.read_bytes())
    return Path(folder) / "inputs.toml"


def read_inputs_file(path: Path) -> dict[str, Any]:
    path = path / "inputs.toml" if path.is_dir() else path
    return _parsed(read_toml(path), str(path), path.parent)


def _parsed(given: Mapping[str, object], where: str, folder: Path) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for name, value in given.items():
        if name in _SCALARS:
            try:
                values[name] = parse_value(_SCALARS[name], value)
            except InputError as error:
                raise InputError(f"{where}: {name}: {error}") from None
        elif name not in TABLES:
            raise InputError(f"{where}: {name} is not an input. {suggestion(name, _KEYS)}")
        elif isinstance(value, str | os.PathLike):
            values[name] = folder / value
        elif isinstance(value, TableSource) or hasattr(value, "columns"):
            values[name] = value
        else:
            raise InputError(f"{where}: {name} is a table. Give the name of its file.")
    return values


def _currency(values: Mapping[str, Any], changed: set[str]) -> str:
    from babel.numbers import is_currency

    code: str = values["currency"].upper()
    if not is_currency(code):
        raise InputError(f"currency: {code!r} is not a currency code such as KRW.")
    if code != "KRW" and "wages" not in changed:
        raise InputError(f"The paper's wages are in won. Give a table of wages in {code} too.")
    return code


def _system(
    values: Mapping[str, Any], rows: Mapping[str, Rows], names: Mapping[str, str]
) -> System:
    years = range(int(values["first_year"]), int(values["last_year"]) + 1)
    ages = range(int(values["entry_age"]), int(values["retirement_age"]))
    if len(years) < 2:
        raise InputError(f"last_year must be after first_year, {years.start}.")
    if not ages:
        raise InputError(f"retirement_age must be above entry_age, {ages.start}.")
    by_age = {name: np.array(at_ages(rows[name], ages, names[name])).T for name in BY_AGE}
    for name in ("workforce", "wages"):
        if not by_age[name].any():
            raise InputError(f"{names[name]}: every figure for ages {ages[0]} to {ages[-1]} is 0.")
    known = sorted(rows["workers"])
    if years[0] < known[0] or years[-1] > known[-1]:
        raise InputError(
            f"{names['workers']} covers {known[0]} to {known[-1]}, not {years[0]} to {years[-1]}. "
            "Add rows to it, or change first_year or last_year."
        )
    workers = np.interp(years, known, [rows["workers"][year][0] for year in known])
    if values["first_members"] > workers[0]:
        raise InputError(
            f"first_members is {values['first_members']:,}, but {names['workers']} has only "
            f"{workers[0]:,.0f} workers in {years[0]}."
        )
    shape = by_age.pop("workforce")
    numbers = (
        *("first_members", "take_up", "wage_growth", "interest", "benefit_days"),
        *("pension_service", "mortality_fall"),
    )
    settings: dict[str, Any] = by_age | {name: float(values[name]) for name in numbers}
    workforce = workers[:, None, None] * shape / shape.sum()
    return System(years, ages, workforce, entrant_wages=values["entrant_wages"], **settings)


def _described(
    values: Mapping[str, Any],
    names: Mapping[str, str],
    changed: set[str],
    sources: Mapping[str, Mapping[str, str]],
) -> Sheet:
    def shown(key: str) -> str:
        if key in names:
            return Path(names[key]).name
        is_plain = key.endswith(("_year", "_wages"))
        return str(values[key]) if is_plain else Display().show(_SCALARS[key].kind, values[key])

    own = {"status": "given", "source": "Set by the user."}
    bases = [own if key in changed else sources[key] for key in _KEYS]
    columns = {"input": list(_KEYS), "value": [shown(key) for key in _KEYS]}
    return Sheet("Inputs", columns | {name: [each[name] for each in bases] for name in own})
