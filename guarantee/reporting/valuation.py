"""A valuation as a screen and as a report."""

from collections import Counter
from dataclasses import replace
from typing import Any

from guarantee.actuarial.valuation.basis import LUMP_SUM
from guarantee.actuarial.valuation.results import Valued, money_sheet
from guarantee.core.display import Display, short_percent
from guarantee.core.errors import counted
from guarantee.core.sheet import Sheet, facts_sheet, left_out_sheets
from guarantee.reporting.kit.charts import Axis, Bars, Lines, Series
from guarantee.reporting.kit.page import Figure, Pages, Pair, Report, Section
from guarantee.reporting.kit.short_tables import SCREEN_ROWS, first_rows
from guarantee.result import sheets_of, table_of

_AMOUNTS = {
    "liability": "Liability",
    "termination_liability": "Liability on termination",
    "legal_liability": "Legal liability, the greater",
    "normal_cost": "Normal cost",
    "expected_benefits": "Benefits in the coming year",
    "payments": "Payments, undiscounted",
    "assets": "Assets",
    "deficit": "Deficit",
}
_RATIOS = {
    "funding_ratio": "Funded",
    "liability_to_pay": "Liability as a share of pay",
    "normal_cost_to_pay": "Normal cost as a share of pay",
}
_PLANS_IN_A_REPORT = 100


def _is_roster(result: Valued) -> bool:
    return "members" in result.summary


def _headline(result: Valued) -> Sheet:
    summary, display = result.summary, Display(result.currency)
    facts = {
        label: display.money(summary[name])
        for name, label in _AMOUNTS.items()
        if summary.get(name) is not None
    }
    facts |= {
        label: f"{summary[name]:.1%}"
        for name, label in _RATIOS.items()
        if summary.get(name) is not None
    }
    if summary["duration"] is not None:
        facts["Duration in years"] = f"{summary['duration']:.1f}"
    return facts_sheet(_scope(result), facts, [_assumptions(result)])


def _scope(result: Valued) -> str:
    summary = result.summary
    what = "Cash flows"
    if _is_roster(result):
        what = f"{counted(summary['members'], 'member')} in {counted(summary['plans'], 'plan')}"
    day = summary["date"]
    return f"{what} at {Display(result.currency).long_date(day)}" if day else what


def _assumptions(result: Valued) -> str:
    summary = result.summary
    rate = summary["discount_rate"]
    if summary.get("on_curve"):
        level = "" if rate is None else f", equal to a level rate of {short_percent(rate)}"
        discounted = f"Discounted on a curve{level}."
    else:
        discounted = f"Discounted at {short_percent(rate)}."
    if not _is_roster(result):
        return discounted
    own = " unless the roster gives an age" if summary["own_retirement_ages"] else ""
    benefit = "A lump sum" if summary["benefit"] == LUMP_SUM else "A life pension"
    if summary["pension_increase"]:
        benefit += f", rising by {short_percent(summary['pension_increase'])} a year,"
    tables = ", ".join(name.replace("_", " ") for name in summary["tables"]) or "none"
    return (
        f"{benefit} of 1/{1 / summary['accrual']:.4g} of final annual pay for each year of "
        f"service. {discounted} Salary growth "
        f"{short_percent(summary['salary_growth'])}, retirement at {summary['retirement_age']:g}"
        f"{own}. "
        f"Tables: {tables}."
    )


def _largest_plans(result: Valued, most: int, *names: str) -> Sheet:
    plans = table_of(result, "plans")
    shown = first_rows(plans, "plan_id", *names, by="liability", most=most)
    cut = f"The {most} largest of {len(plans):,} plans. For all, add --out FILE.xlsx."
    return replace(shown, notes=[cut] if len(plans) > most else [])


def _funding(result: Valued, most: int, *more: str) -> list[Sheet]:
    level = result.summary["minimum_funding_level"]
    if level is None:
        return []
    names = (*more, "minimum_assets", "shortfall", "recovery_plan", "restoring_payment")
    sheet = _largest_plans(result, most, *names)
    note = f"The minimum is {level:.0%} of the greater of the two liabilities."
    return [replace(sheet, title="Korea's minimum funding test", notes=[note, *sheet.notes])]


def valuation_overview(result: Valued) -> list[Sheet]:
    sheets = [_headline(result)]
    if _is_roster(result):
        if result.summary["plans"] > 1:
            names = ("members", "liability", "termination_liability", "funding_ratio")
            sheets.append(_largest_plans(result, SCREEN_ROWS, *names))
        else:
            shown = ("member_id", "age", "service", "liability", "normal_cost")
            sheets.append(first_rows(table_of(result, "members"), *shown))
        sheets += _funding(result, SCREEN_ROWS)
    return [*sheets, table_of(result, "bases"), table_of(result, "sensitivities")]


