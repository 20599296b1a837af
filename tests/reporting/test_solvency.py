import html
import json
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest

import guarantee
from guarantee.reporting.kit.charts import Fan
from guarantee.reporting.kit.page import Pair, Totalled, completed, report_html
from guarantee.reporting.solvency.report import simulation_overview, solvency_report
from guarantee.reporting.solvency.words import chance_seen
from guarantee.risk.assumptions import MEANINGS
from tests.support import SAMPLES, plans_of, run

PLAN = {"assets": 60e6, "liabilities": 100e6, "participants": 1000, "insolvency_probability": 0.02}
PLANS = [PLAN, PLAN | {"assets": 90e6, "participants": 500}]


def simulate(plans=PLANS, **options):
    return guarantee.simulate_fund(plans_of(*plans), "pbgc:2026", **{"scenarios": 200} | options)


def blocks(report):
    every = [block for section in report.sections for block in section.blocks]
    every = [part for b in every for part in ((b.left, b.right) if isinstance(b, Pair) else (b,))]
    return {each.title: each for each in every if not isinstance(each, str | Totalled)}


def rests_on(report):
    return report.first_page[-1]


def test_the_chance_of_a_deficit_in_any_year_comes_first_everywhere():
    found = guarantee.simulate_fund(SAMPLES["us"], "pbgc:2026", scenarios=200)
    lowest = found.to_frame("paths").groupby("scenario")["net_position"].min()
    share = (lowest < 0).mean()
    assert share > found.summary["deficit_probability"]
    report, shown = solvency_report(found), f"{share:.1%}"
    assert report.lead.startswith(f"The chance of a deficit in any of 10 years is {shown} (")
    assert report.figures[0].value == shown
    first = simulation_overview(found)[0].records()[0]
    assert (first[""], first["estimate"]) == ("Chance of a deficit in any of 10 years", shown)
    assert repr(found).startswith(f"<Simulation any_deficit_probability: {share:.4g};")


@pytest.mark.parametrize(
    ("share", "scenarios", "text"),
    [
        (0, 10_000, "under 0.030%"),  # the rule of three
        (0, 1, "under 95%"),
        (1, 1000, "over 99.70%"),
        (0.00001, 100_000, "0.001%"),
        (0.9999, 10_000, "99.99%"),
        (0.25, 4, "25.0%"),
    ],
)
def test_a_chance_never_reads_as_certain(share, scenarios, text):
    assert chance_seen(share, scenarios) == text


def test_a_fund_that_never_fails_is_not_called_certain():
    found = simulate(assume={"fund.assets": 1e12})
    assert "under 1.5% on these assumptions: there was one in none of 200" in (
        solvency_report(found).lead
    )
    headline = simulation_overview(found)[0]
    assert headline.records()[0]["standard_error"] == "n/a"
    assert "95% confidence limit" in headline.notes[0]
    assert "0 in 200 scenarios" in repr(found)


def test_without_sensitivity_the_values_in_force_are_named():
    found = simulate(assume={"claim.termination_load": 1.4})
    lead = rests_on(solvency_report(found))
    assert "Add --sensitivity" in simulation_overview(found)[1].notes[0]
    for words in ("1.4 × those given", "opens with nothing", "did not test"):
        assert words in lead
    assert "mix of grades" not in lead


def test_restating_and_unrated_sponsors_are_read_first():
    unrated = [plan | {"insolvency_probability": ""} for plan in PLANS]
    assume = {"claim.restated_load": 1.07, "fund.assets": 5}
    found = simulate(unrated, liability_basis="5%", assume=assume)
    report = completed(solvency_report(found), found)
    assert report.warnings[0].startswith("Liabilities were restated")
    assert "a mean over the grades" in report.warnings[2]
    assert "1.07 × those restated" in rests_on(report)
    assert "an assumed mix of grades" in rests_on(report)
    assert "opens with nothing" not in rests_on(report)


def test_the_paths_open_on_the_filings_and_use_the_scenarios_that_were_counted():
    report = solvency_report(simulate(scenarios=1100, years=2))
    charts = blocks(report)
    for title, opening in {"Funding level": 0.75, "Number of plans": 2, "Members": 1500}.items():
        assert charts[title].percentiles[50][0] == opening
        assert np.isfinite(charts[title].percentiles[1]).all()
    assert any("first 1,024 scenarios" in section.text for section in report.sections)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("probability", [0, 1])
