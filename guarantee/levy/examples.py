"""Bill a pack's examples, and compare the amounts with those that it expects."""

from dataclasses import dataclass
from typing import Any

from guarantee.core.errors import InputError, suggestion
from guarantee.core.table import Table
from guarantee.levy.assessment import Assessment, assess
from guarantee.levy.design import load_design_of
from guarantee.levy.levies import Levies, levy_sheet
from guarantee.packs.examples import Example, read_examples
from guarantee.packs.pack import RulePack
from guarantee.tables.cells.values import parse_value


@dataclass(frozen=True)
class Outcome:
    example: Example
    differences: list[str]


def assess_example(pack: RulePack, example: Example) -> Assessment:
    design = load_design_of(pack, example.year, example.changes)
    source = f"{pack.folder / 'examples.toml'}, {example.name}"
    fields = {field.name: field for field in design.formula.fields}
    columns: dict[str, list[Any]] = {name: [None] for name in fields} | {"plan_id": ["example"]}
    for name, raw in example.plan.items():
        if name not in fields:
            raise InputError(f"{source}: {name} is not an input. {suggestion(name, fields)}")
        columns[name] = [parse_value(fields[name], raw)]
    if missing := [name for name in fields if fields[name].required and columns[name] == [None]]:
        raise InputError(f"{source}: the plan needs {', '.join(missing)}.")
    table = Table(source, [1], columns, {name: name for name in fields}, "plan_id")
    assessment = assess(table, design)
    assessment.table.checked()
    return assessment


def run_examples(pack: RulePack) -> list[Outcome]:
    outcomes = []
    for example in read_examples(pack):
        assessment = assess_example(pack, example)
        (found,) = levy_sheet(Levies(assessment)).records()
        found |= {name: cells[0] for name, cells in assessment.steps.items()}
        differences = [
            f"{name} is {found.get(name, 'not a step')}, expected {expected}"
            for name, expected in example.expect.items()
            if found.get(name) != expected
        ]
        outcomes.append(Outcome(example, differences))
    return outcomes
