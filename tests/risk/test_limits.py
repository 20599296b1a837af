import numpy as np
import pytest
import QuantLib as ql

from guarantee import InputError
from guarantee.risk import vasicek
from guarantee.risk.correlation import correlation_factor


@pytest.mark.parametrize("reversion", [1e-7, 0])
def test_vasicek_without_reversion(reversion):
    assert vasicek.step(0.05, 0.03, reversion, 0.01, 1.0) == pytest.approx(0.01, abs=1e-8)


@pytest.mark.parametrize("reversion", [0.01, 0.35, 3])
def test_vasicek_agrees_with_quantlib(reversion):
    expected = ql.OrnsteinUhlenbeckProcess(reversion, 0.01, 0.05, 0.03).evolve(0, 0.05, 1, 1.5)
    assert 0.05 + vasicek.step(0.05, 0.03, reversion, 0.01, 1.5) == pytest.approx(
        expected, rel=1e-9
    )


def five_factors(correlation):
    return np.where(np.eye(5), 1, correlation)


@pytest.mark.parametrize("correlation", [0, 1, 0.3, -0.25])
def test_possible_correlations_work(correlation):
    factor = correlation_factor(five_factors(correlation))
    np.testing.assert_allclose(factor @ factor.T, five_factors(correlation), atol=1e-9)


def test_impossible_correlations_are_refused():
    with pytest.raises(InputError, match="impossible"):
        correlation_factor(five_factors(-0.5))
