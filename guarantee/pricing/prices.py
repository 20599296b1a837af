"""The value of the guarantee for a table of plans."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from guarantee.core.errors import InputError, Problem, count_rows, counted
from guarantee.core.fields import Kind
from guarantee.core.money import exact_sum
from guarantee.core.notes import Remedy, warning
from guarantee.core.provenance import job
from guarantee.core.sheet import Sheet
from guarantee.core.years import parse_year
from guarantee.levy.design import load_design
from guarantee.levy.design_file import RuleOrFile
from guarantee.liabilities.choice import FilingYear, LiabilityBasis, parse_basis
from guarantee.packs.catalogue import RulesDir
from guarantee.pricing.disagreement import disagreement
from guarantee.pricing.models import (
    PRICING_FIELDS,
    OptionValues,
    check_terms,
    claim_values,
    value_exposure,
)
from guarantee.result import Result, Tables
from guarantee.risk.assumptions import AssumptionFiles, assuming, assumptions_sheet
from guarantee.risk.exposure import Exposure, Floats, floats
from guarantee.risk.holdings import equity_shares
from guarantee.risk.inputs import Inputs, load_inputs
from guarantee.tables.cells.values import parse_mapping, parse_option
from guarantee.tables.source import Source

if TYPE_CHECKING:
    import pandas as pd

_POINT = 0.01
_SHARES = ("volatility", "insolvency_probability")
_SECTIONS = ("rates", "equity", "credit", "plan", "claim", "pricing")
LABELS = {
    "assets": "Assets",
    "guaranteed_liabilities": "Guaranteed liabilities",
    "shortfall": "Shortfall today",
    "put_value": "Put value",
    "fair_premium": "Fair premium",
    "annual_fair_premium": "Fair premium, a year",
    "claim_value": "Claim value",
    "expected_loss": "Expected loss",
    "levy": "Levy, a year",
    "levy_less_fair": "Levy less fair premium, a year",
    "put_per_funding_point": "Put value, per point of funding",
    "put_per_volatility_point": "Put value, per point of volatility",
    "fair_per_funding_point": "Fair premium, per point of funding",
    "fair_per_volatility_point": "Fair premium, per point of volatility",
}


class Prices(Result):
    """Each plan's option values. Modelled amounts are floats, to the cent; a levy is Decimal."""

    def __init__(self, inputs: Inputs, model: str, horizon: float) -> None:
        exposure, assumptions = inputs.exposure, inputs.exposure.assumptions
        design = exposure.assessments[0].design if exposure.assessments else None
        self.model: str = model
        self.horizon: float = horizon
        self.rule: str | None = design.pack.name if design else None
        self.year: int | None = design.year if design else None
        self.currency: str = design.currency if design else ""
        self.left_out: list[Problem] = exposure.table.rejected
        self.notes: list[str] = [*inputs.notes(), *_notes(exposure, model)]
        self._table, self._assumptions = exposure.table, assumptions
        values = {
            each: value_exposure(exposure, assumptions, each, horizon)
            for each in {model, "merton", "exchange"}
        }
        apart = disagreement(exposure, values["merton"], values["exchange"], horizon, self.currency)
        self.notes += apart.notes
        claimed = claim_values(exposure, assumptions, model, horizon)
        columns = _columns(exposure, values[model], horizon)
        columns |= {
            "exchange_less_merton": _cents(apart.gap),
            "models_disagree": apart.is_material.tolist(),
            "claim_value": _cents(exposure.unrated.mean(claimed)),
        }
        self.totals: dict[str, Any] = {
            name: exact_sum(cells) if name == "levy" else _total(cells)
            for name, cells in columns.items()
            if name in LABELS
        }
        kinds: dict[str, Kind] = dict.fromkeys(self.totals, "money")
        kinds |= dict.fromkeys(_SHARES, "share")
        kinds |= {"exchange_less_merton": "money", "models_disagree": "flag"}
        self._sheet = Sheet("Prices", columns, kinds, self.currency)

    def __len__(self) -> int:
        return len(self._sheet)

    def to_frame(self, table: str | None = None, *, floats: bool = False) -> "pd.DataFrame":
        """One row for each plan. What needs a probability is NaN where that is unknown."""
        frame = super().to_frame(table, floats=floats)
        modelled = self._sheet.kinds.keys() & set(frame) - {"levy", "models_disagree"}
        return frame.astype(dict.fromkeys(modelled, float))

    def _tables(self) -> Tables:
        return {
            "prices": self._sheet,
            "summary": _summary_sheet(self),
            "assumptions": assumptions_sheet(self._assumptions, _SECTIONS),
        }

    def _document(self) -> dict[str, Any]:
        return {
            "model": self.model,
            "horizon": self.horizon,
            "rule": self.rule,
            "year": self.year,
            "currency": self.currency or None,
            "plans_priced": len(self),
            "totals": self.totals,
            "defaults_used": self._table.default_counts(),
            "assumptions": self._assumptions.model_dump(include=set(_SECTIONS)),
            "plans": self._sheet,
        }

    def _overview(self) -> dict[str, object]:
        return {
            "plans": len(self),
            "model": self.model,
            **self.totals,
            **super()._overview(),
            "totals": None,
        }


