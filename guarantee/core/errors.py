"""Errors that the user can mend. The command line shows them without a traceback."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from guarantee.core.notes import Note, as_note, prefixed, warning

_FEW, _MOST_CAUSES = 5, 8


class InputError(ValueError):
    """A file, an option or an argument is wrong; the message says what to do."""

    exit_code = 2

    @property
    def note(self) -> Note:
        """The message, with its code, field and remedy if it was raised with a Note."""
        return as_note(self.args[0] if isinstance(self.args[0], Note) else str(self))

    def within(self, place: object) -> "InputError":
        return InputError(prefixed(f"{place}: ", self.note))


class FieldError(InputError):
    """One field of one row is wrong. The engine adds the file, the row and the column."""

    def __init__(self, field: str, cause: str) -> None:
        super().__init__(Note(f"{field}: {cause}", field=field))
        self.field = field
        self.cause = cause


@dataclass(frozen=True)
class Problem:
    """Why one row cannot be used."""

    row: int  # as a spreadsheet numbers it
    key: str  # the row's id, where it has one
    column: str  # the heading in the file
    value: str
    cause: str

    @property
    def place(self) -> str:
        key = f" ({self.key})" if self.key else ""
        value = f", value {self.value!r}" if self.value else ""
        return f"row {self.row}{key}, column {self.column}{value}"

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}"


class RowsError(InputError):
    """Every bad row of a file at once."""

    def __init__(self, source: str, problems: Sequence[Problem]) -> None:
        self.source = source
        self.problems = tuple(problems)
        super().__init__(self.worded(map(str, problems), could_skip=True))

    def worded(self, lines: Iterable[str], could_skip: bool) -> str:
        heading = f"{self.source}: {counted(count_rows(self.problems), 'bad row')}"
        skip = ", or pass --skip-invalid to go on without the bad rows" if could_skip else ""
        return "\n".join([heading, *(f"  {each}" for each in lines), f"Correct the file{skip}."])


def by_cause(problems: Sequence[Problem]) -> list[str]:
    """A line for each cause, the commonest first, with a count and the first few rows."""
    if len(problems) <= _FEW:
        return list(map(str, problems))
    causes: dict[tuple[str, str], list[Problem]] = {}
    for problem in problems:
        # Causes that differ only in a figure or a quotation are one.
        shape = re.sub(r"\d[\d,. ]*|'[^']*'", "", problem.cause)
        causes.setdefault((problem.column, shape), []).append(problem)
    groups = sorted(causes.values(), key=len, reverse=True)
    lines = []
    for first, *others in groups[:_MOST_CAUSES]:
        rows = ", ".join(str(each.row) for each in others[:3])
        more = f"; {len(others) + 1:,} rows in all, the next {rows}" if others else ""
        lines.append(f"{first}{more}")
    if rest := sum(map(len, groups[_MOST_CAUSES:])):
        lines.append(f"and {rest:,} more, for other causes")
    return lines


def count_rows(problems: Iterable[Problem]) -> int:
    return len({problem.row for problem in problems})


def left_out_warning(problems: Iterable[Problem]) -> Note:
    return warning(f"{counted(count_rows(problems), 'row')} left out as invalid.", "left_out")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else lists them."""
    names = sorted(known)
    if nearest := get_close_matches(name, names, n=1):
        return f"Did you mean {nearest[0]}?"
    return f"Choose from: {', '.join(names)}." if names else "There are none."
