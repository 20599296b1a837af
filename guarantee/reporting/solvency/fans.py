"""Paths by year and scenario, as fan charts that open on today's value."""

import numpy as np

from guarantee.reporting.kit.charts import Axis, Fan
from guarantee.risk.exposure import Floats
from guarantee.simulation.results import PERCENTILES

YEAR_END = Axis("End of year", "year")


def fan(
    title: str, values: Floats, opening: float, first_year: int, axis: Axis, level: float = 0
) -> Fan:
    """`values` are by year and scenario, and NaN where they are not known."""
    known = (year[~np.isnan(year)] for year in values)
    years = [np.percentile(each if len(each) else [np.nan], PERCENTILES) for each in known]
    paths = np.column_stack([np.full(len(PERCENTILES), opening), *years])
    x = list(range(first_year - 1, first_year + len(values)))
    return Fan(title, x, dict(zip(PERCENTILES, paths, strict=True)), YEAR_END, axis, level)


def position_fan(
    title: str, position: Floats, opening: float, first_year: int, currency: str
) -> Fan:
    return fan(title, position, opening, first_year, Axis(kind="money", currency=currency))
