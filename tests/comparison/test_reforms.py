"""Designs with steps and conditions: billed exactly, simulated and scored, against arithmetic."""

import json
from decimal import Decimal

import pandas as pd
import pytest
from fastapi.testclient import TestClient

import guarantee
from guarantee.web.app import create_app
from tests.support import SAMPLES, run

approx = pytest.approx
# A large plan that is $10m short, and a small one that is funded.
PLANS = pd.DataFrame(
    {
        "plan_id": ["large", "small"],
        "participants": [1000, 500],
        "assets": [90e6, 10e6],
        "liabilities": [100e6, 10e6],
        "insolvency_probability": 0,
        "state": ["OH", None],
    }
)
STILL = {"assumptions": "still", "assume": {"wages.growth": 0.1}, "scenarios": 2, "years": 5}
SMALL = {"participants": {"up_to": 500}, "set": {"flat_rate": 19}}


def design(when=(), year=2026, later_law=False, **changes):
    return {
        "rule": "pbgc",
        "year": year,
        "set": changes,
        "when": list(when),
        "later_law": later_law,
    }


def premiums(rule, plans=PLANS, **options):
    return guarantee.simulate_fund(plans, rule, **STILL | options).to_frame()["premiums"].tolist()


def bills(rule, year=None, plans=PLANS, **options):
    return guarantee.compute_levies(plans, rule, year, **options).to_frame()["total"].tolist()


@pytest.mark.parametrize(
    ("entries", "rates"),
    [
        ({2027: 90, 2029: 70}, [111, 90, 99, 70, 77]),
        ({2027: "x0.5", 2029: "law"}, [111, 61.05, 67.155, 147.741, 162.5151]),
        ({2028: "frozen", 2030: "indexed"}, [111, 122.1, 122.1, 122.1, 134.31]),
        ({2026: "frozen", 2028: "x2"}, [106, 106, 268.62, 295.482, 325.0302]),
        ("x0.5", [55.5, 61.05, 67.155, 73.8705, 81.25755]),
    ],
)
def test_each_kind_of_value_of_a_rate_that_the_law_indexes(entries, rates):
    assert premiums(design(flat_rate=entries)) == approx([1500 * r + 520_000 for r in rates])


@pytest.mark.parametrize(
    ("entries", "rates"),
    [
        ({2027: 40}, [52, 40, 40, 40, 40]),
        ({2027: 40, 2028: "indexed", 2030: "law"}, [52, 40, 44, 48.4, 52]),
    ],
)
def test_a_rate_that_the_law_does_not_index(entries, rates):
    assert premiums(design(flat_rate=0, variable_rate=entries)) == approx([1e4 * r for r in rates])


def test_a_condition_takes_over_from_its_own_first_year_and_a_later_one_wins():
    small = {"participants": {"up_to": 500}, "set": {"flat_rate": {2028: "frozen", 2029: 10}}}
    every = {"participants": {"from": 500}, "set": {"flat_rate": {2030: 1}}}
    found = premiums(design([small, every], variable_rate=0, flat_rate=100))
    rates = zip([100, 110, 121, 133.1, 1], [100, 110, 110, 10, 1], strict=True)
    assert found == approx([1000 * large + 500 * small for large, small in rates])


@pytest.mark.parametrize(
    ("test", "met"),
    [
        ({"participants": {"from": 500, "up_to": 500}}, [False, True]),
        ({"participants": 1000, "liabilities": {"from": "50m"}}, [True, False]),
        ({"participants": 1000, "assets": {"up_to": "50m"}}, [False, False]),
        ({"plan_type": ["single employer", "csec"]}, [True, True]),
        ({"rating": "bb"}, [True, False]),
        ({"employees": {"up_to": 25}}, [False, False]),
    ],
)
def test_who_meets_a_condition(test, met):
    rule = design([test | {"set": {"flat_rate": 0}}], variable_rate=0)
    found = guarantee.compute_levies(PLANS.assign(rating=["BB-", None]), rule)
    assert (found.to_frame()["total"] == 0).tolist() == met
    assert any("reaches no plan" in each for each in found.warnings) == (not any(met))


