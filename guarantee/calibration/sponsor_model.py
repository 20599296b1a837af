"""A fitted logit of failure, as it is saved and applied."""

import math
import os
from pathlib import Path
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from guarantee.core.errors import InputError
from guarantee.core.toml_files import Strict, read_toml, validated
from guarantee.plans.fields import PLAN_FIELDS
from guarantee.risk.assumption_files import write_toml
from guarantee.risk.exposure import Floats
from guarantee.tables.cells.values import parse_value

_Rate = Annotated[float, Field(gt=0, lt=1)]
UNCORRECTED = (
    "No --population-rate was given, so probabilities assume that {:.1%} of sponsors fail in a "
    "year, as in the sample. Where failures were oversampled, they are too high."
)


class Ratio(Strict):
    coefficient: float  # for one unit of the ratio
    low: float  # values are held between these two
    high: float
    median: float  # stands in for a blank

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.low <= self.median <= self.high:
            raise ValueError("low, median and high must be in that order")
        return self


class SponsorModel(Strict):
    source: str
    sample_rate: _Rate
    population_rate: _Rate | None = None
    intercept: float  # at the sample's rate
    ratios: dict[str, Ratio] = Field(min_length=1)

    @property
    def correction(self) -> float:
        """Sampling on the outcome moves a logit's intercept and nothing else."""
        if self.population_rate is None:
            return 0
        return _logit(self.population_rate) - _logit(self.sample_rate)

    def for_population(self, rate: float | None) -> Self:
        return self if rate is None else self.model_copy(update={"population_rate": rate})

    def probabilities(self, values: Floats) -> Floats:
        """`values` has a column for each ratio, in order, with NaN for a blank."""
        rows = [(r.coefficient, r.low, r.high, r.median) for r in self.ratios.values()]
        coefficients, low, high, median = np.array(rows).T
        odds = self.intercept + self.correction + tamed(values, low, high, median) @ coefficients
        return np.exp(-np.logaddexp(0, -odds))

    def save(self, path: str | os.PathLike[str]) -> None:
        write_toml(path, self.model_dump(exclude_none=True))


def load_model(path: str | os.PathLike[str]) -> SponsorModel:
    content = read_toml(Path(path))
    if "ratios" not in content:
        raise InputError(f"{path}: not a model that `guarantee calibrate sponsors` saved.")
    return validated(SponsorModel, content, path)


def tamed(values: Floats, low: Floats, high: Floats, median: Floats) -> Floats:
    return np.where(np.isnan(values), median, np.clip(values, low, high))


def population_rate_of(given: object) -> float | None:
    if given is None:
        return None
    try:
        rate = float(parse_value(PLAN_FIELDS["insolvency_probability"], given))
    except InputError as error:
        raise InputError(f"--population-rate {error}.") from None
    if not 0 < rate < 1:
        raise InputError("--population-rate must be above 0 and below 1, as in 0.8%.")
    return rate


def _logit(rate: float) -> float:
    return math.log(rate / (1 - rate))
