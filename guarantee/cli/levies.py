"""guarantee rules, levy, explain, statements and messages"""

from dataclasses import dataclass
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from guarantee.cli.options import (
    Changes,
    DesignFile,
    LiabilityBasis,
    OnePlan,
    OptionalYear,
    PlanId,
    Plans,
    RefusedBasis,
    RuleChoice,
    RulesDirs,
    RunNumber,
    open_registry,
    option,
    pairs,
)
from guarantee.cli.output import Output
from guarantee.cli.terminal import progress_bar, say, show_notes, warn_of
from guarantee.core.errors import InputError, counted
from guarantee.core.provenance import current
from guarantee.core.sheet import Sheet

if TYPE_CHECKING:
    from guarantee.levy.design import Design
    from guarantee.packs.pack import RulePack


def rules(
    output: Output,
    rule: Annotated[str | None, typer.Argument(metavar="[RULE]", help="One rule in full.")] = None,
    year: Annotated[
        str | None, typer.Option("--year", metavar="YEAR", help="By default the rule's last.")
    ] = None,
    changes: Changes = None,
    rules_dir: RulesDirs = None,
    check: Annotated[bool, typer.Option("--check", help="Run the rule's examples.")] = False,
    page: Annotated[bool, typer.Option("--page", help="Print its page in Markdown.")] = False,
) -> None:
    """List the premium rules, or show one rule's inputs and rates."""
    from guarantee.levy.description import rules_sheet
    from guarantee.levy.design import load_design_of
    from guarantee.packs.catalogue import find_pack

    if rule is None:
        if check or page or changes:
            raise InputError("Name a rule, as in: guarantee rules pbgc")
        output.send(rules_sheet(rules_dir, year))
        return
    pack = find_pack(rule, rules_dir)
    if page:
        from guarantee.reporting.rule_page import rule_page

        print(rule_page(pack), end="")
    elif check:
        _check(pack)
    else:
        chosen = year or pack.manifest.last_year
        _describe(load_design_of(pack, chosen, pairs(changes, "--set")), output)


def _describe(design: "Design", output: Output) -> None:
    from guarantee.levy.description import inputs_sheet, parameters_in_force
    from guarantee.levy.notes import parameter_sheet
    from guarantee.result import Listing

    pack, manifest = design.pack, design.pack.manifest
    lines = parameters_in_force(design)
    inputs = inputs_sheet(pack, design.formula.spec)
    about = [manifest.description, f"It covers {manifest.years_covered}."]
    document = {
        "rule": pack.name,
        "title": manifest.title,
        "year": design.year,
        "currency": design.currency,
        "inputs": inputs,
        "parameters": [vars(line) for line in lines],
    }
    heading, rates = f"{manifest.title}, {design.year_label}", parameter_sheet(lines)
    screen = [Sheet(heading, {}, notes=about), inputs, rates]
    output.deliver(Listing([rates, inputs], document), lambda: screen)


def _check(pack: "RulePack") -> None:
    from guarantee.levy.examples import run_examples

    outcomes = run_examples(pack)
    if not outcomes:
        raise InputError(f"{pack.folder} has no examples.toml to check.")
    failed = [outcome for outcome in outcomes if outcome.differences]
    for outcome in failed:
        print(f"{outcome.example.name}: {'; '.join(outcome.differences)}")
    print(f"{counted(len(outcomes), 'example')} run, {len(failed)} wrong.")
    raise typer.Exit(1 if failed else 0)


def levy(
    choice: RuleChoice,
    output: Output,
    plans: Plans,
    steps: Annotated[bool, typer.Option("--steps", help="Add a column for each step.")] = False,
    liability_basis: LiabilityBasis = "as-given",
) -> None:
    """Compute each plan's levy for a year."""
    from guarantee.levy.levies import compute_levies, with_steps
    from guarantee.reporting.levy_views import levy_overview

    levies = compute_levies(**choice.on(plans), liability_basis=liability_basis)
    output.deliver(with_steps(levies, steps), lambda: levy_overview(levies))


def explain(
    plan: PlanId,
    choice: RuleChoice,
    output: Output,
    plans: Plans,
    liability_basis: LiabilityBasis = "as-given",
) -> None:
    """Show one plan's levy step by step, with the law behind each step."""
    from guarantee.levy.explanation import explain_levy
    from guarantee.reporting.levy_views import explanation_view

    found = explain_levy(
        plan_id=plan,
        **choice.on(plans),
        liability_basis=liability_basis,
    )
    output.deliver(found, lambda: explanation_view(found))


