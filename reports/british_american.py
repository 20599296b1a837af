"""Would the British levy serve American plans better than PBGC's premium?"""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import guarantee
from guarantee.comparison.result import Compared, compared_of
from guarantee.core.display import percent
from guarantee.reporting.comparison import words
from guarantee.reporting.kit.page import Report, Section
from reports import study
from reports.filings import BASIS, YEAR, known_plans, money, nameless
from reports.plausible import Findings, fairness_of, inputs_of, spread_of
from reports.study import whole

SCENARIOS = 2000
AMERICAN, FAIR = f"pbgc:{YEAR}", f"fair:{YEAR}"
BRITISH = {"ppf:2006": "2006/07", "ppf:2011": "2011/12"}
DESIGNS = [AMERICAN, *BRITISH, FAIR]


def fingerprint(path: Path) -> dict[str, Any]:
    plans = known_plans(path).plans
    return study.fingerprint_of(plans, DESIGNS, **_options(plans))


def findings(path: Path, scenarios: int) -> Findings:
    filings = known_plans(path)
    options = _options(filings.plans)
    result = guarantee.compare_designs(
        filings.plans, DESIGNS, scenarios=scenarios, respond=True, **options
    )
    found = compared_of(result)
    inputs = inputs_of(found, filings.plans, options)
    spread = spread_of(inputs, fairness_of, study.cases_for(scenarios))
    return Findings(found, spread, [filings.note, *nameless(found.notes)], path)


def _options(plans: guarantee.TableSource) -> dict[str, Any]:
    revenue = guarantee.compute_levies(plans, "pbgc", YEAR, liability_basis=BASIS).total
    return {"revenue": revenue, "liability_basis": BASIS}


def _answer(found: Compared, best: str) -> str:
    american, british = (study.by_name(found)[name] for name in (AMERICAN, best))
    fairer = study.is_fairer(found, best, AMERICAN)
    advice = "is worth adopting if employers can be rated" if fairer else "is not shown to help"
    safety = (
        " It is not shown to make PBGC safer. It does lower the chance of a deficit for a fund "
        "that opens with nothing, but that test raises its first year's bills to "
        f"{money(british['lifetime_scale'] * float(british['revenue']))}."
    )
    return (
        f"The British levy, which charges more where the employer is likelier to fail, {advice}. "
        f"In its form of {BRITISH[best]} it is {'fairer' if fairer else 'no fairer'} than the "
        "premium of PBGC, the American guarantee fund. Of the same "
        f"{money(american['revenue'])} a year, {percent(british['cross_subsidy'])} would be paid "
        f"by some plans for the risks of others, against {percent(american['cross_subsidy'])} now. "
        "That gain assumes that every employer's rating is perfectly accurate. "
        "The price is that the weakest tenth of employers would pay "
        f"{whole(british['weakest_sponsors_share'])} of the total, against "
        f"{whole(american['weakest_sponsors_share'])}.{safety * study.is_safer(british)}"
    )


def _terms() -> Section:
    british = words.listed([f"{name} for {year}" for name, year in BRITISH.items()])
    return Section(
        "What is compared",
        "",
        [
            f"In the tables, {AMERICAN} is PBGC's premium of {YEAR}: a charge for each member and "
            "a capped charge on the plan's shortfall. The levy of Britain's Pension Protection "
            f"Fund appears in two forms, {british}. Each is a small charge on liabilities and a "
            "capped charge on the shortfall times the employer's chance of failing. The last "
            f"design, {FAIR}, is no country's law: it bills in proportion to the fair premium.",
            study.FAIRNESS,
        ],
    )


def _how_sure(found: Compared, best: str) -> list[str]:
    american, british = (study.by_name(found)[name] for name in (AMERICAN, best))
    won, cases = study.cases_won(found, best, AMERICAN)

    def gap(case: Mapping[str, Any]) -> float:
        return float(100 * (case["cross_subsidy"][AMERICAN] - case["cross_subsidy"][best]))

    least, most = (
        f"{gap(case):.0f} points ({percent(case['cross_subsidy'][best])} against "
        f"{percent(case['cross_subsidy'][AMERICAN])}) in the case “{case['case']}”"
        for case in (min(found.ranking, key=gap), max(found.ranking, key=gap))
    )
    error = "beyond" if study.is_safer(british) else "within"
    return [
        f"The British levy ({best} in the tables) is fairer than PBGC's premium in {won} of the "
        f"{cases} other cases tried. Its lead runs from {least} to {most}. The table of the "
        "ranking below shows smaller leads, because they are over the next best design.",
        "The size of the gain is a best case. The filings give no credit ratings, so each "
        "employer's is drawn at random, and the levy is then billed on the very rating by which "
        "fairness is judged. Real ratings are sometimes wrong.",
        f"Safety is less sure. A fund that opened with nothing would fall into deficit "
        f"{words.any_year(found)} in {whole(british['any_deficit_probability'])} of simulated "
        f"futures under the British levy, and in {whole(american['any_deficit_probability'])} "
        f"under PBGC's, for the same income over those years. The gap is {error} the simulation's "
        "error, but it is for one draw of ratings, and may come from collecting earlier more than "
        "from the design. These are not PBGC's own chances, because it has a large surplus.",
    ]


def _changed_by(found: Compared, best: str) -> list[str]:
    british = study.by_name(found)[best]
    scale, extra = british["lifetime_scale"], study.by_name(found)[AMERICAN]["response"]
    return [
        f"Holding the first year's bills level. At the same {money(british['revenue'])}, "
        f"{british['winners']:,} plans pay less and {british['losers']:,} pay more. But to match "
        f"PBGC's income over the years, as the figures on safety do, every British bill and cap "
        f"must be {scale:.2f} times as large, so the first year raises "
        f"{money(scale * float(british['revenue']))}. One cannot have both those savings and "
        "that safety.",
        "Employers that react more strongly than assumed. To cut their bills they are taken to "
        f"put an extra {money(british['response']['contributions'])} into their plans under the "
        f"British levy, and {money(extra['contributions'])} under PBGC's. The strength of that "
        "reaction is a judgement, and the model never lets a bill push an employer into failure.",
        "Ratings that cannot be had for most employers, or that predict failure poorly. The gain "
        "in fairness would then shrink, and might vanish.",
        words.reversals(found),
    ]
