import numpy as np
import pytest
from scipy.optimize import minimize

from guarantee import InputError
from guarantee.actuarial.alm.frontier import (
    along,
    corners,
    estimates,
    plain_frontier,
    ranked,
    resampled_frontier,
)
from guarantee.actuarial.alm.market import Market, read_market
from tests.support import ROOT

CLASSES = ROOT / "data" / "alm" / "asset-classes.csv"
PAPER = read_market(CLASSES)


def pair(means, volatilities, correlation):
    matrix = np.array([[1, correlation], [correlation, 1]])
    return Market(["a", "b"], np.array(means), np.array(volatilities), matrix)


def scipy_weights(means, covariance, target):
    found = minimize(
        lambda w: 100 * w @ covariance @ w,
        np.full(len(means), 1 / len(means)),
        jac=lambda w: 200 * covariance @ w,
        bounds=[(0, 1)] * len(means),
        constraints=[
            {"type": "eq", "fun": lambda w: w.sum() - 1},
            {"type": "ineq", "fun": lambda w: w @ means - target},
        ],
        method="SLSQP",
        tol=1e-13,
    )
    return found.x


def test_two_classes_meet_the_closed_form():
    frontier = plain_frontier(pair([0.03, 0.09], [0.05, 0.2], 0.1))
    least = (0.05**2 - 0.1 * 0.05 * 0.2) / (0.05**2 + 0.2**2 - 2 * 0.1 * 0.05 * 0.2)
    assert frontier.allocation(-1)[0] == pytest.approx([1 - least, least], abs=1e-8)
    assert frontier.allocation(0.05)[0] == pytest.approx([2 / 3, 1 / 3])
    assert frontier.allocation(0.09)[0] == pytest.approx([0, 1])
    assert frontier.allocation(0.0901) is None


@pytest.mark.parametrize(
    ("market", "safest"),
    [
        (pair([0.02, 0.08], [0, 0.2], 0), [1, 0]),
        (pair([0.04, 0.08], [0.1, 0.3], -1), [0.75, 0.25]),
        (pair([0.04, 0.08], [0.1, 0.3], 1), [1, 0]),
        (pair([0.05, 0.05], [0.1, 0.2], 0), [0.8, 0.2]),
    ],
    ids=["cash", "perfect hedge", "perfect correlation", "equal returns"],
)
def test_limits(market, safest):
    frontier = plain_frontier(market)
    assert frontier.weights[0] == pytest.approx(safest, abs=1e-8)
    assert frontier.returns[-1] == pytest.approx(market.means.max())


@pytest.mark.parametrize("seed", range(40))
def test_scipy_finds_nothing_less_risky(seed):
    """Half the cases have cash, tied returns and singular matrices."""
    draw = np.random.default_rng(seed)
    size = draw.integers(1, 9)
    if seed % 2:
        means = draw.choice([0.02, 0.05, 0.08], size)
        factor = draw.choice([-0.1, 0, 0.1], (size, 2))
    else:
        means, factor = draw.normal(0.05, 0.04, size), draw.normal(0, 0.07, (size, size + 2))
    covariance = factor @ factor.T
    targets = np.linspace(means.min(), means.max(), 4)
    (found,) = along(corners(means[None], covariance[None]), means[None], targets[None])
    for target, weights in zip(targets, found, strict=True):
        theirs = scipy_weights(means, covariance, target)
        assert weights.min() >= 0 and weights.sum() == pytest.approx(1)
        assert weights @ means >= target - 1e-9
        assert weights @ covariance @ weights <= theirs @ covariance @ theirs + 1e-7


def test_resamples_solved_together_equal_scipy_one_by_one():
    means, covariances = estimates(PAPER, 6, 20, np.random.default_rng(1))
    for mean, covariance, found in zip(means, covariances, ranked(means, covariances), strict=True):
        lowest = scipy_weights(mean, covariance, -1) @ mean
        for weights, target in zip(found[::10], np.linspace(lowest, mean.max(), 6), strict=True):
            assert weights == pytest.approx(scipy_weights(mean, covariance, target), abs=2e-4)


