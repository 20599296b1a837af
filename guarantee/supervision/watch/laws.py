"""The tests in force, each with its thresholds."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any

from guarantee.core.errors import InputError, suggestion
from guarantee.core.notes import Note
from guarantee.formula.flags import Flag, Unassessed
from guarantee.packs.code import load_module
from guarantee.packs.statutes import Check, Statute, check_files, load_statute
from guarantee.packs.traced_rates import TracedRates

GENERAL = "early-warning"  # the folder that also holds the ranking's weights


@dataclass(frozen=True)
class Test:
    name: str
    check: Check
    function: Callable[..., Flag | Unassessed | None]
    rates: TracedRates
    off: Unassessed | None  # why it is made of no plan

    def __call__(self, plan: Any) -> Flag | Unassessed | None:
        if self.off:
            return self.off
        for name in self.check.needs:
            if getattr(plan, name) is None:
                return Unassessed(f"no {name}")
        return self.function(plan, self.rates)


@dataclass(frozen=True)
class Laws:
    tests: list[Test]
    statutes: dict[str, tuple[Statute, TracedRates]]
    fields: set[str]
    currency: str  # if the countries that were named have one


def laws_in_force(year: int, countries: Collection[str], changes: Mapping[str, object]) -> Laws:
    files = check_files()
    known = {file.country: file.currency for file in files.values() if file.country}
    for country in countries:
        if country not in known:
            raise InputError(f"There are no tests for {country!r}. {suggestion(country, known)}")
    files = {at: f for at, f in files.items() if not f.proposal or f.country in countries}
    loaded = {folder: load_statute(folder) for folder in files}
    names = {name for statute in loaded.values() for name in statute.parameters}
    for name in changes:
        if name not in names:
            raise InputError(f"There is no threshold {name!r}. {suggestion(name, names)}")
    tests, statutes, fields = [], {}, set()
    for folder, file in files.items():
        statute = loaded[folder]
        rates = statute.rates(year, {n: x for n, x in changes.items() if n in statute.parameters})
        off = None
        if file.country and not (file.country in countries if countries else file.by_default):
            off = Unassessed(Note(f"needs --country {file.country}", "other_law"))
        elif not any(map(rates.__contains__, statute.parameters)):
            off = Unassessed(f"not in force in {year}")
        module = load_module(folder / "checks.py")
        tests += [
            Test(n, check, getattr(module, n), rates, off) for n, check in file.checks.items()
        ]
        statutes[folder.name] = statute, rates
        if not off:
            fields |= {*file.inputs, *file.reads}
    currencies = {known[country] for country in countries}
    return Laws(tests, statutes, fields, currencies.pop() if len(currencies) == 1 else "")
