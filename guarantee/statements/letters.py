"""Reminders, demands and requests for a filing, in bulk, with the notices that they give."""

from collections import Counter
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import NamedTuple

import sqlalchemy as sa

from guarantee.billing.books.arrears_notices import arrears_to_chase, record_notices
from guarantee.billing.books.bookkeeping import Books, Posting
from guarantee.billing.books.plan_facts import contacts, unfiled_plans
from guarantee.billing.charges.interest import read_interest
from guarantee.billing.charges.late_law import LateLaw
from guarantee.billing.charges.positions import Plans, suspense
from guarantee.billing.journal import in_words
from guarantee.billing.registry import Registry, database_of, in_books, optional_year
from guarantee.billing.runs.pack_source import kept_files
from guarantee.core.errors import InputError, counted
from guarantee.core.notebook import Shown
from guarantee.core.provenance import stop_if_strict
from guarantee.core.sheet import Sheet
from guarantee.registry.filings import filed_years, require_year
from guarantee.reporting.letterhead import load_letterhead
from guarantee.statements.batch import INDEX, Progress, older_files, print_all, refuse_another_index
from guarantee.statements.catalogues import Catalogues
from guarantee.statements.content import Statement
from guarantee.statements.folder import file_names, filling
from guarantee.statements.issued_bills import billed_designs
from guarantee.statements.letter_content import LetterWriter
from guarantee.statements.printers import Printer, printer_for
from guarantee.tables.cells.values import parse_day
from guarantee.tables.source import Source
from guarantee.tables.write import csv_bytes

KINDS = ("reminder", "demand", "filing")
_COLUMNS = ("plan_id", "plan_name", "letter", "amount", "currency", "overdue_since", "file")


@dataclass(frozen=True)
class Letters(Shown):
    counts: dict[str, int]  # by KINDS
    index: Path | None  # None after a dry run
    action: int | None = None  # in the log, if any notice was new
    notes: list[str] = field(default_factory=list)


class _Letter(NamedTuple):
    kind: str
    currency: str
    page: Statement


def write_letters(
    registry: Registry,
    out: str | Path,
    *,
    as_of: date | str | None = None,
    plan: str | None = None,
    year: int | str | None = None,
    rates: Source | None = None,
    format: str = "pdf",
    settings: str | Path | None = None,
    templates: str | Path | None = None,
    language: str | Path = "en",
    dry_run: bool = False,
    by: str | None = None,
    reason: str | None = None,
    progress: Progress | None = None,
) -> Letters:
    """Write to each plan that is in arrears, or has not filed for `year`, and record the notices.

    The notices are kept only if every letter reaches the folder `out`. A dry run writes nothing.
    """
    day, folder = parse_day(as_of or date.today(), "--as-of"), Path(out)
    if day > date.today():
        raise InputError(f"--as-of {day} is in the future.")
    letterhead, interest = load_letterhead(settings), read_interest(rates)
    printer = printer_for(format, letterhead, templates, "letter")
    catalogues = Catalogues(language)
    plans = None if plan is None else [plan.strip()]
    letters: list[_Letter] = []

    def chase(books: Books) -> Posting:
        connection = books.connection
        known = contacts(connection)
        if plans and plans[0] not in known:
            raise InputError(f"The registry has no plan {plan!r}.")
        designs = billed_designs(connection, books.rules_dir)
        packs = (each.pack for each in designs.values())
        wording = catalogues.language(packs, kept_files(connection, catalogues.file_name))
        writer = LetterWriter(day, letterhead, designs, known, wording)
        law = LateLaw(connection, day, books.rules_dir, interest)
        late = arrears_to_chase(connection, law, plans)
        for each in late:
            kind = "demand" if each.is_demand else "reminder"
            letters.append(_Letter(kind, each.currency, writer.arrears(each)))
        wanted = _filing_year(connection, database_of(registry).name, year, day)
        unfiled, lapsed = _unfiled(connection, wanted, plans)
        for plan_id, last in unfiled.items():
            letters.append(_Letter("filing", "", writer.not_filed(plan_id, wanted, last)))
        printer.check((e.page.plan_id, " ".join(e.page.content["addressee"])) for e in letters)
        done = record_notices(books, [notice for each in late for notice in each.notices(day)])
        notes = [*done.notes, *law.notes(), *lapsed, *(_cautions(connection, day) if late else ())]
        if unposted := {e.page.plan_id for e in letters if "address" not in known[e.page.plan_id]}:
            notes.append(f"No address is on file for {counted(len(unposted), 'plan')}.")
        notes += wording.notes()
        stop_if_strict(notes)
        if not dry_run:
            notes += _write(letters, printer, folder, format, progress)
        return replace(done, notes=notes)

    done = in_books(registry, by, reason, dry_run, chase)
    counts = {kind: sum(each.kind == kind for each in letters) for kind in KINDS}
    return Letters(counts, None if dry_run else folder / INDEX, done.action, done.notes)


