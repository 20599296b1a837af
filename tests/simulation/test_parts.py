"""Credit, funding, claims and the fund: each part alone, against a closed form."""

import numpy as np
import pytest
from scipy.special import expit, logit

import guarantee
from guarantee.simulation.estimates import means_from_sums
from guarantee.simulation.solvency import run_of
from tests.simulation.test_closed_forms import ALIVE, BILL, PLAN, YEARS, P, T, meets, put, simulate
from tests.support import SAMPLES, STILL, bill, plans_of

NO_FAILURES = {"insolvency_probability": 0}


def test_the_still_set_gives_the_opening_deficit():
    found = guarantee.simulate_fund(plans_of(PLAN), "pbgc:2024", assumptions="still", scenarios=9)
    assert found.summary["claims"]["mean"] == pytest.approx((1 - (1 - P) ** 10) * 20e6)


@pytest.mark.parametrize(
    ("assume", "plan", "claims"),
    [
        ({"claim.ending_share": 0.3}, {}, 6e6),
        ({"claim.distress_loss": 0.25}, {}, 40e6),
        ({"plan.voluntary_rate": 0.02}, {}, 20e6 - 2e6 * T),
        ({"plan.voluntary_deficit_rate": 0.2}, {}, 20e6 * 0.8**T),
        ({"plan.deficit_payment_rate": 0.2, "claim.missed_contributions": 1}, {}, 25e6 * 0.8**T),
        ({"plan.expense_rate": 0.01}, {}, 100e6 - 80e6 * 0.99**T),
        (
            {"equity.volatility": 0.2, "equity.premium": 0.05, "plan.equity_beta": 0.6},
            {"equity_share": 1},
            put(80e6 * np.exp(0.6 * 0.05 * T), 100e6, 0.04 * T),
        ),
        ({"plan.return_volatility": 0.2}, {}, put(80e6, 100e6, 0.04 * T)),
        (
            {"rates.spread": 0.02, "rates.spread_kept": 0.5},
            {"equity_share": 0},
            1e8 - 8e7 * 1.01**T,
        ),
        ({"rates.spread": 0.02, "claim.spread_share": 0.5}, {}, 100e6 * 1.01**T - 80e6),
        ({}, {"special_contributions": 5e6, "contingent_b": 4e6, "contingent_c": 3e6}, 8e6),
        ({}, {"contingent_a": 15e6, "guarantor_probability": P / 5}, 20e6 - 0.8 * 15e6),
        ({"plan.exit_rate": 0.1, "plan.exit_threshold": 0.75}, {}, 20e6 * 0.9 ** (T - 1)),
    ],
)
def test_claims(assume, plan, claims):
    found = simulate(assume, plan)
    expected = (P * ALIVE * claims).sum()
    meets(found.summary["claims"], expected)
    drawn = found.to_frame("scenarios").claims
    meets({"mean": drawn.mean(), "standard_error": drawn.sem()}, expected)


def test_a_plan_that_covers_the_guarantee_loses_nothing_in_distress():
    assert simulate({"claim.distress_loss": 0.5}, {"assets": 100e6}).summary["claims"]["es_99"] == 0
    short = simulate({"claim.distress_loss": 0.5, "claim.recovery": 0.2}).summary["claims"]
    assert short["funding_level"] == pytest.approx(0.4)


def by_year(assume, plan=None, **options):
    return simulate(assume, NO_FAILURES | (plan or {}), count=1, **options).to_frame()


def test_annuity_purchases_follow_size_and_funding():
    assume = {"plan.transfer_rate": 0.02, "plan.transfer_by_size": 0.5, "plan.transfer_members": 2}
    first = by_year(assume | {"plan.transfer_by_funding": 1}, scenarios=1).iloc[0]
    share = 0.02 * 10**0.5 * np.exp(-0.2)
    assert first.participants == pytest.approx(10_000 * (1 - 2 * share))
    assert first.funding_level == pytest.approx((0.8 - share) / (1 - share))


def test_exits_follow_size_and_funding():
    assume = {"plan.exit_rate": 0.2, "plan.exit_by_size": -0.5, "plan.exit_by_funding": 2}
    found = simulate(assume, NO_FAILURES | {"assets": 120e6}, count=200, scenarios=1000).to_frame()
    expected = 200 * (1 - 0.2 / 10**0.5 * np.exp(0.4)) ** T
    assert (abs(found.plans - expected) < 4 * found.plans_standard_error).all()


