"""The surplus, the movement, the investments and the reverse stresses, against arithmetic."""

import numpy as np
import pytest

import guarantee
from tests.support import SAMPLES, plans_of

approx = pytest.approx
RATE = {"rates.initial": 0.05}
FUND = {
    "fund.assets": 100e6,
    "fund.liabilities": 80e6,
    "fund.benefit_rate": 0,
    "fund.expense_rate": 0,
}
FREE = {"flat_rate": 0, "variable_rate": 0}


def plan(assets=60e6, probability=0, **more):
    facts = {"assets": assets, "liabilities": 100e6, "participants": 1000}
    return facts | {"insolvency_probability": probability, **more}


def still(*plans, assume=(), changes=FREE, **options):
    options = {"scenarios": 4, "years": 1, "assumptions": "still", "changes": changes} | options
    return guarantee.simulate_fund(plans_of(*plans), "pbgc:2026", assume=dict(assume), **options)


def test_the_surplus_is_the_claim_less_the_premium():
    found = still(plan(probability=1), changes={"flat_rate": 100, "variable_rate": 0}).summary
    assert found["required_surplus"] == found["required_surplus_995"] == approx(40e6 - 100_000)
    assert found["required_surplus_standard_error"] == 0


def test_a_surplus_earns_a_return_so_less_than_the_deficit_will_do():
    found = still(plan(probability=1), assume=RATE).summary
    assert found["largest_deficit"]["mean"] == approx(42e6)
    assert found["required_surplus"] == approx(40e6)


def test_it_is_the_whole_surplus_and_never_below_nothing():
    assert still(plan(probability=1), assume=FUND).summary["required_surplus"] == approx(40e6)
    assert still(plan(), assume=FUND, changes={}).summary["required_surplus"] == 0


def test_a_levy_policy_has_no_required_surplus():
    found = still(plan(probability=1), assume={"fund.recovery_years": 5}, full=True).summary
    assert found["required_surplus"] is found["required_surplus_995"] is None
    assert {each["required_surplus"] for each in found["investments"]} == {None}


def on_the_sample(assume, **options):
    options |= {"scenarios": 400, "assume": {"fund.liabilities": 2e9, "fund.assets": 2e9} | assume}
    return guarantee.simulate_fund(SAMPLES["us"], "pbgc:2026", **options)


@pytest.mark.parametrize(
    ("confidence", "key"), [(0.9, "required_surplus"), (0.995, "required_surplus_995")]
)
def test_a_fund_that_opens_on_it_has_the_stated_chance(confidence, key):
    needed = on_the_sample({}, confidence=0.9).summary[key]
    exactly, just_short = (
        on_the_sample({"fund.assets": 2e9 + needed * share}).summary for share in (1, 1 - 1e-6)
    )
    assert exactly["any_deficit_probability"] == approx(1 - confidence)
    assert just_short["any_deficit_probability"] == approx(1 - confidence + 1 / 400)


def test_the_movement_and_the_funding_level_by_hand():
    costs = {"fund.benefit_rate": 0.1, "fund.expense_rate": 0.01}
    changes = {"flat_rate": 1000, "variable_rate": 0}
    found = still(plan(probability=1), assume=RATE | FUND | costs, changes=changes)
    invested = 100e6 + 1e6 - 8e6 - 0.8e6
    assert found.summary["movement"] == approx(
        {
            "premiums": 1e6,
            "claims": -42e6,
            "investments": 0.05 * invested,
            "revaluation": -0.05 * 72e6,
            "expenses": -0.8e6,
        }
    )
    level = (1.05 * invested + 63e6) / (1.05 * 72e6 + 105e6)
    assert found.to_frame()["fund_funding_level"][0] == approx(level)


@pytest.mark.parametrize("policy", [0, 5])
def test_the_parts_add_up_to_the_change(policy):
    found = on_the_sample({"fund.assets": 3e9, "fund.recovery_years": policy}).summary
    assert sum(found["movement"].values()) == approx(found["net_position"]["mean"] - 1e9, rel=1e-10)


