"""How each design sees the registry. Amounts in different currencies are never added."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from guarantee.core.errors import InputError, suggestion
from guarantee.core.money import EXACT, NO_CURRENCY, currency_code
from guarantee.core.notes import warning
from guarantee.core.table import Table
from guarantee.formula import round_cents
from guarantee.levy.design import Design
from guarantee.tables.cells.values import parse_option


@dataclass(frozen=True)
class Exchange:
    currency: str  # of the plans' figures and of every result
    rates: Mapping[str, Decimal]  # units of it for one of another
    notes: list[str]

    def rate(self, design: Design) -> Decimal:
        return self.rates.get(design.currency, Decimal(1))

    def view(self, table: Table, design: Design) -> Table:
        columns, rate = dict(table.columns), self.rate(design)
        dated_by = design.pack.manifest.rates_dated_by
        # Filings of one year are tried under another year's rule as ordinary, full years.
        other_year = dated_by and any(day and day.year != design.year for day in columns[dated_by])
        for field in design.formula.fields:
            if field.kind == "money" and rate != 1:
                cells = columns[field.name]
                columns[field.name] = [x and round_cents(EXACT.divide(x, rate)) for x in cells]
            elif field.kind == "date" and other_year:
                columns[field.name] = [None] * len(table)
        return replace(table, columns=columns)


def exchange_for(
    designs: Sequence[Design], currency: str | None, given: Mapping[str, object], one_revenue: bool
) -> Exchange:
    stated = list(dict.fromkeys(d.currency for d in designs if d.currency != NO_CURRENCY))
    rates = {
        code.upper(): parse_option("number", raw, f"--exchange-rate {code}")
        for code, raw in given.items()
    }
    for code in rates:
        if code not in stated:
            hint = suggestion(code, stated) if stated else "None names a currency."
            raise InputError(f"--exchange-rate: no design bills in {code}. {hint}")
    home = currency_code(currency or next((c for c in stated if c not in rates), NO_CURRENCY))
    if home == NO_CURRENCY and rates:
        raise InputError("Name the currency of the plans' figures with --currency.")
    foreign = [code for code in stated if code != home]
    for code, rate in rates.items():
        if code == home:
            raise InputError(f"--exchange-rate: the plans are in {home}, so it needs no rate.")
        if not rate:
            raise InputError(f"--exchange-rate needs a rate > 0 for {code}.")
    notes = [f"1 {code} is taken as {rate} {home}." for code, rate in rates.items()]
    if unpriced := [code for code in foreign if code not in rates]:
        if not one_revenue:
            raise InputError(
                f"The plans are taken to be in {home}, and a design bills in {unpriced[0]}. Give "
                f"--exchange-rate {unpriced[0]}=RATE ({home} for one {unpriced[0]}), or scale "
                "every design to one --revenue."
            )
        said = (
            f"No exchange rate was given, so fixed amounts in {', '.join(unpriced)} rules, such as "
            f"caps for each member, are read as {home}."
        )
        notes.append(warning(said, "currency"))
    return Exchange(home, rates, notes)
