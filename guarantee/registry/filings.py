"""Filings in the database, and back as a table that any command can read."""

import json
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

import sqlalchemy as sa

from guarantee.core.errors import InputError
from guarantee.core.money import plain
from guarantee.core.table import Table
from guarantee.levy.assessment import read_filings
from guarantee.levy.design import Design
from guarantee.plans.fields import PLAN_FIELDS
from guarantee.registry.database import insert, next_id, now
from guarantee.registry.log import VOIDED_IMPORTS, VOIDED_RUNS
from guarantee.registry.models import FILINGS, PLANS, RUNS, SPONSORS, SUBMISSIONS
from guarantee.registry.plan_years import of_plan, payer_of
from guarantee.tables.grid import Grid
from guarantee.tables.source import TableSource

_encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode


class StoredFiling(NamedTuple):
    id: int
    version: int
    withdrawn: bool
    fields: dict[str, str]  # every filled field as text, with plan_id
    assumed: str


def as_text(value: Any) -> str:
    """One spelling for each value, so that 1200.0 and 1,200 are not a change."""
    if isinstance(value, Decimal):
        return plain(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value.isoformat() if isinstance(value, date) else value


def to_columns(fields: Mapping[str, str]) -> dict[str, Any]:
    rest = dict(fields)
    columns: dict[str, Any] = {name: rest.pop(name) for name in ("plan_id", "sponsor_id")}
    columns["participants"] = int(rest.pop("participants")) if "participants" in rest else None
    for name in ("assets", "liabilities"):
        whole, _, fraction = rest.get(name, "").partition(".")
        columns[name] = int(whole + fraction[:2].ljust(2, "0")) if whole else None
        if whole and len(fraction) <= 2:
            del rest[name]
    columns["fields"] = _encode(rest)
    return columns


def from_row(row: Sequence[Any]) -> StoredFiling:
    """A row of SELECTED."""
    id_, version, withdrawn, plan_id, sponsor_id, participants, assets, owed, rest, assumed = row[
        :10
    ]
    fields = {"plan_id": plan_id, "sponsor_id": sponsor_id}
    if participants is not None:
        fields["participants"] = str(participants)
    for name, hundredths in (("assets", assets), ("liabilities", owed)):
        if hundredths is not None:
            whole, cents = divmod(hundredths, 100)
            fields[name] = f"{whole}.{cents:02}".rstrip("0") if cents else str(whole)
    fields.update(json.loads(rest))
    return StoredFiling(id_, version, withdrawn, fields, assumed)


SELECTED = [
    FILINGS.c[name]
    for name in (
        *("id", "version", "withdrawn", "plan_id", "sponsor_id"),
        *("participants", "assets", "liabilities", "fields", "assumed"),
    )
]


STANDING = FILINGS.c.submission_id.not_in(VOIDED_IMPORTS)


def latest_filings(
    connection: sa.Connection, year: int, plan_id: str | None = None
) -> dict[str, StoredFiling]:
    """Each plan's newest version, withdrawn or not, in the order in which plans first filed."""
    query = sa.select(*SELECTED).where(FILINGS.c.year == year, STANDING).order_by(FILINGS.c.id)
    if plan_id is not None:
        query = query.where(of_plan(FILINGS.c.plan_id, plan_id))
    newest = {row[3]: row for row in connection.execute(query).all()}
    return {key: from_row(row) for key, row in newest.items()}


def filed_years(connection: sa.Connection) -> list[int]:
    """An import is of one year, so its first filing tells."""
    first = sa.select(sa.func.min(FILINGS.c.id)).where(FILINGS.c.submission_id == SUBMISSIONS.c.id)
    firsts = sa.select(first.correlate(SUBMISSIONS).scalar_subquery()).select_from(SUBMISSIONS)
    filed = sa.select(FILINGS.c.year).where(FILINGS.c.id.in_(firsts), STANDING)
    billed = sa.select(RUNS.c.year).where(RUNS.c.id.not_in(VOIDED_RUNS))
    return sorted(connection.scalars(sa.union(filed.where(~FILINGS.c.withdrawn), billed)))


def store_filings(
    connection: sa.Connection, source: str, year: int, filings: Sequence[StoredFiling]
) -> int:
    """Add each as its plan's next version, and give the import's number."""
    submission = next_id(connection, SUBMISSIONS)
    insert(connection, SUBMISSIONS, [{"id": submission, "source": source, "recorded_at": now()}])
    keys = {each.fields["plan_id"] for each in filings}
    sponsors = {each.fields["sponsor_id"] for each in filings}
    for table, ids in ((SPONSORS, sponsors), (PLANS, keys.union(map(payer_of, keys)))):
        unknown = ids.difference(connection.scalars(sa.select(table.c.id)))
        insert(connection, table, [{"id": each} for each in sorted(unknown)])
    newest = sa.select(FILINGS.c.plan_id, sa.func.max(FILINGS.c.version))
    newest = newest.where(FILINGS.c.year == year).group_by(FILINGS.c.plan_id)
    versions = {row[0]: row[1] for row in connection.execute(newest)}
    rows: list[dict[str, Any]] = [
        {
            "id": number,
            "submission_id": submission,
            "year": year,
            "version": versions.get(each.fields["plan_id"], 0) + 1,
            "withdrawn": each.withdrawn,
            "assumed": each.assumed,
            **to_columns(each.fields),
        }
        for number, each in enumerate(filings, next_id(connection, FILINGS))
    ]
    insert(connection, FILINGS, rows)
    return submission


def require_year(connection: sa.Connection, name: str, year: int | None) -> int:
    """The year, if it has filings; by default the latest."""
    years = filed_years(connection)
    if not years or year not in (None, *years):
        have = f" It has {', '.join(map(str, years))}." if years else ""
        raise InputError(f"{name} has no filings for {year or 'any year'}.{have}")
    return year or years[-1]


def field_names(filings: Iterable[Mapping[str, str]]) -> list[str]:
    present = {"plan_id"}.union(*set(map(tuple, filings)))
    return [*(name for name in PLAN_FIELDS if name in present), *sorted(present - set(PLAN_FIELDS))]


def as_grid(name: str, filings: Iterable[StoredFiling], year: int | None = None) -> Grid:
    """Read like a file, so that a rule's own checks and --default apply as they do to one."""
    current = [filing.fields for filing in filings if not filing.withdrawn]
    names = field_names(current)
    blanks = [""] * len(names)
    return Grid(
        name,
        [names, *(list(map(fields.get, names, blanks)) for fields in current)],
        year_filed=year,
    )


def as_table(
    name: str,
    filings: Iterable[StoredFiling],
    design: Design,
    defaults: Mapping[str, object],
    extra: Sequence[str] = (),
) -> Table:
    """What the design reads of these filings, which may all be withdrawn."""
    current = [filing for filing in filings if not filing.withdrawn]
    if not current:
        names = ("plan_id", *extra, *design.formula.spec.inputs)
        return Table(name, [], {field: [] for field in names}, {}, "plan_id")
    source = TableSource(as_grid(name, current), defaults=defaults, decimal=".")
    return read_filings(source, design, extra)
