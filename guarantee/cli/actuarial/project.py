"""guarantee project"""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from guarantee.cli.options import Reading, RuleChoice, option, pairs
from guarantee.cli.output import Output, Reporting, table_option
from guarantee.cli.terminal import say

_input = partial(option, panel="Inputs")


def project(
    choice: RuleChoice,
    reading: Reading,
    reporting: Reporting,
    output: Output,
    inputs: Annotated[
        Path | None, _input("--inputs", "FILE", "A TOML file, laid over the paper's inputs.")
    ] = None,
    assume: Annotated[
        list[str] | None,
        _input("--assume", "KEY=VALUE", "Change one, such as take_up=40% or mortality=FILE."),
    ] = None,
    copy_inputs: Annotated[
        Path | None, _input("--copy-inputs", "DIR", "Copy the paper's inputs out, and stop.")
    ] = None,
    plans: Annotated[
        Path | None,
        _input("--plans", "FILE", "Plans that stand for the system. By default the Korean sample."),
    ] = None,
    exchange_rate: Annotated[
        list[str] | None,
        _input("--exchange-rate", "CODE=RATE", "For a design in another currency: USD=1300."),
    ] = None,
    table: Annotated[
        str | None, table_option("years", "cases", "case_years", "people", "inputs")
    ] = None,
) -> None:
    """Project a country's members, reserves and premium income; by default korea-proposal's."""
    from guarantee.actuarial.projection.cases import project_system, sample_plans_file
    from guarantee.actuarial.projection.inputs import copy_projection_inputs
    from guarantee.actuarial.projection.tables import TABLE_FIELDS, TABLES
    from guarantee.reporting.projection import projection_overview, table_overview

    if copy_inputs is not None:
        say(f"Wrote {copy_projection_inputs(copy_inputs)} and its tables. Use it with --inputs.")
        return
    assumed = pairs(assume, "--assume")
    files = {name: Path(value) for name, value in assumed.items() if name in TABLES}

    def source(path: Path, is_table: bool) -> Any:
        """The reading options serve both kinds of file; each takes those for its own fields."""
        found = reading.source(path)

        def own(given: Mapping[str, Any]) -> dict[str, Any]:
            return {name: x for name, x in given.items() if (name in TABLE_FIELDS) == is_table}

        return replace(found, columns=own(found.columns), defaults=own(found.defaults))

    # The sample is read as it was written, whatever the user's own tables need.
    sample = replace(source(sample_plans_file(), False), sheet=None, encoding=None, decimal=None)
    is_chosen = choice.rule is not None or choice.design is not None
    # An empty rule passes the check that one was named, and leaves the choice to project_system.
    design = (choice if is_chosen else replace(choice, rule="")).arguments()
    result = project_system(
        inputs,
        assume=assumed | {name: source(path, True) for name, path in files.items()},
        plans=sample if plans is None else source(plans, False),
        exchange_rates=pairs(exchange_rate, "--exchange-rate"),
        **design,
    )
    output.deliver(result, lambda: projection_overview(result), table, reporting, table_overview)
