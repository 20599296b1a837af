"""The guarantees of a file of members, and the share of each plan that they come to."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date as Date
from typing import Any

from guarantee.core.errors import FieldError, InputError, Problem, RowsError, counted
from guarantee.core.provenance import job, stop_if_strict
from guarantee.core.sheet import Sheet
from guarantee.core.table import Table
from guarantee.levy.explanation import only_row
from guarantee.levy.notes import parameter_sheet, table_notes
from guarantee.plans.fields import PLAN_FIELDS
from guarantee.result import Result, Tables, about_sheet, sheets_of
from guarantee.supervision.benefits.law import (
    BENEFITS,
    LIABILITY,
    MEMBER_ID,
    PLAN_ID,
    Law,
    load_law,
)
from guarantee.supervision.benefits.member import Benefit, explained
from guarantee.supervision.benefits.shares import SHARE, plan_shares, with_shares
from guarantee.tables.grid import listed
from guarantee.tables.reader import read_table
from guarantee.tables.source import Source
from guarantee.tables.write import check_ending, write_sheets


@dataclass(frozen=True)
class Benefits(Result):
    title: str
    fund: str
    year: int
    currency: str
    unconfirmed: list[str]
    left_out: Sequence[Problem]
    notes: list[str]
    tables: dict[str, Sheet] = field(repr=False)
    _law: Law = field(repr=False)
    _members: Table = field(repr=False)

    def sheets(self) -> list[Sheet]:
        return sheets_of(self)

    def _tables(self) -> Tables:
        return self.tables

    def _document(self) -> dict[str, Any]:
        names = ("fund", "year", "currency", "unconfirmed")
        return {name: getattr(self, name) for name in names} | self.tables

    def member(self, member_id: str) -> Benefit:
        """One member's working."""
        return explain_member(self._law, self._members, member_id)

    def save_plans(self, path: str | os.PathLike[str], plans: Source | None = None) -> list[str]:
        """Write plan_id and guaranteed_share, or else `plans` with that column. Returns notes."""
        if check_ending(path) == ".json":
            raise InputError(f"{path}: no command reads JSON. Choose .csv, .xlsx or .parquet.")
        shares = self.tables["plans"]
        if None in shares.columns["plan_id"]:
            raise InputError(
                f"{self._members.source}: no column for plan_id. For the members of one plan, "
                "add --default plan_id=ID."
            )
        sheet, notes = shares.where(range(len(shares)), "plan_id", SHARE), list[str]()
        if plans is not None:
            sheet, notes = with_shares(plans, shares)
        stop_if_strict(notes)
        write_sheets(path, [sheet, about_sheet(self)])
        return notes

    def _overview(self) -> dict[str, object]:
        return {**super()._overview(), "tables": None, "rows": self.tables}


@job
def compute_benefits(
    members: Source,
    fund: str,
    year: int | str,
    *,
    date: Date | str | None = None,
    changes: Mapping[str, object] | None = None,
) -> Benefits:
    """What the fund guarantees each member of a file, and each plan's guaranteed share."""
    law = load_law(fund, year, date, changes)
    table, rates, manifest = read_members(members, law), law.rates(), law.manifest
    amounts: dict[str, list[Any]] = {name: [] for name in manifest.amounts}
    assumed: Counter[tuple[str, Any]] = Counter()
    said: dict[str, None] = {}
    problems = []
    for index in range(len(table)):
        try:
            outcome = law.apply(_given(table, index), rates)
        except FieldError as fault:
            problems.append(table.problem(index, fault.field, fault.cause))
            continue
        for name, amount in outcome.amounts.items():
            amounts[name].append(amount)
        assumed.update(outcome.assumed.items())
        said |= dict.fromkeys(outcome.work.notes)
    table = table.without(problems).checked()

    notes = [*said, *law.notes(rates), *table_notes(table)]
    notes += [
        f"The {name} is taken as {value} for {counted(number, 'member')}."
        for (name, value), number in assumed.items()
    ]
    if table.rejected:
        notes.append("The plans' shares are those of the members who remain.")
    notes += filter(None, [manifest.share_note])
    ids = {name: table.columns[name] for name in ("member_id", "plan_id")}
    sheet = Sheet("Members", ids | amounts, dict.fromkeys(amounts, "money"), manifest.currency)
    used = law.used(rates)
    return Benefits(
        law.title,
        manifest.fund,
        law.year,
        manifest.currency,
        [line.name for line in used if line.status == "unconfirmed"],
        table.rejected,
        notes,
        {
            "members": replace(sheet, notes=notes),
            "plans": plan_shares(sheet, table.columns["liability"], manifest.period),
            "parameters": parameter_sheet(used),
        },
        law,
        table,
    )


def read_members(source: Source, law: Law) -> Table:
    table = read_table(
        source,
        [MEMBER_ID, PLAN_ID, LIABILITY, *law.fields.values()],
        key="member_id",
        others=PLAN_FIELDS.values(),
    )
    names = [each.name for each in BENEFITS]
    if not (held := [name for name in names if name in table.headings or name in table.defaulted]):
        others = f" Not read: {listed(table.unread, 12)}." if table.unread else ""
        raise InputError(
            f"{table.source}: no column for {' or '.join(names)}.{others} Rename a heading, or "
            f"say which holds one: --column {names[0]}=HEADING."
        )
    problems = [
        table.problem(index, held[0], "blank, but a monthly or an annual benefit is required")
        for index in range(len(table))
        if all(table.columns[name][index] is None for name in held)
    ]
    if "plan_id" in table.headings:
        blanks = (at for at, plan in enumerate(table.columns["plan_id"]) if plan is None)
        problems += [table.problem(at, "plan_id", "blank; name the member's plan") for at in blanks]
    return table.without(problems)


def explain_member(law: Law, table: Table, member_id: str) -> Benefit:
    """Faults in the file's other rows do not matter."""
    row = only_row(table, member_id, "member")
    try:
        return explained(law, _given(row, 0), row.columns["member_id"][0])
    except FieldError as fault:
        raise RowsError(row.source, [row.problem(0, fault.field, fault.cause)]) from None


def _given(table: Table, index: int) -> dict[str, Any]:
    return {name: cells[index] for name, cells in table.columns.items()}
