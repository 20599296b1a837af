"""The Form 5500 filings, as both American studies read them."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

import guarantee
from guarantee.core.display import Display
from guarantee.core.notes import without_codes

YEAR, BASIS = 2023, "us-funding"
FINGERPRINT_STEP = 10  # one plan in this many
money = Display("USD").compact

# These notes name a file, a plan or a sponsor, and the studies hold results only.
_NAMING = ("column", "sponsors_differ")


@dataclass(frozen=True)
class Filings:
    plans: guarantee.TableSource
    members: float
    note: str  # the source, and what was left out


def known_plans(path: Path, step: int = 1) -> Filings:
    """Assets of 0 mean unknown: read as they stand, the plan would look wholly unfunded."""
    rows = pd.read_csv(path, dtype=str)
    assets = pd.to_numeric(rows.SCH_H_NET_ASSETS_BOY)
    owed = pd.to_numeric(rows.TOTAL_LIABILITY)
    note = (
        f"The plans are the US Department of Labor's Form 5500 filings for {YEAR}, as merged in "
        f"carmengatta/CVUS_Tool. Of its {len(rows):,} plans, {assets.isna().sum():,} are left out "
        f"because they give no assets, and {(assets == 0).sum():,} because they give assets of 0, "
        f"which mean unknown. Those left out owe {money(owed[~(assets > 0)].sum())} of the "
        f"{money(owed.sum())} filed. Every plan's year is taken to start in January."
    )
    known = rows[assets > 0][::step]
    members = float(pd.to_numeric(known.TOTAL_PARTICIPANTS).sum())
    return Filings(guarantee.TableSource(known, skip_invalid=True), members, note)


def nameless(notes: list[str]) -> list[str]:
    return without_codes(notes, *_NAMING)
