"""What one plan owes under its rules, and when."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal, localcontext

from guarantee.core.display import Display
from guarantee.core.language import Language, translatable
from guarantee.core.money import EXACT, ZERO, exact_sum
from guarantee.levy.billed import Billed, Carried, Part, Standing
from guarantee.statements.content import Row, levy_named, row

_CARRIED = {
    "levy": translatable("Brought forward"),
    "penalty": translatable("Penalty for late payment"),
    "interest": translatable("Interest for late payment"),
}


@dataclass(frozen=True)
class Charge:
    """One plan under one rule."""

    billed: Billed
    index: int

    @property
    def title(self) -> str:
        design = self.billed.assessment.design
        return f"{design.pack.manifest.title}, {design.year_label}"

    @property
    def total(self) -> Decimal:
        return ZERO if self.billed.cancelled else self.billed.assessment.steps["total"][self.index]

    @property
    def paid(self) -> Decimal:
        return self.billed.paid.get(self.text("plan_id"), ZERO)

    @property
    def standing(self) -> Standing | None:
        return self.billed.accounts.get(self.text("plan_id"))

    @property
    def met(self) -> Decimal:
        return EXACT.add(self.paid, self.standing.forgiven if self.standing else ZERO)

    @property
    def billed_before(self) -> Decimal | None:
        return self.billed.billed_before.get(self.text("plan_id"))

    def text(self, name: str) -> str:
        cells = self.billed.assessment.table.columns.get(name)
        return (cells[self.index] if cells else None) or ""

    def unpaid_parts(self, language: Language) -> list[tuple[date, str, Decimal]]:
        """Payments settle the earliest part first."""
        steps = self.billed.assessment.design.formula.spec.steps
        say = language.for_rule(self.billed.assessment.design.pack.name).say
        unpaid, left = [], self.met
        for due, step, amount in sorted(self._parts(), key=lambda each: each.due):
            settled = min(amount, left)
            left = EXACT.subtract(left, settled)
            # An earlier bill may have had a step that the rule has since lost.
            label = steps[step].label if step != "total" and step in steps else ""
            if amount > settled:
                name = say(label) if label else levy_named(self.title, language)
                unpaid.append((due, name, EXACT.subtract(amount, settled)))
        return unpaid

    def _parts(self) -> Sequence[Part]:
        if (parts := self.billed.parts.get(self.text("plan_id"))) is not None:
            return parts
        steps, dues = self.billed.assessment.steps, self.billed.assessment.dues[self.index]
        return [Part(due.on, due.step, steps[due.step][self.index]) for due in dues]


class Account:
    def __init__(self, charges: Sequence[Charge], display: Display, day: date) -> None:
        self._charges, self._display, self._day = charges, display, day
        self.say = display.language.say
        self.issued = all(each.billed.run is not None for each in charges)
        self.cancelled = all(each.billed.cancelled for each in charges)
        self.carried = [item for e in charges if e.standing for item in e.standing.carried]
        own = [EXACT.subtract(each.total, each.met) for each in charges]
        self.balance = exact_sum([*own, *(item.amount for item in self.carried)])
        parts = [part for each in charges for part in each.unpaid_parts(display.language)]
        parts += [(e.due, self._named(e.title), e.amount) for e in self.carried if e.due]
        self._parts = sorted(parts, key=lambda part: part[0]) if self.balance > 0 else []
        self.late_charges = exact_sum(item.amount for item in self.carried if item.kind != "levy")
        self.due_date = self._parts[0][0] if self._parts else None
        self.overdue = exact_sum(amount for due, _, amount in self._parts if due < day)
        self._in_parts = len({due for due, _, _ in self._parts}) + bool(self.late_charges) > 1

    def amount(self) -> Row:
        label = self.say("Amount due" if self.issued else "Amount due if invoiced")
        if self.balance < 0:
            label = self.say("Refund owed to the plan" if self.cancelled else "In credit")
        return row(label, self._display.money(self.balance.copy_abs()))

    def due(self) -> Row:
        if self.due_date is None:
            if self.balance > 0 and self.late_charges:
                return row(self.say("To be paid"), self.say("Now"))
            when = self.say("Not set" if self.balance > 0 else "Nothing to pay")
            return row(self.say("Due date"), when)
        label = self.say("First due date" if self._in_parts else "Due date")
        if self.overdue and not self.issued:  # a calculation does not know what was paid
            label = self.say("Due date (overdue if unpaid)")
        elif self.overdue:
            in_part = self._parts[-1][0] >= self._day
            label = self.say("Part overdue since" if in_part else "Overdue since")
        return row(label, self._display.long_date(self.due_date))

    def schedule(self) -> list[Row]:
        if not self._in_parts:
            return []
        money, rows = self._display.money, []
        for due, label, amount in self._parts:
            detail = label
            if due < self._day:
                detail = self.say(
                    "Overdue: {levy}" if self.issued else "Overdue if unpaid: {levy}", levy=label
                )
            rows.append(row(self._display.long_date(due), money(amount), detail))
        if self.late_charges:
            now = row(
                self.say("Now"), money(self.late_charges), self.say("Charges for late payment")
            )
            rows.insert(sum(due < self._day for due, _, _ in self._parts), now)
        return rows

    def summary(self) -> list[Row]:
        """The amounts add up to the last. Empty where it would only repeat the amount due."""
        with localcontext(EXACT):
            rows = [line for each in self._charges for line in self._lines(each)]
        rows += map(self._carried_line, self.carried)
        if len(rows) == 1:
            return []
        label = self.say("Balance") if self.cancelled else self.amount()["label"]
        return [*rows, row(label, self._display.money(self.balance), strong=True)]

    def _lines(self, charge: Charge) -> list[Row]:
        money, before = self._display.money, charge.billed_before
        title = self._named(charge.title)
        if before is None:
            rows = [row(title, money(charge.total))]
        elif charge.billed.cancelled:
            rows = [
                row(title, money(before), self.say("Billed earlier")),
                row(
                    self.say("Bill cancelled"),
                    money(-before),
                    self.say("The plan's filing was withdrawn"),
                ),
            ]
        else:
            kind = self.say("Credit adjustment" if charge.total < before else "Debit adjustment")
            corrected = self.say(
                "The amount for the year is now {amount}", amount=money(charge.total)
            )
            rows = [
                row(title, money(before), self.say("Billed earlier")),
                row(kind, money(charge.total - before), corrected),
            ]
        standing = charge.standing
        credit, forgiven = (standing.credit, standing.forgiven) if standing else (ZERO, ZERO)
        for label, amount in (
            (translatable("Credit brought forward"), credit),
            (translatable("Paid"), charge.paid - credit),
            (translatable("Waived or written off"), forgiven),
        ):
            if amount:
                rows.append(row(self.say(label), money(-amount)))
        return rows

    def _carried_line(self, item: Carried) -> Row:
        detail = self.say(_CARRIED[item.kind])
        if item.due and item.due < self._day:
            since = self._display.long_date(item.due)
            detail = self.say("Arrears brought forward, overdue since {date}", date=since)
        return row(self._named(item.title), self._display.money(item.amount), detail)

    def _named(self, title: str) -> str:
        return levy_named(title, self._display.language)
