import numpy as np
import pytest
from scipy import stats

from guarantee.actuarial.alm import funding
from guarantee.actuarial.alm.study import Wages, discount_rates, pay_rises
from guarantee.risk.assumptions import load_assumptions

KOREA = load_assumptions("kr").rates


def generator(seed=0):
    return np.random.default_rng(seed)


def noisy_plan(scenarios, seed=0, years=4):
    liability = 100 * 1.06 ** np.arange(years + 1)[:, None] * np.ones(scenarios)
    liability[1:] *= generator(seed).lognormal(0, 0.05, (years, scenarios))
    return funding.Obligations(liability, liability / 10, np.full_like(liability, 7))


def test_rates_have_vasiceks_moments():
    paths, years = discount_rates(KOREA, 10, 40_000, generator()), np.arange(11)
    mean = 0.0348 + (0.0195 - 0.0348) * np.exp(-0.35 * years)
    assert paths.mean(axis=1) == pytest.approx(mean, abs=1e-4)
    spread = 0.0036 * np.sqrt((1 - np.exp(-0.7 * years)) / 0.7)
    assert paths.std(axis=1) == pytest.approx(spread, rel=0.02, abs=1e-12)


@pytest.mark.parametrize("limit", [0.5, 1, 10])
def test_pay_rises_are_a_truncated_normal(limit):
    rises = pay_rises(Wages(0.0225, 0.0082, limit), 10, 5000, generator())
    law = stats.truncnorm(-limit, limit, 0.0225, 0.0082)
    assert (rises[0] == 0.0225).all()
    assert abs(rises - 0.0225).max() < limit * 0.0082
    assert rises[1:].std() == pytest.approx(law.std(), rel=0.01)
    assert stats.kstest(rises[1:].ravel(), law.cdf).pvalue > 0.01


def test_assets_follow_equation_7():
    plan = funding.Obligations(*np.array([[0, 0, 0], [10, 20, 99], [5, 7, 99]])[:, :, None])
    found = funding.assets(plan, 100, np.array([[0.1], [-0.5]]))
    assert found[:, 0] == pytest.approx([100, 110 * 1.1 - 5, 136 * 0.5 - 7])


def test_one_year_meets_the_lognormal_quantile():
    plan = noisy_plan(20_000, years=1)
    exact = (106 * np.exp(0.05 * stats.norm.ppf(0.9)) + 7) / 110 - 1
    found = funding.level_return(plan, 100, 0.9)
    assert found.value == pytest.approx(exact, abs=3 * found.standard_error)
    assert funding.yearly_returns(plan, 100, 0.9) == pytest.approx([found.value])


@pytest.mark.parametrize("confidence", [0.5, 0.95, 1])
@pytest.mark.parametrize("opening", [0, 100, 300])
def test_the_returns_are_the_least_that_suffice(confidence, opening):
    plan = noisy_plan(400)

    def funded(returns):
        return funding.is_funded(plan, funding.assets(plan, opening, returns))[1:]

    level = funding.level_return(plan, opening, confidence).value
    assert funded(level).all(axis=0).mean() == confidence
    assert funded(level - 1e-8).all(axis=0).mean() < confidence
    yearly = funding.yearly_returns(plan, opening, confidence)[:, None]
    assert (funded(yearly).mean(axis=1) == confidence).all()
    assert (funded(yearly - 1e-8).mean(axis=1) < confidence).all()


def test_standard_errors_match_the_spread_over_seeds():
    plans = [noisy_plan(500, seed) for seed in range(80)]
    levels, errors = np.transpose([funding.level_return(plan, 100, 0.95) for plan in plans])
    assert errors.mean() == pytest.approx(levels.std(), rel=0.25)
    means = [funding.yearly_returns(plan, 100, 0.95).mean() for plan in plans]
    errors = [funding.yearly_errors(plan, 100, 0.95, generator())[1] for plan in plans[:8]]
    assert np.mean(errors) == pytest.approx(np.std(means), rel=0.25)


def test_risky_returns_have_the_allocations_moments():
    returns = funding.risky_returns(0.06, 0.2, (200_000,), generator())
    assert (returns.mean(), returns.std()) == pytest.approx((0.06, 0.2), abs=0.002)
