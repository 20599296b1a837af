"""A plan's accounts under each method, side by side."""

from collections.abc import Sequence
from decimal import localcontext
from typing import Any

from guarantee.actuarial.accounting.history import can_spread, read_history
from guarantee.actuarial.accounting.roll_forward import IMMEDIATE, METHODS, TIMINGS, roll_forward
from guarantee.core.errors import InputError, suggestion
from guarantee.core.money import EXACT, NO_CURRENCY, currency_code, minor_unit
from guarantee.core.notebook import last_row
from guarantee.core.provenance import job
from guarantee.core.sheet import Sheet
from guarantee.levy.notes import table_notes
from guarantee.result import Result, Tables
from guarantee.tables.source import Source


class Accounts(Result):
    """One row for each method and year. Amounts are Decimal, and a loss is positive."""

    def __init__(self, rows: list[dict[str, Any]], currency: str, notes: list[str]) -> None:
        self.notes = notes
        columns = {name: [row[name] for row in rows] for name in rows[0]}
        cents = 0 * minor_unit(currency)  # added, it gives every amount the currency's decimals
        for name in list(columns)[2:]:
            columns[name] = [None if x is None else EXACT.add(x, cents) for x in columns[name]]
        self._sheet = Sheet(
            "Accounts", columns, dict.fromkeys(list(columns)[2:], "money"), currency
        )

    def _tables(self) -> Tables:
        return {"accounts": self._sheet}

    def _document(self) -> dict[str, Any]:
        return {"years": self._sheet}

    def _overview(self) -> dict[str, object]:
        last = {f"last.{name}": cell for name, cell in last_row(self._sheet).items()}
        return {"rows": len(self._sheet), **last}


@job
def ias19_accounts(
    history: Source,
    *,
    methods: str | Sequence[str] = METHODS,
    timing: str = "end",
    currency: str = NO_CURRENCY,
) -> Accounts:
    """Roll a plan's obligation and assets forward, and find its expense and net liability."""
    chosen = list(dict.fromkeys([methods] if isinstance(methods, str) else methods or METHODS))
    for name, known in [*((method, METHODS) for method in chosen), (timing, TIMINGS)]:
        if name not in known:
            raise InputError(f"{name!r} is not a method or a timing. {suggestion(name, known)}")
    currency = currency_code(currency)
    is_default = not methods or methods is METHODS
    years, table = read_history(history, spreads=None if is_default else chosen != [IMMEDIATE])
    unit, notes = minor_unit(currency), table_notes(table)
    if is_default and not can_spread(table):
        chosen = [IMMEDIATE]
        notes.append("Only today's method is shown: the other two need remaining_service.")
    with localcontext(EXACT):
        rows = [row for method in chosen for row in roll_forward(years, method, timing, unit)]
    if years[0].service_cost and "service_cost" not in table.defaulted:
        notes.append(f"{years[0].year} gives only the opening position; its flows are not used.")
    if any(row["net_liability"] < 0 for row in rows):
        notes.append("A net asset is shown in full: the asset ceiling is not applied.")
    return Accounts(rows, currency, notes)
