"""A table while it is being read: fields are parsed, perhaps derived, then checked together."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from difflib import get_close_matches
from functools import cached_property
from itertools import chain
from typing import Any

from guarantee.core.errors import InputError, Problem, counted, suggestion
from guarantee.core.fields import NUMERIC_KINDS, Field
from guarantee.core.notes import Note, Remedy, as_note, prefixed, warning
from guarantee.core.table import Table
from guarantee.tables.cells import units
from guarantee.tables.cells.dates import date_order, five_digit_meaning
from guarantee.tables.cells.numbers import AmbiguousError, decimal_mark
from guarantee.tables.cells.values import Notation, parse_column, parse_value
from guarantee.tables.grid import cell_text, listed, shortened
from guarantee.tables.layout.body import read_body
from guarantee.tables.layout.column_checks import ColumnCheck, watched
from guarantee.tables.layout.finding import choose_sheet, find_layouts
from guarantee.tables.layout.headings import bare, column_letter, without_remarks
from guarantee.tables.layout.margins import margin_power, margin_texts
from guarantee.tables.layout.summaries import (
    SHARED_FIGURE,
    Summaries,
    adds_up,
    row_notes,
    shared_figures,
)
from guarantee.tables.source import TableSource, given_unit, unit_error, unit_pairs


class Draft:
    def __init__(
        self,
        source: TableSource,
        fields: Sequence[Field],
        *,
        identity: Sequence[str] = (),
        helpers: Sequence[Field] = (),
        derivable: Mapping[str, Sequence[str]] | None = None,
        last_resorts: Mapping[str, Collection[str]] | None = None,
        stand_ins: Mapping[str, Sequence[str]] | None = None,
        keep_left: bool = False,
        others: Collection[Field] = (),
    ) -> None:
        """Parse `fields`.

        `helpers` are found too, but parsed only on request. `derivable` gives the fields that the
        caller will work out, each with those that it needs. `keep_left` keeps every column's cells.
        `last_resorts` gives headings that serve a field which can be had in no other way.
        `stand_ins` gives, for a required field, others of which any one will do instead.
        `others` are fields that such a file may hold, and options may name, though none is read.
        """
        derivable, self._stand_ins = derivable or {}, stand_ins or {}
        self.source, self.fields, self._others = source, fields, list(others)
        self.known = {each.name: each for each in (*helpers, *fields)}
        self.defaults = self._checked_options()
        layouts = find_layouts(source, list(self.known.values()))
        self.layout = choose_sheet(source, layouts, fields, list(derivable))
        self.name = self.layout.grid.name
        self._check_chosen_headings()
        self.places = {name: claims[0][1] for name, claims in self.layout.claims.items()}
        for name, spellings in (last_resorts or {}).items():
            self._fall_back(name, spellings, derivable.get(name, [name]))
        self.headings = {name: self.layout.headings[at] for name, at in self.places.items()}
        self._require_columns(derivable)
        keys = [self.places[name] for name in identity if name in self.places]
        kept, headings = set(self.places.values()), self.layout.headings
        kept.update(range(len(headings)) if keep_left else watched(headings, kept))
        self.body = read_body(self.layout, sorted(kept), keys)
        self._parsed: set[str] = set()
        self.warnings = list(self.layout.grid.warnings)  # a plain string here is a warning
        self.faults: dict[tuple[int, str], Problem] = {}  # by index and field
        self.explained: set[tuple[int, str]] = set()  # blanks that another field accounts for
        self.powers: dict[str, int] = {}  # of ten, by which each field was multiplied
        self.defaulted: dict[str, list[int]] = {}
        self.columns = {each.name: self.read(each.name) for each in fields}
        self.summaries = self._account_for_rows()

    def _fall_back(self, name: str, spellings: Collection[str], parts: Sequence[str]) -> None:
        if self.has_all([name]) or self.has_all(parts) or name in self.source.columns:
            return
        if found := [at for at, each in enumerate(self.layout.headings) if bare(each) in spellings]:
            self.layout.claims[name] = [(0, at) for at in found]
            self.places[name] = found[0]

    def _account_for_rows(self) -> Summaries:
        figures = [each.name for each in self.fields if adds_up(each) and each.name in self.places]
        places = {name: self.places[name] for name in figures}
        for index, name in shared_figures(self.layout.grid, self.body, places):
            self.reject(index, name, SHARED_FIGURE, self.body.cells[places[name]][index])
        dates = [self.columns[each.name] for each in self.fields if each.kind == "date"]
        return Summaries(self.body, [self.columns[name] for name in figures], dates)

    def _checked_options(self) -> dict[str, Any]:
        source, names = self.source, {*self.known, *(each.name for each in self._others)}
        scaled = {name: word for name, word in unit_pairs(source.unit) if name}
        options = {"--column": source.columns, "--default": source.defaults, "--unit": scaled}
        for option, given in options.items():
            for name in given:
                if name not in names:
                    said = f"unknown field {name!r}. {suggestion(name, names)}"
                    if option == "--unit":
                        raise unit_error(f"A unit is given for an {said}")
                    raise InputError(f"{option}: {said}")
        defaults = {}
        for name in source.defaults.keys() & self.known.keys():
            try:
                defaults[name] = parse_value(self.known[name], source.defaults[name])
            except InputError as error:
                raise InputError(f"--default {name}: {error}") from None
        return defaults

    def _check_chosen_headings(self) -> None:
        for name, heading in self.source.columns.items():
            if heading and name in self.known and name not in self.layout.claims:
                raise InputError(
                    f"{self.name}: there is no column {heading!r} (--column {name}={heading})."
                    f"{self._nearest([heading])}\n{self._found()}"
                )

    def _nearest(self, names: Sequence[str]) -> str:
        taken = {claims[0][1] for claims in self.layout.claims.values()}
        headings = enumerate(self.layout.headings)
        free = {units.squeezed(heading): heading for at, heading in headings if at not in taken}
        keys = [units.squeezed(name) for name in names]
        near = get_close_matches(keys[0], free, cutoff=0.7)
        near += [each for each in free if any(len(key) > 4 and key in each for key in keys)]
        shown = [shortened(free[each]) for each in dict.fromkeys(near)]
        return f" Nearest: {listed(shown, 5)}." if shown else ""

    def _found(self) -> str:
        headings = [shortened(each) for each in dict.fromkeys(self.layout.headings) if each]
        return f"The headings in row {self.layout.heading_row} are: {listed(headings, 30)}."

    def has_all(self, names: Collection[str]) -> bool:
        return all(name in self.places or name in self.defaults for name in names)

    def _require_columns(self, derivable: Mapping[str, Sequence[str]]) -> None:
        lines = {}
        for each in self.fields:
            if any(self.has_all([other]) for other in self._stand_ins.get(each.name, ())):
                continue
            parts = derivable.get(each.name, [each.name])
            if each.required and not self.has_all([each.name]) and not self.has_all(parts):
                other = f", nor for all of {listed(parts)}" if each.name in derivable else ""
                nearest = self._nearest([each.name, *each.synonyms])
                lines[each.name] = f"{self.name}: no column for {each.name}{other}.{nearest}"
        if not lines:
            return
        remedy = Remedy("To say which column holds a field", "--column", "FIELD=HEADING")
        finding = "\n".join([*lines.values(), self._found()])
        raise InputError(Note(finding, "no_column", remedy, field=" ".join(lines)))

    def read(self, name: str, only: Sequence[int] | None = None) -> list[Any]:
        """The field's values in every record, or in those with these indexes."""
        indexes = range(len(self.body.rows)) if only is None else only
        if name not in self.places:
            return [None] * len(indexes)
        self._parsed.add(name)
        field = self.known[name]
        column = self.body.cells[self.places[name]]
        cells = column if only is None else [column[index] for index in only]
        is_lenient = field.lenient and not field.required
        try:
            self._check_rivals(name)
            values, faults = parse_column(field, cells, self._notation(name))
        except InputError as refusal:
            if not is_lenient:
                raise
            said = f"{refusal.note.finding} For now, {name} is taken as blank."
            self.warnings.append(warning(said, refusal.note.code, refusal.note.remedy))
            return [None] * len(indexes)
        if faults and is_lenient:
            at, fault = next(iter(faults.items()))
            said = (
                f"{self.name}: {self.headings[name]} is taken as blank in "
                f"{counted(len(faults), 'row')}, such as row {self.body.rows[indexes[at]]}, "
                f"value {shortened(cell_text(cells[at]))!r}: {fault.note.finding.rstrip('.')}."
            )
            self.warnings.append(warning(said, fault.note.code, fault.note.remedy))
            return values
        for at, error in faults.items():
            self.reject(indexes[at], name, str(error), cells[at])
            if isinstance(error, AmbiguousError):
                raise error.within(f"{self.name}: {self.faults[indexes[at], name].place}")
        return values

    def reject(self, index: int, name: str, cause: str, value: object = None) -> None:
        heading, shown = self.headings.get(name, name), shortened(cell_text(value))
        problem = Problem(self.body.rows[index], "", heading, shown, cause)
        self.faults.setdefault((index, name), problem)

    def blanks(self, name: str) -> list[int]:
        """The indexes of the records where the field is blank, rather than bad."""
        empty = [index for index, value in enumerate(self.columns[name]) if value is None]
        return [index for index in empty if (index, name) not in self.faults]

    def _check_rivals(self, name: str) -> None:
        (rank, place), *others = self.layout.claims[name]
        headings = self.layout.headings
        if tied := [at for other, at in others if other == rank]:
            both = " and ".join(f"{column_letter(at)} ({headings[at]})" for at in (place, *tied))
            said = f"columns {both} each claim to be {name}. Rename or delete all but one."
            remedy = Remedy("To choose among different headings", "--column", f"{name}=HEADING")
            raise InputError(Note(f"{self.name}: {said}", "column", remedy))

    def _notation(self, name: str) -> Notation:
        field, guarded = self.known[name], self.layout.grid.delimiter is not None
        if field.kind in NUMERIC_KINDS:
            return Notation(self._decimal_mark, self._scale(field), guarded=guarded)
        if field.kind == "date":
            digits = five_digit_meaning(self.body.cells[self.places[name]])
            order, told = self._date_order, self.source.date_order
            return Notation(date_order=order, five_digits=digits, guarded=guarded, told_order=told)
        return Notation(legend=units.legend(self.headings[name]), guarded=guarded)

    def _scale(self, field: Field) -> int:
        if given := given_unit(self.source.unit, field):
            what = field.name if field.name in dict(unit_pairs(self.source.unit)) else "money"
            self.warnings.append(
                Note(
                    f"{self.name}: {what} is read in {given[0]} as asked, whatever the file states."
                )
            )
        self.powers[field.name] = given[1] if given else self._power(field)
        return self.powers[field.name]

    def _power(self, field: Field) -> int:
        heading = self.headings[field.name]
        try:
            power = units.heading_power(field, heading)
        except InputError as error:
            power = self._power_if_chosen(field, f"{self.name}: column {heading}: {error}")
        if power == -2 and self.layout.grid.hides_percent:
            self.warnings.append(
                f"{self.name}: the numbers under {heading} were divided by 100. If its cells are "
                "formatted as percentages, take the % out of the heading or save the file as xlsx."
            )
        try:
            power, notes = margin_power(field, power, self._margins)
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None
        if power > 0 and self.places[field.name] in self.layout.grid.abridged_columns:
            power, notes = 0, [Note(f"{heading} is not scaled: its cells hold the whole amounts.")]
        self.warnings += [prefixed(f"{self.name}: ", as_note(note, "warning")) for note in notes]
        return power

    @cached_property
    def _margins(self) -> list[str]:
        return margin_texts(self.layout, self.body.footers)

    def _power_if_chosen(self, field: Field, refusal: str) -> int | None:
        """Whoever names a column has seen its brackets, so words that are no unit may stay."""
        heading = self.headings[field.name]
        try:
            power = units.heading_power(field, without_remarks(field, heading))
        except InputError:
            raise InputError(refusal) from None
        if field.name not in self.source.columns:
            remedy = Remedy("If it is no unit", "--column", f"{field.name}=HEADING")
            raise InputError(Note(refusal, "column", remedy))
        self.warnings.append(Note(f"{self.name}: the remark in {heading} is taken to be no unit."))
        return power

    def _cells_of(self, kinds: Collection[str]) -> list[tuple[str, Sequence[object]]]:
        found = ((self.known[name].kind, self.body.cells[at]) for name, at in self.places.items())
        return [(kind, cells) for kind, cells in found if kind in kinds]

    def _other_cells(self) -> list[object]:
        """A sample of the columns not asked for: they too show how the file is written."""
        used = set(self.places.values())
        rows = self.layout.first_rows
        return [cell for row in rows for at, cell in enumerate(row) if at not in used]

    @cached_property
    def _korean(self) -> bool:
        return bool(re.search("[가-힣]", units.folded("".join(self.layout.headings))))

    @cached_property
    def has_korean(self) -> bool:
        """In the headings or the first rows, so that every command finds the same."""
        cells = (cell for row in self.layout.first_rows for cell in row if isinstance(cell, str))
        return self._korean or bool(re.search("[가-힣]", units.folded("".join(cells))))

    @cached_property
    def _decimal_mark(self) -> str | None:
        columns, delimiter = self._cells_of(NUMERIC_KINDS), self.layout.grid.delimiter
        given = self.source.decimal
        return given or decimal_mark(columns, self._other_cells(), delimiter, self._korean)

    @cached_property
    def _date_order(self) -> str | None:
        own = chain.from_iterable(cells for _, cells in self._cells_of({"date"}))
        cells = chain(own, self._other_cells())
        return self.source.date_order or date_order(cells, self._korean)

    def finish(self, key: str | None) -> Table:
        """Fill in the defaults, then move out the totals and every row with a fault."""
        rows, totals = self.body.rows, set(self.summaries.left_out)
        for each in self.fields:
            self._fill(each)
        if key:
            self._reject_duplicates(key, totals)
        keys = self.columns[key] if key else [None] * len(rows)
        problems = [
            Problem(
                each.row, shortened(cell_text(keys[index])), each.column, each.value, each.cause
            )
            for (index, _), each in self.faults.items()
            if each.row not in totals
        ]
        self.warnings += row_notes(self.layout.grid, self.body, self.summaries)
        matched = set(self.headings.values())
        unread = [each for each in self.layout.headings if each and each not in matched]
        check = self._column_check()
        self.warnings += check.doubts
        table = Table(
            source=self.name,
            rows=rows,
            columns=self.columns,
            headings={name: self.headings[name] for name in self.columns if name in self.headings},
            key=key,
            defaulted=self.defaulted,
            warnings=[as_note(each, "warning") for each in dict.fromkeys(self.warnings)],
            skip_invalid=self.source.skip_invalid,
            unread=unread,
            currencies=check.currencies,
        )
        if totals:
            table = table.select([row not in totals for row in rows])
        return table.without([*problems, *self.body.ragged])

    def _column_check(self) -> ColumnCheck:
        used = [(self.known[n], at) for n, at in self.places.items() if n in self._parsed]
        settled = {*self.headings, *self.source.columns}
        absent = [each for each in self.fields if each.name not in settled]
        return ColumnCheck(self.source, self.layout, self.body.cells, used, absent, self._others)

    def _fill(self, field: Field) -> None:
        name = field.name
        for index in self.blanks(name) if name in self.defaults or field.required else ():
            if (index, name) in self.explained:
                continue
            if name in self.defaults:
                self.columns[name][index] = self.defaults[name]
                self.defaulted.setdefault(name, []).append(self.body.rows[index])
            else:
                self.reject(index, name, f"blank, but {name} is required")

    def _reject_duplicates(self, key: str, totals: Collection[int]) -> None:
        values, rows = self.columns[key], self.body.rows
        if len(set(values)) == len(values):
            return
        groups = defaultdict(list)
        for index, value in enumerate(values):
            if value is not None and rows[index] not in totals:
                groups[value].append(index)
        for value, indexes in groups.items():
            if len(indexes) > 1:
                cause = f"duplicate: rows {listed([rows[i] for i in indexes])} have the same {key}"
                for index in indexes:
                    self.reject(index, key, cause, value)
