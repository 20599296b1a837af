"""Recognise a bank's statement by its content, and turn it into a table."""

import hashlib
import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal, localcontext
from importlib import import_module
from pathlib import Path

from guarantee.billing.bank_files.statement import Statement, Transaction
from guarantee.core.errors import InputError, counted
from guarantee.core.money import EXACT, ZERO, currency_code, exact_sum, minor_unit, plain
from guarantee.tables.formats.delimited import decode
from guarantee.tables.grid import Grid
from guarantee.tables.source import TableSource

COLUMNS = ("amount", "date", "reference", "currency", "text")
_HEAD = 16384
_XML = rb"\A[^\w<]*<.*?\bBkToCstmr"
# The name, the module that reads it, and how it begins.
_FORMATS = (
    ("camt.053", "camt", _XML + rb"Stmt\b"),
    ("camt.052", None, _XML + rb"AcctRpt\b"),
    ("camt.054", None, _XML + rb"DbtCdtNtfctn\b"),
    ("BAI2", "bai", rb"\A\W*01,[^,]*,[^,]*,\d{6},[^\r\n]*/.*?[\r\n]02,"),
    ("MT940", "swift", rb"(?:\A\W*|[\r\n]|\{4:):20:[^\r\n]*\s+(?::21:[^\r\n]*\s+)?:25P?:"),
)


@dataclass
class _Sequence:
    """Statements of one account, each of which opens where the last one closed."""

    closing: Decimal | None = None
    day_openings: dict[date, Decimal] = field(default_factory=dict)
    seen: Counter[str] = field(default_factory=Counter)

    def add(self, statement: Statement) -> None:
        moved: dict[date, Decimal] = defaultdict(Decimal)
        for each in statement.entries:
            moved[each.booked] = EXACT.add(moved[each.booked], each.amount)
        balance = statement.opening
        if balance is None:
            balance = EXACT.subtract(statement.closing or ZERO, exact_sum(moved.values()))
        for day in sorted(moved):
            self.day_openings.setdefault(day, balance)
            balance = EXACT.add(balance, moved[day])
        self.closing = statement.closing


def referenced(statements: Iterable[Statement]) -> Iterator[tuple[str, Statement, Transaction]]:
    """Where statements overlap, an entry comes twice with one reference.

    Registries hold these references. A change to them would record old payments again.
    """
    sequences: dict[tuple[str, str], _Sequence] = defaultdict(_Sequence)
    for statement in statements:
        account = "".join(statement.account.split()).upper(), statement.currency
        if statement.opening not in (None, sequences[account].closing):
            del sequences[account]
        sequence = sequences[account]
        sequence.add(statement)
        for entry in statement.entries:
            # Banks reuse references: on other days and accounts, and for a payment's return.
            facts = [*account, str(entry.booked), plain(entry.amount), entry.reference]
            if not entry.reference:
                facts += [entry.text, plain(sequence.day_openings[entry.booked])]
            digest = hashlib.sha256("\n".join(facts).encode()).hexdigest()[:12]
            sequence.seen[digest] += 1
            repeat = f"-{sequence.seen[digest]}" if sequence.seen[digest] > 1 else ""
            yield (
                f"{entry.reference or f'{entry.booked:%Y%m%d}'}-{digest}{repeat}",
                statement,
                entry,
            )


@dataclass(frozen=True)
class BankFile:
    format: str
    source: TableSource  # a row for each booked entry, under COLUMNS
    statements: tuple[Statement, ...]  # with their balances and totals
    notes: tuple[str, ...]  # the control totals in words, and what was left out


def read_bank_file(path: str | os.PathLike[str], encoding: str | None = None) -> BankFile | None:
    """None if this is no camt.053, MT940 or BAI2 file; InputError if it is one, and is unsound."""
    found = _recognised(path)
    if found is None:
        return None
    (kind, module, data), name = found, os.fspath(path)
    if module is None:
        raise InputError(f"{name}: this {kind} file is no final statement. Ask for camt.053.")
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)", data)
    text, warnings = decode(name, data, encoding or (declared[1].decode() if declared else None))
    notes = list(warnings)
    try:
        with localcontext(EXACT):
            read = import_module(f"{__package__}.{module}").read
            statements = list(read(text.strip("\x01\x03\x1a"), notes))
        if not statements:
            raise InputError("it holds no final statement")
        for each in statements:
            currency_code(each.currency)
            each.check()
    # The libraries meet a damaged field with whatever Python raises for it.
    except (ValueError, LookupError, ArithmeticError) as error:
        cause = str(error) if isinstance(error, ValueError) else "a field is missing or damaged"
        raise InputError(
            f"{name}: this {kind} file was refused, because {cause.rstrip('.')}. "
            "Download the final statement again, or ask the bank for it."
        ) from error
    distinct = tuple(dict.fromkeys(statements))
    rows = {
        reference: (entry.amount, entry.booked, reference, statement.currency, entry.text)
        for reference, statement, entry in referenced(distinct)
        if entry.amount
    }
    if repeats := sum(bool(e.amount) for each in statements for e in each.entries) - len(rows):
        notes.append(f"In the file twice, and read once: {counted(repeats, 'item')}.")
    source = TableSource(Grid(name, [COLUMNS, *rows.values()]))
    return BankFile(kind, source, distinct, (*map(_totals, distinct), *notes))


def _recognised(path: str | os.PathLike[str]) -> tuple[str, str | None, bytes] | None:
    try:
        file = Path(path).expanduser()
        if not file.is_file():  # a pipe can be read only once
            return None
        with file.open("rb") as stream:
            start = stream.read(_HEAD)
            head = start.replace(b"\0", b"")  # so that UTF-16 is recognised too
            for kind, module, pattern in _FORMATS:
                if re.search(pattern, head, re.DOTALL):
                    return kind, module, start + stream.read()
    except (OSError, RuntimeError):
        pass  # the reader of tables says why a file cannot be opened
    return None


def _totals(statement: Statement) -> str:
    places = 0 * minor_unit(statement.currency)  # adding it shows 9600 as 9600.00
    opening, credits, debits, closing = (
        "not stated" if each is None else f"{EXACT.add(each, places):,f}"
        for each in (statement.opening, statement.credits, statement.debits, statement.closing)
    )
    return (
        f"Bank {statement}, in {statement.currency}: opening balance {opening}; "
        f"credits {credits}; debits {debits}; closing balance {closing}."
    )
