"""Everything that a worker needs, and what it returns."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from guarantee.risk.exposure import Bases, Floats
from guarantee.risk.sections import Assumptions
from guarantee.simulation.book import Book
from guarantee.simulation.economy import REAL_WORLD, Imposed, Riskless
from guarantee.simulation.kernel.records import Grade
from guarantee.simulation.premium_program import PremiumProgram


@dataclass(frozen=True)
class Model:
    book: Book
    odds: Floats  # by sponsor and year
    node_odds: Floats | None  # the same for the nodes and then the grades, if claims are averaged
    grades: Grade  # of the unrated sponsors
    programs: Sequence[PremiumProgram]
    assumptions: Assumptions
    bases: Bases | None
    imposed: Imposed
    years: int
    seed: int
    responds: bool = False  # the sponsors answer the first design
    riskless: Riskless = REAL_WORLD
    counted: int = 1024  # scenarios in which the insured plans are added up, which takes time
    # By design and year: the bills to add up by plan. The first year's are exact, and never are.
    itemised: NDArray[np.bool_] | None = None

    @cached_property
    def like_the_last(self) -> NDArray[np.bool_]:
        """By sponsor: whether it has the probability, odds and sector of the one before."""
        book = self.book
        credit = np.column_stack([book.probability, book.is_unrated, self.odds, book.sector])
        return np.concatenate([[False], (credit[1:] == credit[:-1]).all(axis=1)])

    def without_failures(self) -> "Model":
        grades = self.grades._replace(odds=np.zeros_like(self.grades.odds))
        return replace(self, odds=np.zeros_like(self.odds), node_odds=None, grades=grades)


@dataclass(frozen=True)
class Paths:
    """By year and scenario; the three that concern premiums are first by design."""

    claims: Floats
    expected_claims: Floats  # given the scenario's markets and credit, whoever is drawn to fail
    taken_over: Floats  # the liabilities of the plans that claim
    failures: Floats
    extra_contributions: Floats  # made in response to the design
    plans: Floats  # those insured at the year's end, as are the next three; NaN if not counted
    participants: Floats
    assets: Floats
    liabilities: Floats
    discount: Floats  # from each year's end to today
    unfunded: Floats  # the fund's net position if it had no premiums
    owed: Floats  # its liabilities at the year's end
    returns: Floats  # gross, on its assets
    bills: Floats  # the premiums before any levy policy
    premiums: Floats
    saved: Floats  # premiums to date, with their returns


@dataclass(frozen=True)
class Sums:
    """Two rows: the weighted sums of claims, and of their squares. Plans are in book order."""

    by_plan: Floats
    by_sector: Floats


@dataclass(frozen=True)
class Outcome:
    paths: Paths
    expected: Sums
    drawn: Sums
    billed: Floats  # by plan and design: the weighted sum of the itemised bills
