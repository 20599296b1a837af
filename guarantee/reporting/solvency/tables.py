"""The tables that the screen, the page and the workbook share."""

import math
from collections.abc import Mapping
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
    levy_policy,
    limit_notes,
    plausible_chance,
    span,
)
from guarantee.simulation.solvency import Run

LARGEST = 10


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
        scale = summary["solvent_scale"]
        name = f"Premium scale for {100 * scale['confidence']:.4g}% solvency"
        rows[name] = row(scale, "value", _times)
    estimates, errors = zip(*rows.values(), strict=True)
    columns = {"": list(rows), "estimate": estimates, "standard_error": errors}
    return Sheet(title, columns, {"estimate": "number", "standard_error": "number"}, notes=notes)


def _times(scale: float) -> str:
    return f"{scale:,.2f} ×" if math.isfinite(scale) else "no limit"


def largest(sheet: Sheet, title: str, *names: str) -> Sheet:
    claims = sheet.columns["expected_claim"]
    top = sorted(range(len(sheet)), key=lambda at: -claims[at])[:LARGEST]
    names += ("expected_claim", "expected_claim_standard_error", "tail_share")
    shown = sheet.where(
        top, *(n for n in names if any(e is not None for e in sheet.columns.get(n, ())))
    )
    short = {
        "expected_claim_standard_error": "standard_error",
        "insolvency_probability": "probability",
    }
    columns = {short.get(name, name): cells for name, cells in shown.columns.items()}
    money = Display(sheet.currency).compact
    columns["standard_error"] = [error_text(each, money) for each in columns["standard_error"]]
    kinds = {short.get(name, name): kind for name, kind in shown.kinds.items()}
    return compacted(Sheet(title, columns, kinds, sheet.currency))


def years(found: Run) -> Sheet:
    sheet, count = found.sheets["years"], found.summary["scenarios"]
    given, worst = sheet.columns, "net_position,_worst_1%"
    columns = {name: given[name] for name in ("year", "claims", "premiums", "net_position")}
    columns |= {
        worst: given["net_position_p1"],
        "chance_of_a_deficit": [chance_seen(each, count) for each in given["deficit_probability"]],
        "plans'_funding": list(map(percent, given["funding_level"])),
    }
    kinds: Any = {**sheet.kinds, worst: "money"} | dict.fromkeys(list(columns)[-2:], "number")
    return compacted(Sheet("Means by year", columns, kinds, sheet.currency))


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
    return [compacted(Sheet("Stresses", columns, kinds, found.design.currency, notes))]
