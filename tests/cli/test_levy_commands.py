import json
import subprocess
import sys

import pytest

from tests.support import FORM_5500_OPTIONS, SAMPLES, csv_rows, run

PBGC = ("--rule", "pbgc", "--year", "2024")
PPF = ("--rule", "ppf", "--year", "2006/07")
SCHEME = (
    "plan_id,plan_name,assets,liabilities,failure_score\nA,[red]x\x1b[2J,80000000,100000000,95\n"
)


def test_help_imports_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "guarantee", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.splitlines()}
    heavy = {"pandas", "numpy", "scipy", "numba", "statsmodels", "sqlalchemy", "pyarrow"}
    assert "typer" in imported
    assert imported & (heavy | {"pydantic", "matplotlib", "fastapi"}) == set()


def test_csv_has_plain_decimals_and_no_totals_row(write):
    (row,) = csv_rows(run("levy", write(SCHEME), *PPF, "--format", "csv").stdout)
    assert (row["scheme_based_levy"], row["total"]) == ("14000.00", "46149.80")


def test_json_has_amounts_as_strings_and_says_what_was_assumed(write):
    plans = write("plan_id,assets,liabilities\nA,80000000,100000000\n")
    options = ["--default", "failure_score=95", "--set", "scheme_multiplier=0", "--format", "json"]
    document = json.loads(run("levy", plans, *PPF, *options).stdout)
    assert document["plans"][0]["total"] == document["totals"]["total"] == "32149.80"
    assert document["changed"] == ["scheme_multiplier"]
    assert document["defaults_used"] == {"failure_score": 1}


def test_the_screen_shows_totals_and_the_largest_payers_only():
    screen = run("levy", SAMPLES["us"], *PBGC).stdout
    assert "300 plans" in screen
    assert screen.count("synthetic-us-") == 10


def test_explain_shows_numbers_and_law_and_keeps_names_as_text(write):
    screen = run("explain", write(SCHEME), "--plan", "A", *PPF).stdout
    assert "£25,000,000 × 0.3033% × 80% × 0.53" in screen
    assert "section 175" in screen
    assert "[red]x" in screen
    assert "\x1b" not in screen


@pytest.mark.parametrize("ending", ["csv", "json", "xlsx", "parquet"])
def test_explain_and_steps_write_every_format(write, tmp_path, ending):
    plans = write(SCHEME.replace("80000000,100000000", "1,3"))
    run("explain", plans, "--plan", "A", *PPF, "--out", tmp_path / f"a.{ending}")
    run("levy", plans, *PPF, "--steps", "--out", tmp_path / f"b.{ending}")
    assert all((tmp_path / f"{name}.{ending}").stat().st_size for name in "ab")


def test_bad_input_names_file_row_column_and_cause_and_writes_nothing(write, tmp_path):
    plans = write("plan_id,Members,assets,liabilities\nA,10,1,1\nB,-3,1,1\nC,1,x,1\n")
    result = run("levy", plans, *PBGC, "--out", tmp_path / "out.csv", code=2)
    assert "plans.csv: 2 bad rows" in result.stderr
    assert "row 3 (B), column Members, value '-3'" in result.stderr
    assert "row 4 (C), column assets, value 'x'" in result.stderr
    assert result.stdout == ""
    assert list(tmp_path.iterdir()) == [plans]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--out", "levies.doc"], ".xlsx"),
        (["--out", "levies.csv", "--format", "json"], "does not fit"),
        (["--out", "plans.csv"], "overwrite the input"),
        (["--set", "flat_rate"], "NAME=VALUE"),
        (["--set", "flat_rate=1", "--set", "flat_rate=2"], "twice"),
        (["--rule", "pgbc"], "Did you mean pbgc"),
        (["--rules-dir", "nowhere"], "no rule pack"),
    ],
)
def test_bad_options_are_refused(write, tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    assert message in run("levy", write(SCHEME), *PBGC, *options, code=2).stderr


def test_rules_shows_a_value_that_changes_within_the_year():
    rows = csv_rows(run("rules", "pbgc", "--year", "1994", "--format", "csv").stdout)
    values = [row["value"] for row in rows if row["parameter"] == "share_above_cap"]
    assert values == ["0%", "20% from 1994-07-01"]


def test_the_form_5500_command(real_data):
    file = real_data / "form5500_db_plans_2023.csv"
    result = run("levy", file, "--rule", "pbgc", "--year", "2023", *FORM_5500_OPTIONS)
    for figure in ("4,748 plans", "$1,837,147,488.00", "$4,772,979,024.00"):
        assert figure in result.stdout
    assert "Warning: TOTAL_LIABILITY is Schedule SB's funding target" in result.stderr
    assert len(result.stderr.splitlines()) < 10
    assert "1,114 rows in all" in result.stderr
