"""Read several years of filings into one panel, with liabilities as a simulation sees them."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Protocol, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from guarantee.calibration.incentives import incentives
from guarantee.core.errors import InputError, Problem
from guarantee.core.notes import without_codes
from guarantee.core.table import Table
from guarantee.levy.design import Design
from guarantee.liabilities.choice import FilingYear, LiabilityBasis, parse_basis
from guarantee.plans.fields import PLAN_FIELDS
from guarantee.risk.assumptions import Assumed
from guarantee.risk.exposure import Floats, floats
from guarantee.risk.holdings import equity_shares
from guarantee.risk.inputs import load_inputs
from guarantee.risk.sections import Assumptions
from guarantee.tables.source import Source, as_source

# The panel's name for each field of the year's accounts.
_ACCOUNTS = {
    "contributions": "contributions",
    "purchases": "annuity_purchases",
    "expenses": "expenses",
    "moved_in": "transfers_in",
    "moved_out": "transfers_out",
}
_EXTRA = [
    PLAN_FIELDS[name]
    for name in (
        "participants",
        "closing_assets",
        "final_filing",
        "plan_year_start",
        *_ACCOUNTS.values(),
    )
]


class Filed(Protocol):
    """A Registry, which this layer may not import."""

    def years(self) -> list[int]: ...

    def plans(self, year: int) -> Source: ...


FiledYears: TypeAlias = Filed | Mapping[int, Source]
Years: TypeAlias = str | Iterable[int] | None


@dataclass(frozen=True)
class Panel:
    filings: pd.DataFrame  # a row for each plan and year
    description: str
    notes: list[str]
    left_out: list[Problem]


def years_held(filed: FiledYears) -> list[int]:
    if not isinstance(filed, Mapping) and not hasattr(filed, "years"):
        raise InputError("Give a Registry, or each year's plans, as in {2022: FILE, 2023: FILE}.")
    return sorted(filed) if isinstance(filed, Mapping) else filed.years()


def calendar_years(table: Table) -> list[bool]:
    """Whether each plan's year starts on 1 January, as it is taken to where the date is blank."""
    return [not day or (day.month, day.day) == (1, 1) for day in table.columns["plan_year_start"]]


def read_panel(
    filed: FiledYears,
    years: Years,
    basis: LiabilityBasis,
    assumptions: Assumptions,
    design_in: Callable[[int], Design] | None = None,
) -> Panel:
    """With `design_in`, each year's filings are billed under that year's design too."""
    chosen = _chosen(years_held(filed), years)
    frames, notes, left_out = [], [], []
    for year in chosen:
        source = filed[year] if isinstance(filed, Mapping) else filed.plans(year)
        frame, table = _read_year(source, year, basis, assumptions)
        if design_in:
            frame = frame.join(incentives(source, design_in(year), basis), on="plan")
        frames.append(frame)
        left_out += table.rejected
        # Plans without assets are not used as given here, and the fit counts them itself.
        notes += without_codes(table.warnings, "zero_assets")
    if not (restated := parse_basis(basis)):
        notes.append(
            "Liabilities were used as given, for both funding and termination. If they are "
            "Schedule SB's funding targets, add --liability-basis us-funding."
        )
    on = f"liabilities restated from {restated}" if restated else "liabilities as given"
    description = f"the filings of {chosen[0]}-{chosen[-1]}, with {on}"
    return Panel(
        pd.concat(frames, ignore_index=True), description, [*dict.fromkeys(notes)], left_out
    )


def _chosen(held: list[int], years: Years) -> list[int]:
    if isinstance(years, str | int):
        if not (span := re.fullmatch(r"(\d{4})(?:\s*[-–:]\s*(\d{4}))?", str(years).strip())):
            raise InputError(f"--years reads FIRST-LAST, as in 2019-2021, not {years!r}.")
        first, last = sorted((int(span[1]), int(span[2] or span[1])))
        years = range(first, last + 1)
    wanted = sorted(held if years is None else years)
    have = f"There are filings for {', '.join(map(str, held)) or 'no year'}."
    if len(set(wanted)) < 2:
        raise InputError(
            f"Behaviour shows only from one year to the next, so it needs two years or more. {have}"
        )
    chosen = list(range(wanted[0], wanted[-1] + 1))
    if missing := [year for year in chosen if year not in held or year not in wanted]:
        raise InputError(
            f"The years must follow each other, but {missing[0]} is missing. {have} "
            "Import it, or choose others with --years."
        )
    return chosen


def _read_year(
    source: Source, year: int, basis: LiabilityBasis, assumptions: Assumptions
) -> tuple[pd.DataFrame, Table]:
    # A plan that gives no amounts cannot be fitted, but its filing shows that it has not ended.
    source = as_source(source)
    exposure = load_inputs(
        replace(
            source,
            defaults={"assets": 0, "liabilities": 0, **source.defaults},
            columns={"rating": "", **source.columns},  # unused here, so an odd one stops nothing
        ),
        Assumed(assumptions),
        need_probability=False,
        extra=_EXTRA,
        liability_basis=basis,
        year=FilingYear(year, "the year given"),
    ).exposure
    table, rates = exposure.table, exposure.assumptions.rates
    accounts = {name: floats(table, field) for name, field in _ACCOUNTS.items()}
    has_accounts = np.isfinite([exposure.outgo, *accounts.values()]).sum(axis=0) > 0
    frame = pd.DataFrame(
        {
            "assets": floats(table, "assets"),
            "funding": exposure.funding_liabilities,
            "liabilities": exposure.liabilities,
            "rate": rates.initial + assumptions.claim.spread_share * rates.spread,
            "duration": exposure.duration,
            "dispersion": exposure.dispersion,
            "is_calendar": calendar_years(table),
            "is_dated": [day is not None for day in table.columns["plan_year_start"]],
            "cover": exposure.cover,
            "members": floats(table, "participants"),
            "equity": equity_shares(table),
            "outgo": exposure.outgo,
            "closing": floats(table, "closing_assets"),
            "final": [float(bool(each)) for each in table.columns["final_filing"]],
            **{name: _nil_where_blank(each, has_accounts) for name, each in accounts.items()},
        },
    )
    return frame.assign(plan=table.columns["plan_id"], year=year), table


def _nil_where_blank(amounts: Floats, has_accounts: NDArray[np.bool_]) -> Floats:
    """Filers leave a line blank for nothing. If all leave it blank, it was not collected."""
    is_nil = np.isnan(amounts) & has_accounts & np.isfinite(amounts).any()
    return np.where(is_nil, 0, amounts)
