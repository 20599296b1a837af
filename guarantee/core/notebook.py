"""How a result shows itself: a line at the prompt, and a short table in a notebook."""

from collections.abc import Collection, Iterator, Mapping
from datetime import date
from decimal import Decimal
from html import escape
from pathlib import PurePath
from typing import Any

from guarantee.core.display import Display
from guarantee.core.notes import is_warning
from guarantee.core.sheet import Sheet

_IN_A_LINE, _IN_A_TABLE, _NOTES = 8, 30, 5
_ENTRIES = 20  # a longer mapping is only counted
_CHARACTERS = 80


class Shown:
    """The base of every public result."""

    def __init_subclass__(cls) -> None:
        # @dataclass would write a repr of every field into a class that has none of its own.
        cls.__repr__ = Shown.__repr__  # type: ignore[method-assign]

    @property
    def warnings(self) -> list[str]:
        """Those of the notes that may make the answer wrong."""
        return list(filter(is_warning, getattr(self, "notes", ())))

    def _overview(self) -> Mapping[str, Any]:
        """What to show, the most telling first. By default, the public attributes."""
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}

    def __repr__(self) -> str:
        facts = [f"{name}: {text}" for name, text in _facts(self._overview())]
        shown = _cut(facts, _IN_A_LINE, "…")
        if self.warnings:
            shown.append(f"warnings: {len(self.warnings)}")
        line = f"<{type(self).__name__} {'; '.join(shown)}>"
        return "".join(each if each.isprintable() else " " for each in line)

    def _repr_html_(self) -> str:
        rows = "".join(
            f'<tr><th style="text-align:left">{escape(name)}</th><td>{escape(text)}</td></tr>'
            for name, text in _cut(list(_facts(self._overview())), _IN_A_TABLE, ("…", ""))
        )
        others = [note for note in getattr(self, "notes", ()) if not is_warning(note)]
        notes = [f"Warning: {note}" for note in self.warnings]
        notes += _cut(others, _NOTES, "There are more in .notes.")
        # The classes keep a notebook from reading the text between two $ signs as mathematics.
        return (
            '<div class="tex2jax_ignore mathjax_ignore">'
            f"<table><caption>{type(self).__name__}</caption>{rows}</table>"
            f"{''.join(f'<p>{escape(note)}</p>' for note in notes)}</div>"
        )


def last_row(sheet: Sheet) -> dict[str, Any]:
    return {name: cells[-1] for name, cells in sheet.columns.items()}


def _cut(items: list[Any], most: int, mark: object) -> list[Any]:
    return items if len(items) <= most else [*items[:most], mark]


def _facts(values: Mapping[Any, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in values.items():
        name = _short(f"{prefix}{key}")
        if isinstance(value, Mapping) and len(value) <= _ENTRIES:
            yield from _facts(value, f"{name}.")
        elif text := _text(value):
            yield name, _short(text)


def _text(value: object) -> str:
    """Nothing for what is empty, or cannot be put in a few words."""
    if isinstance(value, float) and 0 < abs(value) < 100:
        return f"{value:.4g}"
    if isinstance(value, float | Decimal):
        return Display().show("number", value)
    if isinstance(value, str | int | date | PurePath):
        return str(value)
    if isinstance(value, Collection | Sheet) and len(value):
        return f"{len(value):,}"
    return ""


def _short(text: str) -> str:
    return text if len(text) <= _CHARACTERS else f"{text[: _CHARACTERS - 1]}…"
