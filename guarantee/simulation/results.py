"""From simulated paths to figures and tables."""

from typing import Any

import numpy as np

from guarantee.core.fields import Kind
from guarantee.core.sheet import Sheet, left_out_sheets
from guarantee.levy.design import Design
from guarantee.result import by_title
from guarantee.risk.assumptions import assumptions_sheet
from guarantee.risk.exposure import Exposure, Floats
from guarantee.simulation.capital import fund_funding_level, movement, surplus_figures
from guarantee.simulation.concentration import by_grade, by_sponsor
from guarantee.simulation.economy import Economy
from guarantee.simulation.estimates import (
    Estimate,
    as_mean,
    expected_shortfall,
    mean,
    means_from_sums,
    named,
    quantiles,
)
from guarantee.simulation.futures import in_deficit, net_position, present_cost, solvent_scale
from guarantee.simulation.model import Model, Outcome, Paths

TAIL = 0.99
PERCENTILES = (1, 5, 25, 50, 75, 95, 99)


def _percentiles(values: Floats, levels: tuple[int, ...], prefix: str = "") -> dict[str, float]:
    found = zip(levels, quantiles(values, [level / 100 for level in levels]), strict=True)
    return {key: x for level, each in found for key, x in named(f"{prefix}p{level}", each).items()}


def _losses(values: Floats) -> dict[str, float]:
    figures = as_mean(mean(values))
    for level in (95, 99):
        figures |= named(f"var_{level}", quantiles(values, [level / 100])[0])
        figures |= named(f"es_{level}", expected_shortfall(values, level / 100))
    return figures


def _claimants_funding(model: Model, paths: Paths) -> float:
    """The assets over the guaranteed liabilities of all the plans that claim."""
    taken = (1 - model.assumptions.claim.recovery) * paths.taken_over.sum()
    return float(1 - paths.claims.sum() / taken) if taken else np.nan


def worst_year(model: Model, paths: Paths, unstressed: Paths | None = None) -> dict[str, float]:
    """The year with the worst mean result, or with the worst against the run without a stress.

    Levels would not tell: a growing fund is poorest in its first year, and the gap that a stress
    leaves grows with interest until the last.
    """
    position, fund = net_position(paths, 0), model.assumptions.fund
    usual = fund.assets - fund.liabilities if unstressed is None else net_position(unstressed, 0)
    worst = int(np.diff((position - usual).mean(axis=1), prepend=0).argmin())
    return {
        "number": worst + 1,
        **named("claims", mean(paths.expected_claims[worst])),
        "net_position": float(position[worst].mean()),
        "deficit_probability": float(in_deficit(paths, position)[worst].mean()),
    }


def summary(model: Model, paths: Paths, confidence: float) -> dict[str, Any]:
    position = net_position(paths, 0)
    deficit = in_deficit(paths, position)
    scale = solvent_scale(model, paths, 0, confidence)
    return {
        "claims": _losses(paths.claims.sum(axis=0))
        | as_mean(mean(paths.expected_claims.sum(axis=0)))
        | {"funding_level": _claimants_funding(model, paths)},
        "premiums": as_mean(mean(paths.premiums[0].sum(axis=0))),
        "failures": _losses(paths.failures.sum(axis=0)),
        "present_cost": as_mean(present_cost(paths)),
        "net_position": as_mean(mean(position[-1])) | _percentiles(position[-1], PERCENTILES),
        **named("deficit_probability", mean(deficit[-1])),
        **named("any_deficit_probability", mean(deficit.any(axis=0))),
        "worst_year": worst_year(model, paths),
        "largest_deficit": _losses(np.where(deficit, -position, 0).max(axis=0)),
        "solvent_scale": {"confidence": confidence, **scale._asdict()},
        **surplus_figures(model.assumptions.fund, paths, confidence),
        "movement": movement(model.assumptions.fund, paths),
    }


def scenarios_sheet(paths: Paths) -> Sheet:
    columns = {
        "scenario": np.arange(paths.claims.shape[1]),
        "claims": paths.claims.sum(axis=0),
        "premiums": paths.premiums[0].sum(axis=0),
        "failures": paths.failures.sum(axis=0),
        "net_position": net_position(paths, 0)[-1],
    }
    return Sheet("Scenarios", {name: cells.tolist() for name, cells in columns.items()})


