"""claim_value against quadrature, and against a year of the simulation."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

import guarantee
from guarantee.risk.assumptions import load_assumptions
from tests.support import plans_of

OWED = 100e6
TERMS = {"claim.ending_share": 0.4, "claim.ending_taper": 0.25, "claim.distress_loss": 0.32}


def plan(assets, **more):
    return {"assets": assets, "liabilities": int(OWED), "participants": 1000} | more


def priced(plans, assume, **options):
    found = guarantee.price_guarantee(
        plans_of(*plans), assumptions="still", assume=assume, **options
    )
    return found.to_frame()


def by_quadrature(assets, volatility, probability, rho, taper, loss, years, limit=0):
    def paid(held):
        ends = min(1, (1 - held / OWED) / taper) if taper else 1
        return ends * max(OWED - (1 - loss) * held - limit, 0)

    total = 0
    for year in range(1, years + 1):
        spread = volatility * math.sqrt(year)
        edges = norm.ppf([1 - (1 - probability) ** each for each in (year - 1, year)])

        def integrand(x, spread=spread, edges=edges):
            before, by = norm.cdf((edges - rho * x) / math.sqrt(1 - rho**2))
            return paid(assets * math.exp(spread * x - spread**2 / 2)) * (by - before) * norm.pdf(x)

        top = math.log(OWED / assets) / spread + spread / 2
        total += quad(integrand, -12, top, epsabs=0, epsrel=1e-8, limit=400)[0]
    return total


@pytest.mark.parametrize(("taper", "loss"), [(0.25, 0.32), (0, 0.32), (1, 0), (0.02, 0.9)])
@pytest.mark.parametrize(("rho", "years"), [(0, 1), (0.3, 1), (-0.4, 3)])
def test_the_closed_form_meets_quadrature(taper, loss, rho, years):
    assets = [50e6, 80e6, 99e6, 115e6, 140e6]
    plans = [plan(int(a), insolvency_probability=0.05, asset_volatility=0.12) for a in assets]
    assume = TERMS | {"claim.ending_taper": taper, "claim.distress_loss": loss}
    assume |= {"claim.recovery": 0.11, "pricing.sponsor_correlation": rho}
    expected = [0.4 * 0.89 * by_quadrature(a, 0.12, 0.05, rho, taper, loss, years) for a in assets]
    found = priced(plans, assume, horizon=years).claim_value
    assert list(found) == pytest.approx(expected, rel=1e-4, abs=0.01)


def test_a_guarantor_pays_the_first_of_the_loss():
    backed = {"contingent_a": 45_000_000, "guarantor_probability": 0.01, "asset_volatility": 0.12}
    (found,) = priced([plan(80_000_000, insolvency_probability=0.05, **backed)], TERMS).claim_value
    alone, after = (by_quadrature(80e6, 0.12, 0.05, 0, 0.25, 0.32, 1, x) for x in (0, 45e6))
    assert found == pytest.approx(0.4 * (0.2 * alone + 0.8 * after), rel=1e-4)


@pytest.mark.parametrize("model", ["merton", "exchange", "jump"])
def test_on_neutral_terms_it_is_the_fair_premium(model):
    neutral = {"claim.ending_share": 1, "claim.ending_taper": 0, "claim.distress_loss": 0}
    plans = guarantee.sample_plans("us", 40)
    frame = guarantee.price_guarantee(plans, assume=neutral, model=model, horizon=2).to_frame()
    np.testing.assert_allclose(frame.claim_value, frame.fair_premium, atol=0.02, rtol=1e-9)


def test_it_meets_a_year_of_the_simulation():
    plans = [plan(a, insolvency_probability=0.05, equity_share=1) for a in (6 * 10**7, 10**8)]
    plans.append(plans[0] | {"contingent_b": 25_000_000})
    assume = TERMS | {"equity.volatility": 0.2, "claim.recovery": 0.11}
    options = {"assumptions": "still", "assume": assume, "years": 1, "scenarios": 100_000}
    run = guarantee.simulate_fund(plans_of(*plans), "flat:2024", **options)
    simulated, closed = run.to_frame("plans"), priced(plans, assume).claim_value
    assert (
        abs(simulated.expected_claim - closed) < 4 * simulated.expected_claim_standard_error
    ).all()
    assert (simulated.expected_claim_standard_error < 0.01 * closed).all()
    drawn = run.to_frame("scenarios").claims
    assert drawn.mean() == pytest.approx(closed.sum(), abs=4 * drawn.sem())


def test_two_dollars_of_assets_no_longer_move_a_claim_by_millions():
    plans = [plan(a, insolvency_probability=1) for a in (99_999_999, 100_000_001, 87_500_000)]
    assume = {
        "claim.distress_loss": 0.32,
        "claim.ending_taper": load_assumptions().claim.ending_taper,
    }
    options = {"assumptions": "still", "assume": assume, "years": 1, "scenarios": 8}
    run = guarantee.simulate_fund(plans_of(*plans), "flat:2024", **options)
    below, above, halfway = run.to_frame("plans").expected_claim
    assert abs(below - above) < 1000
    assert halfway == pytest.approx(0.5 * (OWED - 0.68 * 87.5e6))


def test_a_file_with_a_share_and_no_taper_has_none(write):
    assert load_assumptions(write("[claim]\nending_share = 0.5", "a.toml")).claim.ending_taper == 0
    assert load_assumptions(write("[claim]\nrecovery = 0.5", "b.toml")).claim.ending_taper == 0.25


def test_where_no_failure_ends_a_plan_a_note_says_why_the_fair_premium_stands():
    plans = plans_of(plan(50_000_000, insolvency_probability=0.01))
    found = guarantee.price_guarantee(plans, assume={"claim.ending_share": 0})
    assert found.totals["claim_value"] == 0 < found.totals["fair_premium"]
    assert any("whatever claim.ending_share is" in note for note in found.notes)
