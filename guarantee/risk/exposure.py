"""Plans as arrays of floats, with the gaps in their filings filled from the assumptions."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from guarantee.core.table import Table
from guarantee.levy.assessment import Assessment
from guarantee.liabilities.restating import floats
from guarantee.liabilities.streams import Floats
from guarantee.risk.sections import Assumptions
from guarantee.risk.unrated import Unrated

__all__ = ["Bases", "Exposure", "Floats", "floats", "levies_by_grade", "levies_of"]


class Bases(Protocol):
    """How the funding and premium bases follow the market. It is sent to workers, so it pickles."""

    @property
    def method(self) -> NDArray[np.int64]:
        """For each plan, which of `premium_rates` it follows."""

    def funding_rates(self, corporate: Floats) -> Floats:
        """By year and scenario, from the corporate rate at the start of each year."""

    def premium_rates(self, corporate: Floats) -> Sequence[Floats]:
        """The same for each method."""


@dataclass(frozen=True)
class Exposure:
    """Every array, and every assessment, has one item for each row of `table`."""

    table: Table
    assessments: list[Assessment]  # one for each design
    assets: Floats
    liabilities: Floats  # at the termination rate if restated, before any load
    cover: Floats  # what the fund would owe, K, for each unit of liabilities
    probability: Floats  # NaN where unknown; for an unrated sponsor, the mean over the mix
    equity_share: Floats
    duration: Floats
    dispersion: Floats  # the variance of the payments' times, by which duration moves with rates
    funding_liabilities: Floats
    premium_liabilities: Floats  # on the market basis that some design declares, if any
    outgo: Floats  # the year's benefits as filed, without annuity purchases; NaN where unknown
    pledged: Floats  # contingent assets, which the plan gets if its sponsor fails
    guaranteed: Floats  # the most that a guarantor would pay
    guarantor_stands: Floats  # the chance that the guarantor outlives the sponsor
    assumptions: Assumptions  # as given, but for an opening rate that follows the filings' year
    bases: Bases | None  # None where nothing is restated
    unrated: Unrated


def levies_of(assessment: Assessment) -> Floats:
    return np.array(assessment.steps["total"], dtype=float)


def levies_by_grade(assessment: Assessment) -> Floats:
    """For each case, or for each plan if no bill depends on an unknown grade."""
    return levies_of(assessment.by_grade or assessment)
