"""A design's changes over the years: amounts, multiples of the law, freezes and indexing."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal, NamedTuple

from guarantee.core.errors import InputError
from guarantee.core.fields import NUMERIC_KINDS, Field
from guarantee.core.money import EXACT, minor_unit, plain
from guarantee.core.years import parse_year
from guarantee.formula import round_to
from guarantee.levy.conditions import Condition, condition_of, described
from guarantee.levy.design_file import flattened
from guarantee.levy.law import Law
from guarantee.packs.changes import parse_changes
from guarantee.packs.pack import RulePack
from guarantee.packs.parameters import NONE, Parameter, Value
from guarantee.packs.traced_rates import CHANGED

BY_THE_USER, BY_THE_DESIGN = "Set by the user", "Set by the design"
MOST_CONDITIONS = 24  # each takes a bit of the number that a recorded bill keeps
_MULTIPLE = re.compile(r"[x×]\s*(\d+\.?\d*|\.\d+)")
_GROWN_DIGITS = Decimal("1e-10")


class Entry(NamedTuple):
    kind: Literal["amount", "multiple", "frozen", "indexed", "law"]
    value: Any = None

    def __str__(self) -> str:
        if self.kind == "multiple":
            return f"x{plain(self.value)}"
        if self.kind != "amount":
            return self.kind
        is_number = isinstance(self.value, Decimal)
        return "none" if self.value == NONE else plain(self.value) if is_number else str(self.value)


Steps = dict[str, dict[int, Entry]]  # by parameter, and then by first year


@dataclass(frozen=True)
class Reform:
    since: int  # the design's own year
    steps: Steps
    whens: tuple[tuple[Condition, Steps], ...]
    later_law: bool
    given: Mapping[str, Value]  # the tables and opening amounts, for what the pack derives

    @property
    def names(self) -> list[str]:
        every = (self.steps, *(steps for _, steps in self.whens))
        return list(dict.fromkeys(name for steps in every for name in steps))

    def outlasts(self, year: int) -> bool:
        """Whether that year's values, carried forward as usual, would not tell the whole design."""
        last = [max(entries.items()) for entries in self.steps.values()]
        moving = any(start > year or entry.kind in ("frozen", "indexed") for start, entry in last)
        return moving or self.later_law or bool(self.whens)

    def steps_for(self, name: str, met: int) -> list[dict[int, Entry]]:
        """The design's own, and then those of each condition that is among the bits of `met`."""
        own = (steps for place, (_, steps) in enumerate(self.whens) if met >> place & 1)
        return [each[name] for each in (self.steps, *own) if name in each]

    def values(self, law: Law, place: int | None = None) -> dict[str, Value]:
        """Those that the design sets for the billed year or, with `place`, one condition does."""
        condition, steps = ((), self.steps) if place is None else self.whens[place]
        found = {}
        for name, entries in steps.items():
            if not (begun := [start for start in entries if start <= law.year]):
                continue
            start, layers = max(begun), self.steps_for(name, 0 if place is None else 1 << place)
            entry, stated = entries[start], law.stated(name, law.year)
            if entry.kind == "law" and stated:
                found[name] = stated
                continue
            try:
                value = law.pack.parameters[name].parse(value_in(law.year, name, layers, law))
            except InputError as error:
                raise error.within(f"{name} = {entry} from {start}") from None
            whose = f" for plans with {described(condition)}" * bool(condition)
            is_plain = entry.kind == "amount" and start == law.year == self.since and not whose
            source = f"{BY_THE_DESIGN}{whose}: {entry} from {law.pack.manifest.year_label(start)}"
            found[name] = Value(value, CHANGED, BY_THE_USER if is_plain else source)
        return found

    def lines(self) -> list[str]:
        def written(steps: Steps) -> str:
            return "; ".join(
                f"{name} = "
                f"{', '.join(f'{entry} from {start}' for start, entry in sorted(entries.items()))}"
                for name, entries in steps.items()
            )

        lines = [written(self.steps)]
        lines += [
            f"for plans with {described(test)}, {written(steps)}" for test, steps in self.whens
        ]
        return list(filter(None, [*lines, "later law is followed" * self.later_law]))


