"""The tables that the screen, the page and the workbook share."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any

from guarantee.core.display import Display, percent
from guarantee.core.errors import counted
from guarantee.core.sheet import Sheet
from guarantee.reporting.kit.short_tables import compacted
from guarantee.reporting.solvency.words import (
    any_year,
    chance,
    chance_seen,
    error_text,
    level,
    levy_policy,
    limit_notes,
    plausible_chance,
    span,
)
from guarantee.simulation.concentration import MEASURES
from guarantee.simulation.solvency import Run

LARGEST = 10
PARTS = {
    "premiums": "Premiums",
    "claims": "Claims",
    "investments": "Return on investments",
    "revaluation": "Revaluation of liabilities",
    "expenses": "Expenses",
}


def headline(found: Run, title: str) -> Sheet:
    summary, money = found.summary, Display(found.design.currency).compact
    years, count = counted(summary["years"], "year"), summary["scenarios"]

    def row(figures: Mapping[str, Any], name: str = "mean", show: Any = money) -> tuple[str, str]:
        error = "standard_error" if name in ("mean", "value") else f"{name}_standard_error"
        return show(figures[name]), error_text(figures[error], show)

    def chance_row(name: str) -> tuple[str, str]:
        error = summary[f"{name}_standard_error"] or math.nan  # no spread is not no doubt
        return chance_seen(summary[name], count), error_text(error, chance)

    rows = {}
    if ranges := summary.get("plausible_range"):
        rows[f"Chance of a deficit {any_year(found)}, plausibly"] = plausible_chance(found), ""
        rows[f"Claims over {years}, plausibly"] = span(ranges["claims"], money), ""
    rows |= {
        f"Chance of a deficit {any_year(found)}": chance_row("any_deficit_probability"),
        "Chance of a deficit at the end": chance_row("deficit_probability"),
        "Largest deficit on the way, 99%": row(summary["largest_deficit"], "var_99"),
        "Net position at the end, mean": row(summary["net_position"]),
        f"Premiums over {years}, mean": row(summary["premiums"]),
        f"Claims over {years}, mean": row(summary["claims"]),
        "Claims, 99% value at risk": row(summary["claims"], "var_99"),
        "Claims, 99% expected shortfall": row(summary["claims"], "es_99"),
        "Claims, mean present value": row(summary["present_cost"]),
    }
    if "market_consistent_cost" in summary:
        rows["Claims, market-consistent cost"] = row(summary["market_consistent_cost"])
    rows["Sponsors that fail, mean"] = row(summary["failures"], show="{:,.2f}".format)
    if not math.isnan(funding := summary["claims"]["funding_level"]):
        rows["Funding of the plans that claim"] = (percent(funding), "")
    notes = limit_notes([summary["any_deficit_probability"], summary["deficit_probability"]], count)
    if policy := levy_policy(found):
        notes.append(policy)
    else:
        rows[f"Premium scale for {level(found)} solvency"] = row(
            summary["solvent_scale"], "value", _times
        )
        rows[f"Surplus needed for {level(found)} solvency"] = row(summary, "required_surplus")
        rows["Surplus needed for 99.5% solvency"] = row(summary, "required_surplus_995")
    estimates, errors = zip(*rows.values(), strict=True)
    columns = {"": list(rows), "estimate": estimates, "standard_error": errors}
    return Sheet(title, columns, {"estimate": "number", "standard_error": "number"}, notes=notes)


def _times(scale: float) -> str:
    return f"{scale:,.2f} ×" if math.isfinite(scale) else "no limit"


def sponsor_labels(found: Run) -> list[str]:
    """A sponsor with no name is known by its id."""
    columns = found.sheets["sponsors"].columns
    pairs = zip(columns["sponsor_name"], columns["sponsor_id"], strict=True)
    return [name or key for name, key in pairs]


def sponsors(found: Run, most: int = LARGEST) -> Sheet:
    sheet = found.sheets["sponsors"]
    names = ("sponsor_id", "sponsor_name", "plans", "grade", *MEASURES)
    shown = [name for name in names if set(sheet.columns.get(name, ())) - {None}]
    top = sheet.where(range(min(most, len(sheet))), *shown)
    return _rounded(top, "The sponsors with the largest expected claims")


def sectors(found: Run) -> Sheet:
    sheet = found.sheets["sectors"]
    top = sorted(range(len(sheet)), key=lambda at: -sheet.columns["expected_claim"][at])[:LARGEST]
    shown = sheet.where(top, "sector", *filter(sheet.columns.__contains__, MEASURES))
    return _rounded(shown, "By sector")


def grades(found: Run) -> Sheet:
    return _rounded(found.sheets["grades"], "By grade")


def _rounded(sheet: Sheet, title: str) -> Sheet:
    shares = {
        name: list(map(percent, sheet.columns[name])) for name in {"tail_share"} & {*sheet.columns}
    }
    return compacted(replace(sheet, title=title, columns={**sheet.columns, **shares}))


def movement(found: Run) -> Sheet:
    fund, parts = found.model.assumptions.fund, found.summary["movement"]
    rows = {"Opening position": fund.assets - fund.liabilities}
    rows |= {PARTS[name]: amount for name, amount in parts.items()}
    rows["Closing position"] = found.summary["net_position"]["mean"]
    columns: dict[str, list[Any]] = {"part": list(rows), "mean": list(rows.values())}
    return Sheet("Movement", columns, {"mean": "money"}, found.design.currency)


def investments(found: Run) -> list[Sheet]:
    """One table, or none if they were not tried."""
    if not (mixes := found.summary.get("investments")):
        return []
    count = found.summary["scenarios"]
    shares = [each["any_deficit_probability"] for each in mixes]
    amounts = {
        "surplus_needed": "required_surplus",
        "median_position_at_the_end": "net_position_p50",
        "worst_1%_at_the_end": "net_position_p1",
    }
    if levy_policy(found):
        del amounts["surplus_needed"]
    columns = {
        "investments": [each["name"] + " (today)" * each["in_force"] for each in mixes],
        "chance_of_a_deficit": [chance_seen(share, count) for share in shares],
    } | {heading: [each[name] for each in mixes] for heading, name in amounts.items()}
    kinds: Any = dict.fromkeys(amounts, "money") | {"chance_of_a_deficit": "number"}
    return [Sheet("Investments", columns, kinds, found.design.currency, limit_notes(shares, count))]


def failing_futures(found: Run) -> list[Sheet]:
    """One table, or none if they were not picked out."""
    if not (futures := found.summary.get("failing_futures")):
        return []
    money = Display(found.design.currency).compact

    def rate(value: float) -> str:
        return f"{value:.1%}".replace("-", "−")

    rows: dict[str, tuple[str, Callable[[float], str]]] = {
        "equity_return": ("Yearly return on equities", rate),
        "worst_equity_return": ("Worst year for equities", rate),
        "rate_change": ("Change in the long rate", lambda x: rate(x).replace("%", " points")),
        "fund_return": ("The fund's yearly return", rate),
        "failures": ("Sponsors that fail", "{:,.0f}".format),
        "claims": ("Claims", money),
        "premiums": ("Premiums", money),
    }
    sides = {"failing" if futures["all_in_deficit"] else "worst": "failing", "all": "all"}
    columns = {"median": [label for label, _ in rows.values()]} | {
        f"{heading}_futures": [show(futures[side][name]) for name, (_, show) in rows.items()]
        for heading, side in sides.items()
    }
    kinds: Any = dict.fromkeys(list(columns)[1:], "number")
    return [Sheet("Failing futures", columns, kinds)]


def years(found: Run) -> Sheet:
    sheet, count = found.sheets["years"], found.summary["scenarios"]
    given, worst = sheet.columns, "net_position,_worst_1%"
    own = given["fund_funding_level"]
    columns = {name: given[name] for name in ("year", "claims", "premiums", "net_position")}
    columns |= {
        worst: given["net_position_p1"],
        "chance_of_a_deficit": [chance_seen(each, count) for each in given["deficit_probability"]],
        "fund's_funding": [percent(each) if abs(each) < 100 else "" for each in own],
        "plans'_funding": list(map(percent, given["funding_level"])),
    }
    kinds: Any = {**sheet.kinds, worst: "money"} | dict.fromkeys(list(columns)[-3:], "number")
    note = "The fund's funding is the median of its assets over its liabilities, where it has any."
    if any(each < 0 for each in own):
        note += " Below zero, its assets are exhausted and it is taken to borrow."
    return compacted(Sheet("Means by year", columns, kinds, sheet.currency, [note]))


def bridge(found: Run) -> list[Sheet]:
    """One table, or none if the bridge was not worked out."""
    if not (steps := found.summary.get("bridge")):
        return []
    values = [each["value"] for each in steps]
    errors = [each["standard_error"] for each in steps]
    columns: dict[str, list[Any]] = {
        "step": [each["step"] for each in steps],
        "value": values,
        "change": [None, *(now - before for before, now in pairwise(values))],
        "standard_error": [None if math.isnan(each) else each for each in errors],
    }
    kinds: Any = dict.fromkeys(list(columns)[1:], "money")
    note = "Each line adds one change to those above it. The first four are closed forms."
    return [Sheet("Bridge", columns, kinds, found.design.currency, [note])]


def stresses(found: Run) -> list[Sheet]:
    """One table, or none if the stresses were not run."""
    if "stresses" not in found.summary:
        return []
    cases, count = found.summary["stresses"], found.summary["scenarios"]
    worst = [each["worst_year"] for each in cases]
    usual = [found.sheets["years"].columns["net_position"][each["number"] - 1] for each in worst]
    shares = [each["any_deficit_probability"] for each in cases]
    money = Display(found.design.currency).compact
    amounts = {
        "claims": [
            f"{money(each['claims'])} ± {error_text(each['claims_standard_error'], money)}"
            for each in worst
        ],
        "net_position": [each["net_position"] for each in worst],
        "without_it": usual,
    }
    columns: dict[str, Any] = {
        "stress": [each["description"] for each in cases],
        "worst_year": [found.design.year + each["number"] - 1 for each in worst],
        **amounts,
        "deficit_in_any_year": [chance_seen(share, count) for share in shares],
    }
    kinds: Any = dict.fromkeys(amounts, "money") | {"deficit_in_any_year": "number"}
    notes = [
        "The worst year is the one in which the stress costs the fund most. Amounts are means for "
        "that year, and ± is one standard error. “Without it” is the net position with no stress.",
        *limit_notes(shares, count),
    ]
    if loss := found.model.assumptions.claim.distress_loss:
        notes.append(
            f"Claims exceed today's deficits, since a failing plan is assumed to lose {loss:.0%} "
            "of its assets."
        )
    return [compacted(Sheet("Stresses", columns, kinds, found.design.currency, notes))]
