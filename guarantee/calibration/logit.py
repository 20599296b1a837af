"""Fit a logit to ratios that have outliers and gaps, and measure it on firms it has not seen."""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np
from scipy.optimize import linprog
from scipy.stats import rankdata
from statsmodels.genmod.families import Binomial
from statsmodels.genmod.generalized_linear_model import GLM

from guarantee.calibration.sponsor_model import Ratio, SponsorModel, tamed
from guarantee.core.errors import InputError
from guarantee.risk.exposure import Floats

FOLDS = 5
TAIL = 0.05  # of a ratio's values, at each end, is pulled in


def limits(values: Floats) -> Floats:
    """Rows of the low limit, the high limit and the median. An empty column gets zeros."""
    filled = np.where(np.isnan(values).all(axis=0), 0, values)
    return np.nanquantile(filled, [TAIL, 1 - TAIL, 0.5], axis=0)


def fit_logit(names: Sequence[str], values: Floats, failed: Floats) -> tuple[SponsorModel, Floats]:
    """The model, and the standard errors of its intercept and coefficients."""
    low, high, median = bounds = limits(values)
    design, centre, scale = _standardised(values, bounds)
    # One notional firm for each ratio, half failed, is Greenland and Mansournia's log-F(1, 1)
    # prior. It keeps the fit finite where ratios repeat each other or a fold is separable.
    prior_firms = np.eye(len(names) + 1)[1:]
    outcomes = np.r_[failed, np.full(len(names), 0.5)]
    fit = GLM(outcomes, np.vstack([design, prior_firms]), family=Binomial()).fit()
    if not fit.converged:
        raise InputError("The logit does not settle. Choose fewer ratios, with --ratio.")
    to_units = np.diag(np.r_[1, 1 / scale])
    to_units[0, 1:] = -centre / scale
    intercept, *slopes = to_units @ fit.params
    ratios = {
        name: Ratio(coefficient=slopes[at], low=low[at], high=high[at], median=median[at])
        for at, name in enumerate(names)
    }
    model = SponsorModel(source="", sample_rate=failed.mean(), intercept=intercept, ratios=ratios)
    return model, np.sqrt(np.diag(to_units @ fit.cov_params() @ to_units.T))


def _standardised(values: Floats, bounds: Floats) -> tuple[Floats, Floats, Floats]:
    """The design matrix with its constant, and each ratio's mean and spread."""
    held = tamed(values, *bounds)
    centre, scale = held.mean(axis=0), np.where(bounds[1] > bounds[0], held.std(axis=0), 1)
    return np.column_stack([np.ones(len(held)), (held - centre) / scale]), centre, scale


def separation(values: Floats, failed: Floats) -> Literal["complete", "partial", "none"]:
    """Whether some line has no firm on its wrong side, by Konis's linear programme."""
    signed = _standardised(values, limits(values))[0] * (2 * failed - 1)[:, None]
    zeros = np.zeros(len(signed))
    widest = linprog(-signed.sum(axis=0), A_ub=-signed, b_ub=zeros, bounds=(-1, 1))
    if not widest.success or -widest.fun < 1e-4:
        return "none"
    strict = linprog(np.zeros(signed.shape[1]), A_ub=-signed, b_ub=zeros - 1, bounds=(None, None))
    return "complete" if strict.success else "partial"


def out_of_sample(names: Sequence[str], values: Floats, failed: Floats, seed: int) -> Floats:
    """Each firm's probability from a model, limits and medians included, fitted without it."""
    # Sorted first, so that the order of the file's rows does not matter.
    order = np.random.default_rng(seed).permutation(np.lexsort([*values.T, failed]))
    order = order[np.argsort(failed[order], kind="stable")]  # failures are dealt evenly
    predicted = np.empty(len(failed))
    for fold in range(FOLDS):
        held_out = order[fold::FOLDS]
        rest = np.setdiff1d(order, held_out)
        model, _ = fit_logit(names, values[rest], failed[rest])
        predicted[held_out] = model.probabilities(values[held_out])
    return predicted


def area_under_curve(predicted: Floats, failed: Floats) -> tuple[float, float]:
    """The chance that a failed firm is ranked above a survivor, and DeLong's standard error."""
    ranks, groups = rankdata(predicted), (failed == 1, failed == 0)
    beaten = [(ranks[own] - rankdata(predicted[own])) / (~own).sum() for own in groups]
    return float(beaten[0].mean()), math.sqrt(sum(b.var(ddof=1) / len(b) for b in beaten))
