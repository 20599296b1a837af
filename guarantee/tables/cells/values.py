"""Turn cells into the values of a field: one at a time, or a column at once."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any

from guarantee.core.errors import InputError
from guarantee.core.fields import NUMERIC_KINDS, Field, Kind
from guarantee.tables.cells.dates import parse_date
from guarantee.tables.cells.numbers import AmbiguousError, parse_number, parse_plain_numbers
from guarantee.tables.cells.units import CURRENCY, squeezed
from guarantee.tables.grid import BrokenCell, cell_text, is_blank, shortened

_NO_VALUE = re.compile(
    rf"(?:{CURRENCY})? *[-–—]{{1,2}} *(?:{CURRENCY})?|n/?a|n\.a\.|null|\?", re.IGNORECASE
)
_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|NAME\?|(?:DIV/0|REF|VALUE|NUM|NULL|SPILL|CALC)!|#{2,})")
_POWERS = {"k": 3, "m": 6, "bn": 9, "tn": 12}
_SHORT_MONEY = re.compile(r"(.*\d) ?(k|m|bn|tn)", re.IGNORECASE)
_GUARDED = re.compile(r"'[=+\-@\t\r]")
_TEXT_FORMULA = re.compile(r'="([^"]*)"')  # how exports keep Excel from dropping leading zeros
_FLAGS = {
    **dict.fromkeys(("yes", "y", "true", "t", "1", "예", "네", "여", "유", "해당"), True),
    **dict.fromkeys(("no", "n", "false", "f", "0", "아니오", "아니요", "부", "무"), False),
}


@dataclass(frozen=True)
class Notation:
    """How a column is written. None means that the file does not show it."""

    decimal: str | None = "."
    power: int = 0  # of ten, from a unit
    date_order: str | None = None
    five_digits: str | None = None
    legend: Mapping[str, str] = field(default_factory=dict)
    guarded: bool = False  # from a CSV file, where an apostrophe keeps text from being a formula
    told_order: str | None = None  # the user's, which holds for 140325 too


def parse_value(field: Field, value: object) -> Any:
    """One value from an option or a TOML file. Money may be written 575m, 4.5bn or 80억.

    The InputError gives the cause, not the place.
    """
    digits, power = value, 0
    if field.kind == "money" and (short := _SHORT_MONEY.fullmatch(str(value).strip())):
        digits, power = short[1], _POWERS[short[2].lower()]
    try:
        parsed = _cell_parser(field, Notation(power=power))(digits)
    except AmbiguousError:
        raise InputError(f"{value!r} is ambiguous; write the date as 2024-03-31") from None
    except InputError as error:
        raise InputError(f"{shortened(cell_text(value))!r}: {error}") from None
    if parsed is None:
        raise InputError("a value is needed")
    return parsed


def parse_given(field: Field, value: object, option: str) -> Any:
    """A value that was given as an option or an argument, within the field's limits."""
    try:
        return parse_value(field, value)
    except InputError as error:
        raise InputError(f"{option}: {error}") from None


def parse_option(kind: Kind, value: object, option: str) -> Any:
    """The same for any value of a kind. A rate above 100% must be written with its sign."""
    parsed = parse_given(Field(kind, kind, kind), value, option)
    if kind == "rate" and parsed > 1 and "%" not in str(value):
        raise InputError(f"{option}: {value} would be {parsed:,.0%}; {percent_hint(parsed)}")
    return parsed


def parse_whole(value: object, option: str) -> int:
    """A whole number of either sign, for the caller to bound."""
    if type(value) is int:
        return value
    return int(parse_given(Field("count", "count", "count", minimum=None), value, option))


def parse_mapping(value: object, argument: str) -> dict[str, Any]:
    """An argument that takes names with their values."""
    if value is None:
        return {}
    if not isinstance(value, Mapping) or not all(isinstance(key, str) for key in value):
        raise InputError(
            f'{argument} takes a dictionary, {{"name": value}}, not {shortened(repr(value))}.'
        )
    return dict(value)


def percent_hint(number: object) -> str:
    return f"for {number} percent, write {number}%"


