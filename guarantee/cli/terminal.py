"""Tables on standard output; notes and errors on standard error. Users' text is never markup."""

import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from guarantee.core.display import printable
from guarantee.core.errors import SKIP_ADVICE, InputError, Problem, RowsError
from guarantee.core.sheet import Sheet
from guarantee.tables.column_use import gathering

_FEW, _ROWS_ON_A_SCREEN = 5, 20
_PIPED_WIDTH = 160
_noted: set[str] = set()  # by the running command


def say(text: str) -> None:
    sys.stdout.flush()
    print(printable(text), file=sys.stderr)


def show_notes(notes: Iterable[str]) -> None:
    for note in notes:
        say(f"Note: {note}")
        _noted.add(note)


@contextmanager
def accounting_for_columns() -> Iterator[None]:
    """End with each file's account, and any doubt about its columns that is still unsaid."""
    _noted.clear()
    with gathering() as tables:
        yield
    for use in tables.values():
        show_notes([*(each for each in use.open_doubts() if each not in _noted), str(use)])


def show_left_out(problems: Sequence[Problem]) -> None:
    """A file gets every row; a screen gets each cause once."""
    lines = list(map(str, problems))
    if sys.stderr.isatty() and len(problems) > _FEW:
        causes: dict[tuple[str, str], list[Problem]] = defaultdict(list)
        for problem in problems:
            causes[problem.column, problem.cause].append(problem)
        lines = [
            f"{same[0]}{f'; and {len(same) - 1:,} more like it' if len(same) > 1 else ''}"
            for same in sorted(causes.values(), key=len, reverse=True)[:_FEW]
        ]
        lines.append("Add 2> rows.txt to list them all.")
    if problems:
        say("\n  ".join(["Left out:", *lines]) + "\n")


def show_error(error: InputError, could_skip: bool) -> None:
    text = str(error) if could_skip else str(error).replace(SKIP_ADVICE, "")
    if isinstance(error, RowsError):
        text = _fitted(text.split("\n"), _ROWS_ON_A_SCREEN)
    say(f"Error: {text}")


def _fitted(lines: list[str], most: int) -> str:
    """A heading, rows and a last line. A screen gets the first rows; a file gets them all."""
    if sys.stderr.isatty() and len(lines) > most + 3:
        more = f"  ... and {len(lines) - most - 2:,} more. Add 2> rows.txt to keep them all."
        lines = [*lines[: most + 1], more, lines[-1]]
    return "\n".join(lines)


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
    if not sys.stderr.isatty():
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
