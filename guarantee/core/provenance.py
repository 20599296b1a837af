"""What made a result. Readers report to the job that is running, so none can be left out."""

import functools
import hashlib
import inspect
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from guarantee.core.errors import InputError, counted, left_out_warning
from guarantee.core.notes import as_note, is_warning
from guarantee.core.shipped import is_shipped

# These change no figure.
_UNRECORDED = {"self", "workers", "scheduler", "progress", "out", "by", "reason"}


@dataclass
class Input:
    """A file, a data frame or a registry that a job read."""

    facts: dict[str, Any]  # its name, its fingerprint and how it was read
    path: Path | None = None
    used: dict[str, str] = field(default_factory=dict)  # heading: field
    left: list[str] = field(default_factory=list)  # headings, the doubtful ones first
    doubts: dict[str, Sequence[str]] = field(default_factory=dict)  # each with its left headings

    def open_doubts(self) -> list[str]:
        """A later reading of the file may have used the column that an earlier one doubted."""
        return [text for text, about in self.doubts.items() if self.used.keys().isdisjoint(about)]

    def renamed(self) -> dict[str, str]:
        """The headings that were interpreted, and so need the reader's eye."""
        pairs = self.used.items()
        return {h: name for h, name in pairs if h.casefold().replace(" ", "_") != name.casefold()}


@dataclass
class Record:
    facts: dict[str, Any] = field(default_factory=dict)  # such as the rule, its changes, the seed
    inputs: dict[str, Input] = field(default_factory=dict)  # by the name that messages use
    notes: list[str] = field(default_factory=list)  # the front end's own
    strict: bool = False
    recorded: list[str] = field(default_factory=list)  # what has been committed to a registry

    def remarks(self) -> list[str]:
        """What belongs in any result, whether or not its calculation passed it on."""
        return [
            *self.notes,
            *(text for each in self.inputs.values() for text in each.open_doubts()),
        ]

    def provenance(self) -> dict[str, Any]:
        from importlib.metadata import version

        inputs = [
            each.facts | ({"columns": renamed} if (renamed := each.renamed()) else {})
            for each in self.inputs.values()
        ]
        return {"version": version("pension-guarantee"), "inputs": inputs, **self.facts}


_running: ContextVar[Record | None] = ContextVar("record", default=None)


def current() -> Record:
    """Outside any job, one that nobody reads."""
    return _running.get() or Record()


@contextmanager
def recording(record: Record | None) -> Iterator[None]:
    """With None, what the block reads is nobody's input."""
    token = _running.set(record)
    try:
        yield
    finally:
        _running.reset(token)


Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")


def job(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Give each call a record of its own, which starts with the arguments."""

    @functools.wraps(function)
    def recorded(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Returned:
        outer = current()
        record = Record(notes=outer.notes, strict=outer.strict, recorded=outer.recorded)
        call = inspect.signature(function).bind(*args, **kwargs)
        call.apply_defaults()
        record.facts = (
            plain({n: x for n, x in call.arguments.items() if n not in _UNRECORDED}) or {}
        )
        try:
            with recording(record):
                result = function(*args, **kwargs)
        finally:
            outer.facts |= record.facts
            outer.inputs |= record.inputs
        if isinstance(notes := getattr(result, "notes", None), list):
            rows = getattr(result, "left_out", ())
            if rows and not any(as_note(each).code == "left_out" for each in notes):
                notes.append(left_out_warning(rows))
            notes[:] = dict.fromkeys([*notes, *record.remarks()])
        return result

    return recorded


def plain(value: object) -> Any:
    """A value as JSON can hold it, or None for what is empty or is recorded as an input."""
    if isinstance(value, Mapping):
        pairs = ((str(name), plain(each)) for name, each in value.items())
        return {name: each for name, each in pairs if each is not None} or None
    if isinstance(value, list | tuple):
        return [each for each in map(plain, value) if each is not None] or None
    if isinstance(value, str | os.PathLike):
        text = os.fsdecode(value)
        # A result is passed around, and a folder means nothing to its next reader.
        return (Path(text).name if os.path.lexists(text) else text) or None
    if isinstance(value, Decimal):
        return format(value, "f") if value.is_finite() else "none"
    if isinstance(value, date):
        return value.isoformat()
    if hasattr(value, "item") and getattr(value, "ndim", None) == 0:  # a NumPy number
        return value.item()
    return value if isinstance(value, int | float) else None


def record_input(name: str, /, **facts: object) -> Input:
    """Several readings of one file make one entry."""
    found = current().inputs.setdefault(name, Input({"name": name}))
    found.facts |= plain(facts) or {}
    return found


def record_file(path: Path, content: bytes, **facts: object) -> None:
    """The product's own files are named by its version."""
    if _running.get() and not is_shipped(path):
        found = record_input(str(path), sha256=hashlib.sha256(content).hexdigest(), **facts)
        found.path, found.facts["name"] = path, path.name


class StrictError(InputError):
    def __init__(self, warnings: Sequence[str]) -> None:
        self.warnings = warnings
        count = counted(len(warnings), "warning")
        super().__init__(f"--strict stops at {count}. Nothing was written or recorded.")


def stop_if_strict(notes: Iterable[str]) -> None:
    """Call it before anything is written or committed."""
    record = current()
    if record.strict and (found := list(filter(is_warning, [*notes, *record.remarks()]))):
        raise StrictError(list(dict.fromkeys(found)))
