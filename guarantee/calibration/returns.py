"""How far plans' equities follow the index, and how far their bonds follow rates.

All plans share a year's markets, so each year is one observation, however many plans filed.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import least_squares
from scipy.stats import t as student

from guarantee.calibration.behaviour import FEWEST_ROWS, TooFew, capped_weights, with_returns
from guarantee.core.notes import warning
from guarantee.core.sheet import Sheet
from guarantee.risk.assumptions import within_limits
from guarantee.risk.exposure import Floats, floats
from guarantee.risk.history import History
from guarantee.risk.sections import Assumptions

BETA, DURATION = "plan.equity_beta", "plan.bond_duration"
_FEWEST_YEARS = 2
# Three would leave one degree of freedom, and a 95% interval of 13 standard errors either way.
_FEWEST_FOR_BOTH = 4
_MOST_ALIKE = 0.99  # the correlation of the two estimates at which the years cannot part them
_NOTE = "The mean return of the plans whose year is the calendar's."


class Returns(NamedTuple):
    estimates: dict[str, float]
    errors: dict[str, float]
    ranges: dict[str, tuple[float, float]]
    sheet: Sheet
    notes: list[str]


@dataclass(frozen=True)
class _Years:
    """Each array has an item for each year."""

    earned: Floats
    share: Floats  # in equities
    riskless: Floats  # the gross return at the long rate
    index: Floats  # and on the index
    bond_yield: Floats  # at the year's start
    rise: Floats  # in that yield
    given: Assumptions

    def expected(self, values: Floats) -> Floats:
        """By the law of simulation/economy.py. The values are the beta and any duration."""
        beta, duration = (*values, self.given.plan.bond_duration)[:2]
        variance = self.given.equity.volatility**2
        excess = np.log(self.index / self.riskless) + variance / 2
        held = self.riskless * np.exp(beta * excess - beta**2 * variance / 2)
        bonds = (1 + self.bond_yield) * np.exp(-duration * self.rise)
        found: Floats = bonds + self.share * (held - bonds) - 1
        return found

    def fit(self, start: list[float]) -> tuple[Floats, Floats] | None:
        """The values and their standard errors, unless these years cannot show them."""
        fit = least_squares(lambda values: self.expected(values) - self.earned, start)
        lengths = np.linalg.norm(fit.jac, axis=0)
        if lengths.min() < 1e-6:
            return None
        products = fit.jac.T @ fit.jac
        if len(start) > 1 and abs(products[0, 1]) > _MOST_ALIKE * lengths.prod():
            return None
        variance = (fit.fun**2).sum() / (len(self.earned) - len(start))
        return fit.x, np.sqrt(variance * np.diag(np.linalg.inv(products)))


def fit_returns(rows: pd.DataFrame, history: History, given: Assumptions) -> Returns:
    """Least squares on each year's mean return."""
    calendar = with_returns(rows[rows.is_calendar])
    means = {
        year: np.average(plans[["tamed", "equity"]], axis=0, weights=capped_weights(plans.assets))
        for year, plans in calendar.groupby("year")
        if len(plans) >= FEWEST_ROWS and plans.equity.any()
    }
    if len(means) < _FEWEST_YEARS:
        raise TooFew
    earned, share = np.transpose(list(means.values()))
    riskless, index, opening, rise = np.transpose([_markets(history, y, given) for y in means])
    years = _Years(earned, share, riskless, index, opening, rise, given)
    is_long = len(means) >= _FEWEST_FOR_BOTH
    both = years.fit([1, given.plan.bond_duration]) if is_long else None
    if not (found := both or years.fit([1])):
        raise TooFew
    keys = [BETA, DURATION] if both else [BETA]
    values, errors = (dict(zip(keys, each.tolist(), strict=True)) for each in found)
    estimates = {key: within_limits(key, value) for key, value in values.items()}
    reach = float(student.ppf(0.975, len(means) - len(keys)))
    ranges = {k: (x - reach * errors[k], x + reach * errors[k]) for k, x in values.items()}
    notes = [
        f"{' and '.join(keys)} rest{'' if both else 's'} on {len(means)} yearly returns, "
        "however many plans filed."
    ]
    notes += [
        f"The fit gave {values[key]:.2f} for {key}, which is held at its limit of {held:g}."
        for key, held in estimates.items()
        if held != values[key]
    ]
    if not both:
        lack = f"it needs {_FEWEST_FOR_BOTH} yearly returns"
        if is_long:
            lack = "in these years rates stood still, or moved in step with equities"
        notes.append(f"{DURATION} is not fitted, and keeps its assumed value: {lack}.")
    if not calendar.is_dated.any():
        notes.append(
            warning(
                "No plan gives its plan_year_start, so every plan's return is set beside the "
                "calendar year's markets. If some have other years, import that column: in Form "
                "5500 files it is FORM_PLAN_YEAR_BEGIN_DATE.",
                "no_year_starts",
            )
        )
    columns = {
        "year": list(map(str, means)),
        "actual": earned.tolist(),
        "fitted": years.expected(np.array(list(estimates.values()))).tolist(),
    }
    sheet = Sheet("Returns", columns, {"actual": "rate", "fitted": "rate"}, notes=[_NOTE])
    return Returns(estimates, errors, ranges, sheet, notes)


def _markets(history: History, year: int, given: Assumptions) -> tuple[float, float, float, float]:
    """Gross returns at the long rate and on the index; the yield of plans' bonds, and its rise."""
    rates = [history.opening(given, each).rates for each in (year, year + 1)]
    before, after = (each.initial + each.spread_kept * each.spread for each in rates)
    index = floats(history.table, "equity_return")[history.rows[year]]
    return 1 + rates[0].initial, 1 + index, before, after - before
