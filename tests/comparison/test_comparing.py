import html
import json
import re
from decimal import Decimal
from importlib import import_module

import openpyxl
import pandas as pd
import pytest

import guarantee
from guarantee import InputError
from guarantee.comparison.result import compared_of
from guarantee.simulation.solvency import run_of
from reports import korea
from reports.plausible import (
    fairness_of,
    inputs_of,
    needs_of,
    opening_capital,
    spread_of,
    with_rating_errors,
)
from reports.remake import STUDIES, study
from tests.support import ROOT, SAMPLES, STILL, plans_of, run

# With nothing moving, the fair premiums are probability × deficit: 30,000 and 10,000.
PLAN = {"participants": 100, "assets": 9_000_000, "liabilities": 10_000_000}
TWO = plans_of(PLAN | {"insolvency_probability": "3%"}, PLAN | {"insolvency_probability": "1%"})


def compare(designs, plans=TWO, **options):
    return guarantee.compare_designs(
        plans, designs, **{"assume": STILL, "scenarios": 4000} | options
    )


def test_the_measures_in_a_case_worked_by_hand():
    found = compare(
        ["flat:2026", "fair:2026", "korea-proposal:2026"], revenue=80_000, match="first-year"
    )
    flat, fair, korea = found.designs
    assert [each["revenue"] for each in found.designs] == [80_000] * 3
    assert (flat["cross_subsidy"], fair["cross_subsidy"]) == pytest.approx((0.25, 0), abs=1e-9)
    assert (fair["winners"], fair["losers"], fair["losers_pay"]) == (1, 1, 20_000)
    assert flat["levy_over_liabilities"]["p50"] == pytest.approx(0.004)
    assert fair["levy_per_member"]["p50"] == pytest.approx(400)
    assert fair["weakest_sponsors_share"] == pytest.approx(0.2 * 0.75)
    assert (flat["inputs"], korea["inputs"]) == (["liabilities"], ["assets", "liabilities"])
    assert (flat["saved_by_funding"], fair["saved_by_funding"]) == pytest.approx((0, 0.04))
    error = fair["revenue_over_claims_standard_error"]
    assert abs(fair["revenue_over_claims"] - 2) < 4 * error < 0.3
    groups = found.to_frame("groups").query("design == 'flat:2026' and by == 'rating'")
    assert list(groups.paid_above_fair_share) == pytest.approx([20_000, -20_000])


@pytest.mark.parametrize("assumptions", ["us", "kr"])
@pytest.mark.parametrize(
    "gone", [[], ["insolvency_probability"], ["insolvency_probability", "failure_score"]]
)
def test_the_fair_design_has_no_cross_subsidy(assumptions, gone):
    plans = guarantee.sample_plans("uk", 100).drop(columns=[*gone, "equity_share"])
    options = {"assumptions": assumptions, "assume": {"credit.ratings.BBB": 0.01}}
    (fair,) = guarantee.compare_designs(plans, ["fair:2026"], solvency=False, **options).designs
    assert fair["cross_subsidy"] < 1e-6
    priced = guarantee.price_guarantee(plans, model="exchange", **options).totals["fair_premium"]
    assert float(fair["revenue"]) == pytest.approx(priced, abs=1)


def test_a_design_against_itself_and_one_dollar_more(write):
    dearer = write('rule = "pbgc"\nyear = 2024\nset.flat_rate = 102', "dearer.toml")
    plans = plans_of(PLAN | {"insolvency_probability": 0})
    base, changed, again = compare(["pbgc:2024", dearer, "pbgc:2024"], plans).designs
    assert (again["name"], again["winners"], again["losers"]) == ("pbgc:2024 (2)", 0, 0)
    assert again["net_position_difference"] == {"mean": 0, "standard_error": 0}
    assert (again["revenue"], again["premiums"]) == (base["revenue"], base["premiums"])
    assert changed["revenue"] == base["revenue"] + 100
    assert changed["premiums"]["mean"] == base["premiums"]["mean"] + 1000


def test_each_design_is_simulated_as_it_would_be_alone():
    found = guarantee.compare_designs(SAMPLES["us"], ["flat:2026", "pbgc:2026"], scenarios=500)
    alone = guarantee.simulate_fund(SAMPLES["us"], "pbgc", 2026, scenarios=500).summary
    for name in ("premiums", "deficit_probability"):
        assert found.designs[1][name] == alone[name]


