"""Levies and their working, short enough for a screen."""

from collections import Counter
from heapq import nlargest

from guarantee.core.display import Display
from guarantee.core.errors import counted
from guarantee.core.language import ENGLISH, Language
from guarantee.core.sheet import Sheet
from guarantee.levy.estimates import is_estimate, title_of
from guarantee.levy.explanation import Explanation
from guarantee.levy.levies import Levies, assessment_of
from guarantee.levy.notes import parameter_sheet
from guarantee.levy.working import Line, binding_limits

LARGEST = 10


def levy_overview(levies: Levies, largest: int = LARGEST) -> list[Sheet]:
    assessment = assessment_of(levies)
    design, table = assessment.design, assessment.table
    steps = design.formula.spec.steps
    limits = binding_limits(design.formula.spec, assessment.steps)
    totals = Sheet(
        f"{title_of(assessment)}: {counted(len(levies), 'plan')}",
        {"": [steps[name].label for name in levies.totals], " ": list(levies.totals.values())},
        {" ": "money"},
        levies.currency,
        [
            f"{steps[name].label} applied to {counted(number, 'plan')}."
            for name, number in Counter(name for names in limits for name in names).items()
        ],
    )
    amounts = assessment.steps["total"]
    top = nlargest(largest, range(len(amounts)), key=amounts.__getitem__)
    names = ["plan_id", *(["plan_name"] if "plan_name" in table.headings else [])]
    columns = {name: [table.columns[name][index] for index in top] for name in names}
    if is_estimate(assessment):
        columns["restated_liabilities"] = [table.columns["liabilities"][index] for index in top]
    columns["total"] = [amounts[index] for index in top]
    columns["share"] = [float(amounts[index] / (levies.total or 1)) for index in top]
    more = "For every plan and component, add --out levies.xlsx or --format csv."
    payers = Sheet(
        "Largest payers",
        columns,
        {"restated_liabilities": "money", "total": "money", "share": "share"},
        levies.currency,
        [more],
    )
    return [totals, payers]


def step_label(line: Line, language: Language = ENGLISH) -> str:
    return language.say("{step} (applied)", step=line.label) if line.binds else line.label


def explanation_view(explanation: Explanation) -> list[Sheet]:
    display = Display(explanation.currency)
    name = f", {explanation.plan_name}" if explanation.plan_name else ""
    figures, lines = explanation.figures, explanation.steps
    closing = [f"{line.label} applied: {line.shown}." for line in lines if line.binds]
    closing += [
        f"{label} is due by {display.long_date(day)}."
        for label, day in explanation.due_dates.items()
    ]
    return [
        Sheet(
            f"{explanation.title}: plan {explanation.plan_id}{name}",
            {"": [each.label for each in figures], " ": [each.shown for each in figures]},
            {" ": "money"},
        ),
        Sheet(
            "Working",
            {
                "step": [step_label(line) for line in lines],
                "working": [line.working for line in lines],
                "amount": [line.shown for line in lines],
                "reference": [line.reference for line in lines],
            },
            {"amount": "money"},
            notes=closing,
        ),
        Sheet(
            "Rates used",
            {
                name: cells
                for name, cells in parameter_sheet(explanation.parameters).columns.items()
                if name != "meaning"
            },
        ),
    ]
