"""Would the British levy serve American plans better than PBGC's premium?"""

from pathlib import Path
from typing import Any

import guarantee
from guarantee.comparison.result import compared_of
from guarantee.reporting.comparison import words
from guarantee.reporting.kit.page import Block, Report, Section
from reports import study
from reports.filings import BASIS, FINGERPRINT_STEP, YEAR, known_plans, money, nameless
from reports.plausible import Findings, fairness_of, inputs_of, spread_of
from reports.study import points, subsidy, whole

SCENARIOS = 2000
AMERICAN, FAIR = f"pbgc:{YEAR}", f"fair:{YEAR}"
BRITISH = {"ppf:2006": "2006/07", "ppf:2011": "2011/12"}
DESIGNS = [AMERICAN, *BRITISH, FAIR]


def fingerprint(path: Path) -> dict[str, Any]:
    plans = known_plans(path, FINGERPRINT_STEP).plans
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


def worded(findings: Findings) -> Report:
    found, spread = findings.found, findings.spread
    best, other = sorted(BRITISH, key=lambda name: spread.central[subsidy(name)])
    if not study.is_fairer(spread, best, AMERICAN):
        raise ValueError("This study is worded for a British levy that is fairer across the range.")
    american, british = (study.by_name(found)[name] for name in (AMERICAN, best))
    gain = study.gain(spread, best, AMERICAN)
    claimed = next(x["cross_subsidy"] for x in found.ranking if x["assumption"] == "claim_value")
    by_claims = claimed[AMERICAN] - claimed[best]
    answer = (
        f"Across the plausible range, the British levy of {BRITISH[best]} would leave "
        f"{spread.span(subsidy(best), whole)} of the revenue paid by some plans for the risks of "
        f"others, against {spread.span(subsidy(AMERICAN), whole)} under the premium of PBGC, the "
        "American guarantee fund. It charges more where the employer is likelier to fail, and is "
        f"fairer in {(gain.cases.gap > 0).sum()} of {len(gain.cases)} cases. So the direction "
        "holds. The size of the gain turns on how strong the employers are, and assumes accurate "
        "ratings, which the filings lack. As assumed, the weakest tenth of employers would pay "
        f"{whole(british['weakest_sponsors_share'])} of the total, against "
        f"{whole(american['weakest_sponsors_share'])}. No rate is advised without ratings."
    )
    holds: list[Block] = [
        f"In the tables, {AMERICAN} is PBGC's premium, and the British levy is "
        f"{words.listed([f'{name} for {year}' for name, year in BRITISH.items()])}.",
        study.range_table(spread, study.subsidy_rows([AMERICAN, other, best])),
        study.steps(spread, [(AMERICAN, best), (AMERICAN, other), (other, best)]),
        f"Each design's rates are set once, to raise PBGC's {money(american['revenue'])} as "
        "assumed, and then stand in every case. No design comes near to fair. The British caps "
        "stay where they are, so at this revenue they shift much of the cost from the riskiest "
        f"plans to the rest; {british['plans_at_cap']:,} plans are at a cap under “{best}”.",
    ]
    outside = [
        study.rating_errors(found, best, AMERICAN),
        "Grades are drawn without regard to a plan's funding. Real weak employers probably have "
        "the worse funded plans, so PBGC's charge on shortfalls may already reach them better "
        "than it does here. Fairness is also judged by the option value of the cover. Judged by "
        f"the simulation's own terms for a claim, the gain is {points(by_claims)} points.",
        "Safety was not tested across the range, and the study does not claim that either design "
        "is safer. As assumed, and for the same income, the chance of a deficit for a fund that "
        f"opens with nothing is {whole(british['any_deficit_probability'])} under “{best}” and "
        f"{whole(american['any_deficit_probability'])} under PBGC's premium. PBGC itself has a "
        "large surplus.",
        "A bill never pushes an employer into failure in the model, though the British levy falls "
        "on those least able to pay. How strongly employers react is a judgement. They are taken "
        f"to put an extra {money(british['response']['contributions'])} into their plans under "
        f"“{best}”, and {money(american['response']['contributions'])} under PBGC's premium.",
    ]
    turns = [study.unknowns(gain, "gap", "Gain, in points", points)]
    sections = [*study.opening(spread, holds, turns, outside), _terms()]
    title = "The British levy on American plans"
    return study.comparison_study(findings, "british-american", title, answer, sections)


def _terms() -> Section:
    return Section(
        "What is compared",
        "",
        [
            "PBGC's premium is a charge for each member and a capped charge on the plan's "
            "shortfall. Each form of the levy of Britain's Pension Protection Fund is a small "
            "charge on liabilities and a capped charge on the shortfall times the employer's "
            f"chance of failing. The last design, {FAIR}, is no country's law: it bills in "
            "proportion to the fair premium.",
            study.FAIRNESS,
        ],
    )
