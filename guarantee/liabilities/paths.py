"""How the rates of the funding and premium bases follow a simulated corporate rate."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from guarantee.liabilities.published import middle_rate, month_of, published_rates, segments_of
from guarantee.liabilities.streams import Floats

_AT_THE_EDGE = 0.0002  # a funding rate this far from the plain average is held by the corridor


@dataclass(frozen=True)
class RatePaths:
    """`corporate` is by year and scenario: the rate at each year's start, from the opening."""

    method: NDArray[np.int64]
    year: int  # of the opening
    funding_country: str = ""  # without one, that basis simply follows the corporate rate
    premium_country: str = ""
    premium_choice: float = 1.0

    def funding_rates(self, corporate: Floats) -> Floats:
        if not self.funding_country:
            return corporate
        published = published_rates(self.funding_country)
        spot, average = self._spot_and_average(self.funding_country, corporate)
        long_average = np.full(corporate.shape[1:], self._long_average())
        rates = np.empty_like(average)
        for step, year in enumerate(range(self.year, self.year + len(corporate))):
            centre = np.maximum(long_average, published.number("long_average_floor", year))
            width = published.number("corridor", year)
            rates[step] = np.clip(average[step], centre * (1 - width), centre * (1 + width))
            # The mean age of the months in a moving average is half its length.
            pace = 2 / published.number("long_average_years", year)
            long_average = long_average + pace * (spot[step] - long_average)
        return rates

    def premium_rates(self, corporate: Floats) -> list[Floats]:
        """Standard, alternative, and that of a plan which chooses: the higher rate is cheaper."""
        if not self.premium_country:
            return [corporate]
        spot, average = self._spot_and_average(self.premium_country, corporate)
        return [spot, average, (spot + average + self.premium_choice * abs(spot - average)) / 2]

    def _spot_and_average(self, country: str, corporate: Floats) -> tuple[Floats, Floats]:
        """Published months up to the opening, then straight lines between simulated Decembers."""
        published, december = published_rates(country), month_of(self.year) - 1
        spot = corporate - corporate[0] + middle_rate(published.spot(december))
        average = np.zeros_like(spot)
        for step in range(len(spot)):
            months = published.averaged_months(month_of(self.year + step))
            weights, known = np.zeros(step + 1), 0.0
            for month in months:
                if month <= december:
                    known += middle_rate(published.spot(month))
                    continue
                before, part = divmod(month - december - 1, 12)
                weights[before : before + 2] += (11 - part) / 12, (part + 1) / 12
            moved = sum(weights[at] * spot[at] for at in np.flatnonzero(weights))
            average[step] = (known + moved) / len(months)
        return spot, average

    def _long_average(self) -> float:
        """The centre of the corridor at the opening, as the year's funding rate reveals it."""
        published = published_rates(self.funding_country)
        plain = middle_rate(published.average(month_of(self.year)))
        known = published.statute.history["funding_rates"]
        # Plans that all give their own rate need no table for their year; the nearest serves.
        table = min(known, key=lambda each: abs(each.start.year - self.year))
        rate, width = (
            middle_rate(segments_of(table)),
            published.number("corridor", table.start.year),
        )
        if abs(rate - plain) < _AT_THE_EDGE:
            return rate
        return rate / (1 - width if rate > plain else 1 + width)
