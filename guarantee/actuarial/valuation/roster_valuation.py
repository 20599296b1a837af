"""Value a roster: members, plans, benefits by year, and other assumptions."""

import datetime
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np

from guarantee.actuarial.valuation import unit_credit
from guarantee.actuarial.valuation.age_tables import read_tables
from guarantee.actuarial.valuation.arguments import Number, accrual_of, age_of, day_of, rate_of
from guarantee.actuarial.valuation.bands import MULTIPLE, read_service_table
from guarantee.actuarial.valuation.basis import (
    LUMP_SUM,
    USUAL_ACCRUAL,
    AgeTable,
    Basis,
    Floats,
    ServiceTable,
)
from guarantee.actuarial.valuation.flow_files import read_curve
from guarantee.actuarial.valuation.funding import FundingRules, korean_funding_rules
from guarantee.actuarial.valuation.plans import PlanFacts, funding_columns, levy_plans, read_assets
from guarantee.actuarial.valuation.results import Valued, cases_sheet, money_sheet
from guarantee.actuarial.valuation.roster import Roster, read_roster
from guarantee.actuarial.valuation.roster_notes import member_notes, reconciliation
from guarantee.actuarial.valuation.sensitivities import prudent_bases, shifted_bases
from guarantee.core.errors import InputError, suggestion
from guarantee.core.fields import Kind
from guarantee.core.money import NO_CURRENCY, currency_code, exact_sum
from guarantee.core.provenance import job
from guarantee.core.sheet import Sheet
from guarantee.levy.notes import table_notes
from guarantee.result import about_sheet, table_of
from guarantee.tables.cells.values import parse_whole
from guarantee.tables.source import Source
from guarantee.tables.write import write_sheets

_SHARES: dict[str, Kind] = {"liability_to_pay": "rate", "normal_cost_to_pay": "rate"}


@dataclass(frozen=True, eq=False)
class Valuation(Valued):
    """Its tables are members, plans, benefits, bases and sensitivities."""

    _facts: PlanFacts = field(repr=False)

    def save_plans(self, path: str | Path, *, basis: str | None = None) -> None:
        """Write a file for `levy`. By default Korea's has the greater liability, others ongoing."""
        write_sheets(
            path, [levy_plans(table_of(self, "plans"), self._facts, basis), about_sheet(self)]
        )


@job
def value_roster(
    roster: Source,
    *,
    discount_rate: Number | None,
    salary_growth: Number,
    retirement_age: Number,
    date: str | datetime.date | None = None,
    turnover: Source | None = None,
    mortality: Source | None = None,
    salary_scale: Source | None = None,
    mortality_year: int | None = None,
    benefit: str = LUMP_SUM,
    accrual: Number | None = None,
    pension_increase: Number = 0,
    assets: "Source | float | Decimal | None" = None,
    funding_year: int | None = None,
    currency: str = NO_CURRENCY,
    curve: Source | None = None,
    multiples: Source | None = None,
) -> Valuation:
    """Value each member's benefit by projected unit credit. See docs/valuation.md.

    With a `curve`, give None as the `discount_rate`.
    """
    if (discount_rate is None) == (curve is None):
        raise InputError("Give --discount-rate or --curve, and only one.")
    if benefit not in USUAL_ACCRUAL:
        raise InputError(f"There is no benefit {benefit!r}. {suggestion(benefit, USUAL_ACCRUAL)}")
    day, currency = day_of(date), currency_code(currency)
    spots = None if curve is None else read_curve(curve)
    basis = Basis(
        0.0 if discount_rate is None else rate_of(discount_rate, "--discount-rate"),
        rate_of(salary_growth, "--salary-growth"),
        age_of(retirement_age, "--retirement-age"),
        read_tables(
            turnover=turnover,
            mortality=mortality,
            salary_scale=salary_scale,
            mortality_year=mortality_year,
            by_service=True,
        ),
        benefit,
        USUAL_ACCRUAL[benefit] if accrual is None else accrual_of(accrual),
        rate_of(pension_increase, "--pension-increase"),
        None if multiples is None else read_service_table(multiples, MULTIPLE),
        None if spots is None else spots[:2],
    )
    if basis.pension_increase and benefit == LUMP_SUM:
        raise InputError("--pension-increase needs --benefit pension.")
    members = read_roster(
        roster, date=day, tables=basis.tables, currency=currency, own_retirement=True
    )
    # A basis refuses tables that stop short of its retirement age.
    replace(basis, retirement_age=float(np.max(unit_credit.retirement_ages(members, basis))))
    in_korea = funding_year is not None or (benefit == LUMP_SUM and _is_korean(members, currency))
    rules = _funding_rules(day, funding_year, in_korea)
    facts = read_assets(assets, members)
    work = _Work(members, basis, facts, rules, currency, in_korea)
    tables: dict[str, Callable[[], Sheet]] = {
        "members": work.members,
        "plans": work.plans,
        "benefits": work.benefits,
        "bases": lambda: work.cases("Bases", "basis", prudent_bases(basis)),
        "sensitivities": lambda: work.cases("Sensitivities", "assumption", shifted_bases(basis)),
    }
    return Valuation(
        work.summary(day),
        currency,
        [
            *member_notes(members, basis),
            *reconciliation(members, work.amounts["termination_liability"]),
            *(table_notes(spots[2]) if spots else ()),
            *facts.notes,
            *(rules.notes if rules else ()),
        ],
        members.table.rejected,
        {name: cache(make) for name, make in tables.items()},
        facts,
    )


