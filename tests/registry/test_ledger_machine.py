"""A fund's life in a random order, held against ledger_model.py after every step."""

import os
from collections import Counter
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from inspect import signature
from pathlib import Path

from hypothesis import HealthCheck, Phase, note, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)

import guarantee
from guarantee.tables.grid import Grid
from tests.registry.ledger_model import DAY, FLAT_RATE, SUSPENSE, Line, Model
from tests.support import plans_of

LIVES = int(os.environ.get("GUARANTEE_LEDGER_LIVES", "2"))  # more, to explore
START, END = date(2023, 9, 1), date(2026, 6, 30)
WHY = {"reason": "a test"}
RATES = guarantee.TableSource(Grid("rates", [["from", "rate"], ["2023-01-01", "8%"]]))

COMMANDS = {
    **{"pay": 6, "void": 3, "forgive": 3, "charge": 2, "correct": 2, "refund": 2, "reverse": 2},
    **{"move": 2, "slip_and_void": 2, "close": 1.5, "bill_next_year": 1, "void_twice": 0.5},
}  # and how often each is chosen
ARGUMENTS = {
    "plan": "AABBC",
    "payer": [*"AABBC", SUSPENSE],
    "amount": [Decimal(each) for each in ("9600", "9600", "4800", "10100", "19700", "669.29")],
    "part": [Decimal(each) for each in ("0.01", "48", "48", "500", "4800", "9600")],
    "members": [50, 100, 150],
    "how": ["waive", "write_off"],
    "offset": [45, 20, 20, 3, 0, -10, -60],  # ahead moves the clock; behind is backdated
    "back": range(6),  # which of the latest payments or actions
    "which": range(6),
}


def pick(items, back):
    return sorted(items)[-1 - back % len(items)]


