"""The bridge, the plausible range, and the limits of the claim model."""

import math

import numpy as np
import pytest

import guarantee
from guarantee.risk.assumptions import load_assumptions, value_of
from guarantee.simulation.sensitivity import plausible_cases
from tests.support import SAMPLES, plans_of

PLAN = {"participants": 1000, "assets": 50_000_000, "liabilities": 100_000_000}


def test_the_bridge_runs_from_mertons_price_to_the_market_consistent_cost(tmp_path):
    run = guarantee.simulate_fund(SAMPLES["us"], "pbgc:2026", scenarios=2000, years=5, full=True)
    values, summary = [each["value"] for each in run.summary["bridge"]], run.summary
    assert values[0] == guarantee.price_guarantee(SAMPLES["us"], horizon=5).totals["fair_premium"]
    exchange = guarantee.price_guarantee(SAMPLES["us"], horizon=5, model="exchange").totals
    assert (values[1], values[3]) == (exchange["fair_premium"], exchange["claim_value"])
    assert summary["present_cost"]["mean"] in values
    assert values[-1] == summary["market_consistent_cost"]["mean"] > summary["present_cost"]["mean"]
    guarantee.write_report(run, tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text("utf-8")
    assert page.count("Plans lose assets in distress") >= 2  # the chart and the table


def test_with_nothing_moving_every_step_of_the_bridge_is_the_same():
    plans = plans_of(PLAN | {"insolvency_probability": 0.1})
    options = {"scenarios": 8, "years": 3, "full": True, "assumptions": "still"}
    bridge = guarantee.simulate_fund(plans, "flat:2024", **options).summary["bridge"]
    assert [each["value"] for each in bridge] == pytest.approx([50e6 * (1 - 0.9**3)] * len(bridge))


def test_the_plausible_range_of_one_assumption_is_its_own_percentiles(write):
    basis = '"claim.recovery" = { status = "judgement", range = [0.1, 0.7] }'
    mine = write(f"[claim]\nrecovery = 0.2\n[basis]\n{basis}", "mine.toml")
    plans = plans_of(PLAN | {"insolvency_probability": 0.1})
    options = {"scenarios": 1000, "years": 1, "sensitivity": True, "assumptions": ["still", mine]}
    found = guarantee.simulate_fund(plans, "flat:2024", **options).summary["plausible_range"]
    # Half the draws lie evenly on each side, so the percentiles are recoveries of 60% and 12%.
    assert found["claims"] == pytest.approx({"low": 5e6 * 0.4, "high": 5e6 * 0.88}, rel=0.02)


def test_the_cases_fill_every_range_and_trade_the_share_against_the_loss():
    assumed = load_assumptions()
    cases = list(plausible_cases(assumed, 400, 0))
    for key in ("equity.premium", "plan.premium_choice", "claim.ending_taper"):
        drawn = [value_of(case, key) for case in cases]
        low, high = assumed.basis[key].range
        assert (min(drawn), max(drawn)) == pytest.approx((low, high), abs=0.01 * (high - low))
    shares, losses = np.array([(c.claim.ending_share, c.claim.distress_loss) for c in cases]).T
    assert shares[losses > 0.5].mean() < 0.85 * shares[losses < 0.32].mean()


def test_a_report_with_a_plausible_range_leads_with_it(tmp_path):
    plans = guarantee.sample_plans("us", 20)
    run = guarantee.simulate_fund(plans, "pbgc:2026", scenarios=64, years=2, sensitivity=True)
    claims = run.summary["plausible_range"]["claims"]
    assert claims["low"] < run.summary["claims"]["mean"] < claims["high"]
    guarantee.write_report(run, tmp_path / "r.html")
    assert '<p class="lead">With all the uncertain' in (tmp_path / "r.html").read_text("utf-8")


def test_a_plan_that_cannot_choose_its_premium_method_pays_more():
    def premiums(choice):
        options = {"liability_basis": "us-funding", "assume": {"plan.premium_choice": choice}}
        plans = plans_of(PLAN | {"participants": 10_000, "rating": "A"})
        return guarantee.simulate_fund(plans, "pbgc:2023", scenarios=128, **options).to_frame()

    assert (premiums(0).premiums[:5] > premiums(1).premiums[:5]).all()


@pytest.mark.parametrize("parts", [{}, {"claim.distress_loss": 0.1}], ids=["plain", "full"])
def test_a_large_move_in_rates_is_valued_or_refused(write, parts):
    def claim(closing):
        rows = f"scenario,year,equity_return,long_rate\na,0,,4%\na,1,0,{closing}%\n"
        plans = plans_of(PLAN | {"assets": 0, "duration": 20, "insolvency_probability": 1})
        options = {"scenarios": 1, "years": 1, "assumptions": "still", "assume": parts}
        run = guarantee.simulate_fund(plans, "flat:2024", economy=write(rows, "e.csv"), **options)
        return run.summary["claims"]["mean"] / 104e6

    assert (claim(14), claim(19)) == pytest.approx((math.exp(-2), math.exp(-3)), rel=0.002)
    with pytest.raises(guarantee.InputError, match=r"duration 20 only for moves of up to 25\.0"):
        claim(34)


def test_a_sponsor_far_past_the_cap_pays_in_nothing_extra():
    def paid_in(assets):
        plans = plans_of(PLAN | {"assets": assets, "rating": "A"})
        options = {"years": 1, "scenarios": 8, "assumptions": "still", "respond": True}
        found = guarantee.compare_designs(
            plans, ["pbgc:2026"], assume={"response.funding": 1}, **options
        )
        return found.designs[0]["response"]["contributions"]

    assert paid_in(50_000_000) == 0
    assert paid_in(90_000_000) == pytest.approx(52 * 10_000)


def test_a_design_that_scaling_puts_at_its_cap_is_no_longer_the_same_design():
    def codes(designs, revenue):
        found = guarantee.compare_designs(SAMPLES["us"], designs, revenue=revenue, solvency=False)
        return [(each.code, "ppf:2006" in each) for each in found.warnings]

    found = codes(["pbgc:2026", "ppf:2006"], 366476974)
    assert ("transformed", True) in found
    assert ("transformed", False) not in found


RULE = """\
title = "Bands"
currency = "USD"
first_year = 2024
last_year = 2024
[[formula]]
inputs.rating = {}
steps.total = { label = "Levy" }
"""
FORMULA = """\
from typing import NamedTuple
from guarantee.formula import notch

class Plan(NamedTuple):
    step: object

class Steps(NamedTuple):
    total: object

def prepare(filing, rates):
    return Plan(notch(filing.rating))

def formula(plan, rates):
    return Steps(100 + 100 * (plan.step >= 8) + 100 * (plan.step >= 11) + 100 * (plan.step >= 14))
"""


def test_a_rule_with_its_own_bands_sees_the_grade_of_the_simulated_probability(tmp_path):
    (pack := tmp_path / "bands").mkdir()
    (pack / "rule.toml").write_text(RULE)
    (pack / "parameters.toml").write_text("")
    (pack / "formula.py").write_text(FORMULA)

    def premiums(rating):
        plans = plans_of(PLAN | {"rating": rating})
        options = {"scenarios": 512, "years": 4, "rules_dir": tmp_path}
        return list(guarantee.simulate_fund(plans, "bands:2024", **options).to_frame().premiums)

    assert premiums("BBB+") == premiums("BBB")
    assert premiums("BBB")[1] != 200  # some have moved to another band