def _is_korean(roster: Roster, currency: str) -> bool:
    """By the currency or, where none is given, by the language of the headings."""
    if currency != NO_CURRENCY:
        return currency == "KRW"
    return any(re.search("[가-힣]", heading) for heading in roster.table.headings.values())


def _funding_rules(
    day: datetime.date | None, year: int | None, may_apply: bool
) -> FundingRules | None:
    if year is not None:
        year = parse_whole(year, "--funding-year")
        if not 1 <= year <= datetime.MAXYEAR:
            raise InputError(f"--funding-year: {year} is not a year.")
        return korean_funding_rules(day if day and day.year == year else year)
    # Nobody asked for the test, so it is made only where it may apply.
    try:
        return korean_funding_rules(day) if day and may_apply else None
    except InputError:
        return None


def _ratio(amount: Any, base: Any) -> float | None:
    return float(amount) / float(base) if base else None


def _shares_of_pay(amounts: Mapping[str, Any], salaries: Any, payroll: Any) -> dict[str, Any]:
    """Sung (2006), equations 16 to 23: whoever retires today is in the first base only."""
    pairs = zip(_SHARES, ("liability", "normal_cost"), (salaries, payroll), strict=True)
    return {
        share: list(map(_ratio, amounts[name], base))
        if np.ndim(base)
        else _ratio(amounts[name], base)
        for share, name, base in pairs
    }


