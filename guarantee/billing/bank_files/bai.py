"""BAI2. The library reads the records, and checks the trailers' totals and counts."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from bai2 import parsers
from bai2.constants import AsOfDateModifier, GroupStatus, TypeCodes
from bai2.exceptions import IntegrityException, NotSupportedYetException, ParsingException
from bai2.helpers import IteratorHelper

from guarantee.billing.bank_files.statement import Statement, Transaction, words
from guarantee.core.errors import InputError
from guarantee.core.money import EXACT, minor_unit

_OPENING, _CLOSING, _CREDITS, _DEBITS, _NO_MONEY = "010", "015", "100", "400", "890"


class _Lenient:
    """Allow a bank's own type codes, and a record that ends before its optional fields."""

    def _parse_fields_from_config(self, values: list[str], config: list[Any]) -> Any:
        config = ["type_code" if each[0] == "type_code" else each for each in config]
        padded = [*values, *[""] * len(config)]
        return super()._parse_fields_from_config(padded, config)  # type: ignore[misc]


class _Detail(_Lenient, parsers.TransactionDetailParser):
    pass


class _Identifier(_Lenient, parsers.AccountIdentifierParser):
    pass


class _GroupHeader(_Lenient, parsers.GroupHeaderParser):
    pass


class _Account(parsers.AccountParser):
    header_parser_class = _Identifier
    child_parser_class = _Detail


class _Group(parsers.GroupParser):
    header_parser_class = _GroupHeader
    child_parser_class = _Account


class _File(parsers.Bai2FileParser):
    child_parser_class = _Group


def read(text: str, notes: list[str]) -> Iterator[Statement]:
    # The library stops at the first file's end, and downloads are often joined.
    for part in re.split(r"[\r\n]\s*(?=01,)", text):
        lines = [line.strip() for line in re.split(r"[\r\n]", part) if line.strip()]
        if not lines:
            continue
        if not lines[-1].startswith("99,"):
            raise InputError("it does not end with its trailer, record 99")
        try:
            groups = _File(IteratorHelper(lines)).parse().children
        except (IntegrityException, NotSupportedYetException, ParsingException) as error:
            raise InputError(f"its records do not agree ({error})") from None
        for group in groups:
            header = group.header
            if header.group_status not in (GroupStatus.update, None):
                kind = header.group_status.name.replace("_", " ")
                raise InputError(f"the report for {header.as_of_date} is marked as {kind}")
            if header.as_of_date is None:
                raise InputError("a group's record 02 has no date")
            if header.as_of_date_modifier == AsOfDateModifier.interim_same_day:
                notes.append(f"The same-day report for {header.as_of_date} is not final: left out.")
                continue
            for account in group.children:
                yield _statement(account, header)


def _statement(account: Any, group: Any) -> Statement:
    currency = account.header.currency or group.currency

    def money(units: int) -> Decimal:
        return EXACT.multiply(units, minor_unit(currency))  # the decimal point is implied

    stated = {
        each.type_code: money(each.amount)
        for each in account.header.summary_items
        if each.amount is not None
    }
    entries = (
        Transaction(
            money(_sign(each.type_code) * each.amount),
            group.as_of_date,
            words(each.bank_reference),
            words(each.text, each.customer_reference),
        )
        for each in account.children
        if each.amount and each.type_code != _NO_MONEY
    )
    return Statement(
        str(group.as_of_date),
        account.header.customer_account_number or "",
        currency,
        stated.get(_OPENING),
        stated.get(_CLOSING),
        tuple(entries),
        stated.get(_CREDITS),
        stated.get(_DEBITS),
    )


def _sign(code: str | None) -> int:
    number = int(code or 0)
    if 100 <= number < 400 or 920 <= number < 960:
        return 1
    if 400 <= number < 700 or 960 <= number < 1000:
        return -1
    if (known := TypeCodes.get(code)) and known.transaction:
        return 1 if known.transaction.value == "credit" else -1
    raise InputError(f"the type code {code} is neither a credit nor a debit")
