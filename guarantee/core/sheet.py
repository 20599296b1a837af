"""A result as a table, ready for any output format."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from guarantee.core.errors import Problem
from guarantee.core.fields import Kind

if TYPE_CHECKING:
    import pandas as pd


class Label(str):
    """Our own words in a column of users' ids, such as "Total". It names no plan."""


@dataclass(frozen=True)
class Sheet:
    """Cells are str, bool, int, Decimal (set by law), float (modelled), date or None."""

    title: str
    columns: Mapping[str, Sequence[Any]]
    kinds: Mapping[str, Kind] = field(default_factory=dict)  # for display; by default text
    currency: str = ""  # ISO 4217, for the money columns
    notes: Sequence[str] = ()  # sentences that belong with the table
    verbatim: bool = False  # the headings are users' names, to be shown as they are
    heading: str = ""  # with one, a workbook's sheet is laid out for printing under it

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    def records(self) -> list[dict[str, Any]]:
        rows = zip(*self.columns.values(), strict=True)
        return [dict(zip(self.columns, row, strict=True)) for row in rows]

    def where(self, keep: Sequence[int], *names: str) -> "Sheet":
        """The rows at these positions; with `names`, only those columns."""
        chosen = {name: self.columns[name] for name in names or self.columns}
        return replace(self, columns={n: [cells[at] for at in keep] for n, cells in chosen.items()})

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(dict(self.columns))


def left_out_sheets(problems: Sequence[Problem]) -> list[Sheet]:
    """A sheet of the rows that were skipped, if there are any."""
    names = {"row": "row", "id": "key", "column": "column", "value": "value", "cause": "cause"}
    columns = {title: [getattr(each, name) for each in problems] for title, name in names.items()}
    return [Sheet("Left out", columns)] if problems else []


def notes_sheet(notes: Sequence[str]) -> Sheet:
    return Sheet("Notes", {"note": notes})


def facts_sheet(title: str, facts: Mapping[str, Any], notes: Sequence[str] = ()) -> Sheet:
    """Labels beside their values, with no headings."""
    return Sheet(title, {"": list(facts), " ": list(facts.values())}, {" ": "count"}, notes=notes)
