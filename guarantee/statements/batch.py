"""Write every plan's statement and an index, or make one statement in memory."""

import os
import re
from collections import deque
from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from guarantee.core.errors import InputError, Problem, counted
from guarantee.core.language import ENGLISH, Language
from guarantee.core.money import EXACT, minor_unit
from guarantee.core.notebook import Shown
from guarantee.core.provenance import stop_if_strict
from guarantee.core.sheet import Sheet
from guarantee.levy.billed import Billed
from guarantee.levy.contribution import Amount, parse_contribution
from guarantee.levy.notes import result_notes
from guarantee.levy.recalculation import values_used
from guarantee.reporting.letterhead import load_letterhead
from guarantee.statements.composer import Composer
from guarantee.statements.content import Statement
from guarantee.statements.folder import file_names, filling
from guarantee.statements.printers import Printer, printer_for
from guarantee.tables.write import csv_bytes

INDEX = "index.csv"
_INDEX_COLUMNS = ("plan_id", "plan_name", "amount_due", "due_date", "file")

Progress = Callable[[int, int], None]  # how many are done, and how many there are


@dataclass(frozen=True)
class Statements(Shown):
    count: int
    index: Path
    notes: list[str] = field(default_factory=list)
    left_out: list[Problem] = field(default_factory=list)


def render(
    billed: Sequence[Billed],
    out: str | Path,
    *,
    format: str = "pdf",
    plan: str | None = None,
    contribution: Amount | None = None,
    settings: str | Path | None = None,
    templates: str | Path | None = None,
    language: Language = ENGLISH,
    progress: Progress | None = None,
) -> Statements:
    letterhead, folder = load_letterhead(settings), Path(out)
    printer = printer_for(format, letterhead, templates)
    composer = Composer(billed, letterhead, parse_contribution(contribution), plan, language)
    printer.check(composer.names())
    names = file_names(composer.plan_ids, format)
    unit = minor_unit(composer.currency)
    rows: list[tuple[Any, ...]] = []
    refuse_another_index(folder, _INDEX_COLUMNS)
    notes = [note for each in billed for note in _notes(each)]
    stop_if_strict(notes)
    printed = print_all(printer, map(composer.statement, composer.plan_ids))
    with filling(folder, [*names, INDEX]) as draft, closing(printed):
        for name, (each, content) in zip(names, printed, strict=True):
            (draft / name).write_bytes(content)
            amount = each.amount.quantize(unit, context=EXACT)
            rows.append((each.plan_id, each.plan_name, amount, each.due, name))
            if progress:
                progress(len(rows), len(names))
        columns = dict(zip(_INDEX_COLUMNS, zip(*rows, strict=True), strict=True))
        (draft / INDEX).write_bytes(csv_bytes(Sheet("Statements", columns)))
    notes += composer.notes + language.notes() + older_files(folder, names, format)
    left_out = (problem for each in billed for problem in each.assessment.table.rejected)
    return Statements(
        len(names), folder / INDEX, list(dict.fromkeys(notes)), list(dict.fromkeys(left_out))
    )


def refuse_another_index(folder: Path, columns: Iterable[str]) -> None:
    """Statements, letters and notices each write an index, and none may replace another's."""
    with suppress(OSError), (folder / INDEX).open(encoding="utf-8-sig", errors="replace") as file:
        found = file.readline(1000).strip()
        if re.fullmatch("plan_id,plan_name,.*,file", found) and found != ",".join(columns):
            raise InputError(
                f"{folder} holds another kind of letter or statement, whose {INDEX} would be lost. "
                "Choose another folder."
            )


def older_files(folder: Path, names: Sequence[str], ending: str) -> list[str]:
    """A note, if there are any that could be posted by mistake."""
    others = {path.name for path in folder.glob(f"*.{ending}")}.difference(names)
    if not others:
        return []
    return [f"{folder} also holds {counted(len(others), f'older {ending} file')}."]


def _notes(billed: Billed) -> list[str]:
    if billed.cancelled:
        return []
    assessment = billed.assessment
    # One plan read from a run still carries the whole run's values.
    if len(assessment.table) == 1 and (own := values_used(assessment, 0, billed.dated)) is not None:
        assessment = replace(assessment, used=own)
    return result_notes(assessment)


def statement_bytes(
    billed: Sequence[Billed],
    plan: str,
    *,
    format: str = "pdf",
    contribution: Amount | None = None,
    settings: str | Path | None = None,
    templates: str | Path | None = None,
) -> bytes:
    """The same bytes that `render` would write for this plan."""
    letterhead = load_letterhead(settings)
    printer = printer_for(format, letterhead, templates)
    composer = Composer(billed, letterhead, parse_contribution(contribution), plan)
    return printer.print(composer.statement(composer.plan_ids[0]))


def print_all(
    printer: Printer, statements: Iterable[Statement]
) -> Generator[tuple[Statement, bytes], None, None]:
    """In order, with only a few in hand.

    Typst releases the GIL, so threads fill the cores and callers need no `__main__` guard.
    """
    workers = _cores()
    pool = ThreadPoolExecutor(workers)
    waiting: deque[Future[tuple[Statement, bytes]]] = deque()
    try:
        for statement in statements:
            waiting.append(pool.submit(lambda each: (each, printer.print(each)), statement))
            if len(waiting) > 4 * workers:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
