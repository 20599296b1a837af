"""A design as a small TOML file: a base rule, a year, and changed parameters."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeAlias

from pydantic import Field as Constraint
from pydantic import StrictBool

from guarantee.core.errors import InputError
from guarantee.core.files import replacing
from guarantee.core.money import plain
from guarantee.core.toml_files import Strict, read_toml, validated
from guarantee.core.years import parse_year
from guarantee.packs.parameters import NONE
from guarantee.tables.write import ENDINGS

# A rule's name, RULE:YEAR, a design file, or such a file's content.
RuleOrFile: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]
CURRENCY = "currency"  # changed like a parameter, in a proposal


class _File(Strict):
    name: str = ""
    rule: str
    year: int | str
    currency: str | None = None
    changes: dict[str, Any] = Constraint(default_factory=dict, alias="set")
    when: list[dict[str, Any]] = Constraint(default_factory=list)
    later_law: StrictBool = False


@dataclass(frozen=True)
class Choice:
    rule: str
    year: int
    changes: dict[str, Any] = field(default_factory=dict)
    name: str = ""
    file: Path | None = None
    since: int = 0  # a file's own year, which `year` may be after
    whens: Sequence[Mapping[str, Any]] = ()
    later_law: bool = False


def choice_of(rule: RuleOrFile, year: int | str | None = None) -> Choice:
    if isinstance(rule, Mapping):
        found = _parsed(rule, None)
        text = found.name
    elif (text := os.fspath(rule)).lower().endswith(".toml"):
        found = _parsed(read_toml(Path(text)), Path(text))
    else:
        name, colon, own_year = text.partition(":")
        if not colon and year is None:
            if Path(f"{name}.toml").is_file():
                raise InputError(f"Name a design file with its ending: {name}.toml")
            raise InputError(f"Which year of {name}? Give --year, or write {name}:YEAR.")
        found = Choice(name, parse_year(own_year if colon else str(year)), name=text)
    if year is None or parse_year(year) == found.year:
        return found
    if not found.since or parse_year(year) < found.since:
        advice = "Leave --year out" + ", or give a later year" * bool(found.since)
        raise InputError(f"{text} is for {found.year}, but --year is {year}. {advice}.")
    return replace(found, year=parse_year(year))


def flattened(changes: Mapping[str, Any]) -> dict[str, Any]:
    """TOML reads `flat_rate.2027 = 90` as a table. The key is a year, or a table's row."""
    found: dict[str, Any] = {}
    for name, value in changes.items():
        if isinstance(value, Mapping):
            if not value:
                raise InputError(f"{name} is given no value.")
            found |= {f"{name}.{key}": each for key, each in value.items()}
        else:
            found[str(name)] = value
    return found


def _parsed(given: Mapping[str, Any], path: Path | None) -> Choice:
    content = validated(_File, given, path or "The design")
    if any("later_law" in section for section in (content.changes, *content.when)):
        raise InputError(f"{path or 'The design'}: later_law belongs at the top, above [set].")
    changes: dict[str, Any] = {CURRENCY: content.currency} if content.currency else {}
    for name, value in content.changes.items():
        is_file = isinstance(value, str) and value.lower().endswith((*ENDINGS, ".xls", ".ods"))
        changes[name] = path.parent / value if path and is_file else value
    year, name = parse_year(content.year), content.name or (path.stem if path else "Design")
    return Choice(content.rule, year, changes, name, path, year, content.when, content.later_law)


def design_text(choice: Choice, comments: Sequence[str] = ()) -> str:
    import tomlkit

    changes = dict(choice.changes)
    head = {"name": choice.name, "rule": choice.rule, "year": choice.year}
    head |= {CURRENCY: changes.pop(CURRENCY, "")}
    lines = [f"# {' '.join(comment.split())}" for comment in comments]
    lines += [tomlkit.dumps({key: value for key, value in head.items() if value}), "[set]"]
    return "\n".join([*lines, *(f"{name} = {_literal(x)}" for name, x in changes.items()), ""])


def write_design(path: str | Path, choice: Choice, comments: Sequence[str] = ()) -> None:
    if Path(path).suffix.lower() != ".toml":
        raise InputError(f"Cannot write {path}: a design's name must end in .toml.")
    with replacing(path) as draft:
        draft.write_bytes(design_text(choice, comments).encode())


def _literal(value: Any) -> str:
    """Decimals are written digit for digit; a TOML library would pass them through floats."""
    if isinstance(value, tuple):
        return f"[{', '.join(map(_literal, value))}]"
    if isinstance(value, Decimal):
        return '"none"' if value == NONE else plain(value)
    return str(value).lower()
