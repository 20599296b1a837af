"""Tables on standard output; notes and errors on standard error. Users' text is never markup."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from guarantee.core.display import printable
from guarantee.core.errors import InputError, RowsError, by_cause
from guarantee.core.notes import as_note, is_warning
from guarantee.core.provenance import StrictError, current, stop_if_strict
from guarantee.core.sheet import Sheet

_PIPED_WIDTH = 160


@dataclass
class _Voice:
    """Of the running command."""

    quiet: bool = False
    said: set[str] = field(default_factory=set)


_voice = _Voice()


def begin(quiet: bool) -> None:
    _voice.quiet, _voice.said = quiet, set()


def _print(text: str, label: str = "") -> None:
    sys.stdout.flush()
    if label and sys.stderr.isatty() and not os.environ.get("NO_COLOR"):
        label = f"\x1b[1;{31 if label == 'Error: ' else 33}m{label}\x1b[0m"
    print(label + printable(text), file=sys.stderr)


def say(text: str) -> None:
    if not _voice.quiet:
        _print(text)


def _unsaid(notes: Iterable[str]) -> list[str]:
    found = [note for note in dict.fromkeys(notes) if note not in _voice.said]
    _voice.said.update(found)
    return found


def show_warnings(notes: Iterable[str], left_out: Sequence[str] = ()) -> None:
    """The rows that were left out come last, so that they hide no other warning."""
    found = _unsaid(filter(is_warning, [*current().remarks(), *notes]))
    for note in sorted(found, key=lambda each: as_note(each).code == "left_out"):
        _print(note, "Warning: ")
    for line in _unsaid(left_out):
        _print(f"  {line}")


def warn_of(result: object, every_row: bool = False) -> None:
    """Call it before anything is printed or written: under --strict, a warning stops there."""
    notes, problems = getattr(result, "notes", ()), getattr(result, "left_out", ())
    show_warnings(notes, list(map(str, problems)) if every_row else by_cause(problems))
    stop_if_strict(notes)


def show_notes(notes: Iterable[str]) -> None:
    show_warnings(notes := list(notes))
    for note in _unsaid(notes):
        say(f"Note: {note}")


def show_error(error: InputError, could_skip: bool) -> None:
    show_warnings(error.warnings if isinstance(error, StrictError) else ())
    if isinstance(error, RowsError):
        _print(error.worded(by_cause(error.problems), could_skip), "Error: ")
    else:
        _print(str(error), "Error: ")


def show_recorded() -> None:
    """After a failure, which would otherwise be taken to have changed nothing."""
    for action in current().recorded:
        print(printable(f"Before that, this was recorded: {action}."), file=sys.stderr)


def show_sheets(sheets: Iterable[Sheet]) -> None:
    from rich.console import Console
    from rich.text import Text

    from guarantee.cli.screen_tables import screen_tables

    console = Console(highlight=False, width=None if sys.stdout.isatty() else _PIPED_WIDTH)
    for sheet in sheets:
        if sheet.title:
            console.print(Text(printable(sheet.title), style="bold"))
        for part, table in enumerate(screen_tables(sheet, console.width) if len(sheet) else ()):
            if part:
                console.print()
            console.print(table)
        for note in sheet.notes:
            console.print(Text(printable(note)))
        console.print()


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """Yield a function to call with how many are done and how many there are."""
    if _voice.quiet or not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
    )
    console = Console(stderr=True)
    with progress.Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
