"""With its published surplus, how far can PBGC's premiums fall, and in what shape?"""

from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import guarantee
from guarantee.comparison.result import compared_of
from guarantee.core.display import percent
from guarantee.core.sheet import Sheet
from guarantee.levy.design import load_design
from guarantee.levy.design_file import write_design
from guarantee.reporting.kit.charts import Axis, Lines, Series
from guarantee.reporting.kit.page import Block, Report, Section
from guarantee.risk.assumptions import assumptions_sheet
from reports import study
from reports.filings import BASIS, YEAR, known_plans, money, nameless
from reports.plausible import CONFIDENCE, Findings, Spread, fairness_of, inputs_of, spread_of
from reports.premium_cut_cases import (
    CRASH,
    HALF,
    KEPT,
    LEVELS,
    MATCHED,
    SET,
    SPENT,
    TODAY,
    YEARS,
    tested_cases,
)
from reports.premium_cut_record import record_of
from reports.study import whole

SCENARIOS = 1000  # for each case
EVEN, ENDING = "Even cut", "claim.ending_share"
SHAPES: dict[str, dict[str, Any]] = {
    EVEN: {},
    "Flat charge only": {"variable_rate": 0},
    "No flat charge": {"flat_rate": 0},
    "No cap": {"participant_cap": "none"},
}
_RATES = ("flat_rate", "variable_rate", "participant_cap")
_SHARE = Decimal("0.5")  # of today's premium, at which the shapes are compared
_LIMIT = 1 - CONFIDENCE


@dataclass(frozen=True)
class Cut:
    levels: Spread
    shapes: Findings
    record: Sheet
    scenarios: int


def fingerprint(path: Path) -> dict[str, Any]:
    options = {"assumptions": SET, "liability_basis": BASIS, "years": YEARS, "currency": "USD"}
    return study.fingerprint_of(known_plans(path).plans, [TODAY], **options)


def findings(path: Path, scenarios: int) -> Cut:
    filings, law, count = known_plans(path), load_design(TODAY), study.cases_for(scenarios)
    plans = filings.plans
    today = guarantee.compute_levies(plans, "pbgc", law.year, liability_basis=BASIS).total
    even = {name: _SHARE * law.periods[0].values[name].value for name in _RATES}
    options: dict[str, Any] = {"liability_basis": BASIS, "assumptions": SET}
    with TemporaryDirectory() as folder:
        files = [Path(folder, f"{name}.toml") for name in SHAPES]
        for file, changes in zip(files, SHAPES.values(), strict=True):
            choice = load_design(TODAY, None, even | changes).as_choice()
            write_design(file, replace(choice, name=file.stem))
        revenue = round(_SHARE * today)
        found = compared_of(
            guarantee.compare_designs(plans, files, revenue=revenue, solvency=False, **options)
        )
    spread = spread_of(inputs_of(found, plans, options), fairness_of, count, alone=False)
    return Cut(
        tested_cases(filings, scenarios, count),
        Findings(found, spread, [filings.note, *nameless(found.notes)], path),
        record_of(path, filings, float(today)),
        scenarios,
    )


def worded(cut: Cut) -> Report:
    spread, found = cut.levels, cut.shapes.found
    turns: list[Block] = [
        study.unknowns(spread, f"{KEPT}, 0", "Chance of a deficit with no premium", whole, 5),
        "The ends of the first row are the shares that would reproduce PBGC's own "
        "claims since 2005, and up to 2005. So the question is largely whether the losses of "
        "2001-05 belong to an era that has ended. Quiet years alone cannot show that.",
    ]
    inputs: list[Block] = [
        study.command("premium-cut", cut.shapes.path),
        assumptions_sheet(found.assumptions),
    ]
    return Report(
        "How far can PBGC's premiums fall?",
        f"{len(found.fair):,} plans as filed for {YEAR}, the rates of {TODAY}, "
        f"{len(spread.cases)} cases of {cut.scenarios:,} futures",
        _answer(spread),
        sections=[
            *study.opening(spread, _holds(spread), turns, _outside(spread)),
            _shapes_section(cut.shapes),
            Section("The model beside the record", "", [cut.record]),
            Section("Rates and assumptions", "", inputs),
        ],
        notes=cut.shapes.notes,
    )


def _enough(spread: Spread, level: int) -> str:
    return f"{(spread.cases[KEPT] <= level / 100).sum()} of {len(spread.cases)}"


