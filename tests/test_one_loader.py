"""Six commands are given one awkward file, and must see the same plans in it."""

import json

import openpyxl
import pytest

from tests.support import csv_rows, run

# An odd heading, amounts in thousands, two bases of liability, a rival column, a bad row, an
# unlikely plan, and a default probability that overrides ratings.
PLANS = """\
Plan ID,Heads,Assets ($000),Liabilities ($000),Termination liabilities ($000),Rating,Revised assets
A,1000,"8,000",10000,20000,BB,1
B,400,9000,12000,11000,B,1
C,300,n/k,5000,5000,BBB,1
D,2500,90000,80000,100000,,1
E,50,30,9000,9500,A,1
"""
LEGAL = {"A": 20e6, "B": 12e6, "D": 100e6, "E": 9.5e6}
ASSETS = {"A": 8e6, "B": 9e6, "D": 90e6, "E": 30e3}
DEFICITS = {plan: LEGAL[plan] - ASSETS[plan] for plan in LEGAL}
MEMBERS = {"A": 1000, "B": 400, "D": 2500, "E": 50}
# PBGC's 2023 rates: $96 a member, and $52 for each $1,000 of deficit up to $652 a member.
BILLS = {p: 96 * MEMBERS[p] + min(0.052 * DEFICITS[p], 652 * MEMBERS[p]) for p in LEGAL}
READING = ["--column", "participants=Heads", "--skip-invalid"]
SHARED = ["--default", "insolvency_probability=2%", "--assumptions", "kr"]
SHARED += ["--assume", "claim.termination_load=1", "--assume", "claim.guaranteed_share=1"]
FUTURES = ["--scenarios", "1000", "--years", "1", "--workers", "1"]
COMMANDS = {
    "price": ["--rule", "pbgc:2023"],
    "simulate": ["--rule", "pbgc:2023", *FUTURES],
    "compare": ["--design", "pbgc:2023", *FUTURES],
    "search": ["--design", "pbgc:2023", "--vary", "flat_rate=0:300", "--revenue", "2m"],
    "watch": ["--country", "us", "--year", "2023"],
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    found = tmp_path_factory.mktemp("loader")
    (found / "plans.csv").write_text(PLANS)
    return found


@pytest.fixture(scope="module")
def results(folder):
    return {
        name: json.loads(
            run(name, folder / "plans.csv", *READING, *SHARED, *own, "--format", "json").stdout
        )
        for name, own in COMMANDS.items()
    }


@pytest.fixture(scope="module")
def backtest(folder):
    db, history = folder / "fund.db", folder / "history.csv"
    history.write_text("year,equity_return,long_rate\n2022,0,0.04\n2023,0.1,0.04\n2024,0.1,0.04\n")
    for year in (2023, 2024):
        run("registry", "import", folder / "plans.csv", *READING, "--year", year, "--db", db)
    options = ["--rule", "pbgc:2023", "--db", db, "--history", history, "--scenarios", 20]
    return json.loads(run("backtest", *options, *SHARED, "--format", "json").stdout)


def test_they_keep_and_leave_out_the_same_plans(results, backtest):
    for result in results.values():
        assert [(row["row"], row["key"]) for row in result["left_out"]] == [(4, "C")]
    counts = [results[name]["plans"] for name in ("simulate", "compare", "search")]
    counts += [len(results[name]["plans"]) for name in ("price", "watch")]
    assert {*counts, backtest["opening"]["plans"]} == {4}


def test_they_use_the_legal_liability(results, backtest):
    def by_plan(rows, name):
        return {row["plan_id"]: float(row[name]) for row in rows}

    assert by_plan(results["price"]["plans"], "guaranteed_liabilities") == LEGAL
    assert by_plan(results["simulate"]["by_plan"], "deficit") == DEFICITS
    assert by_plan(results["watch"]["plans"], "exposure") == DEFICITS
    revenues = [
        results["price"]["totals"]["levy"],
        results["compare"]["designs"][0]["revenue"],
        results["search"]["start"]["revenue"],
        results["simulate"]["premiums"]["mean"],
        backtest["opening"]["premiums"],
    ]
    assert list(map(float, revenues)) == pytest.approx([sum(BILLS.values())] * 5)


def test_they_use_the_same_probabilities(results):
    rows = [*results["price"]["plans"], *results["simulate"]["by_plan"]]
    assert {row["insolvency_probability"] for row in rows} == {0.02}
    for result in results.values():
        assert result["provenance"]["inputs"][0]["defaults"] == {"insolvency_probability": "2%"}


def test_they_give_the_same_warnings_about_the_file(results, backtest):
    def about_the_file(result):
        return {each.partition("plans.csv: ")[2] for each in result["warnings"]} - {""}

    expected = about_the_file(results["price"])
    for words in ("not from Revised assets", "unlikely in 1 plan: E", "overrode 3 ratings"):
        assert any(words in each for each in expected), words
    for result in results.values():
        assert about_the_file(result) == expected
        assert "1 row left out as invalid." in result["warnings"]
    # A registry holds neither the bad row nor the rival column.
    for warning in expected:
        assert "Revised" in warning or any(warning in each for each in backtest["warnings"])


def test_a_workbook_says_which_rate_stress_and_seed_made_it(folder):
    book = folder / "s.xlsx"
    options = ["--set", "flat_rate=500", "--stress", "markets-2000-2002", "--seed", 7]
    run("simulate", folder / "plans.csv", *READING, *COMMANDS["simulate"], *options, "--out", book)
    about = list(openpyxl.load_workbook(book).worksheets[-1].values)
    for row in (("Changes", "flat_rate = 500"), ("Stress", "markets-2000-2002"), ("Seed", "7")):
        assert row in about


def test_a_negative_sensitivity_is_a_number_in_csv(folder):
    options = [*READING, "--rule", "pbgc:2023", "--scenarios", 8, "--years", 1, "--workers", 1]
    table = ["--table", "sensitivity", "--format", "csv"]
    rows = csv_rows(run("simulate", folder / "plans.csv", *options, *table).stdout)
    assert any(row["low"].startswith("-0.") for row in rows)
    assert not any(row["low"].startswith("'") for row in rows)
