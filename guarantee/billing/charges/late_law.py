"""Ask each rule's pack what a late payment costs, given the plan's bills and notices."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal, localcontext
from functools import partial
from typing import Any, NamedTuple

import sqlalchemy as sa

from guarantee.billing.accounts import Account, Levy, Obligation
from guarantee.billing.charges.interest import Accrual, InterestTable, last_charged_rates
from guarantee.billing.journal import from_minor, to_minor
from guarantee.billing.stored_runs import Definition, decode_steps, restore, step_names
from guarantee.core.errors import InputError
from guarantee.core.money import EXACT, ZERO, minor_unit
from guarantee.core.notes import warning
from guarantee.formula import Debt, round_to
from guarantee.levy.design import Design
from guarantee.levy.law import Period, periods_of
from guarantee.packs.catalogue import RulesDir
from guarantee.packs.code import load_module
from guarantee.packs.traced_rates import CHANGED, TracedRates, values_read
from guarantee.registry.filings import SELECTED, from_row
from guarantee.registry.log import VOIDED
from guarantee.registry.models import BILLS, FILINGS, NOTICES, RUNS
from guarantee.tables.cells.values import parse_value


class Sent(NamedTuple):
    notice: date | None  # the first of either kind, since a bill is written notice too
    good_record: bool
    bills: Sequence[date]

    def by(self, day: date) -> "Sent":
        if self.notice is None or self.notice > day:
            return NONE_SENT
        return self._replace(bills=tuple(each for each in self.bills if each <= day))


NONE_SENT = Sent(None, False, ())


def standing_notices(
    connection: sa.Connection, known_on: date, *conditions: Any
) -> dict[tuple[str, str, int], list[Any]]:
    """By plan, rule and year, without those that were voided or corrected."""
    query = sa.select(NOTICES).where(
        NOTICES.c.effective_on <= known_on, NOTICES.c.action_id.not_in(VOIDED), *conditions
    )
    found: dict[tuple[str, str, int], list[Any]] = defaultdict(list)
    for row in connection.execute(query.order_by(NOTICES.c.id)):
        key = row.plan_id, row.rule, row.year
        found[key] = [e for e in found[key] if not (row.corrects and e.kind == row.kind)] + [row]
    return found


def notices_sent(
    connection: sa.Connection, known_on: date, *conditions: Any
) -> dict[tuple[str, str, int], Sent]:
    sent = {}
    for key, rows in standing_notices(connection, known_on, *conditions).items():
        first = min(rows, key=lambda row: row.sent_on)
        bills = sorted(row.sent_on for row in rows if row.kind == "bill")
        sent[key] = Sent(first.sent_on, first.good_record, bills)
    return sent


_IN_COLUMNS = ("participants", "assets", "liabilities")


class BilledFacts:
    def __init__(self, connection: sa.Connection, run: Any, definition: Definition) -> None:
        self._connection, self._in_run = connection, BILLS.c.run_id == run.id
        self._steps, self._defaults = step_names(run), definition.terms.defaults
        formula = (definition.current or definition.design).formula
        self._fields = {each.name: each for each in formula.fields}
        self._filed: dict[str, dict[str, str | None]] = {}

    def of(self, plan_id: str, name: str) -> Any:
        if name in self._steps:
            query = sa.select(BILLS.c.steps).where(self._in_run, BILLS.c.plan_id == plan_id)
            steps = decode_steps(self._connection.execute(query).scalar_one())
            return steps[self._steps.index(name)]
        if name not in self._filed:
            self._filed[name] = self._read(name)
        text = self._filed[name].get(plan_id) or self._defaults.get(name)
        return None if text is None else parse_value(self._fields[name], text)

    def _read(self, name: str) -> dict[str, str | None]:
        """One query for the run, of only the filings that have the field."""
        query = sa.select(*SELECTED).join_from(BILLS, FILINGS).where(self._in_run)
        if name not in _IN_COLUMNS:
            query = query.where(FILINGS.c.fields.contains(f'"{name}"'))
        filings = (from_row(row).fields for row in self._connection.execute(query))
        return {each["plan_id"]: each.get(name) for each in filings}


class _Law(NamedTuple):
    late_charges: Any  # None if the pack has none, or is not at hand
    rates: TracedRates
    interest: Accrual | None
    interest_waivable: bool
    facts: BilledFacts


class LateLaw:
    """Charges as known on `day`. Where they cannot be worked out, those posted stand."""

    def __init__(
        self,
        connection: sa.Connection,
        day: date,
        rules_dir: RulesDir,
        interest: InterestTable | None = None,
    ) -> None:
        self.day, self._connection, self._rules_dir = day, connection, rules_dir
        self._given, self._charged = interest, last_charged_rates(connection, day)
        self._sent: dict[tuple[str, str, int], Sent] = {}
        self._laws: dict[int, _Law] = {}
        self._notes: dict[str, None] = {}

    def _interest_rates(self, design: Design) -> Accrual | None:
        """The one place that says where a rule's interest rates come from."""
        given = self._given or self._charged
        return Accrual(design.pack, given) if given or design.pack.manifest.interest else None

    @property
    def has_interest(self) -> bool:
        """False only if every rule that was asked for its charges lacks rates."""
        asked = [law.interest for law in self._laws.values() if law.late_charges]
        return any(asked) or not asked

    def read_notices(self, condition: Any, known_on: date) -> None:
        self._sent = notices_sent(self._connection, known_on, condition)

    def interest_waivable(self, levy: Levy) -> bool:
        return self._law(levy.run_id).interest_waivable

    def accrue(self, account: Account, levy: Levy, owed: Sequence[Obligation]) -> dict[str, int]:
        if not levy.late:
            return {}
        law = self._law(levy.run_id)
        if law.late_charges is None:
            return dict(levy.posted)
        try:
            penalty, interest = self._ask(law, law.interest, account, levy, owed)
        except InputError as error:
            if self._given:
                raise
            self._notes[warning(f"{error} Only posted interest is shown for such debts.")] = None
            penalty, interest = self._ask(law, None, account, levy, owed)
        return {"penalty": penalty, "interest": interest}

    def _ask(
        self,
        law: _Law,
        table: Accrual | None,
        account: Account,
        levy: Levy,
        owed: Sequence[Obligation],
    ) -> tuple[int, int]:
        day, currency = account.day, account.currency
        sent = self._sent.get((account.plan_id, levy.rule, levy.year), NONE_SENT).by(day)
        sums = [0, 0]
        for each in owed:
            parts = [*each.payments, *([(each.unpaid, date.max)] if each.unpaid else [])]
            if each.due is None or all(min(paid, day) <= each.due for _, paid in parts):
                continue
            debt = Debt(
                due=each.due,
                charges_from=each.charges_from or each.due,
                parts=[(from_minor(units, currency), min(paid, day)) for units, paid in parts],
                settled=not each.unpaid and parts[-1][1] <= day,
                notice=sent.notice,
                good_record=sent.good_record,
                growth=table.growth if table else lambda start, end: ZERO,
                bills=sent.bills,
                filed=partial(law.facts.of, levy.filed_as or account.plan_id),
            )
            with localcontext(EXACT):
                for at, charge in enumerate(law.late_charges(debt, law.rates)):
                    sums[at] += to_minor(round_to(Decimal(charge), minor_unit(currency)), currency)
        return sums[0], sums[1] if table else levy.posted.get("interest", 0)

    def _law(self, run_id: int) -> _Law:
        if run_id not in self._laws:
            run = self._connection.execute(sa.select(RUNS).where(RUNS.c.id == run_id)).one()
            definition = restore(run, self._rules_dir)
            current, design = definition.current, definition.current or definition.design
            hook = current and getattr(load_module(current.formula.path), "late_charges", None)
            if not hook:
                why = definition.trouble or f"The {run.rule} rule has no late-payment charges."
                self._notes[f"No penalty or interest is shown for {run.rule}. {why}"] = None
            self._laws[run_id] = _Law(
                hook,
                _corrected_rates(design) if current else design.rates(design.periods[0]),
                self._interest_rates(design),
                design.pack.manifest.interest_waivable,
                BilledFacts(self._connection, run, definition),
            )
        return self._laws[run_id]

    def notes(self) -> list[str]:
        notes = dict(self._notes)
        applied = [law for law in self._laws.values() if law.late_charges]
        for table in (law.interest for law in applied):
            if table is None:
                notes["Interest is not included. Give its rates with --rates FILE."] = None
            else:
                notes |= table.notes
        read = (item for law in applied for item in values_read(law.rates).items())
        if unconfirmed := sorted({name for name, each in read if each.status == "unconfirmed"}):
            notes[warning(f"Unconfirmed values were used: {', '.join(unconfirmed)}.")] = None
        return list(notes)


def _corrected_rates(design: Design) -> TracedRates:
    """Charges follow today's pack, as they do its code, but for what the user set in the run."""
    recorded = design.periods[0]
    chosen = {name: each for name, each in recorded.values.items() if each.status == CHANGED}
    today = periods_of(design.pack, design.year)[0].values
    return design.rates(Period(recorded.start, recorded.values | today | chosen))
