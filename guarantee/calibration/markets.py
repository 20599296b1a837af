"""Rates, equity and wages from a yearly history, in the form that the simulation steps them."""

import math
from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np
from statsmodels.regression.linear_model import OLS

from guarantee.calibration.cohorts import YEAR
from guarantee.calibration.results import AssumptionFit, file_name, reading_notes
from guarantee.core.errors import InputError, counted
from guarantee.core.fields import Field
from guarantee.core.notes import warning
from guarantee.core.provenance import job
from guarantee.core.table import Table
from guarantee.risk.exposure import Floats, floats
from guarantee.tables.reader import read_table
from guarantee.tables.source import Source

_FEWEST_YEARS = 8


def _series(name: str, *synonyms: str, required: bool = False) -> Field:
    return Field(name, "rate", name, synonyms=synonyms, minimum=None, required=required)


_FIELDS = (
    YEAR,
    _series("long_rate", "interest rate", "bond yield", "yield", "장기금리", "금리", required=True),
    _series("equity_return", "stock return", "equity", "equities", "주식수익률"),
    _series("wage_growth", "salary growth", "earnings growth", "임금상승률", "임금인상률"),
    _series("corporate_rate", "corporate yield", "corporate bond yield", "회사채금리"),
)
# A value outside these is nearly always a percentage that lacks its sign.
_BOUNDS = {
    "long_rate": ("-0.1", "0.5"),
    "corporate_rate": ("-0.1", "0.5"),
    "equity_return": ("-1", "5"),
    "wage_growth": ("-0.5", "1"),
}


@dataclass
class _Findings:
    estimates: dict[str, float] = field(default_factory=dict)
    errors: dict[str, float | None] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def add(self, key: str, value: float, error: float | None = None) -> None:
        self.estimates[key] = float(value)
        self.errors[key] = None if error is None else float(error)

    def correlate(self, key: str, one: Floats, other: Floats) -> None:
        known = np.isfinite(one + other)
        if known.sum() >= _FEWEST_YEARS and np.ptp(one[known]) and np.ptp(other[known]):
            correlation = np.corrcoef(one[known], other[known])[0, 1]
            self.add(key, correlation, (1 - correlation**2) / math.sqrt(known.sum() - 3))

    def lacks(self, name: str, series: Floats) -> bool:
        known = int(np.isfinite(series).sum())
        if known < _FEWEST_YEARS:
            self.notes.append(
                f"{name} is not fitted: it has {counted(known, 'usable year')}, and needs "
                f"{_FEWEST_YEARS}. If it has another heading, use --column {name}=HEADING."
            )
        elif known < len(series):
            self.notes.append(f"{name} is blank in {counted(len(series) - known, 'year')}.")
        return known < _FEWEST_YEARS


@job
def calibrate_markets(history: Source) -> AssumptionFit:
    """Fit `rates`, and the spread, `equity` and `wages` where the file has them, at year ends."""
    table = _read(history)
    order = np.argsort(floats(table, "year"))
    years, rates, equity, wages, corporate = (floats(table, each.name)[order] for each in _FIELDS)
    follows = np.diff(years) == 1
    if follows.sum() < _FEWEST_YEARS:
        raise InputError(
            f"{table.source}: {counted(int(follows.sum()), 'step')} from one year to the next is "
            f"too few. At least {_FEWEST_YEARS} are needed."
        )
    found = _Findings(notes=reading_notes(table))
    if not follows.all():
        gaps = ", ".join(f"{year:.0f}" for year in years[:-1][~follows])
        found.notes.append(f"Years are missing after {gaps}. No step is taken across a gap.")
    opening = rates[:-1][follows]
    found.add("rates.initial", rates[-1])
    shocks = _fit_rates(opening, rates[1:][follows], found, table.source)
    excess = np.log1p(equity[1:][follows]) - np.log1p(opening)
    if np.isfinite(corporate).any():
        _fit_spread(corporate - rates, follows, {"rate": shocks, "equity": excess}, found)
    _fit_equity(excess, shocks, found)
    _fit_wages(wages, found)
    source = f"Least squares on {file_name(table)}, {years[0]:.0f}-{years[-1]:.0f}"
    return AssumptionFit(
        "Markets", source, found.estimates, found.errors, found.notes, table.rejected
    )


