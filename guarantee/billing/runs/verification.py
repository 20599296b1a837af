"""Bill each run again from what it recorded, and check the seals and the journal against it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import sqlalchemy as sa

from guarantee.billing.journal import LEVY, from_minor
from guarantee.billing.runs.reading import StoredBill, read_bills
from guarantee.billing.stored_runs import (
    Definition,
    decode_dues,
    decode_steps,
    encode_dues,
    find_runs,
    restore,
    step_names,
)
from guarantee.core.errors import InputError, counted
from guarantee.core.notebook import Shown
from guarantee.levy.assessment import Assessment, assess
from guarantee.levy.law import periods_of
from guarantee.packs.catalogue import RulesDir
from guarantee.packs.traced_rates import CHANGED
from guarantee.registry.filings import as_table
from guarantee.registry.log import broken_seals, head
from guarantee.registry.models import ACTIONS, BILLS, ENTRIES


@dataclass(frozen=True)
class Difference:
    plan_id: str
    item: str
    recorded: str
    recomputed: str


@dataclass(frozen=True)
class Verification(Shown):
    run: int
    plans: int
    differences: list[Difference]
    notes: list[str]
    trouble: str = ""  # why it could not be recomputed

    def _overview(self) -> dict[str, object]:
        return {**super()._overview(), "differences": len(self.differences)}


def verify(connection: sa.Connection, run: Any, rules_dir: RulesDir) -> Verification:
    definition = restore(run, rules_dir)
    if definition.current is None:
        advice = f"To write out its own rule: guarantee billing source --run {run.id} --out DIR"
        trouble = f"Run {run.id} cannot be recomputed. {definition.trouble} {advice}"
        return Verification(run.id, 0, [], [], trouble)
    bills = read_bills(connection, run)
    design, filings = definition.current, (bill.filing for bill in bills)
    table = as_table(f"run {run.id}", filings, design, definition.terms.defaults)
    again = assess(table, design, run.issued_on)
    differences = [*_recomputed(run, definition, bills, again), *_accounts(connection, run, bills)]
    return Verification(run.id, len(bills), differences, list(_drift(run, definition, again)))


def _recomputed(
    run: Any, definition: Definition, bills: list[StoredBill], assessment: Assessment
) -> Iterator[Difference]:
    by_plan = {bill.plan_id: bill for bill in bills if not bill.filing.withdrawn}
    for problem in assessment.table.rejected:
        yield Difference(problem.key, problem.column, "billed", f"refused: {problem.cause}")
    names = step_names(run)
    dues = encode_dues(assessment, definition.terms.due)
    for index, plan_id in enumerate(assessment.table.columns["plan_id"]):
        bill = by_plan[plan_id]
        pairs: dict[str, tuple[Any, Any]] = {
            name: (value, assessment.steps[name][index])
            for name, value in zip(names, decode_steps(bill.steps), strict=True)
            if name in assessment.steps
        }
        pairs["amount billed"] = (from_minor(bill.total, run.currency), pairs["total"][1])
        again = next(dues)
        pairs["due dates"] = (_dates(bill.dues), _dates(again))
        if pairs["amount billed"][0] == pairs["total"][0] == pairs["total"][1]:
            pairs["instalments"] = (_amounts(bill.dues), _amounts(again))
        for name, (recorded, recomputed) in pairs.items():
            if recorded != recomputed:
                yield Difference(plan_id, name, str(recorded), str(recomputed))


def _dates(dues: str) -> str:
    return ", ".join(str(each.due) for each in decode_dues(dues))


def _amounts(dues: str) -> str:
    return ", ".join(f"{each.amount} from {each.charges_from}" for each in decode_dues(dues))


def _accounts(
    connection: sa.Connection, run: Any, bills: Sequence[StoredBill]
) -> Iterator[Difference]:
    """Each plan's charges up to this run must add up to its levy."""
    runs = [e.id for e in find_runs(connection, rule=run.rule, year=run.year) if e.id <= run.id]
    query = sa.select(BILLS.c.plan_id, sa.func.sum(BILLS.c.charge)).group_by(BILLS.c.plan_id)
    charged = {
        plan: int(sum_) for plan, sum_ in connection.execute(query.where(BILLS.c.run_id.in_(runs)))
    }
    for bill in bills:
        levy = 0 if bill.filing.withdrawn else bill.total
        if charged[bill.plan_id] != levy:
            amounts: list[Decimal] = [
                from_minor(e, run.currency) for e in (charged[bill.plan_id], levy)
            ]
            yield Difference(bill.plan_id, "charges to date", *map(str, amounts))