def _sums(keys: Any, amounts: Any) -> dict[Any, float]:
    sums = Counter[Any]()
    for key, amount in zip(keys, amounts, strict=True):
        sums[key] += amount
    return dict(sorted(sums.items()))


def _roster_sections(result: Valued, money: Axis) -> list[Section]:
    benefits, members = (table_of(result, name).columns for name in ("benefits", "members"))
    flows = {
        n: _sums(benefits["year"], benefits[n]) for n in ("accrued_benefits", "expected_benefits")
    }
    years = list(flows["accrued_benefits"])
    labels = {"expected_benefits": "With future service", "accrued_benefits": "Service to date"}
    series = [Series(label, years, list(flows[name].values())) for name, label in labels.items()]
    decades = [int(age // 10 * 10) for age in members["age"]]
    by_age = {
        label: list(_sums(decades, members[name]).values())
        for name, label in (("liability", "Ongoing"), ("termination_liability", "Termination"))
    }
    bands = [f"{age} to {age + 9}" for age in sorted(set(decades))]
    soon = {"year": years[:10]} | {name: list(sums.values())[:10] for name, sums in flows.items()}
    names = ("members", "liability", "termination_liability", "normal_cost", "duration")
    plans = _largest_plans(result, _PLANS_IN_A_REPORT, *names, "assets", "funding_ratio")
    return [
        Section(
            "The plans",
            "The ongoing liability allows for pay rises until each member leaves. The termination "
            "liability is what is owed if everyone leaves today.",
            [replace(plans, title=""), *_funding(result, _PLANS_IN_A_REPORT, "assets")],
        ),
        Section(
            "When the benefits fall due",
            "For today's members; nobody joins.",
            [
                Pair(
                    Lines("Expected benefits", series, Axis("Year", "count"), money),
                    Bars("Liability by age", bands, by_age, money),
                ),
                money_sheet("The first years", soon, result.currency, year="count"),
            ],
        ),
    ]


def _flow_sections(result: Valued, money: Axis) -> list[Section]:
    flows = table_of(result, "cash_flows").columns
    series = [
        Series("Payment", flows["time"], flows["amount"]),
        Series("Present value", flows["time"], flows["present_value"]),
    ]
    chart = Lines("Payments and their present values", series, Axis("Years from now"), money)
    return [Section("When the benefits fall due", "", [chart])]


def _other_assumptions(result: Valued) -> Section:
    shifts = table_of(result, "sensitivities")
    changes = {"": shifts.columns["change"]}
    chart = Bars(
        "Change in the liability", shifts.columns["assumption"], changes, Axis(kind="rate")
    )
    return Section(
        "On other assumptions",
        "The prudent and cautious bases take half a point and one point off the discount rate, "
        "after Sung (2002). Each sensitivity moves one assumption alone.",
        [table_of(result, "bases"), *([chart] if result.summary["liability"] else []), shifts],
    )


def valuation_pages(result: Valued) -> Pages:
    summary, compact = result.summary, Display(result.currency).compact
    money = Axis(kind="money", currency=result.currency)
    figures = [
        Figure(_AMOUNTS[name], compact(summary[name]))
        for name in ("liability", "termination_liability", "normal_cost", "assets")
        if summary.get(name) is not None
    ]
    if summary["duration"] is not None:
        figures.append(Figure("Duration", f"{summary['duration']:.1f} years"))
    lead = f"The benefits earned so far are worth {compact(summary['liability'])}."
    if summary["normal_cost"] is not None:
        lead += f" The coming year's service adds {compact(summary['normal_cost'])}."
    owed = "the liability"
    if legal := summary.get("legal_liability"):
        owed = "it"
        lead += (
            " The legal liability, the greater of each plan's ongoing and termination figures, "
            f"is {compact(legal)}."
        )
    if summary.get("funding_ratio") is not None:
        lead += f" Assets cover {summary['funding_ratio']:.1%} of {owed}."
    tables = [
        f"{name.replace('_', ' ').capitalize()}: {source}"
        for name, source in summary.get("tables", {}).items()
    ]
    sections = [
        *(_roster_sections if _is_roster(result) else _flow_sections)(result, money),
        _other_assumptions(result),
        Section("Assumptions", _assumptions(result), tables),
        *(
            Section("Left out", "", [replace(each, title="")])
            for each in left_out_sheets(result.left_out)
        ),
    ]
    report = Report("Valuation of the liabilities", _scope(result), lead, figures, sections)
    return report, sheets_of(result)
