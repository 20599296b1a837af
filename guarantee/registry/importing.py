"""Bring a year's filings into the registry, all or nothing."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from guarantee.core.errors import InputError, Problem, counted
from guarantee.core.notes import Note, Remedy
from guarantee.core.provenance import stop_if_strict
from guarantee.core.sheet import Sheet
from guarantee.core.table import Table
from guarantee.levy.notes import table_notes
from guarantee.packs.catalogue import RulesDir, known_fields
from guarantee.plans.korea import holds_business_numbers, spelt_as
from guarantee.plans.reading import read_plans
from guarantee.registry.database import Database, NoRegistryError
from guarantee.registry.filings import StoredFiling, as_text, latest_filings, store_filings
from guarantee.registry.jumps import jump_doubts, last_filings
from guarantee.registry.log import Author, seal
from guarantee.registry.models import PLANS
from guarantee.registry.plan_years import key_for, payer_of
from guarantee.registry.refusals import AT_IMPORT, record_refusals
from guarantee.result import Result, Tables
from guarantee.tables.grid import listed
from guarantee.tables.source import Source


@dataclass(frozen=True)
class ImportReport(Result):
    """Plan ids by what the import does to the year's filings."""

    year: int
    dry_run: bool
    new: list[str] = field(default_factory=list)
    changed: dict[str, dict[str, tuple[str, str]]] = field(default_factory=dict)  # old and new
    unchanged: list[str] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)  # filed in `last_year`, and not in this one
    last_year: int | None = None
    left_out: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    number: int | None = None  # in the log; None if nothing was stored

    def _tables(self) -> Tables:
        rows = [(plan, "changed", in_words(fields)) for plan, fields in self.changed.items()]
        for status in ("missing", "new", "unchanged"):
            rows += [(plan, status, "") for plan in getattr(self, status)]
        names = enumerate(("plan_id", "status", "change"))
        return {"plans": Sheet("Plans", {name: [row[at] for row in rows] for at, name in names})}

    def _document(self) -> dict[str, Any]:
        return asdict(self)

    def _overview(self) -> dict[str, object]:
        return {**super()._overview(), "new": len(self.new), "changed": len(self.changed)}


def import_plans(
    database: Database, plans: Source, year: int, dry_run: bool, rules_dir: RulesDir, author: Author
) -> ImportReport:
    table = _read(plans, rules_dir)
    _check_year(table, year)
    report = ImportReport(year, dry_run, left_out=table.rejected, notes=table_notes(table))
    if table.unread:
        said = f"No rule reads these columns, so they are not kept: {listed(table.unread, 6)}."
        report.notes.append(
            Note(said, "unread", Remedy("To keep one", "--column", "FIELD=HEADING"))
        )
    stop_if_strict(report.notes)  # before a registry is created
    try:
        with database.reading() if dry_run else database.writing(create=True) as connection:
            existing = latest_filings(connection, year)
            table = _with_stored_ids(connection, table)
            versions = _compare(table, existing, report)
            if not dry_run:
                report = _store(connection, table, versions, report, author)
            report = _against_last_year(connection, report, existing, versions)
            stop_if_strict(report.notes)
            return report
    except NoRegistryError:
        _compare(table, {}, report)
        return report


def _read(plans: Source, rules_dir: RulesDir) -> Table:
    table = read_plans(plans, known_fields(rules_dir))
    halves = []
    if {"assets", "liabilities"} <= table.headings.keys():
        pairs = zip(table.columns["assets"], table.columns["liabilities"], strict=True)
        cause = "blank, though the other of assets and liabilities is given; give both or neither"
        halves = [
            table.problem(index, "assets" if assets is None else "liabilities", cause)
            for index, (assets, owed) in enumerate(pairs)
            if (assets is None) != (owed is None)
        ]
    return table.without(halves).checked()


def _with_stored_ids(connection: sa.Connection, table: Table) -> Table:
    """A business number that gains or loses its hyphens is still the same plan."""
    if not holds_business_numbers(table.headings.get("plan_id", "")):
        return table
    ids = spelt_as(table.columns["plan_id"], connection.scalars(sa.select(PLANS.c.id)))
    return replace(table, columns=table.columns | {"plan_id": ids})