class _Work:
    def __init__(
        self,
        roster: Roster,
        basis: Basis,
        facts: PlanFacts,
        rules: FundingRules | None,
        currency: str,
        in_korea: bool,
    ) -> None:
        self.roster, self.basis, self.facts = roster, basis, facts
        self.rules, self.currency = rules, currency
        self.values = unit_credit.value_members(roster, basis)
        self.amounts = {
            "liability": self.values.liability,
            "normal_cost": self.values.normal_cost,
            "termination_liability": unit_credit.termination_values(roster, basis),
            "expected_benefits": unit_credit.first_year_benefits(roster, basis),
        }
        # The law compares each plan's two totals, not each member's.
        both = (self.amounts[name] for name in ("liability", "termination_liability"))
        self.legal = np.maximum(*(np.bincount(roster.plan, x) for x in both)) if in_korea else None

    def summary(self, day: datetime.date | None) -> dict[str, Any]:
        basis, values, assets = self.basis, self.values, self.facts.columns.get("assets")
        totals = {name: float(each.sum()) for name, each in self.amounts.items()}
        timed = float(values.liability @ values.duration)
        tables: dict[str, AgeTable | ServiceTable | None] = {
            **basis.tables.given(),
            "turnover_by_service": basis.tables.turnover_by_service,
            "multiples": basis.multiples,
        }
        return {
            "members": len(self.roster),
            "plans": len(self.roster.plan_ids),
            "payroll": self._payroll.sum().item(),
            **totals,
            "legal_liability": None if self.legal is None else float(self.legal.sum()),
            "duration": timed / totals["liability"] if totals["liability"] else None,
            "assets": float(exact_sum(assets)) if assets else None,
            **self._cover(),
            "minimum_funding_level": float(self.rules.level) if self.rules else None,
            "date": day,
            **_shares_of_pay(totals, self.roster.salary.sum(), self._payroll.sum()),
            "discount_rate": self._level_rate(totals["liability"]),
            "on_curve": basis.curve is not None,
            "salary_growth": basis.salary_growth,
            "retirement_age": basis.retirement_age,
            "benefit": basis.benefit,
            "accrual": basis.accrual,
            "pension_increase": basis.pension_increase,
            "own_retirement_ages": self.roster.retirement_age is not None,
            "tables": {name: table.source for name, table in tables.items() if table},
        }

    def _level_rate(self, liability: float) -> float | None:
        """The single rate that gives the curve's liability, by Newton's method on its logarithm."""
        if self.basis.curve is None:
            return self.basis.discount_rate
        force = float(np.log1p(self.basis.curve[1].mean()))
        for _ in range(5):
            level = replace(self.basis, curve=None, discount_rate=float(np.expm1(force)))
            values = unit_credit.value_members(self.roster, level)
            if not (timed := values.liability @ values.duration):
                return None
            total = values.liability.sum()
            force += np.log(total / liability) * total / timed
        return float(np.expm1(force))

    def _cover(self) -> dict[str, float | None]:
        """One plan's surplus does not meet another's deficit."""
        if not (assets := self.facts.columns.get("assets")):
            return {"funding_ratio": None, "deficit": None}
        held, owed = np.array(assets, dtype=float), self.legal
        if owed is None:
            owed = np.bincount(self.roster.plan, self.values.liability)
        return {
            "funding_ratio": _ratio(held.sum(), owed.sum()),
            "deficit": float(np.maximum(owed - held, 0).sum()),
        }

    @cached_property
    def _payroll(self) -> Floats:
        """Those who leave now earn nothing in the coming year."""
        return self.roster.salary * (
            self.roster.age < unit_credit.retirement_ages(self.roster, self.basis)
        )

    def members(self) -> Sheet:
        roster = self.roster
        named = {"plan_id": [roster.plan_ids[each] for each in roster.plan.tolist()]}
        columns: dict[str, list[Any]] = {
            "member_id": roster.member_ids,
            **(named if any(roster.table.columns["plan_id"]) else {}),
            "age": roster.age.round(4).tolist(),
            "service": roster.service.round(4).tolist(),
            "annual_salary": roster.salary.tolist(),
            **{name: each.tolist() for name, each in self.amounts.items()},
            "duration": self.values.duration.round(4).tolist(),
            **_shares_of_pay(self.amounts, roster.salary, self._payroll),
        }
        if any(each is not None for each in roster.table.columns["stated_liability"]):
            pairs = zip(
                roster.table.columns["stated_liability"],
                columns["termination_liability"],
                strict=True,
            )
            columns["stated_liability"] = roster.table.columns["stated_liability"]
            columns["difference"] = [None if x is None else own - float(x) for x, own in pairs]
        return money_sheet(
            "Members",
            columns,
            self.currency,
            member_id="text",
            plan_id="text",
            age="number",
            service="number",
            **_SHARES,
            duration="number",
        )

    def plans(self) -> Sheet:
        def by_plan(amounts: Floats | None) -> list[Any]:
            return list(np.bincount(self.roster.plan, amounts).tolist())

        columns: dict[str, list[Any]] = {
            "plan_id": self.roster.plan_ids,
            "members": by_plan(None),
            "payroll": by_plan(self._payroll),
            **{name: by_plan(each) for name, each in self.amounts.items()},
        }
        timed = by_plan(self.values.liability * self.values.duration)
        columns["duration"] = list(map(_ratio, timed, columns["liability"]))
        if self.legal is not None:
            columns["legal_liability"] = self.legal.tolist()
        if assets := self.facts.columns.get("assets"):
            owed = columns.get("legal_liability", columns["liability"])
            columns |= {"assets": assets, "funding_ratio": list(map(_ratio, assets, owed))}
        if self.rules:
            columns |= funding_columns(columns, self.rules, self.currency)
        columns |= _shares_of_pay(columns, by_plan(self.roster.salary), columns["payroll"])
        return money_sheet(
            "Plans",
            columns,
            self.currency,
            plan_id="text",
            members="count",
            duration="number",
            funding_ratio="rate",
            recovery_plan="flag",
            **_SHARES,
        )

    def benefits(self) -> Sheet:
        accrued, projected = unit_credit.benefits_by_year(self.roster, self.basis)
        plans, years = accrued.shape
        columns = {
            "plan_id": [plan for plan in self.roster.plan_ids for _ in range(years)],
            "year": [*range(1, years + 1)] * plans,
            "accrued_benefits": accrued.ravel().tolist(),
            "expected_benefits": projected.ravel().tolist(),
        }
        return money_sheet("Benefits", columns, self.currency, plan_id="text", year="count")

    def cases(self, title: str, heading: str, bases: dict[str, Basis]) -> Sheet:
        cases = []
        for name, basis in bases.items():
            values = unit_credit.value_members(self.roster, basis)
            cases.append((name, float(values.liability.sum()), float(values.normal_cost.sum())))
        return cases_sheet(title, heading, cases, float(self.values.liability.sum()), self.currency)
