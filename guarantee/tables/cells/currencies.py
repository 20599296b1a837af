"""The currencies that a heading or a column's cells name. Nothing is ever converted."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from guarantee.tables.cells.units import CURRENCY, folded, heading_currencies

Mark = frozenset[str]  # the codes that one sign could mean
_DIGITS = b"0123456789.,-+() \n"
_IN_NAME = re.compile(r"(?<![a-z])(?:usd|gbp|eur|krw|cad|aud|chf|jpy)(?![a-z])|[£€₩¥]")


def mark_of(sign: str) -> Mark:
    """A sign such as £, or any code."""
    text = folded(sign)
    return frozenset(
        heading_currencies(f"({text})") if re.fullmatch(CURRENCY, text) else [text.upper()]
    )


def heading_marks(heading: str) -> set[Mark]:
    named = set(map(mark_of, _IN_NAME.findall(folded(heading))))
    return named or set(filter(None, [frozenset(heading_currencies(heading))]))


def cell_marks(cells: Sequence[Any]) -> set[Mark]:
    try:
        text = "\n".join(cells)
    except TypeError:
        text = "\n".join([cell for cell in cells if isinstance(cell, str)])
    rest = text.encode(errors="ignore").translate(None, _DIGITS).decode()
    return set(map(mark_of, set(re.findall(CURRENCY, folded(rest)))))


def could_be(mark: Mark, code: str) -> bool:
    # Only the bare $ has several meanings, and the code of every dollar ends in D.
    return code in mark or (len(mark) > 1 and code.endswith("D"))


def disagree(marks: set[Mark]) -> bool:
    codes = {code for mark in marks for code in mark}
    return bool(marks) and not any(all(could_be(m, code) for m in marks) for code in codes)


def shown(marks: Iterable[Mark]) -> str:
    return " and ".join(sorted("$" if len(mark) > 1 else min(mark) for mark in marks))
