"""Plans as arrays of floats, with the gaps in their filings filled from the assumptions."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from guarantee.core.fields import Field
from guarantee.core.table import Table
from guarantee.levy import bases
from guarantee.levy.assessment import Assessment
from guarantee.levy.design import Design
from guarantee.levy.several_designs import (
    Assessor,
    View,
    assess_jointly,
    bills_in_won,
    joint_fields,
)
from guarantee.liabilities import columns
from guarantee.liabilities.choice import (
    RESTATING_FIELDS,
    FiledBasis,
    FilingYear,
    LiabilityBasis,
    filing_year,
    parse_basis,
    suggest_basis,
)
from guarantee.liabilities.paths import RatePaths
from guarantee.liabilities.restating import floats, restate
from guarantee.liabilities.streams import Floats
from guarantee.plans.fields import PLAN_FIELDS
from guarantee.plans.reading import read_plans
from guarantee.risk.assumptions import under_assumptions
from guarantee.risk.holdings import MIX_FIELDS, SUPPORT_FIELDS, equity_shares, guarantors
from guarantee.risk.market import claim_load, opening_market
from guarantee.risk.probabilities import RISK_FIELDS, as_the_rule_rates, with_probabilities
from guarantee.risk.sections import Assumptions
from guarantee.risk.sponsors import MARKET_FIELDS
from guarantee.tables.source import Source

__all__ = ["Bases", "Exposure", "Filings", "Floats", "floats", "levies_of", "read_filed"]

_REQUIRED = ("assets", "liabilities")
_OPTIONAL = (
    *("plan_name", "equity_share", "duration", "guaranteed_share"),
    *("benefits_paid", "annuity_purchases"),
    *(*RISK_FIELDS, *MARKET_FIELDS, *MIX_FIELDS, *SUPPORT_FIELDS),
)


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
    probability: Floats  # NaN where unknown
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


@dataclass(frozen=True)
class Filings:
    """A file as it was read, from which an Exposure can be built under any assumptions."""

    table: Table
    designs: Sequence[Design]
    need_probability: bool
    view: View | None
    basis: FiledBasis | None
    year: FilingYear | None  # known only where the liabilities are restated
    _assessor: Assessor = field(default_factory=Assessor)

    def exposure(self, assumptions: Assumptions, seed: int = 0) -> Exposure:
        """`seed` draws the grades of unrated sponsors."""
        """A design is assessed again only if its values or its inputs have changed."""
        table, designs = self.table, self.designs
        load, notes = claim_load(assumptions, self.basis is not None)
        if self.basis:
            market, assumptions = opening_market(assumptions, self.year)
            table = restate(
                table,
                self.basis,
                self.year,
                market,
                duration=market.duration,
                premium_country=bases.premium_country(designs),
            )
        notes += bases.undeclared_notes(designs) if self.basis else suggest_basis(table)
        table = with_probabilities(table, assumptions, self.need_probability, seed)
        designs = [under_assumptions(design, assumptions) for design in designs]
        if self.basis:
            designs = [bases.with_restated_load(design, load) for design in designs]
        table, assessments = assess_jointly(
            table, designs, view=self._seen_by, assessor=self._assessor
        )
        probability, filed = floats(table, "probability"), floats(table, "liabilities")
        stands, unknown = guarantors(table, probability, assumptions.credit)
        outgo = floats(table, "benefits_paid") - floats(table, "annuity_purchases", 0).clip(0)

        def restated(column: str, otherwise: Floats) -> Floats:
            return floats(table, column) if column in table.columns else otherwise

        return Exposure(
            replace(table, warnings=[*table.warnings, *notes, *unknown]),
            assessments,
            floats(table, "assets") + floats(table, "special_contributions", 0),
            restated(columns.TERMINATION, filed),
            floats(table, "guaranteed_share", assumptions.claim.guaranteed_share) * load,
            probability,
            equity_shares(table, assumptions.plan.equity_share),
            restated(columns.DURATION, floats(table, "duration", assumptions.plan.duration)),
            dispersion=restated(columns.DISPERSION, np.zeros(len(table))),
            funding_liabilities=filed,
            premium_liabilities=restated(columns.PREMIUM, filed),
            outgo=np.where(outgo >= 0, outgo, np.nan),
            pledged=floats(table, "contingent_b", 0) + floats(table, "contingent_c", 0),
            guaranteed=floats(table, "contingent_a", 0),
            guarantor_stands=stands,
            assumptions=assumptions,
            bases=self._paths(table),
        )

    def _seen_by(self, table: Table, design: Design) -> Table:
        table = as_the_rule_rates(bases.on_its_basis(table, design), design)
        return self.view(table, design) if self.view else table

    def _paths(self, table: Table) -> RatePaths | None:
        if self.basis is None:
            return None
        return RatePaths(
            np.array(table.columns.get(columns.METHOD, [0] * len(table)), dtype=np.int64),
            self.year.year if self.year else 0,
            self.basis.country if self.year else "",
            bases.premium_country(self.designs),
        )


def read_filed(
    source: Source,
    designs: Sequence[Design] = (),
    *,
    need_probability: bool,
    extra: Sequence[Field] = (),
    view: View | None = None,
    liability_basis: LiabilityBasis = None,
    year: int | None = None,
    in_korea: bool = False,
) -> Filings:
    """`year` is that of filings that do not state theirs; by default the first design's."""
    basis = parse_basis(liability_basis)
    fields = [replace(PLAN_FIELDS[name], required=True) for name in _REQUIRED]
    fields += [*(PLAN_FIELDS[name] for name in _OPTIONAL), *extra]
    fields += [PLAN_FIELDS["sponsor_id"]] if need_probability else []
    fields += RESTATING_FIELDS if basis else ()
    table = read_plans(
        source, joint_fields(designs, fields), in_korea=in_korea or bills_in_won(designs)
    )
    given = FilingYear(year, "the year given") if year else bases.year_of(designs)
    filed = filing_year(table, source, given) if basis else None
    return Filings(table, designs, need_probability, view, basis, filed)


def levies_of(assessment: Assessment) -> Floats:
    return np.array(assessment.steps["total"], dtype=float)
