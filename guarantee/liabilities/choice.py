"""What the user says that a file's liabilities are valued on, and for which year."""

import re
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from typing import TypeAlias

from guarantee.core.errors import InputError
from guarantee.core.fields import Field
from guarantee.core.notes import Remedy, warning
from guarantee.core.table import Table
from guarantee.liabilities.published import countries
from guarantee.plans.fields import PLAN_FIELDS
from guarantee.tables.cells.values import parse_given
from guarantee.tables.source import Source, as_source

LiabilityBasis: TypeAlias = str | float | Decimal | None

AS_GIVEN = "as-given"
OPTION = "--liability-basis"
PARTS = ("active_liabilities", "deferred_liabilities", "pensioner_liabilities")
RESTATING_FIELDS = tuple(
    PLAN_FIELDS[name]
    for name in (
        *PARTS,
        *("duration", "liability_rate", "premium_method", "vested_share"),
        *("filing_year", "plan_year_start"),
    )
)
_RATE = Field("rate", "rate", "Rate", minimum=Decimal("-0.05"), maximum=Decimal("0.3"))


@dataclass(frozen=True)
class FiledBasis:
    """A country's funding rates, or else one flat rate."""

    country: str = ""
    rate: float = 0.0

    def __str__(self) -> str:
        return f"{self.country}-funding" if self.country else percent(self.rate)


@dataclass(frozen=True)
class FilingYear:
    year: int
    origin: str  # as a note words it


def parse_basis(given: LiabilityBasis) -> FiledBasis | None:
    """None restates nothing."""
    name = re.sub(r"[ _]", "-", str(AS_GIVEN if given is None else given).strip().lower())
    if name == AS_GIVEN:
        return None
    known = {f"{country}-funding": country for country in countries()}
    if name in known:
        return FiledBasis(country=known[name])
    if not re.search(r"\d", name):
        raise InputError(
            f"{OPTION} must be {AS_GIVEN}, {', '.join(known)} or a rate such as 5.2%, "
            f"not {given!r}."
        )
    return FiledBasis(rate=float(parse_given(_RATE, given, OPTION)))


def filing_year(table: Table, source: Source, otherwise: FilingYear | None) -> FilingYear | None:
    """The year whose rates the filings were made on, whatever year's rule is tried on them."""
    if year := getattr(as_source(source).data, "year_filed", None):
        return FilingYear(year, "the registry's year")
    stated = [int(each) for each in table.columns["filing_year"] if each]
    begun = [day.year for day in table.columns["plan_year_start"] if day]
    if years := Counter(stated or begun):
        return FilingYear(years.most_common(1)[0][0], "the year that the filings state")
    return otherwise


def suggest_basis(table: Table) -> list[str]:
    """A warning for liabilities that come from Schedule SB and are used as given."""
    heading = table.headings.get("liabilities", "").upper()
    is_schedule = any(
        re.search("^SB_|_SB$", each.upper()) for each in (*table.headings.values(), *table.unread)
    )
    if not (is_schedule and re.search("FNDNG_TGT|TOTAL_LIABILITY|TOTAL_FUNDING", heading)):
        return []
    said = (
        f"{table.headings['liabilities']} is Schedule SB's funding target, which is valued at "
        "smoothed rates, not at those of a premium or a claim. It was used as given."
    )
    return [warning(said, "basis", Remedy("To restate it", OPTION, "us-funding"))]


def percent(rate: float) -> str:
    return f"{rate:.2%}"
