"""The one loader of every model: plans, designs, assumptions and the liability basis."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property

import numpy as np

from guarantee.core.fields import Field
from guarantee.core.notes import prefixed, warning
from guarantee.core.table import Table
from guarantee.levy import bases
from guarantee.levy.conditions import kept_as_filed
from guarantee.levy.design import Design
from guarantee.levy.notes import other_currency, rule_notes, table_notes, unread_kinds
from guarantee.levy.several_designs import (
    Assessor,
    View,
    assess_jointly,
    bills_in_won,
    joint_fields,
)
from guarantee.liabilities import columns
from guarantee.liabilities.choice import (
    OPTION,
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
from guarantee.liabilities.termination import DEFAULT_SET, Market
from guarantee.plans.fields import PLAN_FIELDS
from guarantee.plans.reading import read_plans
from guarantee.plans.sponsor_file import RISK_FIELDS
from guarantee.risk.assumptions import Assumed, load_assumptions, under_assumptions, with_values
from guarantee.risk.exposure import Exposure
from guarantee.risk.holdings import MIX_FIELDS, SUPPORT_FIELDS, equity_shares, guarantors
from guarantee.risk.probabilities import as_the_rule_rates, with_probabilities
from guarantee.risk.sections import Assumptions, Basis
from guarantee.risk.sponsors import MARKET_FIELDS
from guarantee.risk.unrated import Unrated
from guarantee.tables.source import Source

_INITIAL = "rates.initial"
_shipped = cache(load_assumptions)
_REQUIRED = ("assets", "liabilities")
_OPTIONAL = (
    *("plan_name", "sponsor_id", "equity_share", "duration", "guaranteed_share"),
    *("benefits_paid", "annuity_purchases"),
    *(*RISK_FIELDS, *MARKET_FIELDS, *MIX_FIELDS, *SUPPORT_FIELDS),
)


MODEL_FIELDS = tuple(PLAN_FIELDS[name] for name in _OPTIONAL)


def opening_market(
    assumptions: Assumptions, filed: FilingYear | None
) -> tuple[Market, Assumptions]:
    """The market in the filings' year, and the assumptions with its opening rate."""
    rates, claim, shipped = assumptions.rates, assumptions.claim, _shipped()
    is_shipped = (rates.initial, assumptions.basis[_INITIAL]) == (
        shipped.rates.initial,
        shipped.basis[_INITIAL],
    )
    market = Market(
        rates.initial,
        rates.spread,
        claim.spread_share,
        claim.restated_load,
        assumptions.plan.duration,
        follows=DEFAULT_SET if is_shipped else "",
        premium_choice=assumptions.plan.premium_choice,
    ).opening_in(filed)
    if market.initial == rates.initial:
        return market, assumptions
    moved = with_values(assumptions, {_INITIAL: market.initial}, OPTION)
    basis = moved.basis | {_INITIAL: Basis(status="published", source=market.note)}
    return market, moved.model_copy(update={"basis": basis})


def claim_load(assumptions: Assumptions, is_restated: bool) -> tuple[float, list[str]]:
    """The load in force, and a note if the user set the other one alone."""
    used, idle = "termination_load", "restated_load"
    if is_restated:
        used, idle = idle, used
    is_set = {name: assumptions.basis[f"claim.{name}"].status == "given" for name in (used, idle)}
    note = warning(
        f"claim.{idle} has no effect {'with' if is_restated else 'without'} {OPTION}; "
        f"the load is claim.{used}."
    )
    return getattr(assumptions.claim, used), [note] if is_set[idle] and not is_set[used] else []


@dataclass(frozen=True)
class Inputs:
    """A file as it was read, from which an Exposure can be built under any assumptions."""

    table: Table
    designs: Sequence[Design]
    assumed: Assumed
    currency: str  # of the plans' figures; empty if unknown
    in_korea: bool  # so the liabilities are the legal ones
    need_probability: bool
    view: View | None
    basis: FiledBasis | None
    year: FilingYear | None  # known only where the liabilities are restated
    seed: int  # draws the grades of unrated sponsors
    _assessor: Assessor = field(default_factory=Assessor)

    @cached_property
    def exposure(self) -> Exposure:
        return self.under(self.assumed.values)

    def notes(self, designs: int | None = None) -> list[str]:
        """All that must be said of the plans, of the assumptions and of the first `designs`."""
        assessments, notes = self.exposure.assessments[:designs], list[str]()
        for each in assessments:
            name = f"{each.design.name}: " if len(assessments) > 1 else ""
            notes += [prefixed(name, note) for note in rule_notes(each, modelled=True)]
            notes += unread_kinds(each)
        return [*notes, *self.notes_on(self.exposure.table)]

    def notes_on(self, table: Table) -> list[str]:
        currency = self.currency
        return [
            *other_currency(table, currency),
            *table_notes(table),
            *self.assumed.notes(currency),
        ]

    def on_basis(self, assumptions: Assumptions) -> tuple[Table, Assumptions, float]:
        """The plans, restated if that was asked for, with the opening rate and the claim's load."""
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
        return replace(table, warnings=[*table.warnings, *notes]), assumptions, load

    def under(self, assumptions: Assumptions) -> Exposure:
        """A design is assessed again only if its values or its inputs have changed."""
        table, assumptions, load = self.on_basis(assumptions)
        table = with_probabilities(table, assumptions, self.need_probability)
        designs = [under_assumptions(design, assumptions) for design in self.designs]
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
            replace(table, warnings=[*table.warnings, *unknown]),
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
            bases=self._paths(table, assumptions),
            unrated=Unrated(table, self.seed),
        )

    def _seen_by(self, table: Table, design: Design) -> Table:
        table = as_the_rule_rates(bases.on_its_basis(table, design), design)
        return self.view(table, design) if self.view else table

    def _paths(self, table: Table, assumptions: Assumptions) -> RatePaths | None:
        if self.basis is None:
            return None
        return RatePaths(
            np.array(table.columns.get(columns.METHOD, [0] * len(table)), dtype=np.int64),
            self.year.year if self.year else 0,
            self.basis.country if self.year else "",
            bases.premium_country(self.designs),
            assumptions.plan.premium_choice,
        )


def load_inputs(
    plans: Source,
    assumed: Assumed,
    designs: Sequence[Design] = (),
    *,
    liability_basis: LiabilityBasis = None,
    need_probability: bool = True,
    fields: Sequence[Field] = MODEL_FIELDS,
    extra: Sequence[Field] = (),
    view: View | None = None,
    year: FilingYear | None = None,
    seed: int = 0,
    currency: str = "",
    in_korea: bool = False,
) -> Inputs:
    """`year` is that of filings that do not state theirs. It and `currency` follow the design."""
    basis = parse_basis(liability_basis)
    currency = currency or (designs[0].currency if designs else "")
    wanted = [replace(PLAN_FIELDS[name], required=True) for name in _REQUIRED]
    # Every command counts the members, so that each doubts the same amounts.
    wanted += [replace(PLAN_FIELDS["participants"], required=False, lenient=True), *fields, *extra]
    wanted += RESTATING_FIELDS if basis else ()
    in_korea = in_korea or assumed.in_korea or currency == "KRW" or bills_in_won(designs)
    table = read_plans(plans, joint_fields(designs, wanted), in_korea=in_korea)
    table = kept_as_filed(table, [each for design in designs for each in design.conditions])
    filed = filing_year(table, plans, year or bases.year_of(designs)) if basis else None
    return Inputs(
        table, designs, assumed, currency, in_korea, need_probability, view, basis, filed, seed
    )