class StatementFormat(StrEnum):
    pdf = "pdf"
    html = "html"


LANGUAGE_HELP = "What the plans read: en, ko, or your own catalogue, such as vi.po."
_page = partial(option, panel="The page")


@dataclass(frozen=True)
class Page:
    format: Annotated[StatementFormat, _page("--format", None, "What to write.")] = (
        StatementFormat.pdf
    )
    contribution: Annotated[
        str | None,
        _page(
            "--contribution",
            "AMOUNT",
            "Show what this would save: an amount, or a share of liabilities. By default 1%.",
        ),
    ] = None
    settings: Annotated[
        Path | None,
        _page("--settings", "FILE", "The fund's letterhead, in TOML.", envvar="GUARANTEE_SETTINGS"),
    ] = None
    templates: Annotated[
        Path | None, _page("--templates", "DIR", "Your own statement.typ or statement.html.")
    ] = None
    language: Annotated[str, _page("--language", "LANGUAGE", LANGUAGE_HELP)] = "en"

    def arguments(self) -> dict[str, Any]:
        """As the Python functions take them."""
        return vars(self) | {"format": self.format.value}


def statements(
    out: Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder to write into.")],
    page: Page,
    plans: Plans,
    rule: Annotated[
        list[str] | None,
        typer.Option("--rule", metavar="RULE", help="Repeat it for several levies."),
    ] = None,
    year: OptionalYear = None,
    design: DesignFile = None,
    plan: OnePlan = None,
    run: RunNumber = None,
    last_year: Annotated[
        Path | None,
        typer.Option("--last-year", metavar="FILE", help="Last year's plans, to show the change."),
    ] = None,
    dated: Annotated[
        str | None,
        typer.Option(
            "--date",
            metavar="DATE",
            help="The statement's date, to which payments count. By default today.",
        ),
    ] = None,
    changes: Changes = None,
    rules_dir: RulesDirs = None,
    liability_basis: RefusedBasis = None,
) -> None:
    """Write each plan's statement: the amount, its working, and why it changed."""
    from guarantee.levy.estimates import refuse_estimate
    from guarantee.statements.gathering import write_statements

    refuse_estimate(liability_basis, "a statement")
    rules = [*([design] if design else []), *(rule or ())]
    year = RuleChoice(next(iter(rules), None), year).levy_year()
    with progress_bar("Statements") as progress:
        written = write_statements(
            _source(plans, rules, year, run, rules_dir),
            rules,
            year,
            out,
            plan=plan,
            changes=pairs(changes, "--set"),
            rules_dir=rules_dir,
            last_year=None if last_year is None else plans.source(last_year),
            dated=dated,
            run=run,
            progress=progress,
            **page.arguments(),
        )
    warn_of(written)
    say(f"Wrote {counted(written.count, 'statement')}, listed in {written.index}")
    show_notes(written.notes)


def messages(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="Named after its language, such as vi.po.")
    ],
    rule: Annotated[
        str | None,
        typer.Option("--rule", metavar="RULE", help="This rule's messages, not the product's."),
    ] = None,
    rules_dir: RulesDirs = None,
) -> None:
    """Add the messages of statements and letters to a catalogue, for a translator."""
    from guarantee.packs.catalogue import find_pack
    from guarantee.statements.messages import add_messages, product_messages, rule_messages

    found = product_messages() if rule is None else rule_messages(find_pack(rule, rules_dir))
    left = add_messages(file, found)
    say(f"Listed {counted(len(found), 'message')} in {file}, with {left:,} still to translate.")


def _source(
    plans: Plans, rules: list[str], year: str, run: int | None, rules_dir: list[Path] | None
) -> Any:
    """A registry's issued bills if it has any; otherwise filings to calculate from."""
    if plans.in_registry():
        from guarantee.billing.registry import has_runs

        registry = open_registry(plans.db, rules_dir)
        if run is not None or has_runs(registry, rules, year):
            return registry
        current().notes.append(
            f"No bills are issued for {year}, so these statements are calculations."
        )
    return plans.chosen(year)
