"""Restate a table's filed liabilities on the premium and termination bases."""

import re
from dataclasses import replace
from decimal import Decimal
from itertools import compress
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from guarantee.core.errors import InputError, counted
from guarantee.core.notes import Note, warning
from guarantee.core.table import Table
from guarantee.liabilities import columns, streams
from guarantee.liabilities.choice import OPTION, PARTS, FiledBasis, FilingYear, percent
from guarantee.liabilities.published import Segments, month_of, published_rates, segments_of
from guarantee.liabilities.streams import TIMES, Floats, present_value, segment_curve
from guarantee.liabilities.termination import Market

_Doubts: TypeAlias = dict[str, NDArray[np.bool_]]  # the plans that rest on each unconfirmed value
_VESTED_HEADING = re.compile(r"vested|vstd|premium", re.IGNORECASE)


def floats(table: Table, name: str, blank: float = np.nan) -> Floats:
    cells = table.columns[name]
    return np.array([blank if cell is None else float(cell) for cell in cells], dtype=float)


def restate(
    table: Table,
    basis: FiledBasis,
    filed: FilingYear | None,
    market: Market | None,
    *,
    duration: float,
    premium_country: str = "",
) -> Table:
    """The table with the columns of `columns`, and with notes that say how they were made.

    The termination basis needs a `market`, and the premium basis a country.
    `duration` is for the plans that give neither their own nor the parts of their liabilities.
    """
    if not len(table):
        return table.checked()
    amounts = floats(table, "liabilities")
    doubts: _Doubts = {}
    rates, notes = _filed_rates(table, basis, filed, doubts)
    payments = _payments(table, amounts, rates, duration, notes)
    added: dict[str, list[Any]] = {columns.FILED: table.columns["liabilities"]}
    if premium_country:
        choice = market.premium_choice if market else 1.0
        worth, methods = _premium_values(
            table, payments, premium_country, _needed(filed), choice, notes, doubts
        )
        added |= {columns.PREMIUM: _money(amounts * worth), columns.METHOD: methods}
    if market:
        rate = market.termination_rate
        durations, dispersions = streams.rate_sensitivity(payments, rate)
        added[columns.TERMINATION] = _money(amounts * present_value(payments, rate))
        added |= {columns.DURATION: durations.tolist(), columns.DISPERSION: dispersions.tolist()}
        notes.append(f"The termination basis is a flat {percent(rate)}. {market.note}".strip())
    names = list(doubts)
    used = zip(*(each.tolist() for each in doubts.values()), strict=True)
    added[columns.UNCONFIRMED] = [tuple(compress(names, each)) for each in used] or [()] * len(
        table
    )
    return replace(table, columns=table.columns | added, warnings=[*table.warnings, *notes])


def _needed(filed: FilingYear | None) -> FilingYear:
    if filed is None:
        raise InputError(f"{OPTION} needs the year of the filings. Give it with --year.")
    return filed


def _filed_rates(
    table: Table, basis: FiledBasis, filed: FilingYear | None, doubts: _Doubts
) -> tuple[Floats, list[str]]:
    """For each plan and time, the rate at which its liabilities were valued."""
    own = floats(table, "liability_rate")
    has_own = ~np.isnan(own) & (own != 0)  # a form left empty is often filed as 0
    curve, notes = np.full(len(TIMES), basis.rate), []
    words = f"a flat {basis}"
    if has_own.all():
        words = "each plan's own liability_rate"
    else:
        if basis.country:
            year = _needed(filed).year
            published = published_rates(basis.country).funding(year)
            curve = segment_curve(segments_of(published))
            words = f"the funding rates of {year} ({_listed(segments_of(published))})"
            if published.status == "unconfirmed":
                doubts["funding_rates"] = ~has_own
                notes.append(_unconfirmed(f"funding_rates for {year}"))
        if has_own.any():
            words += f", or for {counted(int(has_own.sum()), 'plan')} their own liability_rate"
    when = f" Rates are those of {filed.year}, {filed.origin}." if filed else ""
    lead = f"Liabilities were restated from {words}, so the results are estimates.{when}"
    return np.where(has_own[:, None], own[:, None], curve), [Note(lead, "restated"), *notes]


def _payments(
    table: Table, amounts: Floats, rates: Floats, duration: float, notes: list[str]
) -> Floats:
    """Each plan's stream, for one unit of its filed liabilities."""
    parts = np.column_stack([floats(table, name, 0) for name in PARTS])
    is_split = parts.any(axis=1)
    # What the parts leave over is mostly active members' benefits that have not yet vested.
    parts[:, 0] += np.maximum(np.nan_to_num(amounts) - parts.sum(axis=1), 0)
    payments = np.empty_like(rates)
    shares = parts[is_split] / parts[is_split].sum(axis=1, keepdims=True)
    payments[is_split] = streams.mixed_streams(shares, rates[is_split])
    if not is_split.all():
        own = floats(table, "duration")
        durations = np.where(np.isnan(own), duration, own)
        payments[~is_split] = streams.matched_streams(durations[~is_split], rates[~is_split])
        if assumed := int((np.isnan(own) & ~is_split & (amounts > 0)).sum()):
            notes.append(
                f"A duration of {duration:g} years was assumed for {counted(assumed, 'plan')} "
                "with no duration and no liabilities by kind of member."
            )
    return payments


def _premium_values(
    table: Table,
    payments: Floats,
    country: str,
    filed: FilingYear,
    choice: float,
    notes: list[str],
    doubts: _Doubts,
) -> tuple[Floats, list[int]]:
    published, january = published_rates(country), month_of(filed.year)
    begun = table.columns["plan_year_start"]
    starts = np.array([month_of(filed.year, day.month) if day else january for day in begun])
    methods = np.array([columns.METHODS.index(each) for each in table.columns["premium_method"]])
    values = np.empty((len(columns.METHODS), len(table)))
    for start in np.unique(starts).tolist():
        plans = starts == start
        for row, segments in enumerate((published.spot(start - 1), published.average(start))):
            values[row, plans] = present_value(payments[plans], segment_curve(segments))
    values[-1] = choice * values[:-1].min(axis=0) + (1 - choice) * values[:-1].mean(axis=0)
    usual = published.number("vested_share", filed.year)
    if _VESTED_HEADING.search(table.headings.get("liabilities", "")):
        usual = 1
    notes.append(
        "The premium basis is vested benefits at corporate rates: for a year from January, spot "
        f"({_listed(published.spot(january - 1))}) or averaged "
        f"({_listed(published.average(january))}). A plan with no premium_method has the lower "
        "liability of the two."
    )
    if usual < 1 and None in table.columns["vested_share"]:
        doubts["vested_share"] = np.isnan(floats(table, "vested_share"))
        notes.append(_unconfirmed(f"vested_share = {usual:.1%}, where a plan gives none"))
    worth = values[methods, np.arange(len(table))] * floats(table, "vested_share", usual)
    return worth, methods.tolist()


def _unconfirmed(what: str) -> Note:
    return warning(f"Unconfirmed values were used: {what}.", "unconfirmed")


def _money(amounts: Floats) -> list[Decimal | None]:
    return [None if each != each else Decimal(f"{each:.2f}") for each in amounts.tolist()]


def _listed(segments: Segments) -> str:
    return ", ".join(percent(rate) for _, rate in segments)
