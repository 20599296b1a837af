import json
import math
from itertools import product

import pytest
import QuantLib as ql

import guarantee
from guarantee.risk.assumptions import Assumed, load_assumptions
from guarantee.risk.inputs import load_inputs
from tests.support import plans_of, run

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
PLAN = {"assets": 80, "liabilities": 100}
HULL = {"sponsor_equity": 3, "sponsor_equity_volatility": "80%", "sponsor_debt": 10}


def test_hulls_example():
    options = ["--equity", 3, "--equity-volatility", "80%", "--debt", 10, "--rate", "5%"]
    found = json.loads(run("sponsor-default", *options, "--format", "json").stdout)
    figures = [found[name] for name in ("assets", "asset_volatility", "default_probability")]
    assert figures == pytest.approx([12.3954, 0.2123, 0.1270], abs=5e-5)
    assert "12.7%" in run("sponsor-default", *options).stdout


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6, 1e12])
def test_the_unit_of_money_does_not_matter(scale):
    equity, debt = 45.63363370957471 * scale, 100 * scale
    found = guarantee.sponsor_default(equity, 0.7306450094667433, debt, 0.05)
    assert (found.assets / scale, found.asset_volatility) == pytest.approx((140, 0.25), rel=1e-10)
    assert found.default_probability == pytest.approx(0.0776745, abs=5e-8)


def test_recovers_the_firms_whose_shares_quantlib_priced():
    for assets, volatility, years in product([85, 101, 300, 1e5], [0.1, 0.3, 1.5], [0.5, 1, 10]):
        discount, payoff = math.exp(-0.03 * years), ql.PlainVanillaPayoff(ql.Option.Call, 100)
        call = ql.BlackCalculator(payoff, assets / discount, volatility * years**0.5, discount)
        equity_volatility = volatility * assets * call.delta(assets) / call.value()
        found = guarantee.sponsor_default(call.value(), equity_volatility, 100, 0.03, years)
        assert (found.assets, found.asset_volatility) == pytest.approx((assets, volatility))
        assert found.default_probability == pytest.approx(1 - call.itmCashProbability())


def test_no_debt_or_no_volatility_means_no_default():
    unlevered, calm = (guarantee.sponsor_default(3, *each, 0) for each in [(0.4, 0), (0, 10)])
    assert list(vars(unlevered).values()) == pytest.approx([3, 0.4, math.inf, 0])
    assert list(vars(calm).values()) == pytest.approx([13, 0, math.inf, 0])


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("--equity", 0),
        ("--equity", "1e-15"),
        ("--equity", "nan"),
        ("--equity", ""),
        ("--equity-volatility", 80),
        ("--debt", -1),
        ("--rate", 5),
        ("--horizon", 0),
    ],
)
def test_a_bad_figure_is_refused_by_name(option, value):
    options = {"--equity": 3, "--equity-volatility": 0.8, "--debt": 10, option: value}
    result = run("sponsor-default", *(f"{name}={each}" for name, each in options.items()), code=2)
    assert result.stderr.startswith(f"Error: {option}")


def exposure_of(*plans):
    assumptions = load_assumptions(changes={"rates.initial": 0.05, "credit.ratings.B": 0.04})
    return load_inputs(plans_of(*plans), Assumed(assumptions)).exposure


def test_columns_fill_a_blank_probability_ahead_of_a_rating():
    exposure = exposure_of(
        PLAN | HULL | {"rating": "B"},
        PLAN | HULL | {"insolvency_probability": "1%"},
        PLAN | {"sponsor_debt": 10, "rating": "B"},
    )
    assert exposure.probability == pytest.approx([0.1270, 0.01, 0.04], abs=5e-5)
    assert any("1 plan is solved" in note for note in exposure.table.warnings)


@pytest.mark.parametrize(("name", "value"), [("sponsor_debt", ""), ("sponsor_equity", 0)])
def test_an_unusable_figure_is_named(name, value):
    with pytest.raises(guarantee.InputError, match=f"row 3 .*column {name}"):
        exposure_of(PLAN | HULL, PLAN | HULL | {name: value})
