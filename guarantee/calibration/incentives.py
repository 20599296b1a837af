"""What each plan could save under a rule, found by billing it again on other figures."""

from dataclasses import replace
from decimal import Decimal

import numpy as np
import pandas as pd

from guarantee.core.errors import InputError
from guarantee.levy.design import Design
from guarantee.levy.estimates import assess_on_basis
from guarantee.levy.recalculation import totals_under
from guarantee.liabilities.choice import LiabilityBasis
from guarantee.risk.exposure import levies_of
from guarantee.tables.source import Source, as_source

_FEWER = Decimal("0.1")  # of the members


def incentives(source: Source, design: Design, basis: LiabilityBasis) -> pd.DataFrame:
    """By plan id, for the plans that the rule can bill. `shortfall` is on the rule's own basis."""
    if not {"assets", "liabilities"} <= set(design.formula.spec.inputs):
        raise InputError(
            f"The {design.pack.name} rule does not bill on assets and liabilities, so it cannot "
            "show how sponsors respond. Leave out --rule."
        )
    billed = assess_on_basis(replace(as_source(source), skip_invalid=True), design, basis)
    filed = billed.table.columns

    def saved(name: str, cells: list[Decimal | None]) -> np.ndarray:
        again = totals_under(billed.design, filed | {name: cells})
        return levies_of(billed) - np.array(again, float)

    amounts = zip(filed["assets"], filed["liabilities"], strict=True)
    funded = [assets if None in (assets, owed) else max(assets, owed) for assets, owed in amounts]
    fewer = [each and each * (1 - _FEWER) for each in filed.get("participants", ())]
    return pd.DataFrame(
        {
            "shortfall": np.array(funded, float) - np.array(filed["assets"], float),
            "saving": saved("assets", funded),
            "member_levy": saved("participants", fewer) / float(_FEWER) if fewer else 0.0,
        },
        index=filed["plan_id"],
    )
