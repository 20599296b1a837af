"""What a reader of a result must be told: changed and unconfirmed values, defaults, gaps."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from guarantee.core.display import Display
from guarantee.core.errors import counted, left_out_warning
from guarantee.core.money import NO_CURRENCY
from guarantee.core.notes import Note, Remedy, warning
from guarantee.core.sheet import Sheet
from guarantee.core.table import Table
from guarantee.levy.assessment import Assessment
from guarantee.levy.conditions import described, filed_cells
from guarantee.levy.reform import BY_THE_DESIGN
from guarantee.packs.catalogue import replaces_built_in
from guarantee.packs.parameters import NONE, Parameter, Value
from guarantee.packs.traced_rates import CHANGED
from guarantee.tables.cells.currencies import could_be, heading_marks, shown
from guarantee.tables.layout.headings import Matcher


@dataclass(frozen=True)
class ParameterLine:
    name: str
    label: str
    value: Any
    shown: str
    status: str
    source: str


def show_parameter(parameter: Parameter, value: Any, currency: str, most_rows: int = 6) -> str:
    display = Display(currency)
    if not parameter.columns:
        return display.in_full(parameter.kind, value)
    if len(value) > most_rows:
        return f"a table of {len(value)} rows"
    kinds = ["year" if name == "year" else kind for name, kind in parameter.columns.items()]
    rows = (map(display.in_full, kinds, row) for row in value)
    return "; ".join(f"{key}: {', '.join(cells)}" for key, *cells in rows)


def parameter_lines(
    parameters: Mapping[str, Parameter], values: Iterable[tuple[str, Value]], currency: str
) -> list[ParameterLine]:
    order = list(parameters)
    return [
        ParameterLine(
            name,
            parameters[name].label,
            "none" if each.value == NONE else each.value,
            show_parameter(parameters[name], each.value, currency),
            each.status,
            each.source,
        )
        for name, each in sorted(values, key=lambda item: order.index(item[0]))
    ]


def parameter_sheet(lines: list[ParameterLine]) -> Sheet:
    columns = {
        "parameter": [line.name for line in lines],
        "meaning": [line.label for line in lines],
        "value": [line.shown for line in lines],
        "status": [line.status for line in lines],
        "source": [line.source for line in lines],
    }
    return Sheet("Parameters", columns)


def result_notes(assessment: Assessment) -> list[str]:
    table = assessment.table
    currency = other_currency(table, assessment.design.currency)
    return [*rule_notes(assessment), *currency, *unread_kinds(assessment), *table_notes(table)]


def other_currency(table: Table, currency: str) -> list[str]:
    other = [
        heading if heading_marks(heading) == marks else f"{heading} ({shown(foreign)})"
        for heading, marks in table.currencies.items()
        if (foreign := [mark for mark in marks if not could_be(mark, currency)])
    ]
    if not other or currency in ("", NO_CURRENCY):
        return []
    said = f"The results are in {currency}, and nothing was converted from {', '.join(other)}."
    return [warning(said, "currency")]


def unread_kinds(assessment: Assessment) -> list[str]:
    """A kind of plan that the rule tells apart, but not with this year's formula."""
    design, table = assessment.design, assessment.table
    if not table.unread:
        return []
    kinds = [
        each
        for spec in design.pack.manifest.formulas
        for each in design.pack.input_fields(spec)
        if each.kind == "choice" and each.name not in table.columns
    ]
    return [
        warning(
            f"{table.source}: the column {table.unread[found[0][1]]} is not read. The rule uses "
            f"{name} in other years, but for {design.year_label} every plan is billed without it."
        )
        for name, found in Matcher(kinds, {}).claims(table.unread).items()
    ]


def rule_notes(assessment: Assessment, modelled: bool = False) -> list[str]:
    """In a model, a value that follows the assumptions is no less sure than the rest of them."""
    design = assessment.design
    pack = design.pack

    def listed(values: Iterable[tuple[str, Any]]) -> str:
        return ", ".join(
            f"the table {name}"
            if pack.parameters[name].columns
            else f"{name} = {show_parameter(pack.parameters[name], value, design.currency)}"
            for name, value in values
        )

    def with_status(status: str) -> str:
        return listed((name, each.value) for name, each in assessment.used if each.status == status)

    notes: list[str] = []
    if replaces_built_in(pack):
        notes.append(f"The rule in {pack.folder} replaces the built-in {pack.name}.")
    if pack.manifest.proposal:
        notes.append(f"The {pack.name} rule is a proposal, not law.")
    entries = [
        (n, e)
        for n, e in assessment.used
        if e.status == CHANGED and e.source.startswith(BY_THE_DESIGN)
    ]
    if changed := listed(design.changes.items()):
        notes.append(Note(f"Changed from the rule's own values: {changed}.", "changed"))
    notes += [
        Note(f"{listed([(n, each.value)])}. {each.source}.", "changed") for n, each in entries
    ]
    if design.reform:
        notes.append(Note(f"The design in full: {'; '.join(design.reform.lines())}.", "changed"))
    notes += _unreached(assessment)
    if design.reform and design.reform.names and not (modelled or design.changed_names):
        said = f"The design changes nothing in {design.year_label}."
        notes.append(
            warning(said, "not_begun", Remedy("For a later year of its file", "--year", "YEAR"))
        )
    used = {name for name, _ in assessment.used}
    is_later = design.year > pack.manifest.last_published_year
    names = dict.fromkeys([*design.changes, *(design.reform.names if design.reform else ())])
    # A later year's rates are derived from values that the formula itself never reads.
    if idle := [n for n in names if n not in used and not (is_later and n in design.changes)]:
        notes.append(warning(f"No plan's amount depends on {', '.join(idle)}.", "idle"))
    if derived := with_status("derived"):
        notes.append(f"Derived, not published: {derived}.")
    if unconfirmed := with_status("unconfirmed"):
        follow = modelled and all(pack.parameters[n].assumption for n in assessment.unconfirmed)
        said = f"Unconfirmed values were used: {unconfirmed}."
        notes.append(Note(said, "unconfirmed", level="note" if follow else "warning"))
    return notes


def _unreached(assessment: Assessment) -> list[str]:
    design, table, notes = assessment.design, assessment.table, list[str]()
    met = {number // len(design.periods) for number in assessment.periods}
    for place, condition in enumerate(design.conditions):
        said = f"The condition {described(condition)}"
        cells = {
            e.field.name: filed_cells(table, e.field.name, design.formula.defaults)
            for e in condition
        }
        blanks = [
            f"{name} is blank for {counted(each.count(None), 'plan')}"
            for name, each in cells.items()
            if None in each
        ]
        if not any(bits >> place & 1 for bits in met):
            notes.append(
                warning(f"{'; '.join([f'{said} reaches no plan', *blanks])}.", "unreached")
            )
            continue
        overlays = [each for period in design.periods for each in period.overlays[place].items()]
        read = {name for name, value in overlays if (name, value) in assessment.used}
        if idle := [name for name in design.periods[0].overlays[place] if name not in read]:
            cause = f"no bill of those plans depends on its {', '.join(idle)}"
            notes.append(warning(f"{said} is met, but {cause}.", "unreached"))
        if blanks:
            notes.append(
                warning(f"{said} is not met by a blank: {'; '.join(blanks)}.", "unreached")
            )
    return notes


def table_notes(table: Table) -> list[str]:
    notes = [
        f"The default {name} was used for {counted(number, 'row')}."
        for name, number in table.default_counts().items()
        if number
    ]
    notes += table.warnings
    if table.rejected:
        notes.append(left_out_warning(table.rejected))
    return notes
