import json
from statistics import mean

import numpy as np
import pandas as pd
import pytest

from guarantee import InputError, Registry, TableSource, calibrate_plans
from guarantee.calibration.behaviour import accruals
from guarantee.calibration.returns import BETA, DURATION
from guarantee.core.notes import is_warning
from guarantee.risk.assumptions import load_assumptions, value_of, within_limits
from tests.calibration.panels import GIVEN, HISTORY, KNOWN, panel
from tests.support import run


@pytest.fixture(scope="module")
def filings():
    return panel()


@pytest.fixture(scope="module")
def fit(filings):
    return calibrate_plans(filings, history=HISTORY, assume=GIVEN)


@pytest.mark.parametrize(("name", "value"), KNOWN.items())
def test_known_behaviour_is_recovered(fit, name, value):
    key = f"plan.{name}"
    reach = 5.84 if key in (BETA, DURATION) else 3  # five years give them only t(3), here at 99%
    assert abs(fit.estimates[key] - value) < reach * fit.standard_errors[key] < abs(value)


def test_the_laws_give_the_totals_of_the_panel(fit):
    totals = fit.checks["totals"].to_frame().groupby("total")[["actual", "fitted"]].sum()
    totals = totals.drop("equities")
    assert len(totals) == 7
    assert list(totals.fitted) == pytest.approx(list(totals.actual), rel=1e-6)


def test_a_move_in_rates_is_no_accrual():
    times = np.arange(1, 40)  # a level annuity, which grows by 3% while the rate falls a point
    before, after = np.exp(-0.05 * times), np.exp(-0.04 * times)
    duration = np.average(times, weights=before)
    plan = {
        "liabilities": before.sum(),
        "next_liabilities": 1.03 * 1.05 * after.sum(),
        "duration": duration,
        "dispersion": np.average((times - duration) ** 2, weights=before),
    }
    plan |= {"rate": 0.05, "rate_change": -0.01, "outgo": 0, "purchases": 0, "ordinary": True}
    found = accruals(pd.DataFrame([plan] * 30), load_assumptions().plan)
    assert found.values["normal_cost_rate"] == pytest.approx(0.03, abs=3e-4)


def test_luck_that_all_plans_share_is_in_the_error_of_the_beta(fit):
    found, key = (
        calibrate_plans(panel(luck=0.05), history=HISTORY, assume=GIVEN),
        "plan.equity_beta",
    )
    assert fit.standard_errors[key] < 0.02 and found.standard_errors[key] > 0.05
    low, high = found.ranges[key]
    assert (high - low) / 2 == pytest.approx(3.182 * found.standard_errors[key], rel=1e-3)  # t(3)


def test_the_beta_needs_calendar_years_and_a_history_of_them(filings):
    july = {y: each[:200].assign(plan_year_start=f"{y}-07-01") for y, each in filings.items()}
    found = calibrate_plans(july, history=HISTORY)
    assert "plan.equity_beta" not in found.estimates
    assert any("1 January" in note for note in found.notes)
    with pytest.raises(InputError, match="no row for 2005"):
        calibrate_plans(july, history=HISTORY[:-1])


def test_three_years_fit_the_beta_at_the_assumed_duration(filings):
    first = {year: filings[year][:1000] for year in (2001, 2002, 2003)}
    found = calibrate_plans(first, history=HISTORY, assume=GIVEN | {DURATION: 8})
    assert found.estimates[BETA] == pytest.approx(0.6, abs=0.03)
    assert DURATION not in found.estimates
    assert any("needs 4 yearly returns" in note for note in found.notes)


def test_rates_that_stand_still_show_no_duration(filings):
    still = HISTORY.assign(long_rate=0.04, corporate_rate=0.05)
    found = calibrate_plans({y: each[:200] for y, each in filings.items()}, history=still)
    assert BETA in found.estimates and DURATION not in found.estimates
    assert any("rates stood still" in note for note in found.notes)


def test_unknown_year_starts_draw_a_warning(filings, fit):
    dated = {y: each[:200].assign(plan_year_start=f"{y}-01-01") for y, each in filings.items()}
    for found, expected in ((fit, 1), (calibrate_plans(dated, history=HISTORY), 0)):
        assert sum(is_warning(x) and "plan_year_start" in x for x in found.notes) == expected


def test_a_new_id_is_no_exit(filings, fit):
    def renamed(frame):
        sold = frame.plan_id.isin(filings[2002].plan_id) & frame.plan_id.isin(filings[2003].plan_id)
        return frame.assign(plan_id=frame.plan_id.mask(sold, "new " + frame.plan_id))

    changed = {year: renamed(each) if year > 2002 else each for year, each in filings.items()}
    found = calibrate_plans(changed, history=HISTORY, assume=GIVEN)
    assert found.estimates == pytest.approx(fit.estimates)


