from decimal import Decimal

import pytest

import guarantee
from guarantee import InputError
from guarantee.levy.design import load_design
from guarantee.packs.catalogue import find_pack
from guarantee.risk.assumptions import load_assumptions, under_assumptions
from tests.support import SAMPLES, csv_rows, plans_of, run

HALF = {"assets": 400 * 10**9, "liabilities": 500 * 10**9, "insolvency_probability": "0.2%"}


def solve(plans=None, **options):
    return guarantee.solve_rates(plans or plans_of(HALF, HALF), "ppf", 2006, **options)


def test_an_estimate_of_500m_on_1000bn_gives_a_multiplier_of_one_hundredth_of_a_per_cent():
    # The risk-based 400m is 250bn × 0.2% × 0.8 × 1.
    expected = {"scheme_multiplier": Decimal("0.0001"), "scaling_factor": 1}
    assert solve(estimate="500m").parameters == expected


def test_the_scaling_factor_makes_up_for_a_capped_scheme():
    weak = {"assets": 0, "liabilities": 10**9, "insolvency_probability": "10%"}
    found = solve(plans_of(HALF, weak), estimate=131_250_000)
    # Of 105m the capped scheme pays 5m, and 100m is 125bn × 0.2% × 0.8 × 0.5.
    assert found.parameters["scaling_factor"] == Decimal("0.5")


@pytest.mark.parametrize(
    ("country", "rule", "estimate"),
    [
        ("uk", "ppf:2006", 80_000_000),
        ("uk", "ppf:2011", 1_000_000),
        ("uk", "ppf-admin:2012", 777_777),
        ("us", "pbgc:2026", 999_999_999),
        ("kr", "korea-proposal:2026", 12_345_678_901),
        ("us", "fair:2026", 50_000_000),
    ],
)
def test_the_design_file_raises_the_estimate(country, rule, estimate, tmp_path):
    design = tmp_path / "design.toml"
    run("solve", SAMPLES[country], "--rule", rule, "--estimate", estimate, "--out", design)
    rows = csv_rows(run("levy", SAMPLES[country], "--design", design, "--format", "csv").stdout)
    rounding = 300 * Decimal(1 if country == "kr" else "0.01")
    assert abs(sum(Decimal(row["total"]) for row in rows) - estimate) <= rounding
    if rule == "ppf:2006":
        assert sum("risk_based_cap" in row["limit_applied"] for row in rows) > 100
        assert abs(sum(Decimal(row["scheme_based_levy"]) for row in rows) - estimate // 5) <= 2


def test_a_solved_proposal_is_billed_in_its_currency(tmp_path):
    plans, db = plans_of({"liabilities": 1000}, {"liabilities": 2000}), tmp_path / "fund.db"
    found = guarantee.solve_rates(plans, "flat", 2026, estimate=30, changes={"currency": "JPY"})
    found.save(tmp_path / "design.toml")
    registry = guarantee.Registry(db)
    registry.import_plans(plans, 2026)
    assert "¥30" in run("billing", "issue", "--design", tmp_path / "design.toml", "--db", db).stdout
    assert registry.verify()[0].differences == []


def test_a_deficit_is_recovered_over_ten_years_within_the_limits():
    assert solve(estimate=400e6, deficit=1e9).estimate == 500e6
    assert solve(estimate=400e6, deficit=1e9, last_estimate=360e6).estimate == 450e6
    assert solve(estimate=400e6, last_estimate=360e6, ceiling=390e6).levies.total == 390e6


def test_a_split_of_the_users_own():
    plans = plans_of({"participants": 1000, "assets": 0, "liabilities": 10**6})
    found = guarantee.solve_rates(
        plans, "pbgc", 2026, estimate=10**5, split={"flat_premium": "30%"}
    )
    assert (found.parameters["flat_rate"], found.parameters["variable_rate"]) == (30, 70)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"estimate": "7bn"}, r"unreachable.*at most £5,000,000,000.00"),
        ({"estimate": 1e6, "changes": {"scaling_factor": 0}}, "unreachable.*rates of zero"),
        ({"estimate": "lots"}, "--estimate"),
        ({"estimate": 1, "split": {"risk_levy": 1}}, "Did you mean risk_based_levy"),
        ({"estimate": 1, "split": {"risk_based_levy": 0.5, "scheme_based_levy": 0.4}}, "100%"),
        ({"estimate": 1, "changes": {"currency": "USD"}}, "GBP only"),
    ],
)
def test_what_cannot_be_solved_says_so(options, message):
    with pytest.raises(InputError, match=message):
        solve(**options)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('rule = "pbgc"\nyear = 2024\n[sett]\n', "Did you mean set"),
        ('rule = "pbgc"\nyear = 2024\n[set]\nflatrate = 1', "design.toml.*Did you mean flat_rate"),
        ('rule = "pbgc"\nyear = 2025', "is for 2025"),
        ("rule = pbgc", "not valid TOML"),
    ],
)
def test_a_bad_design_file_is_refused(write, text, message):
    with pytest.raises(InputError, match=message):
        load_design(write(text, "design.toml"), 2024)


def test_a_design_reads_a_table_beside_it_and_rows_by_key(write):
    write("score,probability\n1,50%\n100,1%\n", "designs/scores.csv")
    path = write(
        '\ufeffrule = "ppf"\nyear = "2011/12"\nset.score_table = "scores.csv"', "designs/a.toml"
    )
    assert load_design(path).changes["score_table"][1] == (100, Decimal("0.01"))
    path = write('rule = "pbgc"\nyear = 2027\n[set]\nwage_index.2025 = 73000', "b.toml")
    assert load_design(path).periods[0].values["flat_rate"].value == 116


@pytest.mark.parametrize("rule", ["fair", "korea-proposal"])
def test_a_proposals_own_values_are_those_of_the_default_assumptions(rule):
    design = load_design(rule, find_pack(rule).manifest.first_year)
    own, assumed = (
        {name: each.value for name, each in found.periods[0].values.items()}
        for found in (design, under_assumptions(design, load_assumptions()))
    )
    assert own == assumed
