"""Grade probabilities and the cycle's sensitivity, by maximum likelihood on yearly cohorts.

In a year whose cycle stands at Z, a standard normal, firms fail independently with probability
expit(intercept of the grade + sensitivity × Z). statsmodels fits such a mixed model only by
Bayesian approximations, so the likelihood is written out here.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, log_expit, logit, logsumexp, roots_hermitenorm
from statsmodels.tools.numdiff import approx_fprime, approx_hess

from guarantee.calibration.cohorts import Cohorts, read_cohorts
from guarantee.calibration.migration import fit_matrix, fit_migration, is_cumulative
from guarantee.calibration.results import AssumptionFit, file_name, reading_notes
from guarantee.calibration.transitions import is_matrix
from guarantee.core.errors import InputError, counted
from guarantee.core.notes import warning
from guarantee.core.provenance import job
from guarantee.risk.assumptions import AssumptionFiles, load_assumptions, with_values
from guarantee.risk.exposure import Floats
from guarantee.tables.source import Source

_FEWEST_YEARS = 3
_FEW_YEARS = 10
_FEW_DEFAULTS = 10
_NODES, _WEIGHTS = roots_hermitenorm(40)
_WEIGHTS = _WEIGHTS / _WEIGHTS.sum()


@job
def calibrate_defaults(
    cohorts: Source,
    *,
    cumulative: Source | None = None,
    assumptions: AssumptionFiles = None,
    assume: Mapping[str, object] | None = None,
) -> AssumptionFit:
    """Fit `credit.sensitivity` and each grade's mean one-year probability.

    A one-year transition matrix or a table of cumulative defaults, beside the cohorts or in their
    place, fits migration. That fit takes the cohorts' cycle if they are given, and otherwise the
    assumptions'. It takes the grades' probabilities in the same way, but a matrix gives its own.
    """
    in_force = load_assumptions(assumptions, assume)
    if (is_transitions := is_matrix(cohorts)) or is_cumulative(cohorts):
        if cumulative is not None:
            raise InputError(
                "--cumulative goes beside yearly counts of firms and defaults, but the first file "
                "is itself a transition matrix or a table of cumulative rates. Give one of them."
            )
        return (fit_matrix if is_transitions else fit_migration)(cohorts, in_force.credit)
    first = _fit_cohorts(cohorts)
    if cumulative is None:
        return first
    credit = with_values(in_force, first.estimates, first.source).credit
    notes = list(first.notes)
    if is_matrix(cumulative):
        second = fit_matrix(cumulative, credit)
        if first.estimates.keys() & second.estimates.keys():
            notes.append("Where both give a grade's one-year rate, the matrix's is used.")
    else:
        # A grade that the cohorts lack would start from a guess, and bend the fit to make up.
        known = {
            g: p for g, p in credit.ratings.items() if f"credit.ratings.{g}" in first.estimates
        }
        second = fit_migration(cumulative, credit.model_copy(update={"ratings": known}))
    return replace(
        second,
        title=first.title,
        source=f"{first.source}. Migration: {second.source}",
        estimates=first.estimates | second.estimates,
        standard_errors=first.standard_errors | second.standard_errors,
        notes=[*notes, *second.notes],
        left_out=[*first.left_out, *second.left_out],
    )


def _fit_cohorts(cohorts: Source) -> AssumptionFit:
    found = read_cohorts(cohorts)
    name, years = found.table.source, found.years
    if len(years) < _FEWEST_YEARS:
        raise InputError(
            f"{name}: {counted(len(years), 'year')} cannot show a cycle. "
            f"At least {_FEWEST_YEARS} are needed."
        )
    usable, notes = _usable_grades(found)
    if not usable:
        raise InputError("\n  ".join([f"{name}: no grade can be fitted.", *notes]))
    values, errors = _maximise(found.firms[:, usable], found.defaults[:, usable], name)
    if len(years) < _FEW_YEARS:
        notes.append(
            warning(f"With only {len(years)} years, the sensitivity is likely to be too low.")
        )
    if values[0] < 0.01:
        notes.append("The years differ no more than by chance, so the data show no cycle.")
    keys = ["credit.sensitivity", *(f"credit.ratings.{found.grades[at]}" for at in usable)]
    return AssumptionFit(
        "Defaults",
        f"Logit-normal maximum likelihood on {file_name(found.table)}, {years[0]}-{years[-1]}",
        dict(zip(keys, values.tolist(), strict=True)),
        dict(zip(keys, errors.tolist(), strict=True)),
        [*reading_notes(found.table), *notes],
        found.table.rejected,
    )


def _usable_grades(cohorts: Cohorts) -> tuple[list[int], list[str]]:
    """A grade in which none or all failed has no finite estimate."""
    usable, notes = [], []
    for at, grade in enumerate(cohorts.grades):
        firms, defaults = int(cohorts.firms[:, at].sum()), int(cohorts.defaults[:, at].sum())
        exposure = counted(firms, "firm-year")
        if not firms:
            notes.append(f"Grade {grade} has no firms, and is left out.")
        elif not defaults:
            notes.append(
                f"Grade {grade} has no defaults in {exposure}, so it is left out and keeps any "
                f"assumed value. Were firms independent, its probability would be below "
                f"{1 - 0.05 ** (1 / firms):.3%} with 95% confidence."
            )
        elif defaults == firms:
            notes.append(f"Grade {grade} has only defaults in {exposure}, and is left out.")
        else:
            usable.append(at)
            if np.count_nonzero(cohorts.firms[:, at]) == 1:
                notes.append(warning(f"Grade {grade} has firms in one year only. Is it mistyped?"))
            elif defaults < _FEW_DEFAULTS:
                notes.append(
                    warning(f"Grade {grade} rests on only {counted(defaults, 'default')}.")
                )
    return usable, notes


def _maximise(firms: Floats, defaults: Floats, name: str) -> tuple[Floats, Floats]:
    """The sensitivity and the mean probabilities, and their standard errors."""
    start = np.r_[0.5, logit(defaults.sum(axis=0) / firms.sum(axis=0))]
    data = (firms, defaults)
    best = minimize(_cost, start, data, method="BFGS", jac="3-point").x
    best[0] = abs(best[0])  # the likelihood is the same for either sign
    curvature = approx_hess(best, _cost, epsilon=1e-3, args=data)
    slope = approx_fprime(best, _cost, args=data, centered=True)
    # BFGS reports lost precision at a good optimum, so judge by what is left to gain.
    is_peak = np.isfinite(curvature).all() and np.linalg.eigvalsh(curvature)[0] > 1e-4
    if not is_peak or slope @ np.linalg.solve(curvature, slope) > 1e-3 or best[0] > 5:
        raise InputError(
            f"{name}: the fit does not settle, as when every default falls in one year. "
            "Add years, or merge thin grades."
        )
    jacobian = approx_fprime(best, _reported, centered=True)
    return _reported(best), np.sqrt(np.diag(jacobian @ np.linalg.solve(curvature, jacobian.T)))


def _reported(parameters: Floats) -> Floats:
    return np.r_[parameters[0], expit(parameters[1:, None] + parameters[0] * _NODES) @ _WEIGHTS]


def _cost(parameters: Floats, firms: Floats, defaults: Floats) -> float:
    """Minus the log-likelihood, but for a constant.

    The quadrature is centred on each year's own peak: a large cohort fixes Z so closely that
    fixed nodes would step over it.
    """
    sensitivity, intercepts = parameters[0], parameters[1:]
    peak, width = _peaks(sensitivity, intercepts, firms, defaults)
    cycle = peak[:, None] + width[:, None] * _NODES  # years by nodes
    odds = intercepts + sensitivity * cycle[..., None]
    binomial = defaults[:, None] * log_expit(odds) + (firms - defaults)[:, None] * log_expit(-odds)
    terms = binomial.sum(axis=2) + (_NODES**2 - cycle**2) / 2
    return -float(np.sum(logsumexp(terms, b=_WEIGHTS, axis=1) + np.log(width)))


def _peaks(
    sensitivity: float, intercepts: Floats, firms: Floats, defaults: Floats
) -> tuple[Floats, Floats]:
    """The likeliest Z of each year, and its spread, by Newton steps of bounded length."""
    cycle = np.zeros(len(firms))
    longest = 1 / max(abs(sensitivity), 1)
    for _ in range(100):
        chance = expit(intercepts + sensitivity * cycle[:, None])
        slope = sensitivity * (defaults - firms * chance).sum(axis=1) - cycle
        curvature = 1 + sensitivity**2 * (firms * chance * (1 - chance)).sum(axis=1)
        cycle += np.clip(slope / curvature, -longest, longest)
        if np.abs(slope / curvature).max() < 1e-9:
            break
    return cycle, curvature**-0.5