def test_a_plan_sells_equities_as_its_funding_rises():
    assume = {"plan.derisking": 2, "equity.premium": np.log(1.25)}
    found = by_year(assume, {"equity_share": 0.5}, scenarios=1).funding_level
    assert list(found[:2]) == pytest.approx([0.9, 0.9 * (1 + 0.3 * 0.25)])


def test_a_plans_own_outgo_counts_as_far_as_it_lasts():
    assume = {"plan.benefit_rate": 0.05, "plan.outgo_persistence": 0.5}
    found = by_year(assume, {"benefits_paid": 12e6, "annuity_purchases": 3e6}, scenarios=1)
    assert found.funding_level[0] == pytest.approx((80 - 7) / (100 - 7))


def test_one_step_of_migration():
    z, weights = np.polynomial.hermite_e.hermegauss(60)
    later = weights @ expit(logit(P) - 0.3 + 1.2 * z) / weights.sum()
    for link in (0, 0.6):
        assume = {"credit.migration_drift": -0.3, "credit.migration_volatility": 1.2}
        found = simulate(assume | {"credit.migration_correlation": link}, years=2).summary
        failing = P + (1 - P) * later
        meets(found["failures"], failing)
        assert found["claims"]["mean"] == pytest.approx(20 * failing * 20e6, rel=0.002 + link / 50)


@pytest.mark.parametrize(
    ("rule", "year", "filed", "weaker"),
    [
        ("ppf", 2006, {"insolvency_probability": 0.001}, None),
        ("korea-proposal", 2026, {"rating": "BBB"}, None),
        ("ppf", 2019, {"insolvency_probability": 0.001}, None),
        ("ppf", 2006, {"failure_score": 95}, {"failure_score": 52}),
    ],
)
def test_a_rule_sees_the_simulated_credit(rule, year, filed, weaker):
    plan = {"participants": 100, "assets": 90e6, "liabilities": 100e6}
    changes = {"stage": 2} if rule == "korea-proposal" else None
    assume = STILL | {"credit.migration_drift": np.log(5.2), "plan.participant_growth": 0}
    found = guarantee.simulate_fund(
        plans_of(plan | filed), rule, year, changes=changes, assume=assume, years=2, scenarios=20
    )
    (opening,) = found.to_frame("plans").insolvency_probability
    moved = weaker or {"insolvency_probability": f"{expit(logit(opening) + np.log(5.2)):.12f}"}
    first, second = (float(bill(rule, year, changes, **plan, **e)["total"]) for e in (filed, moved))
    paid = found.to_frame("paths").groupby("year").premiums.max()
    assert second > 1.2 * first
    assert list(paid) == pytest.approx([first, second], rel=0.01 if weaker else 1e-6)


def test_a_band_that_was_filed_moves_in_proportion():
    plan = {"assets": 50e6, "liabilities": 100e6, "insolvency_probability": 0.001, "levy_band": 2}
    options = {"years": 2, "scenarios": 20, "assume": STILL | {"credit.migration_drift": 3}}
    found = guarantee.simulate_fund(plans_of(plan), "ppf", 2019, **options).to_frame("paths")
    first, second = found.groupby("year").premiums.max()
    assert second > 2 * first


def test_the_levy_policy():
    def premiums(**fund):
        assume = {f"fund.{name}": x for name, x in fund.items()}
        assume |= {"fund.liabilities": 100e6, "fund.benefit_rate": 0, "fund.expense_rate": 0}
        return list(by_year({"fund.recovery_years": 4, "fund.target": 1} | assume).premiums)

    gap = (40e6 - BILL + 4 * BILL) * 0.75 ** np.arange(YEARS - 1) - 4 * BILL
    assert premiums(assets=60e6, rise_limit=100) == pytest.approx([BILL, *(BILL + gap / 4)])
    assert premiums(assets=0, rise_limit=0.25) == pytest.approx(BILL * 1.25 ** (T - 1))
    assert premiums(assets=100e6) == [BILL, 0, 0, 0, 0]


def test_the_pbgc_set_opens_on_its_published_surplus():
    plans = plans_of(PLAN | NO_FAILURES)
    options = {"assumptions": ["still", "pbgc"], "years": 1, "scenarios": 1}
    found = guarantee.simulate_fund(plans, "pbgc:2024", assume={"fund.expense_rate": 0}, **options)
    assert found.summary["net_position"]["mean"] == pytest.approx(62.2e9, abs=0.11e9)


