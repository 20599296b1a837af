"""A country's published discount rates: a folder of rules/bases/."""

from dataclasses import dataclass
from datetime import date
from functools import cache

from guarantee.core.errors import InputError
from guarantee.core.shipped import shipped
from guarantee.packs.parameters import Value
from guarantee.packs.statutes import Statute, load_statute

Segments = list[tuple[float, float]]


def countries() -> list[str]:
    return sorted(path.parent.name for path in shipped("rules").glob("bases/*/parameters.toml"))


def month_of(year: int, month: int = 1) -> int:
    """Months are counted from the year 0, so that they can be subtracted."""
    return 12 * year + month - 1


def first_day(month: int) -> date:
    return date(month // 12, month % 12 + 1, 1)


@dataclass(frozen=True)
class PublishedRates:
    statute: Statute

    def on(self, name: str, day: date) -> Value | None:
        values = self.statute.history[name]
        return next((each for each in values if each.start <= day <= each.end), None)

    def number(self, name: str, year: int) -> float:
        """A figure of the law in that year; 0 where there was none."""
        found = self.on(name, date(min(year, date.max.year), 1, 1))
        return float(found.value) if found else 0.0

    def funding(self, year: int) -> Value:
        if found := self.on("funding_rates", date(year, 1, 1)):
            return found
        years = ", ".join(str(each.start.year) for each in self.statute.history["funding_rates"])
        raise InputError(
            f"--liability-basis {self.statute.name}-funding has no rates for {year}, only for "
            f"{years}. Give the rate at which the liabilities were valued, as in "
            "--liability-basis 5.2%, or each plan's own in a column liability_rate."
        )

    def has_spot(self, month: int) -> bool:
        return self.on("spot_rates", first_day(month)) is not None

    def spot(self, month: int) -> Segments:
        if found := self.on("spot_rates", first_day(month)):
            return segments_of(found)
        known = self.statute.history["spot_rates"]
        raise InputError(
            f"--liability-basis needs the corporate rates of {first_day(month):%B %Y}, and has "
            f"them from {known[0].start:%B %Y} to {known[-1].start:%B %Y} only. Give liabilities "
            "that are already on the rule's own basis, and leave the option out."
        )

    def averaged_months(self, start: int) -> range:
        """The months in the average for a plan year that begins in the month `start`."""
        last = start - int(self.number("lookback_months", start // 12))
        return range(last - int(self.number("average_months", start // 12)), last)

    def average(self, start: int) -> Segments:
        months = [self.spot(month) for month in self.averaged_months(start)]
        return [
            (rows[0][0], sum(rate for _, rate in rows) / len(rows))
            for rows in zip(*months, strict=True)
        ]


def segments_of(rates: Value) -> Segments:
    return [(float(start), float(rate)) for start, rate in rates.value]


def middle_rate(segments: Segments) -> float:
    """The one rate that stands for a curve."""
    return segments[len(segments) // 2][1]


def segment_starts() -> list[float]:
    """The year from which each US segment's rate applies."""
    latest = published_rates("us").statute.history["spot_rates"][-1]
    return [start for start, _ in segments_of(latest)]


@cache
def published_rates(country: str) -> PublishedRates:
    return PublishedRates(load_statute(shipped("rules") / "bases" / country))
