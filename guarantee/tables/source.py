"""Where a table comes from, and what the user has said about reading it and its units."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias, Union

from guarantee.core.errors import InputError
from guarantee.core.fields import NUMERIC_KINDS, Field
from guarantee.core.notes import Note, Remedy
from guarantee.tables.grid import Grid

if TYPE_CHECKING:
    from pandas import DataFrame


MULTIPLES = {"ones": 0, "thousands": 3, "millions": 6, "billions": 9}
_KOREAN = {"원": 0, "천원": 3, "만원": 4, "백만원": 6, "억원": 8}
_POWERS = {**MULTIPLES, **_KOREAN, "percent": -2, "per-thousand": -3}
# These say what a table by age means, and do not scale it.
MEANINGS = {"mortality": ("yearly", "per-band"), "salary_scale": ("index", "rises")}


def unit_error(finding: str) -> InputError:
    remedy = Remedy("For one field", "--unit", "FIELD=UNIT", "write")
    return InputError(Note(finding, "unit", remedy, field="unit"))


def unit_pairs(unit: str | None) -> list[tuple[str, str]]:
    """Each field with its unit. The field is empty for the unit of all amounts."""
    if unit is None:
        return []
    pairs: list[tuple[str, str]] = []
    for item in str(unit).split(","):
        name, _, word = (part.strip() for part in item.rpartition("="))
        word = word.lower()
        if f"{word}s" in MULTIPLES:
            word += "s"
        allowed = [*_POWERS, *MEANINGS.get(name, ())] if name else [*MULTIPLES, *_KOREAN]
        if word not in allowed:
            raise unit_error(f"The unit must be one of {', '.join(allowed)}, not {word!r}.")
        for other, said in pairs:
            if other == name and said != word and (said in _POWERS) == (word in _POWERS):
                raise unit_error(f"The unit is both {said} and {word}. Keep one.")
        pairs.append((name, word))
    return pairs


def unit_text(pairs: list[tuple[str, str]]) -> str | None:
    return ",".join(f"{name}={word}" if name else word for name, word in pairs) or None


def given_unit(unit: str | None, field: Field) -> tuple[str, int] | None:
    """The unit that was given for this field, with its power of ten."""
    words = {name: word for name, word in unit_pairs(unit) if word in _POWERS}
    word = words.get(field.name) or (words.get("") if field.kind == "money" else None)
    if word is None:
        return None
    power = _POWERS[word]
    if field.kind not in NUMERIC_KINDS or (power < 0 and field.kind in ("money", "count")):
        raise unit_error(f"The unit of {field.name} cannot be {word}.")
    return word, power


@dataclass(frozen=True)
class TableSource:
    """A file or a data frame, with the settings that cannot be detected from it."""

    data: "str | Path | DataFrame | Grid"
    _: KW_ONLY
    columns: Mapping[str, str] = field(default_factory=dict)  # field: its heading, or "" for none
    defaults: Mapping[str, object] = field(default_factory=dict)  # field: its value where blank
    skip_invalid: bool = False  # go on without the bad rows
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None  # "." or ","
    date_order: str | None = None  # "dmy", "mdy" or "ymd"
    unit: str | None = None  # "thousands" for all amounts, or "assets=millions,rate=percent"
    has_headings: bool = True  # if not, the columns are called x1, x2 and so on
    name: str | None = None  # what messages call a file; by default its path
    sponsors: "Source | None" = None  # for plans: a table of each sponsor's risk

    def __post_init__(self) -> None:
        unit_pairs(self.unit)
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal must be '.' or ',', not {self.decimal!r}.")
        if self.date_order not in (None, "dmy", "mdy", "ymd"):
            raise InputError(f"--date-order must be dmy, mdy or ymd, not {self.date_order!r}.")


# Union, because pandas is too slow to import for the sake of a name.
Source: TypeAlias = Union[str, Path, "DataFrame", TableSource]


def as_source(source: "Source | Grid") -> TableSource:
    return source if isinstance(source, TableSource) else TableSource(source)
