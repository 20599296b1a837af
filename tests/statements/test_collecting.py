"""What plans, the board and the officer see of the ledger.

Plan P1 has 100 members and no deficit: $96 each for 2023, due 2023-10-16, and $101 for 2024.
"""

import csv
import shutil
from datetime import date

import openpyxl
import pytest
from fastapi.testclient import TestClient

from guarantee import InputError, Registry, write_letters, write_statements, write_summary
from guarantee.billing.references import invoice_number, payment_reference
from guarantee.core.shipped import shipped
from guarantee.tables.grid import Grid
from guarantee.tables.source import TableSource
from guarantee.web.app import create_app
from tests.statements.reading import page_text, pdf_pages
from tests.support import plans_of, run

PLAN = {"participants": 100, "assets": 5, "liabilities": 5, "plan_name": "Old name"}
RATES = TableSource(Grid("rates", [["from", "rate"], ["2023-01-01", "8%"]]))
LETTERHEAD = shipped("data") / "fund.toml"


def bill(registry, year, *plans, **options):
    registry.import_plans(plans_of(*(plans or [PLAN])), year)
    registry.issue("pbgc", year, dated=f"{year}-08-01", **options)


def index_of(folder):
    return list(csv.DictReader((folder / "index.csv").read_text("utf-8-sig").splitlines()))


@pytest.fixture
def registry(tmp_path):
    found = Registry(tmp_path / "fund.db")
    bill(found, 2023, PLAN, PLAN)
    found.pay("P2", 9600, "2023-10-01")
    return found


@pytest.fixture
def statement(registry, tmp_path):
    def write(year=2024, day="2024-08-02"):
        write_statements(registry, "pbgc", year, tmp_path / "s", format="html", dated=day)
        return page_text((tmp_path / "s/P1.html").read_bytes())

    return write


def test_charges_that_were_paid_are_no_credit(registry, statement):
    registry.pay("P1", 9600, "2024-04-10")
    registry.charge("2024-04-30", rates=RATES)
    bill(registry, 2024)
    assert "Amount due $10,769.29" in statement()
    registry.pay("P1", "669.29", "2024-05-01")
    text = statement()
    assert "Amount due $10,100.00 Due date October 15, 2024" in text
    assert f"Invoice {invoice_number('P1', 'pbgc', 2024)}" in text
    assert payment_reference("P1", "pbgc", 2024) in text


def test_arrears_are_brought_forward_and_called_overdue(registry, statement):
    bill(registry, 2024)
    text = statement()
    assert "Amount due $19,700.00 Part overdue since October 16, 2023" in text
    assert "brought forward, overdue since October 16, 2023 $9,600.00" in text
    assert "Amount due $9,600.00 Due date October 16" in statement(2023, "2023-10-16")


def test_credits_and_write_offs_come_off_the_bill(registry, statement):
    registry.pay("P1", 10_000, "2023-10-01")
    bill(registry, 2024)
    registry.write_off("P1", 700, "2024-08-02", reason="Agreed")
    assert "forward −$400.00 Waived or written off −$700.00 Amount due $9,000.00" in statement()


def test_a_second_plan_year_does_not_ask_for_the_arrears_again(registry, tmp_path):
    registry.import_plans(plans_of(PLAN | {"plan_year_start": "2024-01-01", "months": 6}), 2024)
    bill(
        registry,
        2024,
        PLAN | {"plan_year_start": "2024-07-01", "months": 12},
        accept_unconfirmed=True,
    )
    write_statements(registry, "pbgc", 2024, tmp_path / "s", format="html", dated="2024-08-02")
    assert sorted(e["amount_due"] for e in index_of(tmp_path / "s")) == ["10100.00", "14650.00"]


def test_the_latest_name_and_address_are_used(registry, statement):
    parts = {"Address 1": "1 High St", "Address 2": "Floor 2", "City": "Dayton", "State": "OH"}
    registry.import_plans(plans_of({"plan_name": "New name", "ZIP": "04540"} | parts), 2024)
    assert "New name 1 High St Floor 2 Dayton, OH 04540" in statement(2023)
    registry.import_plans(plans_of({"plan_name": "Newer", "State": "TX"}), 2024)
    assert "Newer 1 High St Floor 2 Dayton, OH 04540" in statement(2023)


def test_a_void_leaves_no_trace_on_a_statement(registry, statement, tmp_path):
    shutil.copy(tmp_path / "fund.db", tmp_path / "clean.db")
    bill(registry, 2024, PLAN | {"participants": 900, "address": "Wrong"})
    registry.void_run(2, reason="Wrong file")
    registry.void_import(2, reason="Wrong file")
    bill(registry, 2024)
    bill(clean := Registry(tmp_path / "clean.db"), 2024)
    write_statements(clean, "pbgc", 2024, tmp_path / "c", format="html", dated="2024-08-02")
    assert statement() == page_text((tmp_path / "c/P1.html").read_bytes())


