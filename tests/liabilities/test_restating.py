import json
import tomllib
from decimal import Decimal

import numpy as np
import pytest

import guarantee
from guarantee.core.errors import InputError
from guarantee.levy.design import load_design
from guarantee.risk.assumptions import Assumed, load_assumptions
from guarantee.risk.inputs import load_inputs
from tests.support import ROOT, csv_rows, plans_of, run, tutorial_pack

PLAN = {"participants": 100_000, "assets": 80_000_000, "liabilities": 100_000_000}
RETIRED = PLAN | {"pensioner_liabilities": 100_000_000, "vested_share": 1}
FILE = (
    "plan_id,participants,assets,liabilities,pensioner_liabilities,rating\n"
    "A,100000,80000000,100000000,100000000,BB\n"
)


def pensions_at(first, second=None, third=None):
    """The shipped pensioners' shape, valued a payment at a time."""
    shape = tomllib.loads((ROOT / "data" / "payment-shapes.toml").read_text())["pensioner"]
    total = 0
    for year in range(50):
        time = year + 0.5
        paid = np.exp(sum(c * (time / 10) ** n for n, c in enumerate(shape["log_payment"], 1)))
        rate = first if time < 5 or second is None else second if time < 20 else third
        total += paid * (shape["first_year"] if year == 0 else 1) / (1 + rate / 100) ** time
    return total


def restated(plan, rule="pbgc", year=2023, basis="us-funding"):
    levies = guarantee.compute_levies(plans_of(plan), rule, year, liability_basis=basis)
    return float(levies.to_frame()["restated_liabilities"][0]) / 1e8


def test_the_premium_basis_follows_the_method_or_else_the_lower():
    filed = pensions_at(4.75, 4.87, 5.59)
    spot, averaged = pensions_at(5.01, 5.13, 5.15) / filed, pensions_at(3.62, 4.46, 4.52) / filed
    assert restated(RETIRED | {"premium_method": "standard"}, year=2024) == pytest.approx(spot)
    elected = restated(RETIRED | {"premium_method": "alternative"}, year=2024)
    assert elected == pytest.approx(averaged, rel=5e-4)
    assert restated(RETIRED, year=2024) == pytest.approx(spot)
    assert restated(RETIRED, year=2021) == restated(
        RETIRED | {"premium_method": "alternative"}, year=2021
    )


def test_a_plans_own_rate_beats_the_table_and_needs_none():
    expected = pensions_at(4.65, 5.28, 5.63) / pensions_at(5.06)
    plan = RETIRED | {"premium_method": "standard"}
    assert restated(plan | {"effective_rate_pct": 5.06}, year=2025) == pytest.approx(expected)
    assert restated(plan, year=2025, basis="5.06%") == pytest.approx(expected)


def test_only_what_is_not_already_vested_is_cut():
    plan = PLAN | {"pensioner_liabilities": 100_000_000}
    assert restated(plan) == pytest.approx(0.985 * restated(RETIRED))
    plan["vested liabilities"] = plan.pop("liabilities")
    assert restated(plan) == restated(RETIRED)


def test_the_filings_year_picks_the_rates(write, tmp_path):
    assert restated(RETIRED | {"PLAN_YEAR_SB": 2021}, year=2024) == restated(RETIRED, year=2021)
    registry = guarantee.Registry(tmp_path / "fund.db")
    registry.import_plans(plans_of(RETIRED), 2021)
    assert guarantee.compute_levies(
        registry.plans(2021), "pbgc", 2024, liability_basis="us-funding"
    ).to_frame()["restated_liabilities"][0] == pytest.approx(
        Decimal(restated(RETIRED, year=2021) * 1e8)
    )
    found = guarantee.compare_designs(
        write(FILE), ["pbgc:2021", "pbgc:2024"], solvency=False, liability_basis="us-funding"
    )
    assert any("those of 2021, the first design's year" in note for note in found.notes)


