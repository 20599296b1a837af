"""A study as figures, tables and notes."""

from dataclasses import replace
from typing import Any

import numpy as np

from guarantee.actuarial.alm.funding import is_funded
from guarantee.actuarial.alm.study import Study
from guarantee.core.errors import counted
from guarantee.core.fields import Kind
from guarantee.core.notes import warning
from guarantee.core.sheet import Sheet
from guarantee.risk.assumptions import assumptions_sheet
from guarantee.risk.exposure import Floats

PERCENTILES = {"minimum": 0, "p5": 5, "p25": 25, "p50": 50, "p75": 75, "p95": 95, "maximum": 100}
ALLOCATIONS = ("present", "plain", "resampled")
_ASSUMED = (
    *("rates.initial", "rates.mean", "rates.reversion", "rates.volatility", "wages.growth"),
    *("claim.guaranteed_share", "claim.termination_load", "claim.recovery"),
    "pricing.sponsor_correlation",
)


def summary_of(study: Study) -> dict[str, Any]:
    futures, required, resampled = study.futures, study.required, study.holdings.get("resampled")
    return {
        **vars(study.settings),
        "years": futures.plan.years,
        **{name: float(paths[0, 0]) for name, paths in vars(futures.plan).items()},
        "liability": futures.ongoing,
        "assets": futures.opening,
        "level_return": required.level._asdict(),
        "yearly_return": required.yearly._asdict(),
        "target_return": required.target,
        "allocation": resampled
        and dict(zip(study.market.names, resampled.weights.tolist(), strict=True)),
        "fair_premium": {
            name: study.holdings[name].fair_premium if name in study.holdings else None
            for name in ALLOCATIONS
        },
    }


def sheets_of(study: Study, currency: str) -> dict[str, Sheet]:
    futures = study.futures
    amounts = {**vars(futures.plan), "assets": study.required.assets}
    amounts |= {f"assets_{name}": each.assets for name, each in study.holdings.items()}
    rates = {"discount_rate": futures.rates, "pay_rise": futures.rises}
    assumed = assumptions_sheet(study.assumptions)
    return {
        "years": _distributions("Years", amounts, "money", currency),
        "rates": _distributions("Rates", rates, "rate", ""),
        "returns": _returns(study),
        "weights": _weights(study),
        "allocations": _allocations(study, currency),
        "frontier": _frontier(study),
        "classes": _classes(study),
        "assumptions": assumed.where([assumed.columns["key"].index(key) for key in _ASSUMED]),
    }


def notes_of(study: Study) -> list[str]:
    settings, target, notes = study.settings, study.required.target, list[str]()
    plain, resampled = (study.frontiers[name].returns for name in ("plain", "resampled"))
    if "resampled" not in study.holdings:
        most = f"the resampled frontier ends at {resampled.max():.2%}"
        said = (
            f"No resampled allocation reaches {target:.2%}: {most}. Only the plain frontier does, "
            "by relying on the classes with the highest estimates."
            if "plain" in study.holdings
            else f"No allocation reaches {target:.2%}: the best class is expected to earn "
            f"{plain.max():.2%}, and {most}. The plan needs more assets or a lower confidence."
        )
        notes.append(warning(said, "unreachable"))
    elif target < resampled[0]:
        notes.append(
            f"The least risky allocation is expected to earn {resampled[0]:.2%}, more than the "
            f"{target:.2%} asked of it, so it is the one shown."
        )
    if (years := study.futures.plan.years) < settings.years:
        notes.append(
            f"The study stops after {counted(years, 'year')}: the last members then retire."
        )
    if settings.scenarios * (1 - settings.confidence) < 10 - 1e-9:
        said = (
            "Fewer than ten scenarios lie beyond this confidence, so the required returns rest on "
            "the worst draws, and their standard errors are too small."
        )
        notes.append(warning(said, "few_scenarios"))
    return notes


def _sheet(title: str, labels: dict[str, Any], figures: dict[str, Any], kind: Kind) -> Sheet:
    columns = {name: np.asarray(cells).tolist() for name, cells in (labels | figures).items()}
    return Sheet(title, columns, dict.fromkeys(figures, kind))


def _distributions(title: str, paths: dict[str, Floats], kind: Kind, currency: str) -> Sheet:
    rows = np.concatenate(list(paths.values()))
    years = len(rows) // len(paths)
    labels = {"measure": np.repeat(list(paths), years), "year": [*range(years)] * len(paths)}
    levels = np.percentile(rows, list(PERCENTILES.values()), axis=1)
    figures = {"mean": rows.mean(axis=1), **dict(zip(PERCENTILES, levels, strict=True))}
    return replace(_sheet(title, labels, figures, kind), currency=currency)


def _returns(study: Study) -> Sheet:
    plan, required = study.futures.plan, study.required
    held = {"without_risk": required.assets} | {n: h.assets for n, h in study.holdings.items()}
    figures = {"yearly_return": required.by_year, "standard_error": required.errors}
    figures |= {f"funded_{n}": is_funded(plan, paths)[1:].mean(axis=1) for n, paths in held.items()}
    return _sheet("Returns", {"year": range(1, plan.years + 1)}, figures, "rate")


def _weights(study: Study) -> Sheet:
    figures = {name: each.weights for name, each in study.holdings.items()}
    if "resampled" in figures:
        figures["standard_error"] = study.holdings["resampled"].errors
    return _sheet("Weights", {"asset_class": study.market.names}, figures, "share")


def _allocations(study: Study, currency: str) -> Sheet:
    held = study.holdings.values()
    figures = {
        "expected_return": [each.expected_return for each in held],
        "volatility": [each.volatility for each in held],
        "always_funded": [each.always_funded.value for each in held],
        "standard_error": [each.always_funded.standard_error for each in held],
        "fair_premium": [each.fair_premium for each in held],
    }
    sheet = _sheet("Allocations", {"allocation": list(study.holdings)}, figures, "rate")
    return replace(sheet, kinds={**sheet.kinds, "fair_premium": "money"}, currency=currency)


def _frontier(study: Study) -> Sheet:
    market = study.market
    plain, resampled = study.frontiers["plain"], study.frontiers["resampled"]
    # The plain one is straight between its corners in weights, but curved in volatility.
    steps = np.linspace(plain.returns[0], plain.returns[-1], len(resampled.weights))
    found = (plain.allocation(step) for step in steps)
    weights = np.vstack([*(each[0] for each in found if each), resampled.weights])
    figures = {"expected_return": weights @ market.means, "volatility": market.volatility(weights)}
    figures |= {f"weight_{name}": weights[:, at] for at, name in enumerate(market.names)}
    labels = {"frontier": np.repeat(list(study.frontiers), len(steps))}
    return _sheet("Frontier", labels, figures, "rate")


def _classes(study: Study) -> Sheet:
    market = study.market
    figures = {"expected_return": market.means, "volatility": market.volatilities}
    sheet = _sheet("Classes", {"asset_class": market.names}, figures, "rate")
    matrix = dict(zip(market.names, market.correlations.tolist(), strict=True))
    return replace(sheet, columns={**sheet.columns, **matrix})
