"""What a workbook shows is what is read."""

import io
from dataclasses import replace
from decimal import Decimal
from zipfile import ZipFile

import pytest
import xlsxwriter
import xlwt
from odf import opendocument, table, text

from guarantee import Registry, compute_levies
from guarantee.core.fields import Field
from guarantee.plans.reading import read_plans
from guarantee.tables.formats.opening import open_grids
from guarantee.tables.source import TableSource

ROWS = [["id", "assets", "plan_type"], [123, 5, "multiemployer"], ["B", 7], ["C", 9, "single"]]


def xlsx(change=lambda book, sheet: None, rows=ROWS):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        change(book, sheet)
    return file.getvalue()


def awkward_xlsx():
    def change(book, sheet):
        sheet.write(1, 0, 123, book.add_format({"num_format": "000000"}))
        sheet.merge_range(1, 2, 2, 2, "multiemployer")
        sheet.write_formula(3, 2, "=NA()", None, "#N/A")
        sheet.set_row(2, options={"hidden": True})
        sheet.set_column(1, 1, options={"hidden": True})

    return xlsx(change)


def awkward_xls():
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Plans", cell_overwrite_ok=True)
    for number, row in enumerate(ROWS):
        for at, cell in enumerate(row[: 3 if number == 0 else 2]):
            sheet.write(number, at, cell)
    sheet.write(1, 0, 123, xlwt.easyxf(num_format_str="000000"))
    sheet.write_merge(1, 2, 2, 2, "multiemployer")
    sheet.row(3).set_cell_error(2, 0x2A)
    sheet.row(2).hidden = sheet.col(1).hidden = True
    book.save(file)
    return file.getvalue()


def awkward_ods():
    def cell(shown, **given):
        made = table.TableCell(**{"valuetype": "float" if "value" in given else "string", **given})
        made.addElement(text.P(text=shown))
        return made

    book, sheet, file = opendocument.OpenDocumentSpreadsheet(), table.Table(name="P"), io.BytesIO()
    for visibility in ("visible", "collapse", "visible"):
        sheet.addElement(table.TableColumn(visibility=visibility))
    rows = [
        map(cell, ROWS[0]),
        [cell("000123", value=123), cell("5"), cell("multiemployer", numberrowsspanned=2)],
        [cell("B"), cell("7"), table.CoveredTableCell()],
        [cell("C"), cell("9"), cell("#N/A", formula="of:=NA()", stringvalue="")],
    ]
    for number, cells in enumerate(rows):
        row = table.TableRow(visibility="filter" if number == 2 else "visible")
        for each in cells:
            row.addElement(each)
        sheet.addElement(row)
    book.spreadsheet.addElement(sheet)
    book.write(file)
    return file.getvalue()


def awkward_elsewhere():
    file = io.BytesIO()
    with ZipFile(io.BytesIO(awkward_xlsx())) as old, ZipFile(file, "w") as new:
        for part in old.namelist():
            new.writestr(part.replace("xl/", "book/"), old.read(part).replace(b"xl/", b"book/"))
    return file.getvalue()


@pytest.mark.parametrize("make", [awkward_xlsx, awkward_xls, awkward_ods, awkward_elsewhere])
def test_padded_merged_hidden_and_error_cells(tmp_path, make):
    (tmp_path / "book").write_bytes(make())
    kind = Field("plan_type", "choice", "Type", choices={"single": (), "multiemployer": ()})
    found = read_plans(tmp_path / "book", [replace(kind, required=False)])
    assert found.columns["plan_id"] == ["000123", "B"]
    assert found.columns["plan_type"] == ["multiemployer"] * 2
    assert [(each.key, each.value) for each in found.rejected] == [("C", "#N/A")]
    assert any("hidden or filtered out in the sheet: row 3 (B)" in each for each in found.warnings)
    (grid,) = open_grids(TableSource(tmp_path / "book"))
    list(grid.rows)
    assert grid.hidden_columns == {1}


