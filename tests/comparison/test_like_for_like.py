"""Equal revenue and indexing, sponsors' responses, and whether a ranking holds."""

import numpy as np
import pytest

import guarantee
from guarantee import InputError
from guarantee.comparison.result import compared_of
from guarantee.risk.assumptions import load_assumptions
from tests.support import SAMPLES, STILL, plans_of, real_filings, tutorial_pack

SHORT = {"participants": 10_000, "assets": 80e6, "liabilities": 100e6, "insolvency_probability": 0}


@pytest.fixture
def design(write):
    def design_file(name, rule, year=2026, **changes):
        lines = [f"set.{key} = {value!r}" for key, value in changes.items()]
        return write("\n".join([f'rule = "{rule}"', f"year = {year}", *lines]), f"{name}.toml")

    return design_file


def compare(designs, plans=None, assume=None, **options):
    options = {"scenarios": 4, "years": 3, "assume": STILL | (assume or {})} | options
    return guarantee.compare_designs(plans or plans_of(SHORT), designs, **options)


def test_a_flat_rate_raises_the_same_under_either_rule(design):
    designs = [design("a", "pbgc", variable_rate=0), design("b", "flat", member_rate=111)]
    plans = guarantee.sample_plans("us", 50).drop(columns="plan_type")
    pbgc, flat = guarantee.compare_designs(plans, designs, scenarios=100).designs
    assert flat["revenue"] == pbgc["revenue"]
    assert flat["premiums"]["mean"] == pytest.approx(pbgc["premiums"]["mean"], rel=1e-6)


def test_a_rule_that_indexes_nothing_is_indexed_like_the_others(tmp_path):
    pack, growth = tutorial_pack(tmp_path), {"wages.growth": 0.1}
    options = {"plans": plans_of(SHORT | {"assets": 100e6}), "rules_dir": pack}
    (alone,) = compare(["harbour:2026"], assume=growth, **options).designs
    found = compare(["harbour:2026", "pbgc:2026"], assume=growth, revenue=1e6, **options)
    assert alone["premiums"]["mean"] == 3 * alone["revenue"]
    assert [each["lifetime_scale"] for each in found.designs] == pytest.approx([1, 1])
    assert found.designs[0]["premiums"]["mean"] == pytest.approx(1e6 * (1 + 1.1 + 1.21))


def test_lifetime_revenue_is_equal_and_the_first_years_bills_stand(design):
    designs = [design("heads", "pbgc", variable_rate=0), design("deficit", "pbgc", flat_rate=0)]
    level = {"plan.deficit_payment_rate": 0.5, "rates.initial": 0.25, "rates.mean": 0.25}
    heads, deficit = compare(designs, assume=level, revenue=1e6).designs
    # The deficit halves and earns interest each year, so its present value halves.
    assert deficit["lifetime_scale"] == pytest.approx((1 + 0.8 + 0.64) / 1.75, rel=1e-4)
    assert deficit["revenue"] == heads["revenue"] == 1e6
    assert deficit["net_position"]["mean"] == pytest.approx(heads["net_position"]["mean"])
    unmatched = compare(designs, assume=level, revenue=1e6, match="first-year").designs[1]
    assert unmatched["premiums"]["mean"] == pytest.approx(1e6 * (1 + 0.625 + 0.625**2), rel=1e-4)


def test_a_rule_keeps_its_own_split():
    found = guarantee.compare_designs(SAMPLES["us"], ["ppf:2006"], revenue="300m", solvency=False)
    steps = compared_of(found).entries[0].assessment.steps
    assert float(sum(steps["scheme_based_levy"])) == pytest.approx(60e6, abs=2)
    assert float(sum(steps["risk_based_levy"])) == pytest.approx(240e6, abs=2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "jump"}, "exchange or merton"),
        ({"match": "life"}, "first-year or lifetime"),
        ({"respond": True, "solvency": False}, "needs the simulation"),
    ],
)
def test_bad_choices_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        compare(["pbgc:2026"], **options)


def test_with_no_responses_the_run_is_the_plain_one():
    none = {f"response.{name}": 0 for name in ("funding", "transfers", "exits", "equity")}
    options = {"scenarios": 200, "revenue": "300m", "assume": none}
    plain, responding = (
        guarantee.compare_designs(SAMPLES["us"], ["pbgc:2026", "ppf:2006"], respond=on, **options)
        for on in (False, True)
    )
    for before, after in zip(plain.designs, responding.designs, strict=True):
        np.testing.assert_equal({name: after[name] for name in before}, before)
        assert not any(after["response"].values())


def effects(designs, assume, plan=None, **options):
    plans = plans_of(SHORT | (plan or {}))
    return [d["response"] for d in compare(designs, plans, assume, respond=True, **options).designs]


