"""How far should a Korean guarantee fund go through the three stages of Lee (2007)?"""

from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

import guarantee
from dataclasses import replace
from guarantee.core.table import Table
from guarantee.plans.fields import PLAN_FIELDS
from guarantee.risk.exposure import floats
from guarantee.simulation.futures import Settings
from reports.plausible import Findings, fairness_of, inputs_of, safety_of, spread_of
from guarantee.comparison.result import Compared, compared_of
from guarantee.core.display import Display, percent
from guarantee.reporting.comparison import words
from guarantee.reporting.kit.page import Report, Section
from guarantee.synthetic.profiles import KOREAN_PLANS, PROFILES
from guarantee.tables.source import Source
from reports import study
from reports.study import whole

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
UNCAPPED = "Stage 2 uncapped"
_LARGEST, _STEP = 2000, 40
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
        lambda exposure: fairness_of(exposure) | safety_of(exposure, settings),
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


def worded(found: Compared, path: Path | None) -> Report:
    chosen = found.entries[0].name
    for name in (*CHARGES, UNCAPPED):  # a later design asks more of plans, so must earn its place
        chosen = name if study.is_fairer(found, name, chosen) else chosen
    terms = [_stages(found), study.FAIRNESS, *([] if path else [_plans(found)])]
    return study.comparison_study(
        found,
        "python -m reports.remake korea" + (f" {path.name}" if path else ""),
        "Three stages for a Korean guarantee fund",
        _answer(found, chosen),
        [
            *study.opening(_how_sure(found), _changed_by(found, chosen)),
            Section("What is compared", "", [*terms]),
        ],
    )


def _options(plans: Source) -> dict[str, Any]:
    priced = guarantee.price_guarantee(plans, assumptions="kr", model="exchange")
    return {"revenue": float(f"{MARGIN * priced.totals['fair_premium']:.2g}"), "assumptions": "kr"}


def _simulated_revenue(figures: Mapping[str, Any]) -> float:
    """The first year's bills behind the figures on safety."""
    return float(figures["lifetime_scale"] * float(figures["revenue"]))


def _answer(found: Compared, chosen: str) -> str:
    stages, money = study.by_name(found), Display(found.currency).compact
    shares = words.listed([f"{percent(d['cross_subsidy'])} under {n}" for n, d in stages.items()])
    own = stages[chosen]
    advice = (
        f"Stage 2, which {CHARGES['Stage 2']}, but without the cap on that charge that it borrows "
        "from Britain"
        if chosen == UNCAPPED
        else f"{chosen}, which {CHARGES[chosen]}"
    )
    further = ""
    if not study.is_fairer(found, "Stage 3", "Stage 2"):
        further = f" Stage 3, which {CHARGES['Stage 3']}, is not shown to be fairer than Stage 2."
    caveat = ""
    if "synthetic" in words.about(found):
        caveat = " The plans are synthetic, so this is a guide to the design and not to the rates."
    scale, revenue = own["solvent_scale"], _simulated_revenue(own)
    assert found.paths
    capital = study.opening_capital(found.paths[list(stages).index(chosen)], scale["confidence"])
    remedy = (
        f" To bring that to {whole(1 - scale['confidence'])} its bills must be about "
        f"{scale['value']:.1f} times as high every year, starting from "
        f"{money(scale['value'] * revenue)}, or it must open with about {money(capital)}."
    )
    return (
        f"Aim for {advice}.{further} The share of the levy that some "
        f"plans would pay for the risks of others is {shares}. The gain is partly built in, "
        "because each employer's chance of failing is taken as known. A fund that opened with "
        f"nothing and raised {money(revenue)} in its first year under {chosen} would have a "
        f"{whole(own['any_deficit_probability'])} chance of a deficit {words.any_year(found)}."
        + (remedy if capital > 0 else "")
        + caveat
    )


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


def _how_sure(found: Compared) -> list[str]:
    stages, steps = study.by_name(found), []
    for before, after in (*pairwise(CHARGES), ("Stage 2", UNCAPPED)):
        won, cases = study.cases_won(found, after, before)
        gain = 100 * (stages[before]["cross_subsidy"] - stages[after]["cross_subsidy"])
        clear = study.is_fairer(found, after, before) or study.is_fairer(found, before, after)
        steps.append(
            f"The step from {before} to {after} is {'clear' if clear else 'too close to call'}: "
            f"it {'gains' if gain > 0 else 'loses'} {abs(gain):.1f} points of fairness, and "
            f"{after} is the fairer in {won} of the {cases} other cases tried."
        )
    return [
        " ".join(steps),
        f"The sizes are far less sure than the order. They come from {len(found.fair):,} plans "
        "whose employers' chances of failing are taken to be known exactly. The later stages are "
        "billed on the very chances by which fairness is judged, and real ratings are sometimes "
        "wrong. The model has not been tested against Korean filings.",
    ]


def _changed_by(found: Compared, chosen: str) -> list[str]:
    stages, money = study.by_name(found), Display(found.currency).compact
    own, capped, first = stages[chosen], stages["Stage 2"], found.entries[0]
    chances = [
        f"{whole(each['any_deficit_probability'])} under {name}, starting from "
        f"{money(_simulated_revenue(each))}"
        for name, each in stages.items()
    ]
    return [
        "Employers whose strength cannot be measured. Every stage after the first needs a "
        f"rating or a score for each one; until then only {first.name} can be billed.",
        f"What weak employers can bear. Under {chosen} the weakest tenth of employers would pay "
        f"{whole(own['weakest_sponsors_share'])} of the total, and one plan in a hundred at least "
        f"{percent(own['levy_over_liabilities']['p99'], 2)} of its liabilities a year. A cap "
        f"eases this, and gives back fairness: with that of Stage 2 the figures are "
        f"{whole(capped['weakest_sponsors_share'])} and "
        f"{percent(capped['levy_over_liabilities']['p99'], 2)}. Caps in between were not tried. "
        "The model never lets a bill push an employer into failure.",
        f"Putting safety first. Fairness is judged with each stage raising {money(own['revenue'])} "
        f"in the first year, about {MARGIN:g} times the fair price of that year's cover. Safety is "
        f"judged with every bill and cap scaled to collect as much as {first.name} over the years, "
        f"so the first year's bills differ. The chance of a deficit {words.any_year(found)} is "
        f"then {'; '.join(chances)}. A stage that starts lower builds its reserve later. Over "
        f"those years {chosen} collects {own['revenue_over_claims']:.2f} times the expected "
        "claims.",
    ]