def test_a_model_tests_the_filed_figures_and_not_its_own():
    plans = PLANS.drop(columns="insolvency_probability")
    tests = {"rating": "BBB"}, {"liabilities": {"from": 100_000_001}}
    rule = design([each | {"set": {"flat_rate": 0}} for each in tests], variable_rate=0)
    found = guarantee.simulate_fund(plans, rule, scenarios=2, years=1, liability_basis="9%")
    assert found.summary["premiums"]["mean"] == 166_500


def test_a_later_year_is_billed_from_the_packs_values():
    """The wage index was 60,575.07 in 2021, 63,795.13 in 2022 and 66,621.80 in 2023."""
    rule = design(
        year=2023, flat_rate=90, variable_rate={2025: "x0.5"}, participant_cap={2024: "frozen"}
    )
    rates = guarantee.explain_levy(PLANS, "large", rule, 2025).parameters
    found = {each.name: (each.value, each.source) for each in rates}
    assert found["flat_rate"] == (Decimal("98.98"), "Set by the design: 90 from 2023")
    assert found["variable_rate"][0] == 26
    assert found["participant_cap"] == (652, "Set by the design: frozen from 2024")
    assert bills(rule, 2025, changes={"flat_rate": "x0.5"})[1] == 500 * 53


def test_with_later_law_a_simulated_year_is_that_years_levy():
    when = {"participants": {"up_to": 500}, "set": {"flat_rate": {2016: 20}}}
    rule = design(
        [when],
        2013,
        True,
        flat_rate={2015: "x0.9", 2017: "frozen"},
        variable_rate={2018: "indexed"},
    )
    expected = [float(sum(bills(rule, year))) for year in range(2013, 2028)]
    assert premiums(rule, years=15) == approx(expected, abs=0.02)


def test_later_rates_are_followed_or_warned_of(tmp_path):
    (pack := tmp_path / "steps").mkdir()
    (pack / "rule.toml").write_text(
        'title = "Steps"\ncurrency = "USD"\nfirst_year = 2026\nlast_year = 2028\n[[formula]]\n'
        'inputs.participants = {}\nsteps.total = { label = "Total" }\n'
    )
    values = (
        f'{{from={2026 + n}, value={100 - 50 * n}, status="derived", source="a"}}' for n in range(3)
    )
    (pack / "parameters.toml").write_text(
        f'[rate]\nlabel="Rate"\nkind="money"\nvalues=[{",".join(values)}]\n'
    )
    (pack / "formula.py").write_text(
        "from collections import namedtuple\nSteps = namedtuple('Steps', 'total')\n"
        "def formula(plan, rates):\n    return Steps(rates.rate * plan.participants)\n"
    )
    for later_law, total in ((False, 400_000), (True, 150_000)):
        rule = {"rule": "steps", "year": 2026, "later_law": later_law}
        found = guarantee.simulate_fund(PLANS[:1], rule, rules_dir=tmp_path, **STILL | {"years": 4})
        assert found.summary["premiums"]["mean"] == total
        assert any("changes rate in 2027" in each for each in found.warnings) != later_law


