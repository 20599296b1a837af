"""What a pack's parameters are in each year, and how they would be carried forward."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from guarantee.core.errors import InputError
from guarantee.core.money import EXACT
from guarantee.core.notes import Note, Remedy
from guarantee.packs.code import load_module
from guarantee.packs.pack import RulePack
from guarantee.packs.parameters import Value, year_start
from guarantee.packs.traced_rates import TracedRates, values_read


@dataclass(frozen=True)
class Period:
    """A part of the year in which no parameter changes. Most years are one period."""

    start: date
    values: dict[str, Value]
    overlays: tuple[dict[str, Value], ...] = ()  # one for each of the design's conditions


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


def law_in(pack: RulePack, year: int, given: Mapping[str, Value]) -> tuple[Period, ...]:
    """With the rates that the pack derives for a later year, which may rest on `given` values."""
    manifest, periods = pack.manifest, periods_of(pack, year)
    later = manifest.later_years
    if year <= manifest.last_published_year or not (later and later.file):
        return periods
    rates = TracedRates(pack, {**periods[0].values, **given}, manifest.year_label(year))
    found = load_module(pack.folder / later.file).later_rates(year, rates)
    source = f"Derived by the law's indexing from {', '.join(values_read(rates))}"
    derived = {name: Value(value, "derived", source) for name, value in found.items()}
    return tuple(Period(each.start, derived | each.values) for each in periods)


@dataclass(frozen=True)
class Law:
    """The pack's values up to `last`, and after it those of `last` with their indexing."""

    pack: RulePack
    given: Mapping[str, Value]
    year: int  # the one that is billed
    last: int
    period: int = 0  # of the year that is billed
    wage_growth: Decimal | None = None  # a bill assumes none, and must have the index
    _years: dict[int, tuple[Period, ...]] = field(default_factory=dict, compare=False)

    def periods(self, year: int) -> tuple[Period, ...]:
        if year not in self._years:
            self._years[year] = law_in(self.pack, year, self.given)
        return self._years[year]

    def stated(self, name: str, year: int) -> Value | None:
        at = self.period if year == self.year else -1 if year < self.year else 0
        return self.periods(year)[at].values.get(name)

    def value(self, name: str, year: int) -> Any:
        if year > self.last:
            before = self.value(name, year - 1)
            return self.grown(name, before, year) if self.indexes(name, year) else before
        if stated := self.stated(name, year):
            return stated.value
        raise self._lacks(f"no value of {name} for {self.pack.manifest.year_label(year)}")

    def indexes(self, name: str, year: int) -> bool:
        """Whether the law raises it with wages from the year before."""
        parameter = self.pack.parameters[name]
        return parameter.follows_wages(min(year - 1, self.last)) and not parameter.columns

    def grown(self, name: str, amount: Decimal, year: int) -> Decimal:
        """Last year's amount, raised by the pack's wage index or else as its own value rose."""
        ratio = self._published_growth(name, year) if year <= self.last else None
        if ratio is None and self.wage_growth is None:
            raise self._lacks(f"no wage index for {self.pack.manifest.year_label(year)}")
        return EXACT.multiply(amount, ratio or 1 + (self.wage_growth or 0))

    def _published_growth(self, name: str, year: int) -> Decimal | None:
        index = self.pack.manifest.wage_index
        if index and (table := self.given.get(index.table) or self.stated(index.table, year)):
            levels = dict(table.value)
            now, before = levels.get(year - index.lag), levels.get(year - index.lag - 1)
        elif self.indexes(name, year):
            now, before = (e and e.value for e in (self.stated(name, y) for y in (year, year - 1)))
        else:
            return None
        return EXACT.divide(now, before) if now and before and before.is_finite() else None

    def _lacks(self, what: str) -> InputError:
        later = self.pack.manifest.later_years
        remedy = Remedy(later.advice) if later and later.advice else None
        return InputError(Note(f"The {self.pack.name} rule has {what}.", "uncovered", remedy))
