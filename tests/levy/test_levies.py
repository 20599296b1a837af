import decimal
from decimal import Decimal

import openpyxl
import pandas as pd
import pytest

import guarantee
from guarantee import InputError
from guarantee.formula import round_cents
from guarantee.packs.catalogue import all_packs
from tests.support import SAMPLES, bill, plans_of

PLAN = {"participants": 100, "assets": 1_000_000, "liabilities": 1_500_000}


def test_a_shortfall_of_one_dollar_in_a_billion_is_one_unit():
    row = bill("pbgc", 2024, participants=10, assets=1_000_000_000, liabilities=1_000_000_001)
    assert row["variable_premium"] == 52


@pytest.mark.parametrize("form", ["csv", "xlsx", "parquet", "frame"])
def test_a_shortfall_of_exactly_1000_is_one_unit_though_floats_give_two(form, tmp_path):
    cells = {"plan_id": "A", "participants": 10, "assets": 1047576.10, "liabilities": 1048576.10}
    source = frame = pd.DataFrame([cells])
    if form != "frame":
        source = tmp_path / f"plans.{form}"
        getattr(frame, "to_excel" if form == "xlsx" else f"to_{form}")(source, index=False)
    assert guarantee.compute_levies(source, "pbgc", 2024).totals["variable_premium"] == 52


def test_half_a_cent_rounds_up():
    assert round_cents(Decimal("1.005")) == Decimal("1.01")
    row = bill("pbgc", 2024, {"flat_rate": "1.005"}, participants=1, assets=0, liabilities=0)
    assert row["total"] == Decimal("1.01")


def test_the_callers_decimal_settings_change_nothing():
    expected = guarantee.compute_levies(SAMPLES["uk"], "ppf", 2006).total
    with decimal.localcontext(prec=4, rounding=decimal.ROUND_DOWN):
        assert guarantee.compute_levies(SAMPLES["uk"], "ppf", 2006).total == expected


def test_the_largest_accepted_amounts_stay_exact():
    row = bill("ppf", 2006, assets=0, liabilities="9999999999999999.99", insolvency_probability=1)
    assert row["total"] == Decimal("51400000000000.00")


@pytest.mark.parametrize("pack", all_packs(), ids=lambda pack: pack.name)
def test_a_year_outside_the_rule_names_the_years_covered(pack):
    first, last = pack.manifest.first_year, pack.manifest.last_year
    for year in (first - 1, last + 1):
        with pytest.raises(InputError, match=f"covers {first}.* to {last}"):
            bill(pack.name, year, **PLAN)


@pytest.mark.parametrize("year", ["2006/08", "06", "twenty", "2006.0"])
def test_a_misspelt_year_is_refused(year):
    with pytest.raises(InputError, match="not a year"):
        bill("ppf", year, **PLAN)


def test_a_change_never_alters_the_rule():
    base, changed, again = (bill("pbgc", 2024, c, **PLAN) for c in (None, {"flat_rate": 102}, None))
    assert base == again
    assert changed["total"] == base["total"] + 100


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"flatrate": 1}, "Did you mean flat_rate"),
        ({"flat_rate": "lots"}, "Cannot set flat_rate"),
        ({"flat_rate": -1}, "Cannot set flat_rate"),
        ({"flat_rate": "none"}, "Cannot set flat_rate"),
        ({"flat_rate.2": 1}, "not a year"),
        ({"wage_index": 70000}, "rows of"),
        ({"wage_index": "70000"}, "give a file"),
        ({"wage_index": "[[2004, 1], [2004, 2]]"}, "two rows"),
    ],
)
def test_a_bad_change_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        bill("pbgc", 2024, changes, **PLAN)


def test_a_result_says_what_was_changed_and_what_had_no_effect():
    changes = {"participant_cap": "none", "csec_flat_rate": 5}
    levies = guarantee.compute_levies(plans_of(PLAN), "pbgc", 2024, changes=changes)
    assert levies.notes == [
        "Changed from the rule's own values: participant_cap = none, csec_flat_rate = $5.",
        "No plan's amount depends on csec_flat_rate.",
    ]


def test_the_readers_and_the_rules_bad_rows_come_together():
    plans = plans_of(PLAN | {"participants": "2.5"}, PLAN | {"assets": ""}, PLAN | {"assets": 0})
    with pytest.raises(InputError) as refusal:
        guarantee.compute_levies(plans, "pbgc", 2024)
    found = [(problem.row, problem.column) for problem in refusal.value.problems]
    assert found == [(2, "participants"), (3, "assets")]


def test_a_column_that_the_rule_needs_is_asked_for_once():
    with pytest.raises(InputError, match=r"^plans: no column for assets .*--column assets="):
        guarantee.compute_levies(plans_of(*[{"participants": 1}] * 50), "pbgc", 2024)


def test_the_workbook_has_numbers_and_a_summary(tmp_path):
    guarantee.compute_levies(plans_of(PLAN, PLAN), "pbgc", 2024).save(tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert book.sheetnames == ["Levies", "Summary", "Parameters", "About"]
    assert [cell.value for cell in book["Levies"][2]][:4] == ["P1", 10100, 26000, 36100]
    assert "$" in book["Levies"]["D2"].number_format
    assert dict(book["Summary"].values)["Total premium"] == 72200


def test_explain_names_the_cap_that_bound_and_ignores_other_rows():
    plans = plans_of(PLAN | {"employees": 3, "participants": 20}, {"participants": "many"})
    found = guarantee.explain_levy(plans, "P1", "pbgc", 2024)
    (cap,) = [line for line in found.steps if line.binds]
    assert (cap.label, cap.shown) == ("Small-employer cap", "$2,000.00")
    assert cap.working.startswith("$5 × 20 × 20")
    with pytest.raises(InputError, match="row 3"):
        guarantee.explain_levy(plans, "P2", "pbgc", 2024)
    with pytest.raises(InputError, match="no plan 'P9'"):
        guarantee.explain_levy(plans, "P9", "pbgc", 2024)


def test_a_misspelt_heading_and_another_currency_are_pointed_out(write):
    plans = write(
        "plan_id,members,Assets (£),liabilities,employes,rating,notes\nA,5,1e5,2e5,3,B,x\n"
    )
    currency, heading = guarantee.compute_levies(plans, "pbgc", 2024).notes
    assert "nothing was converted from Assets (£)" in currency
    assert "employes is not read. If it holds employees" in heading


@pytest.mark.parametrize(
    ("country", "rule"), [("us", "pbgc:2026"), ("uk", "ppf:2006"), ("uk", "pbgc:2026")]
)
def test_an_ordinary_file_raises_no_such_doubt(country, rule):
    assert guarantee.compute_levies(SAMPLES[country], rule).notes == []


def test_the_working_shows_every_digit_of_a_rate():
    changes = {"flat_rate": "36.85361234"}
    found = guarantee.explain_levy(plans_of(PLAN), "P1", "pbgc", 2024, changes=changes)
    assert found.steps[0].working == "$36.85361234 × 100 participants"