@pytest.mark.parametrize(
    ("year", "changed"),
    [(2026, None), (2024, None), (2022, "variable_rate in 2024"), (2012, "flat_rate in 2013")],
)
def test_indexing_alone_is_no_later_law(year, changed):
    warnings = guarantee.simulate_fund(PLANS, "pbgc", year, **STILL).warnings
    said = " ".join(each for each in warnings if each.code == "later_law")
    assert changed in said if changed else not said


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[set]\nflat_rate = { 2025 = 90 }", "flat_rate.2025 to 90: that is before"),
        ('[set]\nflat_rate = { 2027 = "freeze" }', "flat_rate.2027 .* frozen, indexed or law"),
        ("[set]\nflat_rate = { soon = 90 }", "flat_rate.soon"),
        ("[set]\nflat_rate = {}", "flat_rate is given no value"),
        ('[set]\nflat_rate = "x-1"', "flat_rate"),
        (
            "[[when]]\nparticipant = 5\nset = { flat_rate = 1 }",
            "number 1: .*Did you mean participants",
        ),
        ("[[when]]\nassets = { from = 9, up_to = 1 }\nset = { flat_rate = 1 }", "assets: .*upside"),
        ("[[when]]\nassets = { below = 9 }\nset = { flat_rate = 1 }", "assets: .*not below"),
        ("[[when]]\nsector = { from = 9 }\nset = { flat_rate = 1 }", "sector: it is not a number"),
        ("[[when]]\nassets = 1", "changes nothing"),
        ("[[when]]\nset = { flat_rate = 1 }", "names no field"),
        ("[[when]]\nassets = 1\nset = { flat = 1 }", "no parameter 'flat'"),
        ('later_law = "yes"', "later_law"),
    ],
)
def test_a_fault_is_refused_with_the_file_and_the_key(write, text, words):
    file = write(f'rule = "pbgc"\nyear = 2026\n{text}\n', "reform.toml")
    with pytest.raises(guarantee.InputError, match=f"reform.toml.*{words}"):
        bills(file)


def test_what_cannot_keep_a_step_refuses_it():
    rule = design([SMALL])
    for job in (
        lambda: guarantee.solve_rates(PLANS, rule, estimate=1e6),
        lambda: guarantee.search_design(PLANS, rule, vary={"flat_rate": "0:9"}, revenue=1e6),
        lambda: guarantee.compare_designs(PLANS, [rule], revenue=1e6, solvency=False),
    ):
        with pytest.raises(guarantee.InputError, match=r"would lose .*participants up to 500"):
            job()
    with pytest.raises(guarantee.InputError, match="small_employer_size cannot change"):
        premiums(design(small_employer_size={2028: 50}))
    with pytest.raises(guarantee.InputError, match="no wage index for 2028"):
        bills(design(flat_rate=90), 2028)


def test_thresholds_stay_in_order():
    with pytest.raises(guarantee.InputError, match="third_tier_from is 5%, and cannot be below"):
        guarantee.rule_parameters("ontario-pbgf", 2019, changes={"third_tier_from": "5%"})


PHASED = """rule = "pbgc"
year = 2024
[set]
flat_rate = { 2025 = 90 }
[[when]]
sector = "Retail"
set = { flat_rate = 19 }
"""


def test_a_run_with_conditions_verifies_and_explains_itself_without_the_file(write, tmp_path):
    fund, file = guarantee.Registry(tmp_path / "fund.db"), write(PHASED, "phased.toml")
    fund.import_plans(PLANS.assign(sector=["Mining", "Retail"]), 2025)
    fund.issue(file, 2025, dated="2025-03-01")
    file.unlink()
    assert fund.bills()["total"].tolist() == [610_000, Decimal("19.84") * 500]
    assert run("billing", "verify", "--db", tmp_path / "fund.db").exit_code == 0
    options = ["--rule", "pbgc", "--year", 2025, "--format", "html", "--plan", "small"]
    assert (
        run(
            "statements", "--db", tmp_path / "fund.db", *options, "--out", tmp_path / "out"
        ).exit_code
        == 0
    )
    page = (tmp_path / "out" / "small.html").read_text()
    assert "$19.84" in page
    assert "$90" not in page


