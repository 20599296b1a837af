"""A year's billed amounts, plan by plan, gathered from its runs. Nothing is recomputed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from guarantee.core.money import EXACT, ZERO, exact_sum
from guarantee.core.notes import Note, as_note, prefixed, warning
from guarantee.levy.assessment import Assessment
from guarantee.levy.billed import DESCRIPTIVE_FIELDS, Billed
from guarantee.levy.design import Design
from guarantee.levy.notes import rule_notes, table_notes
from guarantee.plans.groups import NOT_STATED, funding_band, size_band


class Payer(NamedTuple):
    plan_id: str
    name: str
    sponsor: str
    sector: str
    size: str
    funding: str
    participants: Decimal | None
    funding_level: float | None
    parts: dict[str, Decimal]  # by component
    total: Decimal


class Entry(NamedTuple):
    """What one run billed to one plan."""

    payer: Payer
    before: Decimal | None  # None on its first bill
    amount: Decimal


@dataclass(frozen=True)
class Year:
    design: Design
    payers: list[Payer]  # largest first
    components: dict[str, str]  # each one's label
    total: Decimal

    @property
    def label(self) -> str:
        return self.design.year_label


@dataclass(frozen=True)
class Position:
    year: Year
    last_year: Year | None
    entries: list[Entry]  # of the run being reported; none where nothing was issued
    warnings: list[str]
    notes: list[str]


def position_of(billed: Sequence[Billed], run: int | None) -> Position:
    if not billed:
        raise ValueError("A summary needs at least one Billed.")
    parts = sorted(billed, key=lambda part: part.run or 0)
    year = _year([part.assessment for part in parts])
    standing = [part for part in parts if len(part.assessment.table)]
    warnings = _warnings(standing)
    notes = _notes(standing)
    last_year = _year(parts[-1].last_year) if parts[-1].last_year else None
    if last_year and last_year.design.currency != year.design.currency:
        notes.append(f"{last_year.label} was billed in another currency, so it is not compared.")
        last_year = None
    elif last_year:
        notes += [
            f"In {last_year.label}: {note}"
            for note in dict.fromkeys(n for each in parts[-1].last_year for n in rule_notes(each))
        ]
    entries = [
        entry
        for part in parts
        if run is not None and part.run == run
        for entry in _entries(part, year)
    ]
    return Position(year, last_year, entries, warnings, notes)


def total_of(payers: Iterable[Payer], component: str | None = None) -> Decimal:
    if component is None:
        return exact_sum(payer.total for payer in payers)
    return exact_sum(payer.parts.get(component, ZERO) for payer in payers)


def ratio(part: Decimal | None, whole: Decimal | None) -> float | None:
    return float(part) / float(whole) if whole and part is not None else None


def _entries(part: Billed, year: Year) -> list[Entry]:
    """A plan that was billed before and is no longer in the year was withdrawn and credited."""
    earlier = part.billed_before
    gone = sorted(earlier.keys() - {payer.plan_id for payer in year.payers})
    entries = []
    for payer in [*_payers(part.assessment), *map(_withdrawn, gone)]:
        before = earlier.get(payer.plan_id)
        entries.append(Entry(payer, before, EXACT.subtract(payer.total, before or ZERO)))
    return entries


def _withdrawn(plan_id: str) -> Payer:
    return Payer(plan_id, "(withdrawn)", "", "", "", "", None, None, {}, ZERO)


def _year(assessments: Sequence[Assessment]) -> Year:
    payers = [payer for each in assessments for payer in _payers(each)]
    payers.sort(key=lambda payer: (payer.total.copy_negate(), payer.plan_id))
    components = {
        name: each.design.formula.spec.steps[name].label or name
        for each in assessments
        for name in _components(each)
    }
    return Year(assessments[-1].design, payers, components, total_of(payers))


def _components(assessment: Assessment) -> tuple[str, ...]:
    """A levy that has no parts is its own single component."""
    return assessment.design.formula.spec.components or ("total",)


def _payers(assessment: Assessment) -> list[Payer]:
    table, steps = assessment.table, assessment.steps
    blank = [None] * len(table)
    cells = {name: table.columns.get(name, blank) for name in ("plan_id", *DESCRIPTIVE_FIELDS)}
    components = _components(assessment)
    return [
        Payer(
            cells["plan_id"][row],
            cells["plan_name"][row] or "",
            cells["sponsor_name"][row] or "",
            cells["sector"][row] or NOT_STATED,
            size_band(cells["participants"][row]),
            funding_band(cells["assets"][row], cells["liabilities"][row]),
            cells["participants"][row],
            ratio(cells["assets"][row], cells["liabilities"][row]),
            {name: steps[name][row] for name in components},
            steps["total"][row],
        )
        for row in range(len(table))
    ]


def _warnings(parts: Sequence[Billed]) -> list[str]:
    """Short, for the head of a page. The notes give the values."""
    changed: set[str] = set()
    unconfirmed: set[str] = set()
    for part in parts:
        design = part.assessment.design
        changed |= {design.pack.parameters[name].label for name in design.changed_names}
        unconfirmed |= {design.pack.parameters[name].label for name in part.assessment.unconfirmed}
    return [
        warning(f"These amounts rest on {what} (see the notes): {'; '.join(sorted(names))}.")
        for what, names in (
            ("unconfirmed values", unconfirmed),
            ("values changed from the rule's own", changed),
        )
        if names
    ]


def _notes(parts: Sequence[Billed]) -> list[str]:
    """A note that is not true of every run says which it is true of."""
    runs: dict[str, list[int | None]] = {}
    for part in parts:
        table = part.assessment.table
        for note in map(as_note, [*rule_notes(part.assessment), *table_notes(table)]):
            # The summary is passed on, and its readers have no use for the author's folders.
            said = note.finding.replace(f"{table.source}:", f"{Path(table.source).name}:", 1)
            shown = Note(said, note.code, note.remedy, level=note.level)
            runs.setdefault(shown, []).append(part.run)
    return [
        note
        if len(found) == len(parts) or None in found
        else prefixed(f"Run{'s' if len(found) > 1 else ''} {', '.join(map(str, found))}: ", note)
        for note, found in runs.items()
    ]
