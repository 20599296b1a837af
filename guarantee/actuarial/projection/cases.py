"""Project the chosen case, and the paper's other cases beside it."""

import math
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal, localcontext
from pathlib import Path
from typing import Any

from guarantee.actuarial.projection import model
from guarantee.actuarial.projection.inputs import Inputs, load_inputs
from guarantee.actuarial.projection.result import KINDS, Projected, Projection
from guarantee.comparison.currencies import Exchange, exchange_for
from guarantee.core.errors import InputError, counted
from guarantee.core.money import EXACT, NO_CURRENCY, exact_sum
from guarantee.core.provenance import job
from guarantee.core.sheet import Sheet
from guarantee.core.shipped import shipped
from guarantee.core.table import Table
from guarantee.levy.assessment import Assessment, assess
from guarantee.levy.design import Design, load_design
from guarantee.levy.design_file import RuleOrFile
from guarantee.levy.notes import result_notes
from guarantee.packs.catalogue import RulesDir
from guarantee.plans.fields import PLAN_FIELDS
from guarantee.plans.reading import read_plans
from guarantee.tables.cells.values import parse_mapping
from guarantee.tables.source import Source

_TOTALS = ("participants", "assets", "liabilities")
_CENT = Decimal("0.01")
TAKE_UPS = (0.1, 0.2, 0.4)
INTEREST_STEP = 0.01
CASE = ("entrant_wages", "take_up", "interest")
_RULE, _YEAR = "korea-proposal", 2026
_IN_LAST_YEAR = ("year", "members", "contributions", "benefits", "reserves", "insured_liability")

Row = dict[str, Any]


@dataclass(frozen=True)
class Representatives:
    assessment: Assessment  # of the plans as filed
    exchange: Exchange
    totals: Mapping[str, float]

    def income(self, people: float, assets: float, liability: float) -> float:
        """Bill the plans at the system's money a head, then count each as many times as it takes.

        Plans keep their head counts, so that a charge or a cap for each plan or member still bites.
        """
        if not people:
            return 0.0
        design, table = self.assessment.design, self.assessment.table
        copies = people / self.totals["participants"]
        scale = Decimal(f"{liability / copies / self.totals['liabilities']:.15g}")
        own = {"assets": Decimal(f"{assets / copies / self.totals['assets']:.15g}")}
        columns = dict(table.columns)
        with localcontext(EXACT):
            for name in (each.name for each in design.formula.fields if each.kind == "money"):
                factor = own.get(name, scale)
                columns[name] = [x and (x * factor).quantize(_CENT) for x in columns[name]]
        scaled = replace(table, columns=columns, rejected=[], skip_invalid=False)
        billed = assess(self.exchange.view(scaled, design), design)
        billed.table.checked()
        return copies * float(exact_sum(billed.steps["total"])) * float(self.exchange.rate(design))


def read_representatives(
    plans: Source, design: Design, currency: str, exchange_rates: Mapping[str, object]
) -> Representatives:
    design.pack.manifest.require_yearly()
    design.require_plain("A projection")
    if design.currency == NO_CURRENCY:
        design = design.in_currency(currency)
    if design.currency not in (currency, *map(str.upper, exchange_rates)):
        other = f", or --set currency={currency}" if design.pack.manifest.proposal else ""
        raise InputError(
            f"The projection is in {currency}, and {design.pack.name} bills in {design.currency}. "
            f"Give --exchange-rate {design.currency}=RATE ({currency} for one "
            f"{design.currency}){other}."
        )
    exchange = exchange_for([design], currency, exchange_rates, one_revenue=False)
    fields = {each.name: each for each in design.formula.fields}
    fields |= {
        name: replace(fields.get(name, PLAN_FIELDS[name]), required=True) for name in _TOTALS
    }
    filed = read_plans(plans, list(fields.values()), in_korea=design.currency == "KRW")
    # Without the rate: the file's own currency is unknown, and only its proportions are used.
    assessment = assess(replace(exchange, rates={}).view(filed, design), design)
    return Representatives(assessment, exchange, _totals(assessment.table.checked()))