@pytest.mark.parametrize(
    ("code", "shown"), [("00-0000000", "00-0000123"), ('"P"0000', "P0123"), ("#,##0", "123")]
)
def test_an_id_is_read_as_its_format_shows_it(plans, code, shown):
    data = xlsx(lambda book, sheet: sheet.write(1, 0, 123, book.add_format({"num_format": code})))
    assert plans(data, name="p.xlsx").columns["plan_id"][0] == shown


def test_a_stored_zero_that_was_never_calculated(plans):
    data = xlsx(lambda _, sheet: sheet.write_formula(2, 1, "=3+4"))
    (problem,) = plans(data, name="p.xlsx").rejected
    assert (problem.key, problem.value) == ("B", "=3+4")
    # As a spreadsheet program saves it after calculating, where 0 is a true result.
    file = io.BytesIO()
    with ZipFile(io.BytesIO(data)) as old, ZipFile(file, "w") as new:
        for part in old.namelist():
            saved = old.read(part).replace(b' fullCalcOnLoad="1"', b"")
            new.writestr(part, saved.replace(b"3+4", b"4-4"))
    assert plans(file.getvalue(), name="p.xlsx").checked().columns["assets"] == [5, 0, 9]


def test_an_amount_merged_over_two_plans_is_not_counted_twice(plans):
    found = plans(xlsx(lambda _, sheet: sheet.merge_range(1, 1, 2, 1, 12)), name="p.xlsx")
    assert [each.key for each in found.rejected if "unmerge" in each.cause] == ["123", "B"]


def test_merged_headings_in_two_rows(plans):
    def change(_, sheet):
        sheet.merge_range("A1:A2", "Plan ID")
        sheet.merge_range("B1:C1", "Thousands of dollars")

    data = xlsx(change, [[], ["", "Assets", "Liabilities"], ["A", 9.5, 10]])
    found = plans(data, "assets liabilities", name="p.xlsx").checked()
    assert (found.rows, found.columns["assets"]) == ([3], [Decimal(9500)])


def test_amounts_that_are_only_shown_in_thousands_are_not_scaled_again(plans):
    def change(book, sheet):
        sheet.write("B3", 9_000_000, book.add_format({"num_format": "#,##0,"}))

    data = xlsx(change, [["In thousands"], ["id", "assets"], ["A"]])
    assert plans(data, name="p.xlsx").columns["assets"] == [9_000_000]


def test_a_padded_id_is_the_plan_that_a_csv_named(tmp_path, write):
    rows = [["id", "participants", "assets", "liabilities"], [123, 1000, 9_000_000, 10_000_000]]
    (tmp_path / "again.xlsx").write_bytes(
        xlsx(
            lambda book, sheet: sheet.write(1, 0, 123, book.add_format({"num_format": "000000"})),
            rows,
        )
    )
    registry = Registry(tmp_path / "fund.db")
    registry.import_plans(
        write("id,participants,assets,liabilities\n000123,1000,9000000,10000000\n"), 2024
    )
    assert registry.issue("pbgc", 2024).total == 153_000
    again = registry.import_plans(tmp_path / "again.xlsx", 2024)
    assert (again.new, again.unchanged) == ([], ["000123"])
    assert registry.issue("pbgc", 2024).total == 0


def test_a_merged_plan_type_bills_both_plans(tmp_path):
    rows = [["id", "participants", "assets", "liabilities", "plan_type"]]
    rows += [[plan, 1000, 9_000_000, 10_000_000] for plan in "AB"]
    (tmp_path / "p.xlsx").write_bytes(
        xlsx(lambda book, sheet: sheet.merge_range(1, 4, 2, 4, "multiemployer"), rows)
    )
    assert list(compute_levies(tmp_path / "p.xlsx", "pbgc", 2024).to_frame().total) == [37_000] * 2
