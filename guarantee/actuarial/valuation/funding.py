"""Korea's minimum funding test. Its figures and formula are in rules/checks/korea-funding."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal, localcontext
from typing import Any

from guarantee.core.errors import InputError
from guarantee.core.money import EXACT, ZERO
from guarantee.core.notes import warning
from guarantee.core.shipped import shipped
from guarantee.packs.code import load_module
from guarantee.packs.parameters import Value
from guarantee.packs.statutes import load_statute
from guarantee.packs.traced_rates import TracedRates

_FOLDER = shipped("rules") / "checks" / "korea-funding"


@dataclass(frozen=True)
class FundingRules:
    values: dict[str, Value]
    rates: TracedRates
    formula: Any

    @property
    def level(self) -> Decimal:
        return Decimal(self.rates.minimum_level)

    @property
    def notes(self) -> list[str]:
        unconfirmed = ", ".join(
            f"{name} = {each.value:{'.0%' if each.value <= 1 else 'f'}}"
            for name, each in self.values.items()
            if each.status == "unconfirmed"
        )
        return [warning(f"Unconfirmed values were used: {unconfirmed}.")] if unconfirmed else []

    def test(self, assets: Decimal | None, ongoing: Decimal, termination: Decimal = ZERO) -> Any:
        """Hold a plan's assets against the greater of its two liabilities."""
        with localcontext(EXACT):
            return self.formula(assets, ongoing, termination, self.rates)


def korean_funding_rules(when: int | date) -> FundingRules:
    """The rules for a financial year that ends on this day, or at the end of this year."""
    statute = load_statute(_FOLDER)
    if "minimum_level" not in (values := statute.values(when)):
        first = statute.history["minimum_level"][0].start
        raise InputError(
            f"Korea's minimum funding test starts on {first}; there is none for {when}."
        )
    formula = load_module(_FOLDER / "checks.py").funding_test
    return FundingRules(values, statute.rates(when), formula)