def _totals(table: Table) -> dict[str, float]:
    totals = {name: float(exact_sum(table.columns[name])) for name in _TOTALS}
    if empty := [name for name, total in totals.items() if not total]:
        raise InputError(f"{table.source}: the plans' {empty[0]} add up to 0, so cannot be scaled.")
    return totals


@job
def project_system(
    inputs: str | os.PathLike[str] | None = None,
    *,
    assume: Mapping[str, object] | None = None,
    plans: Source | None = None,
    rule: RuleOrFile | None = None,
    year: int | str | None = None,
    changes: Mapping[str, object] | None = None,
    rules_dir: RulesDir = None,
    exchange_rates: Mapping[str, object] | None = None,
) -> Projection:
    """Project members, reserves, the insured liability and premium income.

    `inputs` is a TOML file laid over the paper's inputs, and `assume` is laid over that.
    """
    found = load_inputs(inputs, parse_mapping(assume, "assume"))
    if rule is None:
        rule, year = _RULE, _YEAR if year is None else year
    sample = read_representatives(
        sample_plans_file() if plans is None else plans,
        load_design(rule, year, parse_mapping(changes, "changes"), rules_dir),
        found.currency,
        parse_mapping(exchange_rates, "exchange_rates"),
    )

    def billed(row: Row) -> Row:
        assets = found.funding_ratio * max(row["reserves"], 0)
        income = sample.income(row["members"] + row["leavers"], assets, row["insured_liability"])
        return row | {"premium_income": income}

    def sheet(title: str, rows: Sequence[Row]) -> Sheet:
        columns = {name: [row[name] for row in rows] for name in rows[0]}
        return Sheet(title, columns, KINDS, found.currency)

    system = found.system
    people = model.project_people(system)
    years = _years(system, people, model.project_wages(system, people))
    cases = list(_cases(system))
    # Billing is the slow part, so the other cases are billed in their last year only.
    ends = [(case, billed(rows[-1])) for case, rows in cases]
    kept = (*_IN_LAST_YEAR, "premium_income")
    sheets = {
        "years": sheet("Years", [billed(row) for row in years]),
        "cases": sheet("Cases", [case | {name: end[name] for name in kept} for case, end in ends]),
        "case_years": sheet("Case years", [case | row for case, rows in cases for row in rows]),
        "inputs": found.sheet,
    }
    notes = _notes(found, sample)
    return Projection(Projected(found, people.heads, sample.assessment, sheets, notes))


def sample_plans_file() -> Path:
    return shipped("data") / "synthetic-kr.csv"


def _years(system: model.System, people: model.People, wages: model.Cohorts) -> list[Row]:
    columns = model.people_by_year(system, people) | model.money_by_year(system, wages)
    return [
        {"year": year}
        | {name: None if math.isnan(x[at]) else float(x[at]) for name, x in columns.items()}
        for at, year in enumerate(system.years)
    ]


def _cases(system: model.System) -> Iterator[tuple[Row, list[Row]]]:
    step = INTEREST_STEP
    rates = (round(system.interest - step, 12), system.interest, round(system.interest + step, 12))
    for take_up in sorted({*TAKE_UPS, system.take_up}):
        people = model.project_people(replace(system, take_up=take_up))
        for reading in model.READINGS:
            wages = model.project_wages(replace(system, entrant_wages=reading), people)
            for interest in rates:
                case: Row = dict(zip(CASE, (reading, take_up, interest), strict=True))
                yield case, _years(replace(system, **case), people, wages)


def _notes(inputs: Inputs, sample: Representatives) -> list[str]:
    design, table = sample.assessment.design, sample.assessment.table
    given = [row["input"] for row in inputs.sheet.records() if row["status"] == "given"]
    return [
        *([f"Changed from the paper's inputs: {', '.join(given)}."] if given else []),
        *inputs.notes,
        f"Premium income is {design.pack.name} at its {design.year_label} rates in every year, "
        f"billed on {counted(len(table), 'plan')} of {Path(table.source).name} scaled to that "
        "year's people, reserves and liability. Amounts are in each year's own money.",
        *sample.exchange.notes,
        *result_notes(sample.assessment),
    ]
