"""Load assumptions: the US set, then each file in turn, then single changes."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeAlias

from pydantic import ValidationError

from guarantee.core.errors import InputError, suggestion
from guarantee.core.fields import Field, Kind
from guarantee.core.money import NO_CURRENCY
from guarantee.core.notes import Remedy, warning
from guarantee.core.sheet import Sheet
from guarantee.core.shipped import shipped
from guarantee.core.toml_files import read_toml, validated
from guarantee.levy.design import Design
from guarantee.liabilities.termination import DEFAULT_SET, SET_OF_CURRENCY
from guarantee.packs.parameters import Value
from guarantee.plans.grades import GRADES
from guarantee.risk.sections import MONEY_KEYS, PLAIN_KEYS, Assumptions
from guarantee.tables.cells.values import parse_mapping, parse_value, percent_hint

_SECTIONS: dict[str, Any] = {
    name: info.annotation for name, info in Assumptions.model_fields.items() if name != "basis"
}
MEANINGS: dict[str, str] = {
    f"{section}.{name}": info.description
    for section, model in _SECTIONS.items()
    for name, info in model.model_fields.items()
}
_CURRENCY_OF_SET = {name: code for code, name in SET_OF_CURRENCY.items()} | {
    "kr-priority": "KRW",
    **dict.fromkeys((DEFAULT_SET, "pbgc", "pbgc-2023"), "USD"),
}
_BASIS_EXAMPLE = '"rates.mean" = { status = "judgement", source = "..." }'

_One: TypeAlias = str | os.PathLike[str]
AssumptionFiles: TypeAlias = _One | Iterable[_One] | None


def load_assumptions(
    files: AssumptionFiles = None, changes: Mapping[str, object] | None = None
) -> Assumptions:
    """A file is a path or a shipped set's name, and need give only the keys that it changes."""
    content: dict[str, Any] = {section: {} for section in (*_SECTIONS, "basis")}
    for path in [_path(DEFAULT_SET), *_paths(files)]:
        flat = _flattened(read_toml(path))
        if "claim.ending_share" in flat:  # a share that was chosen without a taper has none
            flat.setdefault("claim.ending_taper", 0)
        _overlay(content, flat, path, path.name)
        found = _checked(content, path)
    if given := parse_mapping(changes, "assume"):
        parsed = {key: _parsed(key, raw) for key, raw in given.items()}
        _overlay(content, parsed, "--assume", "--assume")
        found = _checked(content, "--assume", given)
    return found


@dataclass(frozen=True)
class Assumed:
    """The assumptions in force, and the files that they came from."""

    values: Assumptions
    paths: Sequence[Path] = ()

    @property
    def _currencies(self) -> list[str]:
        """Of the shipped sets that were named, in order."""
        own = {_path(name): code for name, code in _CURRENCY_OF_SET.items()}
        return [own[path] for path in self.paths if path in own]

    @property
    def in_korea(self) -> bool:
        return "KRW" in self._currencies

    def notes(self, currency: str) -> list[str]:
        """Where a file sets nothing, or a country's set meets another country's money."""
        notes: list[str] = [
            warning(
                f"{path} sets no assumption, so it changes nothing. The US set holds for every "
                "key that no other file gives."
            )
            for path in self.paths
            if not any(read_toml(path).values())
        ]
        named = self._currencies
        if currency in ("", NO_CURRENCY, *(named or ["USD"])) or len(named) < len(self.paths):
            return notes
        if named:
            return [f"The assumptions are for {named[-1]}, although the amounts are in {currency}."]
        said = f"The US assumptions were used, although the amounts are in {currency}."
        own = SET_OF_CURRENCY.get(currency, "FILE")
        return [warning(said, "other_country", Remedy("For that country's", "--assumptions", own))]


def assuming(files: AssumptionFiles = None, changes: Mapping[str, object] | None = None) -> Assumed:
    paths = _paths(files)
    return Assumed(load_assumptions(paths, changes), paths)


def _paths(files: AssumptionFiles) -> list[Path]:
    return list(map(_path, [files] if isinstance(files, str | os.PathLike) else files or ()))


def with_values(assumptions: Assumptions, values: Mapping[str, Any], source: str) -> Assumptions:
    """These values, by dotted key and of the right type, in place of those in force."""
    content = assumptions.model_dump()
    _overlay(content, dict(values), source, source)
    return _checked(content, source)


def assumptions_sheet(assumptions: Assumptions, sections: Iterable[str] = _SECTIONS) -> Sheet:
    wanted = set(sections)
    keys = [key for key in MEANINGS if key.partition(".")[0] in wanted]
    columns: dict[str, list[Any]] = {
        "key": keys,
        "value": [shown_value(value_of(assumptions, key)) for key in keys],
        "meaning": [MEANINGS[key] for key in keys],
        "status": [assumptions.basis[key].status for key in keys],
        "source": [assumptions.basis[key].source for key in keys],
    }
    return Sheet("Assumptions", columns)


def range_text(assumptions: Assumptions, key: str) -> str:
    """The values that --sensitivity tries, or nothing."""
    ends = assumptions.basis[key].range or ()
    return " to ".join(
        f"({shown_value(end)})" if type(end) is dict else shown_value(end) for end in ends
    )


