import math
import tomllib
from decimal import Decimal
from fractions import Fraction as F

import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

import guarantee
from guarantee import InputError
from guarantee.levy.design import load_design
from tests.support import ROOT, SAMPLES, STILL, bill, bill_all, plans_of, run

# Year: multiplier, scaling factor and cap.
YEARS = {
    2012: ("0.000085", "0.89", "0.0075"),
    2014: ("0.000056", "0.73", "0.0075"),
    2018: ("0.000021", "0.48", "0.005"),
    2021: ("0.000021", "0.48", "0.0025"),
    2022: ("0.000021", "0.48", "0.0025"),
    2024: ("0.000015", "0.40", "0.0025"),
}
# No source confirms these, so the tests set their own: band n costs n² × 0.05%.
OWN = {
    "levy_rates": [[band, Decimal(band**2) / 2000] for band in range(1, 11)],
    "last_man_standing_discount": "10%",
    "weight_by_members": True,
    "centralised_by_concentration": True,
    "small_scheme_linear_fade": True,
    "recognise_type_a": True,
    "stronger_employers_keep_rate": True,
}
SCHEME = {"assets": 80_000_000, "liabilities": 100_000_000}
VALUED = SCHEME | {
    f"{basis}_{name}": value for basis in ("smoothed", "stressed") for name, value in SCHEME.items()
}
PENNY = [Decimal("-0.01"), Decimal(0), Decimal("0.01")]
SMALL_SCHEME = ["small_scheme_discount", "small_scheme_end"]  # known for 2021/22 only
CREDITS = ("special_contributions", "contingent_b", "contingent_c")


def pence(amount):
    return F(math.floor(amount * 100 + F(1, 2)), 100)


def by_fractions(year, plan, employers):
    multiplier, scaling, cap = map(F, YEARS[year])

    def amount(name):
        return F(plan.get(name, 0))

    members = sum(count for count, _ in employers)
    rate = sum(F(count, members) * F(band**2, 2000) for count, band in employers)
    concentration = sum(F(count, members) ** 2 for count, _ in employers)
    factor = {
        "standard": 1,
        "last_man_standing": F(9, 10) + (concentration / 10 if year >= 2015 else 0),
        "centralised": concentration,
    }[plan["scheme_structure"]]
    rate *= factor
    owed = amount("smoothed_liabilities")
    gap = max(
        owed - amount("smoothed_assets"), amount("stressed_liabilities") - amount("stressed_assets")
    )
    gap = max(gap - sum(map(amount, CREDITS)), 0)
    saving = min(gap, amount("contingent_a")) * sum(
        F(count, members) * max(factor * F(band**2, 2000) - amount("guarantor_band") ** 2 / 2000, 0)
        for count, band in employers
    )
    levy = (gap * rate - saving) * scaling
    if year >= 2021:
        levy *= min(max(F(1, 2) + (owed - 20_000_000) / 60_000_000, F(1, 2)), 1)
    levy = min(levy, cap * owed)
    if year == 2022 and "previous_risk_based_levy" in plan:
        levy = min(levy, amount("previous_risk_based_levy") * F(5, 4))
    return pence(multiplier * owed), pence(levy)


def scheme(owed, gap, stressed_gap, employers, structure="standard", **more):
    return {
        "assets": 1,
        "liabilities": 1,
        "smoothed_liabilities": owed,
        "smoothed_assets": max(owed - gap, 0),
        "stressed_liabilities": 2 * owed,
        "stressed_assets": max(2 * owed - stressed_gap, 0),
        "employers": "; ".join(f"{count}: band {band}" for count, band in employers),
        "scheme_structure": structure,
    } | {name: max(value, 0) for name, value in more.items()}


def check(year, plans, employers):
    rows = bill_all("ppf", year, plans, OWN | {"discount_by_concentration": year >= 2015})
    assert [(F(row["scheme_based_levy"]), F(row["risk_based_levy"])) for row in rows] == [
        by_fractions(year, plan, employers) for plan in plans
    ]
    return rows


def levies(year, plan, changes=None):
    return guarantee.compute_levies(plans_of(plan), "ppf", year, changes=changes)


def working(year, plan, changes=None):
    found = guarantee.explain_levy(plans_of(plan), "P1", "ppf", year, changes=changes)
    return {line.name: line.working for line in found.steps}