FLOWS = ("normal_cost", "benefit", "deficit_payment", "voluntary", "voluntary_deficit", "expense")
NO_FLOWS = {f"plan.{name}_rate": 0 for name in (*FLOWS, "exit", "transfer")}
NO_FLOWS |= {"credit.migration_drift": 0, "credit.migration_volatility": 0, "claim.ending_share": 1}


@pytest.mark.parametrize("name", ["us", "uk", "kr"])
def test_the_market_consistent_cost_of_an_empty_plan_is_its_chance_of_failing(name):
    bare = {"claim.termination_load": 1, "claim.guaranteed_share": 1, "claim.recovery": 0}
    bare |= {"rates.spread": 0, "credit.equity_correlation": 0}  # each is a price of risk
    plans = plans_of(PLAN | {"assets": 0, "insolvency_probability": 0.2})
    options = {"assumptions": name, "assume": NO_FLOWS | bare, "scenarios": 50_000}
    found = guarantee.simulate_fund(plans, "pbgc:2024", full=True, **options).summary
    assert found["market_consistent_cost"]["mean"] == pytest.approx(
        100e6 * (1 - 0.8**10), rel=0.004
    )


# The option knows no corporate spread, which moves against the long rate and so dampens it.
@pytest.mark.parametrize(("name", "gap"), [("us", 0.06), ("uk", 0.02)])
def test_the_market_consistent_cost_meets_the_exchange_option(name, gap):
    off = ("claim.distress_loss", "plan.derisking", "plan.return_volatility")
    assume = NO_FLOWS | dict.fromkeys(off, 0)
    assume |= {"pricing.sponsor_correlation": 0, "credit.equity_correlation": 0}
    plans, options = plans_of(PLAN | {"assets": 105e6}), {"assumptions": name, "assume": assume}
    price = guarantee.price_guarantee(plans, model="exchange", horizon=10, **options)
    found = guarantee.simulate_fund(plans, "pbgc:2024", full=True, scenarios=40_000, **options)
    cost = found.summary["market_consistent_cost"]["mean"]
    assert cost == pytest.approx(price.totals["fair_premium"], rel=gap)


def test_an_economy_may_open_on_its_own_rate_and_a_jump_is_noted(write):
    def run(opening):
        path = write(f"year,equity_return,long_rate\n{opening}2025,2%,2%\n2026,2%,2%\n")
        level = {"rates.initial": 0.0439}
        return simulate(level, NO_FAILURES, count=1, years=2, scenarios=1, economy=path)

    opened, jumped = run("2024,,2%\n"), run("")
    assert list(opened.to_frame().funding_level) == pytest.approx([0.8, 0.8])
    assert "jumps" not in " ".join(opened.notes)
    assert "jumps from the assumed 4.39% to the file's 2.00%" in " ".join(jumped.notes)


def test_expected_claims_agree_with_the_drawn_ones_and_are_far_surer():
    count = 20_000
    found = run_of(guarantee.simulate_fund(SAMPLES["us"], "pbgc:2024", scenarios=count)).outcome
    gaps = (found.paths.claims - found.paths.expected_claims).T
    assert (abs(gaps.mean(axis=0)) < 4 * gaps.std(axis=0) / count**0.5).all()
    drawn, expected = (means_from_sums(e.by_plan, count)[1] for e in (found.drawn, found.expected))
    assert np.median(drawn[expected > 0] / expected[expected > 0]) > 5


def test_sensitivity_gives_each_end_as_its_own_run_would():
    options = {"scenarios": 256, "years": 3}
    plans = guarantee.sample_plans("us", 30)
    rows = guarantee.simulate_fund(plans, "pbgc:2024", sensitivity=True, **options).summary
    by_key = {row["assumption"]: row for row in rows["sensitivity"]}
    assert "claim.restated_load" not in by_key  # it has no effect here
    row = by_key["claim.termination_load"]
    alone = guarantee.simulate_fund(
        plans, "pbgc:2024", assume={"claim.termination_load": row["high"]}, **options
    )
    assert row["claims_at_high"] == pytest.approx(alone.summary["claims"]["mean"], rel=1e-12)
    assert list(by_key).index("claim.termination_load") < 5


def test_results_by_scenario_and_year_add_up():
    found = guarantee.simulate_fund(SAMPLES["us"], "pbgc:2024", scenarios=1500, years=3)
    paths = found.to_frame("paths")
    assert paths.notna().all(axis=None)
    totals = paths.groupby("scenario")[["claims", "premiums"]].sum()
    assert np.allclose(totals, found.to_frame("scenarios")[["claims", "premiums"]])
