import json
import signal
import subprocess
import sys

import pandas as pd
import pytest

import guarantee
from guarantee import InputError
from guarantee.cli.output import typed_command
from tests.support import FORM_5500_OPTIONS, SAMPLES, edit, plans_of, run, tutorial_pack

PBGC = ("--rule", "pbgc", "--year", "2024")
PLAN = {"participants": 10, "assets": 1, "liabilities": 2}


@pytest.fixture(scope="module")
def plans():
    return guarantee.sample_plans("us", 200)


def simulate(plans, **options):
    return guarantee.simulate_fund(plans, "pbgc", 2024, **{"scenarios": 15_000} | options)


def by_plan(result):
    return result.to_frame("plans").set_index("plan_id").expected_claim.sort_index()


def test_workers_and_row_order_change_no_bit(plans):
    one, two = simulate(plans, workers=1), simulate(plans.sample(frac=1, random_state=0), workers=2)
    assert one.summary == two.summary
    assert by_plan(one).equals(by_plan(two))
    assert simulate(plans, seed=1).summary["claims"] != one.summary["claims"]


def test_one_more_plan_leaves_the_others_fates_alone(plans):
    more = plans.head(1).assign(plan_id="0", sponsor_id="0", sector="A new sector")
    before, after = by_plan(simulate(plans)), by_plan(simulate(pd.concat([more, plans])))
    assert after.drop("0").to_numpy() == pytest.approx(before.to_numpy(), rel=1e-12)


def test_more_scenarios_and_years_extend_the_same_futures(plans):
    short, long = simulate(plans, scenarios=200, years=3), simulate(plans, scenarios=200, years=5)
    assert short.to_frame().equals(long.to_frame().head(3))
    more = simulate(plans, scenarios=333, years=3)
    assert short.to_frame("scenarios").equals(more.to_frame("scenarios").head(200))


def test_a_dask_cluster_equals_the_local_run(plans):
    from distributed import LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster:
        remote = simulate(plans, scheduler=cluster.scheduler_address)
    local = simulate(plans)
    assert remote.summary == local.summary
    assert by_plan(remote).equals(by_plan(local))


def test_a_users_rule_runs_even_if_it_cannot_be_compiled(plans, tmp_path):
    def premiums():
        found = guarantee.simulate_fund(
            plans.head(20), "harbour", 2026, rules_dir=pack, scenarios=50
        )
        return found.summary["premiums"]["mean"], " ".join(found.notes)

    pack = tutorial_pack(tmp_path)
    compiled, notes = premiums()
    assert "cannot be compiled" not in notes
    edit(pack / "formula.py", "    cap = ", "    assert isinstance(repr(plan), object)\n    cap = ")
    uncompiled, notes = premiums()
    assert "cannot be compiled" in notes
    assert uncompiled == pytest.approx(compiled, rel=1e-8)


def test_a_formula_with_no_answer_on_a_simulated_state_is_an_error(tmp_path):
    pack = tutorial_pack(tmp_path)
    edit(pack / "formula.py", "rates.member_rate * plan.participants", "1 / plan.participants")
    plan, gone = PLAN | {"insolvency_probability": 0}, {"plan.participant_growth": -1}
    with pytest.raises(InputError, match="no answer"):
        guarantee.simulate_fund(plans_of(plan), "harbour", 2026, rules_dir=pack, assume=gone)


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_ctrl_c_stops_cleanly(tmp_path):
    script = (
        "import contextlib, guarantee.cli.risk.models as command, guarantee.cli.main as main\n"
        "command.progress_bar = lambda _: contextlib.nullcontext(lambda *_: print(flush=True))\n"
        "main.run()"
    )
    options = [*PBGC, "--scenarios", "1000000", "--years", "3", "--out", tmp_path / "out.json"]
    command = [sys.executable, "-c", script, "simulate", SAMPLES["us"], *options]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        _, said = process.communicate()
    assert (process.returncode, list(tmp_path.iterdir())) == (130, [])
    assert "Traceback" not in said


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--scenarios", 10**12], "GiB"),
        (["--scenarios", 0], "at least 1"),
        (["--years", 0], "from 1 to"),
        (["--workers", 0], "at least 1"),
        (["--confidence", 95], "write 95%"),
        (["--assume", "equity.volatilty=0.2"], "Did you mean equity.volatility"),
        (["--assume", "claim.recovery=1.5"], "less than or equal to 1"),
        (["--stress", "largest-deficit"], "Did you mean largest-deficits"),
        (["--stress", "sector:Manufactoring"], "Did you mean Manufacturing"),
        (["--report", "solvency.pdf"], ".html"),
    ],
)
def test_bad_requests_are_refused(options, message):
    assert message in run("simulate", SAMPLES["us"], *PBGC, *options, code=2).stderr


def test_a_missing_probability_is_an_error_without_a_mix_and_a_rating_supplies_one():
    assert "a mean over the grades" in " ".join(simulate(plans_of(PLAN)).notes)
    with pytest.raises(InputError, match="--default insolvency_probability"):
        simulate(plans_of(PLAN), assumptions="still")
    with pytest.raises(InputError, match=r"row 3 .*no rating"):
        simulate(plans_of(PLAN | {"rating": "Baa2"}, PLAN), assumptions="still")
    found = simulate(plans_of(PLAN | {"rating": "Baa2"}), assume={"credit.ratings.BBB": 0.004})
    assert list(found.to_frame("plans").insolvency_probability) == [0.004]


@pytest.mark.parametrize(
    ("rows", "message"),
    [("1,0,0\n3,0,0", "no year 2"), ("1,0,0\n1,0,0", "twice"), ("1,-12,0\n2,0,0", "row 2")],
)
def test_a_bad_economy_is_refused(plans, write, rows, message):
    with pytest.raises(InputError, match=message):
        simulate(plans, years=2, economy=write(f"year,equity_return,long_rate\n{rows}\n"))


def test_the_report_is_self_contained_and_keeps_names_as_text(write, tmp_path):
    plans = write("plan_id,sector,participants,assets,liabilities,rating\n<script>,<b>,1,1,9,B\n")
    run("simulate", plans, *PBGC, "--seed", 42, "--report", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert all(each in page for each in ("&lt;script&gt;", "seed 42", "volatility of equ", "<svg"))
    assert not any(each in page for each in ("<script", "<b>", "src=", "<link"))


def test_a_report_does_not_repeat_a_password(monkeypatch):
    monkeypatch.setattr(sys, "argv", ["x", "--db=postgresql://me:secret@host/db?password=secret"])
    assert typed_command() == "guarantee --db=postgresql://host/db"


def test_the_real_filings_run_with_a_stated_probability(real_data):
    options = ["--rule", "pbgc", "--year", 2023, "--scenarios", 1000, "--format", "json"]
    options += ["--default", "insolvency_probability=0.5%", *FORM_5500_OPTIONS]
    result = run("simulate", real_data / "form5500_db_plans_2023.csv", *options)
    found = json.loads(result.stdout)
    assert found["by_year"][0]["premiums"] == 4_772_979_024
    assert 0 < found["claims"]["mean"] < found["claims"]["var_99"] < found["claims"]["es_99"]
    assert 0 <= found["deficit_probability"] <= 1
    assert "135156640-008" in result.stderr  # assets of exactly 0
