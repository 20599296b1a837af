"""Read any table that a command needs, by the fields that it asks for."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from guarantee.core.fields import Field
from guarantee.core.table import Table
from guarantee.tables.draft import Draft
from guarantee.tables.grid import cell_text
from guarantee.tables.layout.finding import find_layouts
from guarantee.tables.source import Source, as_source


def read_table(
    source: Source,
    fields: Sequence[Field],
    *,
    key: str | None = None,
    others: Collection[Field] = (),
) -> Table:
    """Read these fields. `key` names the one that every row must have and no two may share.

    A fault of the whole file raises InputError. Bad rows go to `Table.rejected`: add the
    calculation's own problems, then call `checked()`.
    """
    fields = [replace(each, required=True) if each.name == key else each for each in fields]
    return Draft(as_source(source), fields, identity=[key] if key else [], others=others).finish(
        key
    )


@dataclass(frozen=True)
class Headings:
    """What a file looks like, before anything is required of it."""

    source: str
    sheet: str | None
    sheets: list[str]  # those that could be meant
    row: int  # of the headings
    headings: list[str]
    matched: dict[str, str]  # field: heading, as TableSource.columns takes it
    contested: dict[str, list[str]]  # field: the headings with an equal claim to it
    samples: list[list[str]]
    titles: list[str]  # the rows above the headings


def read_headings(source: Source, fields: Sequence[Field] = (), *, samples: int = 5) -> Headings:
    """The headings of the sheet that fits best, their fields, and the first rows."""
    layouts = find_layouts(as_source(source), fields)
    layout = max(layouts, key=lambda each: len(each.claims))
    best = {
        name: [layout.headings[column] for rank, column in claims if rank == claims[0][0]]
        for name, claims in layout.claims.items()
    }
    texts = ([cell_text(cell) for cell in row] for row in layout.first_rows)
    return Headings(
        source=layout.grid.name,
        sheet=layout.grid.sheet,
        sheets=[each.grid.sheet for each in layouts if each.grid.sheet],
        row=layout.heading_row,
        headings=layout.headings,
        matched={name: found[0] for name, found in best.items() if len(found) == 1},
        contested={name: found for name, found in best.items() if len(found) > 1},
        samples=[row for row in texts if any(row)][:samples],
        titles=layout.titles,
    )
