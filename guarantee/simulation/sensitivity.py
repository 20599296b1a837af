"""Move each assumption across its stated range, on the same draws, and rank them."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from guarantee.core.fields import Kind
from guarantee.core.sheet import Sheet
from guarantee.risk.assumptions import MEANINGS, shown_value, value_of, with_values
from guarantee.risk.exposure import Exposure
from guarantee.risk.sections import Assumptions
from guarantee.simulation.futures import Settings, build_model, in_deficit, net_position, run_model

MEASURES = ("any_deficit_probability", "net_position", "claims", "premiums")
_PLAN_YEARS, _FEWEST, _MOST = 5 * 10**7, 256, 2048  # the work allowed for one case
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
    ranges = {
        key: basis.range
        for key, basis in assumptions.basis.items()
        if basis.range and not key.startswith("response.")
    }
    rows = []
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


def _measured(exposure: Exposure, settings: Settings) -> dict[str, float]:
    model, _ = build_model(exposure, exposure.assessments, settings)
    paths = run_model(replace(model, counted=0), settings).paths
    position = net_position(paths, 0)
    found = {
        "any_deficit_probability": in_deficit(paths, position).any(axis=0),
        "net_position": position[-1],
        "claims": paths.expected_claims.sum(axis=0),
        "premiums": paths.premiums[0].sum(axis=0),
    }
    return {name: float(np.mean(values)) for name, values in found.items()}
