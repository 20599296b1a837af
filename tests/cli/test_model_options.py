"""What the modelling commands share: numbers in options, --table, and notes on what was assumed."""

import json
import re
import subprocess
import sys

import pytest
from matplotlib.colors import to_hex

import guarantee
from guarantee import InputError
from guarantee.reporting.kit.style import PALETTE
from tests.support import ROOT, SAMPLES, csv_rows, run, tutorial_pack

DATA = ROOT / "data"
US = (SAMPLES["us"], "--rule", "pbgc", "--year", 2026)
UK = (SAMPLES["uk"], "--design", "ppf:2006")
FEW = ("--scenarios", 20)
SOLVE = ("solve", *US, "--estimate", "300m", "--last-estimate", "100m", "--rise-limit")
MIXED = ("compare", SAMPLES["us"], "--design", "pbgc:2026", "--design", "ppf:2006", "--no-solvency")
SWEEP = (*MIXED[:4], "--no-solvency", "--sweep", "participant_cap=300,600,900")
BASIS = ("--discount-rate", "5%", "--salary-growth", "3%", "--retirement-age", 60)
VALUE = ("value", DATA / "synthetic-roster.csv", *BASIS, "--date", "2025-12-31")
ALM = ("alm", "--scenarios", 50, "--resamples", 20, "--target", "4%")


def document(*arguments):
    return json.loads(run(*arguments, "--format", "json").stdout)


@pytest.mark.parametrize(
    ("arguments", "number"),
    [
        ((*SOLVE, 25), 25),
        (("assumptions", "--assume", "equity.volatility=20"), 20),
        (("assumptions", "--assume", "credit.ratings.B=6"), 6),
        (("assumptions", "--assume", "stress.equity_returns=[-40]"), -40),
        (("project", "--assume", "interest=4"), 4),
        (("simulate", *US, "--confidence", 99), 99),
        ((*VALUE, "--discount-rate", 5), 5),
        (("alm", "--target", 4), 4),
    ],
)
def test_a_percent_without_its_sign_is_refused(arguments, number):
    assert f"write {number}%" in run(*arguments, code=2).stderr


def test_so_is_one_in_a_file(tmp_path):
    path = tmp_path / "history.csv"
    path.write_text(
        "year,obligation,assets,service_cost,contributions,benefits,discount_rate\n2020,9,9,,,,\n2021,9,9,1,1,1,5\n"
    )
    assert "write 5%" in run("ias19", path, "--method", "immediate", code=2).stderr


@pytest.mark.parametrize("change", ["equity.volatility=300%", "plan.duration=60"])
def test_other_values_out_of_range_get_no_such_advice(change):
    assert "write" not in run("assumptions", "--assume", change, code=2).stderr


def test_a_large_rise_is_allowed_with_its_sign():
    assert float(document(*SOLVE, "150%")["estimate"]) == 250e6


def test_numbers_are_written_alike_in_every_option():
    found = document(
        "simulate", *US, "--scenarios", "2e1", "--confidence", "99%", "--assume", "fund.assets=50m"
    )
    assert (found["scenarios"], found["solvent_scale"]["confidence"]) == (20, 0.99)
    assert found["assumptions"]["fund"]["assets"] == 50e6
    sponsor = ("sponsor-default", "--equity-volatility", "40%", "--debt", "10m", "--equity")
    assert document(*sponsor, "3m")["assets"] == document(*sponsor, 3_000_000)["assets"]


def test_python_arguments_give_a_result_or_an_input_error():
    found = guarantee.simulate_fund(SAMPLES["us"], "pbgc:2026", scenarios=1e2, confidence="99%")
    assert found.summary["scenarios"] == 100
    for bad in ({"assume": ["a=1"]}, {"changes": ["a=1"]}, {"years": 2.5}, {"seed": None}):
        with pytest.raises(InputError, match=next(iter(bad))):
            guarantee.simulate_fund(SAMPLES["us"], "pbgc:2026", **bad)


@pytest.mark.parametrize(("rate", "currency"), [("USD=0.8", "GBP"), ("GBP=1.25", "USD")])
def test_mixed_currencies_name_that_of_the_plans(rate, currency):
    assert f"taken to be in {currency}" in run(*MIXED, "--exchange-rate", rate).stderr


def test_a_misspelt_currency_gets_the_nearest():
    said = run(*MIXED, "--exchange-rate", "GPB=1.25", code=2).stderr
    assert "no design bills in GPB. Did you mean GBP?" in said


