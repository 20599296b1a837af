"""Doubt a filing whose amounts are hundreds of times those of the year before, or a sliver."""

from collections.abc import Iterable, Mapping
from statistics import median_low

import sqlalchemy as sa

from guarantee.core.errors import counted
from guarantee.core.notes import Remedy, warning
from guarantee.plans.plausibility import bounds, likely_unit
from guarantee.registry.filings import StoredFiling, filed_years, latest_filings
from guarantee.tables.grid import listed


def last_filings(
    connection: sa.Connection, year: int
) -> tuple[int | None, dict[str, StoredFiling]]:
    """The latest year before this one that has filings, and those that stand."""
    last = max((each for each in filed_years(connection) if each < year), default=None)
    filings = {} if last is None else latest_filings(connection, last)
    return last, {plan: each for plan, each in filings.items() if not each.withdrawn}


def jump_doubts(
    filings: Iterable[StoredFiling], last_year: int | None, earlier: Mapping[str, StoredFiling]
) -> list[str]:
    most, jumps, compared = float(bounds()["jump"]), {}, 0
    for filing in filings:
        if filing.withdrawn or not (old := earlier.get(filing.fields["plan_id"])):
            continue
        compared += 1
        for name in ("assets", "liabilities"):
            now, then = float(filing.fields.get(name, 0)), float(old.fields.get(name, 0))
            if now > 0 and then > 0 and not 1 / most < now / then < most:
                jumps[filing.fields["plan_id"]] = now / then
    if not jumps:
        return []
    names = [
        f"{plan} ({'up' if ratio > 1 else 'down'} {max(ratio, 1 / ratio):,.0f} times)"
        for plan, ratio in jumps.items()
    ]
    said = (
        f"Assets or liabilities have jumped since {last_year} in {counted(len(jumps), 'plan')}: "
        f"{listed(names, 3)}."
    )
    ratio = median_low(jumps.values())
    if 2 * len(jumps) > compared and (unit := likely_unit(max(ratio, 1 / ratio))):
        which = "this year's file" if ratio < 1 else f"the file for {last_year}"
        remedy = Remedy(f"If {which} is in {unit}", "--unit", unit, "import it again with")
        return [warning(said, "jump", remedy)]
    advice = "Check the units of both years' filings, and import the wrong one again."
    return [warning(f"{said} {advice}", "jump")]