def test_a_page_with_no_claims_or_no_plans_left(probability):
    plans = [PLAN | {"insolvency_probability": probability}]
    page = report_html(solvency_report(simulate(plans, assumptions="still", scenarios=1, years=2)))
    assert ("No plan claims in any scenario" in page) == (not probability)
    assert "nan%" not in page


def test_a_levy_policy_has_a_path_and_no_scale():
    found = simulate(assume={"fund.recovery_years": 5})
    report, headline = solvency_report(found), simulation_overview(found)[0]
    assert isinstance(blocks(report)["The levy under the policy"], Fan)
    assert not any("scale" in name for name in headline.columns[""])
    assert "1/5 of any shortfall" in headline.notes[-1]
    assert not any("No multiple" in section.text for section in report.sections)


def test_a_stress_is_worst_in_the_year_it_strikes_though_the_fund_grows():
    crash = {"stress.equity_returns": "[0.05, 0.05, -0.6]", "stress.rate_changes": "[0, 0, 0]"}
    found = simulate(full=True, assume=crash | {"fund.assets": 1e10, "fund.equity_share": 0.05})
    assert found.to_frame()["net_position"].is_monotonic_increasing
    assert simulation_overview(found)[-1].columns["worst_year"] == [2028, 2026]


def test_the_ranking_reaches_the_lead_the_chart_the_workbook_and_the_json(tmp_path):
    found = simulate(sensitivity=True, years=3, full=True)
    report, top = solvency_report(found), found.summary["sensitivity"][0]
    assert top["assumption"] == "claim.ending_share"
    low, high = (top[f"any_deficit_probability_at_{end}"] for end in ("low", "high"))
    assert "rests most on the share of failures that end the plan" in rests_on(report)
    assert f"from {low:.1%} to {high:.1%}" in rests_on(report)
    assert report.lead.startswith("With all the uncertain assumptions varied together")
    chart = blocks(report)["Chance of a deficit in any year"]
    assert [each[0] for each in chart.ends.values()] == [low, high]
    assert simulation_overview(found)[1].records()[0]["range"] == "18.9% to 89.8%"
    found.save(tmp_path / "run.json")
    saved = json.loads((tmp_path / "run.json").read_text())
    assert saved["sensitivity"][0]["assumption"] == "claim.ending_share"
    guarantee.write_report(found, tmp_path / "report.xlsx")
    names = openpyxl.load_workbook(tmp_path / "report.xlsx").sheetnames
    assert {"Summary", "What the answer rests on", "Stresses", "Sensitivity"} <= set(names)


def test_a_safe_fund_is_ranked_by_its_position():
    lead = rests_on(
        solvency_report(simulate(sensitivity=True, years=2, assume={"fund.assets": 1e12}))
    )
    assert "net position at the end rests most on" in lead


def test_the_command_shows_the_answer_then_what_it_rests_on():
    screen = run("simulate", SAMPLES["us"], "--design", "pbgc:2026", "--scenarios", 50).stdout
    assert screen.splitlines()[3].startswith("Chance of a deficit in any of 10 years")
    assert screen.index("What the answer rests on") < screen.index("Means by year")


@pytest.mark.parametrize(
    "options",
    [
        "--sensitivity --assume fund.assets=2bn",
        "--stress equity:-40% --assume fund.recovery_years=5",
    ],
)
def test_the_boards_paper_answers_five_questions_and_names_no_flag_or_key(tmp_path, options):
    plans, page = tmp_path / "plans.csv", tmp_path / "paper.html"
    unrated = pd.DataFrame(PLANS).drop(columns="insolvency_probability")
    unrated.assign(plan_id=["A", "B"], sponsor_name="<b>Acme").to_csv(plans, index=False)
    fixed = f"--design pbgc:2026 --scenarios 20 --years 2 --liability-basis 5% {options}"
    assert run("simulate", plans, *fixed.split(), "--report", page).exit_code == 0
    source = page.read_text()
    text = html.unescape(re.sub(r"<style.*?</style>|<[^>]*>", " ", source, flags=re.S))
    assert re.findall(r"--[a-z]+|\b[a-z]+_[a-z]+", text) == []
    assert [key for key in MEANINGS if key in text] == []
    first_page, _, rest = text.partition("Contents")
    assert first_page.count("?") == 5
    assert "<b>Acme" in first_page
    assert "<b>Acme" not in source
    assert rest.count("What would break us?") == 2
    assert all("<svg" in section for section in source.split("<section")[1:6])
