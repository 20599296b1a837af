"""Fit how plans behave to several years of their filings."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import partial
from zlib import crc32

import numpy as np
import pandas as pd

from guarantee.calibration.behaviour import LAWS, Law, TooFew, with_openings
from guarantee.calibration.filed_years import FiledYears, Years, read_panel
from guarantee.calibration.panel import followed
from guarantee.calibration.responses import fit_responses, response_sheet
from guarantee.calibration.results import AssumptionFit
from guarantee.calibration.returns import BETA, DURATION, fit_returns
from guarantee.core.errors import InputError, counted
from guarantee.core.provenance import job
from guarantee.core.sheet import Sheet
from guarantee.levy.design import load_design
from guarantee.liabilities.choice import LiabilityBasis
from guarantee.packs.catalogue import RulesDir
from guarantee.risk.assumptions import AssumptionFiles, load_assumptions
from guarantee.risk.history import read_history
from guarantee.risk.sections import Plan
from guarantee.tables.source import Source

_GROUPS = 20  # of the jackknife
_UNFITTED = f"{BETA} and {DURATION} are not fitted, and keep their assumed values"
_TOTALS_NOTE = "Over the plans in each fit. No law is fitted to one year, so single years differ."


@job
def calibrate_plans(
    filings: FiledYears,
    *,
    years: Years = None,
    history: Source | None = None,
    rule: str | None = None,
    rules_dir: RulesDir = None,
    liability_basis: LiabilityBasis = None,
    assumptions: AssumptionFiles = None,
    assume: Mapping[str, object] | None = None,
) -> AssumptionFit:
    """Fit accruals, contributions, outgo, expenses, the asset mix, transfers and exits.

    `filings` is a Registry, or each year's plans by year; `years` is such as "2019-2021". The
    assumptions give the minimum contribution, the termination basis and who may leave. With the
    `rule` that these plans were billed under, their responses to it are fitted too, and with
    the markets' `history`, how far their equities follow the index and their bonds' duration.
    """
    in_force = load_assumptions(assumptions, assume)
    design_in = partial(load_design, rule, rules_dir=rules_dir) if rule else None
    panel = read_panel(filings, years, liability_basis, in_force, design_in)
    filed = panel.filings.year
    past = None if history is None else read_history(history, filed.min(), filed.max() + 1)
    rows, given = with_openings(followed(panel.filings)), in_force.plan
    laws = _fit_laws(rows, given, LAWS)
    estimates = _values(laws)
    if not estimates:
        raise InputError(
            "Too few plans have assets, liabilities and participants in several years to fit "
            "anything. Check what was imported with: guarantee registry export"
        )
    # Whole plans are left out together, and every step of each fit is done again.
    group = rows.plan.map(lambda plan: crc32(plan.encode()) % _GROUPS)
    without = _refits((rows[group != each] for each in range(_GROUPS)), given, laws)
    errors = np.sqrt((_GROUPS - 1) * without.var(ddof=0)).where(without.count() == _GROUPS)
    # One year's accruals are mostly errors of valuation, so the other laws keep the whole span's.
    each_year = [part for _, part in rows.groupby("year")]
    first = {name: law for name, law in laws.items() if name == "accruals"}
    given = given.model_copy(update=first["accruals"].values if first else {})
    others = {name: law for name, law in laws.items() if name not in first}
    yearly = _refits(each_year, given, others).join(_refits(each_year, given, first))
    ranges = {}
    for key, value in estimates.items():
        ends = [value - 2 * errors[key], value, value + 2 * errors[key], *yearly[key]]
        ranges[key] = (float(np.nanmin(ends)), float(np.nanmax(ends)))
    notes = list(panel.notes)
    if unused := len(panel.filings) - len(rows):
        notes.append(
            f"{counted(unused, 'filing')} of {len(panel.filings):,} only show that a plan lived: "
            "their assets, liabilities or participants are blank, 0 or out of all proportion."
        )
    if lacking := [name for name in LAWS if name not in laws]:
        notes.append(
            f"The filings say too little to fit these, which keep their assumed values: "
            f"{', '.join(lacking)}."
        )
    if first and rows.rate.nunique() == 1:
        notes.append(
            f"plan.normal_cost_rate takes the liabilities to earn {rows.rate.iloc[0]:.2%} in every "
            "year. If the rate at which they were valued moved, that move is counted as accruals."
        )
    standard_errors = {k: None if np.isnan(errors[k]) else float(errors[k]) for k in estimates}
    checks = {"totals": _totals(rows, laws)}
    if past is None:
        notes.append(f"{_UNFITTED}: they need --history.")
    else:
        notes += past.table.warnings
        try:
            returns = fit_returns(rows, past, in_force)
        except TooFew:
            notes.append(
                f"{_UNFITTED}: the beta needs two years of accounts and asset mixes, from plans "
                "whose year starts on 1 January."
            )
        else:
            estimates |= returns.estimates
            standard_errors |= returns.errors
            ranges |= returns.ranges
            checks["returns"] = returns.sheet
            notes += returns.notes
    if rule:
        responses = fit_responses(rows, given)
        checks["responses"] = response_sheet(responses)
        if unbilled := int(rows.saving.isna().sum()):
            notes.append(f"The responses leave out {counted(unbilled, 'filing')} with no bill.")
        for key, response in responses.items():
            if response.doubt:
                notes.append(f"{key} is not fitted, and keeps its assumed value: {response.doubt}.")
            else:
                estimates[key], standard_errors[key], _ = response.main
                ranges[key] = response.range
    return AssumptionFit(
        "Plans",
        f"Weighted regressions on {panel.description}",
        estimates,
        standard_errors,
        notes,
        panel.left_out,
        ranges=ranges,
        checks=checks,
    )


def _fit_laws(rows: pd.DataFrame, given: Plan, names: Iterable[str]) -> dict[str, Law]:
    laws = {}
    for name in names:
        with suppress(TooFew):
            laws[name] = LAWS[name](rows, given)
            given = given.model_copy(update=laws[name].values)
    return laws


def _values(laws: Mapping[str, Law]) -> dict[str, float]:
    return {f"plan.{key}": float(x) for law in laws.values() for key, x in law.values.items()}


def _refits(parts: Iterable[pd.DataFrame], given: Plan, laws: Mapping[str, Law]) -> pd.DataFrame:
    found = [_values(_fit_laws(part, given, laws)) for part in parts]
    return pd.DataFrame(found, columns=list(_values(laws)), dtype=float)


def _totals(rows: pd.DataFrame, laws: Mapping[str, Law]) -> Sheet:
    records = [
        (name, str(year), round(sums.actual), round(sums.fitted))
        for name, law in laws.items()
        if law.actual is not None
        for year, sums in pd.DataFrame({"actual": law.actual, "fitted": law.fitted})
        .groupby(rows.year)
        .sum()
        .iterrows()
    ]
    names = ("total", "year", "actual", "fitted")
    columns = {name: [each[at] for each in records] for at, name in enumerate(names)}
    return Sheet("Totals", columns, {"actual": "count", "fitted": "count"}, notes=[_TOTALS_NOTE])
