"""Issued runs, read back as the assessments that they were. No bill is recomputed."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, NamedTuple

import sqlalchemy as sa

from guarantee.billing.accounts import Levy
from guarantee.billing.journal import from_minor
from guarantee.billing.stored_runs import (
    Definition,
    as_dues,
    decode_dues,
    decode_steps,
    find_runs,
    restore,
    step_names,
)
from guarantee.core.errors import InputError
from guarantee.core.money import ZERO
from guarantee.levy.assessment import Assessment
from guarantee.levy.billed import DESCRIPTIVE_FIELDS, Billed, Part
from guarantee.levy.recalculation import totals_under
from guarantee.packs.catalogue import RulesDir
from guarantee.registry.filings import SELECTED, StoredFiling, as_table, from_row, latest_filings
from guarantee.registry.models import BILLS, FILINGS
from guarantee.registry.plan_years import of_plan


class StoredBill(NamedTuple):
    plan_id: str
    filing: StoredFiling
    total: int
    charge: int
    period: int
    steps: str
    dues: str


def read_bills(connection: sa.Connection, run: Any, plan_id: str | None = None) -> list[StoredBill]:
    own = (BILLS.c[name] for name in ("total", "charge", "period", "steps", "dues"))
    query = sa.select(*SELECTED, *own).join_from(BILLS, FILINGS).where(BILLS.c.run_id == run.id)
    if plan_id is not None:
        query = query.where(of_plan(BILLS.c.plan_id, plan_id))
    rows = connection.execute(query.order_by(FILINGS.c.id)).all()
    return [StoredBill(row[3], from_row(row), *row[len(SELECTED) :]) for row in rows]


def as_assessment(run: Any, definition: Definition, bills: Sequence[StoredBill]) -> Assessment:
    """A withdrawal has no steps, and is left out."""
    bills = [bill for bill in bills if not bill.filing.withdrawn]
    design, filings = definition.design, (bill.filing for bill in bills)
    table = as_table(
        f"run {run.id}", filings, design, definition.terms.defaults, DESCRIPTIVE_FIELDS
    )
    if table.rejected:
        table.checked()
    rows = [decode_steps(bill.steps) for bill in bills]
    steps = {name: [row[at] for row in rows] for at, name in enumerate(step_names(run))}
    periods, dues = [bill.period for bill in bills], [as_dues(bill.dues) for bill in bills]
    return Assessment(design, table, [], periods, steps, dues, definition.used)


History = list[tuple[Any, StoredBill]]  # one plan's bills with their runs, oldest first


class Unissued(NamedTuple):
    """The plans whose filings are ahead of their bills."""

    amended: set[str]  # the newer filing changes the amount, or may
    unbilled: set[str]


@dataclass(frozen=True)
class RunReader:
    connection: sa.Connection
    rules_dir: RulesDir
    plan_id: str | None = None  # read only this plan

    def position(
        self,
        last: Any,
        only_last: bool = False,
        with_cancelled: bool = False,
    ) -> list[Billed]:
        """Each plan's latest bill for the rule and year, as things stood after the run `last`."""
        same_rule = find_runs(self.connection, rule=last.rule)
        earlier = [
            run for run in same_rule if run.year < last.year and run.currency == last.currency
        ]
        before = max((run.year for run in earlier), default=None)
        last_year = [
            each.assessment for each in self._billed([r for r in earlier if r.year == before])
        ]
        runs = [run for run in same_rule if run.year == last.year and run.id <= last.id]
        return [
            replace(each, last_year=() if each.cancelled else last_year)
            for each in self._billed(runs, with_cancelled)
            if each.run == last.id or not only_last
        ]

    def unissued(self, rule: str, year: int) -> Unissued:
        """An amendment that leaves the amount alone never gets a bill, so it does not count."""
        runs = find_runs(self.connection, rule=rule, year=year)
        bills = {plan: history[-1][1] for plan, history in self._histories(runs).items()}
        filings = latest_filings(self.connection, year, self.plan_id)
        newer = {p: filings[p] for p, bill in bills.items() if filings[p].id != bill.filing.id}
        totals = self._totals(runs[-1], newer) if newer else {}
        return Unissued(
            {p for p in newer if totals.get(p) != from_minor(bills[p].total, runs[-1].currency)},
            {
                plan
                for plan, filing in filings.items()
                if plan not in bills and not filing.withdrawn
            },
        )

    def _totals(self, run: Any, filings: Mapping[str, StoredFiling]) -> dict[str, Decimal | None]:
        """What the run's terms give for these filings, where they give anything."""
        definition = restore(run, self.rules_dir)
        design = definition.current or definition.design
        totals: dict[str, Decimal | None] = {p: ZERO for p, f in filings.items() if f.withdrawn}
        try:
            table = as_table(f"run {run.id}", filings.values(), design, definition.terms.defaults)
        except InputError:
            return totals
        found = totals_under(design, table.columns)
        return totals | dict(zip(table.columns["plan_id"], found, strict=True))

    def _histories(self, runs: Sequence[Any]) -> dict[str, History]:
        histories = defaultdict(list)
        for run in runs:
            for bill in read_bills(self.connection, run, self.plan_id):
                histories[bill.plan_id].append((run, bill))
        return histories

    def _billed(self, runs: Sequence[Any], with_cancelled: bool = False) -> list[Billed]:
        # A withdrawal has no figures of its own, so it is shown with the bill that it cancelled.
        groups = defaultdict(list)
        for history in self._histories(runs).values():
            run, bill = history[-1]
            shown = -2 if bill.filing.withdrawn and with_cancelled else -1
            groups[run.id, history[shown][0].id, shown].append(history)
        return [self._group(groups[key], key[-1]) for key in sorted(groups)]

    def _group(self, histories: Sequence[History], shown: int) -> Billed:
        """`shown` is the place in each history of the bill whose figures are read."""
        (run, _), (source, _) = histories[0][-1], histories[0][shown]
        bills = [history[shown][1] for history in histories]
        adjusted = {each[-1][1].plan_id: each for each in histories if len(each) > 1}
        return Billed(
            as_assessment(source, restore(source, self.rules_dir), bills),
            run.issued_on,
            run.id,
            {plan: from_minor(each[-2][1].total, run.currency) for plan, each in adjusted.items()},
            parts={plan: _parts(each) for plan, each in adjusted.items()},
            cancelled=shown != -1,
        )


def _parts(history: History) -> list[Part]:
    """What falls due when, by the same reckoning as the plan's balance."""
    first, bill = history[0]
    levy = Levy(bill.plan_id, first.rule, first.year, first.issued_on)
    for run, bill in history:
        levy.bill(run.id, decode_dues(bill.dues))
    return [
        Part(each.due, each.step, from_minor(each.amount, first.currency))
        for each in levy.obligations
        if each.due
    ]
