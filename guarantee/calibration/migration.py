"""How sponsors' credit moves, fitted to a transition matrix or to cumulative default rates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from math import factorial, hypot, sqrt

import numpy as np
from numpy.polynomial.hermite_e import hermevander
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq, least_squares
from scipy.special import expit, roots_hermitenorm

from guarantee.calibration.results import AssumptionFit, file_name, reading_notes
from guarantee.calibration.transitions import read_transitions
from guarantee.core.errors import InputError
from guarantee.core.fields import Field
from guarantee.core.notes import warning
from guarantee.core.sheet import Sheet
from guarantee.core.table import Table
from guarantee.plans.any_columns import column
from guarantee.plans.grades import letter_grade
from guarantee.risk.exposure import Floats, floats
from guarantee.risk.sections import Credit
from guarantee.tables.reader import read_headings, read_table
from guarantee.tables.source import Source, as_source

KEYS = ("credit.migration_drift", "credit.migration_volatility")
_HORIZON = Field(
    "years",
    "count",
    "Years",
    synonyms=("year", "horizon", "time horizon", "경과연수"),
    minimum=Decimal(1),
    maximum=Decimal(50),
    required=True,
)
_FEWEST = 3  # grades, and horizons
_MATRIX_YEARS = 20  # over which a matrix is compounded and fitted: a long projection
_SHOWN_YEARS = (1, 3, 5, 10, 15, 20)
_NOT_ADJUSTED = (
    "Tables of cumulative default rates are usually not adjusted for withdrawn ratings, so in "
    "this fit sponsors may fail too seldom in later years. Use a one-year transition matrix."
)
_POOR_FIT = 2  # times too high or too low
_NODES, _WEIGHTS = roots_hermitenorm(15)
_WEIGHTS = _WEIGHTS / _WEIGHTS.sum()
_LOG_ODDS = np.linspace(-28, 12, 101)


@dataclass(frozen=True)
class _Published:
    table: Table
    years: list[int]
    grades: list[str]
    starts: list[float]  # each grade's assumed one-year probability
    rates: Floats  # years by grades; NaN for a blank
    notes: list[str]


def is_cumulative(source: Source) -> bool:
    """Cohorts never have a column that is headed by a grade alone."""
    return bool(_grade_columns(read_headings(as_source(source), [_HORIZON]).headings))


def fit_migration(source: Source, credit: Credit) -> AssumptionFit:
    """To a table of cumulative rates, from the one-year probabilities of `credit`."""
    found = _read(source, credit)
    found.notes.append(warning(_NOT_ADJUSTED, "withdrawn_ratings"))
    doubt = "Do credit.ratings describe the same grades as this table?"
    return _fit_rates(found, credit, file_name(found.table), found.years, doubt)


def fit_matrix(source: Source, credit: Credit) -> AssumptionFit:
    """Each grade's one-year rate, and the migration that follows the compounded matrix."""
    matrix = read_transitions(source)
    notes, used = [*reading_notes(matrix.table), *matrix.notes], []
    for at, (grade, rate) in enumerate(zip(matrix.grades, matrix.defaults, strict=True)):
        if 0 < rate < 1:
            used.append(at)
        else:
            notes.append(
                f"Grade {grade} has {'only' if rate else 'no'} defaults within a year, so it is "
                "left out and keeps any assumed value."
            )
    if len(used) < _FEWEST:
        raise InputError(
            f"{matrix.table.source}: migration needs at least {_FEWEST} grades, such as BBB, BB "
            f"and B, each with some defaults within a year. This matrix has {len(used)}."
        )
    grades, starts = [matrix.grades[at] for at in used], matrix.defaults[used].tolist()
    years, rates = list(range(1, _MATRIX_YEARS + 1)), matrix.compounded(_MATRIX_YEARS)[:, used]
    fit = _fit_rates(
        _Published(matrix.table, years, grades, starts, rates, notes),
        credit,
        f"the default rates compounded from {file_name(matrix.table)}",
        _SHOWN_YEARS,
        "Is this a matrix for one year, and does each grade have enough firms?",
    )
    ratings = {f"credit.ratings.{g}": rate for g, rate in zip(grades, starts, strict=True)}
    sheet = fit.checks["cumulative"]
    meaning = "The published rates are the matrix's, compounded without withdrawn ratings."
    return replace(
        fit,
        title="Ratings and migration",
        source=f"{fit.source}; the ratings are its one-year rates",
        estimates=ratings | fit.estimates,
        standard_errors=dict.fromkeys(ratings) | fit.standard_errors,  # a matrix has no counts
        checks={"cumulative": replace(sheet, notes=[meaning, *sheet.notes])},
    )


