import csv
import json
from decimal import Decimal
from fractions import Fraction

import pytest

import guarantee
from guarantee import InputError
from guarantee.plans.grades import notch
from tests.support import SAMPLES, plans_of, real_filings, run

WHOLE = {"claim.guaranteed_share": 1, "claim.termination_load": 1, "claim.recovery": 0.1}
PLAN = {"assets": 900, "liabilities": 1000}
RISKS = {"market_risk": 100, "interest_risk": 100, "currency_risk": 50}
RISKS |= {"commodity_risk": 50, "credit_risk": 40, "longevity_risk": 20}  # a buffer of 200


def watch(*plans, **options):
    return guarantee.watch_plans(
        plans_of(*(PLAN | each for each in plans)), **{"assume": WHOLE} | options
    )


def flags(found, test):
    rows = found.to_frame("flags").to_dict("records")
    return {row["plan_id"]: (row["severity"], row["amount"]) for row in rows if row["test"] == test}


def test_the_provision_and_the_disclosed_exposure():
    found = watch(
        {"termination_status": "bankruptcy", "rating": "CCC"},
        {"termination_status": "none", "rating": "BB+", "assets": 700},
        {"termination_status": "none", "rating": "BBB-", "assets": 0},
        {"rating": "D", "assets": 990},
        {"termination_status": "none", "rating": "B", "assets": 1100},
    )
    assert (found.provision, found.disclosed_exposure) == (90 + 9, 300)
    assert list(found.to_frame().plan_id) == ["P1", "P4", "P3", "P2", "P5"]


def test_a_test_without_its_inputs_is_not_passed():
    found = watch({}, {"recovery_years": 5})
    tests = found.to_frame("tests").set_index("name")
    assert (found.provision, found.disclosed_exposure) == (None, None)
    assert set(tests.index[tests.passed.notna()]) == {
        "us_benefit_restrictions",
        "sponsor_concentration",
        "zero_assets",
    }
    assert tests.why["uk_recovery_plan"] == "no recovery_years; no back_end_loaded"
    assert "dutch_buffer" in found.to_frame().tests_not_assessed[0]


def test_the_us_restrictions_at_and_beside_their_levels():
    plans = [{"assets": assets} for assets in ("800", "799.99", "600", "599.99")]
    plans += [{"funding_percentage": "75%"}, {"assets": 1, "plan_type": "multiemployer"}]
    found = watch(*plans, year=2024)
    assert flags(found, "us_benefit_restrictions") == {
        "P2": ("warning", Decimal("0.01")),
        "P3": ("warning", 200),
        "P4": ("serious", Decimal("200.01")),
        "P5": ("warning", 50),
    }
    assert "Funded at 79.9%" in " ".join(found.to_frame().reasons)
    assert flags(watch(*plans, year=2007), "us_benefit_restrictions") == {}
    assert "P1" in flags(
        watch(*plans, changes={"restriction_level": "85%"}), "us_benefit_restrictions"
    )


def test_korean_minimum_funding():
    plans = [{"assets": 1000}, {"assets": 950}, {"assets": 900, "termination_liabilities": 1200}]
    found = watch(*plans, countries="kr", year=2023)
    assert flags(found, "korea_minimum_funding") == {"P2": ("notice", 50), "P3": ("serious", 300)}
    assert "100 must be paid within a year" in found.to_frame().reasons[0]
    assert flags(watch(*plans, countries="kr", year=2020), "korea_minimum_funding") == {
        "P3": ("serious", 180)
    }
    assert (found.currency, flags(found, "us_benefit_restrictions")) == ("KRW", {})


def test_the_uk_triggers():
    found = watch(
        {"technical_provisions": 1000, "recovery_years": 9.9, "back_end_loaded": "no"},
        {"technical_provisions": 950, "recovery_years": 10},
        {"technical_provisions": 950, "accounting_liabilities": 940, "back_end_loaded": "yes"},
        {"technical_provisions": 1200, "buyout_liabilities": 2000},
        countries="uk",
    )
    assert flags(found, "uk_funding_target") == {"P2": ("warning", 50), "P4": ("warning", 200)}
    assert flags(found, "uk_recovery_plan") == {"P2": ("warning", 50), "P3": ("warning", 50)}


def test_the_dutch_floor_and_buffer():
    plans = [RISKS | {"assets": assets} for assets in (1200, 1100, 1050, 1000)]
    found = watch(*plans, {"assets": 1100}, countries="nl", year=2007)
    assert flags(found, "dutch_minimum") == {"P4": ("serious", 50)}
    assert {p: amount for p, (_, amount) in flags(found, "dutch_buffer").items()} == {
        "P2": 100,
        "P3": 150,
        "P4": 200,
    }
    assert "about 16.4%" in found.to_frame().set_index("plan_id").reasons["P2"]  # N(−1.96 / 2)


