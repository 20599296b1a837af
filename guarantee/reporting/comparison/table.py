"""Designs against measures, on one screen."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from guarantee.comparison.result import Compared, ComparedDesign
from guarantee.core.display import Display, percent
from guarantee.core.sheet import Sheet
from guarantee.reporting.comparison.ranking import ranking_table
from guarantee.reporting.comparison.responses import responses_table
from guarantee.reporting.comparison.words import (
    about,
    any_year,
    deficit_chance,
    fairness,
    is_matched,
    responds,
    revenue,
    safety,
    signed,
)
from guarantee.reporting.solvency.words import error_text, limit_notes

Row = Callable[[Mapping[str, Any]], str]


def _times(ratio: float) -> str:
    return f"{ratio:,.2f} ×" if math.isfinite(ratio) else "n/a"


def _rows(found: Compared) -> dict[str, dict[str, Row]]:
    compact = Display(found.currency).compact

    def money(amount: Any) -> str:
        return "n/a" if math.isnan(amount) else compact(amount)

    def against_base(row: Row) -> Row:
        return lambda d: "" if d is found.entries[0].figures else row(d)

    def points(d: Mapping[str, Any]) -> str:
        name = "any_deficit_probability_difference"
        error = error_text(100 * d[f"{name}_standard_error"], "{:.1f}".format)
        return signed(f"{100 * d[name]:.1f}") + f" ± {error}"

    def moved(d: Mapping[str, Any]) -> str:
        change = d["net_position_difference"]
        return f"{signed(money(change['mean']))} ± {money(change['standard_error'])}"

    def cross_subsidy(d: Mapping[str, Any]) -> str:
        error = d.get("cross_subsidy_standard_error", 0)
        return percent(d["cross_subsidy"]) + (f" ± {100 * error:.1f}" if error > 0 else "")

    enough: dict[str, Row] = {}
    if found.settings:
        enough |= {
            f"Chance of a deficit {any_year(found)}": lambda d: deficit_chance(found, d),
            "Its change, in points": against_base(points),
            "Chance of ending in deficit": lambda d: deficit_chance(found, d, "deficit"),
            "Change in mean net position": against_base(moved),
            "Premiums over expected claims": lambda d: _times(d["revenue_over_claims"]),
            "Revenue in the worst years, over usual": lambda d: _times(
                d["worst_years_revenue_ratio"]
            ),
        }
    if is_matched(found):
        enough["Scale on bills in the rows above"] = lambda d: f"{d['lifetime_scale']:.3f} ×"
    enough["Revenue in the first year"] = lambda d: money(d["revenue"])
    return {
        "Enough?": enough,
        "Fair?": {"Cross-subsidy": cross_subsidy},
        "Bearable?": {
            "Levy over liabilities, median": lambda d: percent(
                d["levy_over_liabilities"]["p50"], 3
            ),
            "Levy over liabilities, top 1%": lambda d: percent(
                d["levy_over_liabilities"]["p99"], 3
            ),
            "Levy for each member, median": lambda d: money(d["levy_per_member"]["p50"]),
            "Plans at a cap": lambda d: f"{d['plans_at_cap']:,}",
            "Paid by the weakest tenth of sponsors": lambda d: percent(d["weakest_sponsors_share"]),
            "Plans paying less / more": against_base(
                lambda d: f"{d['winners']:,} / {d['losers']:,}"
            ),
        },
        "Simple?": {"Inputs needed": lambda d: str(len(d["inputs"]))},
        "Steering?": {
            "Levy saved by 1,000 paid in": lambda d: f"{1000 * d['saved_by_funding']:.2f}".replace(
                "nan", "n/a"
            ),
            "Levy saved by 10 points less equity": lambda d: percent(d["saved_by_bonds"]),
        },
    }


def scorecard(found: Compared, title: str = "") -> Sheet:
    rows = [
        (question if not at else "", label, row)
        for question, group in _rows(found).items()
        for at, (label, row) in enumerate(group.items())
    ]
    columns = {"": [row[0] for row in rows], " ": [row[1] for row in rows]}
    figures = {entry.name: [row[2](entry.figures) for row in rows] for entry in found.entries}
    notes = [
        "Cross-subsidy is the share of revenue that some plans pay for others. "
        f"Changes are from {found.entries[0].name}."
    ]
    if found.settings:
        notes[0] += " ± is one standard error; a change of under two of them may be chance."
        if is_matched(found):
            notes.append("The scale matches the designs on lifetime revenue, for solvency only.")
        names = ("any_deficit_probability", "deficit_probability")
        shares = [entry.figures[name] for entry in found.entries for name in names]
        notes += limit_notes(shares, found.settings.scenarios)
    return Sheet(
        title, columns | figures, dict.fromkeys(figures, "number"), notes=notes, verbatim=True
    )


def sweep_table(found: Compared) -> Sheet:
    rows = {label: row for group in _rows(found).values() for label, row in group.items()}
    wanted = (
        "Revenue in the first",
        "Cross-subsidy",
        "Plans at a cap",
        "Chance of a",
        "Its change",
        "Scale on",
    )
    chosen = {
        label.removesuffix(" in the rows above"): row
        for start in wanted
        for label, row in rows.items()
        if label.startswith(start)
    }
    figures = {
        label: [row(each.figures) for each in found.variants] for label, row in chosen.items()
    }
    base = found.variants[0].name.rpartition(f", {found.swept} = ")[0]
    columns = {found.swept: swept_values(found.variants), **figures}
    return Sheet(
        f"{found.swept} in {base}", columns, dict.fromkeys(columns, "number"), verbatim=True
    )


def swept_values(variants: Sequence[ComparedDesign]) -> list[str]:
    return [each.name.rpartition(" = ")[2] for each in variants]


def comparison_overview(found: Compared) -> list[Sheet]:
    answer = Sheet(
        about(found), {}, notes=list(filter(None, (revenue(found), safety(found), fairness(found))))
    )
    further = [
        ranking_table(found, "Whether the ranking holds"),
        responses_table(found, "How sponsors respond") if responds(found) else None,
        sweep_table(found) if found.variants else None,
    ]
    return [answer, scorecard(found), *filter(None, further)]
