"""The solvency report, as a page, a workbook and a screen."""

import math
from dataclasses import replace

import numpy as np

from guarantee.core.display import Display, percent
from guarantee.core.errors import counted
from guarantee.core.notes import read_first
from guarantee.core.sheet import Sheet
from guarantee.reporting.kit.charts import Axis, Bars, Fan, Histogram, Lines, Series
from guarantee.reporting.kit.page import Block, Figure, Pages, Pair, Report, Section
from guarantee.reporting.kit.short_tables import compacted
from guarantee.reporting.solvency import tables, words
from guarantee.reporting.solvency.sensitivity import (
    TITLE,
    rests_on,
    rests_on_section,
    rests_on_table,
)
from guarantee.reporting.solvency.words import about
from guarantee.result import sheets_of
from guarantee.risk.exposure import Floats, floats
from guarantee.simulation.futures import net_position
from guarantee.simulation.results import PERCENTILES, funding_level
from guarantee.simulation.solvency import Run, Simulation, run_of

_YEAR_END = Axis("End of year", "year")
_ROWS = 5


def position_fan(
    title: str, position: Floats, opening: float, first_year: int, currency: str
) -> Fan:
    return _fan(title, position, opening, first_year, Axis(kind="money", currency=currency))


def levy_fan(found: Run) -> Fan:
    levy, first = found.outcome.paths.premiums[0], found.design.year
    return Fan(
        "The levy under the policy",
        list(range(first, first + len(levy))),
        dict(zip(PERCENTILES, np.percentile(levy, PERCENTILES, axis=1), strict=True)),
        y_axis=Axis(kind="money", currency=found.design.currency),
    )


def plans_section(found: Run) -> Section:
    paths, exposure, first = found.outcome.paths, found.exposure, found.design.year
    assets, owed = exposure.assets.sum(), exposure.liabilities.sum()
    today = assets / owed if owed else math.nan
    count = Axis(kind="count")
    funding = _fan("Funding level", funding_level(paths), today, first, Axis(kind="rate"), level=1)
    plans = _fan("Number of plans", paths.plans, len(exposure.table), first, count)
    blocks: list[Block] = [Pair(funding, plans)]
    if members := floats(exposure.table, "participants", 0).sum():
        blocks = [funding, Pair(plans, _fan("Members", paths.participants, members, first, count))]
    basis = "at the termination rate" if exposure.bases else "on the basis given in the file"
    text = (
        f"The plans still insured at each year's end. Their funding level, {percent(today)} today, "
        f"is total assets over total liabilities {basis}, before any load."
    )
    if (added := int(np.isfinite(paths.plans[0]).sum())) < found.settings.scenarios:
        text += f" These charts use the first {counted(added, 'scenario')}."
    return Section("The insured plans", text, [*blocks, _claimants(found)])


def _claimants(found: Run) -> str:
    funding, exposure = found.summary["claims"]["funding_level"], found.exposure
    if math.isnan(funding):
        return "No plan claims in any scenario."
    today = exposure.assets.sum() / (exposure.cover * exposure.liabilities).sum()
    return (
        f"The plans that claim are {percent(funding)} funded when the fund takes them over, "
        "against their guaranteed liabilities with the load. On that basis all plans are "
        f"{percent(today)} funded today."
    )


def _fan(
    title: str, values: Floats, opening: float, first_year: int, axis: Axis, level: float = 0
) -> Fan:
    """`values` are by year and scenario, and NaN where they are not known."""
    known = (year[~np.isnan(year)] for year in values)
    years = [np.percentile(each if len(each) else [np.nan], PERCENTILES) for each in known]
    paths = np.column_stack([np.full(len(PERCENTILES), opening), *years])
    x = list(range(first_year - 1, first_year + len(values)))
    return Fan(title, x, dict(zip(PERCENTILES, paths, strict=True)), _YEAR_END, axis, level)


def simulation_overview(simulation: Simulation) -> list[Sheet]:
    found = run_of(simulation)
    plans = tables.largest(found.sheets["plans"], "Largest expected claims", "plan_id", "deficit")
    more = "For charts, stresses and the market-consistent cost, add --report solvency.html."
    stresses = tables.stresses(found)
    return [
        tables.headline(found, about(found)),
        rests_on_table(found, _ROWS, with_basis=False),
        tables.years(found),
        replace(plans.where(range(min(_ROWS, len(plans)))), notes=[] if stresses else [more]),
        *stresses,
    ]


def solvency_pages(simulation: Simulation) -> Pages:
    found, report = run_of(simulation), solvency_report(simulation)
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
        *tables.bridge(found),
    ]
    return report, sheets


def solvency_report(simulation: Simulation) -> Report:
    found = run_of(simulation)
    stresses = [replace(each, title="") for each in tables.stresses(found)]
    under_stress = Section("Under stress", "The same draws, with one event imposed.", stresses)
    sections = [
        rests_on_section(found),
        _fund(found),
        *([under_stress] if stresses else []),
        _flows(found),
        *map(_bridge, tables.bridge(found)),
        plans_section(found),
        _exposures(found),
        Section("Assumptions", "", [replace(found.sheets["assumptions"], title="")]),
    ]
    lead = f"{words.answer(found)} {rests_on(found)}"
    title = "Solvency of the fund"
    return Report(title, words.about(found), lead, _tiles(found), sections)


def _tiles(found: Run) -> list[Figure]:
    summary, money = found.summary, Display(found.design.currency).compact
    claims = summary["claims"]
    deficit = words.chance_seen(summary["any_deficit_probability"], summary["scenarios"])
    error = words.error_text(claims["standard_error"], money)
    when, doubt = words.any_year(found), f"standard error {error}"
    if ranges := summary.get("plausible_range"):
        when = f"plausibly {words.plausible_chance(found)}"
        doubt = f"plausibly {words.span(ranges['claims'], money)}"
    return [
        Figure("Chance of a deficit", deficit, when),
        Figure("Median net position", money(summary["net_position"]["p50"]), "at the end"),
        Figure("Expected premiums", money(summary["premiums"]["mean"]), "all years, undiscounted"),
        Figure("Expected claims", money(claims["mean"]), doubt),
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


def _bridge(sheet: Sheet) -> Section:
    text = (
        "The fair premium of price and the cost of this simulation value different contracts. "
        "These steps lead from one to the other, and then to what a market would charge."
    )
    axis = Axis(kind="money", currency=sheet.currency)
    chart = Bars("Value of the claims", sheet.columns["step"], {"": sheet.columns["value"]}, axis)
    return Section(
        "What the guarantee is worth", text, [chart, compacted(replace(sheet, title=""))]
    )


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
    if found.exposure.unrated:
        text += " An unrated sponsor has the mix's mean probability, which says nothing of it."
    names = ("plan_id", "plan_name", "deficit", "insolvency_probability")
    plans = tables.largest(found.sheets["plans"], "Plans", *names)
    by_sector = Pair(tables.largest(sectors, "Sectors", "sector"), bars)
    return Section("The largest exposures", text, [plans, by_sector])
