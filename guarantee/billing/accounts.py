"""One plan's entries replayed: what fell due when, and what met it. Amounts are minor units."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date

from guarantee.billing.journal import CASH, CHARGES, FORGIVEN, LEVY, Entry, holdings
from guarantee.billing.stored_runs import Instalment, decode_dues

Debt = tuple[str, str, int]  # the filing's key, the rule and the year


@dataclass(slots=True, eq=False)
class Obligation:
    levy: "Levy" = field(repr=False)
    step: str
    amount: int
    due: date | None
    charges_from: date | None
    unpaid: int = 0
    payments: list[tuple[int, date]] = field(default_factory=list)  # and what was forgiven


@dataclass(slots=True, eq=False)
class Levy:
    """One plan year under one rule. The dictionaries are by "levy", "penalty" and "interest"."""

    filed_as: str
    rule: str
    year: int
    billed_on: date
    run_id: int = 0
    bills: int = 0
    obligations: list[Obligation] = field(default_factory=list)
    late: bool = False
    accrued: dict[str, int] = field(default_factory=dict)  # by the law, posted or not
    posted: dict[str, int] = field(default_factory=dict)
    paid: dict[str, int] = field(default_factory=dict)
    forgiven: dict[str, int] = field(default_factory=dict)  # as far as there was a debt

    def bill(self, run_id: int, instalments: Sequence[Instalment]) -> None:
        """A corrected bill restates the year. Only a rise starts a new period for payment."""
        self.run_id, self.bills = run_id, self.bills + 1
        if self.bills == 1:
            self.obligations = [Obligation(self, *each) for each in instalments if each.amount > 0]
            return
        steps = {each.step for each in instalments}
        owed = [each for each in self.obligations if each.step in steps]
        only_dates = sum(e.amount for e in owed) == sum(e.amount for e in instalments)
        for step, amount, due, charges_from in instalments:
            if charges_from or only_dates:  # a date that the law fixes holds for all
                owed = [each for each in owed if each.step != step]
            same = [each for each in owed if each.step == step]
            rise = amount - sum(each.amount for each in same)
            for old in reversed(same):
                credit = min(old.amount, max(-rise, 0))
                old.amount, old.due = old.amount - credit, old.due or due
                rise += credit
            owed.append(Obligation(self, step, rise, due, charges_from))
        self.obligations = [each for each in owed if each.amount > 0]

    def owing(self, item: str) -> int:
        if item == "levy":
            return sum(each.unpaid for each in self.obligations)
        met = self.paid.get(item, 0) + self.forgiven.get(item, 0)
        return max(self.accrued.get(item, 0) - met, 0)


# A levy's charges on these of its obligations, by "penalty" and "interest".
Accrue = Callable[["Account", Levy, Sequence[Obligation]], dict[str, int]]


class Account:
    def __init__(
        self, plan_id: str, currency: str, entries: Sequence[Entry], day: date, accrue: Accrue
    ) -> None:
        """`entries` stand, and are in the order recorded. Charges accrue up to `day`."""
        self.plan_id, self.currency, self.entries, self.day = plan_id, currency, entries, day
        self.levies: dict[Debt, Levy] = {}
        self.credit = 0  # cash that met nothing; below zero if more was paid back than came in
        self.lapsed: dict[tuple[Debt, str, str], int] = {}  # forgiven, but not owed after all
        self._accrue, self._stale = accrue, dict[Levy, None]()
        events = self._read(entries)
        owed = [each for levy in self.levies.values() for each in levy.obligations]
        for each in owed:
            each.unpaid = each.amount
        self.obligations = sorted(owed, key=lambda each: each.due or date.max)
        self._open = list(self.obligations)
        for event in sorted([*events, *self._receipts()], key=lambda e: (e.dated, e.id)):
            if event.kind in FORGIVEN:
                self._forgive(event)
            else:
                self._receive(event)
        self._finish(events)

    def _read(self, entries: Sequence[Entry]) -> list[Entry]:
        """Take in the bills and the posted charges, and give the waivers and write-offs."""
        events = []
        for each in entries:
            if each.kind in CASH:
                continue
            levy = self._levy(each)
            if each.kind in LEVY:
                levy.bill(each.run_id or 0, decode_dues(each.detail or "[]"))
            elif each.kind in CHARGES:
                levy.posted[each.kind] = levy.posted.get(each.kind, 0) + each.amount
                self._stale[levy] = None
            elif each.undoes is None:
                events.append(each)
        return events

    def _levy(self, entry: Entry) -> Levy:
        debt = debt_of(entry)
        if debt not in self.levies:
            self.levies[debt] = Levy(*debt, entry.effective_on)
        return self.levies[debt]

    def _receipts(self) -> list[Entry]:
        """Payments, less what was paid back.

        A refund comes out of the latest payments, so it makes no one late. So does a negative
        payment that a credit covers; any other undoes a payment of its amount, if there is one.
        """
        cash = sorted(holdings(self.entries), key=lambda each: each.dated)
        taken = [each for each in cash if each.amount > 0]
        if not taken:
            return cash
        left = {each: -each.amount for each in reversed(cash) if each.amount < 0}
        for out in taken:
            credit = sum(units for each, units in left.items() if each.dated <= out.dated) - sum(
                e.amount for e in self.entries if e.kind in LEVY and e.effective_on <= out.dated
            )
            bounced, rest = out.kind != "refund" and credit < out.amount, out.amount
            ranks = {e: (e.dated > out.dated, bounced and left[e] != out.amount) for e in left}
            for each in sorted(left, key=ranks.__getitem__):
                part = min(rest, left[each])
                left[each] -= part
                rest -= part
            self.credit -= rest
        return [each._replace(amount=-units) for each, units in left.items() if units]

    def _receive(self, payment: Entry) -> None:
        """To what the payer named; to arrears; to bills issued; to charges; to later bills."""
        amount, day = -payment.amount, payment.dated
        named = []
        if payment.rule or payment.year:
            named = [
                levy
                for levy in self.levies.values()
                if payment.rule in (None, levy.rule)
                and payment.year in (None, levy.year)
                and payment.filed_as in (None, levy.filed_as)
            ]
            amount = self._meet(amount, day, (e for e in self._open if e.levy in named))
        amount = self._meet(amount, day, (e for e in self._open if e.due and e.due < day))
        if amount:
            owing = self._with_charges()
            # A payment of exactly the charges is plainly meant for them.
            exact = amount == sum(levy.owing(item) for levy in owing for item in CHARGES)
            amount = _meet_charges(amount, (levy for levy in owing if exact or levy in named))
            amount = self._meet(amount, day, (e for e in self._open if e.levy.billed_on <= day))
            amount = _meet_charges(amount, owing)
            self.credit += self._meet(amount, day, self._open)
        self._open = [each for each in self._open if each.unpaid]

    def _meet(
        self, amount: int, day: date, obligations: Iterable[Obligation], cash: bool = True
    ) -> int:
        for each in obligations if amount else ():
            if part := min(amount, each.unpaid):
                each.payments.append((part, day))
                each.unpaid -= part
                met = each.levy.paid if cash else each.levy.forgiven
                met["levy"] = met.get("levy", 0) + part
                if each.due and each.due < day:
                    each.levy.late, self._stale[each.levy] = True, None
                if not (amount := amount - part):
                    break
        return amount

    def _with_charges(self) -> list[Levy]:
        """Asked only when no arrears are left, so that the charges so far are final."""
        for levy in self._stale:
            levy.accrued = self._accrue(self, levy, [e for e in levy.obligations if not e.unpaid])
        self._stale.clear()
        return [levy for levy in self.levies.values() if levy.accrued]

    def _forgive(self, entry: Entry) -> None:
        levy, item = self._levy(entry), entry.detail or ""
        if item != "levy":
            levy.forgiven[item] = levy.forgiven.get(item, 0) - entry.amount
            return
        own = (each for each in self._open if each.levy is levy)
        self._lapse(entry, self._meet(-entry.amount, entry.dated, own, cash=False))

    def _lapse(self, entry: Entry, amount: int) -> None:
        if amount:
            key = debt_of(entry), entry.kind, entry.detail or ""
            self.lapsed[key] = self.lapsed.get(key, 0) + amount

    def _finish(self, forgiving: Sequence[Entry]) -> None:
        for each in self.overdue():
            each.levy.late, self._stale[each.levy] = True, None
        for levy in self._stale:
            levy.accrued = self._accrue(self, levy, levy.obligations)
        for entry in reversed(forgiving):
            levy, item = self._levy(entry), entry.detail or ""
            if item != "levy":
                beyond = levy.forgiven[item] + levy.paid.get(item, 0) - levy.accrued.get(item, 0)
                excess = min(max(beyond, 0), -entry.amount)
                levy.forgiven[item] -= excess
                self._lapse(entry, excess)

    def overdue(self) -> list[Obligation]:
        return [each for each in self._open if each.unpaid and each.due and each.due < self.day]

    def accrued(self, item: str) -> int:
        return sum(levy.accrued.get(item, 0) for levy in self.levies.values())

    @property
    def total_owed(self) -> int:
        """With the charges that are not yet posted. Below zero for a credit."""
        kept = sum(each.amount for each in self.entries if each.kind in LEVY or each.kind in CASH)
        forgiven = sum(sum(levy.forgiven.values()) for levy in self.levies.values())
        return kept + sum(map(self.accrued, CHARGES)) - forgiven

    def paid_towards(self) -> dict[Debt, int]:
        """Cash that met each levy. What met nothing stays with the latest."""
        paid = {debt: levy.paid.get("levy", 0) for debt, levy in self.levies.items() if levy.bills}
        if paid:
            paid[max(paid, key=lambda debt: debt[2])] += self.credit
        return {debt: units for debt, units in paid.items() if units}


def debt_of(entry: Entry) -> Debt:
    return entry.filed_as or "", entry.rule or "", entry.year or 0


def _meet_charges(amount: int, levies: Iterable[Levy]) -> int:
    for levy in levies if amount else ():
        for item in ("interest", "penalty"):
            if part := min(amount, levy.owing(item)):
                levy.paid[item] = levy.paid.get(item, 0) + part
                amount -= part
    return amount
