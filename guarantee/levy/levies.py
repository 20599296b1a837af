"""A year's levies for a table of plans."""

import os
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any

from guarantee.core.errors import InputError, Problem, count_rows
from guarantee.core.fields import Kind
from guarantee.core.money import exact_sum
from guarantee.core.provenance import job
from guarantee.core.sheet import Sheet
from guarantee.levy.assessment import Assessment
from guarantee.levy.design import load_design
from guarantee.levy.design_file import RuleOrFile
from guarantee.levy.estimates import assess_on_basis, is_estimate
from guarantee.levy.notes import ParameterLine, parameter_lines, parameter_sheet, result_notes
from guarantee.levy.working import binding_limits, reported
from guarantee.liabilities.choice import LiabilityBasis
from guarantee.liabilities.columns import FILED, UNCONFIRMED
from guarantee.packs.catalogue import RulesDir
from guarantee.plans.any_columns import cells_beside
from guarantee.result import Result, Tables, frame_of, save_tables, table_of
from guarantee.tables.source import Source

if TYPE_CHECKING:
    import pandas as pd


class Levies(Result):
    """Each plan's levy under one rule in one year. Amounts are Decimal."""

    def __init__(self, assessment: Assessment) -> None:
        self._assessment, self._every_step = assessment, False
        self._plans: Any = None  # where they came from, if that can be read again
        design = assessment.design
        self.rule: str = design.pack.name
        self.year: int = design.year
        self.currency: str = design.currency
        self.totals: dict[str, Decimal] = {
            name: exact_sum(assessment.steps[name]) for name in design.formula.spec.components
        }
        self.totals["total"] = exact_sum(self.totals.values() or assessment.steps["total"])
        self.total: Decimal = self.totals["total"]
        self.changed: dict[str, Any] = design.changes
        self.unconfirmed: list[str] = sorted(
            set(assessment.unconfirmed).union(*assessment.table.columns.get(UNCONFIRMED, ()))
        )
        self.left_out: list[Problem] = assessment.table.rejected
        self.notes: list[str] = result_notes(assessment)

    def __len__(self) -> int:
        return len(self._assessment.table)

    def to_frame(
        self,
        table: str | None = None,
        *,
        steps: bool = False,
        floats: bool = False,
        columns: Sequence[str] = (),
    ) -> "pd.DataFrame":
        """One row for each plan. `steps` adds the working, and `columns` the plans' own."""
        sheet = table_of(with_steps(self, steps), table)
        if columns and (table not in (None, "levies") or self._plans is None):
            raise InputError("Only the levies table of compute_levies takes the plans' columns.")
        for name in [columns] if isinstance(columns, str) else columns:
            cells = cells_beside(self._plans, self._assessment.table, name, "columns")
            sheet = replace(sheet, columns={**sheet.columns, name: cells})
        return frame_of(sheet, floats)

    def save(
        self, path: str | os.PathLike[str], table: str | None = None, *, steps: bool = False
    ) -> None:
        save_tables(with_steps(self, steps), path, table)

    def _tables(self) -> Tables:
        return {
            "levies": lambda: levy_sheet(self),
            "summary": lambda: _summary_sheet(self),
            "parameters": lambda: parameter_sheet(_parameters(self)),
        }

    def _document(self) -> dict[str, Any]:
        return {
            "rule": self.rule,
            "year": self.year,
            "currency": self.currency,
            **({"estimate": True} if is_estimate(self._assessment) else {}),
            "plans_billed": len(self),
            "totals": self.totals,
            "changed": list(self.changed),
            "unconfirmed": self.unconfirmed,
            "defaults_used": self._assessment.table.default_counts(),
            "parameters": [vars(line) for line in _parameters(self)],
            "plans": levy_sheet(self),
        }

    def _overview(self) -> dict[str, object]:
        return {"plans": len(self), **super()._overview(), "totals": None, **self.totals}


@job
def compute_levies(
    plans: Source,
    rule: RuleOrFile,
    year: int | str | None = None,
    *,
    changes: Mapping[str, object] | None = None,
    rules_dir: RulesDir = None,
    liability_basis: LiabilityBasis = None,
) -> Levies:
    """Bill every plan of a file, a data frame or a TableSource.

    A `liability_basis` of "us-funding" or a rate restates the liabilities, and gives an estimate.
    """
    design = load_design(rule, year, changes, rules_dir)
    levies = Levies(assess_on_basis(plans, design, liability_basis))
    levies._plans = plans
    return levies


def assessment_of(levies: Levies) -> Assessment:
    return levies._assessment


def with_steps(levies: Levies, every_step: bool) -> Levies:
    shown = copy(levies)
    shown._every_step = every_step
    return shown


def levy_sheet(levies: Levies) -> Sheet:
    assessment = assessment_of(levies)
    table, spec = assessment.table, assessment.design.formula.spec
    columns = {"plan_id": table.columns["plan_id"]}
    if "plan_name" in table.headings:
        columns["plan_name"] = table.columns["plan_name"]
    kinds: dict[str, Kind] = {name: step.kind for name, step in spec.steps.items()}
    if is_estimate(assessment):
        for name, column in (("filed_liabilities", FILED), ("restated_liabilities", "liabilities")):
            columns[name], kinds[name] = table.columns[column], "money"
    if levies._every_step:
        for name, step in spec.steps.items():
            if step.label and name not in levies.totals:
                columns[name] = [reported(each) for each in assessment.steps[name]]
    columns |= {name: assessment.steps[name] for name in levies.totals}
    if any(step.caps or step.floors for step in spec.steps.values()):
        columns["limit_applied"] = list(map(" ".join, binding_limits(spec, assessment.steps)))
    for name, dates in _due_columns(assessment).items():
        columns[name], kinds[name] = dates, "date"
    return Sheet("Levies", columns, kinds, levies.currency)


def _due_columns(assessment: Assessment) -> dict[str, list[Any]]:
    """The first day on which something is due and, for a levy paid in parts, the last."""
    if not any(assessment.dues):
        return {}
    first, last = list[date | None](), list[date | None]()
    for index, dues in enumerate(assessment.dues):
        if len(dues) == 1:
            first.append(dues[0].on)
            last.append(dues[0].on)
            continue
        days = [due.on for due in dues]
        if len(days) > 1:
            days = [due.on for due in dues if assessment.steps[due.step][index]] or days[-1:]
        first.append(min(days) if days else None)
        last.append(max(days) if days else None)
    return {"due_date": first} | ({} if first == last else {"final_due_date": last})


def _summary_sheet(levies: Levies) -> Sheet:
    assessment = assessment_of(levies)
    design = assessment.design
    steps = design.formula.spec.steps
    summary = {
        "Rule": design.pack.manifest.title,
        "Year": design.year_label,
        **({"Status": "An estimate, on restated liabilities"} if is_estimate(assessment) else {}),
        "Currency": levies.currency,
        "Source": Path(assessment.table.source).name,
        "Plans billed": len(levies),
        "Rows left out": count_rows(levies.left_out),
        **{steps[name].label or name: amount for name, amount in levies.totals.items()},
        "Formula fingerprint": design.formula.fingerprint[:16],
    }
    columns: dict[str, list[Any]] = {"item": list(summary), "value": list(summary.values())}
    return Sheet("Summary", columns, currency=levies.currency, notes=levies.notes)


def _parameters(levies: Levies) -> list[ParameterLine]:
    assessment = assessment_of(levies)
    return parameter_lines(assessment.design.pack.parameters, assessment.used, levies.currency)