def test_pounds_are_never_added_to_dollars():
    with pytest.raises(InputError, match=r"--exchange-rate GBP=RATE.*--revenue"):
        compare(["pbgc:2024", "ppf-admin:2012"])
    safe = plans_of(PLAN | {"insolvency_probability": 0})
    _, dollars = compare(["ppf:2006", "pbgc:2024"], safe, exchange_rates={"USD": 2}).designs
    # The deficit is $500,000, so the bill is $10,100 + $26,000, which is £72,200 every year.
    assert (dollars["revenue"], dollars["premiums"]["mean"]) == (72_200, pytest.approx(722_000))


def test_an_unreachable_revenue_is_said(write):
    design = write('rule = "ppf"\nyear = 2006\nset.scheme_multiplier = 0', "risk-only.toml")
    found = compare([design], revenue="1m", solvency=False)
    assert (found.designs[0]["revenue"], found.designs[0]["revenue_reached"]) == (100_000, False)
    assert "unreachable for risk-only" in found.warnings[-1]


def test_a_design_that_lacks_an_input_names_it():
    with pytest.raises(InputError, match="ppf:2005 needs active_members"):
        compare(["ppf:2006", "ppf:2005"])
    with pytest.raises(InputError, match=r"^Stage 3: .*no column for equity_share"):
        compare(["flat:2026", ROOT / "data" / "designs" / "korea-stage-3.toml"])


def test_filings_of_one_year_can_be_tried_under_another():
    plans = plans_of(PLAN | {"insolvency_probability": 0, "plan_year_start": "2023-07-01"})
    found = compare(["pbgc:2023", "pbgc:2024"], plans, solvency=False)
    assert [each["revenue"] for each in found.designs] == [61_600, 62_100]


def test_a_sweep():
    found = compare(["pbgc:2024"], sweep={"participant_cap": "100:700:3"}, solvency=False)
    assert list(found.to_frame("sweep").revenue) == [40_200, 100_200, 124_200]
    held = compare(["pbgc:2024"], sweep={"flat_rate": [0, 100]}, revenue=50_000, solvency=False)
    assert list(held.to_frame("sweep").revenue) == [50_000, 50_000]


@pytest.mark.parametrize("ending", ["html", "xlsx"])
def test_the_report_keeps_a_designs_name_as_text(write, tmp_path, ending):
    design = write('name = "=<script>$x$"\nrule = "flat"\nyear = 2026', "odd.toml")
    options = ["--design", "pbgc:2026", "--design", design, "--sweep", "flat_rate=50,150"]
    options += ["--scenarios", 300, "--report", tmp_path / f"report.{ending}", "--format", "json"]
    designs = json.loads(run("compare", SAMPLES["us"], *options).stdout)["designs"]
    assert (
        Decimal(designs[0]["revenue"]) == guarantee.compute_levies(SAMPLES["us"], "pbgc:2026").total
    )
    if ending == "html":
        page = (tmp_path / "report.html").read_text("utf-8")
        assert "<script" not in page
        assert "=&lt;script&gt;$x$" in page
    else:
        cell = openpyxl.load_workbook(tmp_path / "report.xlsx")["Designs"]["A3"]
        assert (cell.value, cell.data_type) == ("=<script>$x$", "s")


@pytest.mark.parametrize(
    "plan", [{"liabilities": 0, "participants": 0}, {"insolvency_probability": 0}]
)
def test_a_report_of_one_plan_with_nothing_at_risk(plan, tmp_path):
    found = compare(
        ["pbgc:2024", "fair:2024"], plans_of(PLAN | {"insolvency_probability": 0.1} | plan)
    )
    guarantee.write_report(found, tmp_path / "report.html")
    assert "no cross-subsidy to measure" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("plans", "label"), [(SAMPLES["us"], "300 synthetic plans"), (TWO, "2 plans")]
)
def test_the_report_says_when_its_plans_are_invented(plans, label, tmp_path):
    guarantee.write_report(compare(["pbgc:2026"], plans, scenarios=100), tmp_path / "report.html")
    assert f"1 design, {label}," in (tmp_path / "report.html").read_text("utf-8")


STUDY_PAGES = ROOT / "reports" / "studies"


def assert_current(name, plans):
    kept = json.loads((STUDY_PAGES / f"{name}.json").read_text("utf-8"))
    now, advice = (
        import_module(STUDIES[name]).fingerprint(plans),
        f"python -m reports.remake {name}",
    )
    assert now["assumptions"] == kept["assumptions"], advice
    assert now["figures"] == pytest.approx(kept["figures"], rel=1e-4), advice


