"""Read one design's filings, restated if the user asks. Such a levy is an estimate."""

from collections.abc import Callable
from dataclasses import replace

from guarantee.core.errors import InputError
from guarantee.core.table import Table
from guarantee.levy import bases
from guarantee.levy.assessment import Assessment, assess, read_filings
from guarantee.levy.design import Design
from guarantee.levy.several_designs import joint_fields
from guarantee.liabilities import columns
from guarantee.liabilities.choice import (
    OPTION,
    RESTATING_FIELDS,
    LiabilityBasis,
    filing_year,
    parse_basis,
    suggest_basis,
)
from guarantee.liabilities.termination import shipped_market
from guarantee.plans.fields import PLAN_FIELDS
from guarantee.plans.reading import read_plans
from guarantee.tables.source import Source


def assess_on_basis(
    plans: Source,
    design: Design,
    liability_basis: LiabilityBasis,
    narrowed: Callable[[Table], Table] = lambda table: table,
) -> Assessment:
    """`narrowed` picks the rows to assess. Bad ones among them are refused, unless skipped."""
    basis, wanted = parse_basis(liability_basis), bases.basis_of(design)
    if basis is None or wanted == "funding":
        table = narrowed(read_filings(plans, design, ["plan_name"]))
        notes = bases.undeclared_notes([design]) if basis else []
        notes += suggest_basis(table) if wanted != "funding" else []
        table = replace(table, warnings=[*table.warnings, *notes])
    else:
        from guarantee.liabilities.restating import restate  # an ordinary levy needs no NumPy

        fields = joint_fields([design], [PLAN_FIELDS["plan_name"], *RESTATING_FIELDS])
        table = read_plans(plans, fields, design.currency)
        filed = filing_year(table, plans, bases.year_of([design]))
        market = shipped_market(design.currency).opening_in(filed)
        table = restate(
            narrowed(table),
            basis,
            filed,
            market if wanted == "termination" else None,
            duration=market.duration,
            premium_country=bases.premium_country([design]),
        )
        table = bases.on_its_basis(table, design)
        design = bases.with_restated_load(design, market.load)
    assessment = assess(table, design)
    assessment.table.checked()
    return assessment


def is_estimate(assessment: Assessment) -> bool:
    return columns.FILED in assessment.table.columns


def title_of(assessment: Assessment) -> str:
    design = assessment.design
    estimated = ", estimated on restated liabilities" if is_estimate(assessment) else ""
    return f"{design.pack.manifest.title}, {design.year_label}{estimated}"


def refuse_estimate(liability_basis: LiabilityBasis, what: str) -> None:
    if parse_basis(liability_basis):
        raise InputError(
            f"A levy on restated liabilities is an estimate, so {what} cannot rest on it. Give "
            f"liabilities on the rule's own basis, and leave out {OPTION}. For an estimate, use "
            "guarantee levy or guarantee explain."
        )