@pytest.mark.parametrize("command", [("price",), ("simulate", *FEW), ("compare", "--no-solvency")])
def test_another_countrys_money_suggests_its_assumptions(command):
    assert "--assumptions uk" in " ".join(document(*command, *UK)["notes"])
    assert "--assumptions uk" not in run(*command, *UK, "--assumptions", "us").stderr


@pytest.mark.parametrize(
    ("arguments", "table", "column"),
    [
        (SWEEP, "groups", "group"),
        (("simulate", *US, *FEW), "sectors", "sector"),
        (("simulate", *US, *FEW), "scenarios", "scenario"),
        (("price", *US), "summary", "item"),
        (("project",), "case-years", "take_up"),
        (ALM, "weights", "asset_class"),
        (VALUE, "sensitivities", "assumption"),
        (
            ("value", DATA / "synthetic-cash-flows.csv", "--cash-flows", *BASIS[:2]),
            "bases",
            "basis",
        ),
        (("calibrate", "sponsors", DATA / "synthetic-sponsors.csv"), "estimates", "parameter"),
    ],
)
def test_table_picks_what_is_printed(arguments, table, column):
    assert column in csv_rows(run(*arguments, "--table", table, "--format", "csv").stdout)[0]
    assert run(*arguments, "--table", table).stdout != ""
    assert "no table" in run(*arguments, "--table", "nothing", code=2).stderr


def test_a_sweep_as_csv():
    assert "--table sweep" in run(*SWEEP, "--format", "csv").stderr
    assert len(csv_rows(run(*SWEEP, "--table", "sweep", "--format", "csv").stdout)) == 3


def test_one_scenario_has_no_standard_errors(tmp_path):
    one = ("simulate", *US, "--scenarios", 1)
    text = run(*one, "--full", "--format", "json").stdout
    assert set(re.findall(r'standard_error": ?([\w.]+)', text)) == {"null"}
    both = (*MIXED[:4], "--design", "pbgc:2025", "--scenarios", 1)
    for command in (one, both):
        assert "± n/a" in run(*command, "--report", tmp_path / "one.html").stdout
        assert "± n/a" in (tmp_path / "one.html").read_text(encoding="utf-8")
        run(*command, "--out", tmp_path / "one.xlsx")


@pytest.mark.parametrize(
    ("roster", "options", "is_made"),
    [
        ("synthetic-roster.csv", (), False),
        ("synthetic-roster.csv", ("--currency", "GBP"), False),
        ("synthetic-roster.csv", ("--currency", "KRW"), True),
        ("synthetic-roster.csv", ("--currency", "GBP", "--funding-year", 2025), True),
        ("synthetic-roster-kr.csv", (), True),
    ],
)
def test_koreas_funding_test_is_for_korean_plans(roster, options, is_made):
    summary = document("value", DATA / roster, *VALUE[2:], *options)["summary"]
    assert (summary["minimum_funding_level"] is not None) == is_made


def test_rules_are_found_in_any_case_and_hints_name_their_folder(tmp_path):
    assert run("rules", "PPF").stdout == run("rules", "ppf").stdout
    assert "--rules-dir" in run("rules", "harbour", code=2).stderr
    folder = tutorial_pack(tmp_path).parent
    design = ("--design", "Harbour:2026", "--rules-dir", folder, "--out", tmp_path / "d.toml")
    assert (
        f"--rules-dir {folder}" in run("solve", SAMPLES["uk"], *design, "--estimate", "9m").stderr
    )


def test_an_allocation_keeps_its_colour(tmp_path, monkeypatch):
    from guarantee.reporting.kit import drawing as chart_drawing

    seen, finish = {}, chart_drawing.finish

    def record(figure, width, height, key, *rest, **options):
        for mark, name in key:
            colour = mark.get_color() if hasattr(mark, "get_color") else mark.get_facecolor()
            seen.setdefault(name, []).append(to_hex(colour))
        finish(figure, width, height, key, *rest, **options)

    monkeypatch.setattr(chart_drawing, "finish", record)
    run(*ALM, "--report", tmp_path / "alm.html")
    found = [set(seen[name]) for name in ("Resampled", "Plain", "Present")]
    assert found == [{each} for each in PALETTE[:3]]
    assert len(seen["Plain"]) == 3


def test_assumptions_keep_their_prose_out_of_the_table():
    brief, full = run("assumptions").stdout, run("assumptions", "--explain").stdout
    assert "rates.initial" in brief
    assert "The long interest rate today" not in brief
    assert "\nThe long interest rate today.\n" in full


def test_comparing_bills_alone_does_not_load_the_compiler():
    command = [sys.executable, "-X", "importtime", "-m", "guarantee", *map(str, SWEEP)]
    assert "numba" not in subprocess.run(command, capture_output=True, text=True, check=True).stderr