@pytest.mark.parametrize("year", [[], ["--year", "2023"]])
def test_a_design_bills_another_years_filings_as_an_estimate(write, tmp_path, year):
    guarantee.Registry(db := tmp_path / "fund.db").import_plans(
        PLANS.assign(plan_year_start="2023-07-01"), 2023
    )
    file = write('rule = "pbgc"\nyear = 2026\n', "next.toml")
    found = json.loads(run("levy", "--db", db, "--design", file, *year, "--format", "json").stdout)
    assert (found["year"], Decimal(found["totals"]["total"])) == (2026, 686_500)
    assert "the filings of 2023" in found["warnings"][0]


def test_a_frame_takes_the_plans_own_columns():
    frame = guarantee.compute_levies(PLANS, design()).to_frame(
        floats=True, columns=["state", "participants"]
    )
    assert frame["total"].quantile(0.5) == (631_000 + 55_500) / 2
    assert (frame["state"][0], frame["participants"].sum()) == ("OH", 1500)


def test_scaling_moves_no_rate_that_reaches_no_plan():
    assert set(guarantee.solve_rates(PLANS, design(), estimate=5e5).parameters) == {
        "flat_rate",
        "variable_rate",
    }


def test_a_comparison_opens_with_the_revenue_and_warns_of_an_idle_change(write):
    file = write(
        'rule = "pbgc"\nyear = 2026\n[set]\nflat_rate = 19\nsmall_employer_rate = 0\n', "cut.toml"
    )
    done = run(
        "compare", write(PLANS.to_csv()), "--design", "pbgc:2026", "--design", file, "--no-solvency"
    )
    assert "cut raises $138k less (20%)" in " ".join(done.stdout.splitlines()[1:3])
    assert "Warning: cut: No plan's amount depends on small_employer_rate" in done.stderr


def score(rule, plans=PLANS, **options):
    return guarantee.score_designs(plans, "pbgc:2026", [rule], **STILL | options)


def test_a_score_by_hand():
    (found,) = score(design([SMALL], variable_rate={2028: 62}), group_by="STATE", years=3).designs
    flat = [-46_000, -50_600, -55_660]
    assert [year["flat_premium_change"] for year in found["years"]] == approx(flat)
    assert [year["change"] for year in found["years"]] == approx([-46_000, -50_600, 44_340])
    assert (
        found["years"][-1]["net_position_change"]
        == approx(-52_260)
        == found["total_change"]["mean"]
    )
    small, large = found["groups"]
    assert (small["group"], small["change"], small["winners"]) == (
        "Not stated",
        approx(sum(flat)),
        1,
    )
    assert (large["group"], large["change_per_member"], large["losers"]) == ("OH", approx(100), 1)


def test_a_premium_counts_in_the_fiscal_year_in_which_it_falls_due():
    """Due on 15 October 2026, and on 15 April 2027."""
    plans = PLANS.assign(plan_year_start=["2026-01-01", "2026-07-01"])
    options = {"plans": plans, "years": 2, "group_by": "plan_id"}
    (found,) = score(design(flat_rate=11), fiscal_year="10-01", **options).designs
    assert {y["year"]: y["change"] for y in found["years"]} == approx(
        {2027: -150_000, 2028: -165_000}
    )
    (found,) = score(design(flat_rate=11), fiscal_year="01-01", **options).designs
    assert {y["year"]: y["change"] for y in found["years"]} == approx(
        {2026: -100_000, 2027: -160_000}
    )
    assert [each["change"] for each in found["groups"]] == approx([-210_000, -50_000])


def test_the_file_is_scaled_to_a_known_revenue():
    found = score(design(flat_rate=11), baseline_revenue=2 * 686_500, years=1, group_by="state")
    assert found.baseline["years"][0]["premiums"] == approx(2 * 686_500)
    assert found.designs[0]["groups"][0]["change"] == approx(-200_000)
    assert found.designs[0]["groups"][0]["change_per_member"] == approx(-100)


