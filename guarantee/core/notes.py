"""What the reader of a result is told. Programs go by a note's code and level, never its words."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

Level = Literal["warning", "note"]
# These are no faults, but a figure that is read without them is misread.
_FRAMING = ("stress", "restated")


class Remedy(NamedTuple):
    """The option that settles a matter. A page words it as one of its own fields."""

    lead: str  # such as "To restate it"
    option: str = ""  # without one, the lead is the whole advice, and is for the command line
    value: str = ""
    verb: str = "add"

    def __str__(self) -> str:
        if not self.option:
            return self.lead
        return f"{self.lead}, {self.verb} {f'{self.option} {self.value}'.strip()}."


class Note(str):
    """Its text is worded for the command line. A plain string counts as a note with no code."""

    finding: str  # the text without its remedy
    code: str
    level: Level
    remedy: Remedy | None
    field: str  # the option, parameter or column at fault

    def __new__(
        cls,
        finding: str,
        code: str = "",
        remedy: Remedy | None = None,
        *,
        level: Level = "note",
        field: str = "",
    ) -> "Note":
        note = super().__new__(cls, f"{finding} {remedy}" if remedy else finding)
        note.finding, note.code, note.level = str(finding), code, level
        note.remedy, note.field = remedy, field
        return note


def warning(finding: str, code: str = "", remedy: Remedy | None = None) -> Note:
    """Something that may make the answer wrong."""
    return Note(finding, code, remedy, level="warning")


def as_note(text: str, level: Level = "note") -> Note:
    """`level` is for a plain string; a note keeps its own."""
    return text if isinstance(text, Note) else Note(text, level=level)


def prefixed(prefix: str, text: str) -> Note:
    note = as_note(text)
    return Note(prefix + note.finding, note.code, note.remedy, level=note.level, field=note.field)


def is_warning(text: str) -> bool:
    return as_note(text).level == "warning"


def without_codes(notes: Iterable[str], *codes: str) -> list[str]:
    return [each for each in notes if as_note(each).code not in codes]


def read_first(notes: Iterable[str]) -> tuple[list[str], list[str]]:
    """Those that a page puts above its figures, and the rest."""
    distinct = list(dict.fromkeys(notes))
    first = [each for each in distinct if as_note(each).code in _FRAMING]
    first += [each for each in distinct if is_warning(each) and each not in first]
    return first, [each for each in distinct if each not in first]
