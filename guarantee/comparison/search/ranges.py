"""The parameters that a search may vary, each on a scale from 0 to 1."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

from guarantee.core.errors import InputError, suggestion
from guarantee.core.notes import Note, Remedy
from guarantee.levy.design import Design
from guarantee.packs.parameters import Parameter

_NONE_FROM = 0.95  # where a range ends in none, the rest of its scale is none
_MOST_DIGITS = 12


@dataclass(frozen=True)
class Range:
    """The scale is logarithmic above `knee`, so a range may be far wider than it need be."""

    name: str
    parameter: Parameter
    low: float
    high: float  # infinite for none
    top: float  # the largest number that is tried
    knee: float
    start: float | None

    @property
    def is_whole(self) -> bool:
        return self.parameter.kind == "count"

    def value(self, place: float) -> float:
        place = float(place) / self._numbers
        if place >= 1 or place <= 0:
            return self.high if place >= 1 else self.low
        value = self.clipped((self.low + self.knee) * math.exp(place * self._span) - self.knee)
        return float(round(value)) if self.is_whole else value

    def place(self, value: float) -> float:
        if value >= self.high:
            return 1.0
        risen = math.log((min(value, self.top) + self.knee) / (self.low + self.knee))
        return self._numbers * risen / self._span

    def clipped(self, value: float) -> float:
        return min(max(value, self.low), self.high if math.isinf(value) else self.top)

    def simpler(self, value: float) -> Iterator[float]:
        """What could be published in its place: no change, an end, or a rounding."""
        for each in (self.start, self.high, self.low, *roundings(value)):
            if each is None or (self.is_whole and math.isfinite(each) and each % 1):
                continue
            if self.low <= each <= self.high:
                yield each

    @property
    def _numbers(self) -> float:
        return _NONE_FROM if math.isinf(self.high) else 1.0

    @property
    def _span(self) -> float:
        return math.log((self.top + self.knee) / (self.low + self.knee)) or 1.0


def roundings(value: float) -> Iterator[float]:
    """The shortest first."""
    for digits in range(1, _MOST_DIGITS + 1):
        ways = (Context(digits, way) for way in (ROUND_FLOOR, ROUND_CEILING))
        both = {float(way.plus(exactly(value))) for way in ways}
        yield from sorted(both, key=lambda each: (abs(each - value), each))


def exactly(value: float) -> Decimal:
    """With the digits that it prints with, and no others."""
    return Decimal(repr(float(value)).removesuffix(".0"))


def range_of(design: Design, name: str, given: str | Sequence[object], revenue: float) -> Range:
    parameters = design.pack.parameters
    if name not in parameters:
        hint = suggestion(name, parameters)
        raise InputError(f"--vary: the {design.pack.name} rule has no parameter {name!r}. {hint}")
    parameter = parameters[name]
    if parameter.columns or parameter.kind in ("flag", "date"):
        raise InputError(f"--vary: {name} is not one number. Search once for each --set {name}=.")
    ends = given.split(":") if isinstance(given, str) else given
    if not isinstance(ends, Sequence) or len(ends) != 2:
        raise InputError(f"--vary takes {name}=LOW:HIGH, not {given!r}.")
    try:
        low, high = (float(parameter.parse(end)) for end in ends)
    except InputError as error:
        raise error.within(f"The range of {name}") from error
    if low >= high:
        said = f"The range of {name}: {ends[0]} must be below {ends[1]}, and none is the highest."
        remedy = Remedy("To fix its value", "--set", f"{name}=VALUE", "use")
        raise InputError(Note(said, "range", remedy, field=name))
    now = design.periods[0].values.get(name)
    start = float(now.value) if now else None
    usual = abs(start) if start and math.isfinite(start) else 0.0
    top = high
    if math.isinf(high):
        beyond = {"share": 1.0, "money": revenue}.get(parameter.kind, 1000 * max(low, usual, 1))
        top = max(float(parameter.maximum or beyond), low)
    knee = (min(usual / 10, top - low) or low or (top - low) / 1e4 or 1.0) - min(low, 0) * 2
    return Range(name, parameter, low, high, top, knee, start)
