"""The report of a comparison of designs."""

from dataclasses import replace

from guarantee.comparison.result import Compared, Comparison, compared_of, rates_sheet
from guarantee.core.display import Display
from guarantee.core.sheet import Sheet
from guarantee.reporting.comparison.ranking import ranking_section
from guarantee.reporting.comparison.responses import responses_section
from guarantee.reporting.comparison.table import scorecard, sweep_table, swept_values
from guarantee.reporting.comparison.who_pays import (
    fair_premium_section,
    funding_section,
    in_pairs,
    subsidies_section,
    winners_section,
)
from guarantee.reporting.comparison.words import about, any_year, lead, matching, responds
from guarantee.reporting.kit.charts import Axis, Bars, on_one_scale
from guarantee.reporting.kit.page import Pages, Report, Section
from guarantee.reporting.solvency.fans import position_fan
from guarantee.result import sheets_of
from guarantee.risk.assumptions import assumptions_sheet
from guarantee.simulation.futures import net_position


def comparison_pages(comparison: Comparison) -> Pages:
    found = compared_of(comparison)
    summary = scorecard(found, "Summary")
    summary = replace(summary, notes=[lead(found), *summary.notes])
    return comparison_report(found), [summary, *sheets_of(comparison)]


def comparison_report(found: Compared) -> Report:
    sections = [
        Section("The designs side by side", "", [scorecard(found)]),
        ranking_section(found),
        responses_section(found),
        funding_section(found),
        fair_premium_section(found),
        subsidies_section(found),
        winners_section(found),
        solvency_section(found),
        sweep_section(found),
        Section(
            "Rates and assumptions",
            "Fair premiums are one-year option values, paid only if the sponsor fails.",
            [
                rates_sheet(found.entries),
                _inputs(found),
                assumptions_sheet(found.assumptions),
            ],
        ),
    ]
    return Report(
        "Premium designs compared",
        about(found),
        lead(found),
        sections=[section for section in sections if section],
    )


def solvency_section(found: Compared) -> Section | None:
    if found.paths is None:
        return None
    fund, first = found.assumptions.fund, found.entries[0].assessment.design.year
    opening, money = fund.assets - fund.liabilities, Display(found.currency).compact
    fans = [
        position_fan(entry.name, net_position(found.paths[at], 0), opening, first, found.currency)
        for at, entry in enumerate(found.entries)
    ]
    claims = money(found.entries[0].figures["claims"]["mean"])
    futures = (
        "and its own sponsors respond to it"
        if responds(found)
        else f"with {claims} of claims on average"
    )
    text = (
        f"The fund's net position, from {money(opening)} at the start. Every design meets the same "
        f"futures, {futures}. {matching(found)}"
    )
    return Section("Solvency", text.strip(), in_pairs(on_one_scale(fans)))


def sweep_section(found: Compared) -> Section | None:
    if not found.variants:
        return None
    wanted = {
        "Cross-subsidy": "cross_subsidy",
        f"Chance of a deficit {any_year(found)}": "any_deficit_probability",
    }
    charts = [
        Bars(
            title,
            swept_values(found.variants),
            {title: [e.figures[name] for e in found.variants]},
            Axis(kind="share"),
        )
        for title, name in wanted.items()
        if name in found.variants[0].figures
    ]
    table = sweep_table(found)
    return Section(f"Changing {table.title}", "", [replace(table, title=""), *in_pairs(charts)])


def _inputs(found: Compared) -> Sheet:
    needs = [", ".join(entry.figures["inputs"]) for entry in found.entries]
    return Sheet("Inputs", {"design": [e.name for e in found.entries], "needs_from_a_plan": needs})
