"""Each design's premiums, claims and position in every scenario, on the same futures."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from guarantee.comparison.responses import after_selling_equities
from guarantee.comparison.score.streams import Stream
from guarantee.levy.assessment import Assessment
from guarantee.risk.exposure import Exposure, Floats
from guarantee.simulation.fund import balance_sheet
from guarantee.simulation.futures import Settings, build_model, run_model, world_of
from guarantee.simulation.model import Model, Paths
from guarantee.simulation.premium_program import Part


@dataclass(frozen=True)
class Window:
    """The years that are scored. The first is the earliest in which any bill counts."""

    first: int
    years: int

    def holds(self, lag: int) -> NDArray[np.bool_]:
        """By levy year: whether bills with this lag count within it."""
        return np.arange(self.years) + lag - self.first < self.years

    def of(self, values: Floats, lag: int) -> Floats:
        """By its own years. What would come from before the first levy year is nothing."""
        return np.pad(values, [(lag - self.first, 0), (0, 0)])[: self.years]


@dataclass(frozen=True)
class Scored:
    """Flows are by year of the window and scenario, and are scaled as the file is."""

    premiums: Floats
    components: dict[str, Floats]
    others: dict[str, Floats]  # claims, the net position and any contributions
    by_plan: Floats  # mean premiums over the window, in the file's order


def scored_futures(
    exposure: Exposure,
    streams: Sequence[Sequence[Stream]],
    settings: Settings,
    window: Window,
    scale: float,
    respond: bool,
) -> tuple[list[Scored], list[str]]:
    pairs = list(zip(exposure.assessments, streams, strict=True))
    every = [(assessment, stream) for assessment, own in pairs for stream in own]
    parts = [stream.part for _, stream in every]
    model, notes = build_model(exposure, [each for each, _ in every], settings, parts=parts)
    itemised = np.array([window.holds(stream.lag) for _, stream in every])
    model = replace(model, counted=0, itemised=itemised)
    shared = None if respond else run_model(model, settings)
    found, first = [], 0
    for assessment, own in pairs:
        rows, first = slice(first, first + len(own)), first + len(own)
        outcome = shared
        if outcome is None:
            answering = _responding(exposure, assessment, own, model, rows, settings)
            outcome, rows = run_model(answering, settings), slice(1, None)
        by_plan = (
            outcome.billed[np.argsort(model.book.order), rows].sum(axis=1) / settings.scenarios
        )
        for (step, plans), lag in own:
            counts = window.holds(lag)[0] * np.array(True if plans is None else plans)
            by_plan += counts * np.array(assessment.steps[step], dtype=float)
        bills, components = scale * outcome.paths.bills[rows], dict[str, Floats]()
        for ((step, _), lag), each in zip(own, bills, strict=True):
            components[step] = components.get(step, 0) + window.of(each, lag)
        others = _others(model, outcome.paths, bills.sum(axis=0), scale, respond)
        premiums = np.sum(list(components.values()), axis=0)
        is_split = components.keys() == set(assessment.design.formula.spec.components)
        found.append(Scored(premiums, components if is_split else {}, others, scale * by_plan))
    return found, notes


def _responding(
    exposure: Exposure,
    assessment: Assessment,
    streams: Sequence[Stream],
    model: Model,
    rows: slice,
    settings: Settings,
) -> Model:
    """Sponsors answer the first program, which is the whole bill. The opening bills stand."""
    shares, moved = after_selling_equities(exposure, assessment, 1.0)
    parts = [Part("total", None), *(each.part for each in streams)]
    exposure = replace(exposure, equity_share=shares)
    own, _ = build_model(exposure, [moved] * len(parts), settings, responds=True, parts=parts)
    pairs = zip(own.programs[1:], model.programs[rows], strict=True)
    programs = [own.programs[0], *(replace(new, opening=old.opening) for new, old in pairs)]
    assert model.itemised is not None
    itemised = np.vstack([np.zeros(settings.years, bool), model.itemised[rows]])
    # A response depends on the sponsor's drawn credit, so expected claims cannot average over it.
    return replace(own, programs=programs, node_odds=None, counted=0, itemised=itemised)


def _others(
    model: Model, paths: Paths, bills: Floats, scale: float, respond: bool
) -> dict[str, Floats]:
    world = world_of(model, bills.shape[1])
    claims, taken_over = scale * paths.claims, scale * paths.taken_over
    accounts = balance_sheet(model.assumptions, world, claims, taken_over, bills[None])
    found = {"claims": scale * paths.expected_claims}
    found |= {"contributions": scale * paths.extra_contributions} if respond else {}
    return found | {"net_position": accounts.unfunded + accounts.saved[0]}