@pytest.mark.parametrize("respond", [False, True])
def test_on_drawn_futures_the_parts_agree_and_a_design_does_not_differ_from_itself(respond):
    rule, options = design([SMALL], variable_rate={2029: 0}), {"scenarios": 200, "years": 4}
    found = guarantee.score_designs(
        SAMPLES["us"], rule, [rule, "pbgc:2026"], group_by="sector", respond=respond, **options
    )
    same, other = found.designs
    assert same["total_change"] == {"mean": 0, "standard_error": 0}
    assert {x for year in same["years"] for name, x in year.items() if "change" in name} == {0}
    assert same["winners"] == same["losers"] == 0
    assert sum(each["change"] for each in other["groups"]) == approx(other["total_change"]["mean"])
    if respond:
        assert other["years"][-1]["contributions_change"] > 0
    else:
        alone = guarantee.simulate_fund(SAMPLES["us"], rule, **options).to_frame()
        for name in ("premiums", "claims", "net_position"):
            assert [year[name] for year in found.baseline["years"]] == approx(alone[name].tolist())


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"group_by": "stat"}, "no column 'stat'.*Did you mean state"),
        ({"fiscal_year": "31-10"}, "MM-DD"),
        ({"baseline_revenue": 0}, "above zero"),
        ({"rule": "ppf:2006"}, "one currency"),
        ({"rule": design([SMALL], 2025)}, "same year"),
        ({"rule": "flat:2026", "fiscal_year": "10-01"}, "no due dates"),
    ],
)
def test_what_a_score_refuses(options, words):
    with pytest.raises(guarantee.InputError, match=words):
        score(**{"rule": design()} | options)


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        (design(later_law=True), "Only one of Design and the baseline has later_law"),
        (design(flat_rate={2040: 1}), "first changes flat_rate after the last year"),
        (design([{"participants": 1000, "set": {"csec_flat_rate": 1}}]), "no bill of those plans"),
    ],
)
def test_a_score_warns_of_what_it_cannot_show(rule, words):
    assert any(words in each for each in score(rule).warnings)


def test_a_bill_warns_of_a_design_that_has_not_begun():
    found = guarantee.compute_levies(PLANS, design(flat_rate={2027: 1}))
    assert [each.code for each in found.warnings] == ["not_begun"]


def test_groups_ignore_case_and_a_still_score_has_no_warning():
    found = score(design(flat_rate=1), PLANS.assign(state=["NY", "ny"]), group_by="state")
    assert [(each["group"], each["plans"]) for each in found.designs[0]["groups"]] == [("NY", 2)]
    assert found.warnings == []


def test_a_change_that_no_bill_reads_is_a_warning_in_every_job():
    rule = design(small_employer_rate=0)
    for found in (
        guarantee.compute_levies(PLANS, rule),
        guarantee.simulate_fund(PLANS, rule, **STILL),
        guarantee.compare_designs(PLANS, ["pbgc:2026", rule], solvency=False),
    ):
        assert any("depends on small_employer_rate" in each for each in found.warnings)


def test_the_table_of_rates_marks_only_those_that_moved():
    designs = ["pbgc:2026", design(flat_rate=19)]
    rates = guarantee.compare_designs(PLANS, designs, revenue=686_500, solvency=False).to_frame(
        "rates"
    )
    changed = rates[rates["status"] == "changed"]
    assert set(changed["design"]) == {"Design"}
    assert set(changed["parameter"]) == {"flat_rate", "variable_rate"}


def test_the_workbench_refuses_to_scale_rates_that_reach_no_plan(tmp_path):
    guarantee.Registry(db := tmp_path / "fund.db").import_plans(PLANS, 2026)
    query = {"year": 2026, "rule": "pbgc", "same_revenue": "yes"}
    query |= {"set.flat_rate": "90", "set.variable_rate": "50"}
    with TestClient(create_app(db), base_url="http://localhost") as client:
        page = client.get("/designs", params=query)
        file = client.get("/designs/design.toml", params=query)
    assert "no scalable rate that reaches these plans" in page.text
    assert file.is_error
