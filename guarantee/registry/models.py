"""The registry's tables. Any change here needs a migration.

SQLModel's table classes skip validation, so the constraints are the database's own. Money is whole
minor units, because SQLite passes decimals through floats.
"""

from datetime import date
from typing import Any

from sqlalchemy import BigInteger, CheckConstraint, Index, Table, Text, UniqueConstraint
from sqlalchemy.orm import registry
from sqlmodel import Field, SQLModel


class Stored(SQLModel, registry=registry()):
    """With metadata of its own, so that a host program's tables stay apart from these."""


def _text(**options: Any) -> Any:
    return Field(sa_type=Text, **options)


def _whole(**options: Any) -> Any:
    return Field(sa_type=BigInteger, **options)


class Sponsor(Stored, table=True):
    id: str = _text(primary_key=True)


class Plan(Stored, table=True):
    id: str = _text(primary_key=True)


class Submission(Stored, table=True):
    """One import, or one withdrawal."""

    id: int = Field(primary_key=True)
    source: str = _text()
    recorded_at: str = _text()  # ISO 8601, UTC


class Filing(Stored, table=True):
    """One version of a plan's figures for a year. Names and sponsors change, so they are here."""

    __table_args__ = (
        UniqueConstraint("year", "plan_id", "version", name="one_filing_per_version"),
        CheckConstraint("version >= 1", name="version_from_one"),
        CheckConstraint("participants >= 0", name="participants_not_negative"),
        CheckConstraint("assets >= 0", name="assets_not_negative"),
        CheckConstraint("liabilities >= 0", name="liabilities_not_negative"),
    )

    id: int = Field(primary_key=True)
    plan_id: str = _text(foreign_key="plan.id", index=True)
    sponsor_id: str = _text(foreign_key="sponsor.id")
    submission_id: int = Field(foreign_key="submission.id", index=True)
    year: int
    version: int
    withdrawn: bool
    participants: int | None = _whole(default=None)
    assets: int | None = _whole(default=None)  # hundredths
    liabilities: int | None = _whole(default=None)
    fields: str = _text()  # JSON: the other fields as text, and any amount finer than hundredths
    assumed: str = _text()  # the fields that --default filled, joined by commas


class Run(Stored, table=True):
    id: int = Field(primary_key=True)
    rule: str = _text()
    year: int
    currency: str = _text()
    issued_on: date
    recorded_at: str = _text()
    product_version: str = _text()
    fingerprint: str = _text()
    definition: str = _text()  # JSON: see billing/stored_runs.py


class Bill(Stored, table=True):
    """A plan's levy for the year as one run found it, and what that run added to its account."""

    __table_args__ = (CheckConstraint("total >= 0", name="total_not_negative"),)

    run_id: int = Field(primary_key=True, foreign_key="run.id")
    plan_id: str = _text(primary_key=True, foreign_key="plan.id", index=True)
    filing_id: int = Field(foreign_key="filing.id")
    total: int = _whole()
    charge: int = _whole()  # the total less what earlier runs billed
    period: int  # which of the run's sets of rates applied
    steps: str = _text()  # JSON list; empty for a withdrawn filing
    dues: str = _text()  # JSON list of [step, amount, due date, date that charges run from]


class RunSource(Stored, table=True):
    """The run's pack as inert text. Nothing loads it from here."""

    __tablename__ = "run_source"

    run_id: int = Field(primary_key=True, foreign_key="run.id")
    files: str = _text()  # JSON: each file's text by its path


class Action(Stored, table=True):
    """One command that wrote. Its hash covers the one before, itself, and every row it added."""

    __table_args__ = (UniqueConstraint("undoes", name="voided_once"),)

    id: int = Field(primary_key=True)
    command: str = _text()
    recorded_at: str = _text()
    recorded_by: str = _text()
    reason: str = _text()
    summary: str = _text()
    day: date | None = None  # closed through, charged to, or forgiven on
    submission_id: int | None = None
    run_id: int | None = None
    undoes: int | None = None  # the action that this one voids
    details: str | None = _text(default=None)  # JSON: the interest rates of a charge
    hash: str = _text()


_SUMMED = ("plan_id", "currency", "counts_on", "effective_on", "kind", "amount", "year")


class StoredEntry(Stored, table=True):
    """A sum of money on one plan's account. Its kind gives the other side: see journal.py."""

    __tablename__ = "entry"
    __table_args__ = (Index("ix_entry_account", *_SUMMED),)

    id: int = Field(primary_key=True)
    action_id: int = Field(index=True)
    kind: str = _text()
    plan_id: str | None = _text(default=None, foreign_key="plan.id")  # none for suspense
    currency: str = _text()
    amount: int = _whole()  # what it adds to the plan's debt, so a payment is negative
    effective_on: date  # the day on which it is booked
    dated: date  # the bill's date, the day the cash moved, or the day that charges run to
    counts_on: date | None = None  # see entry_dates.py
    rule: str | None = _text(default=None)  # the debt; for a payment, what the payer named
    year: int | None = None
    filed_as: str | None = _text(default=None)  # the filing's key: see plan_years.py
    run_id: int | None = None
    detail: str | None = _text(default=None)  # a bill's dues, a payment's text, or what is forgiven
    reference: str | None = _text(default=None, index=True)
    undoes: int | None = Field(default=None, index=True)
    void: bool  # it cancels the entry `undoes` as a mistake, and has the same kind


class Notice(Stored, table=True):
    """A written notice that a year's levy is unpaid, or a bill for the arrears."""

    id: int = Field(primary_key=True)
    action_id: int
    plan_id: str = _text(foreign_key="plan.id", index=True)
    rule: str = _text()
    year: int
    kind: str = _text()  # "notice" or "bill"
    sent_on: date
    effective_on: date
    good_record: bool
    corrects: bool  # it stands in place of the earlier ones of its kind


class Refusal(Stored, table=True):
    """Why a row was left out or, without a cause, that it has been mended."""

    id: int = Field(primary_key=True)
    action_id: int
    year: int
    line: int
    rule: str = _text()  # empty at import
    plan_id: str = _text()
    source: str = _text()
    field: str = _text()
    value: str = _text()
    cause: str = _text()


_TABLES = Stored.metadata.tables
SPONSORS: Table = _TABLES["sponsor"]
PLANS: Table = _TABLES["plan"]
SUBMISSIONS: Table = _TABLES["submission"]
FILINGS: Table = _TABLES["filing"]
RUNS: Table = _TABLES["run"]
BILLS: Table = _TABLES["bill"]
RUN_SOURCES: Table = _TABLES["run_source"]
ACTIONS: Table = _TABLES["action"]
ENTRIES: Table = _TABLES["entry"]
REFUSALS: Table = _TABLES["refusal"]
NOTICES: Table = _TABLES["notice"]
