"""The bills that stand in a registry, each with its plan's account, as statements need them."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import sqlalchemy as sa

from guarantee.billing.bills import require_runs
from guarantee.billing.registry import Registry, database_of, rules_dir_of
from guarantee.billing.run_reader import RunReader
from guarantee.billing.standing import with_accounts
from guarantee.core.errors import InputError, counted
from guarantee.levy.billed import Billed


def issued(
    registry: Registry, rules: Sequence[str], year: int, run: int | None, plan: str | None
) -> list[Billed]:
    """Each plan's standing bills under these rules, or those of one run, as of today."""
    with database_of(registry).reading() as connection:
        billed = _issued(connection, registry, rules, year, run, plan, date.today(), False)
    return with_accounts(registry, billed, plan)


def for_statements(
    registry: Registry,
    rules: Sequence[str],
    year: int,
    run: int | None,
    plan: str | None,
    as_of: date,
) -> tuple[list[Billed], list[str]]:
    """The bills, cancelled ones too, and what the officer should know before sending them."""
    with database_of(registry).reading() as connection:
        billed = _issued(connection, registry, rules, year, run, plan, as_of, True)
        reader = RunReader(connection, rules_dir_of(registry), plan)
        unissued = {rule: reader.unissued(rule, year) for rule in rules}
    shown = {name for each in billed for name in each.assessment.table.columns["plan_id"]}
    notes = []
    for rule, (amended, unbilled) in unissued.items():
        advice = f"Run: guarantee billing issue --rule {rule} --year {year}"
        if count := len(amended & shown):
            notes.append(
                f"The filing is newer than the bill for {counted(count, 'plan')}, and may change "
                f"the amount. The statements show what was issued. {advice}"
            )
        if unbilled and run is None:
            notes.append(
                f"There is a filing but no bill for {counted(len(unbilled), 'plan')}. {advice}"
            )
    if later := sorted({each.run for each in billed if each.run and each.dated > as_of}):
        notes.append(
            f"The statements are dated {as_of} but include bills of a later date, from run "
            f"{', '.join(map(str, later))}. Choose an earlier --run or a later --date."
        )
    return with_accounts(registry, billed, plan), notes


def _issued(
    connection: sa.Connection,
    registry: Registry,
    rules: Sequence[str],
    year: int,
    run: int | None,
    plan: str | None,
    as_of: date,
    with_cancelled: bool,
) -> list[Billed]:
    name = database_of(registry).name
    found = {rule: require_runs(connection, name, run, rule, year) for rule in rules}
    reader = RunReader(connection, rules_dir_of(registry), plan)
    billed = [
        replace(part, as_of=as_of)
        for runs in found.values()
        for part in reader.position(runs[-1], run is not None, with_cancelled)
        if len(part.assessment.table)
    ]
    if not billed:
        whom = f"plan {plan!r}" if plan else "any plan"
        raise InputError(
            f"Run {run} has no bill for {whom}."
            if run
            else f"No bill for {year} stands for {whom}."
        )
    return billed