def _filing_year(connection: sa.Connection, name: str, year: int | str | None, day: date) -> int:
    if year is not None:
        return require_year(connection, name, optional_year(year))
    return max((each for each in filed_years(connection) if each <= day.year), default=0)


def _unfiled(
    connection: sa.Connection, year: int, plans: Plans
) -> tuple[dict[str, int], list[str]]:
    """Each plan is chased for the first year that it missed, or an ended one would be for ever."""
    before = max((each for each in filed_years(connection) if each < year), default=None)
    found = sorted(unfiled_plans(connection, year).items())
    chosen = {plan: last for plan, last in found if plans is None or plan in plans}
    lapsed = sum(last != before for last in chosen.values())
    note = (
        f"No request is written to {counted(lapsed, 'plan')} that did not file for {before} "
        "either. To chase a plan again, give the first year that it missed as --year."
    )
    notes = [note] if lapsed else []
    return {plan: last for plan, last in chosen.items() if last == before}, notes


def _cautions(connection: sa.Connection, day: date) -> list[str]:
    notes = []
    if day < date.today():
        notes.append(f"The notices count from {day}, and the letters leave out later payments.")
    if held := suspense(connection, day):
        notes.append(
            f"{in_words(held)} is in suspense, and may be from a plan that is being chased. "
            "See: guarantee billing suspense"
        )
    return notes


def _names(letters: Sequence[_Letter], ending: str) -> list[str]:
    plans = list(dict.fromkeys(each.page.plan_id for each in letters))
    stems = dict(zip(plans, file_names(plans, ""), strict=True))
    plain = [f"{stems[each.page.plan_id]}{each.kind}" for each in letters]
    uses = Counter(plain)
    return [
        f"{name}.{each.currency}.{ending}" if uses[name] > 1 else f"{name}.{ending}"
        for name, each in zip(plain, letters, strict=True)
    ]


def _write(
    letters: Sequence[_Letter],
    printer: Printer,
    folder: Path,
    ending: str,
    progress: Progress | None,
) -> list[str]:
    names = _names(letters, ending)
    rows = [
        (p.plan_id, p.plan_name, kind, p.amount if currency else None, currency, p.due, name)
        for (kind, currency, p), name in zip(letters, names, strict=True)
    ]
    index = Sheet("Letters", {name: [row[at] for row in rows] for at, name in enumerate(_COLUMNS)})
    refuse_another_index(folder, _COLUMNS)
    printed = print_all(printer, (each.page for each in letters))
    with filling(folder, [*names, INDEX]) as draft, closing(printed):
        for done, (name, (_, content)) in enumerate(zip(names, printed, strict=True), 1):
            (draft / name).write_bytes(content)
            if progress:
                progress(done, len(names))
        (draft / INDEX).write_bytes(csv_bytes(index))
    return older_files(folder, names, ending)
