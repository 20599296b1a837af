import csv
from collections import defaultdict

import numpy as np
import pytest

from guarantee.liabilities import streams
from guarantee.liabilities.paths import RatePaths
from guarantee.liabilities.published import month_of, published_rates

FUNDING_2024 = [(0, 0.0475), (5, 0.0487), (20, 0.0559)]


def flat(rate, rows=1):
    return np.full((rows, len(streams.TIMES)), rate)


def test_each_payment_takes_its_own_segments_rate():
    times = np.array([4.99, 5, 19.99, 20])
    value = streams.present_value(np.ones(4), streams.segment_curve(FUNDING_2024, times), times)
    assert value == pytest.approx(1.0475**-4.99 + 1.0487**-5 + 1.0487**-19.99 + 1.0559**-20)


def test_duration_and_dispersion_are_the_derivatives_of_the_logarithm():
    payments, step = streams.standard_shapes()[0], 1e-4
    low, mid, high = (np.log(streams.present_value(payments, 0.04 + k * step)) for k in (-1, 0, 1))
    duration, dispersion = streams.rate_sensitivity(payments, 0.04)
    assert duration == pytest.approx((low - high) / (2 * step), rel=1e-6)
    assert dispersion == pytest.approx((low - 2 * mid + high) / step**2, rel=1e-5)


@pytest.mark.parametrize("rate", [-0.01, 0, 0.05, 0.2])
def test_a_matched_stream_has_the_duration_asked_for_or_the_nearest(rate):
    wanted = np.array([0, 1, 3, 12, 25, 40, 100.0])
    payments = streams.matched_streams(wanted, flat(rate, len(wanted)))
    assert streams.present_value(payments, rate) == pytest.approx(1)
    nearest = wanted.clip(0.5 / (1 + rate), 49.5 / (1 + rate))
    assert streams.rate_sensitivity(payments, rate)[0] == pytest.approx(nearest, rel=1e-3)


def test_the_average_of_the_spot_rates_is_that_of_september():
    # The IRS's unadjusted 24-month averages for September 2023, recalled and not seen.
    found = published_rates("us").average(month_of(2024))
    assert [rate for _, rate in found] == pytest.approx([0.0362, 0.0446, 0.0452], abs=1e-4)


def paths(year, country="us"):
    return RatePaths(np.zeros(1, dtype=np.int64), year, country, "us")


def test_the_funding_rate_tracks_the_published_ones():
    decembers = np.array([[0.0306], [0.0226], [0.0272], [0.0515], [0.0513]])
    found = paths(2020).funding_rates(decembers)[:, 0]
    assert found[0] == pytest.approx(0.055)
    assert found == pytest.approx([0.055, 0.0536, 0.0518, 0.05, 0.0487], abs=0.0016)


def test_the_floor_and_the_widening_corridor_bind_when_rates_collapse():
    corporate = np.array([[0.0513], *[[0.0]] * 12])
    found = paths(2024).funding_rates(corporate)[:, 0]
    assert found[6:] == pytest.approx(0.05 * np.array([0.95, 0.9, 0.85, 0.8, 0.75, 0.7, 0.7]))
    assert paths(2024, "").funding_rates(corporate) is corporate


def test_averages_see_no_published_month_after_the_opening():
    corporate = np.array([[0.0272, 0.0272], [0.0272, 0.0392], [0.0272, 0.0392], [0.0272, 0.0392]])
    spot, average, higher = paths(2022).premium_rates(corporate)
    assert average[3, 0] == pytest.approx(0.0272)  # though the published rates doubled in 2022
    # January to August of the first year, on a line that rises 0.1 points a month.
    assert average[1, 1] - average[1, 0] == pytest.approx(sum(range(1, 9)) * 0.001 / 24)
    assert spot == pytest.approx(corporate)
    assert (higher == np.maximum(spot, average)).all()


@pytest.fixture(scope="module")
def filed_flows(real_data):
    flows = defaultdict(list)
    with (real_data / "schedule_sb_2024_cash_flows.csv").open() as file:
        for row in csv.DictReader(file):
            flows[row["plan_id"]].append(
                [row[n] for n in ("active", "terminated_vested", "retired")]
            )
    return np.array(list(flows.values()), dtype=float).transpose(0, 2, 1)


def fit_shape(payments):
    """`first_year` and `log_payment`, as in data/payment-shapes.toml.

    The first year is apart because it holds the lump sums of those who could retire at once.
    """
    later, decades = payments[1:] / payments.sum(), streams.TIMES / 10
    curve = np.polynomial.Polynomial.fit(decades[1:], np.log(later), 4, w=np.sqrt(later)).convert()
    first = payments[0] / payments.sum() / np.exp(curve(decades[0]))
    return float(first), curve.coef[1:].tolist()


def test_the_shipped_shapes_are_the_fit(filed_flows):
    for shipped, summed in zip(streams.standard_shapes()[0], filed_flows.sum(axis=0), strict=True):
        first, powers = fit_shape(summed)
        fitted = np.exp(np.polynomial.polynomial.polyval(streams.TIMES / 10, [0, *powers]))
        fitted[0] *= first
        assert shipped == pytest.approx(fitted / fitted.sum(), rel=1e-3)


def test_standard_shapes_restate_a_plan_nearly_as_its_own_payments_do(filed_flows):
    parts = (filed_flows * 1.05 ** -(np.arange(50) + 0.5)).sum(axis=2)
    own = (filed_flows * 1.03 ** -(np.arange(50) + 0.5)).sum(axis=(1, 2)) / parts.sum(axis=1)
    shares = parts / parts.sum(axis=1, keepdims=True)
    found = streams.present_value(streams.mixed_streams(shares, flat(0.05, len(parts))), 0.03)
    assert np.median(np.abs(found / own - 1)) < 0.03
