"""Void a run, or any other action in the log, as a mistake."""

from dataclasses import replace
from datetime import date
from typing import Any

import sqlalchemy as sa

from guarantee.billing.books.arrears_notices import as_cause
from guarantee.billing.books.bookkeeping import Books, Posting
from guarantee.billing.charges.posting import follow_corrections, sums
from guarantee.billing.journal import (
    CASH,
    CHARGES,
    FORGIVEN,
    STANDING,
    Entry,
    as_amounts,
    post,
    select_entries,
)
from guarantee.core.errors import InputError
from guarantee.registry import withdrawing
from guarantee.registry.log import (
    VOIDED,
    VOIDED_RUNS,
    action_to_void,
    closed_words,
    first_open_day,
    last_day,
    next_action,
    seal,
)
from guarantee.registry.models import ACTIONS, BILLS, ENTRIES, NOTICES, RUNS


def void_import(books: Books, number: int) -> Posting:
    action = next_action(books.connection)
    summary, notes = withdrawing.void_import(books.connection, number, books.author)
    return Posting(summary, action, notes=notes)


def void_run(books: Books, number: int) -> Posting:
    action = action_to_void(books.connection, "run_id", number, "run")
    run = books.connection.execute(sa.select(RUNS).where(RUNS.c.id == number)).one()
    own = sa.select(BILLS.c.plan_id).where(BILLS.c.run_id == number)
    after = sa.select(RUNS.c.id).where(
        RUNS.c.rule == run.rule,
        RUNS.c.year == run.year,
        RUNS.c.id > number,
        RUNS.c.id.not_in(VOIDED_RUNS),
    )
    adjusting = sa.select(BILLS.c.run_id).where(BILLS.c.run_id.in_(after), BILLS.c.plan_id.in_(own))
    _refuse_if_built_on(f"run {number}", "runs", set(books.connection.scalars(adjusting)))
    return _void(books, action)


def void_action(books: Books, number: int) -> Posting:
    connection = books.connection
    action = action_to_void(connection, "id", number, "action")
    if action.submission_id:
        return void_import(books, action.submission_id)
    if action.run_id:
        return void_run(books, action.run_id)
    own = sa.select(ENTRIES.c.id).where(ENTRIES.c.action_id == number)
    later = select_entries(
        connection, ENTRIES.c.undoes.in_(own), ENTRIES.c.kind.in_(CASH), STANDING
    )
    built_on = {each.action_id for each in later} - {number}
    if action.command == "charge":
        after = sa.select(ACTIONS.c.id).where(ACTIONS.c.id > number, ACTIONS.c.id.not_in(VOIDED))
        built_on.update(connection.scalars(after.where(ACTIONS.c.command == "charge")))
    _refuse_if_built_on(f"action {number}", "actions", built_on)
    return _void(books, action)


def _refuse_if_built_on(name: str, kind: str, later: set[int]) -> None:
    if later:
        numbers = ", ".join(map(str, sorted(later, reverse=True)))
        raise InputError(
            f"Later {kind} build on {name}. Void them first, in this order: {numbers}."
        )


def _void(books: Books, action: Any) -> Posting:
    connection, first_open = books.connection, first_open_day(books.connection)
    notices = connection.execute(sa.select(NOTICES).where(NOTICES.c.action_id == action.id)).all()
    # Neither a notice nor a charge's rates can be taken out of a report that is final.
    days = [each.effective_on for each in notices]
    if action.command == "charge":
        days.append(action.day)
    if days and min(days) < first_open:
        raise InputError(
            f"Action {action.id} is {closed_words(first_open)}. Correct it with a new "
            f"{action.command}."
        )
    entries = select_entries(connection, ENTRIES.c.action_id == action.id, STANDING)
    entries += _dependants(connection, action, entries)
    voids = [each.undone(max(each.effective_on, first_open), void=True) for each in entries]
    post(connection, voids)
    summary = f"Voided action {action.id} ({action.summary})"
    number = seal(connection, books.author, "void", summary, undoes=action.id)
    done = Posting(summary, number, as_amounts(sums(voids)))
    if any(each.effective_on < first_open for each in entries):
        done.notes.append(f"What was in a closed period is undone on {first_open}.")
    # Only now does the log show the action as void, which the charges must see.
    causes = [*voids, *(as_cause(each.plan_id, each.effective_on) for each in notices)]
    if notes := follow_corrections(connection, books.rules_dir, causes):
        seal(connection, books.author, "restate", f"Restated charges after action {number}")
    return replace(done, notes=done.notes + notes)


def _dependants(connection: sa.Connection, action: Any, entries: list[Entry]) -> list[Entry]:
    """Later restatements of a charge or a waiver go with it."""
    later = (ENTRIES.c.action_id > action.id, STANDING)
    to_its_day = (ENTRIES.c.kind.in_(CHARGES), ENTRIES.c.dated == action.day)
    if action.command == "charge":
        return select_entries(connection, *to_its_day, *later)
    granted = [each for each in entries if each.kind in FORGIVEN and each.undoes is None]
    if not granted:
        return []
    found = select_entries(connection, ENTRIES.c.undoes.in_([e.id for e in granted]), *later)
    if action.day > (last_day(connection, "charge") or date.min):  # it took the plan ahead
        own = ENTRIES.c.plan_id == granted[0].plan_id
        found += select_entries(connection, own, *to_its_day, *later)
    return found