def test_sharp_falls():
    before = plans_of(
        *[{"assets": 2000, "liabilities": 2000, "rating": "A-", "insolvency_probability": "1%"}] * 3
    )
    now = [
        {"rating": "Baa2"},
        {"assets": "900.01", "rating": "BBB+"},
        {"assets": 950, "insolvency_probability": "2%"},
        {},
    ]
    found = watch(*now, earlier=before)
    assert flags(found, "funding_fall") == {"P1": ("warning", 100)}
    assert set(flags(found, "rating_fall")) == {"P1", "P3"}
    assert found.to_frame("tests").set_index("name").not_assessed["funding_fall"] == 1


def test_ratings_are_ordered_across_agencies():
    scale = ["AAA", "Aa1", "AA", "A+", "BBB0", "Baa3", "BB+", "B-", "Caa3", "CC", "D"]
    assert list(map(notch, scale)) == [1, 2, 3, 5, 9, 10, 11, 16, 19, 20, 22]
    assert notch("NR") is None


def test_concentration():
    plans = [{"sponsor_id": "S", "sector": "Steel"}] * 2 + [
        {"sector": "Air"},
        {"sector": "Oil", "assets": 400},
    ]
    found = watch(*plans, changes={"sponsor_share": "20%"})
    assert set(flags(found, "sponsor_concentration")) == {"P1", "P2", "P4"}
    sectors = found.to_frame("sectors")
    assert list(zip(sectors.sector, sectors.concentrated, strict=True)) == [
        ("Oil", True),
        ("Steel", False),
        ("Air", False),
    ]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"countries": "de"}, "no tests for"),
        ({"changes": {"sharp_fal": 1}}, "Did you mean sharp_fall"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        watch({}, **options)


def test_the_registry_keeps_the_tests_own_fields_and_names_stay_text(tmp_path):
    registry = guarantee.Registry(db := tmp_path / "fund.db")
    registry.import_plans(plans_of(PLAN | {"assets": 1500}), 2022)
    registry.import_plans(
        plans_of(PLAN | {"termination_status": "Chapter 11", "sponsor_name": "<script>"}), 2024
    )
    options = ("--format", "json", "--report", tmp_path / "watch.html")
    (plan,) = json.loads(run("watch", "--db", db, *options).stdout)["plans"]
    assert "filed for bankruptcy" in plan["reasons"]
    assert "from 150.0% to 90.0% since 2022" in plan["reasons"]
    assert "<script" not in (tmp_path / "watch.html").read_text("utf-8")
    assert "before 2024" in run("watch", "--db", db, "--since", 2024, code=2).stderr


def test_the_screen_names_ten_plans_and_what_was_not_assessed():
    screen = run("watch", SAMPLES["us"], "--country", "us").stdout
    assert screen.count("synthetic-us-") == 10
    assert "Provision: not assessed" in screen


def test_the_real_filings(real_data):
    now, before = (real_filings(real_data, year) for year in (2023, 2019))
    found = guarantee.watch_plans(now, earlier=before, year=2023)

    def levels(source):
        with source.data.open(encoding="utf-8") as file:
            rows = [row for row in csv.DictReader(file) if row["SCH_H_NET_ASSETS_BOY"]]
        amounts = {
            (r["EIN"], r["PLAN_NUMBER"]): (r["SCH_H_NET_ASSETS_BOY"], r["TOTAL_LIABILITY"])
            for r in rows
        }
        return {key: Fraction(a) / Fraction(b) for key, (a, b) in amounts.items() if Fraction(b)}

    new, old = levels(now), levels(before)
    fallen = [
        k
        for k in new
        if k in old and old[k] - new[k] >= Fraction(1, 10) and new[k] < Fraction(19, 16)
    ]
    tests = found.to_frame("tests").set_index("name")
    assert tests.flagged["us_benefit_restrictions"] == sum(
        level < Fraction(4, 5) for level in new.values()
    )
    assert tests.flagged["funding_fall"] == len(fallen)
    assert "135156640-008" in " ".join(found.notes)


def test_the_assumptions_follow_the_country():
    plans = plans_of({"assets": 80_000_000, "liabilities": 100_000_000})
    assert guarantee.watch_plans(plans, countries="uk").exposure == 20_000_000
    assert guarantee.watch_plans(plans, countries="uk", assumptions="us").exposure == 38_750_000
