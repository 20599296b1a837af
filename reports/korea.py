"""How far should a Korean guarantee fund go through the three stages of Lee (2007)?"""

from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

import guarantee
from guarantee.comparison.result import Compared, compared_of
from guarantee.core.display import Display, percent
from guarantee.core.table import Table
from guarantee.plans.fields import PLAN_FIELDS
from guarantee.reporting.comparison import words
from guarantee.reporting.kit.page import Block, Report, Section
from guarantee.risk.exposure import floats
from guarantee.simulation.futures import Settings
from guarantee.synthetic.profiles import KOREAN_PLANS, PROFILES
from guarantee.tables.source import Source
from reports import study
from reports.plausible import CONFIDENCE, Findings, fairness_of, inputs_of, safety_of, spread_of
from reports.study import points, subsidy, whole

DATA = Path(__file__).parent.parent / "data"
PROFILE = "kr-system"
SCENARIOS = 1000
DESIGNS = [DATA / "designs" / f"korea-stage-{stage}.toml" for stage in (1, 2, 3)]
DESIGNS += [Path(__file__).with_name("korea-stage-2-uncapped.toml")]
MARGIN = 1.5  # revenue over the plans' fair premiums
CHARGES = {
    "Stage 1": "charges for a plan's shortfall alone",
    "Stage 2": "charges for a plan's shortfall and its employer's chance of failing",
    "Stage 3": "also charges for the risk in a plan's investments",
}
FIRST, UNCAPPED = "Stage 1", "Stage 2 uncapped"
_LARGEST, _STEP = 2000, 40  # of the plans on which the range is worked out
_FIRST_PLANS = 1000  # of the system, for the fingerprint


def fingerprint(path: Path | None) -> dict[str, Any]:
    plans = path or guarantee.sample_plans(PROFILE, _FIRST_PLANS)
    return study.fingerprint_of(plans, DESIGNS, **_options(plans))


def findings(path: Path | None, scenarios: int) -> Findings:
    """Without a registry, on the whole synthetic system."""
    plans = path or guarantee.sample_plans(PROFILE, KOREAN_PLANS)
    options = _options(plans)
    found = compared_of(guarantee.compare_designs(plans, DESIGNS, solvency=False, **options))
    inputs, settings = inputs_of(found, plans, options), Settings(scenarios)
    spread = spread_of(
        replace(inputs, table=condensed(inputs.table)),
        lambda exposure: fairness_of(exposure) | safety_of(exposure, (FIRST, UNCAPPED), settings),
        study.cases_for(scenarios),
    )
    return Findings(found, spread, found.notes, path)


