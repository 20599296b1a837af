import json
import math

import numpy as np
import pytest

from guarantee import InputError, Registry, backtest_model
from guarantee.backtest.history import implied_cycle
from guarantee.risk.assumptions import load_assumptions
from tests.support import plans_of, run

HISTORY = """year,equity_return,long_rate,corporate_rate,default_rate
2018,,3%,4%,2%
2019,20%,2%,3%,3%
2020,-10%,2.5%,4%,7%
"""
RATES = {2020: (83, 0.045, 561), 2021: (86, 0.046, 582)}  # PBGC's flat rate, variable rate and cap
STILL = {"assumptions": "still", "assume": {"plan.participant_growth": -0.1}, "scenarios": 200}


def plan(name, assets=8e7, liabilities=1e8, participants=10_000, **more):
    figures = {"assets": assets, "liabilities": liabilities, "participants": participants}
    usual = {"equity_share": 1, "duration": 10, "insolvency_probability": 0.5}
    return {"plan_id": name, **figures, **usual, **more}


def closed_form(year, assets=8e7):
    """All in equities, with liabilities that earn the long rate and move by their duration."""
    liabilities = 1e8
    for gross, before, after in [(1.2, 0.03, 0.02), (0.9, 0.02, 0.025)][: year - 2019]:
        assets *= gross
        liabilities *= (1 + before) * math.exp(-10 * (after - before))
    return round(assets), round(liabilities), round(10_000 * 0.9 ** (year - 2019))


def premium(year, assets, liabilities, members):
    flat, variable, cap = RATES[year]
    return flat * members + min(variable * (liabilities - assets), cap * members)


@pytest.fixture
def history(write):
    return write(HISTORY, "history.csv")


@pytest.fixture
def filings():
    """A stays. B is at the cap, and stops after 2020. C and D each lack assets in some year."""
    return {
        2019: plans_of(plan("A"), plan("B", 1e6, 1e8), plan("C", 0), plan("D")),
        2020: plans_of(
            plan("A", *closed_form(2020)),
            plan("B", *closed_form(2020, 1e6)),
            *(plan("C"), plan("D", 0), plan("new")),
        ),
        2021: plans_of(plan("new"), plan("A", *closed_form(2021)), plan("D", "", "")),
    }


@pytest.fixture
def registry(filings, tmp_path):
    for year, plans in filings.items():
        Registry(tmp_path / "r.db").import_plans(plans, year)
    return tmp_path / "r.db"


def test_filings_that_follow_the_closed_form_leave_no_gap(filings, history):
    leaving = {"plan.exit_rate": 0.5, "plan.exit_threshold": 0, "fund.recovery_years": 5}
    options = STILL | {"assume": STILL["assume"] | leaving}
    years = backtest_model(filings, "pbgc", 2019, history=history, **options).summary["years"]
    assert [(each["year"], each["plans"]) for each in years] == [(2020, 2), (2021, 1)]
    for found, openings in zip(years, [(8e7, 1e6), (8e7,)], strict=True):
        plans = [closed_form(found["year"], each) for each in openings]
        expected = {
            "premiums": sum(premium(found["year"], *each) for each in plans),
            "assets": sum(each[0] for each in plans),
            "participants": sum(each[2] for each in plans),
        }
        for name, value in expected.items():
            for part in ("simulated", "low", "high", "actual"):
                assert found[name][part] == pytest.approx(value, rel=1e-4), (name, part)


def test_a_gap_is_the_simulated_figure_over_the_actual_one(filings, history):
    filings[2021] = plans_of(plan("A", 2 * closed_form(2021)[0]))
    found = backtest_model(filings, "pbgc", 2019, history=history, **STILL)
    assert list(found.to_frame().assets_gap) == pytest.approx([0, -0.5], abs=1e-6)


def test_calendar_year_plans_are_compared_apart(history, tmp_path):
    """J's year starts in July, and its assets are twice the model's. K moves to January."""
    registry = Registry(tmp_path / "r.db")
    for year, later in [(2019, "07-01"), (2020, "01-01")]:
        assets, *rest = closed_form(year)
        plans = plans_of(
            plan("A", assets, *rest, plan_year_start=f"{year}-01-01"),
            plan("blank", assets, *rest, plan_year_start=""),
            plan("J", assets * (year - 2018), *rest, plan_year_start=f"{year}-07-01"),
            plan("K", assets, *rest, plan_year_start=f"{year}-{later}"),
        )
        registry.import_plans(plans, year)
    found = backtest_model(registry, "pbgc", 2019, history=history, **STILL)
    (year,), frame = found.summary["years"], found.to_frame()
    assert (year["plans"], year["calendar_year"]["plans"]) == (4, 2)
    assert year["assets"]["gap"] == pytest.approx(4 / 5 - 1, abs=1e-6)
    premiums, expected = year["calendar_year"]["premiums"], 2 * premium(2020, *closed_form(2020))
    assert [premiums["simulated"], premiums["actual"]] == pytest.approx([expected] * 2, rel=1e-4)
    assert list(frame.columns[16:18]) == ["participants_gap", "calendar_year_plans"]
    assert frame.calendar_year_assets_gap[0] == pytest.approx(0, abs=1e-6)

    command = ("backtest", "--db", tmp_path / "r.db", "--rule", "pbgc", "--year", 2019)
    command += ("--history", history, "--assumptions", "still", "--report", tmp_path / "r.html")
    assert "Calendar-year plans" in run(*command).stdout
    assert "Calendar-year plans" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_with_no_calendar_year_plan_there_is_no_gap_to_give(history):
    filings = {y: plans_of(plan("A", plan_year_start=f"{y}-07-01")) for y in (2019, 2020)}
    frame = backtest_model(filings, "pbgc", 2019, history=history, **STILL).to_frame()
    assert frame.calendar_year_plans[0] == 0 and frame.calendar_year_premiums_gap.isna().all()


