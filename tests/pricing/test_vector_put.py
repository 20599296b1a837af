"""The simulation's form of the fair premium, against the exact one, as docs/pricing.md says."""

import itertools
import math
import re

import numba
import numpy as np
import pytest
from scipy.special import erfcx, ndtri
from scipy.stats import truncnorm

from guarantee.formula import compiled, fair_rate, vector_maths
from guarantee.formula.vector_put import failure_moments, joint_put
from guarantee.simulation.kernel.loops import use_widest_vectors

PROBABILITIES = [1e-6, 1e-4, 1e-3, 0.01, 0.05, 0.2, 0.5, 0.9, 1.0]


def exact(assets, owed, volatility, p, rho):
    return fair_rate(assets, 1.0, volatility, p, cover=owed, correlation=rho, recovery=0)


def test_the_elementary_functions():
    for x in np.linspace(-60, 5, 200):
        assert vector_maths.exp(x) == pytest.approx(math.exp(x), rel=1e-11, abs=0)
    for x, y in itertools.product(np.geomspace(1e-100, 1e15, 200), (1.0, 1.5, 1.99e9)):
        assert vector_maths.log_ratio(x, y) == pytest.approx(math.log(x / y), abs=1e-10)
    for x in np.linspace(0, 12, 200):
        expected = erfcx(np.array([x, 12 - x]) / math.sqrt(2)) * math.sqrt(math.pi / 2)
        assert vector_maths.mills(x, 12 - x) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("p", PROBABILITIES)
def test_the_moments_are_the_truncated_normals(p):
    mean, variance, skew = truncnorm(-40, min(ndtri(p), 40)).stats("mvs")
    assert failure_moments(p) == pytest.approx((mean, variance, skew * variance**1.5), abs=1e-5)


@pytest.mark.parametrize(
    ("rho", "limits"),
    [
        (0.0, (1e-9, 1e-9, 1e-9, 1e-10)),
        (0.3, (3e-5, 8e-5, 6e-4, 5e-6)),
        (-0.3, (6e-5, 2e-4, 2e-3, 5e-6)),
        (0.6, (6e-4, 2e-3, 0.02, 1e-4)),
        (0.9, (0.007, 0.02, 0.09, 1e-3)),
    ],
)
def test_its_error_by_surplus_and_as_a_share_of_the_cover(rho, limits):
    surpluses = np.linspace(-8, 8, 65)  # in standard deviations
    for volatility, p, z in itertools.product((0.02, 0.1, 0.3), PROBABILITIES, surpluses):
        terms = (math.exp(z * volatility), 1.0, volatility, p, rho)
        error = abs(joint_put(*terms) - exact(*terms))
        assert error <= limits[3] * p
        if z <= 2:
            assert error <= limits[max(math.ceil(z), 0)] * exact(*terms)


@pytest.mark.parametrize("rho", [-1.0, 0.0, 0.3, 1.0])
def test_its_limits(rho):
    assert joint_put(0.0, 100.0, 0.1, 0.02, rho) == pytest.approx(2)
    assert joint_put(80.0, 100.0, 0.0, 0.02, rho) == pytest.approx(0.4)
    for terms in [(80, 100, 0.1, 0), (80, 0, 0.1, 0.5), (0, 0, 0, 0.5), (120, 100, 0, 0.5)]:
        assert joint_put(*map(float, terms), rho) == pytest.approx(0, abs=1e-15)


@pytest.mark.skipif("+avx2" not in numba.core.codegen.get_host_cpu_features(), reason="needs AVX2")
def test_a_loop_over_it_is_vectorised():
    @numba.njit(**compiled.JIT_OPTIONS)
    def rates(assets, p, out):
        use_widest_vectors()
        for s in range(len(out)):
            out[s] = fair_rate(assets[s], 1.0, 0.1, p[s], cover=1.0, correlation=0.3, recovery=0.0)

    rates(np.ones(1), np.ones(1), np.ones(1))
    assert re.search(r"fdiv[a-z ]* <[48] x double>", rates.inspect_llvm(rates.signatures[0]))
