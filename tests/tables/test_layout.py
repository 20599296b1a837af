"""Headings, and the rows that are not records."""

from collections import Counter

import pytest

from guarantee.core.errors import InputError
from guarantee.core.fields import Field
from guarantee.plans.fields import PLAN_FIELDS
from guarantee.tables.cells.units import squeezed
from guarantee.tables.grid import Grid
from guarantee.tables.reader import read_headings, read_table
from guarantee.tables.source import TableSource


def test_titles_blank_rows_repeated_headings_and_notes(plans):
    text = "Plans, 2024\n\n,Plan-ID , ASSETS\n,A,1\n,,\n,Plan-ID,ASSETS\n,B,2\n\nSource: filings\n"
    table = plans(text).checked()
    assert (table.rows, table.columns["assets"]) == ([4, 7], [1, 2])
    assert "notes: row 9" in table.warnings[0]


@pytest.mark.parametrize(
    "foot",
    [
        *("Total,,30", "Grand total:,,31", "TOTAL (2 plans),,30", "합 계,,30", ",Totals,30"),
        *(",,30", "Total UK,,30", "3,Total,30"),
    ],
)
def test_a_totals_row_is_never_a_plan(plans, foot):
    table = plans(f"id,name,assets\nA,a,10\nB,b,20\n{foot}\n").checked()
    assert table.columns["plan_id"] == ["A", "B"]
    assert "totals: row 4" in table.warnings[0]


def test_plans_named_total_are_plans(plans):
    text = "id,name,assets\nA,Total Energies Pension Plan,1\nTotal Energies,x,5\nB,Total,9"
    table = plans(text).checked()
    assert (len(table), table.warnings) == (3, [])


def test_a_plan_without_an_id_is_a_bad_row_and_no_total(plans):
    (problem,) = plans("id,assets\nA,10\nB,20\n,7").rejected
    assert (problem.row, problem.column) == (4, "id")


def test_ragged_rows(plans):
    table = plans("id,assets,liabilities\nA,1,2\nB,1,000,2\nC,1,2\nD,1")
    assert table.columns["plan_id"] == ["A", "C"]
    long, short = map(str, table.rejected)
    assert "row 3 (B)" in long and "quotes" in long
    assert "row 5 (D), column liabilities" in short and "cut short" in short


def test_a_delimiter_at_the_end_of_every_row_is_harmless(plans):
    assert plans("id,assets\nA,1,\nB,2,\n").checked().columns["assets"] == [1, 2]


def test_a_missing_column_names_the_field_the_nearest_and_the_option(plans):
    with pytest.raises(InputError, match=r"(?s)for assets. Nearest: Asets.*--column FIELD=HEADING"):
        plans("id,Asets\nA,1")


def test_columns_that_claim_one_field(plans):
    with pytest.raises(InputError, match=r"B \(assets\) and C \(Assets\)"):
        plans("id,assets,Assets\nA,1,2")
    table = plans("id,total assets,assets\nA,1,2")
    assert table.columns["assets"] == [2]
    assert "read from assets, not from total assets" in table.warnings[0]
    table = plans("id,total assets,net assets\nA,1,2")
    assert "read from net assets, not from total assets" in table.warnings[0]


def test_column_and_default_options(plans):
    text = "id,assets,Fund (£k)\nA,1,2\nB,1,\nC,1,x"
    columns, defaults = {"assets": "fund", "rating": "unused"}, {"assets": "5", "duration": "?"}
    table = plans(text, columns=columns, defaults=defaults)
    assert (table.columns["assets"], table.default_counts()) == ([2000, 5], {"assets": 1})
    assert [each.key for each in table.rejected] == ["C"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": {"asets": "x"}}, "Did you mean assets"),
        ({"defaults": {"asets": 1}}, "Did you mean assets"),
        ({"columns": {"assets": "fund"}}, "no column 'fund'"),
        ({"defaults": {"assets": "x"}}, "--default assets: 'x': not a number"),
        ({"decimal": ";"}, "--decimal"),
        ({"date_order": "ydm"}, "--date-order"),
        ({"encoding": "nonsense"}, "Unknown encoding"),
        ({"sheet": "Plans"}, "no sheets"),
    ],
)
def test_bad_options(plans, options, message):
    with pytest.raises(InputError, match=message):
        plans("id,assets\nA,1", **options)


def test_a_table_without_a_key():
    grid = Grid("rates", [["year", "rate"], [2020, 0.01], [2020, "2%"], ["Total", 0.03]])
    fields = [Field("year", "count", "Year"), Field("rate", "rate", "Rate")]
    assert read_table(TableSource(grid), fields).checked().columns["year"] == [2020, 2020]


def test_read_headings_requires_nothing():
    rows = [["Title"], ["Scheme ID", "x", "assets", "Assets"], [], ["A", 1.0, "bad", None]]
    found = read_headings(TableSource(Grid("upload", rows)), list(PLAN_FIELDS.values()))
    assert (found.row, found.headings) == (2, rows[1])
    assert found.matched == {"plan_id": "Scheme ID"}
    assert found.contested == {"assets": ["assets", "Assets"]}
    assert found.samples == [["A", "1", "bad", ""]]


def test_no_heading_belongs_to_two_plan_fields():
    spellings = Counter(
        name
        for each in PLAN_FIELDS.values()
        for name in set(map(squeezed, (each.name, each.label, *each.synonyms)))
    )
    assert [name for name, count in spellings.items() if count > 1] == []