def test_a_filing_without_amounts_is_no_exit(filings, fit):
    blank = filings[2005].assign(assets=None, liabilities=None)
    found = calibrate_plans(filings | {2005: blank}, assume=GIVEN)
    assert found.estimates["plan.exit_rate"] == pytest.approx(fit.estimates["plan.exit_rate"])


def test_a_giant_does_not_set_a_slope(filings, fit):
    giant = {"plan_id": "G", "participants": 10**6, "assets": 6e10, "liabilities": 1e11}
    giant = pd.DataFrame([giant | {"contributions": 0, "benefits_paid": 2e10}])
    found = calibrate_plans({y: pd.concat([f, giant]) for y, f in filings.items()}, assume=GIVEN)
    for key in ("plan.outgo_persistence", "plan.transfer_by_size"):
        assert found.estimates[key] == pytest.approx(fit.estimates[key], rel=0.15)


def test_the_command_fits_what_the_registry_holds(filings, tmp_path):
    db, out = tmp_path / "r.db", tmp_path / "fit.toml"
    command = ("calibrate", "plans", "--db", db)
    columns = ["plan_id", "participants", "assets", "liabilities", "expenses"]
    Registry(db).import_plans(filings[2001][columns][:400], 2001)
    assert "two years or more. There are filings for 2001." in run(*command, code=2).stderr
    for year in (2002, 2004):
        Registry(db).import_plans(filings[year][columns][:400], year)
    assert "2003 is missing" in run(*command, code=2).stderr
    assert "FIRST-LAST" in run(*command, "--years", "recent", code=2).stderr

    result = run(*command, "--years", "2001-2002", "--out", out, "--format", "json")
    assert "keep their assumed values: accruals, contributions" in result.stderr
    assert "they need --history" in result.stderr
    error = json.loads(result.stdout)["standard_errors"]["plan.expense_rate"]
    found = load_assumptions(out)
    low, high = found.basis["plan.expense_rate"].range
    assert low < KNOWN["expense_rate"] < high
    assert high - low > 3.99 * error
    assert found.plan.benefit_rate == load_assumptions().plan.benefit_rate


def test_a_few_plans_are_refused(filings):
    with pytest.raises(InputError, match="Too few plans"):
        calibrate_plans({year: each[:4] for year, each in filings.items()})


def test_a_range_stays_within_the_limits_of_its_key():
    assert [within_limits("plan.exit_rate", x) for x in (-0.1, 0.3, 2)] == [0, 0.3, 1]


def test_the_us_set_is_the_fit_to_the_form_5500_filings(real_data, five_real_years):
    options = {"history": real_data / "us_history_1981_2024.csv", "liability_basis": "us-funding"}
    found = calibrate_plans(five_real_years, rule="pbgc", **options).document()
    # The returns need each plan's starting month, which is read only on request.
    reading = {"columns": {"plan_year_start": "FORM_PLAN_YEAR_BEGIN_DATE"}, "skip_invalid": True}
    files = {year: real_data / f"form5500_db_plans_{year}.csv" for year in range(2019, 2024)}
    dated = calibrate_plans({y: TableSource(f, **reading) for y, f in files.items()}, **options)
    for key in (BETA, DURATION):
        found["estimates"][key], found["ranges"][key] = dated.estimates[key], dated.ranges[key]
    us = load_assumptions()
    assert len(found["estimates"]) == len(KNOWN) + 1
    for key, estimate in found["estimates"].items():
        assert value_of(us, key) == pytest.approx(estimate, rel=0.005), key
        assert us.basis[key].range == pytest.approx(found["ranges"][key], rel=0.005), key
        assert us.basis[key].status == "fitted"

    # The responses are not identified, so each is a judgement that follows from what it quotes.
    def quoted(key):
        rows = [x for x in found["responses"] if x["parameter"] == key and x["controls"] != "basic"]
        assert us.basis[key].status == "judgement"
        for figure in (rows[0]["standard_error"], *(x["estimate"] for x in rows)):
            assert f"{figure:.2f}" in us.basis[key].source
        return [x["estimate"] for x in rows], [
            x["estimate"] + 2 * x["standard_error"] for x in rows
        ]

    estimates, limits = quoted("response.funding")
    assert us.response.funding == round(mean(estimates))
    assert us.basis["response.funding"].range == (0, round(limits[0], 1))
    _, limits = quoted("response.transfers")
    assert us.response.transfers == round(limits[0] / 2, 2)
    assert us.basis["response.transfers"].range == (0, round(limits[-1], 1))
