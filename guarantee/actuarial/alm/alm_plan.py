"""One plan's required return, and how to invest for it."""

import datetime
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from guarantee.actuarial.alm import results
from guarantee.actuarial.alm.market import read_market
from guarantee.actuarial.alm.settings import LEVEL, checked_settings
from guarantee.actuarial.alm.study import Study, run_study
from guarantee.actuarial.valuation.age_tables import read_tables
from guarantee.actuarial.valuation.basis import Basis, Tables
from guarantee.actuarial.valuation.roster import Roster, read_roster
from guarantee.actuarial.valuation.unit_credit import termination_values
from guarantee.core.errors import Problem, counted
from guarantee.core.money import NO_CURRENCY, currency_code
from guarantee.core.provenance import job
from guarantee.core.sheet import Sheet, notes_sheet
from guarantee.core.shipped import shipped
from guarantee.levy.notes import table_notes
from guarantee.result import Result
from guarantee.risk.assumptions import AssumptionFiles, load_assumptions
from guarantee.tables.cells.values import parse_day, parse_mapping, parse_option
from guarantee.tables.source import Source

SAMPLES = shipped("data") / "alm"
SAMPLE_ROSTER = SAMPLES / "synthetic-roster.csv"


class AlmPlan(Result):
    """Amounts are floats, since they are modelled. Year 0 is today."""

    def __init__(self, study: Study, roster: Roster, currency: str, notes: list[str]) -> None:
        self._sheets = results.sheets_of(study, currency)
        self.summary: dict[str, Any] = {
            "members": len(roster),
            "currency": currency,
            **results.summary_of(study),
        }
        self.summary |= _legal_position(roster, self.summary)
        self.notes: list[str] = [*results.notes_of(study), *notes]
        if study.settings.ongoing and self.summary["legal_liability"] > self.summary["liability"]:
            self.notes.append(
                "Korea's law holds the plan to its termination liability, which is the greater "
                "today. The returns, chances and premiums are for the ongoing one."
            )
        self.left_out: list[Problem] = roster.table.rejected

    def _tables(self) -> dict[str, Sheet]:
        return {**self._sheets, "notes": notes_sheet(self.notes)}

    def _document(self) -> dict[str, Any]:
        return {**self.summary, "tables": self._sheets}

    def _overview(self) -> dict[str, object]:
        names = ("members", "currency", "assets", "target_return", "allocation", "fair_premium")
        return {name: self.summary[name] for name in names} | {"left_out": self.left_out}


def _legal_position(roster: Roster, summary: Mapping[str, Any]) -> dict[str, float | None]:
    termination = float(termination_values(roster, Basis(0, 0, summary["retirement_age"])).sum())
    legal = max(summary["liability"], termination)
    return {
        "termination_liability": termination,
        "legal_liability": legal,
        "funding_ratio": summary["assets"] / legal if legal else None,
        "deficit": max(legal - summary["assets"], 0.0),
    }


@job
def plan_alm(
    roster: Source | None = None,
    *,
    assets: object = None,
    date: datetime.date | str | None = None,
    retirement_age: float = 60,
    turnover: Source | None = None,
    mortality: Source | None = None,
    mortality_year: int | None = None,
    salary_scale: Source | None = None,
    keep_leavers: bool = False,
    ongoing: bool = False,
    currency: str | None = None,
    scenarios: int = 1000,
    years: int = 10,
    seed: int = 0,
    confidence: float | str = 0.95,
    wage_volatility: float | str = 0.0082,
    wage_limit: float = 1,
    steady_growth: bool = False,
    classes: Source | None = None,
    target: float | str = LEVEL,
    resamples: int = 1000,
    history_years: int = 20,
    present: Mapping[str, object] | None = None,
    insolvency_probability: float | str = 0.01,
    assumptions: AssumptionFiles = None,
    assume: Mapping[str, object] | None = None,
) -> AlmPlan:
    """Find the return that keeps a lump-sum plan funded, and the allocation that should earn it.

    The defaults are the inputs of Sung, Lee and Bae (2023), and a roster shaped like theirs.
    """
    settings = checked_settings(
        scenarios=scenarios,
        years=years,
        seed=seed,
        confidence=confidence,
        retirement_age=retirement_age,
        wage_volatility=wage_volatility,
        wage_limit=wage_limit,
        resamples=resamples,
        history_years=history_years,
        insolvency_probability=insolvency_probability,
        target=target,
        steady_growth=steady_growth,
        keep_leavers=keep_leavers,
        ongoing=ongoing,
    )
    files = [assumptions] if isinstance(assumptions, str | os.PathLike) else assumptions or ()
    chosen = load_assumptions(["kr", *files], assume)
    opening = None if assets is None else float(parse_option("money", assets, "--assets"))
    notes = []
    if roster is None:
        roster, currency = SAMPLE_ROSTER, currency or "KRW"
        turnover, mortality = (
            SAMPLES / "decrements.csv" if each is None else each for each in (turnover, mortality)
        )
        notes.append("The roster is an invented sample, shaped like Sung, Lee and Bae's (2023).")
    currency = currency_code(currency or NO_CURRENCY)
    tables = read_tables(
        turnover=turnover,
        mortality=mortality,
        mortality_year=mortality_year,
        salary_scale=salary_scale,
    )
    day = None if date is None else parse_day(date, "--date")
    members = read_roster(roster, date=day, tables=tables, currency=currency)
    notes += _roster_notes(members, tables, settings.retirement_age)
    if opening is None:
        notes.append("The plan is taken to open exactly funded; see --assets.")
    market = read_market(SAMPLES / "asset-classes.csv" if classes is None else classes)
    if classes is None:
        notes.append("The asset classes are Sung, Lee and Bae's, for 2002-2022; see --classes.")
    if not present:
        present = {market.names[np.argmin(market.volatilities)]: 1}
        notes.append(f"The plan is taken to hold only {next(iter(present))} now; see --present.")
    weights = market.weights(parse_mapping(present, "present"), "--present")
    study = run_study(members, tables, opening, market, weights, chosen, settings)
    return AlmPlan(study, members, currency, notes)


def _roster_notes(roster: Roster, tables: Tables, retirement_age: float) -> list[str]:
    notes = [*table_notes(roster.table), *tables.notes]
    if not tables.turnover.source:
        notes.append("Nobody resigns before retirement; for a table of rates, see --turnover.")
    if late := int((roster.age > retirement_age).sum()):
        notes.append(
            f"Past the retirement age, and valued as leaving now: {counted(late, 'member')}."
        )
    if len(roster.plan_ids) > 1:
        notes.append(f"The roster's {len(roster.plan_ids)} plans are taken as one fund.")
    return notes
