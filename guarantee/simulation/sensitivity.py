"""Move the assumptions across their stated ranges, on the same draws: alone, and all together."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from guarantee.core.fields import Kind
from guarantee.core.sheet import Sheet
from guarantee.risk.assumptions import MEANINGS, shown_value, value_of, with_values
from guarantee.risk.exposure import Exposure
from guarantee.risk.sections import Assumptions
from guarantee.simulation.capital import required_surplus
from guarantee.simulation.futures import Settings, build_model, in_deficit, net_position, run_model

MEASURES = ("any_deficit_probability", "net_position", "claims", "premiums")
_PLAN_YEARS, _FEWEST, _MOST = 5 * 10**7, 256, 2048  # the work allowed for one case
PLAUSIBLE = (10, 90)  # percentiles
_FEWEST_CASES, _MOST_CASES = 20, 100
_SURPLUS = "required_surplus"
_SHARE, _LOSS = "claim.ending_share", "claim.distress_loss"
_FUNDING = 0.72  # of the plans that claim, before distress, as reports/ending_share.py finds it
_CLEAR_SWING = 0.02  # in the chance of a deficit; below it, the ranking is by net position


def sensitivity_of(
    exposure: Exposure, under: Callable[[Assumptions], Exposure], settings: Settings
) -> dict[str, Any]:
    """`under` gives the same plans under other assumptions."""
    assumptions, progress = exposure.assumptions, settings.progress
    affordable = _PLAN_YEARS // (len(exposure.table) * settings.years)
    count = min(settings.scenarios, max(min(affordable, _MOST), _FEWEST))
    settings = replace(settings, scenarios=count, progress=None)
    base = _measured(exposure, settings)
    ranges, rows = _ranges(assumptions), []
    for done, (key, ends) in enumerate(ranges.items(), 1):
        low, high = (
            base
            if end == value_of(assumptions, key)
            else _measured(under(with_values(assumptions, {key: end}, "its range")), settings)
            for end in ends
        )
        if not low == high == base:
            rows.append(
                {
                    "assumption": key,
                    "meaning": MEANINGS[key],
                    "status": assumptions.basis[key].status,
                    "value": value_of(assumptions, key),
                    "low": ends[0],
                    "high": ends[1],
                }
                | {f"{name}_at_low": low[name] for name in MEASURES}
                | {f"{name}_at_high": high[name] for name in MEASURES}
            )
        if progress:
            progress(done, len(ranges))
    is_clear = any(swing(row, MEASURES[0]) >= _CLEAR_SWING for row in rows)
    order = MEASURES if is_clear else MEASURES[1:]
    rows.sort(key=lambda row: [-swing(row, name) for name in order])
    return {
        "sensitivity": rows,
        "sensitivity_base": {"scenarios": count, "ranked_by": order[0], **base},
    }


def _ranges(assumptions: Assumptions) -> dict[str, Any]:
    bases = assumptions.basis.items()
    return {
        key: each.range for key, each in bases if each.range and not key.startswith("response.")
    }


def plausible_cases(assumptions: Assumptions, count: int, seed: int) -> Iterator[Assumptions]:
    """A Latin hypercube. A value is as likely above as below, and is spread evenly to each end."""
    ranges, claim = _ranges(assumptions), assumptions.claim
    random = np.random.default_rng(abs(seed))
    strata = random.random((count, len(ranges))).argsort(axis=0)
    for ways in 2 * (strata + random.random(strata.shape)) / count - 1:
        values = {
            key: _towards(value_of(assumptions, key), ends[int(way > 0)], abs(float(way)))
            for (key, ends), way in zip(ranges.items(), ways, strict=True)
        }
        if _LOSS in values and assumptions.basis[_SHARE].status == "fitted":
            # The share was fitted to past claims at one loss. At a larger loss, fewer explain them.
            fitted, drawn = (1 - _FUNDING * (1 - x) for x in (claim.distress_loss, values[_LOSS]))
            values[_SHARE] = min(values.get(_SHARE, claim.ending_share) * fitted / drawn, 1)
        yield with_values(assumptions, values, "the plausible range")


def _towards(value: Any, end: Any, way: float) -> Any:
    if isinstance(value, dict):
        return {name: _towards(each, end.get(str(name), each), way) for name, each in value.items()}
    moved = value + way * (end - value)
    return round(moved) if isinstance(value, int) else moved


def plausible_range(
    summary: dict[str, Any],
    exposure: Exposure,
    under: Callable[[Assumptions], Exposure],
    settings: Settings,
) -> dict[str, Any]:
    """The 10th to 90th percentiles, widened if need be to hold the figure of the full run."""
    base, progress = summary["sensitivity_base"], settings.progress
    level, surplus = summary["solvent_scale"]["confidence"], summary[_SURPLUS]
    count = min(max(settings.scenarios // 10, _FEWEST_CASES), _MOST_CASES)
    settings, cases = replace(settings, scenarios=base["scenarios"], progress=None), []
    for case in plausible_cases(exposure.assumptions, count, settings.seed):
        cases.append(_measured(under(case), settings, level))
        if progress:
            progress(len(cases), count)
    found: dict[str, Any] = {}
    for name in MEASURES:
        values = np.array([case[name] for case in cases])
        in_full = summary[name] if name == MEASURES[0] else summary[name]["mean"]
        # The cases share the shorter run's luck, which is taken out of the amounts.
        if name == "net_position":
            values += in_full - base[name]
        elif name != MEASURES[0] and base[name]:
            values *= in_full / base[name]
        low, high = np.percentile(values, PLAUSIBLE).tolist()
        found[name] = {"low": min(low, in_full), "high": max(high, in_full)}
    if surplus is not None:
        luck = surplus - _measured(exposure, settings, level)[_SURPLUS]
        low, high = np.percentile(
            [max(case[_SURPLUS] + luck, 0) for case in cases], PLAUSIBLE
        ).tolist()
        found[_SURPLUS] = {"low": min(low, surplus), "high": max(high, surplus)}
    return found | {"cases": count}


def sensitivity_sheet(rows: list[dict[str, Any]], currency: str) -> Sheet:
    names = ["assumption", "meaning", "status", "value", "low", "high"]
    columns: dict[str, list[Any]] = {name: [row[name] for row in rows] for name in names[:3]}
    columns |= {name: [_cell(row[name]) for row in rows] for name in names[3:]}
    kinds: dict[str, Kind] = {}
    for name in (f"{measure}_at_{end}" for measure in MEASURES for end in ("low", "high")):
        columns[name] = [row[name] for row in rows]
        kinds[name] = "share" if "probability" in name else "money"
    return Sheet("Sensitivity", columns, kinds, currency)


def _cell(value: Any) -> Any:
    return shown_value(value) if isinstance(value, dict | tuple) else value


def swing(row: dict[str, Any], measure: str) -> float:
    return float(abs(row[f"{measure}_at_high"] - row[f"{measure}_at_low"]))


def _measured(exposure: Exposure, settings: Settings, level: float = 0) -> dict[str, float]:
    """With a `level`, the surplus that it requires as well."""
    model, _ = build_model(exposure, exposure.assessments, settings)
    paths = run_model(replace(model, counted=0), settings).paths
    position = net_position(paths, 0)
    found = {
        "any_deficit_probability": in_deficit(paths, position).any(axis=0),
        "net_position": position[-1],
        "claims": paths.expected_claims.sum(axis=0),
        "premiums": paths.premiums[0].sum(axis=0),
    }
    means = {name: float(np.mean(values)) for name, values in found.items()}
    if level:
        means[_SURPLUS] = required_surplus(model.assumptions.fund, paths, level).value
    return means
