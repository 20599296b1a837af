"""What stands behind a plan's benefits: its mix of assets, and a guarantor."""

import numpy as np

from guarantee.core.errors import counted
from guarantee.core.notes import warning
from guarantee.core.table import Table
from guarantee.formula.mix import AS_EQUITY, equity_in
from guarantee.liabilities.restating import floats
from guarantee.liabilities.streams import Floats
from guarantee.risk.probabilities import probability_of
from guarantee.risk.sections import Credit

MIX_FIELDS = tuple(AS_EQUITY)
SUPPORT_FIELDS = (
    *("special_contributions", "contingent_a", "contingent_b", "contingent_c"),
    *("guarantor_probability", "guarantor_score"),
)


def equity_shares(table: Table, otherwise: float = np.nan) -> Floats:
    """Each plan's `equity_share`, else that of its filed mix if it adds up, else `otherwise`."""
    found = np.full(len(table), otherwise, dtype=float)
    blank = [None] * len(table)
    for index, mix in enumerate(
        zip(*(table.columns.get(n, blank) for n in MIX_FIELDS), strict=True)
    ):
        if any(mix) and (share := equity_in(mix)) is not None:
            found[index] = share
    own = floats(table, "equity_share") if "equity_share" in table.columns else found
    return np.where(np.isnan(own), found, own)


def guarantors(table: Table, sponsors: Floats, credit: Credit) -> tuple[Floats, list[str]]:
    """The chance that each plan's guarantor outlives its sponsor, and any note.

    A guarantor is taken to fail only when the sponsor does, as a parent would.
    """
    stands, unknown = np.zeros(len(table)), 0
    names = ("contingent_a", "guarantor_probability", "guarantor_score")
    rows = zip(*(table.columns[name] for name in names), strict=True)
    for index, (amount, own, score) in enumerate(rows):
        if not amount:
            continue
        if own is None and (score is None or not credit.scores):
            unknown += 1
        elif sponsors[index] > 0:
            fails = probability_of(None, score, credit) if own is None else float(own)
            stands[index] = 1 - min(fails / sponsors[index], 1)
    note = warning(
        f"The type A guarantee of {counted(unknown, 'plan')} does not lower the modelled claim, "
        "for want of a guarantor_probability or guarantor_score."
    )
    return stands, [note] if unknown else []