def _drift(run: Any, definition: Definition, again: Assessment) -> Iterator[str]:
    assert definition.current is not None
    if definition.current.formula.fingerprint != run.fingerprint:
        yield (
            f"The formula's code has changed since run {run.id} was issued by version "
            f"{run.product_version}; today's code was used."
        )
    today = {
        (name, each.value)
        for period in periods_of(definition.current.pack, run.year)
        for name, each in period.values.items()
    }
    known = {name for name, _ in today}
    if moved := dict.fromkeys(
        name
        for name, each in (*definition.used, *again.used)
        if each.status != CHANGED and name in known and (name, each.value) not in today
    ):
        yield (
            f"The {run.rule} pack has since been corrected, and now has other values of "
            f"{', '.join(moved)}; run {run.id}'s own were used. To make any adjustment, issue "
            f"again: guarantee billing issue --rule {run.rule} --year {run.year}"
        )


@dataclass(frozen=True)
class Audit:
    runs: list[Verification]
    faults: list[Difference]
    actions: int
    entries: int
    head: str

    def verdicts(self) -> list[str]:
        lines = [
            f"Run {each.run}: not recomputed"
            if each.trouble
            else f"Run {each.run}: {counted(each.plans, 'plan')} recomputed, "
            + _verdict(each.differences)
            for each in self.runs
        ]
        size = f"{counted(self.actions, 'action')} and {self.entries:,} "
        size += "entry" if self.entries == 1 else "entries"
        return [*lines, f"The ledger: {size}, {_verdict(self.faults)}", f"Head: {self.head}"]


def _verdict(differences: Sequence[Difference]) -> str:
    return counted(len(differences), "difference") if differences else "all as recorded"


def audit(
    connection: sa.Connection, runs: Sequence[Any], rules_dir: RulesDir, kept_head: str | None
) -> Audit:
    faults = [Difference("", *each) for each in broken_seals(connection)]
    faults += [*_against_bills(connection), *_undoings(connection)]
    if kept_head is not None:
        kept = kept_head.strip().lower()
        if not connection.scalar(sa.select(ACTIONS.c.id).where(ACTIONS.c.hash == kept)):
            faults.append(Difference("", "the head that was kept", kept[:16], "not in the log"))
    results = []
    for run in runs:
        try:
            results.append(verify(connection, run, rules_dir))
        except (InputError, ArithmeticError, LookupError, TypeError, ValueError) as error:
            if not faults:  # or else the run's own rows may be what was damaged
                raise
            results.append(Verification(run.id, 0, [], [], f"Run {run.id} is unreadable: {error}"))
    actions, entries = (
        connection.scalar(sa.select(sa.func.count()).select_from(table)) or 0
        for table in (ACTIONS, ENTRIES)
    )
    return Audit(results, faults, actions, entries, head(connection))


def _against_bills(connection: sa.Connection) -> Iterator[Difference]:
    """Every bill is in the journal once, with the same amount and dues, and nothing else is."""
    e = ENTRIES.c
    billed = sa.select(BILLS.c.run_id, BILLS.c.plan_id, BILLS.c.charge, BILLS.c.dues)
    booked = sa.select(e.run_id, e.filed_as, e.amount, e.detail).where(e.kind.in_(LEVY), ~e.void)
    for one, other, words in (
        (billed, booked, ("a bill", "no such entry")),
        (booked, billed, ("an entry", "no such bill")),
    ):
        for run, plan, *_ in connection.execute(sa.except_(one, other)):
            yield Difference(plan, f"run {run} in the journal", *words)


def _undoings(connection: sa.Connection) -> Iterator[Difference]:
    """A void is the opposite of its entry, and a move neither makes cash nor loses any."""
    e, old = ENTRIES.c, ENTRIES.alias("old")
    voids = sa.select(e.plan_id, e.id, old.c.amount, e.amount).where(e.void)
    voids = voids.join_from(ENTRIES, old, old.c.id == e.undoes, isouter=True)
    for plan, number, was, undone in connection.execute(voids):
        if was != -undone:
            yield Difference(plan or "", f"the void in entry {number}", str(was), str(-undone))
    moves = sa.select(e.action_id, sa.func.sum(e.amount)).where(e.kind == "move")
    for action, units in connection.execute(moves.group_by(e.action_id)):
        if units:
            yield Difference("", f"the move in action {action}", "0", str(units))
