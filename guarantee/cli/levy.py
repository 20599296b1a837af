"""guarantee levy, and guarantee explain"""

from dataclasses import asdict
from typing import Annotated

import typer

from guarantee.cli.options import LiabilityBasis, PlanId, Plans, RuleChoice
from guarantee.cli.output import Output
from guarantee.cli.terminal import show_left_out, show_notes


def levy(
    choice: RuleChoice,
    output: Output,
    plans: Plans,
    steps: Annotated[bool, typer.Option("--steps", help="Add a column for each step.")] = False,
    liability_basis: LiabilityBasis = "as-given",
) -> None:
    """Compute each plan's levy for a year."""
    from guarantee.levy.levies import compute_levies, levy_document, levy_sheet, levy_sheets
    from guarantee.reporting.levy_views import levy_overview

    output.check(plans.plans)
    levies = compute_levies(
        plans.chosen(choice.levy_year()), **choice.arguments(), liability_basis=liability_basis
    )
    show_left_out(levies.left_out)
    sheets = levy_sheets(levies, steps) if output.is_workbook else [levy_sheet(levies, steps)]
    output.send(sheets, lambda: levy_document(levies, sheets[0]), lambda: levy_overview(levies))
    show_notes(levies.notes)
    _leave_to_the_exit(levies)


def _leave_to_the_exit(result: object) -> None:
    """Freeing a million objects takes time. In a cycle they wait for a collection, or the exit."""
    cycle = [result]
    cycle.append(cycle)


def explain(
    plan: PlanId,
    choice: RuleChoice,
    output: Output,
    plans: Plans,
    liability_basis: LiabilityBasis = "as-given",
) -> None:
    """Show one plan's levy step by step, with the law behind each step."""
    from guarantee.levy.explanation import explain_levy
    from guarantee.reporting.levy_views import explanation_sheets, explanation_view

    output.check(plans.plans)
    found = explain_levy(
        plans.chosen(choice.levy_year()),
        plan,
        **choice.arguments(),
        liability_basis=liability_basis,
    )
    output.send(explanation_sheets(found), lambda: asdict(found), lambda: explanation_view(found))
    show_notes(found.notes)
