"""Values as people read them, in a currency's own format."""

import math
import re
from dataclasses import dataclass
from datetime import date
from decimal import Decimal, localcontext
from functools import cache
from typing import Any

from guarantee.core.language import ENGLISH, Language
from guarantee.core.money import EXACT, NO_CURRENCY, minor_unit

# In English, only the currency's symbol and the order of a date vary.
_LOCALES = {"USD": "en_US", "CAD": "en_CA"}
_MOST_PLACES, _ALL_PLACES = 6, 24
_MYRIADS = ((10**12, "조"), (10**8, "억"), (10**4, "만"))


@dataclass(frozen=True)
class Display:
    currency: str = ""
    language: Language = ENGLISH

    def money(self, amount: Decimal | float) -> str:
        """With the currency's decimals, and up to two more where the amount is not rounded."""
        places = self._places()
        if isinstance(amount, float):
            return self._with_symbol(f"{amount:,.{places}f}")
        return self._with_symbol(_digits(amount, places, places + 2))

    def compact(self, amount: Decimal | float) -> str:
        """Three significant figures, such as $4.77bn. A small amount keeps its cents: $83.90."""
        value = float(amount)
        if 0.1 <= abs(value) < 99.95 and self._places():
            return self.money(value)
        for size, suffix in ((1e12, "tn"), (1e9, "bn"), (1e6, "m"), (1e3, "k"), (1, "")):
            scaled = value / size
            if abs(scaled) >= 0.9995 and (suffix != "k" or abs(scaled) >= 10):
                places = 0 if abs(scaled) >= 99.95 else 1 if abs(scaled) >= 9.995 else 2
                exact = EXACT.divide(Decimal(str(amount)), int(size))
                return self._with_symbol(_digits(exact, places, places) + suffix)
        return self._with_symbol(f"{value:.2g}" if abs(value) >= 0.005 else "0")

    def in_myriads(self, amount: Decimal) -> str:
        """Won as a Korean reads them, to the nearest 만: 약 80억 1,235만 원. Otherwise empty."""
        if not (self._is_won_in_korean() and amount.is_finite() and amount >= 10**4):
            return ""
        left = rounded = (int(amount) + 5000) // 10**4 * 10**4
        parts = [] if rounded == amount else ["약"]
        for size, unit in _MYRIADS:
            count, left = divmod(left, size)
            if count:
                parts.append(f"{count:,}{unit}")
        return "\N{NO-BREAK SPACE}".join([*parts, "원"])

    def long_date(self, day: date) -> str:
        from babel.dates import format_date

        code = self.language.code
        locale = _LOCALES.get(self.currency, "en_GB") if code == "en" else code
        return format_date(day, "long", locale=locale)

    def show(self, kind: str, value: Any) -> str:
        if value is None or (isinstance(value, float) and math.isnan(value)):
            return ""
        if kind == "flag" or isinstance(value, bool):
            return self.language.say("yes" if value else "no")
        if isinstance(value, str):
            return self.language.say(value.replace("_", " ")) if kind == "choice" else value
        if isinstance(value, date):
            return self.long_date(value)
        if value == math.inf:
            return self.language.say("none")
        if kind in ("year", "text") and type(value) is not float:
            return str(value)
        if kind == "money":
            return self.money(value)
        if kind in ("share", "rate"):
            if isinstance(value, float):
                return f"{value:.1%}" if abs(value) >= 0.1 else f"{_significant(value * 100)}%"
            return _digits(EXACT.multiply(value, 100), 0, _MOST_PLACES) + "%"
        if isinstance(value, float):
            return f"{value:,.0f}" if kind == "count" else _significant(value)
        return _digits(value, 0, _MOST_PLACES)

    def in_text(self, kind: str, value: Any) -> str:
        """As `show`, without the zeros of a whole amount, which clutter a line of working."""
        if kind == "money" and isinstance(value, Decimal) and value.is_finite():
            whole = value == value.to_integral_value()
            return self._with_symbol(f"{value:,.0f}") if whole else self.money(value)
        return self.show(kind, value)

    def in_full(self, kind: str, value: Any) -> str:
        """A rate with every digit: a solved one has many, and the working must be checkable."""
        is_short = isinstance(value, Decimal) and len(value.as_tuple().digits) <= _ALL_PLACES
        if not (is_short and value.is_finite()) or kind in ("year", "count"):
            return self.in_text(kind, value)
        if kind in ("share", "rate"):
            return _digits(EXACT.multiply(value, 100), 0, _ALL_PLACES) + "%"
        if kind != "money":
            return _digits(value, 0, _ALL_PLACES)
        fewest = 0 if value == value.to_integral_value() else self._places()
        return self._with_symbol(_digits(value, fewest, _ALL_PLACES))

    def _places(self) -> int:
        return -minor_unit(self.currency).adjusted() if self.currency else 2

    def _is_won_in_korean(self) -> bool:
        return self.currency == "KRW" and self.language.base == "ko"

    def _with_symbol(self, digits: str) -> str:
        sign = "−" if digits.startswith("-") and any(c in "123456789" for c in digits) else ""
        if self._is_won_in_korean():
            return f"{sign}{digits.lstrip('-')}원"
        return f"{sign}{currency_symbol(self.currency)}{digits.lstrip('-')}"


def percent(share: float, places: int = 1) -> str:
    """To fixed places, so that a column of results lines up."""
    return "n/a" if math.isnan(share) else f"{share:z.{places}%}".replace("-", "−")


def short_percent(rate: float) -> str:
    """Without trailing zeros, as an assumption is written."""
    return f"{100 * rate:.4g}%"


@cache
def currency_symbol(currency: str) -> str:
    if currency in ("", NO_CURRENCY):
        return ""
    from babel.numbers import get_currency_symbol

    symbol = get_currency_symbol(currency, "en_US")
    return f"{symbol}\N{NO-BREAK SPACE}" if symbol[-1].isalpha() else symbol


def _digits(number: Decimal | int, fewest: int, most: int) -> str:
    with localcontext(EXACT):
        whole, _, fraction = f"{Decimal(number):,.{most}f}".partition(".")
    fraction = fraction.rstrip("0").ljust(fewest, "0")
    return f"{whole}.{fraction}" if fraction else whole


def _significant(value: float) -> str:
    if abs(value) >= 100 or value == 0:
        return f"{value:,.0f}"
    places = min(_MOST_PLACES, 2 - math.floor(math.log10(abs(value))))
    return f"{value:.{places}f}".rstrip("0").rstrip(".")


_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    return _CONTROL.sub("�", text)