def _fit_rates(
    found: _Published, credit: Credit, data: str, shown: Sequence[int], doubt: str
) -> AssumptionFit:
    count = len(found.grades)
    best = _fit(found, credit, np.ones(count, bool), np.array([-0.5, 1.0]))
    without = np.array([_fit(found, credit, ~out, best) for out in np.eye(count, dtype=bool)])
    # The jackknife: a grade's years are sums of each other, so the grade is the unit.
    errors = np.sqrt((count - 1) * without.var(axis=0))
    # Each offsets the other, and --sensitivity moves one alone, so a range holds the other still.
    correlation = np.corrcoef(without.T)[0, 1] if errors.all() else 0
    reach = 2 * errors * sqrt(max(1 - correlation**2, 0))
    fitted = _modelled(best, found, credit)
    unseen = np.column_stack([_modelled(p, found, credit)[:, at] for at, p in enumerate(without)])
    notes = found.notes
    if np.exp(np.sqrt(np.nanmean(np.log(fitted / found.rates) ** 2))) > _POOR_FIT:
        notes.append(warning(f"The fit is poor. {doubt}"))
    cells = [(y, g) for g in range(count) for y in np.flatnonzero(found.rates[:, g] > 0)]
    cells = [(y, g) for y, g in cells if found.years[y] in shown]
    rates = {"published": found.rates, "fitted": fitted, "fitted_without_it": unseen}
    comparison = Sheet(
        "Cumulative defaults",
        {
            "grade": [found.grades[g] for _, g in cells],
            "years": [found.years[y] for y, _ in cells],
            **{name: [float(each[at]) for at in cells] for name, each in rates.items()},
        },
        dict.fromkeys(rates, "share"),
        notes=["The last column is what a fit to the other grades predicts."],
    )
    return AssumptionFit(
        "Migration",
        f"Least squares on the logarithms of {data}, "
        f"{found.grades[0]} to {found.grades[-1]}, to {max(found.years)} years",
        dict(zip(KEYS, best.tolist(), strict=True)),
        dict(zip(KEYS, errors.tolist(), strict=True)),
        notes,
        found.table.rejected,
        ranges={k: (b - r, b + r) for k, b, r in zip(KEYS, best, reach, strict=True)},
        checks={"cumulative": comparison},
    )


def cumulative_defaults(starts: Sequence[float], years: int, credit: Credit) -> Floats:
    """The chance of failing within 1 to `years` years, by year and opening probability.

    It is worked backwards on a grid of log-odds and the cycle, so there is no sampling noise.
    """
    loading = credit.migration_correlation
    shocks = loading * _NODES[:, None] + sqrt(1 - loading**2) * _NODES  # cycle by own
    steps = credit.migration_drift + credit.migration_volatility * shocks
    moved = np.clip(_LOG_ODDS[:, None, None] + steps, _LOG_ODDS[0], _LOG_ODDS[-1])
    lift = credit.sensitivity * _NODES[:, None] + credit.sector_sensitivity * _NODES
    this_year = expit(_LOG_ODDS[:, None, None] + lift) @ _WEIGHTS  # log-odds by cycle
    spread = hypot(credit.sensitivity, credit.sector_sensitivity)
    opening = [_intercept(probability, spread) for probability in starts]
    # A spline is linear in its values, so a year's step is one matrix for each state of the cycle.
    walk = _WEIGHTS @ CubicSpline(_LOG_ODDS, np.eye(len(_LOG_ODDS)))(moved)
    onward, failed, found = _next_cycle(credit.persistence), this_year, []
    for _ in range(years):
        found.append(np.exp(CubicSpline(_LOG_ODDS, np.log(failed @ _WEIGHTS))(opening)))
        after = np.einsum("izj,zj->iz", walk, onward @ failed.T)
        failed = this_year + (1 - this_year) * after.clip(0, 1)
    return np.array(found)


