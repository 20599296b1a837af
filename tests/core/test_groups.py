from decimal import Decimal, localcontext

import numpy as np
import pytest

from guarantee.plans.groups import FUNDING_BANDS, SIZE_BANDS, funding_band, size_band


@pytest.mark.parametrize("number", [Decimal, float, np.float64])
def test_each_edge_belongs_to_the_band_above(number):
    sizes = {
        "Under 100": (0, 99),
        "100 to 499": (100, 499),
        "500 to 999": (500, 999),
        "1,000 to 4,999": (1000, 4999),
        "5,000 to 9,999": (5000, 9999),
        "10,000 or more": (10_000, 400_000),
    }
    assets = {
        "Under 60%": ("0", "0.659"),
        "60% to under 80%": ("0.66", "0.879"),
        "80% to under 90%": ("0.88", "0.989"),
        "90% to under 100%": ("0.99", "1.099"),
        "100% to under 120%": ("1.1", "1.319"),
        "120% or more": ("1.32", "50"),
    }
    for label, ends in sizes.items():
        assert {size_band(number(end)) for end in ends} == {label}
    for label, ends in assets.items():
        assert {funding_band(number(end), number("1.1")) for end in ends} == {label}
    assert list(SIZE_BANDS) == [*sizes, "Not stated"]
    assert list(FUNDING_BANDS) == [*assets, "No liabilities", "Not stated"]


def test_a_cent_short_is_below_the_edge_whatever_the_callers_precision():
    with localcontext(prec=3):
        band = funding_band(Decimal("799999999999999.99"), Decimal("1000000000000000"))
    assert band == "60% to under 80%"


@pytest.mark.parametrize("blank", [None, float("nan")])
def test_a_blank_is_not_a_zero(blank):
    assert size_band(blank) == funding_band(blank, 1) == funding_band(1, blank) == "Not stated"
    assert funding_band(0, 0) == funding_band(5, 0) == "No liabilities"