def condensed(table: Table, largest: int = _LARGEST, step: int = _STEP) -> Table:
    """The largest plans as they are. Of the rest, by size, one stands for each `step`."""
    order = np.argsort(-floats(table, "liabilities"), kind="stable")
    weights = np.zeros(len(table), dtype=int)
    weights[order[:largest]], weights[order[largest + step // 2 :: step]] = 1, step
    table, kept = table.select(list(weights > 0)), weights[weights > 0].tolist()
    scaled = {
        name: [x and x * by for x, by in zip(cells, kept, strict=True)]
        for name, cells in table.columns.items()
        if name == "participants" or (name in PLAN_FIELDS and PLAN_FIELDS[name].kind == "money")
    }
    return replace(table, columns=table.columns | scaled)


def _options(plans: Source) -> dict[str, Any]:
    priced = guarantee.price_guarantee(plans, assumptions="kr", model="exchange")
    return {"revenue": float(f"{MARGIN * priced.totals['fair_premium']:.2g}"), "assumptions": "kr"}


def worded(findings: Findings) -> Report:
    found, spread, path = findings.found, findings.spread, findings.path
    stages, money = study.by_name(found), Display(found.currency).compact
    chosen = FIRST
    for name in stages:  # a later design asks more of plans, so must earn its place
        chosen = name if study.is_fairer(spread, name, chosen) else chosen
    rows = study.subsidy_rows(list(stages)) | {"Claims in ten years": ("claims", money)}
    for name in (FIRST, UNCAPPED):
        rows |= {
            f"{name}: premiums in ten years": (f"premiums, {name}", money),
            f"{name}: chance of a deficit": (f"deficit, {name}", whole),
            f"{name}: first year's bills needed": (f"bills, {name}", money),
            f"{name}: or opening capital needed": (f"capital, {name}", money),
        }
    holds: list[Block] = [
        study.range_table(spread, rows),
        study.steps(spread, [*pairwise(CHARGES), ("Stage 2", UNCAPPED)]),
        f"Each stage's rates are set once, to raise {money(stages[FIRST]['revenue'])} as assumed, "
        f"which is about {MARGIN:g} times the fair price of a year's cover. The fund opens with "
        f"nothing. What is needed is for a {whole(CONFIDENCE)} chance of no deficit in ten years, "
        "by scaling every year's bills alike or by capital alone. Bills on shortfalls fall as "
        "employers clear them, while claims go on.",
    ]
    turns: list[Block] = [
        f"The first table is for the first year's bills under “{FIRST}”.",
        study.unknowns(spread, f"bills, {FIRST}", "Bills needed", money),
        f"The next table is for the fairness that “{UNCAPPED}” gains on “{FIRST}”.",
        study.unknowns(study.gain(spread, UNCAPPED, FIRST), "gap", "Gain, in points", points, 2),
    ]
    terms = [_stages(found), study.FAIRNESS, *([] if path else [_plans(found)])]
    sections = [
        *study.opening(spread, holds, turns, _outside(findings)),
        Section("What is compared", "", terms),
    ]
    title = "Three stages for a Korean guarantee fund"
    return study.comparison_study(findings, "korea", title, _answer(findings, chosen), sections)


def _answer(findings: Findings, chosen: str) -> str:
    spread, money = findings.spread, Display(findings.found.currency).compact
    shares = [f"{spread.span(subsidy(n), whole)} under {n}" for n in (FIRST, "Stage 2", UNCAPPED)]
    advice = (
        f"Stage 2, which {CHARGES['Stage 2']}, but without the cap on that charge that it borrows "
        "from Britain"
        if chosen == UNCAPPED
        else f"{chosen}, which {CHARGES[chosen]}"
    )
    said = [
        "Across the plausible range, the share of the levy that some plans would pay for the risks "
        f"of others is {words.listed(shares)}. If employers can be rated well, aim for {advice}."
    ]
    if chosen == UNCAPPED and not study.is_fairer(spread, "Stage 2", FIRST):
        said.append("With that cap, its gain does not survive the range.")
    if not study.is_fairer(spread, "Stage 3", "Stage 2"):
        said.append(f"Stage 3, which {CHARGES['Stage 3']}, adds no fairness.")
    said.append(
        f"No rate is advised: for a {whole(CONFIDENCE)} chance of no deficit in ten years, a fund "
        f"that opened with nothing under {FIRST} would need first-year bills of "
        f"{spread.span(f'bills, {FIRST}', money)}."
    )
    if "synthetic" in words.about(findings.found):
        said.append("The plans and their ratings are synthetic, so the true range is wider.")
    return " ".join(said)


def _outside(findings: Findings) -> list[str]:
    found, central = findings.found, findings.spread.central
    stages = study.by_name(found)
    free, capped = stages[UNCAPPED], stages["Stage 2"]
    error = max(abs(central[subsidy(n)] - each["cross_subsidy"]) for n, each in stages.items())
    return [
        "The plans' funding and their employers' ratings are the same in every case, and every "
        "failure is taken to end its plan. Claims move nearly in proportion to how often employers "
        "fail, so this may matter more than all that is in the range. A registry of real plans, "
        "matched to credit scores and to wage claims after insolvency, would settle it. The model "
        "has not been tested against Korean filings.",
        study.rating_errors(found, UNCAPPED, FIRST),
        "A bill never pushes an employer into failure in the model. With no cap, the weakest tenth "
        f"of employers would pay {whole(free['weakest_sponsors_share'])} of the total, and one "
        f"plan in a hundred at least {percent(free['levy_over_liabilities']['p99'], 2)} of its "
        f"liabilities a year. With the cap of Stage 2 the figures are "
        f"{whole(capped['weakest_sponsors_share'])} and "
        f"{percent(capped['levy_over_liabilities']['p99'], 2)}. Caps in between were not tried.",
        *[
            f"The range is worked out on the {_LARGEST:,} largest plans and one in {_STEP} of the "
            f"rest, scaled up. That moves no cross-subsidy by more than {points(error)} points."
        ]
        * (len(found.fair) > _LARGEST),
    ]


def _stages(found: Compared) -> str:
    rates = {
        name: each.value
        for name, each in found.entries[1].assessment.design.periods[0].values.items()
    }
    return (
        "The stages are proposals after Lee (2007), and not law. In each, a plan pays a small "
        "basic premium on its liabilities and a charge for risk. In Stage 1 that charge is the "
        "same share of every plan's shortfall. In Stage 2 it is the shortfall below "
        f"{whole(rates['liability_loading'])} of the liabilities, weighted by the employer's "
        f"chance of failing within a year. That chance counts for at most "
        f"{whole(rates['probability_cap'])}, and the charge is capped at "
        f"{percent(rates['standard_risk_cap'])} of the liabilities. Stage 3 is Stage 2 with the "
        "shortfall measured after a fall in shares and in interest rates, so that a plan whose "
        "investments do not match its promises pays more. "
        f"{UNCAPPED} is Stage 2 with no cap on the charge; Stage 3 was not tried without one."
    )


def _plans(found: Compared) -> str:
    columns, money = found.exposure.table.columns, Display(found.currency).compact
    members, assets = (sum(columns[name]) for name in ("participants", "assets"))
    return (
        f"The {len(found.fair):,} plans are invented, one for each Korean workplace that had a "
        "defined benefit plan in 2024. Their sizes are drawn at random, most small and a few very "
        f"large. They have {members / 1_000_000:.2f}m members and {money(assets)} of assets, "
        "against the official 3.13m and ₩214tn, which the draw was set to match. The rest is "
        f"assumed: funding is spread around {whole(PROFILES[PROFILE].median_funding)}, and is a "
        "tenth lower for the weakest employers; plans hold few shares; and each employer's rating "
        "is drawn from a fixed mix, whatever its size. Small firms probably fail more often than "
        "that mix allows."
    )