def test_three_liabilities_and_each_design_on_its_own():
    designs = [load_design(rule, 2021) for rule in ("pbgc", "fair", "flat")]
    plans = plans_of(RETIRED | {"rating": "BB"})
    found = load_inputs(
        plans, Assumed(load_assumptions()), designs, liability_basis="us-funding"
    ).exposure
    rates, claim = found.assumptions.rates, found.assumptions.claim
    assert rates.initial + rates.spread == pytest.approx(0.0226)
    rate = 100 * (rates.initial + claim.spread_share * rates.spread)
    owed = 1e8 * pensions_at(rate) / pensions_at(4.75, 5.36, 6.11)
    assert (found.funding_liabilities[0], found.liabilities[0]) == pytest.approx((1e8, owed))
    assert found.cover[0] == claim.guaranteed_share * claim.restated_load
    billed_on = [float(each.table.columns["liabilities"][0]) for each in found.assessments]
    assert billed_on == pytest.approx([found.premium_liabilities[0], owed, 1e8])


def test_the_fair_rule_still_bills_the_fair_premium():
    plans, options = plans_of(RETIRED | {"rating": "BB"}), {"liability_basis": "us-funding"}
    totals = guarantee.price_guarantee(
        plans, model="exchange", rule="fair", year=2021, changes={"load": 0}, **options
    ).totals
    assert float(totals["levy"]) == pytest.approx(totals["fair_premium"], abs=0.02)
    levies = guarantee.compute_levies(plans, "fair", 2021, changes={"load": 0}, **options)
    assert levies.total == totals["levy"]


def test_a_users_opening_rate_stands_and_an_idle_load_is_named():
    assume = {"rates.initial": "5%", "claim.spread_share": 0, "claim.termination_load": 2}
    assume["claim.guaranteed_share"] = 1
    prices = guarantee.price_guarantee(plans_of(PLAN), liability_basis="5%", assume=assume)
    load = load_assumptions().claim.restated_load
    assert prices.totals["guaranteed_liabilities"] == pytest.approx(1e8 * load)
    assert any("claim.termination_load has no effect" in note for note in prices.notes)


def test_watch_tests_the_filed_figure_and_restates_the_exposure():
    assume = {"rates.initial": "3%", "claim.spread_share": 0, "claim.restated_load": 1}
    plans = plans_of(RETIRED | {"assets": 70_000_000, "guaranteed_share": 1})
    found = guarantee.watch_plans(plans, year=2023, liability_basis="6%", assume=assume)
    assert float(found.exposure) == pytest.approx(1e8 * pensions_at(3) / pensions_at(6) - 7e7)
    assert Decimal(10_000_000) in list(found.to_frame("flags")["amount"])  # to reach 80%


