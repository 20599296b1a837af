"""A finished projection, and its tables."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from guarantee.actuarial.projection.inputs import STAND_IN, Inputs
from guarantee.actuarial.projection.model import Cohorts
from guarantee.actuarial.projection.tables import SEXES
from guarantee.core.errors import Problem
from guarantee.core.fields import Kind
from guarantee.core.notebook import last_row
from guarantee.core.notes import warning
from guarantee.core.sheet import Sheet, notes_sheet
from guarantee.levy.assessment import Assessment
from guarantee.result import Result, Tables

_COUNTS = (
    *("workers", "members", "leavers", "entrants", "deaths"),
    *("new_pensioners", "lump_sum_retirees"),
)
_MONEY = (
    *("contributions", "pensioner_benefits", "lump_sum_benefits", "benefits"),
    *("investment_return", "reserves", "insured_liability", "premium_income"),
)
KINDS: dict[str, Kind] = {"take_up": "share", "interest": "rate", "pensioner_service": "number"}
KINDS |= dict.fromkeys(_COUNTS, "count")
KINDS |= dict.fromkeys(_MONEY, "money")


@dataclass(frozen=True)
class Projected:
    """As the reports need it."""

    inputs: Inputs
    heads: Cohorts
    assessment: Assessment
    sheets: Mapping[str, Sheet]
    notes: list[str]


class Projection(Result):
    """The insured system, year by year. Amounts are floats, since they are modelled."""

    _on_request = ("people",)

    def __init__(self, projected: Projected) -> None:
        self._projected = projected
        inputs = projected.inputs.sheet.records()
        self.currency: str = projected.inputs.currency
        self.stand_ins: list[str] = [row["input"] for row in inputs if row["status"] == STAND_IN]
        self.unconfirmed: list[str] = projected.assessment.unconfirmed
        self.left_out: list[Problem] = projected.assessment.table.rejected
        self.notes: list[str] = list(projected.notes)
        if self.stand_ins:
            named = ", ".join(self.stand_ins)
            said = f"Stand-ins for inputs that the paper does not print: {named}."
            self.notes.insert(0, warning(said, "stand_ins"))

    def _tables(self) -> Tables:
        found = self._projected
        return {**found.sheets, "notes": notes_sheet(self.notes), "people": lambda: _people(found)}

    def _document(self) -> dict[str, Any]:
        design = self._projected.assessment.design
        return {
            "currency": self.currency,
            "rule": design.pack.name,
            "year": design.year,
            "stand_ins": self.stand_ins,
            "unconfirmed": self.unconfirmed,
            **self._projected.sheets,
        }

    def _overview(self) -> dict[str, object]:
        return {**super()._overview(), "last": last_row(self._projected.sheets["years"])}


def projected_of(projection: Projection) -> Projected:
    return projection._projected


def _people(found: Projected) -> Sheet:
    system, heads = found.inputs.system, found.heads
    cells = year, sex, age, service = np.nonzero(heads.members + heads.leavers)
    columns = {
        "year": (year + system.years.start).tolist(),
        "sex": [SEXES[each] for each in sex],
        "age": (age + system.ages.start).tolist(),
        "service": service.tolist(),
        "members": heads.members[cells].tolist(),
        "leavers": heads.leavers[cells].tolist(),
    }
    return Sheet("People", columns, KINDS)
