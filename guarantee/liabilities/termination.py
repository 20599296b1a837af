"""The rate at which a failed plan's benefits are valued."""

from dataclasses import dataclass, replace

from guarantee.core.shipped import shipped
from guarantee.core.toml_files import read_toml
from guarantee.liabilities.choice import FilingYear, percent
from guarantee.liabilities.published import countries, middle_rate, month_of, published_rates

DEFAULT_SET = "us"
SET_OF_CURRENCY = {"GBP": "uk", "KRW": "kr"}


@dataclass(frozen=True)
class Market:
    """The assumptions that restating reads."""

    initial: float
    spread: float
    spread_share: float
    load: float
    duration: float
    follows: str = ""  # the country whose published rates may replace `initial`, if any
    premium_choice: float = 1.0
    note: str = ""  # on where `initial` comes from

    @property
    def termination_rate(self) -> float:
        return self.initial + self.spread_share * self.spread

    def opening_in(self, filed: FilingYear | None) -> "Market":
        """A shipped opening rate is of one date, and the filings may be of another."""
        if self.follows not in countries():
            return self
        rates = published_rates(self.follows)
        if filed is None or not rates.has_spot(month_of(filed.year) - 1):
            why = f"no rates are at hand for {filed.year}" if filed else "the filings have no year"
            note = f"rates.initial stays at {percent(self.initial)}, as {why}."
            return replace(self, follows="", note=f"The assumption {note}")
        corporate = middle_rate(rates.spot(month_of(filed.year) - 1))
        initial = round(corporate - self.spread, 10)
        note = (
            f"The opening rate, rates.initial, is taken as {percent(initial)}: the published "
            f"corporate rate of December {filed.year - 1}, {percent(corporate)}, less rates.spread."
        )
        return replace(self, initial=initial, follows="", note=note)


def shipped_market(currency: str) -> Market:
    """For a levy, which takes no assumptions: those shipped for the rule's country."""
    name = SET_OF_CURRENCY.get(currency, DEFAULT_SET)
    sets = [read_toml(shipped("data") / f"assumptions/{each}.toml") for each in (name, DEFAULT_SET)]

    def value(section: str, key: str) -> float:
        return float(next(each[section][key] for each in sets if key in each.get(section, ())))

    return Market(
        value("rates", "initial"),
        value("rates", "spread"),
        value("claim", "spread_share"),
        value("claim", "restated_load"),
        value("plan", "duration"),
        follows=name,
    )