def _answer(spread: Spread) -> str:
    fund, most = spread.assumptions.fund, spread.range(KEPT)[1]
    drivers = spread.drivers(f"{KEPT}, 0", 1)
    if list(drivers.index) != [ENDING]:
        raise ValueError(f"This study is worded for an answer that turns on {ENDING}.")
    since, before = drivers.loc[ENDING]
    safe = 1 - max(most, spread.range(MATCHED)[1])
    advice = (
        f"A cut of {whole(safe)} survives the range, however the fund invests."
        if safe >= 0.05
        else f"A cut of up to about {whole(round(max(1 - most, 0), 1))} survives the range, but "
        "not if the fund holds only bonds that match its liabilities, so no figure is advised."
    )
    return (
        f"Across the plausible range, PBGC, the American pension guarantee fund, needs "
        f"{spread.span(KEPT, whole)} of today's premium for a {whole(CONFIDENCE)} chance of no "
        f"deficit in {YEARS} years. Today's premium meets that test in {_enough(spread, 100)} "
        f"cases, and abolition meets it in {_enough(spread, 0)}. The answer turns most on how "
        "often a failed employer hands over its plan. With no premium, the chance of a deficit is "
        f"{whole(since)} if that stays as it has been since 2005, and {whole(before)} if it is as "
        f"it was until then. {advice} All this needs the surplus of "
        f"{money(fund.assets - fund.liabilities)} to be left unspent."
    )


def _holds(spread: Spread) -> list[Block]:
    rows = [
        (
            f"{level}%",
            spread.span(figure, percent),
            percent(spread.central[figure]),
            percent(spread.cases[figure].mean()),
            _enough(spread, level),
        )
        for level in (100, 75, 50, 25, 0)
        for figure in [f"{KEPT}, {level}"]
    ]
    headings = ("Share of today's premium", "Chance of a deficit", "As assumed", "Mean of cases")
    chances = spread.cases[[f"{KEPT}, {level}" for level in LEVELS]]
    lines = {
        "90th percentile of cases": chances.quantile(0.9),
        "Mean of cases": chances.mean(),
        "10th percentile of cases": chances.quantile(0.1),
    }
    chart = Lines(
        f"The chance of a deficit in any of {YEARS} years, with the surplus kept",
        [Series(name, [x / 100 for x in LEVELS], list(y)) for name, y in lines.items()],
        Axis("Premium, as a share of today's", "share"),
        Axis(kind="share"),
        references={"The limit": _LIMIT},
    )
    on_average = next((x for x in LEVELS if chances[f"{KEPT}, {x}"].mean() <= _LIMIT), 100)
    return [
        f"Over {YEARS} years, today's rates collect {spread.span('premiums', money)} against "
        f"claims of {spread.span('claims', money)}, and the premiums are the larger in "
        f"{(spread.cases.premiums > spread.cases.claims).sum()} of the cases. So they are above "
        "the expected cost. What is in doubt is how much the worst futures need.",
        chart,
        study.table((*headings, "Cases within the limit"), rows, slice(1, None)),
        "A reader who takes every case as equally likely, and wants the limit met on average, "
        f"would keep {on_average}% of today's premium. That trusts the judged ranges as odds, and "
        f"breaks the limit in {(spread.cases[KEPT] > on_average / 100).sum()} of the cases. Every "
        f"rate and cap is cut in proportion for all {YEARS} years, and sponsors do not respond.",
    ]


def _outside(spread: Spread) -> list[Block]:
    needs = {name: (name, whole) for name in (*SPENT, MATCHED, CRASH)}
    return [
        "The range assumes that the surplus is kept, and that the fund holds long bonds. The table "
        "gives the share of today's premium that is needed otherwise, or after a crash.",
        study.range_table(spread, needs),
        f"Spending half of the surplus raises the top of the range from "
        f"{whole(spread.range(KEPT)[1])} to {whole(spread.range(HALF)[1])}. Matching bonds raise "
        "it too. The fund is otherwise assumed to hold some equities, and longer bonds than its "
        "liabilities need, which gain when falling rates swell claims. The last row imposes the "
        "markets of 2000-02 at once, and still asks for the same confidence afterwards.",
    ]


def _dollars(rate: Any) -> str:
    return f"${rate:,.0f}" if rate.is_finite() else "none"


def _shapes_section(shapes: Findings) -> Section:
    spread, others = shapes.spread, list(SHAPES)[1:]
    fairer = [f"“{name}”" for name in others if study.is_fairer(spread, name, EVEN)]
    verdict = (
        f"Across the range, {' and '.join(fairer)} would be fairer than an even cut."
        if fairer
        else "None is clearly fairer than an even cut across the range."
    )
    rates = [
        (each.name, *(_dollars(each.assessment.design.changes[name]) for name in _RATES))
        for each in shapes.found.entries
    ]
    headings = ("Shape", "For each member", "For each $1,000 short", "Cap for each member")
    blocks: list[Block] = [
        study.table(headings, rates, slice(1, None)),
        study.range_table(spread, study.subsidy_rows(list(SHAPES))),
        study.steps(spread, [(EVEN, name) for name in others]),
        "None comes near to fair, because the law's formula takes no account of how likely an "
        "employer is to fail. The study of the British levy on American plans tries one that does.",
        study.FAIRNESS,
    ]
    text = (
        "Today's premium is a flat charge for each member and a capped charge on the shortfall. "
        f"Each shape here raises {whole(float(_SHARE))} as much, for illustration. {verdict}"
    )
    return Section("The shape of a cut", text, blocks)
