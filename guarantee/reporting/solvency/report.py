"""Write the solvency report, and offer its parts to the command and to other reports."""

from dataclasses import replace
from pathlib import Path

from guarantee.core.display import Display
from guarantee.core.errors import counted
from guarantee.core.notes import read_first
from guarantee.reporting.kit.charts import Axis, Bars, Histogram, Lines, Series
from guarantee.reporting.kit.page import (
    Block,
    Figure,
    Pair,
    Preformatted,
    Report,
    Section,
    save_report,
)
from guarantee.reporting.solvency import tables, words
from guarantee.reporting.solvency.paths import levy_fan, plans_section, position_fan
from guarantee.reporting.solvency.screen import simulation_overview
from guarantee.reporting.solvency.sensitivity import (
    TITLE,
    rests_on,
    rests_on_section,
    rests_on_table,
)
from guarantee.reporting.solvency.words import chance, error_text
from guarantee.result import sheets_of
from guarantee.simulation.futures import net_position
from guarantee.simulation.solvency import Run, Simulation, run_of

__all__ = ["chance", "error_text", "position_fan", "simulation_overview", "write_solvency_report"]


def write_solvency_report(simulation: Simulation, path: str | Path, command: str = "") -> None:
    found, report = run_of(simulation), solvency_report(simulation, command)
    first, rest = read_first(found.notes)
    summary = tables.headline(found, "Summary")
    main = rests_on_table(found)
    sheets = [
        replace(summary, notes=[report.lead, *first, *summary.notes, *rest]),
        replace(
            main,
            title=TITLE,
            notes=main.notes if main.title == TITLE else [f"{main.title}.", *main.notes],
        ),
        *tables.stresses(found),
        *sheets_of(simulation),
    ]
    save_report(path, report, sheets, simulation)


def solvency_report(simulation: Simulation, command: str = "") -> Report:
    found = run_of(simulation)
    stresses = [replace(each, title="") for each in tables.stresses(found)]
    under_stress = Section("Under stress", "The same draws, with one event imposed.", stresses)
    sections = [
        rests_on_section(found),
        _fund(found),
        *([under_stress] if stresses else []),
        _flows(found),
        plans_section(found),
        _exposures(found),
        _record(found, command),
    ]
    lead = f"{words.answer(found)} {rests_on(found)}"
    title = "Solvency of the fund"
    return Report(title, words.about(found), lead, _tiles(found), sections)


def _tiles(found: Run) -> list[Figure]:
    summary, money = found.summary, Display(found.design.currency).compact
    claims = summary["claims"]
    deficit = words.chance_seen(summary["any_deficit_probability"], summary["scenarios"])
    error = words.error_text(claims["standard_error"], money)
    return [
        Figure("Chance of a deficit", deficit, words.any_year(found)),
        Figure("Median net position", money(summary["net_position"]["p50"]), "at the end"),
        Figure("Expected premiums", money(summary["premiums"]["mean"]), "all years, undiscounted"),
        Figure("Expected claims", money(claims["mean"]), f"standard error {error}"),
        Figure("Claims in the worst 1%", money(claims["es_99"]), "their mean"),
    ]


def _fund(found: Run) -> Section:
    fund, design = found.model.assumptions.fund, found.design
    opening, position = fund.assets - fund.liabilities, net_position(found.outcome.paths, 0)
    text = (
        "Assets less the liabilities taken over, from "
        f"{Display(design.currency).compact(opening)} at the start. A deficit is a year that ends "
        "below zero; it does not mean that the fund has run out of cash."
    )
    fan = position_fan("Net position", position, opening, design.year, design.currency)
    return Section("The fund's net position", text, [fan, tables.years(found)])


def _flows(found: Run) -> Section:
    axis = Axis(kind="money", currency=found.design.currency)
    claims, years = found.summary["claims"], found.sheets["years"].columns
    marks = {"Mean": claims["mean"], "99% value at risk": claims["var_99"]}
    flows = [
        Series(name.capitalize(), years["year"], years[name]) for name in ("premiums", "claims")
    ]
    estimates = tables.headline(found, "Estimates")
    policy = words.levy_policy(found)
    method = (
        "Mean claims weigh each plan's shortfall by its chance of claiming, which is more precise "
        "than counting drawn failures. Percentiles and the net position use the failures drawn."
    )
    blocks: list[Block] = [
        *([levy_fan(found)] if policy else []),
        Pair(
            Lines("Mean premiums and claims", flows, Axis(kind="year"), axis, markers=True),
            Histogram("Total claims", found.outcome.paths.claims.sum(axis=0), axis, marks=marks),
        ),
        replace(estimates, notes=[*(note for note in estimates.notes if note != policy), method]),
    ]
    return Section("Premiums and claims", words.premiums_against_claims(found), blocks)


def _exposures(found: Run) -> Section:
    sectors = found.sheets["sectors"]
    claims = zip(sectors.columns["expected_claim"], sectors.columns["sector"], strict=True)
    top = sorted(claims, reverse=True)[: tables.LARGEST]
    bars = Bars(
        "Expected claims by sector",
        [name for _, name in top],
        {"Expected claims": [amount for amount, _ in top]},
        Axis(kind="money", currency=found.design.currency),
    )
    text = (
        "The deficit is today's, on the guarantee's basis. The tail share is of the claims in the "
        "worst 1% of scenarios."
    )
    if words.has_drawn_grades(found):
        text += " Where a grade was drawn at random, a place here says nothing of the sponsor."
    names = ("plan_id", "plan_name", "deficit", "insolvency_probability")
    plans = tables.largest(found.sheets["plans"], "Plans", *names)
    by_sector = Pair(tables.largest(sectors, "Sectors", "sector"), bars)
    return Section("The largest exposures", text, [plans, by_sector])


def _record(found: Run, command: str) -> Section:
    text = (
        f"{words.about(found)}, {counted(found.summary['years'], 'year')}, "
        f"from {Path(found.exposure.table.source).name}. "
        f"The formula's fingerprint is {found.design.formula.fingerprint[:16]}."
    )
    blocks = [Preformatted(command)] if command else []
    return Section("To run it again", text, [*blocks, found.sheets["assumptions"]])
