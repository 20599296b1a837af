"""What to tell the user about a roster's members, and how it agrees with its own figures."""

import numpy as np

from guarantee.actuarial.valuation.basis import Basis, Floats
from guarantee.actuarial.valuation.roster import Roster
from guarantee.actuarial.valuation.unit_credit import retirement_ages
from guarantee.core.errors import counted
from guarantee.core.notes import warning
from guarantee.levy.notes import table_notes
from guarantee.tables.grid import listed

_TOLERANCE = 0.01  # employers count service in days over 365, or in months


def member_notes(roster: Roster, basis: Basis) -> list[str]:
    def about(members: np.ndarray, text: str) -> list[str]:
        ids = [roster.member_ids[index] for index in np.flatnonzero(members)]
        return [f"{counted(len(ids), 'member')} {text}: {listed(ids, 5)}."] if ids else []

    return [
        *table_notes(roster.table),
        *(["The totals omit the members left out."] if roster.table.rejected else []),
        *about(
            roster.age > retirement_ages(roster, basis),
            "past retirement age, valued as leaving now",
        ),
        *about(roster.salary * roster.multiple == 0, "with a salary or a multiple of 0"),
        *basis.tables.notes,
        *(basis.multiples.notes if basis.multiples else ()),
    ]


def reconciliation(roster: Roster, termination: Floats) -> list[str]:
    """The file's own figure is compared with the termination liability, and never replaces it."""
    if "stated_liability" not in roster.table.headings:
        return []
    stated = np.array(roster.table.columns["stated_liability"], dtype=float)
    if not (given := ~np.isnan(stated)).any():
        return []
    note = (
        f"{roster.table.headings['stated_liability']} comes to {stated[given].sum():,.0f} for "
        f"{counted(int(given.sum()), 'member')} valued, and their termination liability to "
        f"{termination[given].sum():,.0f}."
    )
    gaps = np.abs(termination - stated)
    apart = np.flatnonzero(gaps > _TOLERANCE * stated)
    if not len(apart):
        return [f"{note} Each agrees within {_TOLERANCE:.0%}."]
    ids = [roster.member_ids[index] for index in apart[np.argsort(-gaps[apart], kind="stable")]]
    return [
        warning(
            f"{note} They differ by over {_TOLERANCE:.0%} for {counted(len(ids), 'member')}, the "
            f"largest first: {listed(ids, 5)}. Check the pay, the service and the multiple."
        )
    ]