def _intercept(probability: float, spread: float) -> float:
    return float(brentq(lambda x: expit(x + spread * _NODES) @ _WEIGHTS - probability, -99, 99))


def _next_cycle(persistence: float) -> Floats:
    """From each node to each, by Mehler's expansion of a normal AR(1)."""
    orders = range(len(_NODES))
    hermite = hermevander(_NODES, orders[-1])
    return (hermite * [persistence**k / factorial(k) for k in orders]) @ hermite.T * _WEIGHTS


def _modelled(parameters: Floats, found: _Published, credit: Credit) -> Floats:
    names = (key.removeprefix("credit.") for key in KEYS)
    moving = credit.model_copy(update=dict(zip(names, parameters, strict=True)))
    return cumulative_defaults(found.starts, max(found.years), moving)[np.array(found.years) - 1]


def _fit(found: _Published, credit: Credit, grades: Floats, start: Floats) -> Floats:
    used = (found.rates > 0) & (grades > 0)

    def gaps(parameters: Floats) -> Floats:
        return np.log(_modelled(parameters, found, credit) / found.rates)[used]

    return least_squares(gaps, start, bounds=([-5, 0], [5, 3]), ftol=1e-6).x


def _grade_columns(headings: Sequence[str]) -> dict[str, str]:
    """By heading, the grade as it is written: CCC/C is CCC."""
    stems = {each: each.partition("/")[0].removesuffix("(%)").strip() for each in headings}
    return {heading: stem for heading, stem in stems.items() if letter_grade(stem)}


def _read(source: Source, credit: Credit) -> _Published:
    source = as_source(source)
    grades = _grade_columns(read_headings(source, [_HORIZON]).headings)
    table = read_table(source, [_HORIZON, *map(column, grades)], key="years").checked()
    order = np.argsort(floats(table, "years"))
    notes, starts, series = reading_notes(table), {}, []
    for heading, grade in grades.items():
        rates = floats(table, heading)[order]
        known = rates[np.isfinite(rates)]
        if (np.diff(known, prepend=0) < 0).any() or (known > 100).any():
            raise InputError(
                f"{table.source}, column {heading}: a cumulative default rate lies between 0 and "
                "100 percent, and never falls as the years go by."
            )
        start = credit.ratings.get(grade, credit.ratings.get(letter_grade(grade) or "", 0))
        if not 0 < start < 1:
            notes.append(f"Grade {grade} is left out: it has no one-year rate to start from.")
        elif len(known) < _FEWEST or not known[0]:
            notes.append(f"Grade {grade} is left out: it starts at 0, or has too few years.")
        else:
            starts[grade] = start
            series.append(rates)
    if len(series) < _FEWEST:
        raise InputError(
            f"{table.source}: migration needs a column of years and at least {_FEWEST} grades, "
            f"such as BBB, BB and B, each with {_FEWEST} years or more. {' '.join(notes)}".strip()
        )
    rates = np.column_stack(series)
    # Small percentages could pass for fractions, but would be a hundred times the assumed rates.
    first = np.nanmedian(np.nanmin(rates, axis=0) / list(starts.values()))
    if np.nanmax(rates) > 1 or first > 10:
        rates = rates / 100
    years = floats(table, "years")[order].astype(int).tolist()
    return _Published(table, years, list(starts), list(starts.values()), rates, notes)