class Fund(RuleBasedStateMachine):
    def __init__(self, db, sql):
        super().__init__()
        if "://" in db:
            sql("DROP SCHEMA public CASCADE; CREATE SCHEMA public")
        else:
            Path(db).unlink(missing_ok=True)
        self.registry, self.sql, self.model = guarantee.Registry(db), sql, Model()
        self.today, self.final, self.checked = START, {}, None
        self.members, self.references, self.charged_to, self.voided = {}, [], {}, []

    def day(self, offset):
        day = min(max(self.today + timedelta(offset), START), END - DAY)
        self.today = max(self.today, day)
        return day

    def rows(self):
        tables = ("action", "entry", "run", "bill", "filing")
        return self.sql("SELECT " + ", ".join(f"(SELECT count(*) FROM {e})" for e in tables))

    def attempt(self, command, *, refuse=False, accept=False):
        """The command's result, or None if it was refused, which must change nothing."""
        before = self.rows()
        try:
            done = command()
        except guarantee.InputError:
            if accept:
                raise
            assert self.rows() == before
            return None
        assert not refuse, done
        return done

    def reports(self, day):
        found = [self.registry.balance(day), self.registry.aged(day)]
        frames = [self.registry.account("A", day), self.registry.journal(through=day)]
        return [each.sheet.records() for each in found] + [each.to_csv() for each in frames]

    @initialize(draw=st.randoms(use_true_random=True))
    def first_bills(self, draw):
        self.draw = draw
        for plan in "ABC":
            self.file(plan, 2023, 100)
        self.issue(2023, self.today)
        self.pay("A", Decimal(9600), 40)

    @rule()
    def step(self):
        """Steps are dear, so they are drawn evenly: Hypothesis alone repeats a few simple ones."""
        command = getattr(self, *self.draw.choices(list(COMMANDS), list(COMMANDS.values())))
        given = {name: self.draw.choice(ARGUMENTS[name]) for name in signature(command).parameters}
        note(f"{command.__name__} {given}")
        command(**given)

    def file(self, plan, year, members):
        row = {"plan_id": plan, "participants": members, "assets": 1, "liabilities": 1}
        self.registry.import_plans(plans_of(row), year)
        self.members[plan, year] = members

    def issue(self, year, day):
        latest = max((e.day for e in self.model.standing("bill", name=year)), default=day)
        wrong = day <= self.model.closed or day < latest
        done = self.attempt(
            lambda: self.registry.issue("pbgc", year, dated=day), refuse=wrong, accept=not wrong
        )
        lines = []
        for plan in (plan for plan, filed in self.members if filed == year):
            billed = sum(e.amount for e in self.model.standing("bill", plan=plan, name=year))
            if change := self.members[plan, year] * FLAT_RATE[year] - billed:
                lines.append(Line("bill", plan, day, change, year))
        if done:
            assert bool(done.run) == bool(lines)
            if lines:
                self.model.record(self.sql("SELECT max(id) FROM action")[0][0], *lines)

    def correct(self, plan, members, offset):
        self.file(plan, 2023, members)
        self.issue(2023, self.day(offset))

    def bill_next_year(self, members, offset):
        self.file("A", 2024, members)
        self.issue(2024, self.day(offset))

    def pay(self, payer, amount, offset):
        day, reference = self.day(offset), f"W{len(self.references):03}"
        closed = day <= self.model.closed
        done = self.attempt(
            lambda: self.registry.pay(payer, amount, day, reference=reference, currency="USD"),
            refuse=closed,
            accept=not closed,
        )
        if done:
            self.references.append(reference)
            self.model.record(done.action, Line("cash", payer, day, amount, reference))

    def reverse(self, back, offset):
        day, reference = self.day(offset), pick(self.references, back)
        held = self.model.holders(reference)
        done = self.attempt(
            lambda: self.registry.reverse(reference, day, **WHY),
            refuse=day <= self.model.closed or not held,
            accept=bool(held) and day == self.today > self.model.closed,
        )
        if done:
            lines = (Line("cash", plan, day, -amount, reference) for plan, amount in held.items())
            self.model.record(done.action, *lines)

    def move(self, back, plan):
        reference = pick(self.references, back)
        held = self.model.holders(reference)
        possible = bool(held) and plan not in held
        done = self.attempt(
            lambda: self.registry.move(reference, plan), refuse=not possible, accept=possible
        )
        if done:
            ((old, amount),) = held.items()
            booked = max(line.day for line in self.model.standing("cash", name=reference))
            day = max(booked, self.model.closed + DAY)
            sides = (old, -amount), (plan, amount)
            self.model.record(done.action, *(Line("cash", p, day, a, reference) for p, a in sides))

    def refund(self, plan, part, offset):
        day, model = self.day(offset), self.model
        credit = model.paid(day, plan=plan) - model.total("bill", day, plan=plan)
        credit += model.total("forgiven", day, plan=plan)
        done = self.attempt(
            lambda: self.registry.refund(plan, part, day),
            refuse=day <= model.closed or part > credit,
        )
        if done:
            model.record(done.action, Line("refund", plan, day, part))

    def forgive(self, how, plan, part, offset):
        day = self.day(offset)
        owed = sum(self.registry.balance(day, plan=plan).to_frame().total_owed)
        done = self.attempt(
            lambda: getattr(self.registry, how)(plan, part, day, **WHY),
            refuse=day <= self.model.closed or part > owed,
        )
        if done:
            self.model.record(done.action, Line("forgiven", plan, day, part))

    def charge(self, offset):
        day = self.day(offset)
        wrong = day <= self.model.closed or day < max(self.charged_to.values(), default=day)
        done = self.attempt(
            lambda: self.registry.charge(day, rates=RATES), refuse=wrong, accept=not wrong
        )
        if done:
            self.model.record(done.action)
            self.charged_to[done.action] = day

    def close(self, offset):
        day = self.day(-abs(offset))
        wrong, before = day <= self.model.closed, self.reports(day)
        if self.attempt(lambda: self.registry.close(day), refuse=wrong, accept=not wrong):
            self.model.closed, self.final[day] = day, before
            self.today = max(self.today, day + DAY)

    def void(self, back):
        action = pick(list(self.model.actions)[1:] or [0], back)  # the first bills stay
        if self.attempt(lambda: self.registry.void_action(action, **WHY)):
            self.model.void(action)
            self.charged_to.pop(action, None)
            self.voided.append(action)

    def void_twice(self, back):
        action = pick(self.voided or [0], back)
        self.attempt(lambda: self.registry.void_action(action, **WHY), refuse=True)

    def slip_and_void(self, which, plan, part, back):
        registry, day, before = self.registry, self.today, self.reports(END)
        reference = pick(self.references, back)
        mistake = [
            lambda: registry.pay(plan, part, max(day - 50 * DAY, self.model.closed + DAY)),
            lambda: registry.waive(plan, part, day, **WHY),
            lambda: registry.charge(day, rates=RATES),
            lambda: registry.move(reference, plan),
            lambda: registry.reverse(reference, day, **WHY),
            lambda: registry.write_off(plan, part, day, **WHY),
        ][which]
        done = None
        with suppress(guarantee.InputError):
            done = mistake()
        if done and done.action:
            registry.void_action(done.action, **WHY)
        assert self.reports(END) == before

    @invariant()
    def all_is_well(self):
        if (rows := self.rows()) != self.checked:
            self.checked = rows
            self.books_agree_with_the_model()
            for day in list(self.final)[-1:]:
                assert self.reports(day) == self.final[day]

    def books_agree_with_the_model(self):
        model, entries, accounts = self.model, Counter(), Counter()
        for line in self.registry.journal().itertuples():
            entries[line.entry, line.date] += line.debit - line.credit
            accounts[line.account] += line.debit - line.credit
        assert not any(entries.values())
        assert accounts["assets:bank"] == model.paid()
        assert accounts["liabilities:suspense"] == -model.paid(plan=SUSPENSE)
        assert accounts["income:levy"] == -model.total("bill")
        rows = self.registry.balance(END, rates=RATES).sheet.records()
        assert [row["plan_id"] for row in rows] == [*"ABC"]
        for row in rows:
            self.check_account(row, accounts[f"assets:receivable:{row['plan_id']}"])
        day = max(self.today - 30 * DAY, START)
        for row in self.registry.balance(day).sheet.records():
            plan = row["plan_id"]
            expected = model.total("bill", day, plan=plan), model.paid(day, plan=plan)
            assert (row["billed"], row["paid"]) == expected

    def check_account(self, row, in_journal):
        model, plan = self.model, row["plan_id"]
        billed, paid = model.total("bill", plan=plan), model.paid(plan=plan)
        assert (row["billed"], row["paid"]) == (billed, paid)
        assert in_journal == row["balance"] == billed + row["charged"] - row["forgiven"] - paid
        # What was forgiven lapses if it was not owed after all, and never becomes a credit.
        assert 0 <= row["forgiven"] <= model.total("forgiven", plan=plan)
        assert row["forgiven"] <= billed + row["charged"]
        if row["forgiven"] and paid >= 0:
            assert row["balance"] >= -paid
        accrued = row["penalty"] + row["interest"]
        assert row["total_owed"] == billed + accrued - row["forgiven"] - paid
        if (by_law := model.charges(plan, END)) is not None:
            assert accrued == by_law
            assert row["charged"] == model.charges(
                plan, max(self.charged_to.values(), default=date.min)
            )

    def teardown(self):
        assert all(self.reports(day) == reports for day, reports in self.final.items())
        assert not self.members or not any(each.differences for each in self.registry.verify())


def test_any_sequence_of_commands_keeps_the_books_right(db, sql):
    run_state_machine_as_test(
        lambda: Fund(db, sql),
        settings=settings(
            max_examples=LIVES,
            stateful_step_count=30,
            phases=[Phase.generate],  # to shrink a failure would take many minutes
            suppress_health_check=list(HealthCheck),
        ),
    )
