"""Issue a billing run: first bills, and adjustments for the plans whose amount has changed."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from datetime import date
from decimal import Decimal
from importlib.metadata import version
from typing import Any

import sqlalchemy as sa

from guarantee.billing.charges.posting import follow_corrections
from guarantee.billing.journal import LEVY, Entry, from_minor, post, to_minor
from guarantee.billing.runs.pack_source import keep_source
from guarantee.billing.stored_runs import (
    Terms,
    decode_dues,
    encode_dues,
    encode_steps,
    find_runs,
    record,
    restore,
)
from guarantee.core.errors import InputError, Problem, counted
from guarantee.core.money import exact_sum
from guarantee.core.notes import Remedy, warning
from guarantee.core.provenance import stop_if_strict
from guarantee.core.sheet import Sheet
from guarantee.levy.assessment import Assessment, assess
from guarantee.levy.design import Design
from guarantee.levy.notes import result_notes
from guarantee.packs.catalogue import RulesDir
from guarantee.packs.parameters import year_start
from guarantee.registry.database import Database, insert, next_id, now
from guarantee.registry.entry_dates import bill_dates
from guarantee.registry.filings import StoredFiling, as_table, as_text, latest_filings, require_year
from guarantee.registry.jumps import jump_doubts, last_filings
from guarantee.registry.log import Author, first_open_day, require_open, seal
from guarantee.registry.models import ACTIONS, BILLS, ENTRIES, RUNS
from guarantee.registry.plan_years import payer_of
from guarantee.registry.refusals import record_refusals
from guarantee.result import Result, Tables


def billed_so_far(connection: sa.Connection, runs: Sequence[Any]) -> dict[str, Any]:
    """Each plan's latest bill in these runs, with its entry's two dates."""
    own = sa.and_(BILLS.c.run_id == ENTRIES.c.run_id, BILLS.c.plan_id == ENTRIES.c.filed_as)
    actions = sa.select(ACTIONS.c.id).where(ACTIONS.c.run_id.in_([run.id for run in runs]))
    kept = (BILLS.c[name] for name in ("plan_id", "filing_id", "total", "dues"))
    query = sa.select(*kept, ENTRIES.c.dated, ENTRIES.c.effective_on).join_from(ENTRIES, BILLS, own)
    query = query.where(ENTRIES.c.action_id.in_(actions), ENTRIES.c.kind.in_(LEVY))
    return {row.plan_id: row for row in connection.execute(query.order_by(ENTRIES.c.id))}


def new_bills(
    assessment: Assessment,
    filings: Mapping[str, StoredFiling],
    billed: Mapping[str, Any],
    due: date | None,
    defaults: Mapping[str, object],
) -> list[dict[str, Any]]:
    currency, plans = assessment.design.currency, assessment.table.columns["plan_id"]
    totals = [to_minor(total, currency) for total in assessment.steps["total"]]
    dues = list(encode_dues(assessment, due))
    other_dates = {
        plan: (bool(own), text)
        for plan, total, text, own in zip(plans, totals, dues, assessment.dues, strict=True)
        if plan in billed and total and billed[plan].total == total and billed[plan].dues != text
    }
    redated = set(_redated(other_dates, assessment.design, filings, billed, defaults))
    found = zip(plans, totals, assessment.periods, encode_steps(assessment), dues, strict=True)
    cancelled = [(p, 0, 0, "[]", "[]") for p in billed if filings[p].withdrawn]
    return [
        {
            "plan_id": plan_id,
            "filing_id": filings[plan_id].id,
            "total": total,
            "charge": total - (billed[plan_id].total if plan_id in billed else 0),
            "period": period,
            "steps": steps,
            "dues": text,
        }
        for plan_id, total, period, steps, text in (*found, *cancelled)
        if plan_id not in billed or billed[plan_id].total != total or plan_id in redated
    ]


def _redated(
    others: Mapping[str, tuple[bool, str]],
    design: Design,
    filings: Mapping[str, StoredFiling],
    billed: Mapping[str, Any],
    defaults: Mapping[str, object],
) -> Iterator[str]:
    """A date that differs only because it runs from the day of the invoice is no correction."""
    doubtful = defaultdict(list)
    for plan, (by_rule, text) in others.items():
        parts = decode_dues(text)
        if not by_rule:
            yield from [plan] if parts[0].due else []
        elif any(each.charges_from for each in parts):
            yield plan
        elif billed[plan].filing_id != filings[plan].id:
            doubtful[billed[plan].dated].append(filings[plan])
    for day, amended in doubtful.items():
        then = assess(as_table("filings", amended, design, defaults), design, day)
        pairs = zip(then.table.columns["plan_id"], encode_dues(then, None), strict=True)
        yield from (plan for plan, text in pairs if text != billed[plan].dues)


def entries_of(
    rows: Sequence[Mapping[str, Any]],
    design: Design,
    billed: Mapping[str, Any],
    issued: date,
    undated: bool,
    first_open: date,
) -> list[Entry]:
    begins, entries = year_start(design.year, design.pack.manifest.year_starts), []
    for row in rows:
        old = billed.get(key := row["plan_id"])
        before = (old.dated, old.effective_on) if old else None
        effective, counts = bill_dates(row["dues"], issued, undated, begins, before)
        if effective < first_open:
            effective = max(issued, first_open)
        entries.append(
            Entry(
                "adjustment" if old else "bill",
                payer_of(key),
                design.currency,
                row["charge"],
                max(effective, old.effective_on) if old else effective,
                issued,
                design.pack.name,
                design.year,
                key,
                row["run_id"],
                row["dues"],
                counts_on=counts,
            )
        )
    return entries


# A default in one of these is a guess at the sponsor's risk, not a filed figure.
RISK_FIELDS = {
    "insolvency_probability",
    "failure_score",
    "rating",
    "guarantor_probability",
    "guarantor_score",
    "levy_band",
}


@dataclass(frozen=True)
class IssueOptions:
    issued_on: date
    due: date | None
    defaults: Mapping[str, object]
    skip_invalid: bool
    accept_unconfirmed: bool
    dry_run: bool
    undated: bool  # `issued_on` is today for want of a date
    author: Author
    rules_dir: RulesDir


@dataclass(frozen=True)
class IssueReport(Result):
    run: int | None  # None if nothing had changed, or for a dry run
    rule: str
    year: int
    currency: str
    dry_run: bool
    bills: dict[str, Decimal] = field(default_factory=dict)  # first bills, by plan
    adjustments: dict[str, Decimal] = field(default_factory=dict)  # negative for a credit
    unchanged: int = 0
    left_out: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def total(self) -> Decimal:
        """What this run adds to the plans' accounts."""
        amounts = [from_minor(0, self.currency), *self.bills.values(), *self.adjustments.values()]
        return exact_sum(amounts)

    def _tables(self) -> Tables:
        charges = self.adjustments | self.bills
        columns: dict[str, list[Any]] = {
            "plan_id": list(charges),
            "kind": ["adjustment"] * len(self.adjustments) + ["bill"] * len(self.bills),
            "charge": list(charges.values()),
        }
        return {"charges": Sheet("Charges", columns, {"charge": "money"}, self.currency)}

    def _document(self) -> dict[str, Any]:
        return {**asdict(self), "total": self.total}

    def _overview(self) -> dict[str, object]:
        counts = {"bills": len(self.bills), "adjustments": len(self.adjustments)}
        return {"total": self.total, **super()._overview(), **counts}