def paths_sheet(first_year: int, paths: Paths, world: Economy) -> Sheet:
    years, count = paths.claims.shape
    figures = {
        "claims": paths.claims,
        "premiums": paths.premiums[0],
        "failures": paths.failures,
        "net_position": net_position(paths, 0),
        "funding_level": funding_level(paths),
        "plans": paths.plans,
        "participants": paths.participants,
        "assets": paths.assets,
        "equity_return": world.equity - 1,
        "long_rate": world.rate + world.rate_change,
        "corporate_rate": world.level(1) + world.change(1),
        "credit_cycle": world.cycle,
    }
    columns = {
        "scenario": np.repeat(np.arange(count), years),
        "year": np.tile(first_year + np.arange(years), count),
    } | {name: each.T.ravel() for name, each in figures.items()}
    return Sheet("Paths", {name: cells.tolist() for name, cells in columns.items()})


def funding_level(paths: Paths) -> Floats:
    """Of the insured plans together; NaN where none is left."""
    unknown = np.full_like(paths.assets, np.nan)
    return np.divide(paths.assets, paths.liabilities, out=unknown, where=paths.liabilities > 0)


def sheets(
    design: Design,
    exposure: Exposure,
    model: Model,
    outcome: Outcome,
    tail: tuple[Outcome, int] | None,
) -> dict[str, Sheet]:
    count, table = outcome.paths.claims.shape[1], exposure.table
    rows = np.argsort(model.book.order)
    plans: dict[str, Any] = {name: table.columns[name] for name in ("plan_id", "plan_name")}
    plans["deficit"] = np.maximum(
        exposure.cover * exposure.liabilities - exposure.assets, 0
    ).tolist()
    plans["insolvency_probability"] = exposure.probability.tolist()
    in_tail = tail and (tail[0].drawn.by_plan[:, rows], tail[1])
    plans |= _shares(outcome.expected.by_plan[:, rows], count, in_tail)
    sectors: dict[str, Any] = {"sector": model.book.sectors}
    sectors |= _shares(
        outcome.expected.by_sector, count, tail and (tail[0].drawn.by_sector, tail[1])
    )
    sponsors = by_sponsor(exposure, model.book, plans)
    found = {
        "years": _sheet("Years", _by_year(design.year, outcome.paths), design.currency),
        "plans": _sheet("Plans", plans, design.currency),
        "sectors": _sheet("Sectors", sectors, design.currency),
        "assumptions": assumptions_sheet(model.assumptions),
        "sponsors": _sheet("Sponsors", sponsors, design.currency),
        "grades": _sheet("Grades", by_grade(sponsors), design.currency),
    }
    return found | by_title(left_out_sheets(table.rejected))


def _by_year(first: int, paths: Paths) -> dict[str, list[Any]]:
    position = net_position(paths, 0)
    deficit = in_deficit(paths, position)
    funding, own_funding = funding_level(paths), fund_funding_level(paths)
    rows = [
        {"year": first + year}
        | named("claims", mean(paths.expected_claims[year]))
        | named("premiums", mean(paths.premiums[0, year]))
        | named("net_position", mean(position[year]))
        | named("deficit_probability", mean(deficit[year]))
        | named("failures", mean(paths.failures[year]))
        | named("funding_level", _mean_of_known(funding[year]))
        | named("plans", _mean_of_known(paths.plans[year]))
        | named("participants", _mean_of_known(paths.participants[year]))
        | _percentiles(paths.claims[year], (50, 95, 99), "claims_")
        | _percentiles(position[year], PERCENTILES, "net_position_")
        | {"fund_funding_level": _median_of_known(own_funding[year])}
        for year in range(len(position))
    ]
    return {name: [row[name] for row in rows] for name in rows[0]}


def _mean_of_known(values: Floats) -> Estimate:
    known = values[~np.isnan(values)]
    return mean(known) if len(known) else Estimate(np.nan, np.nan)


def _median_of_known(values: Floats) -> float:
    """A mean would be ruled by the scenarios in which the fund owes next to nothing."""
    known = values[~np.isnan(values)]
    return float(np.median(known)) if len(known) else np.nan


def _shares(sums: Floats, count: int, tail: tuple[Floats, int] | None) -> dict[str, list[float]]:
    expected, error = means_from_sums(sums, count)
    found = {"expected_claim": expected, "expected_claim_standard_error": error}
    if tail:
        weighted, size = tail
        within, error = means_from_sums(weighted * max(size, 1), max(size, 1))
        total = within.sum() or 1
        found |= {"tail_share": within / total, "tail_share_standard_error": error / total}
    return {name: cells.tolist() for name, cells in found.items()}


def _sheet(title: str, columns: dict[str, Any], currency: str) -> Sheet:
    def kind(name: str) -> Kind:
        if name in ("year", "sector", "grade") or name.endswith(("_id", "_name")):
            return "text"
        if name in ("plans", "sponsors") and title != "Years":
            return "count"
        if "probability" in name or "share" in name or "funding_level" in name:
            return "share"
        return "number" if name.startswith(("failures", "plans", "participants")) else "money"

    return Sheet(title, columns, {name: kind(name) for name in columns}, currency)
