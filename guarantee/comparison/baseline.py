"""One design, billed and priced once, so that each change to it needs only one more pass."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from guarantee.comparison import measures
from guarantee.comparison.currencies import Exchange
from guarantee.comparison.measures import Fairness
from guarantee.comparison.result import Compared, compared_design
from guarantee.comparison.scaling import scale_to
from guarantee.comparison.side_by_side import EXTRA_FIELDS
from guarantee.core.errors import InputError
from guarantee.core.money import minor_unit
from guarantee.core.notes import warning
from guarantee.levy.assessment import assess
from guarantee.levy.design import Design
from guarantee.risk.assumptions import Assumed
from guarantee.risk.inputs import load_inputs
from guarantee.tables.source import Source


class Baseline:
    """Without every sponsor's probability there is no cross-subsidy, but the rest still holds."""

    def __init__(self, plans: Source, design: Design, assumed: Assumed) -> None:
        self._exchange = exchange = Exchange(design.currency, {}, [])
        inputs = load_inputs(
            plans, assumed, [design], need_probability=False, extra=EXTRA_FIELDS, view=exchange.view
        )
        exposure = inputs.exposure
        fair = Fairness(exposure.unrated, measures.yardstick(exposure, exposure.assumptions))
        groups = measures.groupings(exposure)
        if np.isnan(exposure.probability).any():
            groups.pop("rating", None)
        base, notes = compared_design(exposure.assessments[0], exchange, fair), inputs.notes()
        self._found = Compared(
            design.currency,
            exposure,
            assumed.values,
            fair,
            groups,
            [base],
            "",
            [],
            None,
            None,
            None,
            notes,
        )

    def against(self, changes: Mapping[str, object], name: str, same_revenue: bool) -> Compared:
        """With `same_revenue`, the rates that were not changed make up the difference."""
        (base,), notes = self._found.entries, list(self._found.notes)
        design = replace(base.assessment.design.changed(changes), name=name)
        found = (
            assess(replace(base.assessment.table, rejected=[]), design)
            if changes
            else replace(base.assessment, design=design)
        )
        if changes and found.table.rejected:
            raise InputError(f"With these values the rule refuses {found.table.rejected[0]}.")
        if same_revenue and changes:
            scaled = scale_to(found, base.figures["revenue"], held=changes.keys())
            found = scaled.assessment
            if not scaled.reached:
                notes.append(
                    warning("The other rates cannot make up the revenue; this is the nearest.")
                )
        entry = compared_design(found, self._exchange, self._found.fairness)
        rounding = float(minor_unit(design.currency)) / 2
        entry.figures.update(
            measures.winners_and_losers(
                entry.by_grade, base.by_grade, self._found.exposure.unrated, rounding
            )
        )
        return replace(self._found, entries=[base, entry], notes=notes)
