"""The solvency report, as a page, a workbook and a screen."""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from guarantee.core.display import Display, percent, short_percent
from guarantee.core.errors import counted
from guarantee.core.notes import as_note, read_first
from guarantee.core.sheet import Sheet
from guarantee.plans.fields import PLAN_FIELDS
from guarantee.reporting.kit.charts import Axis, Bars, Histogram, Lines, Series
from guarantee.reporting.kit.page import Block, Figure, Pages, Pair, Report, Section
from guarantee.reporting.kit.short_tables import compacted
from guarantee.reporting.solvency import answers, tables, words
from guarantee.reporting.solvency.fans import fan
from guarantee.reporting.solvency.questions import five_questions
from guarantee.reporting.solvency.sensitivity import (
    TITLE,
    label,
    plain_value,
    rests_on,
    rests_on_section,
    rests_on_table,
)
from guarantee.reporting.solvency.words import about
from guarantee.result import sheets_of
from guarantee.risk.assumptions import MEANINGS, value_of
from guarantee.risk.exposure import floats
from guarantee.simulation.results import funding_level
from guarantee.simulation.solvency import Run, Simulation, run_of

_NAME = re.compile(r"\b[a-z]+[._][a-z_]+\b")
_ROWS = 5
_TABLES_OF_RISK = ("credit.ratings", "credit.scores")


def plans_section(found: Run) -> Section:
    paths, exposure, first = found.outcome.paths, found.exposure, found.design.year
    assets, owed = exposure.assets.sum(), exposure.liabilities.sum()
    today = assets / owed if owed else math.nan
    count = Axis(kind="count")
    funding = fan("Funding level", funding_level(paths), today, first, Axis(kind="rate"), level=1)
    plans = fan("Number of plans", paths.plans, len(exposure.table), first, count)
    blocks: list[Block] = [Pair(funding, plans)]
    if members := floats(exposure.table, "participants", 0).sum():
        blocks = [funding, Pair(plans, fan("Members", paths.participants, members, first, count))]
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


def simulation_overview(simulation: Simulation) -> list[Sheet]:
    found = run_of(simulation)
    more = "For the board's paper, with charts and stresses, add --report solvency.html."
    reverse = [answers.would_break(found)] if "reverse_stresses" in found.summary else []
    in_full = [
        *map(compacted, tables.investments(found)),
        *(replace(each, notes=[*each.notes, *reverse]) for each in tables.stresses(found)),
    ]
    return [
        tables.headline(found, about(found)),
        rests_on_table(found, _ROWS),
        tables.years(found),
        replace(tables.sponsors(found, _ROWS), notes=[] if in_full else [more]),
        *in_full,
    ]


def solvency_pages(simulation: Simulation) -> Pages:
    found, report = run_of(simulation), solvency_report(simulation)
    first, rest = read_first(found.notes)
    summary = tables.headline(found, "Summary")
    main = rests_on_table(found)
    if rows := found.summary.get("sensitivity", [])[: len(main)]:
        names = [f"{label(row['assumption'])} ({row['status']})" for row in rows]
        more = {"assumption": names, "key": [row["assumption"] for row in rows]}
        main = replace(main, columns={**main.columns, **more})
    sheets = [
        replace(summary, notes=[report.lead, rests_on(found), *first, *summary.notes, *rest]),
        replace(
            main,
            title=TITLE,
            notes=main.notes if main.title == TITLE else [f"{main.title}.", *main.notes],
        ),
        *tables.stresses(found),
        *sheets_of(simulation),
        *tables.bridge(found),
        _answers(five_questions(found), "Five questions"),
        tables.movement(found),
        *tables.investments(found),
        *tables.failing_futures(found),
    ]
    return report, sheets


def solvency_report(simulation: Simulation) -> Report:
    found = run_of(simulation)
    questions = five_questions(found)
    sections = [
        *questions,
        rests_on_section(found),
        _flows(found),
        *map(_bridge, tables.bridge(found)),
        plans_section(found),
        _assumptions(found),
    ]
    return Report(
        "Solvency of the fund",
        about(found),
        f"{words.answer(found)} {words.verdict(found)}".strip(),
        _tiles(found),
        sections,
        first_page=[_answers(questions), rests_on(found)],
        worded=lambda note: _for_the_board(note, found),
    )