@job
def price_guarantee(
    plans: Source,
    *,
    model: str = "merton",
    horizon: float | str = 1,
    assumptions: AssumptionFiles = None,
    assume: Mapping[str, object] | None = None,
    rule: RuleOrFile | None = None,
    year: int | str | None = None,
    changes: Mapping[str, object] | None = None,
    rules_dir: RulesDir = None,
    liability_basis: LiabilityBasis = None,
) -> Prices:
    """Value every plan's guarantee and, with a rule and a year, set its levy beside that.

    Without a rule, `year` is that of filings which a `liability_basis` restates.
    """
    if isinstance(horizon, str):
        horizon = float(parse_option("number", horizon, "--horizon"))
    check_terms(model, horizon)
    changes = parse_mapping(changes, "changes")
    if rule is None and (changes or (year is not None and not parse_basis(liability_basis))):
        raise InputError(f"{'--set' if changes else '--year'} needs --rule.")
    inputs = load_inputs(
        plans,
        assuming(assumptions, assume),
        [] if rule is None else [load_design(rule, year, changes, rules_dir)],
        liability_basis=liability_basis,
        need_probability=False,
        extra=PRICING_FIELDS,
        year=FilingYear(parse_year(year), "the year given") if year and not rule else None,
    )
    return Prices(inputs, model, float(horizon))


def _summary_sheet(prices: Prices) -> Sheet:
    summary = {
        "Model": prices.model,
        "Horizon, years": prices.horizon,
        **({"Rule": f"{prices.rule} {prices.year}"} if prices.rule else {}),
        "Source": Path(prices._table.source).name,
        "Plans priced": len(prices),
        "Rows left out": count_rows(prices.left_out),
        **{LABELS[name]: amount for name, amount in prices.totals.items()},
    }
    columns: dict[str, list[Any]] = {"item": list(summary), "value": list(summary.values())}
    return Sheet("Summary", columns, currency=prices.currency, notes=prices.notes)


def _columns(exposure: Exposure, values: OptionValues, horizon: float) -> dict[str, list[Any]]:
    table = exposure.table
    names = ["plan_id", *(["plan_name"] if "plan_name" in table.headings else [])]
    columns = {name: table.columns[name] for name in names} | {
        "assets": _cents(values.assets),
        "guaranteed_liabilities": _cents(values.owed),
        "shortfall": _cents(np.maximum(values.owed - values.assets, 0)),
        "volatility": values.volatility.round(10).tolist(),
        "insolvency_probability": [
            None if math.isnan(each) else each for each in exposure.probability.tolist()
        ],
        "put_value": _cents(values.put.value),
        "fair_premium": _cents(values.fair.value),
    }
    if horizon != 1:
        columns["annual_fair_premium"] = _cents(values.annual_fair_premium)
    columns["expected_loss"] = _cents(values.expected_loss)
    for assessment in exposure.assessments:
        columns["levy"] = assessment.steps["total"]
        levy = np.array(columns["levy"], dtype=float)
        columns["levy_less_fair"] = _cents(levy - values.annual_fair_premium)
    funding_point = _POINT * exposure.liabilities
    for name, valued in (("put", values.put), ("fair", values.fair)):
        columns[f"{name}_per_funding_point"] = _cents(valued.by_assets * funding_point)
        columns[f"{name}_per_volatility_point"] = _cents(valued.by_volatility * _POINT)
    return columns


def _cents(amounts: Floats) -> list[float | None]:
    # Adding zero clears the sign of -0.0.
    return [None if math.isnan(each) else each for each in (amounts.round(2) + 0.0).tolist()]


def _total(cells: list[float | None]) -> float | None:
    known = [cell for cell in cells if cell is not None]
    return round(math.fsum(known), 2) if known else None


def _notes(exposure: Exposure, model: str) -> list[str]:
    table, notes = exposure.table, list[str]()
    own = ~np.isnan(floats(table, "asset_volatility"))
    if model == "exchange" and own.any():
        notes.append("The exchange model takes volatility from the mix, not from asset_volatility.")
    from_mix = np.full(len(table), True) if model == "exchange" else ~own
    given = {"equity_share": equity_shares(table)}
    if model == "exchange" and exposure.bases is None:
        given["duration"] = floats(table, "duration")
    for name, figures in given.items():
        if number := int((np.isnan(figures) & from_mix).sum()):
            notes.append(f"The assumed plan.{name} was used for {counted(number, 'plan')}.")
    if number := int((exposure.assets + exposure.pledged > floats(table, "assets")).sum()):
        notes.append(
            f"The assets of {counted(number, 'plan')} include special contributions or contingent "
            "assets of types B and C."
        )
    if number := int((exposure.guaranteed * exposure.guarantor_stands > 0).sum()):
        notes.append(
            f"A guarantor lowers the fair premium and expected loss of {counted(number, 'plan')}."
        )
    claim = exposure.assumptions.claim
    if claim.ending_share < 1 or claim.ending_taper or claim.distress_loss:
        taper = f", and fewer of those under {claim.ending_taper:.0%} short"
        notes.append(
            "fair_premium values a fund that takes every underfunded plan as it stands, whatever "
            "claim.ending_share is. claim_value is on the simulation's terms: the fund takes "
            f"{claim.ending_share:.0%} of such plans{taper if claim.ending_taper else ''}, after "
            f"they lose {claim.distress_loss:.0%} of their assets in distress."
        )
    if unknown := int(np.isnan(exposure.probability).sum()):
        said = (
            f"No insolvency probability for {counted(unknown, 'plan')}, so no fair premium or "
            "expected loss, here or in the totals."
        )
        remedy = Remedy("To assume one", "--default", "rating=BB")
        notes.append(warning(said, "no_probability", remedy))
    return notes