@seed(2012)
@settings(max_examples=30)
@given(
    st.sampled_from(sorted(YEARS)),
    st.integers(0, 10**8) | st.integers(0, 10**11),
    st.integers(0, 100),
    st.lists(st.tuples(st.integers(1, 5000), st.integers(1, 10)), min_size=1, max_size=4),
    st.sampled_from(["standard", "last_man_standing", "centralised"]),
    st.integers(1, 10),
)
def test_agrees_with_fractions_at_and_beside_every_edge(
    year, pounds, percent, employers, structure, guarantor
):
    plans = []
    for owed in [pounds, *(edge + nudge for edge in (20_000_000, 50_000_000) for nudge in PENNY)]:
        gap = Decimal(owed * percent // 100)
        same = (employers, structure)
        plans += [scheme(owed, gap, 2 * gap, *same), scheme(owed, -gap, -gap, *same)]
        for near in (gap + nudge for nudge in PENNY):
            plans += [
                scheme(owed, gap, near, *same),
                scheme(owed, gap, 0, *same, contingent_a=near, guarantor_band=guarantor),
                scheme(owed, gap + 3, 0, *same, **dict(zip(CREDITS, (near, 1, 2), strict=True))),
            ]
    check(year, plans, employers)


@pytest.mark.parametrize("year", YEARS)
def test_agrees_with_fractions_at_and_beside_the_cap(year):
    _, scaling, cap = map(Decimal, YEARS[year])
    # At band 10's 5%, these sizes make the uncapped levy exactly the cap.
    owed, gap = 10**9 * scaling, 20 * 10**9 * cap
    plans = [scheme(owed, gap + nudge, 0, [(1, 10)]) for nudge in (-1, 0, 1)]
    rows = check(year, plans, [(1, 10)])
    assert [row["limit_applied"] for row in rows] == ["", "", "risk_based_cap"]


@pytest.mark.parametrize("year", [2021, 2022, 2024])
def test_only_2022_limits_the_rise(year):
    # 10m × 0.2% × 0.48 = 9,600 = 125% × 7,680
    previous = [0, *(7680 + nudge for nudge in PENNY)]
    plans = [scheme(10**8, 10**7, 0, [(1, 2)], previous_risk_based_levy=each) for each in previous]
    bound = [row["limit_applied"] == "rise_cap" for row in check(year, plans, [(1, 2)])]
    assert bound == [year == 2022, year == 2022, False, False]


@pytest.mark.parametrize(
    ("year", "table", "field", "nudge", "worse"),
    [
        (2013, "score_bands", "failure_score", 1, 1),
        (2019, "probability_bands", "insolvency_probability", Decimal("0.000001"), -1),
    ],
)
def test_a_band_starts_at_its_row_of_the_table(year, table, field, nudge, worse):
    edges = load_design("ppf", year).periods[0].values[table].value[1:]
    plans = [SCHEME | {field: edge + step * nudge} for edge, _ in edges for step in (-1, 0, 1)]
    assert len(edges) == 9
    assert [row["band"] for row in bill_all("ppf", year, plans)] == [
        each for _, band in edges for each in (band + worse, band, band)
    ]


@pytest.mark.parametrize("year", range(2012, 2027))
def test_an_ordinary_file_bills_in_every_year(year):
    risks = [{"insolvency_probability": "0.3%"}, {"levy_band": 6}, {"rating": "BB+"}]
    if year <= 2014:
        risks.append({"failure_score": 80})
    rows = bill_all("ppf", year, [SCHEME | risk for risk in risks])
    assert {row["risk_based_levy"] > 0 for row in rows} == {year < 2025}


@pytest.mark.parametrize("country", SAMPLES)
@pytest.mark.parametrize("year", [2014, 2022])
def test_the_samples_bill(country, year):
    assert guarantee.compute_levies(SAMPLES[country], "ppf", year).total > 0


@pytest.mark.parametrize("year", [2025, 2026])
def test_a_zero_year_needs_no_risk_and_nothing_unconfirmed(year):
    found = levies(year, SCHEME | {"contingent_a": 1})
    assert (found.total, found.unconfirmed) == (0, [])


@pytest.mark.parametrize(
    ("year", "plan", "names", "line"),
    [
        (2024, VALUED | {"smoothed_assets": ""}, "no_smoothing", "unstressed_assets"),
        (2024, VALUED | {"stressed_assets": ""}, "asset_stress", "assets_under_stress"),
        (
            2024,
            VALUED | {"stressed_liabilities": ""},
            "liability_stress",
            "liabilities_under_stress",
        ),
        (
            2014,
            VALUED | {"stressed_assets": "", "equity_share": "50%"},
            "asset_split",
            "assets_under_stress",
        ),
        (2014, VALUED | {"levy_rate": "", "insolvency_probability": "1%"}, "band", "band"),
        (2022, VALUED, "no_rise_cap", "risk_based_levy"),
    ],
)
def test_a_stand_in_shows_in_the_result_and_the_working(year, plan, names, line):
    plan = {"levy_rate": "1%"} | plan
    used = [name for name in levies(year, plan).unconfirmed if name.startswith("stand_in")]
    assert used == [f"stand_in_{names}"]
    assert [name for name, text in working(year, plan).items() if "Stand-in" in text] == [line]


@pytest.mark.parametrize("previous", [0, "0.00", 50_000])
def test_a_full_filing_uses_no_stand_in(previous):
    plan = VALUED | {"levy_rate": "1%", "previous_risk_based_levy": previous}
    assert levies(2022, plan).unconfirmed == SMALL_SCHEME
    assert "Stand-in" not in "".join(working(2022, plan).values())


def test_a_probability_takes_the_nearest_rate_unless_there_is_a_score():
    changes = OWN | {"score_bands": [[1, 10], [50, 1]]}
    plan = SCHEME | {"insolvency_probability": "0.5%"}
    rows = bill_all("ppf", 2014, [plan, plan | {"failure_score": 50}], changes)
    assert [row["band"] for row in rows] == [3, 1]


def test_employers_may_mix_bands_probabilities_and_ratings():
    changes = OWN | {
        "probability_bands": [[0, 1], ["0.1%", 2], ["1%", 4]],
        "rating_table": [[4, "2%"]],
    }
    row = bill("ppf", 2019, changes, **SCHEME, employers="1,000: Band 10; 500 = 0.1%; 500: bbb;")
    assert row["employer_rate"] == Decimal("0.0275")  # (2 × 5% + 0.2% + 0.8%) ÷ 4


def test_tables_come_from_files(write):
    changes = {
        "levy_rates": write("Band,Rate\n1,0.1%\n2,1%\n", "rates.csv"),
        "probability_bands": write("Probability,Band\n0,1\n0.2%,2\n", "bands.csv"),
        "asset_stresses": write("Asset class,Stress\n1,-20%\n7,5%\n", "stresses.csv"),
    }
    plan = VALUED | {"stressed_assets": "", "insolvency_probability": "0.2%"}
    found = levies(2024, plan | {"asset_split": "UK equity: 60%; corporate-bonds: 0.4"}, changes)
    # 1,500 + (100m − 72m) × 1% × 0.4
    assert (found.total, found.unconfirmed) == (113_500, SMALL_SCHEME)


@pytest.mark.parametrize("year", [2006, 2019])
def test_a_rating_is_the_last_resort_and_unconfirmed(year):
    plan = SCHEME | {"rating": "B"}
    assert "rating_table" in levies(year, plan).unconfirmed
    assert "rating_table" not in levies(year, plan | {"insolvency_probability": "1%"}).unconfirmed
    assert "rating of B" in "".join(working(year, plan).values())


def test_the_rating_table_is_that_of_the_us_assumptions():
    text = (ROOT / "data" / "assumptions" / "us.toml").read_text(encoding="utf-8")
    ratings = tomllib.loads(text, parse_float=Decimal)["credit"]["ratings"]
    table = load_design("ppf", 2019).periods[0].values["rating_table"].value
    assert list(table) == list(enumerate(ratings.values(), 1))


@pytest.mark.parametrize(
    ("year", "plan", "message"),
    [
        (2026, {"scheme_structure": "superfund"}, "formula of its own"),
        (2019, {}, "insolvency_probability.*no levy_band"),
        (2019, {"failure_score": 80}, "only to 2014/15"),
        (2019, {"levy_band": 11}, "no band 11"),
        (2019, {"levy_band": 1, "contingent_a": 1}, "guarantor_band"),
        (2019, {"levy_band": 1, "scheme_structure": "lms"}, "needs employers"),
        (2019, {"employers": "600"}, "write it as in"),
        (2019, {"employers": "0: band 1"}, "not a number of members"),
        (2019, {"employers": "600: 1"}, "'band 1'"),
        (2019, {"employers": "600: 1.5"}, "not a share"),
        (2019, {"employers": "600: band three"}, "employers"),
        (2014, {"employers": "600: score 101"}, "from 1 to 100"),
        (2014, {"levy_band": 1, "asset_split": "cash: 90%"}, "add up to 90%"),
        (2014, {"levy_band": 1, "asset_split": "gold: 100%"}, "not one of uk_equity"),
        (2027, {}, "2005/06 to 2026/27"),
    ],
)
def test_refusals_say_why(year, plan, message):
    with pytest.raises(InputError, match=message):
        bill("ppf", year, **SCHEME, **plan)


def test_a_simulation_compiles_and_limits_the_rise_in_its_first_year_only():
    plan = VALUED | {
        "stressed_assets": 70_000_000,
        "insolvency_probability": 0,
        "levy_rate": "1%",
        "previous_risk_based_levy": 60_000,
    }
    found = guarantee.simulate_fund(
        plans_of(plan), "ppf", 2022, years=3, scenarios=10, assume=STILL
    )
    # 2,100 a year; 125% × 60,000, then 30m × 1% × 0.48 twice
    assert found.summary["premiums"]["mean"] == pytest.approx(6300 + 75_000 + 2 * 144_000)
    assert not [note for note in found.notes if "compile" in note]


def test_a_statement_counts_an_extra_contribution_in_the_filed_valuations(write, tmp_path):
    plans = write(
        f"plan_id,levy_rate,{','.join(VALUED)}\nP1,1%,{','.join(map(str, VALUED.values()))}\n",
        "plans.csv",
    )
    run(
        "statements",
        plans,
        "--rule",
        "ppf",
        "--year",
        2024,
        "--format",
        "html",
        "--out",
        tmp_path / "post",
    )
    (page,) = (tmp_path / "post").glob("*P1*.html")
    assert "a saving of £4,000.00" in page.read_text(encoding="utf-8")  # 1m × 1% × 0.4
