"""Each design's futures, like for like: the same draws, indexing and lifetime revenue."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from guarantee.comparison.responses import responded
from guarantee.levy.assessment import Assessment
from guarantee.risk.assumptions import with_values
from guarantee.risk.exposure import Exposure, Floats
from guarantee.simulation.estimates import as_mean, mean, named
from guarantee.simulation.futures import (
    Settings,
    build_model,
    in_deficit,
    net_position,
    run_model,
    solvent_scale,
)
from guarantee.simulation.model import Model, Paths


@dataclass(frozen=True)
class Futures:
    paths: list[Paths]  # for each design, with that design alone
    figures: list[dict[str, Any]]
    notes: list[str]


def simulate_designs(
    exposure: Exposure,
    assessments: Sequence[Assessment],
    exchange_rates: Sequence[float],
    settings: Settings,
    *,
    lifetime: bool,
    respond: bool,
) -> Futures:
    lagging = _lagging(assessments) if exposure.assumptions.wages.growth else []
    model, notes = build_model(exposure, assessments, settings, in_real_terms=lagging)
    model = _scaled(replace(model, counted=model.counted * respond), exchange_rates)
    if lagging:
        names = ", ".join(each.design.name for each in lagging)
        notes.append(f"Fixed amounts in {names} are made to grow with wages, as the others' do.")
    scales, has_policy = np.ones(len(assessments)), exposure.assumptions.fund.recovery_years > 0
    if lifetime:
        fixed_rates = with_values(model.assumptions, {"fund.recovery_years": 0}, "--match")
        paths = run_model(replace(model, assumptions=fixed_rates), settings).paths
        worth = _present_premiums(paths)
        scales = np.divide(worth[0], worth, out=scales, where=(worth > 0) & (worth[0] > 0))
        model, by = _scaled(model, scales), scales[:, None, None]
        paths = replace(paths, premiums=by * paths.premiums, saved=by * paths.saved)
        notes.append(
            f"For solvency, each design's bills are scaled so that its expected premiums have the "
            f"present value of those of {assessments[0].design.name}."
        )
    if has_policy or not lifetime:
        paths = run_model(model, settings).paths
    plain = [
        replace(paths, premiums=paths.premiums[at : at + 1], saved=paths.saved[at : at + 1])
        for at in range(len(assessments))
    ]
    figures = [
        adequacy(model, own, plain[0]) | {"lifetime_scale": float(scale)}
        for own, scale in zip(plain, scales, strict=True)
    ]
    if not respond:
        return Futures(plain, figures, notes)
    answers = responded(exposure, assessments, model, plain, settings, lagging)
    for before, answer in zip(figures, answers, strict=True):
        after = adequacy(model, answer.paths, answers[0].paths)
        before |= after | {"without_response": dict(before), "response": answer.effects}
    return Futures([answer.paths for answer in answers], figures, notes)


def _scaled(model: Model, factors: Any) -> Model:
    pairs = zip(model.programs, factors, strict=True)
    return replace(model, programs=[replace(p, scale=p.scale * float(by)) for p, by in pairs])


def _present_premiums(paths: Paths) -> Floats:
    """By design. Premiums are paid at the start of each year."""
    discount = np.vstack([np.ones_like(paths.discount[:1]), paths.discount[:-1]])
    worth: Floats = (paths.premiums * discount).sum(axis=1).mean(axis=1)
    return worth


def _lagging(assessments: Sequence[Assessment]) -> list[Assessment]:
    """The designs whose amounts of money stand still while another design's grow with wages."""

    def amounts_grow(assessment: Assessment) -> list[bool]:
        design = assessment.design
        used = (design.pack.parameters[name] for name, _ in assessment.used)
        money = (each for each in used if "money" in (each.kind, *each.columns.values()))
        return [each.follows_wages(design.year) and not each.columns for each in money]

    growing = [amounts_grow(each) for each in assessments]
    if not any(map(any, growing)):
        return []
    pairs = zip(assessments, growing, strict=True)
    return [assessment for assessment, grow in pairs if grow and not any(grow)]


WORST = 0.05
CONFIDENCE = 0.95


def adequacy(model: Model, paths: Paths, base: Paths) -> dict[str, Any]:
    """A difference is from the `base` design, scenario by scenario, so its error is small."""
    position, base_position = net_position(paths, 0), net_position(base, 0)
    deficit, base_deficit = in_deficit(paths, position), in_deficit(base, base_position)
    ever, base_ever = deficit.any(axis=0) * 1.0, base_deficit.any(axis=0)
    premiums, claims = paths.premiums[0].sum(axis=0), paths.expected_claims.sum(axis=0)
    worst = np.argsort(-paths.claims, axis=None, kind="stable")[
        : max(int(WORST * paths.claims.size), 1)
    ]
    year = worst // paths.claims.shape[1]
    in_worst, usual = paths.premiums[0].ravel()[worst], paths.premiums[0].mean(axis=1)[year]
    cover = premiums.mean() / claims.mean() if claims.any() else np.nan
    return {
        "premiums": as_mean(mean(premiums)),
        "claims": as_mean(mean(claims)),
        "revenue_over_claims": float(cover),
        "revenue_over_claims_standard_error": mean(premiums - cover * claims).standard_error
        / (claims.mean() or 1),
        **named("any_deficit_probability", mean(ever)),
        **named("any_deficit_probability_difference", mean(ever - base_ever)),
        **named("deficit_probability", mean(deficit[-1] * 1.0)),
        **named("deficit_probability_difference", mean(deficit[-1] * 1.0 - base_deficit[-1])),
        "net_position": as_mean(mean(position[-1])),
        "net_position_difference": as_mean(mean(position[-1] - base_position[-1])),
        "worst_years_revenue": float(in_worst.mean()),
        "worst_years_revenue_ratio": float(in_worst.sum() / usual.sum()) if usual.any() else np.nan,
        "solvent_scale": {
            "confidence": CONFIDENCE,
            **solvent_scale(model, paths, 0, CONFIDENCE)._asdict(),
        },
    }
