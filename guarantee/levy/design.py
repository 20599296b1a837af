"""A design: one rule in one year, with any changed parameters. It never alters its rule."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import reduce
from operator import or_
from typing import Any

from guarantee.core.errors import InputError
from guarantee.core.money import NO_CURRENCY
from guarantee.core.notes import Note, Remedy
from guarantee.core.provenance import current, plain
from guarantee.core.years import parse_year
from guarantee.levy.conditions import Condition, reading
from guarantee.levy.design_file import CURRENCY, Choice, RuleOrFile, choice_of
from guarantee.levy.law import Law, Period, periods_of
from guarantee.levy.reform import BY_THE_USER, Entry, Reform, parse_whens, split_changes
from guarantee.packs.catalogue import RulesDir, find_pack
from guarantee.packs.changes import check_order, parse_changes
from guarantee.packs.pack import Formula, RulePack
from guarantee.packs.parameters import Value
from guarantee.packs.traced_rates import CHANGED, TracedRates


@dataclass(frozen=True)
class Design:
    pack: RulePack
    year: int
    formula: Formula
    periods: tuple[Period, ...]
    name: str = ""
    conditions: tuple[Condition, ...] = ()
    reform: Reform | None = None  # None where this year's values tell all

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

    @property
    def changed_names(self) -> list[str]:
        """In this year, for all plans or for some."""
        return list(reduce(or_, self.periods[0].overlays, self.changes))

    def changed(self, changes: Mapping[str, object]) -> "Design":
        parsed = parse_changes(self.pack, changes, self.periods[0].values)
        values = {name: Value(new, CHANGED, BY_THE_USER) for name, new in parsed.items()}
        design = self.with_values(values).in_order()
        if self.reform is None:
            return design
        amounts = ((n, x) for n, x in parsed.items() if not self.pack.parameters[n].columns)
        steps = self.reform.steps | {n: {self.year: Entry("amount", x)} for n, x in amounts}
        return replace(design, reform=replace(self.reform, steps=steps))

    def with_values(self, values: Mapping[str, Value]) -> "Design":
        periods = tuple(replace(each, values={**each.values, **values}) for each in self.periods)
        return replace(self, periods=periods)

    def in_currency(self, code: str) -> "Design":
        pack = self.pack.in_currency(code)
        return replace(self, pack=pack).with_values({"minor_unit": pack.history["minor_unit"][0]})

    def period(self, number: int) -> Period:
        """A plan's own values. The number is its period + their count × its conditions' bits."""
        met, at = divmod(number, len(self.periods))
        period = self.periods[at]
        overlays = [each for place, each in enumerate(period.overlays) if met >> place & 1]
        return Period(period.start, reduce(or_, overlays, period.values))

    def in_order(self) -> "Design":
        """Refuses thresholds that are out of the order that the pack declares."""
        for period in self.periods:
            for overlay in ({}, *period.overlays):
                check_order(self.pack, period.values | overlay)
        return self

    def require_plain(self, job: str) -> None:
        if self.reform:
            raise InputError(
                Note(
                    f"{job} works on one set of rates, and would lose what "
                    f"{self.name or 'the design'} says of other years or of some plans: "
                    f"{'; '.join(self.reform.lines())}.",
                    field="revenue",
                )
            )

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
    """`changes` are made on top of a design file's own, from the year that is billed."""
    choice = choice_of(rule, year)
    try:
        design = _design_of(find_pack(choice.rule, rules_dir), choice, changes or {})
    except InputError as error:
        if choice.file is None:
            raise
        raise error.within(choice.file) from error
    record_design(design := replace(design, name=choice.name))
    return design


def record_design(design: Design) -> None:
    facts: dict[str, Any] = {"name": design.name, "rule": design.pack.name, "year": design.year}
    facts |= {"changes": design.changes, "steps": design.reform and design.reform.lines()}
    facts["fingerprint"] = design.formula.fingerprint[:16]
    current().facts.setdefault("designs", []).append(plain(facts))


def load_design_of(
    pack: RulePack, year: int | str, changes: Mapping[str, object] | None = None
) -> Design:
    return _design_of(pack, Choice(pack.name, parse_year(year)), changes or {})


def _design_of(pack: RulePack, choice: Choice, on_top: Mapping[str, object]) -> Design:
    own, on_top, year = dict(choice.changes), dict(on_top), choice.year
    if (code := on_top.pop(CURRENCY, own.pop(CURRENCY, None))) is not None:
        pack = pack.in_currency(str(code))
    manifest, since = pack.manifest, choice.since or year
    later = manifest.later_years if year > manifest.last_published_year else None
    if year < manifest.first_year or (year > manifest.last_published_year and later is None):
        raise _uncovered(pack, year, manifest.years_note)
    formula = pack.formula_for(year)
    (tables, steps), (more, newer) = (
        split_changes(pack, own, since),
        split_changes(pack, on_top, year),
    )
    for name, entries in newer.items():
        steps[name] = {y: e for y, e in steps.get(name, {}).items() if y < min(entries)} | entries
    parsed = parse_changes(pack, tables | more, periods_of(pack, year)[0].values)
    changed = {name: Value(rows, CHANGED, BY_THE_USER) for name, rows in parsed.items()}
    opening = {name: entries.get(year) or entries.get(since) for name, entries in steps.items()}
    given = changed | {
        name: Value(entry.value, CHANGED, BY_THE_USER)
        for name, entry in opening.items()
        if entry and entry.kind == "amount"
    }
    whens = parse_whens(pack, formula.fields, choice.whens, since)
    reform, law = Reform(since, steps, whens, choice.later_law, given), Law(pack, given, year, year)
    periods = []
    for at, period in enumerate(law.periods(year)):
        then = replace(law, period=at)
        overlays = tuple(reform.values(then, place) for place in range(len(whens)))
        periods.append(
            Period(period.start, period.values | changed | reform.values(then), overlays)
        )
    if later and periods[0].values.keys().isdisjoint(later.needs):
        raise _uncovered(pack, year, remedy=Remedy(later.advice) if later.advice else None)
    conditions = tuple(condition for condition, _ in whens)
    kept = reform if reform.outlasts(year) else None
    design = Design(pack, year, reading(formula, conditions), tuple(periods), "", conditions, kept)
    return design.in_order()


def _uncovered(
    pack: RulePack, year: int, why: str = "", remedy: Remedy | None = None
) -> InputError:
    manifest = pack.manifest
    said = f"The {pack.name} rule covers {manifest.years_covered}, not {manifest.year_label(year)}."
    return InputError(Note(f"{said} {why}".strip(), "uncovered", remedy))