def under_assumptions(design: Design, assumptions: Assumptions) -> Design:
    """The design with each parameter that follows an assumption at that assumption's value."""
    values = {}
    for name, parameter in design.pack.parameters.items():
        if not (key := parameter.assumption) or name in design.changes:
            continue
        if key not in MEANINGS:
            raise InputError(
                f"{design.pack.name}, {name}: no assumption {key}. {suggestion(key, MEANINGS)}"
            )
        value = value_of(assumptions, key)
        if key == "credit.ratings":
            value = {GRADES.index(grade) + 1: p for grade, p in value.items() if grade in GRADES}
        raw = list(value.items()) if isinstance(value, dict) else value
        values[name] = Value(parameter.parse(raw), "unconfirmed", f"The assumption {key}")
    return design.with_values(values)


def value_of(assumptions: Assumptions, key: str) -> Any:
    section, _, name = key.partition(".")
    return getattr(getattr(assumptions, section), name)


def within_limits(key: str, value: float) -> float:
    """The nearest value that the key may take."""
    section, _, name = key.partition(".")
    for limit in _SECTIONS[section].model_fields[name].metadata:
        value = max(value, getattr(limit, "ge", value))
        value = min(value, getattr(limit, "le", value))
    return value


def shown_value(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key}: {shown_value(each)}" for key, each in value.items())
    if isinstance(value, tuple):
        return ", ".join(map(shown_value, value))
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.6g}"


def _path(name: _One) -> Path:
    sets = {path.stem: path for path in (shipped("data") / "assumptions").glob("*.toml")}
    if name in sets:
        return sets[str(name)]
    if not Path(name).exists():
        raise InputError(f"{name}: no such file, nor a shipped set ({', '.join(sorted(sets))}).")
    return Path(name)


def _flattened(document: Mapping[str, Any]) -> dict[str, Any]:
    flat = {}
    for section, keys in document.items():
        if section == "basis" or not isinstance(keys, dict):
            flat[section] = keys
        else:
            flat |= {f"{section}.{name}": value for name, value in keys.items()}
    return flat


def _overlay(content: dict[str, Any], flat: dict[str, Any], source: object, label: str) -> None:
    stated = _stated_bases(flat, source)
    if "rates.mean" in flat:  # whoever gives a level means rates to head for it
        flat.setdefault("rates.drift", 1)
    for key, value in flat.items():
        section, name, *entry = key.split(".", 2) if "." in key else [key, ""]
        whole = f"{section}.{name}"
        if whole not in MEANINGS or (entry and not isinstance(content[section].get(name), dict)):
            known = [each for each in MEANINGS if each.endswith(f".{key}")] or MEANINGS
            raise InputError(f"{source}: {key} is not an assumption. {suggestion(key, known)}")
        if _has_flag(value):
            raise InputError(f"{source}: {key} should be a number.")
        value = {entry[0]: value} if entry else value
        # A table is merged, so that fitting five grades does not lose the others.
        old = content[section].get(name)
        content[section][name] = (
            old | value if isinstance(old, dict) and isinstance(value, dict) else value
        )
        content["basis"][whole] = stated.get(whole) or {"status": "given", "source": label}


def _stated_bases(flat: dict[str, Any], source: object) -> dict[str, Any]:
    """Takes out [basis]. An entry that names a value lapses once that value has been edited."""
    stated = flat.pop("basis", {})
    if not isinstance(stated, dict) or not all(isinstance(e, dict) for e in stated.values()):
        raise InputError(f"{source}: an entry of [basis] reads {_BASIS_EXAMPLE}")
    for key in stated:
        if key in _SECTIONS:
            raise InputError(f"{source}: a key of [basis] needs quotes: {_BASIS_EXAMPLE}")
        if key not in MEANINGS:
            raise InputError(f"{source}: [basis] names {key}. {suggestion(key, MEANINGS)}")
    return {k: e for k, e in stated.items() if e.pop("value", flat.get(k)) == flat.get(k)}


def _has_flag(value: object) -> bool:
    """pydantic would take true for 1."""
    items = value.values() if isinstance(value, dict) else value if type(value) is list else [value]
    return any(isinstance(each, bool) for each in items)


def _parsed(key: str, raw: object) -> object:
    if not isinstance(raw, str):
        return raw
    if raw.startswith("[") and raw.endswith("]"):
        return [_parsed(key, each.strip()) for each in raw[1:-1].split(",") if each.strip()]
    kind: Kind = "money" if key in MONEY_KEYS else "rate"
    try:
        return parse_value(Field(key, kind, key, minimum=None), raw)
    except InputError:
        return raw  # the model then says what is wrong with it


def _checked(
    content: Mapping[str, Any], source: object, typed: Mapping[str, object] | None = None
) -> Assumptions:
    """`typed` has the changes as they were written; a file has none."""
    try:
        return validated(Assumptions, content, source)
    except InputError as error:
        cause = error.__cause__
        for fault in cause.errors() if isinstance(cause, ValidationError) else ():
            key = ".".join(map(str, fault["loc"][:2]))
            texts = (str(raw) for name, raw in (typed or {}).items() if name.startswith(key))
            if _fits_as_percent(key, fault) and not any("%" in each for each in texts):
                number = Decimal(str(fault["input"]))
                hint = percent_hint(number) if typed else f"for {number}%, write {number / 100}"
                raise InputError(f"{error} {hint.capitalize()}.") from None
        raise


def _fits_as_percent(key: str, fault: Mapping[str, Any]) -> bool:
    limits = [x for name, x in fault.get("ctx", {}).items() if name in ("le", "ge", "gt")]
    if not limits or key in (*MONEY_KEYS, *PLAIN_KEYS):
        return False
    return abs(float(fault["input"])) / 100 <= abs(float(limits[0]))
