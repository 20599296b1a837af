"""What each design does to its plans, on the same draws, once their sponsors answer it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import numpy as np

from guarantee.core.errors import InputError
from guarantee.levy.assessment import Assessment, assess
from guarantee.risk.exposure import Exposure, Floats, levies_of
from guarantee.risk.sections import Assumptions
from guarantee.simulation.futures import Settings, build_model, run_model
from guarantee.simulation.model import Model, Paths

_EQUITY_STEP = 0.1


@dataclass(frozen=True)
class Answer:
    paths: Paths
    effects: dict[str, float]  # each a change from the run without responses


def responded(
    exposure: Exposure,
    assessments: Sequence[Assessment],
    model: Model,
    plain: Sequence[Paths],
    settings: Settings,
    in_real_terms: Sequence[Assessment],
) -> list[Answer]:
    """`model` and `plain` are those of the run in which nobody responds."""
    if not any(dict(exposure.assumptions.response).values()):
        return [Answer(paths, _effects(paths, paths, 0)) for paths in plain]
    # A response depends on the sponsor's drawn credit, so expected claims cannot average over it.
    # This run does not either, so that the noise of those draws cancels in the difference.
    drawn = run_model(replace(model, programs=[], node_odds=None, counted=0), settings).paths
    answers = []
    for assessment, program, before in zip(assessments, model.programs, plain, strict=True):
        shares, moved = after_selling_equities(exposure, assessment, program.scale)
        real = [moved] if any(assessment is each for each in in_real_terms) else []
        own, _ = build_model(
            replace(exposure, equity_share=shares),
            [moved],
            settings,
            in_real_terms=real,
            responds=True,
        )
        billing = replace(own.programs[0], opening=program.opening, scale=program.scale)
        after = run_model(replace(own, programs=[billing], node_odds=None), settings).paths
        claims = before.expected_claims + (after.expected_claims - drawn.expected_claims)
        after = replace(after, expected_claims=claims)
        sold = (shares - exposure.equity_share) @ exposure.assets / (exposure.assets.sum() or 1)
        answers.append(Answer(after, _effects(before, after, float(sold))))
    return answers


def response_note(assumptions: Assumptions) -> str:
    by_status: dict[str, list[str]] = {}
    for name, value in assumptions.response:
        status = assumptions.basis[f"response.{name}"].status
        by_status.setdefault(status, []).append(f"response.{name} = {value:g}")
    stated = "; ".join(f"{status}: {', '.join(keys)}" for status, keys in by_status.items())
    habits = {basis.status for key, basis in assumptions.basis.items() if key.startswith("plan.")}
    origin = "were fitted under the present premium" if "fitted" in habits else "are not fitted"
    return (
        f"Sponsors respond to each design ({stated}). Their other habits {origin}, so trust the "
        "differences between designs more than the levels."
    )


def _effects(before: Paths, after: Paths, equity_share: float) -> dict[str, float]:
    def change(name: str, last_year_only: bool = False) -> float:
        gap = np.squeeze(getattr(after, name) - getattr(before, name)).reshape(before.claims.shape)
        return float(np.nanmean(gap[-1] if last_year_only else gap.sum(axis=0)))

    return {
        "contributions": change("extra_contributions"),
        "equity_share": equity_share,
        "plans": change("plans", last_year_only=True),
        "participants": change("participants", last_year_only=True),
        "claims": change("expected_claims"),
        "premiums": change("premiums"),
    }


def after_selling_equities(
    exposure: Exposure, assessment: Assessment, scale: float
) -> tuple[Floats, Assessment]:
    """Each plan sells once, at the start, by what a unit of equities adds to its exact bill."""
    held, table = exposure.equity_share, assessment.table
    strength = exposure.assumptions.response.equity
    if not strength or "equity_share" not in assessment.design.formula.spec.inputs:
        return held, assessment

    def billed(shares: Floats, which: Any) -> Assessment:
        cells = zip(shares.tolist(), which, table.columns["equity_share"], strict=True)
        column = [Decimal(f"{new:.6f}") if moves else old for new, moves, old in cells]
        found = assess(
            replace(table, columns=table.columns | {"equity_share": column}), assessment.design
        )
        if len(found.table) < len(table):
            raise InputError("The rule refuses some plans at another equity share.")
        return found

    everyone, step = np.full(len(held), True), np.minimum(held, _EQUITY_STEP)
    try:
        now, safer = (levies_of(billed(shares, everyone)) for shares in (held, held - step))
        # A plan that files no share may be billed on a stand-in, which selling would not move.
        counts = np.isclose(now, levies_of(assessment), rtol=1e-4) & (step * exposure.assets > 0)
        cost = np.divide(now - safer, step * exposure.assets, out=0 * held, where=counts)
        shares = held * np.clip(1 - strength * scale * cost, 0, 1)
        return shares, billed(shares, shares < held)
    except InputError:  # such as a table of stresses that this year does not have
        return held, assessment
