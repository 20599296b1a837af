"""What would break the fund: standard stresses, reverse ones, and what the bad futures share."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from guarantee.risk.exposure import Exposure
from guarantee.simulation import results
from guarantee.simulation.economy import Economy
from guarantee.simulation.futures import Settings, build_model, in_deficit, net_position, run_model
from guarantee.simulation.model import Model, Paths
from guarantee.simulation.stresses import (
    LARGEST,
    MARKETS,
    SECTOR,
    failing,
    largest_deficits,
    sponsor_deficits,
    stressed,
)

_KEPT_OF_A_STRESS = ("claims", "net_position", "deficit_prob", "any_deficit_prob")
_YEARS, _SCENARIOS = 3, 512  # of each trial of a reverse stress
_FEWEST_FAILING = 20


def standard_stresses(model: Model, usual: Paths, settings: Settings) -> list[dict[str, Any]]:
    found = []
    for name in (MARKETS, LARGEST, *([SECTOR] if len(model.book.sectors) > 1 else [])):
        shocked, words = stressed(model, name)
        paths = run_model(replace(shocked, counted=0), settings).paths
        summary = results.summary(shocked, paths, 0.5)
        kept = {key: summary[key] for key in summary if key.startswith(_KEPT_OF_A_STRESS)}
        kept["worst_year"] = results.worst_year(shocked, paths, usual)
        found.append({"name": name, "description": words, **kept})
    return found


def reverse_stresses(exposure: Exposure, settings: Settings) -> dict[str, Any]:
    """The least first-year event after which an early deficit is at least as likely as not.

    0 means that it needs none, and None that no event of that kind is enough.
    """
    years, count = min(settings.years, _YEARS), min(settings.scenarios, _SCENARIOS)
    settings = replace(settings, years=years, scenarios=count, progress=None)
    model = replace(build_model(exposure, exposure.assessments, settings)[0], counted=0)
    ranked = largest_deficits(model.book)

    def breaks(shocked: Model) -> bool:
        paths = run_model(shocked, settings).paths
        return bool(in_deficit(paths, net_position(paths, 0)).any(axis=0).mean() >= 0.5)

    fall: int | None = 0
    failures: int | None = 0
    if not breaks(model):
        fall = _least(99, lambda size: breaks(stressed(model, f"equity:-{size}%")[0]))
        failures = _least(len(ranked), lambda size: breaks(failing(model, ranked[:size])))
    failed = ranked[: failures or 0]
    claims = run_model(failing(model, failed), settings).paths.expected_claims[0].mean()
    return {
        "years": years,
        "scenarios": count,
        "equity_fall": None if fall is None else fall / 100,
        "largest_failures": failures,
        "their_deficit": float(sponsor_deficits(model.book)[failed].sum()),
        "first_year_claims": float(claims),  # of all sponsors, if those fail
    }


def _least(most: int, is_enough: Callable[[int], bool]) -> int | None:
    """By bisection, from 1 to `most`. It halves ratios, since the answer is mostly small."""
    if not most or not is_enough(most):
        return None
    short = 0
    while most - short > 1:
        middle = max(math.isqrt(max(short, 1) * most), short + 1)
        short, most = (short, middle) if is_enough(middle) else (middle, most)
    return most


def failing_futures(paths: Paths, world: Economy) -> dict[str, Any]:
    """Medians in the futures with a deficit, beside those in all. Too few give way to the worst."""
    position = net_position(paths, 0)
    years, count = position.shape
    bad = np.flatnonzero(in_deficit(paths, position).any(axis=0))
    if are_few := len(bad) < min(_FEWEST_FAILING, count):
        worst = np.argsort(position.min(axis=0), kind="stable")
        bad = worst[: max(min(_FEWEST_FAILING, count), count // 100)]
    measures = {
        "equity_return": world.equity.prod(axis=0) ** (1 / years) - 1,
        "worst_equity_return": world.equity.min(axis=0) - 1,
        "rate_change": world.rate_change.sum(axis=0),
        "fund_return": paths.returns.prod(axis=0) ** (1 / years) - 1,
        "failures": paths.failures.sum(axis=0),
        "claims": paths.claims.sum(axis=0),
        "premiums": paths.premiums[0].sum(axis=0),
    }
    return {
        "scenarios": len(bad),
        "all_in_deficit": not are_few,
        "failing": {name: float(np.median(each[bad])) for name, each in measures.items()},
        "all": {name: float(np.median(each)) for name, each in measures.items()},
    }
