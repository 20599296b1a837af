"""Dates as people write them."""

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta

from guarantee.core.errors import InputError
from guarantee.core.notes import Note, Remedy
from guarantee.tables.cells.numbers import AmbiguousError
from guarantee.tables.cells.units import folded
from guarantee.tables.grid import cell_text

_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_TIME = re.compile(r"(?:t|,? +)\d\d?:\d\d(?::\d\d(?:\.\d+)?)? *(?:[ap]m|z|utc|[-+]\d\d:?\d\d)?$")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +")
_NUMERIC = re.compile(r"(\d{1,4}) *[-/.년 ] *(\d\d?) *[-/.월 ] *(\d{1,4}) *[.일]?")
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_MONTH = r"(?P<month>[a-z]{3,})"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_WORDED = [
    re.compile(pattern)
    for pattern in (
        rf"{_DAY}[-/. ]*{_MONTH}[-/., ]*{_YEAR}",
        rf"{_MONTH}[-/. ]*{_DAY}[-/., ]+{_YEAR}",
        rf"(?P<year>\d{{4}})[-/. ]*{_MONTH}[-/. ]*{_DAY}",
    )
]
_EXCEL_EPOCH = date(1899, 12, 30)
_RIVAL_DAYS = 4 * 366
_NOT_A_DATE = "not a date; write it as 2024-03-31"


def parse_date(
    cell: object, order: str | None, five_digits: str | None = None, told: str | None = None
) -> date:
    """Read one cell. `order` and `five_digits` are None where the file does not show them.

    Bare digits begin with the year, unless the user has `told` another order.
    """
    if isinstance(cell, date):
        return cell.date() if isinstance(cell, datetime) else cell
    text = _cleaned(cell)
    if told in ("dmy", "mdy"):
        digits = text.zfill(6) if five_digits == "yymmdd" and len(text) == 5 else text
        if found := re.fullmatch(r"(\d\d)(\d\d)((?:19|20)?\d\d)", digits):
            return _day_and_month(found[1], found[2], found[3], told)
    if found := re.fullmatch(r"(\d{4}|\d\d)(\d\d)(\d\d)", text):
        return _date(*found.groups())
    if re.fullmatch(r"\d{5}", text):
        return _from_five_digits(text, five_digits)
    if re.fullmatch(r"\d{3,4}", text) and five_digits == "yymmdd":
        return parse_date(text.zfill(6), order)
    if found := _NUMERIC.fullmatch(text):
        first, second, third = found.groups()
        if len(first) == 4 or "년" in text or (len(third) < 4 and order == "ymd"):
            return _date(first, second, third)
        return _day_and_month(first, second, third, order)
    for pattern in _WORDED:
        if found := pattern.fullmatch(text):
            for number, month in enumerate(_MONTHS, 1):
                if month.startswith(found["month"]):
                    return _date(found["year"], str(number), found["day"])
    raise InputError(_NOT_A_DATE)


def _cleaned(cell: object) -> str:
    text = _WEEKDAY.sub("", _TIME.sub("", folded(cell_text(cell)[:100])))
    return re.sub(r"^(\d+)\.0$", r"\1", text)


def _date(year: str, month: str, day: str) -> date:
    if len(year) not in (2, 4):
        raise InputError(_NOT_A_DATE)
    number = int(year)
    if len(year) == 2:
        # Short years are births and hirings, or else the coming plan year.
        number += 2000 if 2000 + number <= date.today().year + 1 else 1900
    if not 1800 <= number <= 2299 and number != 9999:
        raise InputError(_NOT_A_DATE)
    try:
        return date(number, int(month), int(day))
    except ValueError:
        raise InputError(f"no such date (year {number}, month {month}, day {day})") from None


def _day_and_month(first: str, second: str, year: str, order: str | None) -> date:
    if order not in ("dmy", "mdy"):
        if int(first) > 31 and len(year) < 4:
            return _date(first, second, year)
        if int(first) != int(second) and 1 <= int(first) <= 12 and 1 <= int(second) <= 12:
            one, other = _date(year, second, first), _date(year, first, second)
            said = f"ambiguous: it could be {one} (dmy) or {other} (mdy)."
            remedy = Remedy("To say which", "--date-order", "dmy or mdy")
            raise AmbiguousError(Note(said, "ambiguous", remedy, field="date_order"))
        order = "dmy" if int(first) > 12 else "mdy"
    return _date(year, second, first) if order == "dmy" else _date(year, first, second)


def _as_short_date(text: str) -> date | None:
    try:
        return _date(f"0{text[0]}", text[1:3], text[3:])
    except InputError:
        return None


def _from_five_digits(text: str, meaning: str | None) -> date:
    serial, short = _EXCEL_EPOCH + timedelta(int(text)), _as_short_date(text)
    if short and meaning == "yymmdd":
        return short
    if short and meaning is None:
        raise InputError(f"ambiguous: it could be {short} or Excel's {serial}; write it in full")
    return serial


def five_digit_meaning(cells: Iterable[object]) -> str | None:
    """Whether 40317 in this column is Excel's day number, or 040317 without its zero."""
    digits = {text for text in map(cell_text, cells) if text.isascii() and text.isdigit()}
    if any(len(text) == 6 for text in digits):
        return "yymmdd"
    return "serial" if any(len(t) == 5 and not _as_short_date(t) for t in digits) else None


def other_reading(cells: Iterable[object], dates: Iterable[date | None]) -> str | None:
    """How a column of recent dates with two-digit years could as well be read, if it could."""
    typed = {cell_text(cell): day for cell, day in zip(cells, dates, strict=True) if day}
    read = {_cleaned(text): day for text, day in typed.items()}
    orders = ["dmy", "mdy"] if any(re.fullmatch(r"\d{6}", text) for text in read) else ["ymd"]
    today, digits = date.today(), five_digit_meaning(read)
    for order in orders:
        try:
            other = {text: parse_date(text, order, digits, order) for text in read}
        except InputError:
            continue
        changed = [text for text in read if other[text] != read[text]]
        # A reading that is years older than the first, or lies ahead, is no rival.
        earliest = min(read.values(), default=today) - timedelta(_RIVAL_DAYS)
        if changed and all(earliest <= other[text] <= today for text in changed):
            text = changed[0]
            own = "ymd"
            if order == "ymd":
                own = "dmy" if other[text].year % 100 == read[text].day else "mdy"
            return (
                f"{text} is ambiguous: it could be {read[text]} (--date-order {own}) or "
                f"{other[text]} (--date-order {order})."
            )
    return None


def date_order(cells: Iterable[object], korean: bool) -> str | None:
    """The order that the file's dates show: dmy, mdy, or ymd for 85.03.17. None if not just one."""
    orders = set()
    for text in {cell for cell in cells if isinstance(cell, str)}:
        found = _NUMERIC.fullmatch(_cleaned(text))
        if not found or len(found[1]) > 2:
            continue
        first, second = int(found[1]), int(found[2])
        if len(found[3]) < 4 and (korean or (first > 31 and second <= 12)):
            return "ymd"
        if 12 < first <= 31 and second <= 12:
            orders.add("dmy")
        elif 12 < second <= 31 and first <= 12:
            orders.add("mdy")
    return orders.pop() if len(orders) == 1 else None
