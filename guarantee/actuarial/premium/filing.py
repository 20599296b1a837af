"""The standard and the alternative premium funding target, and the premium under each."""

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from decimal import ROUND_CEILING, Decimal, DefaultContext, localcontext
from math import ceil
from typing import Any

from guarantee.actuarial.premium.targets import (
    Day,
    GivenRates,
    Payments,
    flag,
    parse_facts,
    rates_by_method,
    vested_flows,
    worth,
)
from guarantee.actuarial.valuation.arguments import Number
from guarantee.core.errors import FieldError, InputError
from guarantee.core.fields import Kind
from guarantee.core.money import ZERO
from guarantee.core.notes import warning
from guarantee.core.provenance import job
from guarantee.core.sheet import Sheet, notes_sheet
from guarantee.core.shipped import shipped
from guarantee.formula import Working, excess
from guarantee.levy.assessment import Assessment, assess, read_filings
from guarantee.levy.design import Design, load_design
from guarantee.levy.notes import rule_notes
from guarantee.liabilities.choice import percent
from guarantee.packs.code import load_module
from guarantee.packs.statutes import load_statute
from guarantee.plans.plausibility import bounds
from guarantee.result import Result, Tables, by_title
from guarantee.tables.grid import Grid
from guarantee.tables.source import Source, TableSource

_RULE = "pbgc"  # the one rule with a folder in rules/filings/
_KINDS: dict[str, Kind] = {
    **dict.fromkeys(("method", "status", "segment_rates"), "text"),
    **dict.fromkeys(("valuation_date", "due_date", "contribute_by", "reconcile_by"), "date"),
}


class Biller:
    def __init__(self, design: Design, plan: Any) -> None:
        names = ("participants", "employees", "plan_year_start")
        cells = {name: str(each) for name in names if (each := getattr(plan, name)) is not None}
        grid = Grid("The plan", [["plan_id", *cells], ["plan", *cells.values()]])
        self._design = design
        self._table = read_filings(TableSource(grid, decimal="."), design).checked()

    def bill(self, assets: Decimal, liabilities: Decimal) -> Assessment:
        columns = self._table.columns | {"assets": [assets], "liabilities": [liabilities]}
        found = assess(replace(self._table, columns=columns), self._design)
        for problem in found.table.rejected:
            raise InputError(f"{problem.column}: {problem.cause}.")
        return found

    def best_contribution(self, assets: Decimal, liabilities: Decimal) -> tuple[int, int, Decimal]:
        """The least that saves most, how much of it a cap leaves idle, and the saving."""

        def total(extra: int) -> Decimal:
            return Decimal(self.bill(assets + extra, liabilities).steps["total"][0])

        amounts = range(max(ceil(liabilities - assets), 0) + 1)
        now, lowest = total(0), total(amounts[-1])
        if now == lowest:
            return 0, 0, now - lowest
        best = bisect_left(amounts, True, key=lambda extra: total(extra) == lowest)
        steps = self.bill(assets, liabilities).steps
        is_capped = any(
            steps[name][0] < steps[step.caps][0]
            for name, step in self._design.formula.spec.steps.items()
            if step.caps
        )
        if not is_capped:
            return best, 0, now - lowest
        return best, bisect_left(amounts, True, key=lambda x: total(x) < now) - 1, now - lowest


@dataclass(frozen=True)
class PremiumFiling(Result):
    """`methods` holds the figures under `standard` and under `alternative`."""

    year: int
    currency: str
    methods: dict[str, dict[str, Any]]
    notes: list[str]

    def _tables(self) -> Tables:
        rows = [{"method": method, **figures} for method, figures in self.methods.items()]
        columns = {name: [row[name] for row in rows] for name in rows[0]}
        kinds = {name: _KINDS.get(name, "money") for name in columns}
        return by_title([Sheet("Methods", columns, kinds, self.currency), notes_sheet(self.notes)])

    def _document(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("year", "currency", "methods")}


@job
def plan_premium(
    cash_flows: Source,
    year: int | str,
    *,
    participants: Number,
    assets: Number,
    employees: Number | None = None,
    plan_year_start: Day | None = None,
    valuation_date: Day | None = None,
    timing: str | None = None,
    lookback: bool | None = None,
    method: str | None = None,
    method_since: int | str | None = None,
    standard_rates: GivenRates = None,
    alternative_rates: GivenRates = None,
    receivable: Payments = (),
    last_effective_rate: Number | None = None,
    prepaid: Payments = (),
    effective_rate: Number | None = None,
    filing_date: Day | None = None,
    at_risk_years: int | str | None = None,
    at_risk_load: bool = False,
    at_risk_cash_flows: Source | None = None,
    estimate_paid: Number | None = None,
    changes: Mapping[str, object] | None = None,
) -> PremiumFiling:
    """A single-employer plan's PBGC premium, from its vested payments. See docs/premium.md."""
    plan = parse_facts(locals())
    design = load_design(_RULE, year, changes)
    plan.plan_year_start = plan.plan_year_start or date(design.year, 1, 1)
    if plan.plan_year_start.year != design.year:
        raise InputError(f"--plan-year-start must be in {design.year}, the --year.")
    working = Working()
    try:
        with localcontext(DefaultContext):
            methods = _methods(plan, design, working)
    except FieldError as fault:
        raise InputError(f"{flag(fault.field)}: {fault.cause}.") from None
    return PremiumFiling(design.year, design.currency, methods, list(dict.fromkeys(working.notes)))


