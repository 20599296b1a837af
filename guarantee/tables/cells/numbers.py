"""Numbers as people write them, read exactly; also in Korean units, such as 80억 5,000만원."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from decimal import Decimal, localcontext
from numbers import Integral, Real
from typing import Any

from guarantee.core.batches import batches
from guarantee.core.errors import InputError
from guarantee.core.fields import Field
from guarantee.core.money import EXACT
from guarantee.core.notes import Note, Remedy
from guarantee.tables.cells.units import CURRENCY
from guarantee.tables.grid import Percentage, exact

MAX_DIGITS = 16  # before the decimal point
_MAX_PLACES = 40
_NOT_A_NUMBER = "not a number"
_DECORATED = re.compile(
    rf"(?P<before>(?:[-+( ]|{CURRENCY})*+)(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?[.,]?)"
    rf"(?:e(?P<exponent>[-+]?\d+))?(?P<after>(?:[-) %명]|{CURRENCY})*)",
    re.IGNORECASE | re.ASCII,
)
_DIGITS = {
    mark: re.compile(
        rf"(?:\d*|[1-9]\d{{0,2}}([{group}' ])\d{{3}}(?:\1\d{{3}})*)(?:[{mark}]\d*)?", re.ASCII
    )
    for mark, group in (".,", ",.")
}
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_MAYBE_GROUPED = re.compile(r"\.(?<!\b0\.)\d{3}(?!\d)")
_SHAPE = str.maketrans("012345678", "9" * 9)


class AmbiguousError(InputError):
    """A value has two readings and nothing in the file decides, so the whole file is refused."""


def parse_number(field: Field, cell: object, mark: str | None, power: int = 0) -> Decimal:
    """Read one cell. `mark` is None where unknown; `power` is the scale of the column."""
    if isinstance(cell, str) and not cell.isascii() and _has_korean_unit(field, cell):
        number, power = korean_number(_folded(cell), is_scaled=power > 0), 0
    elif isinstance(cell, str):
        number, is_percent = _from_text(field, cell, mark)
        power = -2 if is_percent else power
    else:
        number = _from_object(cell)
        power = 0 if isinstance(cell, Percentage) else power
    if not number.is_finite():
        raise InputError("not a finite number")
    if not number:
        return _within_bounds(field, Decimal(0))
    if number.adjusted() + power >= MAX_DIGITS:
        raise InputError(f"too large; a number must be below 10^{MAX_DIGITS}")
    if number.adjusted() + power < -_MAX_PLACES:
        raise InputError("too close to zero; write 0")
    sign, digits, exponent = number.as_tuple()
    # Built from its digits, because multiplying would round to the context's precision.
    number = Decimal((sign, digits, int(exponent) + power))
    if field.kind == "count" and number != int(number):
        raise InputError("must be a whole number")
    if field.kind == "count" or int(exponent) + power > 0:
        number = Decimal(int(number))
    return _within_bounds(field, number)


def _from_object(cell: object) -> Decimal:
    if isinstance(cell, Decimal):
        return cell
    if isinstance(cell, float):
        return exact(cell)
    if isinstance(cell, bool) or not isinstance(cell, Real):
        raise InputError(_NOT_A_NUMBER)
    return Decimal(int(cell)) if isinstance(cell, Integral) else exact(float(cell))


def _has_korean_unit(field: Field, text: str) -> bool:
    is_amount = field.kind in ("money", "count", "number")
    return is_amount and len(text) < 200 and bool(HAS_UNIT.search(_folded(text)))


def _folded(text: str) -> str:
    # Folding would turn a footnote mark into one more digit.
    if any(unicodedata.category(each) == "No" for each in text):
        raise InputError(_NOT_A_NUMBER)
    return unicodedata.normalize("NFKC", text).replace("−", "-").replace("’", "'")


def _from_text(field: Field, text: str, mark: str | None) -> tuple[Decimal, bool]:
    if not text.isascii():
        text = _folded(text)
    found = _DECORATED.fullmatch(text.strip().removeprefix("'")) if len(text) < 200 else None
    if not found:
        raise InputError(_NOT_A_NUMBER)
    digits, around = found["digits"], found["before"] + found["after"]
    signs = re.sub(r"[^-+()]", "", around)
    if signs not in ("", "+", "-", "()") or around.count("%") > 1:
        raise InputError(_NOT_A_NUMBER)
    if "%" in around and field.kind not in ("share", "rate"):
        raise InputError("a percentage, where a plain number is needed")
    if mark is None:
        if _EITHER_WAY.fullmatch(digits):
            one, other = digits.replace(",", "."), re.sub("[.,]", "", digits)
            said = f"ambiguous: it could be {one} or {other}."
            remedy = Remedy("To say which sign marks the decimals", "--decimal", "'.' or ','")
            raise AmbiguousError(Note(said, "ambiguous", remedy, field="decimal"))
        mark = "." if _DIGITS["."].fullmatch(digits) else ","
    if not _DIGITS[mark].fullmatch(digits):
        raise InputError(f"{_NOT_A_NUMBER}, with {mark!r} as the decimal mark")
    plain = re.sub(rf"[^\d{mark}]", "", digits).replace(",", ".")
    exponent = max(-9999, min(9999, int(found["exponent"] or 0)))
    return Decimal(f"{'-' if signs in ('-', '()') else ''}{plain}E{exponent}"), "%" in around


def _within_bounds(field: Field, number: Decimal) -> Decimal:
    if field.minimum is not None and number < field.minimum:
        low = field.minimum
        raise InputError(f"must be at least {low}" if low else "must not be negative")
    if field.kind == "share" and number > 1:
        hint = f"; for {number} percent, write {number}%" if number <= 100 else ""
        raise InputError(f"must be from 0 to 1 (100%){hint}")
    if field.maximum is not None and number > field.maximum:
        raise InputError(f"must be at most {field.maximum}")
    return number


def parse_plain_numbers(field: Field, texts: Sequence[Any]) -> list[Decimal | None] | None:
    """The fast way through a column of bare digits and points. None if any cell needs more."""
    values: list[Decimal | None] = []
    ends: list[Decimal] = []
    allowed = b"0123456789" if field.kind == "count" else b"0123456789."
    try:
        for batch in batches(texts):
            if "".join(batch).encode().translate(None, allowed):
                return None
            distinct = dict.fromkeys(filter(None, batch))
            if max(map(len, distinct), default=0) > _MAX_PLACES:
                return None
            numbers = dict(zip(distinct, map(Decimal, distinct), strict=True))
            ends += (min(numbers.values()), max(numbers.values())) if numbers else ()
            values += map(numbers.get, batch)
        for end in (min(ends), max(ends)) if ends else ():
            parse_number(field, end, ".")
    except (TypeError, ArithmeticError, ValueError):
        return None
    return values


def decimal_mark(
    columns: Iterable[tuple[str, Sequence[object]]],
    others: Sequence[object],
    delimiter: str | None,
    korean: bool,
) -> str | None:
    """The file's decimal mark, from its numeric columns (kind and cells), then any other cells.

    None if the evidence is missing or divided while some value could be read either way.
    """
    texts = [(kind, _joined(cells)) for kind, cells in columns]
    if not any("," in text or _MAYBE_GROUPED.search(text) for _, text in texts):
        return "."
    votes: Counter[str] = Counter()
    for kind, text in texts:
        votes += _votes(kind, text, delimiter)
    doubtful = votes["?."] + votes["?,"]
    if doubtful and not (votes["."] or votes[","]):
        votes += _votes("number", _joined(others), delimiter)
    if korean or (delimiter == "," and votes["?,"]):
        votes["."] += 1
    winner, loser = (",", ".") if votes[","] > votes["."] else (".", ",")
    return None if doubtful and votes[winner] <= 2 * votes[loser] else winner


def _joined(cells: Sequence[Any]) -> str:
    try:
        return "\n".join(cells)
    except TypeError:
        return "\n".join([cell for cell in cells if isinstance(cell, str)])


def _votes(kind: str, text: str, delimiter: str | None) -> Counter[str]:
    """Cells that show the mark to be "." or ",", and ("?.", "?,") those that do not show it."""
    votes: Counter[str] = Counter()
    if "." not in text and "," not in text:
        return votes
    # A column has few shapes, however long it is. Four digits stand for a leading zero,
    # since neither can start a group of thousands.
    shapes = re.sub(r"(?<![\d.,])0(?=[.,])", "9999", text).translate(_SHAPE).split("\n")
    for shape, count in Counter(shapes).items():
        found = _DECORATED.fullmatch(unicodedata.normalize("NFKC", shape).strip()[:200])
        if not found:
            continue
        fits = [mark for mark in ".," if _DIGITS[mark].fullmatch(found["digits"])]
        if len(fits) == 1:
            votes[fits[0]] += count
        elif _EITHER_WAY.fullmatch(found["digits"]):
            sign = found["digits"][-4]
            if kind in ("share", "rate") or "%" in shape or found["exponent"]:
                votes[sign] += count  # these do not run into thousands
            elif re.search("[$£₩원]", shape) or (kind == "count" and sign == ","):
                votes["."] += count
            elif kind == "count" and delimiter == ";":
                votes[","] += count
            else:
                votes[f"?{sign}"] += count
    return votes


_LARGE = {"조": 12, "억": 8, "만": 4, "": 0}
_SMALL = {"천": 3, "백": 2, "십": 1, "": 0}
HAS_UNIT = re.compile("[조억만천백십]")
_FIGURE = r"(?:[1-9]\d{0,2}(?:,\d{3})+|\d+)(?:\.\d+)?"
_WHOLE = re.compile(r"(?P<sign>[-+△]?)(?:₩|\\|KRW)?(?P<body>.+?)(?P<end>원|명|)", re.IGNORECASE)


def korean_number(text: str, is_scaled: bool) -> Decimal:
    """The whole amount, whatever the scale of its column."""
    found = _WHOLE.fullmatch(re.sub(r"(?<![\d.,]) +| +(?![\d.,])", "", text.strip()))
    if not found or not re.search(r"\d", text):
        raise InputError("not a number")
    with localcontext(EXACT):
        terms = _terms(found["body"], _LARGE)
        total = sum(terms.values(), Decimal(0))
    is_large = "조" in terms or "억" in terms
    if not found["end"]:
        # In speech 1억 5천 is 1억 5천만, and 5천 under (만원) is 5천만.
        if is_large and "" in terms and "만" not in terms:
            raise InputError("its last part has no unit; end it with 억, 만 or 원")
        if is_scaled and not is_large:
            raise InputError("both the cell and its column have a unit; end a whole amount with 원")
    return total.copy_negate() if found["sign"] in ("-", "△") else total


def _terms(text: str, units: dict[str, int]) -> dict[str, Decimal]:
    """What each unit adds. The units must fall, and each part be less than the unit before it."""
    terms: dict[str, Decimal] = {}
    ceiling = None
    for unit, power in units.items():
        part, found, rest = text.partition(unit) if unit else (text, text, "")
        if not found:
            continue
        if re.fullmatch(_FIGURE, part, re.ASCII):
            figure = Decimal(part.replace(",", ""))
        elif units is _SMALL and not part:
            figure = Decimal(1)  # the 천 of 1억 천만
        elif units is _LARGE and part:
            figure = sum(_terms(part, _SMALL).values(), Decimal(0))
        else:
            raise InputError("not a number")
        terms[unit] = figure.scaleb(power)
        if ceiling is not None and terms[unit] >= ceiling:
            raise InputError("not a number: a part is as large as the unit before it")
        text, ceiling = rest, 10**power
    return terms
