"""Whether the fairest design stays first under other assumptions and other mixes of grades.

Under another assumption the bills stand and only the yardstick moves: the question is what follows
if the fund's model is wrong. Under another mix the sponsors differ, so they are billed again.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from guarantee.comparison import measures
from guarantee.comparison.measures import Fairness
from guarantee.comparison.result import ComparedDesign
from guarantee.pricing.models import claim_values, value_exposure
from guarantee.risk.assumptions import (
    MEANINGS,
    load_assumptions,
    shown_value,
    value_of,
    with_values,
)
from guarantee.risk.exposure import Exposure, Floats, levies_by_grade
from guarantee.risk.inputs import Inputs
from guarantee.risk.sections import Assumptions

_OF_THE_OPTION = (
    *("equity.volatility", "rates.volatility"),
    *("pricing.sponsor_correlation", "plan.bond_duration"),
)
_OF_THE_PLANS = ("claim.guaranteed_share", "plan.equity_share", "plan.duration")
_MIX = "credit.unrated_mix"
_TIE = 1e-9


class Case(NamedTuple):
    words: str
    assumption: str
    fairness: Fairness
    levies: dict[str, Floats]  # of the designs that bill differently in it


def is_yardstick(entry: ComparedDesign) -> bool:
    """The fair design defines fairness, so naming it the fairest would tell the reader nothing."""
    return entry.assessment.design.pack.name == "fair"


def tested_ranking(entries: Sequence[ComparedDesign], inputs: Inputs, model: str) -> dict[str, Any]:
    """`fairest` and `ranking`, as the JSON output has them. The first case is the one assumed."""
    rivals = [entry for entry in entries if not is_yardstick(entry)] or list(entries)
    rivals = [entry for entry in rivals if not np.isnan(entry.figures["cross_subsidy"])]
    if not rivals:
        return {"fairest": None, "ranking": []}
    assumed = {entry.name: entry.figures["cross_subsidy"] for entry in rivals}
    rows = [_row("As assumed", "", assumed)]
    for case in _cases(rivals, inputs, model) if len(rivals) > 1 else ():
        found = {
            entry.name: case.fairness.cross_subsidy(
                case.levies.get(entry.name, entry.by_grade)
            ).value
            for entry in rivals
            if case.fairness.premiums.any()
        }
        if found and not np.allclose(list(found.values()), list(assumed.values()), 0, _TIE):
            rows.append(_row(case.words, case.assumption, found))
    name, others = rows[0]["first"], rows[1:]
    lost = [
        row
        for row in others
        if row["cross_subsidy"][name] > row["cross_subsidy"][row["first"]] + _TIE
    ]
    fairest = {
        "name": name,
        "holds_in": 1 - len(lost) / len(others) if others else 1.0,
        "cases": len(others),
        "reversed_by": [row["case"] for row in lost],
    }
    return {"fairest": fairest, "ranking": rows}


def _row(words: str, assumption: str, found: dict[str, float]) -> dict[str, Any]:
    first = min(found, key=found.__getitem__)
    return {"case": words, "assumption": assumption, "first": first, "cross_subsidy": found}


def _cases(rivals: Sequence[ComparedDesign], inputs: Inputs, model: str) -> Iterator[Case]:
    exposure, unrated = inputs.exposure, inputs.exposure.unrated
    assumed, shipped = exposure.assumptions, load_assumptions()
    billed = set(exposure.table.rows)
    table = inputs.table.select([row in billed for row in inputs.table.rows])
    unbilled = replace(inputs, table=table, designs=())

    def ends(key: str) -> Iterator[tuple[Any, Assumptions]]:
        """A value that the user gave has no range of its own, and is no surer for that."""
        for end in assumed.basis[key].range or shipped.basis[key].range or ():
            if end != value_of(assumed, key):
                yield end, with_values(assumed, {key: end}, "its range")

    def case(key: str, end: float, plans: Exposure, assumptions: Assumptions) -> Case:
        fair = Fairness(unrated, measures.yardstick(plans, assumptions, model))
        return Case(f"{MEANINGS[key].partition(', where')[0]}: {shown_value(end)}", key, fair, {})

    load = "claim.restated_load" if exposure.bases else "claim.termination_load"
    for end, changed in ends(load):
        cover = exposure.cover * end / (value_of(assumed, load) or 1)
        yield case(load, end, replace(exposure, cover=cover), changed)
    for key in (*_OF_THE_PLANS, *(["claim.spread_share"] if exposure.bases else [])):
        if not _is_filed_by_all(exposure, key.partition(".")[2]):
            yield from (case(key, e, unbilled.under(a), a) for e, a in ends(key))
    for key in _OF_THE_OPTION:
        yield from (case(key, end, exposure, changed) for end, changed in ends(key))
    if loss := assumed.claim.distress_loss:
        option = value_exposure(exposure, assumed, model).fair_by_grade
        words = f"Counting the {loss:.0%} of assets that a failing plan loses"
        lost = -loss * unrated.cases(exposure.assets) * option.by_assets
        yield Case(words, "claim.distress_loss", Fairness(unrated, option.value + lost), {})
    claimed = Fairness(unrated, claim_values(exposure, assumed, model))
    yield Case("Judged by claim values, on the simulation's terms", "claim_value", claimed, {})

    reading = [entry for entry in rivals if entry.assessment.by_grade]
    again = replace(unbilled, designs=[entry.assessment.design for entry in reading])
    for how, (_, changed) in zip(
        ("Stronger", "Weaker") if unrated else (), ends(_MIX), strict=False
    ):
        mixed = again.under(changed)
        if len(mixed.table) == len(exposure.table):
            levies = zip(reading, map(levies_by_grade, mixed.assessments), strict=True)
            fair = Fairness(mixed.unrated, measures.yardstick(mixed, changed, model))
            yield Case(f"{how} unrated sponsors", _MIX, fair, {e.name: x for e, x in levies})


def _is_filed_by_all(exposure: Exposure, name: str) -> bool:
    return all(cell is not None for cell in exposure.table.columns.get(name, [None]))
