"""Statements from a file or a registry: gather what the plans are billed, then render it."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Union

from guarantee.core.errors import InputError
from guarantee.core.fields import Field
from guarantee.core.provenance import job, stop_if_strict
from guarantee.core.table import Table
from guarantee.core.years import parse_year
from guarantee.levy.assessment import Assessment, assess
from guarantee.levy.billed import Billed
from guarantee.levy.contribution import Amount
from guarantee.levy.design import Design, load_design, load_design_of
from guarantee.levy.design_file import choice_of
from guarantee.levy.explanation import only_plan
from guarantee.levy.several_designs import assess_jointly, bills_in_won, joint_fields
from guarantee.packs.catalogue import RulesDir, find_pack
from guarantee.plans.fields import PLAN_FIELDS
from guarantee.plans.reading import read_plans
from guarantee.statements.batch import INDEX, Progress, Statements, render
from guarantee.statements.catalogues import Catalogues
from guarantee.statements.composer import one_currency
from guarantee.tables.cells.values import parse_day
from guarantee.tables.source import Source, as_source

if TYPE_CHECKING:
    from typing_extensions import TypeIs

    from guarantee.billing.registry import Registry


@job
def write_statements(
    plans: Union[Source, "Registry"],
    rule: str | Sequence[str],
    year: int | str,
    out: str | Path,
    *,
    format: str = "pdf",
    plan: str | None = None,
    changes: Mapping[str, object] | None = None,
    rules_dir: RulesDir = None,
    last_year: Source | None = None,
    contribution: Amount | None = None,
    settings: str | Path | None = None,
    templates: str | Path | None = None,
    language: str | Path = "en",
    dated: date | str | None = None,
    run: int | None = None,
    progress: Progress | None = None,
) -> Statements:
    """Write one statement for each plan, and index.csv, into the folder `out`.

    A Registry gives the bills that were issued; a file, or a registry's `plans`, a calculation.
    """
    rules = [rule] if isinstance(rule, str) else list(dict.fromkeys(rule))
    day = date.today() if dated is None else parse_day(dated, "--date")
    catalogues = Catalogues(language)
    notes: list[str] = []
    recorded: list[tuple[str, str]] = []
    designs: list[Design] = []  # arrears may be brought forward from other rules
    if _is_registry(plans):
        from guarantee.billing.registry import database_of, rules_dir_of
        from guarantee.billing.runs.pack_source import kept_files
        from guarantee.statements.issued_bills import billed_designs, for_statements

        if changes or last_year is not None:
            raise InputError("Issued bills are shown as recorded: no --set or --last-year.")
        billed, notes = for_statements(
            plans, [choice_of(each, year).rule for each in rules], parse_year(year), run, plan, day
        )
        if language != "en":
            with database_of(plans).reading() as connection:
                recorded = kept_files(connection, catalogues.file_name)
                designs = [*billed_designs(connection, rules_dir_of(plans)).values()]
    elif run is not None:
        raise InputError("--run needs a registry, named by --db.")
    else:
        _protect_inputs(Path(out) / INDEX, plans, last_year)
        billed = gather(
            plans,
            rules,
            year,
            plan=plan,
            changes=changes,
            rules_dir=rules_dir,
            last_year=last_year,
            dated=day,
        )
    stop_if_strict(notes)
    designs += (each.assessment.design for each in billed)
    written = render(
        billed,
        out,
        format=format,
        plan=plan,
        contribution=contribution,
        settings=settings,
        templates=templates,
        language=catalogues.language((each.pack for each in designs), recorded),
        progress=progress,
    )
    return replace(written, notes=[*notes, *written.notes])


def _is_registry(plans: object) -> "TypeIs[Registry]":
    # Not isinstance: a file's statements should not wait for the database libraries to load.
    return hasattr(type(plans), "import_plans")


def gather(
    plans: Source,
    rule: str | Sequence[str],
    year: int | str,
    *,
    plan: str | None = None,
    changes: Mapping[str, object] | None = None,
    rules_dir: RulesDir = None,
    last_year: Source | None = None,
    dated: date | None = None,
) -> list[Billed]:
    """What each rule would bill. A row that one rule refuses is left out of them all."""
    dated = dated or date.today()
    designs = _designs([rule] if isinstance(rule, str) else rule, year, changes or {}, rules_dir)
    table = read_plans(plans, _fields(designs), in_korea=bills_in_won(designs))
    if plan is not None:
        table = only_plan(table, plan)
    billed = [Billed(found, dated) for found in assess_jointly(table, designs, dated)[1]]
    return billed if last_year is None else _with_last_year(billed, last_year, plan)


def _designs(
    rules: Sequence[str], year: int | str, changes: Mapping[str, object], rules_dir: RulesDir
) -> list[Design]:
    """A change goes to every rule that has the parameter."""
    packs = {rule: find_pack(choice_of(rule, year).rule, rules_dir) for rule in rules}
    if len({pack.name for pack in packs.values()}) < len(packs):
        raise InputError("A statement can carry only one design of each rule.")
    known = {name for pack in packs.values() for name in pack.parameters}
    designs = []
    for rule, pack in packs.items():
        others = known - pack.parameters.keys()
        own = {key: new for key, new in changes.items() if key.partition(".")[0] not in others}
        designs.append(load_design(rule, year, own, rules_dir))
    one_currency([design.currency for design in designs])
    return designs


def _fields(designs: Sequence[Design]) -> list[Field]:
    # A contribution may be a share of the liabilities.
    reads_assets = any("assets" in design.formula.spec.inputs for design in designs)
    names = ["plan_name", "sponsor_name", "address", *(["liabilities"] if reads_assets else [])]
    return joint_fields(designs, [PLAN_FIELDS[name] for name in names])


def _with_last_year(billed: list[Billed], source: Source, plan: str | None) -> list[Billed]:
    """Last year is billed at its own rates, whatever was changed for this year."""
    earlier = {}
    for each in billed:
        design = each.assessment.design
        if design.year > design.pack.manifest.first_year:
            earlier[design.pack.name] = _last_years_design(design)
    if not earlier:
        raise InputError("The rule begins in this year, so leave out --last-year.")
    fields = _fields(list(earlier.values()))
    new = billed[0].assessment.table.columns.keys() - {each.name for each in fields}
    table = read_plans(
        _without_options_for(new - PLAN_FIELDS.keys(), source),
        fields,
        in_korea=bills_in_won(list(earlier.values())),
    )
    if plan is not None:
        table = _plan_if_there(table, plan)
    found = {name: [_last_years_levies(table, design)] for name, design in earlier.items()}
    return [
        replace(each, last_year=found.get(each.assessment.design.pack.name, ())) for each in billed
    ]


def _without_options_for(names: set[str], source: Source) -> Source:
    """The command gives both files the same options, and a new formula brings new fields."""
    given = as_source(source)
    columns = {name: each for name, each in given.columns.items() if name not in names}
    defaults = {name: each for name, each in given.defaults.items() if name not in names}
    return replace(given, columns=columns, defaults=defaults)


def _last_years_design(design: Design) -> Design:
    try:
        return load_design_of(design.pack, design.year - 1)
    except InputError as error:
        raise _without_last_year(error) from error


def _last_years_levies(table: Table, design: Design) -> Assessment:
    try:
        found = assess(table, design)
    except InputError as error:
        raise _without_last_year(error) from error
    if found.table.rejected and not table.skip_invalid:
        found.table.checked()
    return found


def _without_last_year(error: InputError) -> InputError:
    return InputError(f"--last-year cannot be billed, and --set does not apply to it. {error}")


def _plan_if_there(table: Table, plan: str) -> Table:
    """A new plan has no last year, and other plans' faults do not matter."""
    chosen = table.select([each == plan.strip() for each in table.columns["plan_id"]])
    return replace(chosen, rejected=[each for each in table.rejected if each.key == plan.strip()])


def _protect_inputs(index: Path, *sources: Source | None) -> None:
    for path in (as_source(each).data for each in sources if each is not None):
        if isinstance(path, str | Path) and os.path.realpath(path) == os.path.realpath(index):
            raise InputError(f"The index would overwrite the input, {path}. Choose another --out.")
