"""The plan has 1,000 members, assets of 9m and liabilities of 10m: its 2024 bill is $153,000."""

from datetime import date

import pytest

import guarantee
from guarantee import InputError, TableSource
from guarantee.core.fields import Field
from guarantee.core.provenance import Record, job, recording
from guarantee.result import Listing
from guarantee.risk.assumptions import assuming
from guarantee.tables.grid import Grid
from guarantee.tables.layout.column_checks import column_accounts
from guarantee.tables.reader import read_table
from tests.support import SAMPLES, run

HEAD, ROW = "plan_id,Members,assets,Liabilities", "A,1000,9000000,10000000"


def levies(source, **options):
    return guarantee.compute_levies(TableSource(source, **options), "pbgc", 2024)


def test_a_command_accounts_for_its_columns_outside_the_notes(write):
    path = write(f"{HEAD},Region\n{ROW},North\n")
    assert levies(path).notes == []
    assert (
        "Columns of plans.csv: used Members as participants, plan_id, assets, Liabilities; "
        "left Region."
    ) in run("levy", path, "--rule", "pbgc", "--year", "2024").stderr


def test_a_doubt_is_said_once_even_where_the_command_keeps_no_notes_of_the_file(write):
    path = write(f"{HEAD},Vested liabilities\n{ROW},9500000\n")
    assert run("levy", path, "--rule", "pbgc:2024").stderr.count("not from Vested") == 1
    forgetful = job(lambda: levies(path) and Listing([]))
    assert " ".join(forgetful().notes).count("not from Vested") == 1


def test_a_wide_file_gets_a_short_account_with_the_doubtful_column_first(write):
    extra = ",".join(f"remark_{letter}{n}" for letter in "abcde" for n in range(10))
    with recording(record := Record()):
        levies(write(f"{HEAD},{extra},Status\n{ROW},{'x,' * 50}Wound up\n"))
    (note,) = column_accounts(record)
    assert "left Status, remark_a0" in note
    assert note.endswith("and 46 more.")


@pytest.mark.parametrize(
    "rival",
    ["Vested liabilities", "Liabilities 2024", "Revised liabilities", "liabilities.1", "수정 부채"],
)
def test_a_rival_is_named_and_the_advice_settles_it(write, rival):
    path = write(f"{HEAD},{rival}\n{ROW},9500000\n")
    (note,) = levies(path).notes
    assert f"from Liabilities, not from {rival}. To settle that, add --column liabilities=" in note
    for heading, bill in ((rival, 127_000), ("Liabilities", 153_000)):
        found = levies(path, columns={"liabilities": heading})
        assert (found.notes, found.totals["total"]) == ([], bill)


def test_another_years_assets_are_named(write):
    path = write(
        "plan_id,members,Assets (2023),Plan assets (2024),liabilities\nA,1000,8e6,9e6,1e7\n"
    )
    assert "not from Plan assets (2024)" in levies(path).notes[0]


@pytest.mark.parametrize("shown", ["Plan assets", "assets"])
def test_a_visible_column_beats_a_hidden_one(shown):
    rows = [["plan_id", "members", "assets", shown, "liabilities"], ["A", 1000, 5e6, 9e6, 1e7]]
    found = levies(Grid("book", rows, hidden_columns=frozenset({2})))
    assert found.totals["total"] == 153_000
    assert "not from assets (hidden column C)" in found.notes[0]


@pytest.mark.parametrize(
    ("heading", "odd", "ordinary", "said"),
    [
        ("Plan Status", "Terminated", "Active", "looks like a status (Terminated)"),
        ("Wind-up date", "2023-05-01", "", "looks like a leaving date"),
        ("퇴직일", "2023-05-01", "-", "looks like a leaving date"),
        ("Dr/Cr", "DR", "CR", "looks like a sign"),
        ("Currency", "GBP", "usd", "nothing was converted from Currency (GBP)"),
    ],
)
def test_a_left_column_is_doubted_only_if_its_cells_matter(write, heading, odd, ordinary, said):
    assert said in levies(write(f"{HEAD},{heading}\n{ROW},{odd}\n")).notes[0]
    assert levies(write(f"{HEAD},{heading}\n{ROW},{ordinary}\n")).notes == []


@pytest.mark.parametrize(
    ("cell", "code"), [("£9000000", "GBP"), ("9000000 €", "EUR"), ("CHF 9000000", "CHF")]
)
def test_cells_in_another_currency_are_named(write, cell, code):
    assert f"assets ({code})" in levies(write(f"{HEAD}\nA,1000,{cell},10000000\n")).notes[0]
    assert levies(write(f"{HEAD}\nA,1000,$9000000,USD 10000000\n")).notes == []


def test_mixed_currencies_are_named_whatever_the_command(plans):
    table = plans("plan_id,assets\nA,£9000000\nB,€9000000\n")
    assert "amounts are in EUR and GBP (assets)" in table.warnings[0]


def test_a_structure_that_this_years_formula_ignores_is_named(write):
    path = write(f"{HEAD},insolvency_probability,scheme_structure\n{ROW},1%,last man standing\n")
    said = " ".join(guarantee.compute_levies(path, "ppf", 2006).notes)
    assert "the column scheme_structure is not read" in said


def test_a_chosen_column_may_carry_a_remark_but_not_an_unclear_unit(write):
    fields = [Field("equity", "rate", "Equity")]

    def read(heading, chosen=True):
        path = write(f'year,"{heading}"\n2020,18\n')
        source = TableSource(path, columns={"equity": heading} if chosen else {})
        return float(read_table(source, fields).columns["equity"][0])

    assert read("S&P 500 (includes dividends)") == 18
    assert read("S&P 500 (includes dividends) (%)") == 0.18
    with pytest.raises(InputError, match="add --column equity=HEADING"):
        read("Equity (with dividends)", chosen=False)
    assert read("Equity (with dividends)") == 18
    with pytest.raises(InputError, match="not a unit"):
        read("Equity (tenths of percent)")


@pytest.mark.parametrize(
    ("cell", "order"),
    [("25/03/14", "ymd"), ("140325", "dmy"), ("031425", "mdy"), ("14032025", "dmy"),
     ("20250314", "dmy"), ("250314", "ymd"), ("250314", None)],
)  # fmt: skip
def test_a_date_order_holds_for_short_dates(write, cell, order):
    source = TableSource(write(f"id,day\nA,{cell}\n"), date_order=order)
    assert read_table(source, [Field("day", "date", "Day")]).columns["day"] == [date(2025, 3, 14)]


@pytest.mark.parametrize("text", ["", "# to do\n", "[rates]\n"])
def test_an_empty_assumptions_file_is_named(write, text):
    assert "sets no assumption" in assuming(write(text, "mine.toml")).notes("GBP")[0]
    assert assuming("uk").notes("GBP") == []


@pytest.mark.parametrize("country", SAMPLES)
def test_the_samples_give_no_doubt_about_their_columns(plans, country):
    assert plans(SAMPLES[country], "participants assets liabilities").warnings == []