def parse_day(value: object, option: str) -> date:
    day: date = parse_option("date", value, option)
    return day


def parse_column(
    field: Field, cells: Sequence[object], notation: Notation
) -> tuple[list[Any], dict[int, InputError]]:
    """The values, with None for blank and bad cells, and the fault of each bad cell by index."""
    quick: list[Any] | None = None
    if field.kind == "text":
        quick = _plain_texts(cells)
    elif field.kind in NUMERIC_KINDS and notation.decimal == "." and not notation.power:
        quick = parse_plain_numbers(field, cells)
    if quick is not None:
        return quick, {}
    parse = _cell_parser(field, notation)
    values: list[Any] = []
    faults: dict[int, InputError] = {}
    seen: dict[str, Any] = {}  # dates and choices repeat
    for index, cell in enumerate(cells):
        try:
            if type(cell) is not str:
                values.append(parse(cell))
            elif cell in seen:
                values.append(seen[cell])
            else:
                values.append(seen.setdefault(cell, parse(cell)))
        except InputError as error:
            values.append(None)
            faults[index] = type(error)(error.note)  # without the frames that the error holds
    return values, faults


def _plain_texts(cells: Sequence[Any]) -> list[str | None] | None:
    try:
        texts = list(map(str.strip, cells))
    except TypeError:
        return None
    if re.search("\n['=#]", "\n" + "\n".join(texts)):
        return None
    return [text or None for text in texts]


def _cell_parser(field: Field, notation: Notation) -> Callable[[object], Any]:
    spellings = _spellings(field, notation.legend)

    def parse(cell: object) -> Any:
        if is_blank(cell):
            return None
        if isinstance(cell, BrokenCell):
            raise InputError(cell.cause)
        if isinstance(cell, str):
            cell = cell.strip()
            if _SPREADSHEET_ERROR.fullmatch(cell):
                raise InputError("a spreadsheet error; mend the formula")
            if notation.guarded:
                cell = _unguarded(cell)
            if not cell or (field.kind not in ("text", "choice") and _NO_VALUE.fullmatch(cell)):
                return None
        if field.kind in NUMERIC_KINDS:
            return _number(field, cell, notation)
        if field.kind == "date":
            return parse_date(cell, notation.date_order, notation.five_digits, notation.told_order)
        if field.kind == "text":
            return cell_text(cell)
        key = _spelling(cell_text(cell))
        if key not in spellings:
            allowed = "yes or no" if field.kind == "flag" else f"one of {', '.join(field.choices)}"
            raise InputError(f"must be {allowed}")
        return spellings[key]

    return parse


def _number(field: Field, cell: object, notation: Notation) -> Decimal:
    try:
        return parse_number(field, cell, notation.decimal, notation.power)
    except InputError as error:
        if "percent" not in str(error) and _fits_as_percent(field, cell, notation):
            raise InputError(f"{error}; {percent_hint(cell_text(cell))}") from None
        raise


def _fits_as_percent(field: Field, cell: object, notation: Notation) -> bool:
    if field.kind not in ("share", "rate") or notation.power:
        return False
    try:
        parse_number(field, cell, notation.decimal, -2)
    except InputError:
        return False
    return True


def _unguarded(text: str) -> str:
    if _GUARDED.match(text):
        return text[1:]
    return found[1] if (found := _TEXT_FORMULA.fullmatch(text)) else text


def _spelling(text: str) -> str:
    # Signs count at the ends: the rating A- is not A, and -1 is not 1.
    text = re.sub(r"^(\d+)\.0$", r"\1", text)
    before = "-" if text.startswith("-") else ""
    after = text[-1] if text.endswith(("+", "-")) else ""
    return before + squeezed(text) + after


def _spellings(field: Field, legend: Mapping[str, str]) -> dict[str, object]:
    known: dict[str, object] = dict(_FLAGS) if field.kind == "flag" else {}
    for choice, others in field.choices.items():
        known.update(dict.fromkeys(map(_spelling, (choice, *others)), choice))
    # The file's own legend beats the usual codes.
    meanings = {code: _spelling(meaning) for code, meaning in legend.items()}
    return known | {code: known[each] for code, each in meanings.items() if each in known}
