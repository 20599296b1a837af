"""The choices of a study, checked."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from guarantee.core.errors import InputError
from guarantee.core.fields import Field, Kind
from guarantee.tables.cells.values import parse_value

LEVEL, YEARLY = "level", "yearly"
_LIMITS: dict[str, tuple[Kind, str, str]] = {
    "scenarios": ("count", "20", "100000"),
    "years": ("count", "1", "50"),
    "seed": ("count", "0", "1e15"),
    "confidence": ("share", "0.01", "1"),
    "retirement_age": ("number", "20", "100"),
    "wage_volatility": ("share", "0", "0.1"),
    "wage_limit": ("number", "0", "8"),
    "resamples": ("count", "2", "1000000"),
    "history_years": ("count", "3", "100"),
    "insolvency_probability": ("share", "0", "1"),
    "target": ("rate", "-0.5", "0.5"),
}


@dataclass(frozen=True)
class Settings:
    scenarios: int
    years: int
    seed: int
    confidence: float
    retirement_age: float
    wage_volatility: float
    wage_limit: float
    resamples: int
    history_years: int
    insolvency_probability: float
    target: str | float  # LEVEL, YEARLY or a return
    steady_growth: bool
    keep_leavers: bool
    ongoing: bool


def checked_settings(**given: object) -> Settings:
    """Numbers may be text, such as 95%."""
    found: dict[str, Any] = dict(given)
    for name, (kind, low, high) in _LIMITS.items():
        if name == "target" and given[name] in (LEVEL, YEARLY):
            continue
        field = Field(name, kind, name, minimum=Decimal(low), maximum=Decimal(high))
        try:
            found[name] = (int if kind == "count" else float)(parse_value(field, given[name]))
        except InputError as error:
            advice = (
                f". Give {LEVEL}, {YEARLY} or a return such as 4.76%" if name == "target" else ""
            )
            raise InputError(f"--{name.replace('_', '-')}: {error}{advice}.") from None
    return Settings(**found)
