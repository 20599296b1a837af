"""A sponsor with no rating is the mix of rated ones, in every command."""

from itertools import product

import numpy as np
import pytest

import guarantee
from guarantee.risk.assumptions import load_assumptions
from tests.support import plans_of, real_filings

MIX = {grade: share for grade, share in load_assumptions().credit.unrated_mix.items() if share}
PLAN = {"participants": 1000, "assets": 70_000_000, "liabilities": 100_000_000}


def mixed(figure):
    return sum(share * figure({"rating": grade}) for grade, share in MIX.items())


@pytest.mark.parametrize("name", ["fair_premium", "claim_value", "expected_loss", "levy"])
def test_a_price_is_the_mean_over_the_mix(name):
    def figure(rating):
        found = guarantee.price_guarantee(plans_of(PLAN | rating), rule="ppf:2006", horizon=3)
        return float(found.totals[name])

    assert figure({}) == pytest.approx(mixed(figure), abs=0.02)


def simulated(rule, rating, count=1, **options):
    plans = plans_of(*[PLAN | rating] * count)
    return guarantee.simulate_fund(plans, rule, scenarios=1024, years=6, **options)


@pytest.mark.parametrize("stress", [None, "sector"])
def test_expected_claims_are_the_mean_over_the_mix(stress):
    """Rated sponsors are interpolated between nodes, so it is not to the last digit."""

    def claims(rating):
        return simulated("flat:2024", rating, stress=stress).to_frame().claims.to_numpy()

    np.testing.assert_allclose(claims({}), mixed(claims), rtol=0.01)


@pytest.mark.parametrize("walk", [{}, {"credit.migration_volatility": 0}])
def test_drawn_failures_and_risk_based_premiums_are_those_of_a_book_in_the_mix(walk):
    rated = [PLAN | {"rating": g} for g, share in MIX.items() for _ in range(round(600 * share))]
    options = {"scenarios": 1024, "years": 6, "assume": walk}
    known = guarantee.simulate_fund(plans_of(*rated), "ppf:2006", **options).to_frame()
    unknown = guarantee.simulate_fund(plans_of(*[PLAN] * 600), "ppf:2006", **options).to_frame()
    np.testing.assert_allclose(unknown.premiums, known.premiums, rtol=0.02)
    np.testing.assert_allclose(unknown.failures, known.failures, rtol=0.06)
    np.testing.assert_allclose(unknown.claims, known.claims, rtol=0.04)


def test_rated_and_unrated_sponsors_take_nothing_from_each_other():
    rated, unrated = PLAN | {"plan_id": "R", "rating": "B"}, PLAN | {"plan_id": "U"}
    sectors = [{"sector": "a"}, {"sector": "b"}]

    def totals(*plans):
        found = guarantee.simulate_fund(plans_of(*plans), "ppf:2006", scenarios=300)
        return found.to_frame()[["claims", "premiums", "failures"]]

    first, second = unrated | sectors[0], rated | sectors[1]
    np.testing.assert_allclose(totals(first, second), totals(first) + totals(second), rtol=1e-9)


def test_the_cross_subsidy_is_its_mean_over_every_pair_of_grades():
    plans = [PLAN, PLAN | {"assets": 90_000_000, "participants": 3000}]

    def subsidy(*ratings):
        rated = plans_of(*(plan | each for plan, each in zip(plans, ratings, strict=True)))
        return guarantee.compare_designs(rated, ["pbgc:2024"], solvency=False).designs[0]

    exact = sum(
        MIX[a] * MIX[b] * subsidy({"rating": a}, {"rating": b})["cross_subsidy"]
        for a, b in product(MIX, repeat=2)
    )
    found = subsidy({}, {})
    assert 0 < found["cross_subsidy_standard_error"] < 0.03
    assert found["cross_subsidy"] == pytest.approx(
        exact, abs=3 * found["cross_subsidy_standard_error"]
    )


def test_the_fair_design_is_fair_in_every_draw_and_no_plan_is_given_a_grade():
    plans = guarantee.sample_plans("us", 30).drop(columns=["rating", "insolvency_probability"])
    found = guarantee.compare_designs(plans, ["pbgc:2024", "fair:2024"], solvency=False)
    assert found.designs[1]["cross_subsidy"] < 1e-5 < 0.3 < found.designs[0]["cross_subsidy"]
    assert "rating" not in set(found.to_frame("groups").by)


def test_a_search_finds_much_the_same_on_any_seed():
    plans = guarantee.sample_plans("us", 60).drop(columns=["rating", "insolvency_probability"])
    vary = {"flat_rate": "0:300", "variable_rate": "0:200"}
    one, other = (
        guarantee.search_design(plans, "pbgc:2024", vary=vary, revenue="30m", seed=seed).found
        for seed in (0, 1)
    )
    assert one["cross_subsidy"] == pytest.approx(other["cross_subsidy"], abs=0.04)


def test_real_filings_give_one_answer_on_five_seeds(real_data):
    claims, subsidies = [], []
    for seed in range(5):
        found = guarantee.compare_designs(
            real_filings(real_data, 2023),
            ["pbgc:2023"],
            scenarios=4000,
            seed=seed,
            liability_basis="us-funding",
        )
        claims.append(found.designs[0]["claims"]["mean"])
        sizes = found.to_frame("groups").query("by == 'size'")
        subsidies.append(sizes.paid_above_fair_share / float(found.designs[0]["revenue"]))
    assert max(claims) < 1.12 * min(claims)
    assert np.ptp(subsidies, axis=0).max() < 0.05
