import json
import math
import re
from decimal import Decimal
from functools import partial

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql

import guarantee
from guarantee.plans.grades import GRADES
from tests.support import SAMPLES, csv_rows, plans_of, real_filings, run

NO_MIX = [f"--assume=credit.unrated_mix.{each}=0" for each in GRADES]
PLAIN = {
    "credit.unrated_mix": dict.fromkeys(GRADES, 0),
    "claim.guaranteed_share": 1,
    "claim.termination_load": 1,
    "claim.recovery": 0,
    "pricing.sponsor_correlation": 0,
}
PLAN = {"assets": 900_000, "liabilities": 1_000_000, "insolvency_probability": "2%"}
SOME_UNKNOWN = (
    "plan_id,participants,assets,liabilities,insolvency_probability\n"
    "A,10,900000,1000000,2%\nB,10,900000,1000000,\n"
)


def priced(plan, assume=None, **terms):
    prices = guarantee.price_guarantee(plans_of(plan), assume=PLAIN | (assume or {}), **terms)
    return prices.to_frame().iloc[0]


def test_a_plan_against_quantlib():
    claim = {"claim.termination_load": 1.5, "claim.recovery": 0.1}
    row = priced(PLAN | {"asset_volatility": "15%", "guaranteed_share": 0.8}, claim)
    black = ql.BlackCalculator(ql.PlainVanillaPayoff(ql.Option.Put, 1_200_000), 900_000, 0.15)
    expected = {
        "put_value": black.value(),
        "fair_premium": 0.018 * black.value(),
        "expected_loss": 0.018 * 300_000,
        "put_per_funding_point": 10_000 * black.deltaForward(),
        "put_per_volatility_point": black.vega(1) / 100,
        "fair_per_funding_point": 0.018 * 10_000 * black.deltaForward(),
        "fair_per_volatility_point": 0.018 * black.vega(1) / 100,
    }
    assert dict(row[list(expected)]) == {name: round(each, 2) for name, each in expected.items()}


def test_volatility_follows_from_the_mix():
    markets = {
        "equity.volatility": 0.2,
        "equity.rate_correlation": -0.3,
        "rates.volatility": 0.01,
        "plan.bond_duration": 8,
        "plan.longevity_volatility": 0.02,
    }
    # Of the equity return, the change in the rate, and longevity.
    covariance = np.array([[0.04, -0.0006, 0], [-0.0006, 0.0001, 0], [0, 0, 0.0004]])
    assets, liabilities = np.array([0.6, -0.4 * 8, 0]), np.array([0, -15, 1])
    plan = PLAN | {"equity_share": 0.6, "duration": 15}
    for model, loads in (("merton", assets), ("jump", assets), ("exchange", assets - liabilities)):
        expected = math.sqrt(loads @ covariance @ loads)
        assert priced(plan, markets, model=model).volatility == pytest.approx(expected)
        own = priced(plan | {"asset_volatility": 0}, markets, model=model).volatility
        assert own == pytest.approx(expected if model == "exchange" else 0)


def test_jumps_come_on_top_of_the_volatility():
    plain = priced(PLAN).put_value
    assert priced(PLAN, {"pricing.jump_intensity": 0}, model="jump").put_value == plain
    assert priced(PLAN, {"pricing.jump_intensity": 1}, model="jump").put_value > plain


@pytest.mark.parametrize("horizon", [1, 5])
def test_a_years_levy_is_set_beside_a_years_fair_premium(horizon):
    plan = PLAN | {"asset_volatility": 0, "participants": 10}
    row = priced(plan, horizon=horizon, rule="pbgc", year=2024)
    assert row.fair_premium == row.expected_loss == round((1 - 0.98**horizon) * 100_000, 2)
    assert row.levy == Decimal(10 * 101 + 100 * 52)
    assert row.levy_less_fair == 6210 - 2000


def test_a_plan_without_a_probability_has_only_a_put(write):
    result = run("price", write(SOME_UNKNOWN), *NO_MIX, "--format", "csv")
    known, unknown = csv_rows(result.stdout)
    assert re.fullmatch(r"\d+\.\d\d", known["fair_premium"])
    assert (unknown["put_value"], unknown["fair_premium"]) == (known["put_value"], "")
    assert "No insolvency probability for 1 plan" in result.stderr


