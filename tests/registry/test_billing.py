import json
import shutil
from datetime import date
from decimal import Decimal

import pytest

import guarantee
from guarantee import InputError
from tests.support import edit, plans_of, run, tutorial_pack

# In 2024: 101 × 100 + 52 × 500 = 36,100.
A = {"plan_id": "A", "participants": 100, "assets": 1_000_000, "liabilities": 1_500_000}
B = A | {"plan_id": "B"}


@pytest.fixture
def billed(registry):
    registry.import_plans(plans_of(A, B), 2024)
    assert registry.issue("pbgc", 2024).bills == {"A": 36_100, "B": 36_100}
    return registry


def test_issuing_again_bills_nothing(billed):
    again = billed.issue("pbgc", 2024)
    assert (again.run, again.total, again.unchanged, len(billed.runs())) == (None, 0, 2, 1)


def test_an_amended_filing_gives_one_adjustment(billed):
    billed.import_plans(plans_of(A | {"assets": 1_100_000}, B | {"plan_name": "Renamed"}), 2024)
    assert billed.issue("pbgc", 2024, dry_run=True).run is None
    second = billed.issue("pbgc", 2024)
    assert (second.run, second.bills, second.adjustments) == (2, {}, {"A": -5200})
    assert billed.bills(2).loc[0, ["kind", "total", "filing_version"]].tolist() == [
        "credit",
        30_900,
        2,
    ]
    assert list(billed.bills(1).total) == [36_100, 36_100]
    assert list(billed.balance().to_frame().billed) == [30_900, 36_100]
    assert [each.differences for each in billed.verify()] == [[], []]


def test_a_withdrawn_filing_is_credited_and_can_return(billed, tmp_path):
    for plan in "AB":
        billed.withdraw(plan, 2024)
    assert billed.issue("pbgc", 2024).adjustments == {"A": -36_100, "B": -36_100}
    guarantee.write_summary(billed, tmp_path / "board.html")
    assert "−$72,200" in (tmp_path / "board.html").read_text("utf-8")
    billed.import_plans(plans_of(A), 2024)
    assert billed.issue("pbgc", 2024).adjustments == {"A": 36_100}
    assert not any(each.differences for each in billed.verify())


def test_a_plan_that_becomes_invalid_keeps_its_bill(billed):
    billed.import_plans(plans_of(A | {"plan_year_end": "2020-01-01"}), 2024)
    with pytest.raises(InputError, match="not within a year"):
        billed.issue("pbgc", 2024)
    assert billed.issue("pbgc", 2024, skip_invalid=True).adjustments == {}


def test_changed_rates_and_defaults_are_recorded_and_verified(billed, db):
    billed.issue("pbgc", 2024, changes={"participant_cap": "none", "flat_rate": 102})
    billed.issue("pbgc", 2024, defaults={"plan_type": "csec"})
    assert not any(each.differences or each.notes for each in billed.verify())
    shown = json.loads(run("billing", "show", "--run", 2, "--db", db, "--format", "json").stdout)
    changed = {p["name"]: p["value"] for p in shown["parameters"] if p["status"] == "changed"}
    assert (changed, shown["total"]) == ({"flat_rate": "102", "participant_cap": "none"}, "200.00")


def test_a_year_with_two_sets_of_rates_verifies(registry):
    registry.import_plans(
        plans_of(A | {"assets": 0}, B | {"assets": 0, "plan_year_start": "1994-07-01"}), 1994
    )
    assert registry.issue("pbgc", 1994).bills == {"A": 1900 + 5300, "B": 1900 + 5300 + 1640}
    assert registry.verify()[0].differences == []


@pytest.mark.parametrize(
    ("year", "plan", "defaults", "named"),
    [
        (2011, {"insolvency_probability": "1%"}, {}, "probability_cap"),
        (2006, {"failure_score": 55}, {}, "interpolate_scores"),
        (2006, {}, {"insolvency_probability": "1%"}, "a default insolvency_probability"),
    ],
)
def test_unconfirmed_values_must_be_accepted_on_record(registry, year, plan, defaults, named):
    registry.import_plans(guarantee.TableSource(plans_of(A | plan).data, defaults=defaults), year)
    with pytest.raises(InputError, match=f"{named}.*--accept-unconfirmed"):
        registry.issue("ppf", year)
    assert registry.runs().empty
    registry.issue("ppf", year, accept_unconfirmed=True)
    assert list(registry.runs().accepted_unconfirmed) == [named]


