"""One table of plans under several designs."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date

from guarantee.core.errors import InputError
from guarantee.core.fields import Field
from guarantee.core.table import Table
from guarantee.levy.assessment import Assessment, assess, reads_credit
from guarantee.levy.design import Design
from guarantee.levy.grade_mix import MIX

View = Callable[[Table, Design], Table]  # the table as one design should see it


class Assessor:
    """Assesses, but remembers: the same values on the same inputs are not worked out twice."""

    def __init__(self, kept: int = 4) -> None:
        self._kept = kept
        self._known: dict[tuple[str, str], list[tuple[Table, Assessment]]] = {}

    def __call__(self, table: Table, design: Design, invoiced: date | None) -> Assessment:
        known = self._known.setdefault((design.pack.name, design.name), [])
        for at, (before, found) in enumerate(known):
            if _is_same(before, found.design, table, design):
                known.append(known.pop(at))
                refused = set(before.rejected)
                problems = [each for each in found.table.rejected if each not in refused]
                return replace(found, table=table.without(problems))
        known.append((table, assess(table, design, invoiced)))
        del known[: -self._kept]
        return known[-1][1]


def _is_same(table: Table, design: Design, other_table: Table, other: Design) -> bool:
    return (
        design.formula is other.formula
        and (design.periods, table.rows) == (other.periods, other_table.rows)
        and (design.conditions, design.reform) == (other.conditions, other.reform)
        and (not reads_credit(design) or table.columns.get(MIX) == other_table.columns.get(MIX))
        and all(table.columns[n] == other_table.columns[n] for n in design.formula.spec.inputs)
    )


def joint_fields(designs: Sequence[Design], extra: Sequence[Field]) -> list[Field]:
    """The file is read once for them all, so that every reading option finds its field."""
    fields: dict[str, Field] = {}
    for field in [*(each for design in designs for each in design.formula.fields), *extra]:
        fields[field.name] = _stricter(fields.get(field.name, field), field)
    return list(fields.values())


def bills_in_won(designs: Sequence[Design]) -> bool:
    return any(design.currency == "KRW" for design in designs)


def assess_jointly(
    table: Table,
    designs: Sequence[Design],
    invoiced: date | None = None,
    view: View | None = None,
    assessor: Callable[[Table, Design, date | None], Assessment] = assess,
) -> tuple[Table, list[Assessment]]:
    """The usable rows, and their assessments. A row that one design refuses is left out of all."""

    def assessed(rows: Table, design: Design) -> Assessment:
        try:
            return assessor(view(rows, design) if view else rows, design, invoiced)
        except InputError as error:
            if len(designs) == 1:
                raise
            raise error.within(design.name or design.pack.name) from error

    assessments = [assessed(table, design) for design in designs]
    known = set(table.rejected)
    refused = (each for found in assessments for each in found.table.rejected if each not in known)
    usable = table.without(dict.fromkeys(refused)).checked()
    return usable, [
        found if len(found.table) == len(usable) else assessed(usable, found.design)
        for found in assessments
    ]


def _stricter(one: Field, other: Field) -> Field:
    if (one.kind, set(one.choices)) != (other.kind, set(other.choices)):
        raise InputError(f"These rules mean different things by {one.name}. Use them separately.")
    return replace(
        one,
        required=one.required or other.required,
        lenient=one.lenient and other.lenient,
        synonyms=tuple(dict.fromkeys(one.synonyms + other.synonyms)),
        minimum=max((f.minimum for f in (one, other) if f.minimum is not None), default=None),
        maximum=min((f.maximum for f in (one, other) if f.maximum is not None), default=None),
    )
