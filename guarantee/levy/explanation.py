"""One plan's levy with its working."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from datetime import date
from decimal import Decimal
from difflib import get_close_matches
from typing import Any

from guarantee.core.display import Display
from guarantee.core.errors import InputError, RowsError
from guarantee.core.language import ENGLISH, Language, translatable
from guarantee.core.notes import without_codes
from guarantee.core.provenance import job
from guarantee.core.sheet import Sheet
from guarantee.core.table import Table
from guarantee.levy.assessment import Assessment
from guarantee.levy.design import load_design
from guarantee.levy.design_file import RuleOrFile
from guarantee.levy.estimates import assess_on_basis, is_estimate, title_of
from guarantee.levy.notes import (
    ParameterLine,
    parameter_lines,
    parameter_sheet,
    result_notes,
    rule_notes,
)
from guarantee.levy.recalculation import values_used
from guarantee.levy.working import Line, Narrator
from guarantee.liabilities.choice import LiabilityBasis
from guarantee.liabilities.columns import FILED
from guarantee.packs.catalogue import RulesDir
from guarantee.result import Result, Tables
from guarantee.tables.source import Source

UNTRACED = translatable(
    "The rule no longer gives this amount, so the rates listed are those of the whole billing "
    "run. Some may not apply to this plan."
)


@dataclass(frozen=True)
class Figure:
    name: str
    label: str
    value: Any
    shown: str


@dataclass(frozen=True)
class Explanation(Result):
    plan_id: str
    plan_name: str
    rule: str
    title: str
    year: int
    currency: str
    total: Decimal
    due_dates: dict[str, date]  # by the label of the step that falls due
    figures: list[Figure]
    steps: list[Line]
    parameters: list[ParameterLine]
    notes: list[str]

    def _tables(self) -> Tables:
        names = {"step": "name", "applied": "binds"}
        headings = ("step", "label", "working", "value", "applied", "reference")
        columns = {h: [getattr(line, names.get(h, h)) for line in self.steps] for h in headings}
        working = Sheet("Working", columns, {"value": "number"}, notes=self.notes)
        return {"working": working, "parameters": parameter_sheet(self.parameters)}

    def _document(self) -> dict[str, Any]:
        return asdict(self)

    def _overview(self) -> dict[str, object]:
        return {**super()._overview(), "steps": None, **{s.label: s.shown for s in self.steps}}


@job
def explain_levy(
    plans: Source,
    plan_id: str,
    rule: RuleOrFile,
    year: int | str | None = None,
    *,
    changes: Mapping[str, object] | None = None,
    rules_dir: RulesDir = None,
    liability_basis: LiabilityBasis = None,
) -> Explanation:
    """Each step of one plan's levy. Faults in the file's other rows do not matter."""
    design = load_design(rule, year, changes, rules_dir)
    assessment = assess_on_basis(
        plans, design, liability_basis, lambda table: only_plan(table, plan_id)
    )
    return replace(
        explain_row(assessment, 0), notes=without_codes(result_notes(assessment), "unreached")
    )


def explain_row(
    assessment: Assessment, index: int, invoiced: date | None = None, language: Language = ENGLISH
) -> Explanation:
    """Words the steps and dues as the assessment holds them. It says nothing of other plans."""
    design, table = assessment.design, assessment.table
    formula, display = design.formula, Display(design.currency, language)
    given = {field.name: table.columns[field.name][index] for field in formula.fields}
    inputs = formula.defaults | {name: each for name, each in given.items() if each is not None}
    steps = {name: cells[index] for name, cells in assessment.steps.items()}
    period = design.period(assessment.periods[index])
    rates = {name: each.value for name, each in period.values.items()}
    narrator = Narrator(
        formula.spec, formula.fields, design.pack.parameters, design.currency, language
    )
    names = table.columns.get("plan_name")
    own = values_used(assessment, index, invoiced)
    used = assessment.used if own is None else own
    return Explanation(
        plan_id=table.columns["plan_id"][index],
        plan_name=(names[index] if names else None) or "",
        rule=design.pack.name,
        title=title_of(assessment),
        year=design.year,
        currency=design.currency,
        total=steps["total"],
        due_dates={
            formula.spec.steps[due.step].label: due.on
            for due in assessment.dues[index]
            if steps[due.step]
        },
        figures=_figures(assessment, index, display),
        steps=narrator.lines(inputs, steps, rates),
        parameters=parameter_lines(design.pack.parameters, used, design.currency),
        notes=without_codes(rule_notes(replace(assessment, used=used)), "unreached")
        + ([UNTRACED] if own is None else []),
    )


def _figures(assessment: Assessment, index: int, display: Display) -> list[Figure]:
    columns, figures = assessment.table.columns, []
    for field in assessment.design.formula.fields:
        value = columns[field.name][index]
        if value is None:
            continue
        label = display.language.say(field.label)
        if field.name == "liabilities" and is_estimate(assessment):
            filed, label = columns[FILED][index], f"{label}, restated"
            shown = display.in_text(field.kind, filed)
            figures.append(Figure("filed_liabilities", "Liabilities as filed", filed, shown))
        figures.append(Figure(field.name, label, value, display.in_text(field.kind, value)))
    return figures


def only_plan(table: Table, plan_id: str) -> Table:
    return only_row(table, plan_id, "plan")


def only_row(table: Table, key: str, noun: str) -> Table:
    key = key.strip()
    if problems := [problem for problem in table.rejected if problem.key == key]:
        raise RowsError(table.source, problems)
    ids = table.columns[f"{noun}_id"]
    if key not in ids:
        like = get_close_matches(key, ids[:50_000], n=3) or ids[:3]
        hint = f" It has ids such as {', '.join(like)}." if like else ""
        raise InputError(f"{table.source}: there is no {noun} {key!r}.{hint}")
    warnings = [warning for warning in table.warnings if key in warning]
    chosen = table.select([each == key for each in ids])
    return replace(chosen, rejected=[], warnings=warnings, skip_invalid=False)
