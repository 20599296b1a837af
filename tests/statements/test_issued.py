"""Statements of a registry's bills, as the filings and payments move on."""

import csv
from dataclasses import replace
from datetime import date, timedelta

import pytest

from guarantee import Registry, write_statements
from guarantee.core.display import Display
from guarantee.levy.explanation import UNTRACED
from guarantee.reporting.run_record import run_record
from guarantee.statements.issued_bills import issued
from tests.statements.reading import UK, US, pdf_pages, text_of
from tests.support import plans_of

SHORT = US | {"plan_year_start": "2024-01-01", "plan_year_end": "2024-06-30"}


@pytest.fixture
def registry(tmp_path):
    return Registry(tmp_path / "fund.db")


@pytest.fixture
def post(registry, tmp_path):
    """Each plan's text, its row of the index, and the command's notes."""

    def write(rule="pbgc", year=2024, **options):
        written = write_statements(registry, rule, year, tmp_path / "post", **options)
        rows = {
            e["plan_id"]: e
            for e in csv.DictReader(written.index.read_text("utf-8-sig").splitlines())
        }
        texts = {
            plan: " ".join(pdf_pages((written.index.parent / each["file"]).read_bytes()))
            for plan, each in rows.items()
        }
        return texts, rows, " ".join(written.notes)

    return write


def bill(registry, *plans, rule="pbgc", year=2024, dated="2024-09-02"):
    if plans:
        registry.import_plans(plans_of(*plans), year)
    registry.issue(rule, year, dated=dated, accept_unconfirmed=True)


@pytest.mark.parametrize("options", [{}, {"run": 2}, {"plan": "P1"}])
def test_a_cancelled_bill_gets_a_credit_note(registry, post, options):
    bill(registry, US, US)
    registry.pay("P1", 100_000, "2024-10-01")
    registry.withdraw("P1", 2024)
    bill(registry, dated="2024-11-01")
    texts, rows, _ = post(**options)
    for expected in ("Credit note", "Billed earlier $124,200.00", "withdrawn −$124,200.00"):
        assert expected in texts["P1"]
    assert "Refund owed to the plan" in texts["P1"]
    assert "Paid −$100,000.00 Balance −$100,000.00" in texts["P1"]
    assert "How it is worked out" not in texts["P1"]
    assert (rows["P1"]["amount_due"], rows["P1"]["due_date"]) == ("-100000.00", "")

    registry.pay("P1", -100_000, "2024-11-05")
    assert post(**options)[1]["P1"]["amount_due"] == "0.00"


def test_a_plan_that_files_again_after_a_cancellation_is_billed_again(registry, post):
    bill(registry, US)
    registry.withdraw("P1", 2024)
    bill(registry)
    registry.import_plans(plans_of(US), 2024)
    assert "newer than the bill for 1 plan" in post()[2]
    bill(registry)
    assert post()[1]["P1"]["amount_due"] == "124200.00"


def test_filings_that_are_ahead_of_their_bills_are_counted(registry, post):
    bill(registry, US, US, US)
    registry.import_plans(
        plans_of(US | {"assets": 14_000_000}, US | {"plan_name": "New"}, US, US), 2024
    )
    registry.withdraw("P3", 2024)
    _, rows, notes = post()
    assert rows["P1"]["amount_due"] == "124200.00"
    assert "newer than the bill for 2 plans" in notes
    assert "no bill for 1 plan" in notes
    assert "billing issue --rule pbgc --year 2024" in notes
    assert "billing issue" not in post(plan="P2")[2]
    bill(registry)
    assert "billing issue" not in post()[2]


@pytest.mark.parametrize(("day", "owed"), [("2024-09-30", "124200.00"), ("2024-10-01", "24200.00")])
def test_payments_count_to_the_statements_date(registry, post, day, owed):
    bill(registry, US)
    registry.pay("P1", 100_000, "2024-10-01")
    texts, rows, _ = post(dated=day)
    assert rows["P1"]["amount_due"] == owed == str(registry.balance(day).totals["USD"]["balance"])
    assert (
        f"payments received to {Display('USD').long_date(date.fromisoformat(day))}" in texts["P1"]
    )


def test_by_default_a_future_payment_does_not_count(registry, post):
    bill(registry, US)
    registry.pay("P1", 100_000, date.today() + timedelta(days=30))
    assert post()[1]["P1"]["amount_due"] == "124200.00"
    assert "bills of a later date, from run 1" in post(dated="2024-01-01")[2]


def test_an_unpaid_bill_keeps_its_due_date_after_an_adjustment(registry, post):
    bill(registry, UK, rule="ppf", year=2006, dated="2006-06-01")  # £12,000
    bill(registry, UK | {"assets": 7_000_000}, rule="ppf", year=2006, dated="2006-09-01")
    registry.pay("P1", 12_000, "2006-10-01")
    texts, rows, _ = post("ppf", 2006, dated="2006-09-02")
    assert rows["P1"]["due_date"] == "2006-06-29"
    assert "29 September 2006" in texts["P1"].partition("When to pay")[2]
    assert post("ppf", 2006, dated="2006-10-01")[1]["P1"]["due_date"] == "2006-09-29"


def test_a_plan_read_alone_lists_only_its_own_values(registry, post):
    bill(registry, US, SHORT, {"participants": 5, "plan_type": "multiemployer"})
    texts, _, notes = post(plan="P1")
    assert "Unconfirmed" not in texts["P1"] + notes
    assert "prorated premium" in post(plan="P2")[0]["P2"]
    record = run_record(registry, None, None, None, "P1")
    assert "flat_rate" in record.screen[-1].columns["parameter"]
    for name in ("multiemployer_rate", "part_year_rounding"):
        assert name not in repr(record)


def test_the_runs_values_are_listed_and_said_to_be_where_tracing_fails(registry):
    bill(registry, US, SHORT)
    (run,) = issued(registry, ["pbgc"], 2024, None, "P1")
    steps = run.assessment.steps | {"total": [run.assessment.steps["total"][0] + 1]}
    text = text_of([replace(run, assessment=replace(run.assessment, steps=steps))])
    assert "prorated premium" in text
    assert UNTRACED in text