def test_a_restated_levy_says_so_and_is_never_billed(write, tmp_path):
    options = [write(FILE), "--rule", "pbgc", "--year", 2021, "--liability-basis", "us-funding"]
    document = json.loads(run("levy", *options, "--format", "json").stdout)
    assert document["estimate"] is True
    assert document["unconfirmed"] == ["funding_rates", "vested_share"]
    (plan,) = csv_rows(run("levy", *options, "--format", "csv").stdout)
    units = -((80_000_000 - Decimal(plan["restated_liabilities"])) // 1000) + 1
    assert Decimal(plan["variable_premium"]) == 46 * units
    working = run("explain", *options, "--plan", "A", "--format", "table").stdout
    assert "estimated" in working
    assert "Liabilities as filed" in working
    run("solve", *options, "--estimate", "12m", "--out", tmp_path / "design.toml")
    assert "estimate" in (tmp_path / "design.toml").read_text()
    issue = ["billing", "issue", "--db", tmp_path / "fund.db", *options[1:]]
    for refused in (issue, ["statements", *options, "--out", tmp_path / "out"]):
        assert "is an estimate" in run(*refused, code=2).stderr


@pytest.mark.parametrize(
    ("year", "basis", "message"),
    [
        (2025, "us-funding", "no rates for 2025, only for 2019"),
        (2010, "5%", "rates of December 2009, and has them from August 2011"),
        (2023, "uk-funding", "must be as-given, us-funding or a rate"),
        (2023, "5.2", "write 5.2%"),
    ],
)
def test_a_basis_that_cannot_be_used(year, basis, message):
    with pytest.raises(InputError, match=message):
        restated(PLAN, year=year, basis=basis)


def test_price_needs_the_year_of_a_table_of_rates():
    with pytest.raises(InputError, match="needs the year"):
        guarantee.price_guarantee(plans_of(PLAN), liability_basis="us-funding")
    assert len(guarantee.price_guarantee(plans_of(PLAN), liability_basis="us-funding", year=2023))


def test_a_pack_that_declares_no_basis_is_billed_as_filed(tmp_path):
    folder = tutorial_pack(tmp_path)
    year = tomllib.loads((folder / "rule.toml").read_text())["last_year"]
    plain, asked = (
        guarantee.compute_levies(
            plans_of(PLAN), folder.name, year, rules_dir=folder, liability_basis=basis
        )
        for basis in ("as-given", "5%")
    )
    assert asked.total == plain.total
    assert any("declares no premium_basis" in note for note in asked.notes)


def test_odd_values_in_the_further_columns_cost_no_row(tmp_path):
    odd = {"SCH_H_ADMIN_EXPENSES": -5, "PEN_STOCK_PRCNT": 140, "ACT_LIABILITY": "see note"}
    odd |= {"liability_rate": 5.2, "Contributions (see note 4)": 1}
    report = guarantee.Registry(tmp_path / "fund.db").import_plans(plans_of(PLAN | odd), 2023)
    assert report.new == ["P1"]
    assert sum("taken as blank" in note for note in report.notes) == 4
    assert restated(PLAN | odd) == restated(PLAN)


def test_the_filed_mix_is_modelled_and_the_fair_rule_reads_it_alike():
    plan = PLAN | {"rating": "BB"}
    mix = {"PEN_STOCK_PRCNT": 50, "PEN_INVST_GRADE_DEBT_PRCNT": 30, "PEN_OTH_ASSET_PRCNT": 20}
    plans = plans_of(plan | mix, plan | mix | {"equity_share": 0.1}, plan | {"PEN_STOCK_PRCNT": 5})
    assumed = load_assumptions(None, {"plan.equity_share": 0.33})
    found = load_inputs(plans, Assumed(assumed), [load_design("fair", 2023)]).exposure
    assert found.equity_share == pytest.approx([0.6, 0.1, 0.33])
    billed_on = list(map(float, found.assessments[0].steps["equity_share"]))
    assert billed_on == pytest.approx([0.6, 0.1, 0.33])


def grades(plans, seed=0):
    """By draw and plan, the probability."""
    mix = {"AA": 0, "A": 0.25, "BBB": 0, "BB": 0.75, "B": 0, "CCC": 0}
    assumed = load_assumptions(None, {"credit.unrated_mix": mix})
    found = load_inputs(plans_of(*plans), Assumed(assumed), seed=seed).exposure
    return found.unrated.drawn(found.unrated.with_grades(found.probability))


def test_each_unrated_sponsor_meets_the_whole_mix_whatever_the_order_of_rows():
    plans = [PLAN | {"plan_id": f"P{n}", "sponsor_id": f"S{n // 2}"} for n in range(200)]
    found = grades(plans)
    assert set((found == found.min()).mean(axis=0)) == {0.25}
    assert (found[:, ::2] == found[:, 1::2]).all()
    assert (grades(plans[::-1])[:, ::-1] == found).all()
    assert (grades(plans, seed=1) != found).any()


def test_a_sponsor_rated_in_another_row_is_not_drawn():
    with pytest.raises(InputError, match=r"row 3.*blank, and there is no rating"):
        grades([PLAN | {"sponsor_id": "S", "rating": "B"}, PLAN | {"sponsor_id": "S"}])


def test_rebuilding_assesses_only_the_designs_that_changed():
    designs = [load_design(rule, 2023) for rule in ("pbgc", "fair")]
    filed = load_inputs(plans_of(PLAN), Assumed(load_assumptions()), designs, liability_basis="5%")
    before = filed.exposure.assessments
    after = filed.under(load_assumptions(None, {"claim.restated_load": 1.4})).assessments
    assert after[0].steps is before[0].steps
    assert after[1].steps["total"][0] > before[1].steps["total"][0]


@pytest.mark.parametrize(("year", "income"), [(2020, 5.66e9), (2021, 4.51e9)])
def test_restated_filings_bill_near_pbgcs_income(real_data, year, income):
    source = guarantee.TableSource(real_data / f"form5500_db_plans_{year}.csv", skip_invalid=True)
    as_filed = guarantee.compute_levies(source, "pbgc", year)
    assert float(as_filed.total) < income / 2
    assert any("--liability-basis us-funding" in note for note in as_filed.notes)
    estimate = guarantee.compute_levies(source, "pbgc", year, liability_basis="us-funding")
    assert float(estimate.total) == pytest.approx(income, rel=0.12)