def test_the_korean_study_is_current():
    assert_current("korea", None)


@pytest.mark.parametrize("name", ["british-american", "premium-cut"])
def test_an_american_study_is_current_and_names_no_plan(name, real_data):
    path = real_data / "form5500_db_plans_2023.csv"
    assert_current(name, path)
    page = html.unescape((STUDY_PAGES / f"{name}.html").read_text("utf-8"))
    text = " ".join(re.findall(r"\w+", re.sub(r"<[^>]*>", " ", page.partition("</style>")[2])))
    rows = pd.read_csv(path, dtype=str, usecols=["EIN", "SPONSOR_DFE_NAME", "PLAN_NAME"])
    names = {" ".join(re.findall(r"\w+", each)) for each in rows.stack().dropna()}
    assert not [each for each in names if f" {each} " in text]


def test_a_study_of_any_registry_opens_with_the_plausible_range(tmp_path):
    study("korea", SAMPLES["kr"], 50, tmp_path / "study.html")
    page = (tmp_path / "study.html").read_text("utf-8")
    assert '<p class="lead">Across the plausible range' in page
    assert re.findall("<h2>(.*)</h2>", page)[0] == "What holds across the range"


def test_a_studys_range_is_centred_on_the_comparisons_own_figures():
    options = {"assumptions": "kr", "revenue": 6e9, "solvency": False}
    found = compared_of(guarantee.compare_designs(SAMPLES["kr"], korea.DESIGNS[:2], **options))
    inputs = inputs_of(found, SAMPLES["kr"], options)
    spread = spread_of(inputs, fairness_of, 5, alone=False)
    shares = {each.name: each.figures["cross_subsidy"] for each in found.entries}
    assert list(spread.central) == pytest.approx(list(shares.values()))
    assert with_rating_errors(found, 1) == pytest.approx(shares)
    assert spread.cases.std().min() > 0
    whole, few = inputs.table, korea.condensed(inputs.table, 50, 5)
    assert len(few) < len(whole) / 2
    assert 0.95 < sum(few.columns["assets"]) / sum(whole.columns["assets"]) < 1.05


def test_the_opening_capital_is_just_enough():
    def simulated(assets):
        assume = {"fund.assets": assets}
        return guarantee.simulate_fund(
            SAMPLES["kr"], "korea-proposal", 2026, scenarios=200, assumptions="kr", assume=assume
        )

    needed = opening_capital(run_of(simulated(0)).outcome.paths, 0.95)
    less, more = (simulated(x * needed).summary["any_deficit_probability"] for x in (0.999, 1.001))
    assert less > 0.05 >= more


@pytest.mark.parametrize(("assumptions", "fitted"), [("us", True), ("kr", False)])
def test_habits_are_called_fitted_only_where_they_are(assumptions, fitted):
    notes = compare(["flat:2026"], assumptions=assumptions, scenarios=8, respond=True).notes
    assert any("fitted under the present premium" in note for note in notes) == fitted


def test_spending_the_surplus_is_the_same_as_opening_with_less():
    def simulated(assets):
        assume = {"fund.assets": assets, "fund.liabilities": 1e9}
        return guarantee.simulate_fund(SAMPLES["us"], "pbgc", 2026, scenarios=200, assume=assume)

    needs = needs_of(run_of(simulated(1.5e9)).outcome.paths, spent=4e8)
    wanted = simulated(1.1e9).summary["solvent_scale"]["value"]
    assert wanted > 0
    assert sorted(needs)[189] == pytest.approx(wanted)


@pytest.mark.parametrize(("rule", "year"), [("ppf", 2006), ("fair", 2026)])
def test_a_designs_own_table_of_ratings_sets_its_bills(rule, year):
    rated = plans_of(PLAN | {"rating": "BB"})
    changes = {"rating_table": [[grade, "0.004"] for grade in range(1, 8)]}
    found = guarantee.simulate_fund(rated, rule, year, changes=changes, scenarios=1, years=1)
    as_given = plans_of(PLAN | {"insolvency_probability": "0.004"})
    billed = guarantee.compute_levies(as_given, rule, year).total
    assert list(found.to_frame("paths").premiums) == [pytest.approx(float(billed))]
    assert list(found.to_frame("plans").insolvency_probability) == [0.00617]