def test_changed_rates_hold_in_every_year(filings, history):
    changes = {"flat_rate": 1000}
    found = backtest_model(filings, "pbgc", 2019, history=history, changes=changes, **STILL)
    expected = premium(2021, *closed_form(2021)) + (1000 - 86) * 8100
    last = found.summary["years"][-1]["premiums"]
    assert [last["simulated"], last["actual"]] == pytest.approx([expected] * 2, rel=1e-4)


def test_the_band_is_that_of_the_plans_own_returns(filings, history):
    options = STILL | {"assume": {"plan.return_volatility": 0.1}, "scenarios": 4000}
    found = backtest_model(filings, "pbgc", 2019, history=history, **options)
    assets = found.summary["years"][-1]["assets"]
    ends = [closed_form(2021)[0] * math.exp(z * 0.1 * 2**0.5 - 0.01) for z in (-1.645, 1.645)]
    assert [assets["low"], assets["high"]] == pytest.approx(ends, rel=0.015)


def test_departures_come_from_all_the_plans_with_assets(filings, history):
    found = backtest_model(filings, "pbgc", 2019, history=history, **STILL | {"scenarios": 4000})
    first, second = found.summary["departures"]
    assert [first["plans_gone"]["actual"], second["plans_gone"]["actual"]] == [0, 1]
    assert second["plans_gone"]["simulated"] == pytest.approx(3 * 0.75, rel=0.03)
    deficits = [closed_form(2020, each)[1] - closed_form(2020, each)[0] for each in (8e7, 1e6, 8e7)]
    assert first["claims"]["simulated"] == pytest.approx(sum(deficits) / 2, rel=1e-4)


def test_the_cycle_moves_the_odds_as_the_default_rate_did():
    credit = load_assumptions().credit
    good, bad, none = implied_cycle(np.array([0.02, 0.06, 0]), credit)
    assert math.exp(credit.sensitivity * (bad - good)) == pytest.approx((6 / 94) / (2 / 98))
    assert -math.inf < none < good < 0 < bad


def test_the_command_gives_json_a_screen_and_reports(registry, history, tmp_path):
    command = ("backtest", "--db", registry, "--rule", "pbgc", "--year", 2019, "--history", history)
    command += ("--assumptions", "still")
    found = json.loads(run(*command, "--format", "json", "--report", tmp_path / "r.xlsx").stdout)
    assert [each["year"] for each in found["years"]] == [2020, 2021]
    members = found["years"][1]["participants"]
    assert (members["simulated"], members["actual"]) == (10_000, 8100)
    assert found["years"][1]["calendar_year"]["participants"] == members
    screen = run(*command, "--report", tmp_path / "r.html").stdout
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "+23.5%" in screen and "Calendar-year" not in screen + page
    assert page.count("<svg") == 3
    assert "+23.5%" in page and "leaves out the error of the assumptions" in page


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2018,,3%,4%,2%\n", "", "no row for 2018"),
        ("2020,", "2022,", "no row for 2020"),
        ("2020,", "2019,", "given twice"),
        ("20%,", ",", "blank for 2019"),
        ("equity_return", "other", "no column for equity_return"),
    ],
)
def test_a_history_must_be_whole(filings, write, old, new, message):
    with pytest.raises(InputError, match=message):
        backtest_model(filings, "pbgc", 2019, history=write(HISTORY.replace(old, new)))


@pytest.mark.parametrize(
    ("held", "year", "message"),
    [
        ([2019], 2019, "two years or more"),
        ([2019, 2020], 2020, "no year after 2020"),
        ([2020, 2021], 2019, "none for 2019"),
    ],
)
def test_the_filings_must_go_on(filings, history, held, year, message):
    with pytest.raises(InputError, match=message):
        backtest_model({each: filings[each] for each in held}, "pbgc", year, history=history)


def test_some_plan_must_file_twice(history):
    with pytest.raises(InputError, match="both 2019 and 2020"):
        filings = {2019: plans_of(plan("A")), 2020: plans_of(plan("B"))}
        backtest_model(filings, "pbgc", 2019, history=history, **STILL)


@pytest.mark.parametrize(
    ("rule", "year", "basis", "message"),
    [
        ("pbgc", 2024, "us-funding", "2025"),
        ("ppf", 2011, None, "changes its formula in 2012"),
    ],
)
def test_every_year_needs_rates_and_the_same_formula(write, rule, year, basis, message):
    history = write(f"year,equity_return,long_rate\n{year - 1},0,3%\n{year},0,3%\n")
    filings = dict.fromkeys((year, year + 1), plans_of(plan("A")))
    with pytest.raises(InputError, match=message):
        backtest_model(filings, rule, year, history=history, liability_basis=basis)