def test_a_reminder_is_followed_by_a_demand_and_can_be_printed_again(registry, tmp_path):
    out = tmp_path / "letters"
    first = write_letters(registry, out, as_of="2023-11-10", by="Officer")
    printed = (out / "P1.reminder.pdf").read_bytes()
    assert "Please pay $9,702.86 now" in pdf_pages(printed)[0]  # 0.5%, and 26 days at 8%
    assert (first.counts["reminder"], registry.log().iloc[-1]["by"]) == (1, "Officer")
    assert write_letters(registry, out, as_of="2023-11-10").action is None
    assert (out / "P1.reminder.pdf").read_bytes() == printed
    assert write_letters(registry, out, as_of="2023-12-10", dry_run=True).counts["demand"] == 0
    write_letters(registry, out, as_of="2023-12-11", format="html")
    text = page_text((out / "P1.demand.html").read_bytes())
    assert "notice of its arrears on November 10, 2023" in text
    assert "payment of $10,200.67" in text  # two months at 2.5% after the notice; 57 days at 8%
    with pytest.raises(InputError, match="would move that back"):
        write_letters(registry, out, as_of="2023-11-01")


def test_nothing_is_kept_from_a_dry_run_or_a_failure(registry, tmp_path):
    before, out = len(registry.log()), tmp_path / "letters"
    write_letters(registry, out, as_of="2023-11-10", dry_run=True)
    (tmp_path / "letter.html").write_text("{{ statement.nothing }}")
    with pytest.raises(InputError, match="failed for plan P1"):
        write_letters(registry, out, as_of="2023-11-10", format="html", templates=tmp_path)
    with pytest.raises(InputError, match="in the future"):
        write_letters(registry, out, as_of=date.max)
    assert (len(registry.log()), out.exists()) == (before, False)


def test_a_plan_that_has_not_filed_is_chased_and_reported(registry, tmp_path):
    bill(registry, 2024)
    registry.pay("P1", 4000, "2024-09-01", year=2024)
    write_letters(registry, tmp_path / "l", as_of="2024-11-01", format="html")
    assert [e["file"] for e in index_of(tmp_path / "l")] == ["P1.reminder.html", "P2.filing.html"]
    write_summary(registry, board := tmp_path / "board.html", as_of="2024-11-01")
    text = page_text(board.read_bytes())
    for expected in (
        "Collected 1 $4,000.00",
        "In arrears 1 $6,100.00",
        "less refunds $13,600.00",
        "Levies in arrears $15,700.00",
        "P2 Old name Not filed",
        "have not filed had paid $9,600",
        "Not a document of the fund",
    ):
        assert expected in text
    write_summary(registry, board, settings=LETTERHEAD)
    assert "Not a document" not in (text := page_text(board.read_bytes()))
    assert "Example Pension Guarantee Fund" in text


@pytest.mark.parametrize(
    ("command", "last"), [("balance", "Total"), ("aged", "Total"), ("account", "Balance")]
)
def test_workbooks_are_fit_to_print(registry, tmp_path, command, last):
    out, only = tmp_path / "book.xlsx", ["--plan", "P1"] if command == "account" else []
    run(
        "billing",
        command,
        "--as-of",
        "2023-10-01",
        "--db",
        tmp_path / "fund.db",
        "--out",
        out,
        *only,
    )
    page = openpyxl.load_workbook(out).active
    rows = list(page.values)
    assert rows[0][0].endswith("on October 1, 2023")
    assert "Old name" in str(rows)
    assert 9600 in next(row for row in rows if row[0] == last)
    assert page.sheet_properties.pageSetUpPr.fitToPage


def test_the_workbench_shows_an_account_and_the_aged_debt(registry, tmp_path):
    with TestClient(create_app(tmp_path / "fund.db"), base_url="http://127.0.0.1:8000") as client:
        assert "Balance $9,600.00" in page_text(client.get("/plan?id=P1").content)
        text = page_text(client.get("/aged?as_of=2023-11-16").content)
        assert "31–60 days Total P1 Old name $9,600.00 $9,600.00" in text
        assert client.get("/aged?as_of=soon").status_code == 400
        for path in ("/aged/aged.xlsx", "/plan/account.xlsx?id=P1"):
            assert client.get(path).content.startswith(b"PK")


def test_letters_and_statements_do_not_replace_each_others_index(tmp_path):
    registry, out = Registry(tmp_path / "fund.db"), tmp_path / "post"
    bill(registry, 2023)
    write_statements(registry, "pbgc", 2023, out, format="html")
    index = (out / "index.csv").read_bytes()
    with pytest.raises(InputError, match="Choose another folder"):
        write_letters(registry, out, as_of="2023-11-10", format="html")
    assert (out / "index.csv").read_bytes() == index
    # The refused letters were not recorded as sent.
    assert write_letters(registry, tmp_path / "letters", as_of="2023-11-10", format="html").action
    with pytest.raises(InputError, match="Choose another folder"):
        write_statements(registry, "pbgc", 2023, tmp_path / "letters", format="html")
