"""SWIFT's MT940. The library reads the fields; pages are parted here, so each is checked alone."""

import logging
import re
from collections.abc import Iterator
from datetime import date
from typing import Any

import mt940

from guarantee.billing.bank_files.statement import Statement, Transaction, words
from guarantee.core.errors import InputError

_LINE = 65  # a longer text is broken here, even within a word
_FRAME = re.compile(r"^:(20|25|28|60|61|62)[A-Z]?:(.*)", re.MULTILINE)

logging.getLogger("mt940").addHandler(logging.NullHandler())  # it logs what it also raises


def read(text: str, notes: list[str]) -> Iterator[Statement]:
    text = re.sub(r"\r\n?|(?<=\{4:)(?=:)", "\n", text)
    heading: dict[str, str] = {}
    start = None
    for field in _FRAME.finditer(text):
        tag, is_open = field[1], start is not None
        if is_open != (tag in ("61", "62")):
            line = text.count("\n", 0, field.start()) + 1
            raise InputError(f"a balance, :60F: or :62F:, is missing before line {line:,}")
        if tag == "60":
            start = field.start()
        elif tag == "62":
            yield _statement(text[start : field.end()], heading)
            start = None
        elif tag != "61":
            heading[tag] = field[2].strip()
    if start is not None:
        raise InputError("it is cut short before the closing balance, :62F:")


def _statement(page: str, heading: dict[str, str]) -> Statement:
    field = mt940.tags.StatementGLS()  # allows a payer's reference of any length
    parsed = mt940.models.Transactions(
        processors={"post_transaction_details": []},
        tags={field.id: field},
        options=mt940.Options.all(),
    )
    try:
        parsed.parse(page)
    except RuntimeError as error:
        raise InputError(f"the field {error.args[-1][:60]!r} cannot be read") from None
    opening, closing = (
        next(value.amount for name, value in parsed.data.items() if name.endswith(ending))
        for ending in ("opening_balance", "closing_balance")
    )
    if opening.currency != closing.currency:
        raise InputError(f"it opens in {opening.currency} and closes in {closing.currency}")
    return Statement(
        heading.get("28") or heading.get("20", ""),
        heading.get("25", ""),
        opening.currency,
        opening.amount,
        closing.amount,
        tuple(_entry(each.data) for each in parsed),
    )


def _entry(data: dict[str, Any]) -> Transaction:
    day = data.get("entry_date") or data["date"]
    text = words(
        "Reversal" if data["status"].upper().startswith("R") else "",
        _narrative(data.get("transaction_details") or ""),
        data.get("customer_reference"),
        data.get("extra_details"),
    )
    booked = date(day.year, day.month, day.day)
    return Transaction(data["amount"].amount, booked, words(data.get("bank_reference")), text)


def _narrative(details: str) -> str:
    lines = details.split("\n")
    if not re.match(r"\d{3}\?\d\d", details):
        return "".join(line if len(line) in (_LINE, _LINE - 4) else f"{line} " for line in lines)
    # German banks number the parts, and break the purpose and the name anywhere.
    parts = re.findall(r"\?(\d\d)((?:(?!\?\d\d).)*)", "".join(lines))
    purpose = "".join(part for key, part in parts if key[0] in "26")
    name = "".join(part for key, part in parts if key in ("32", "33"))
    return words(re.sub(r"(?:EREF|KREF|MREF|CRED|SVWZ|ABWA|ABWE)\+", " ", purpose), name)
