"""Give new sponsors a probability, in a table that the other commands read as it is."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from guarantee.calibration.firms import matrix
from guarantee.calibration.results import reading_notes
from guarantee.calibration.sponsor_model import (
    UNCORRECTED,
    SponsorModel,
    load_model,
    population_rate_of,
)
from guarantee.core.errors import Problem, counted
from guarantee.core.notes import warning
from guarantee.core.provenance import job
from guarantee.core.sheet import Sheet
from guarantee.plans.any_columns import column, look_at
from guarantee.result import Result, Tables, sheets_of
from guarantee.tables.cells.units import squeezed
from guarantee.tables.source import Source

PROBABILITY = "insolvency_probability"
_IDS = ("plan_id", "sponsor_id", "ein")
_LEAST = 1e-6  # no history of firms can support a claim of certainty


@dataclass(frozen=True)
class Scores(Result):
    sheet: Sheet
    id_column: str
    notes: list[str]
    left_out: Sequence[Problem]

    def sheets(self) -> list[Sheet]:
        return sheets_of(self)

    def _tables(self) -> Tables:
        return {"scores": self.sheet}

    def _overview(self) -> dict[str, object]:
        return {"sponsors": len(self.sheet), "left_out": self.left_out, "notes": self.notes}


@job
def score_sponsors(
    model: SponsorModel | str | os.PathLike[str],
    sponsors: Source,
    *,
    population_rate: float | str | None = None,
) -> Scores:
    """Add `insolvency_probability` to the table. `model` is a fit's `model`, or its saved file."""
    model = model if isinstance(model, SponsorModel) else load_model(model)
    model = model.for_population(population_rate_of(population_rate))
    columns = look_at(sponsors)
    ratios = [
        columns.find(columns.source.columns.get(name, name), f"or --column {name}=HEADING")
        for name in model.ratios
    ]
    kept = [each for each in columns.texts if squeezed(each) != squeezed(PROBABILITY)]
    fields = {each: columns.carried(each) for each in kept} | {r: column(r) for r in ratios}
    table = columns.read(list(fields.values()))
    unknown = np.flatnonzero(np.isnan(matrix(table, ratios)).all(axis=1)).tolist()
    cause = "every ratio is blank, so there is nothing to score"
    table = table.without(table.problem(at, ratios[0], cause) for at in unknown).checked()

    values = matrix(table, ratios)
    probabilities = np.clip(model.probabilities(values), _LEAST, 1 - _LEAST).round(8)
    matched = columns.layout.matched
    key = next((matched[name] for name in _IDS if name in matched), None)
    key = key or next(filter(columns.is_label, kept), None)
    cells: dict[str, Any] = {key: table.columns[key]} if key else {"id": table.rows}
    cells |= {PROBABILITY: probabilities.tolist()} | table.columns

    notes = [*reading_notes(table), *_scoring_notes(model, values)]
    if len(kept) < len(columns.texts):
        notes.append(f"The file's own {PROBABILITY} is replaced.")
    if not key:
        notes.append("The file has no id, so each sponsor's row number stands for one.")
    notes += columns.carrying_notes()
    return Scores(
        Sheet("Scores", cells, {PROBABILITY: "share"}), key or "id", notes, table.rejected
    )


def _scoring_notes(model: SponsorModel, values: Any) -> list[str]:
    notes = [] if model.population_rate else [UNCORRECTED.format(model.sample_rate)]
    if blanks := int(np.isnan(values).any(axis=1).sum()):
        notes.append(f"The model's medians fill blank ratios of {counted(blanks, 'sponsor')}.")
    for (name, ratio), cells in zip(model.ratios.items(), values.T, strict=True):
        outside = int(((cells < ratio.low) | (cells > ratio.high)).sum())
        if 2 * outside > len(cells) > 2:
            notes.append(
                warning(
                    f"{name} is outside the fitted range, {ratio.low:.4g} to {ratio.high:.4g}, for "
                    f"{counted(outside, 'sponsor')} of {len(cells):,}. Is it in the same unit?"
                )
            )
    return notes