def test_json_has_numbers_for_models_and_strings_for_law(write):
    options = ["--rule", "pbgc", "--year", 2024, "--set", "flat_rate=100", "--format", "json"]
    document = json.loads(run("price", write(SOME_UNKNOWN), *NO_MIX, *options).stdout)
    (known, unknown), totals = document["plans"], document["totals"]
    assert (known["levy"], totals["levy"]) == ("6200.00", "12400.00")
    assert unknown["levy_less_fair"] is None
    assert totals["levy_less_fair"] == pytest.approx(6200 - known["fair_premium"], abs=0.001)
    assert totals["put_value"] == 2 * known["put_value"]


def test_the_screen_leads_with_the_put_when_no_probability_is_known(write):
    screen = run("price", write("plan_id,assets,liabilities\nA,9,10\nB,0,0\n"), *NO_MIX).stdout
    assert "Largest by put value" in screen
    assert "Fair premium" not in screen


@pytest.mark.parametrize(
    ("ending", "read"),
    [
        ("csv", pd.read_csv),
        ("xlsx", partial(pd.read_excel, engine="openpyxl")),
        ("parquet", pd.read_parquet),
    ],
)
def test_saved_files_add_up_to_the_totals(tmp_path, ending, read):
    prices = guarantee.price_guarantee(SAMPLES["uk"], model="exchange", rule="ppf", year=2006)
    prices.save(tmp_path / f"prices.{ending}")
    saved = read(tmp_path / f"prices.{ending}")
    assert saved.fair_premium.sum() == pytest.approx(prices.totals["fair_premium"], abs=0.005)
    assert prices.totals["levy"] == guarantee.compute_levies(SAMPLES["uk"], "ppf", 2006).total


def test_the_registry_prices_as_its_file_does(write, tmp_path):
    path = write(
        "plan_id,participants,assets,liabilities,sponsor_equity,sponsor_equity_volatility,"
        "sponsor_debt\nA,10,900000,1000000,3,80%,10\n"
    )
    db = ["--db", tmp_path / "fund.db"]
    run("registry", "import", path, "--year", 2024, *db)
    expected = run("price", path, "--format", "csv").stdout
    assert float(csv_rows(expected)[0]["fair_premium"]) > 0
    for year in ([], ["--year", 2024]):
        assert run("price", *db, *year, "--format", "csv").stdout == expected


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--horizon", 0], "--horizon must be"),
        (["--horizon", "nan"], "not a number"),
        (["--horizon", 101], "at most 100"),
        (["--rule", "pbgc"], "Give --year"),
        (["--year", 2024], "--year needs --rule"),
        (["--set", "flat_rate=1"], "--set needs --rule"),
    ],
)
def test_bad_options(options, message):
    assert message in run("price", SAMPLES["us"], *options, code=2).stderr


def test_an_unknown_model_suggests_the_nearest():
    with pytest.raises(guarantee.InputError, match="Did you mean merton"):
        guarantee.price_guarantee(SAMPLES["us"], model="Merton")


def test_real_filings(real_data):
    plans = real_filings(real_data, 2023, defaults={"insolvency_probability": "0.5%"})
    prices = guarantee.price_guarantee(plans, rule="pbgc", year=2023)
    frame = prices.to_frame()
    assert (len(prices), prices.totals["levy"]) == (4748, 4_772_979_024)
    assert (frame.expected_loss <= frame.fair_premium + 0.01).all()
    assert (frame.fair_premium <= frame.put_value).all()


@pytest.mark.parametrize("model", ["merton", "exchange", "jump"])
def test_plans_on_which_the_models_disagree_are_named(model):
    matched = {"assets": 105e6, "liabilities": 100e6, "equity_share": 0, "duration": 10}
    plans = plans_of(
        PLAN | {"assets": 500_000},  # so short that volatility hardly matters
        PLAN | {"assets": 2_000_000},  # worth almost nothing in either
        PLAN | matched,
        PLAN | matched | {"assets": 210e6, "liabilities": 200e6},
        matched,
    )
    prices, merton, exchange = (
        guarantee.price_guarantee(plans, assume=PLAIN, model=each)
        for each in (model, "merton", "exchange")
    )
    frame, gap = (
        prices.to_frame(),
        exchange.to_frame().fair_premium - merton.to_frame().fair_premium,
    )
    assert list(frame.models_disagree) == [False, False, True, True, True]
    assert list(frame.exchange_less_merton) == pytest.approx(list(gap), abs=0.011, nan_ok=True)
    assert re.search(r"on 3 plans.*: P4, .*; P3, .*; P5, a put of", " ".join(prices.notes))
    assert "differ" not in " ".join(guarantee.price_guarantee(plans_of(PLAN)).notes)
