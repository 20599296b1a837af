"""A design: one rule in one year, with any changed parameters. It never alters its rule."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

from guarantee.core.errors import InputError
from guarantee.core.money import NO_CURRENCY
from guarantee.core.notes import Note, Remedy
from guarantee.core.provenance import current, plain
from guarantee.core.years import parse_year
from guarantee.levy.design_file import CURRENCY, Choice, RuleOrFile, choice_of
from guarantee.packs.catalogue import RulesDir, find_pack
from guarantee.packs.changes import parse_changes
from guarantee.packs.code import load_module
from guarantee.packs.pack import Formula, RulePack
from guarantee.packs.parameters import Value, year_start
from guarantee.packs.traced_rates import CHANGED, TracedRates, values_read


@dataclass(frozen=True)
class Period:
    """A part of the year in which no parameter changes. Most years are one period."""

    start: date
    values: dict[str, Value]


@dataclass(frozen=True)
class Design:
    pack: RulePack
    year: int
    formula: Formula
    periods: tuple[Period, ...]
    name: str = ""

    @property
    def currency(self) -> str:
        return self.pack.manifest.currency

    @property
    def year_label(self) -> str:
        return self.pack.manifest.year_label(self.year)

    @property
    def changes(self) -> dict[str, Any]:
        values = self.periods[0].values
        return {name: each.value for name, each in values.items() if each.status == CHANGED}

    def changed(self, changes: Mapping[str, object]) -> "Design":
        parsed = parse_changes(self.pack, changes, self.periods[0].values)
        values = {name: Value(new, CHANGED, "Set by the user") for name, new in parsed.items()}
        return self.with_values(values)

    def with_values(self, values: Mapping[str, Value]) -> "Design":
        periods = tuple(Period(each.start, {**each.values, **values}) for each in self.periods)
        return replace(self, periods=periods)

    def rates(self, period: Period) -> TracedRates:
        return TracedRates(self.pack, period.values, self.year_label)

    def as_choice(self) -> Choice:
        """What a design file must hold to give this design again."""
        stated = self.pack.manifest.proposal and self.currency != NO_CURRENCY
        changes = {CURRENCY: self.currency} if stated else {}
        return Choice(self.pack.name, self.year, changes | self.changes, self.name)


def load_design(
    rule: RuleOrFile,
    year: int | str | None = None,
    changes: Mapping[str, object] | None = None,
    rules_dir: RulesDir = None,
) -> Design:
    """`changes` are made on top of a design file's own."""
    choice = choice_of(rule, year)
    try:
        pack = find_pack(choice.rule, rules_dir)
        design = load_design_of(pack, choice.year, {**choice.changes, **(changes or {})})
    except InputError as error:
        if choice.file is None:
            raise
        raise error.within(choice.file) from error
    record_design(design := replace(design, name=choice.name))
    return design


def record_design(design: Design) -> None:
    facts = {"name": design.name, "rule": design.pack.name, "year": design.year}
    facts |= {"changes": design.changes, "fingerprint": design.formula.fingerprint[:16]}
    current().facts.setdefault("designs", []).append(plain(facts))


def load_design_of(
    pack: RulePack, year: int | str, changes: Mapping[str, object] | None = None
) -> Design:
    changes = dict(changes or {})
    if CURRENCY in changes:
        pack = pack.in_currency(str(changes.pop(CURRENCY)))
    manifest = pack.manifest
    number = parse_year(year)
    is_later = number > manifest.last_published_year
    if number < manifest.first_year or (is_later and manifest.later_years is None):
        raise _uncovered(pack, number, manifest.years_note)
    design = Design(pack, number, pack.formula_for(number), periods_of(pack, number))
    design = design.changed(changes)
    return _with_later_rates(design) if is_later else design


def periods_of(pack: RulePack, year: int) -> tuple[Period, ...]:
    manifest = pack.manifest
    first, following = (year_start(each, manifest.year_starts) for each in (year, year + 1))
    starts = {first}
    if manifest.rates_dated_by:
        for value in (value for history in pack.history.values() for value in history):
            edges = (value.start, min(value.end, following) + timedelta(days=1))
            starts.update(day for day in edges if first < day < following)
    later = manifest.later_years
    lapsed = later.needs if later and year > manifest.last_published_year else ()
    return tuple(
        Period(
            start,
            {
                name: value
                for name, history in pack.history.items()
                for value in history
                if value.start <= start <= value.end and name not in lapsed
            },
        )
        for start in sorted(starts)
    )


def _with_later_rates(design: Design) -> Design:
    pack, later = design.pack, design.pack.manifest.later_years
    assert later is not None
    derived = {}
    if later.file:
        rates = design.rates(design.periods[0])
        found = load_module(pack.folder / later.file).later_rates(design.year, rates)
        source = f"Derived by the law's indexing from {', '.join(values_read(rates))}"
        derived = {name: Value(value, "derived", source) for name, value in found.items()}
    if not any(name in derived or name in design.changes for name in later.needs):
        raise _uncovered(pack, design.year, remedy=Remedy(later.advice) if later.advice else None)
    periods = tuple(Period(each.start, derived | each.values) for each in design.periods)
    return replace(design, periods=periods)


def _uncovered(
    pack: RulePack, year: int, why: str = "", remedy: Remedy | None = None
) -> InputError:
    manifest = pack.manifest
    said = f"The {pack.name} rule covers {manifest.years_covered}, not {manifest.year_label(year)}."
    return InputError(Note(f"{said} {why}".strip(), "uncovered", remedy))