def _methods(plan: Any, design: Design, working: Working) -> dict[str, dict[str, Any]]:
    folder, notes = shipped("rules") / "filings" / design.pack.name, working.notes
    law, statute = load_module(folder / "figures.py"), load_statute(folder)
    if not statute.values(design.year):
        first = min(each[0].start.year for each in statute.history.values())
        raise InputError(f"--year: a filing's figures are worked out from {first} on.")
    rates = statute.rates(design.year)
    year = law.valuation_year(plan, rates, working)
    in_force, may_change = law.methods_open(plan, rates, working)
    country = str(design.pack.manifest.premium_basis).removesuffix("-premium")
    given = {"standard": plan.standard_rates, "alternative": plan.alternative_rates}
    curves = rates_by_method(country, year.start, given, notes)
    flows, at_risk = vested_flows(plan.cash_flows, year.valued_on, plan.timing, notes), None
    if plan.at_risk_cash_flows is not None:
        at_risk = vested_flows(plan.at_risk_cash_flows, year.valued_on, plan.timing, notes)
    elif plan.at_risk_years:
        notes.append(warning("Without --at-risk-cash-flows, the targets are probably too low."))

    biller = Biller(design, plan)
    due = biller.bill(ZERO, ZERO).dues[0][-1]
    last_day = law.last_day_to_contribute(plan, rates, year, due)
    receivable, prepaid = law.receivable(plan, year, last_day, working), law.prepaid(plan, year)
    assets = plan.assets + receivable - prepaid
    growth = law.growth(plan.last_effective_rate or ZERO, year.valued_on, last_day)

    def when_paid(amount: int) -> Decimal:
        return Decimal(amount * growth).to_integral_value(ROUND_CEILING)

    methods = {}
    for method, segments in curves.items():
        ordinary = worth(flows, segments)
        added = law.at_risk_addition(plan, rates, ordinary, at_risk and worth(at_risk, segments))
        target = ordinary + added
        billed = biller.bill(assets, target)
        notes += rule_notes(billed)
        steps = {name: cells[0] for name, cells in billed.steps.items()}
        best, idle, saving = biller.best_contribution(assets, target)
        methods[method] = figures = {
            "status": "in force" if method == in_force else "open" if may_change else "barred",
            "segment_rates": " ".join(percent(rate) for _, rate in segments),
            "valuation_date": year.valued_on,
            "vested_benefits": ordinary,
            "at_risk_addition": added,
            "premium_funding_target": target,
            "market_value": plan.assets,
            "receivable": receivable,
            "prepaid": prepaid,
            "assets": assets,
            "unfunded_vested_benefits": steps["unfunded_vested_benefits"],
            **{name: steps[name] for name in (*design.formula.spec.components, "total")},
            "due_date": due.on,
            "best_contribution": when_paid(best),
            "of_which_saves_nothing": when_paid(idle),
            "saving": saving,
            "contribute_by": last_day if best else None,
        }
        if plan.estimate_paid is not None:
            figures |= {
                "estimate_paid": plan.estimate_paid,
                "more_due": Decimal(excess(steps["total"], plan.estimate_paid)),
                "overpaid": Decimal(excess(plan.estimate_paid, steps["total"])),
                "reconcile_by": law.reconcile_by(
                    plan, design.rates(design.periods[0]), due, steps["flat_premium"], working
                ),
            }
    owed = methods[in_force]["vested_benefits"]
    least, most = bounds()["least_funding"], bounds()["most_funding"]
    if plan.assets and owed and not least * owed <= plan.assets <= most * owed:
        said = (
            f"The funding level is unlikely: assets of {plan.assets:,.0f} against benefits of "
            f"{owed:,.0f}. Check the units of the file and of --assets, where 97m is 97 million."
        )
        notes.insert(0, warning(said, "unit"))
    if any(each["saving"] for each in methods.values()):
        note = f"A contribution counts only if it is made for plan year {year.start.year - 1}."
        if last_day < plan.plan_year_start:
            note += " Its last day came before this premium's year began."
        if plan.last_effective_rate is None:
            note += " Add --last-effective-rate for the interest to the day of payment."
        notes.append(note)
    return methods