def value_in(year: int, name: str, layers: Sequence[Mapping[int, Entry]], law: Law) -> Any:
    """The last of the layers that has begun decides. Without one, the law does."""
    begun = [each for each in layers if min(each) <= year]
    if not begun:
        return law.value(name, year)
    start = max(each for each in begun[-1] if each <= year)
    kind, given = begun[-1][start]
    if kind in ("law", "multiple"):
        stated = law.value(name, year)
        return stated if kind == "law" or stated == NONE else EXACT.multiply(stated, given)
    first = start + (kind == "amount")
    value = opening = given if kind == "amount" else value_in(start - 1, name, begun, law)
    for each in range(first, year + 1):
        if kind == "indexed" or (kind == "amount" and law.indexes(name, each)):
            value = law.grown(name, value, each)
    if value == opening or year > law.last:
        return value
    is_money = law.pack.parameters[name].kind == "money"
    return round_to(value, minor_unit(law.pack.manifest.currency) if is_money else _GROWN_DIGITS)


def split_changes(
    pack: RulePack, changes: Mapping[str, object], since: int
) -> tuple[dict[str, object], Steps]:
    """Those of tables, which hold in every year, and the steps of the others."""
    tables, steps = dict[str, object](), Steps()
    for key, raw in flattened(changes).items():
        name, _, year = key.partition(".")
        if name not in pack.parameters:
            parse_changes(pack, {key: raw}, {})  # refuses it, with the nearest name
        if pack.parameters[name].columns:
            tables[key] = raw
            continue
        try:
            if (start := parse_year(year) if year else since) < since:
                raise InputError(f"that is before the design's own year, {since}")
            steps.setdefault(name, {})[start] = _entry(pack.parameters[name], raw)
        except InputError as error:
            raise InputError(f"Cannot set {key} to {raw}: {str(error).rstrip('.')}.") from error
    return tables, steps


def _entry(parameter: Parameter, raw: object) -> Entry:
    word = raw.strip().lower() if isinstance(raw, str) else ""
    if word == "law":
        return Entry("law")
    if parameter.kind not in NUMERIC_KINDS:
        return Entry("amount", parameter.parse(raw))
    if word in ("frozen", "indexed"):
        return Entry("frozen" if word == "frozen" else "indexed")
    if multiple := _MULTIPLE.fullmatch(word):
        return Entry("multiple", Decimal(multiple[1]))
    try:
        return Entry("amount", parameter.parse(raw))
    except InputError as error:
        if not word[:1].isalpha() or word == "none":
            raise
        words = "Give an amount, a multiple such as x0.75, or frozen, indexed or law"
        raise InputError(f"{str(error).rstrip('.')}. {words}") from None


def parse_whens(
    pack: RulePack, fields: Sequence[Field], whens: Sequence[Mapping[str, Any]], since: int
) -> tuple[tuple[Condition, Steps], ...]:
    if len(whens) > MOST_CONDITIONS:
        raise InputError(f"A design may have up to {MOST_CONDITIONS} [[when]] sections.")
    found = []
    for number, when in enumerate(whens, 1):
        try:
            if not (changes := when.get("set")) or not isinstance(changes, Mapping):
                raise InputError("it changes nothing. Add a line such as: set = { NAME = VALUE }")
            tables, steps = split_changes(pack, changes, since)
            if tables:
                raise InputError(
                    f"{next(iter(tables))} is a table, which is the same for all plans."
                )
            tests = {name: raw for name, raw in when.items() if name != "set"}
            found.append((condition_of(tests, fields), steps))
        except InputError as error:
            raise error.within(f"[[when]] number {number}") from None
    return tuple(found)