def issue(database: Database, design: Design, options: IssueOptions) -> IssueReport:
    rule, year, currency = design.pack.name, design.year, design.currency
    with database.reading() if options.dry_run else database.writing() as connection:
        require_year(connection, database.name, year)
        _check_date(connection, design, options)
        filings = latest_filings(connection, year)
        assessment = _assess(database.name, filings, design, options)
        earlier = find_runs(connection, rule=rule, year=year)
        notes = [*result_notes(assessment), *_against_earlier(earlier, design, options)]
        notes += jump_doubts(filings.values(), *last_filings(connection, year))
        billed = billed_so_far(connection, earlier)
        rows = new_bills(assessment, filings, billed, options.due, options.defaults)
        report = IssueReport(
            None,
            rule,
            year,
            currency,
            options.dry_run,
            unchanged=len(assessment.table) - sum(row["steps"] != "[]" for row in rows),
            left_out=assessment.table.rejected,
            notes=notes,
        )
        for row in rows:
            amounts = report.adjustments if row["plan_id"] in billed else report.bills
            amounts[row["plan_id"]] = from_minor(row["charge"], currency)
        if undated := sum(not dues for dues in assessment.dues if options.due is None):
            plans = counted(undated, "plan")
            said = f"The rule gives no due date for {plans}, so they never fall into arrears."
            notes.append(warning(said, "no_due_date", Remedy("To give one", "--due", "DATE")))
        accepted = _unconfirmed(assessment, filings) if rows else []
        if accepted and not options.accept_unconfirmed:
            raise InputError(
                f"These values are unconfirmed: {', '.join(accepted)}. Nothing was issued. Give "
                "confirmed ones, or bill with them by --accept-unconfirmed, which the run records."
            )
        stop_if_strict(notes)
        if options.dry_run:
            return report
        refused, passed = assessment.table.rejected, set(assessment.table.columns["plan_id"])
        any_refusals = record_refusals(connection, year, rule, "", refused, passed)
        if not rows:
            if any_refusals:
                seal(connection, options.author, "issue", f"No bills for {rule} {year}")
            return report
        number = _store(connection, assessment, options, accepted, rows)
        days = options.issued_on, options.undated, first_open_day(connection)
        entries = entries_of(rows, design, billed, *days)
        post(connection, entries)
        notes += follow_corrections(connection, options.rules_dir, entries)
        stop_if_strict(notes)
        summary = f"Run {number}: {rule} {year}, {counted(len(rows), 'bill')}"
        summary += f", {currency} {report.total:,}"
        seal(connection, options.author, "issue", summary, run_id=number)
        return replace(report, run=number)