def _read(source: Source) -> Table:
    table = read_table(source, _FIELDS, key="year")
    advice = "not a plausible yearly rate; write 5 percent as 0.05 or 5%, or put (%) in the heading"
    return table.without(
        table.problem(at, name, advice)
        for name, (low, high) in _BOUNDS.items()
        for at, value in enumerate(table.columns[name])
        if value is not None and not Decimal(low) < value <= Decimal(high)
    ).checked()


def _fit_rates(opening: Floats, closing: Floats, found: _Findings, name: str) -> Floats:
    """Vasicek's exact yearly step is an AR(1). Returns its shocks."""
    if not np.ptp(opening) or not np.ptp(closing):
        raise InputError(f"{name}: long_rate does not move, so there is nothing to fit.")
    fit = OLS(closing, np.column_stack([np.ones_like(opening), opening])).fit()
    constant, slope = fit.params
    if slope <= 0:
        raise InputError(
            f"{name}: long_rate does not follow the year before's (slope {slope:.2f}), which the "
            "Vasicek model cannot describe. The column should hold levels, not changes."
        )
    if slope >= 1:
        changes = closing - opening
        volatility = math.sqrt(np.mean(changes**2))
        found.add("rates.reversion", 0)
        found.add("rates.volatility", volatility, volatility / math.sqrt(2 * len(changes)))
        found.notes.append("long_rate shows no reversion, so it is a random walk, with no mean.")
        return changes
    reversion, mean = -math.log(slope), constant / (1 - slope)
    volatility = math.sqrt(fit.scale * 2 * reversion / (1 - slope**2))
    # The delta method.
    of_mean = np.array([1, mean]) / (1 - slope)
    of_log_volatility = slope / (1 - slope**2) - 1 / (2 * reversion * slope)
    spread = math.sqrt(1 / (2 * fit.df_resid) + (of_log_volatility * fit.bse[1]) ** 2)
    found.add("rates.mean", mean, math.sqrt(of_mean @ fit.cov_params() @ of_mean))
    found.add("rates.reversion", reversion, fit.bse[1] / slope)
    found.add("rates.volatility", volatility, volatility * spread)
    if 1 - slope < 2 * fit.bse[1]:
        found.notes.append(
            warning(
                "rates.reversion is within two standard errors of 0, so rates.mean is poorly known."
            )
        )
    return fit.resid


def _fit_spread(
    spread: Floats, follows: Floats, others: dict[str, Floats], found: _Findings
) -> None:
    """An AR(1) about its mean. `others` are the shocks that its own are correlated with."""
    opening, closing = spread[:-1][follows > 0], spread[1:][follows > 0]
    if found.lacks("corporate_rate", opening + closing):
        return
    found.add("rates.spread", *_mean_of_spells(spread))
    known = np.isfinite(opening + closing)
    if np.ptp(opening[known]) < 1e-9:
        found.add("rates.spread_volatility", 0)
        return
    fit = OLS(closing[known], np.column_stack([np.ones(known.sum()), opening[known]])).fit()
    volatility = math.sqrt(fit.scale)
    found.add("rates.spread_volatility", volatility, volatility / math.sqrt(2 * fit.df_resid))
    found.add("rates.spread_persistence", np.clip(fit.params[1], 0, 1), fit.bse[1])
    for name, shocks in others.items():
        found.correlate(f"rates.spread_{name}_correlation", fit.resid, shocks[known])


def _fit_equity(excess: Floats, rate_shocks: Floats, found: _Findings) -> None:
    """`excess` is the logarithm of the return over the year's opening rate."""
    if found.lacks("equity_return", excess):
        return
    known = np.isfinite(excess)
    excess, rate_shocks, count = excess[known], rate_shocks[known], int(known.sum())
    variance = excess.var(ddof=1)
    error = math.sqrt(variance / count + variance**2 / (2 * (count - 1)))
    found.add("equity.premium", excess.mean() + variance / 2, error)
    found.add("equity.volatility", math.sqrt(variance), math.sqrt(variance / (2 * (count - 1))))
    found.correlate("equity.rate_correlation", excess, rate_shocks)


def _fit_wages(growth: Floats, found: _Findings) -> None:
    if not found.lacks("wage_growth", growth):
        found.add("wages.growth", *_mean_of_spells(growth))


def _mean_of_spells(series: Floats) -> tuple[float, float]:
    """With a Newey-West standard error, since an ordinary one ignores that years run together."""
    series = series[np.isfinite(series)]
    lags = {"maxlags": round(len(series) ** (1 / 3))}
    fit = OLS(series, np.ones_like(series)).fit(cov_type="HAC", cov_kwds=lags)
    return fit.params[0], fit.bse[0]