def _answers(questions: list[Section], title: str = "") -> Sheet:
    rows = {"question": [each.title for each in questions], "answer": [e.text for e in questions]}
    return Sheet(title, rows)


def _for_the_board(note: str, found: Run) -> str:
    """What was found, without the option that mends it, and with words in place of keys."""
    source, known = found.exposure.table.source, {*PLAN_FIELDS, *found.design.pack.parameters}

    def in_words(match: re.Match[str]) -> str:
        if (name := match[0]) in MEANINGS:
            return f"“{label(name)}”"
        return name.replace("_", " ") if name in known or name == "skip_invalid" else name

    return _NAME.sub(in_words, as_note(note).finding.replace(source, Path(source).name))


def _assumptions(found: Run) -> Section:
    assumed, currency = found.model.assumptions, found.design.currency
    keys = [key for key in MEANINGS if not key.startswith(("pricing.", "response."))]
    keys = [key for key in keys if key not in _TABLES_OF_RISK]
    ratings = (f"{grade} {short_percent(each)}" for grade, each in assumed.credit.ratings.items())
    status = assumed.basis["credit.ratings"].status
    note = f"Chance of failing in a year: {', '.join(ratings)} ({status})."
    columns: dict[str, list[str]] = {
        "assumption": [MEANINGS[key] for key in keys],
        "value": [plain_value(key, value_of(assumed, key), currency) for key in keys],
        "status": [assumed.basis[key].status for key in keys],
    }
    text = (
        "A value is fitted to data, taken from a publication, a judgement, or given for this run. "
        "The same report as a workbook has them all, with their sources."
    )
    return Section("Assumptions", text, [Sheet("", columns, {"value": "number"}, notes=[note])])


def _tiles(found: Run) -> list[Figure]:
    summary, money = found.summary, Display(found.design.currency).compact
    claims, fund = summary["claims"], found.model.assumptions.fund
    deficit = words.chance_seen(summary["any_deficit_probability"], summary["scenarios"])
    error = words.error_text(claims["standard_error"], money)
    when, doubt = words.any_year(found), f"standard error {error}"
    if ranges := summary.get("plausible_range"):
        when = f"plausibly {words.plausible_chance(found)}"
        doubt = f"plausibly {words.span(ranges['claims'], money)}"
    return [
        Figure("Chance of a deficit", deficit, when),
        Figure("Surplus held", money(fund.assets - fund.liabilities), "at the start"),
        Figure(
            "Surplus needed",
            money(needed),
            f"for {words.level(found)} solvency",
        )
        if (needed := summary["required_surplus"]) is not None
        else Figure("Median net position", money(summary["net_position"]["p50"]), "at the end"),
        Figure("Expected premiums", money(summary["premiums"]["mean"]), "all years, undiscounted"),
        Figure("Expected claims", money(claims["mean"]), doubt),
    ]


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
        Pair(
            Lines("Mean premiums and claims", flows, Axis(kind="year"), axis, markers=True),
            Histogram("Total claims", found.outcome.paths.claims.sum(axis=0), axis, marks=marks),
        ),
        replace(estimates, notes=[*(note for note in estimates.notes if note != policy), method]),
    ]
    return Section("Premiums and claims", words.premiums_against_claims(found), blocks)


def _bridge(sheet: Sheet) -> Section:
    text = (
        "An option's fair premium and the cost in this simulation value different contracts. "
        "These steps lead from one to the other, and then to what a market would charge."
    )
    axis = Axis(kind="money", currency=sheet.currency)
    chart = Bars("Value of the claims", sheet.columns["step"], {"": sheet.columns["value"]}, axis)
    return Section(
        "What the guarantee is worth", text, [chart, compacted(replace(sheet, title=""))]
    )