def test_a_sponsor_pays_in_a_multiple_of_what_funding_saves():
    (found,) = effects(["pbgc:2026"], {"response.funding": 2})
    left = 20e6 * (1 - 2 * 0.052) ** np.arange(4)
    assert found["contributions"] == pytest.approx(20e6 - left[3], rel=1e-4)
    assert found["premiums"] == pytest.approx(0.052 * (left[:3] - 20e6).sum(), rel=1e-3)


def test_no_charge_brings_no_funding_and_a_higher_one_never_less(design):
    # Without a cap, past which a payment would save nothing.
    uncapped = {"participant_cap": '"none"', "small_employer_rate": 10**6}
    designs = [design(f"rate {n}", "pbgc", variable_rate=n, **uncapped) for n in (0, 10, 52, 200)]
    plans = guarantee.sample_plans("us", 100).drop(
        columns="plan_type"
    )  # CSEC plans have their own rate
    options = {"respond": True, "scenarios": 128, "years": 5}
    found = guarantee.compare_designs(plans, [*designs, "flat:2026"], **options).designs
    *paid, flat = (each["response"]["contributions"] for each in found)
    assert flat == paid[0] == 0 < paid[1]
    assert paid == sorted(paid)
    assert found[2]["response"]["claims"] < found[0]["response"]["claims"]


def test_a_charge_on_heads_sheds_members_and_a_levy_drives_plans_out(design):
    heads = [design("heads", "pbgc", variable_rate=0, flat_rate=100)]
    (shed,) = effects(heads, {"response.transfers": 5}, years=1)
    assert shed["participants"] == pytest.approx(-10_000 * 5 * 1e6 / 100e6)
    (left,) = effects(heads, {"response.exits": 20}, {"assets": 100e6}, years=1, scenarios=1024)
    assert left["plans"] == pytest.approx(-0.2, abs=4 * (0.16 / 1024) ** 0.5)


def test_a_charge_on_equities_sells_them(design):
    changes = {
        "stage": 3,
        "scaling_factor": 1,
        "risk_cap": "none",
        "liability_loading": 1,
        "standard_risk_cap": "none",
        "equity_fall": 0.2,
        "rate_fall": 0,
    }
    plan = {"equity_share": 0.5, "duration": 10, "insolvency_probability": 0.05}
    designs = [design("stressed", "korea-proposal", **changes), design("one", "korea-proposal")]
    stressed, unstressed = effects(designs, {"response.equity": 20}, plan)
    assert stressed["equity_share"] == pytest.approx(-0.5 * 20 * 0.05 * 0.2)
    assert unstressed["equity_share"] == 0


def test_a_ranking_that_one_assumption_reverses_is_shown_not_to_hold(real_data):
    plans = real_filings(real_data, 2023, defaults={"insolvency_probability": "0.5%"})
    designs = ["pbgc:2023", "ppf:2006", "ppf:2011", "fair:2023"]
    options = {"revenue": 4_772_979_024, "solvency": False}
    found = guarantee.compare_designs(plans, designs, **options)
    unloaded = guarantee.compare_designs(
        plans, designs, assume={"claim.termination_load": 1}, **options
    )
    assert found.fairest["name"] == "ppf:2011" != unloaded.fairest["name"]
    assert 0 < found.fairest["holds_in"] < 1
    (case,) = found.to_frame("ranking").query("case.str.endswith('reported: 1')").to_dict("records")
    assert case["case"] in found.fairest["reversed_by"]
    assert case["under ppf:2011"] == pytest.approx(unloaded.designs[2]["cross_subsidy"])


def test_another_mix_of_grades_is_billed_again():
    plans = guarantee.sample_plans("us", 80).drop(columns=["insolvency_probability", "rating"])
    weaker = {"credit.unrated_mix": load_assumptions().basis["credit.unrated_mix"].range[1]}
    options = {"solvency": False, "exchange_rates": {"GBP": 1}}
    first, second = (
        guarantee.compare_designs(plans, ["pbgc:2026", "ppf:2006"], assume=assume, **options)
        for assume in ({}, weaker)
    )
    cases = first.to_frame("ranking").set_index("case")
    found = cases.loc["Weaker unrated sponsors"]
    assert list(found[1:]) == pytest.approx([each["cross_subsidy"] for each in second.designs])
    claims = guarantee.price_guarantee(plans := guarantee.sample_plans("us", 80), model="exchange")
    rated = guarantee.compare_designs(plans, ["pbgc:2026", "ppf:2006"], **options)
    levy, value = rated.to_frame("plans")["levy under pbgc:2026"], claims.to_frame().claim_value
    (case,) = (
        rated.to_frame("ranking").query("case.str.contains('claim values')").to_dict("records")
    )
    expected = abs(levy / levy.sum() - value / value.sum()).sum() / 2
    assert case["under pbgc:2026"] == pytest.approx(expected, rel=1e-4)