def _check_date(connection: sa.Connection, design: Design, options: IssueOptions) -> None:
    day = options.issued_on
    if (day - date.today()).days > 366:
        raise InputError(f"--date {day} is more than a year in the future. Nothing was issued.")
    for option, given in (("--date", day), ("--due", options.due)):
        if given and given.year < design.year - 2 and not (options.undated and given is day):
            raise InputError(f"{option} {given} is years before the levy of {design.year_label}.")
    if not options.undated:
        require_open(connection, day)


def _assess(
    name: str, filings: Mapping[str, StoredFiling], design: Design, options: IssueOptions
) -> Assessment:
    table = as_table(f"{name}, {design.year}", filings.values(), design, options.defaults)
    assessment = assess(
        replace(table, skip_invalid=options.skip_invalid), design, options.issued_on
    )
    if len(table) or table.rejected:
        assessment.table.checked()
    return assessment


def _against_earlier(earlier: Sequence[Any], design: Design, options: IssueOptions) -> list[str]:
    if not earlier:
        return []
    last = earlier[-1]
    if last.currency != design.currency:
        raise InputError(
            f"Run {last.id} billed this year in {last.currency}, not {design.currency}."
        )
    if options.issued_on < last.issued_on:
        raise InputError(
            f"--date is before the date of run {last.id}, {last.issued_on}. If that date is wrong: "
            f"guarantee billing void --run {last.id}"
        )
    changed = restore(last, design.pack.folder).design.changed_names
    if dropped := [name for name in changed if name not in design.changed_names]:
        said = f"Run {last.id} changed {', '.join(dropped)}; this one uses the rule's own values."
        return [warning(said)]
    return []


def _unconfirmed(assessment: Assessment, filings: Mapping[str, StoredFiling]) -> list[str]:
    assumed = {name for name, count in assessment.table.default_counts().items() if count}
    for names in {filings[plan_id].assumed for plan_id in assessment.table.columns["plan_id"]}:
        assumed.update(names.split(","))
    guesses = assumed & RISK_FIELDS & assessment.design.formula.spec.inputs.keys()
    return [*assessment.unconfirmed, *(f"a default {name}" for name in sorted(guesses))]


def _store(
    connection: sa.Connection,
    assessment: Assessment,
    options: IssueOptions,
    accepted: list[str],
    rows: list[dict[str, Any]],
) -> int:
    design, number = assessment.design, next_id(connection, RUNS)
    terms = Terms(
        {name: str(as_text(value)) for name, value in options.defaults.items()},
        options.due,
        accepted,
        sorted({problem.key for problem in assessment.table.rejected}),
    )
    run = {
        "id": number,
        "rule": design.pack.name,
        "year": design.year,
        "currency": design.currency,
        "issued_on": options.issued_on,
        "recorded_at": now(),
        "product_version": version("pension-guarantee"),
        "fingerprint": design.formula.fingerprint,
        "definition": record(assessment, terms),
    }
    insert(connection, RUNS, [run])
    keep_source(connection, number, design.pack.folder)
    for row in rows:
        row["run_id"] = number
    insert(connection, BILLS, rows)
    return number