@pytest.mark.parametrize("policy", [0, 5])
def test_each_mix_equals_a_run_of_its_own(policy):
    assume = {"fund.recovery_years": policy}
    mixes = on_the_sample(assume, full=True, stress="rate:-1%").summary["investments"]
    own = on_the_sample(assume | {"fund.equity_share": 0.5}, stress="rate:-1%").summary
    assert mixes[-1]["any_deficit_probability"] == own["any_deficit_probability"]
    assert mixes[-1]["net_position_p50"] == approx(own["net_position"]["p50"])
    assert [each["name"] for each in mixes if each["in_force"]] == ["15% in equities"]


def test_only_a_matched_fund_is_unmoved_by_markets():
    assume = FUND | {"fund.duration": 10, "fund.bond_duration": 0}
    found = still(plan(), assume=assume, stress=["equity:-40%", "rate:-2%"], full=True)
    ends = {each["name"]: each["net_position_p50"] for each in found.summary["investments"]}
    assert ends["Liabilities matched"] == approx(20e6)
    assert ends["0% in equities"] == approx(100e6 - 80e6 * np.exp(0.2))
    assert ends["50% in equities"] == approx(80e6 - 80e6 * np.exp(0.2))


def reverse(assume):
    plans = [plan(assets) for assets in (90e6, 88e6, 89e6, 120e6)]
    return still(*plans, assume=assume, full=True).summary["reverse_stresses"]


def test_the_reverse_stresses_by_hand():
    """A surplus of 20m is gone with 44.4% of 45m in equities, or with deficits of 12m and 11m."""
    found = reverse(FUND | {"fund.equity_share": 0.45})
    assert (found["equity_fall"], found["largest_failures"]) == (0.45, 2)
    assert found["their_deficit"] == approx(23e6) == found["first_year_claims"]


def test_a_fund_that_nothing_breaks_and_one_that_is_broken():
    safe = reverse({"fund.assets": 1e9, "fund.equity_share": 0.1})
    assert safe["equity_fall"] is safe["largest_failures"] is None
    broken = reverse({"fund.liabilities": 1})
    assert broken["equity_fall"] == broken["largest_failures"] == 0


def test_the_failing_futures_are_those_of_the_paths_table():
    found = on_the_sample({}, full=True, years=3)
    paths, futures = found.to_frame("paths").groupby("scenario"), found.summary["failing_futures"]
    failing = paths["net_position"].min() < 0
    assert futures["scenarios"] == failing.sum() > 20
    worst = paths["equity_return"].min()
    assert futures["failing"]["worst_equity_return"] == approx(worst[failing].median())
    assert futures["all"]["claims"] == approx(paths["claims"].sum().median())


def test_concentration_by_hand():
    found = still(
        plan(70e6, 0.1, sponsor_id="A", sponsor_name="Acme", rating="BB-"),
        plan(90e6, 0.1, sponsor_id="A", sponsor_name="Acme", rating="BB-"),
        plan(150e6, 0.1, sponsor_id="A", sponsor_name="Acme", rating="BB-"),
        *(plan(99e6, 0.3, sponsor_id=f"S{n}", sponsor_name="", rating="") for n in range(11)),
    )
    first = found.to_frame("sponsors").iloc[0]
    assert list(first[:5]) == ["A", "Acme", 3, approx(40e6), approx(4e6)]
    grades = found.to_frame("grades").set_index("grade")
    assert grades["sponsors"].to_dict() == {"BB": 1, "CCC": 11}
    assert grades["expected_claim"]["CCC"] == approx(3.3e6)
    shares = {"deficit": 49 / 51, "expected_claim": 6.7 / 7.3}
    assert found.summary["top_ten_share"] == approx(shares)


def test_the_plausible_range_of_the_surplus_follows_the_one_assumption_in_doubt(tmp_path):
    """A recovery spread evenly from 0 to 50% has deciles of 5% and 45%, on a shortfall of 40m."""
    (tmp_path / "doubt.toml").write_text(
        "[claim]\nrecovery = 0.25\n[basis]\n"
        '"claim.recovery" = { status = "judgement", source = "a test", range = [0, 0.5] }\n'
    )
    files = ["still", tmp_path / "doubt.toml"]
    found = still(plan(probability=1), assumptions=files, sensitivity=True, scenarios=500)
    ends = found.summary["plausible_range"]["required_surplus"]
    assert ends == approx({"low": 0.55 * 40e6, "high": 0.95 * 40e6}, rel=0.03)