def test_a_run_cannot_be_edited_and_verify_finds_it_if_it_is(billed, sql, db):
    for statement in (
        "UPDATE bill SET total = 1",
        "DELETE FROM bill",
        "UPDATE filing SET year = 1",
    ):
        with pytest.raises(Exception, match="never edited"):
            sql(statement)
    sql("DROP TRIGGER bill_no_update" + (" ON bill" if "://" in db else ""))
    sql("UPDATE bill SET total = 100, charge = 100 WHERE plan_id = 'B'")
    (found,) = billed.verify()[0].differences
    assert (found.plan_id, found.recorded, found.recomputed) == ("B", "1.00", "36100.00")
    assert "1 difference" in run("billing", "verify", "--db", db, code=1).stdout


def test_a_run_outlives_changes_to_its_rule(db, tmp_path):
    pack = tutorial_pack(tmp_path)
    registry = guarantee.Registry(db, rules_dir=pack)
    registry.import_plans(plans_of(A), 2026)
    assert registry.issue("harbour", 2026, accept_unconfirmed=True).total == 200 + 2500

    edit(pack / "parameters.toml", "value = 0.005", "value = 0.006")
    (result,) = registry.verify()
    assert result.differences == []
    assert "other values of deficit_rate" in result.notes[0]

    edit(pack / "formula.py", "min(uncapped, cap)", "max(uncapped, cap)")
    (result,) = registry.verify()
    assert {each.item: Decimal(each.recomputed) for each in result.differences}["total"] == 10_200
    assert "code has changed" in result.notes[0]

    shutil.rmtree(pack)
    assert "--rules-dir" in run("billing", "verify", "--db", db, code=2).stderr
    working = run("billing", "show", "--plan", "A", "--db", db).stdout
    assert "0.5% of any shortfall of £1,000,000 below £1,500,000" in working
    assert "£2,700.00" in working


def test_a_rule_without_due_dates_takes_one(registry):
    registry.import_plans(plans_of(A), 2005)
    assert "--due" in registry.issue("pbgc", 2005, dry_run=True).notes[-1]
    registry.issue("pbgc", 2005, due="2005-10-17")
    assert list(registry.bills().due_date) == [date(2005, 10, 17)]


@pytest.mark.parametrize("ending", ["html", "xlsx"])
def test_the_summary_of_a_corrected_year(billed, db, tmp_path, ending):
    billed.import_plans(plans_of(A), 2023)
    billed.issue("pbgc", 2023)
    billed.import_plans(plans_of(A | {"assets": 1_100_000}), 2024)
    billed.issue("pbgc", 2024)
    run("billing", "summary", "--db", db, "--out", out := tmp_path / f"board.{ending}")
    if ending == "html":
        assert all(each in out.read_text("utf-8") for each in ("$67,000", "$35,600", "5,200"))
    else:
        import openpyxl

        assert 67_000 in [cell for row in openpyxl.load_workbook(out).active.values for cell in row]


def test_statements_come_from_the_runs_once_there_are_any(registry, db, tmp_path):
    def statements(name, *more):
        options = ("--rule", "pbgc", "--year", 2024, "--format", "html", "--out", tmp_path / name)
        run("statements", "--db", db, *options, *more)
        return {path.stem: path.read_text("utf-8") for path in (tmp_path / name).glob("*.html")}

    registry.import_plans(plans_of(A, B), 2024)
    assert "not an invoice" in statements("before")["A"]
    registry.issue("pbgc", 2024)
    registry.import_plans(plans_of(A | {"assets": 1_100_000}), 2024)
    assert "$36,100.00" in statements("refiled but not issued")["A"]
    registry.issue("pbgc", 2024)
    registry.pay("A", 30_000, "2024-10-01")
    latest = statements("latest")
    assert all(each in latest["A"] for each in ("$30,900.00", "$5,200.00", "$900.00"))
    assert "not an invoice" not in latest["B"]
    assert list(statements("second run", "--run", 2)) == ["A"]