def test_estimates_vary_as_a_history_of_that_length_would():
    means, covariances = estimates(PAPER, 8000, 5, np.random.default_rng(0))
    covariance = PAPER.correlations * np.outer(PAPER.volatilities, PAPER.volatilities)
    assert means.mean(axis=0) == pytest.approx(PAPER.means, abs=0.004)
    assert means.std(axis=0) == pytest.approx(PAPER.volatilities / 5**0.5, rel=0.03)
    assert covariances.mean(axis=0) == pytest.approx(covariance, abs=4e-4)
    assert covariances[:, 0, 0].std() == pytest.approx(covariance[0, 0] * (2 / 59) ** 0.5, rel=0.04)


def test_the_top_rank_holds_each_class_as_often_as_it_looks_best():
    market = pair([0.04, 0.08], [0.12, 0.16], 0)  # the gap is one standard error of 25 years
    frontier = resampled_frontier(market, 4200, 25, np.random.default_rng(0))
    assert frontier.errors[-1, 1] == pytest.approx((0.8413 * 0.1587 / 4200) ** 0.5, rel=0.1)
    assert frontier.weights[-1, 1] == pytest.approx(0.8413, abs=3 * frontier.errors[-1, 1])


def test_the_resampled_frontier_lies_inside_the_plain_one_and_has_no_corners():
    frontier = resampled_frontier(PAPER, 300, 20, np.random.default_rng(0))
    plain = np.array([plain_frontier(PAPER).allocation(each)[0] for each in frontier.returns])
    assert (PAPER.volatility(frontier.weights) >= PAPER.volatility(plain)).all()
    assert frontier.weights[:-1].min() > 0 == plain.min()


def test_plan_b_has_the_volatility_that_table_10_implies():
    """Sung, Lee and Bae's table 11 prints the weighted sum."""
    plan_b = np.array([0.0129, 0.7914, 0.1078, 0.0879])
    assert PAPER.volatility(plan_b) == pytest.approx(0.0292, abs=5e-5)
    assert plan_b @ PAPER.volatilities == pytest.approx(0.0601, abs=1e-4)


def read(tmp_path, *rows, heading="asset_class,expected_return,volatility,A,B,C"):
    (tmp_path / "classes.csv").write_text("\n".join([heading, *rows]), encoding="utf-8")
    return read_market(tmp_path / "classes.csv")


def test_one_triangle_is_enough_and_columns_go_by_name(tmp_path):
    rows = "A,3%,2%,,,", "B,5%,9%,,,0.2", "C,8%,20%,,0.4,-0.1"
    market = read(tmp_path, *rows, heading="자산군,기대수익률,표준편차,c,b,a")
    assert market.correlations.tolist() == [[1, 0.2, -0.1], [0.2, 1, 0.4], [-0.1, 0.4, 1]]


@pytest.mark.parametrize(
    ("last", "message"),
    [
        ("C,8%,20%,0.9,-0.9,1", "classes.csv: These correlations are impossible"),
        ("C,8%,20%,0.1,,1", r"row 4 \(C\), column B: blank on both sides"),
        ("C,8%,20%,0.1,0.1,0.9", "with itself is 1"),
        ("C,8%,20%,1.2,0.1,1", r"row 4 \(C\), column A"),
        ("C,8,20%,0.1,0.1,1", "column expected_return.*\nGive each asset_class"),
        ("D,8%,20%,0.1,0.1,1", "no column of correlations for D"),
        ("b,8%,20%,0.1,0.1,1", "differ only in case"),
    ],
)
def test_bad_classes_are_refused(tmp_path, last, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, "A,3%,2%,1,0.9,", "B,5%,9%,0.9,1,", last)


def test_a_matrix_must_be_symmetric(tmp_path):
    with pytest.raises(InputError, match=r"row 3 \(B\), column A, value '0.3': it differs"):
        read(tmp_path, "A,3%,2%,1,0.2,", "B,5%,9%,0.3,1,")