def _check_year(table: Table, year: int) -> None:
    """A record cannot be deleted, so another year's file must not get in."""
    years = Counter(day.year for day in table.columns["plan_year_start"] if day)
    if 2 * years[year] < years.total():
        said = (
            f"{table.source}: most plan years begin in {years.most_common(1)[0][0]}, "
            f"not in {year}. Check the year."
        )
        remedy = Remedy("To leave those dates out", "--column", "'plan_year_start='")
        raise InputError(Note(said, "other_year", remedy, field="year"))


def _compare(
    table: Table, existing: Mapping[str, StoredFiling], report: ImportReport
) -> list[StoredFiling]:
    """The versions to add. A field that the file has no column for keeps its value."""
    names = [name for name in table.columns if name in table.headings or name in table.defaulted]
    own_sponsor = table.headings.get("sponsor_id") == table.headings.get("plan_id")
    stated = set(names) - ({"sponsor_id"} if own_sponsor else set())
    defaulted = {name: set(rows) for name, rows in table.defaulted.items()}
    texts = [[cell if cell is None else as_text(cell) for cell in table.columns[n]] for n in names]
    versions, kept, further = [], set(), []
    filed = {key: each.fields for key, each in existing.items() if not each.withdrawn}
    for row, cells in zip(table.rows, zip(*texts, strict=True), strict=True):
        fields = {name: text for name, text in zip(names, cells, strict=True) if text is not None}
        assumed = {name for name, rows in defaulted.items() if row in rows}
        plan_id = key_for(fields, filed, report.year)
        if plan_id != fields["plan_id"]:
            further.append(plan_id)
            fields["plan_id"] = plan_id
        old = existing.get(plan_id)
        if old is None or old.withdrawn:
            report.new.append(plan_id)
        else:
            carried = {name: text for name, text in old.fields.items() if name not in stated}
            fields |= carried
            assumed |= carried.keys() & old.assumed.split(",")
            if fields == old.fields and assumed.issuperset(filter(None, old.assumed.split(","))):
                report.unchanged.append(plan_id)
                continue
            kept |= carried.keys() - {"sponsor_id"}
            report.changed[plan_id] = differences(old.fields, fields)
        versions.append(StoredFiling(0, 0, False, fields, ",".join(sorted(assumed))))
    if further:
        report.notes.append(
            "These do not overlap the plan's first plan year, so each is filed beside it and "
            f"billed to the same account: {listed(further)}."
        )
    if kept:
        report.notes.append(
            f"The file has no column for {listed(sorted(kept))}, so "
            "changed plans keep their values."
        )
    return versions


def differences(old: Mapping[str, str], new: Mapping[str, str]) -> dict[str, tuple[str, str]]:
    pairs = {name: (old.get(name, ""), new.get(name, "")) for name in {**old, **new}}
    return {name: pair for name, pair in pairs.items() if pair[0] != pair[1]}


def in_words(changes: Mapping[str, tuple[str, str]]) -> str:
    return "; ".join(
        f"{n}: {old or 'blank'} → {new or 'blank'}" for n, (old, new) in changes.items()
    )


def _store(
    connection: sa.Connection,
    table: Table,
    versions: list[StoredFiling],
    report: ImportReport,
    author: Author,
) -> ImportReport:
    source, year, accepted = Path(table.source).name, report.year, set(table.columns["plan_id"])
    refusals = record_refusals(connection, year, AT_IMPORT, source, table.rejected, accepted)
    if not versions and not refusals:
        return report
    number = store_filings(connection, source, year, versions)
    summary = f"Import {number}: {counted(len(versions), 'filing')} for {year} from {source}"
    if refused := len({problem.row for problem in table.rejected}):
        summary += f", {counted(refused, 'row')} refused"
    seal(connection, author, "import", summary, submission_id=number)
    return replace(report, number=number)


def _against_last_year(
    connection: sa.Connection,
    report: ImportReport,
    existing: Mapping[str, StoredFiling],
    versions: list[StoredFiling],
) -> ImportReport:
    last_year, earlier = last_filings(connection, report.year)
    if last_year is None:
        return report
    filed = {plan_id for plan_id, each in existing.items() if not each.withdrawn}.union(report.new)
    filed.update(problem.key for problem in report.left_out)
    missing = [
        plan_id for plan_id in earlier if plan_id not in filed and payer_of(plan_id) == plan_id
    ]
    imported = [*versions, *(existing[plan_id] for plan_id in report.unchanged)]
    report.notes.extend(jump_doubts(imported, last_year, earlier))
    return replace(report, missing=missing, last_year=last_year)
