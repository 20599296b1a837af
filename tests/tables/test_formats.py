import io
import subprocess
import sys
import zipfile
from datetime import date
from decimal import Decimal as D

import openpyxl
import pandas as pd
import pytest
import xlwt

from guarantee.core.errors import InputError
from guarantee.tables.formats import limits
from guarantee.tables.reader import read_headings

ROWS = [["id", "assets", "liabilities"], ["001", 1047576.10, 1048576.10], ["B", 0, 12]]
EXPECTED = {
    "plan_id": ["001", "B"],
    "assets": [D("1047576.10"), 0],
    "liabilities": [D("1048576.10"), 12],
}


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def saved(book):
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def zipped(name, data):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, data)
    return buffer.getvalue()


@pytest.mark.parametrize("ending", ["csv", "tsv", "xlsx", "xls", "ods", "parquet", None])
def test_every_format_gives_the_same_exact_amounts(plans, tmp_path, ending):
    frame, path = pd.DataFrame(ROWS[1:], columns=ROWS[0]), tmp_path / f"plans.{ending}"
    if ending in ("csv", "tsv"):
        frame.to_csv(path, sep="," if ending == "csv" else "\t", index=False)
    elif ending in ("xlsx", "ods"):
        frame.to_excel(path, index=False)
    elif ending == "parquet":
        frame.to_parquet(path)
    elif ending == "xls":
        book = xlwt.Workbook()
        sheet = book.add_sheet("Plans")
        for row, cells in enumerate(ROWS):
            for column, cell in enumerate(cells):
                sheet.write(row, column, cell)
        book.save(path)
    table = plans(path if ending else frame, "assets liabilities")
    assert (table.columns, table.rows, table.warnings) == (EXPECTED, [2, 3], [])


@pytest.mark.parametrize("parquet", [False, True])
def test_typed_columns(plans, tmp_path, parquet):
    data = pd.DataFrame(
        {
            "plan_id": [1.0, 2.0],
            "pd": pd.Series([0.003, None], dtype="float32"),
            "members": pd.Series([5, None], dtype="Int64"),
            "plan_year_start": pd.to_datetime(["2024-07-01", None]),
        }
    ).set_index("plan_id")
    if parquet:
        data.to_parquet(data := tmp_path / "plans.parquet")
    table = plans(data, "insolvency_probability? participants? plan_year_start?").checked()
    assert list(zip(*table.columns.values(), strict=True)) == [
        ("1", D("0.003"), 5, date(2024, 7, 1)),
        ("2", None, None, None),
    ]


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *((each, "Société 한국") for each in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be")),
        *(("cp1252", each) for each in ("Société Générale", "FUNDAÇÃO", "Müller’s – £")),
        *(("cp949", each) for each in ("한국전자", "(주)똠방각하 퇴직연금")),
    ],
)
def test_encodings_are_detected(plans, encoding, name):
    table = plans(f"id,name\r\nA,{name}\r\n".encode(encoding), "plan_name")
    assert table.columns["plan_name"] == [name]


def test_a_guessed_encoding_is_mentioned(plans):
    assert "cp1252" in plans("id\nSociété".encode("cp1252"), "").warnings[0]
    assert "cp949" in plans("id\n安保".encode("gbk"), "").warnings[0]
    assert plans("제도번호\n가".encode("cp949"), "").warnings == []


def test_another_encoding_must_be_named(plans):
    data = "id,name\nA,пенсионный фонд\n".encode("cp1251")
    with pytest.raises(InputError, match="--encoding"):
        plans(data, "plan_name")
    assert plans(data, "plan_name", encoding="cp1251").columns["plan_name"] == ["пенсионный фонд"]


def test_the_sheet_with_the_wanted_headings_is_taken(plans):
    data = saved(workbook(Notes=[["id", "remark"], ["A", "x"]], Empty=[], Plans=[["Title"], *ROWS]))
    table = plans(data, name="plans.xlsx")
    assert table.source.endswith("sheet Plans")
    assert table.rows == [3, 4]


def test_several_fitting_sheets_need_a_choice(plans):
    data = saved(workbook(Old=ROWS, New=[row[:2] for row in ROWS[:2]]))
    with pytest.raises(InputError, match=r"Old, New.*--sheet"):
        plans(data, "assets liabilities?", name="plans.xlsx")
    assert len(plans(data, name="plans.xlsx", sheet="new")) == 1
    with pytest.raises(InputError, match="Did you mean New"):
        plans(data, name="plans.xlsx", sheet="News")


def test_error_cells_and_uncalculated_formulas_are_not_blanks(plans):
    data = saved(workbook(Plans=[["id", "assets"], ["A", "#DIV/0!"], ["B", "=1+1"], ["C", None]]))
    table = plans(data, name="plans.xlsx", defaults={"assets": 0})
    assert [(each.key, each.value) for each in table.rejected] == [("A", "#DIV/0!"), ("B", "=1+1")]


def test_a_cell_formatted_as_a_percentage_is_not_scaled_again(plans):
    book = workbook(Plans=[["id", "PD (%)"], ["A", 0.003], ["B", 0.3]])
    book["Plans"]["B2"].number_format = "0.0%"
    table = plans(saved(book), "insolvency_probability", name="plans.xlsx")
    assert table.columns["insolvency_probability"] == [D("0.003")] * 2


def test_a_wrong_ending_is_read_by_content_with_a_warning(plans):
    assert "is a text file" in plans("id,assets\nA,1", name="plans.xlsx").warnings[0]
    assert "is a workbook" in plans(saved(workbook(Plans=ROWS)), name="plans.csv").warnings[0]


UNREADABLE = {
    "empty": b"",
    "it is empty": b"\n ,\n",
    "no usable rows": b"id,assets\n",
    "row 3: a quotation mark is never closed": b'id,assets\nA,1\n"B,2\nC,3\n',
    "line 3 is not valid utf-8": "id,assets\n한국,1\n한".encode()[:-1],
    "workbook is damaged": saved(workbook(Plans=ROWS))[:900],
    "Parquet file is damaged": b"PAR1 and no more",
    "zip archive but no workbook": zipped("plans.csv", "id"),
    "too large.*unpacked": zipped("xl/workbook.xml", bytes(60 * 1024**2)),
    "PDF": b"%PDF-1.7",
    "HTML": b"<html><table></table></html>",
    "not a CSV": bytes(range(256)),
}


@pytest.mark.parametrize("message", UNREADABLE)
def test_unreadable_files(plans, message):
    with pytest.raises(InputError, match=rf"plans\.csv: .*{message}"):
        plans(UNREADABLE[message]).checked()


def test_a_path_that_is_no_file(plans, tmp_path):
    with pytest.raises(InputError, match="no such file"):
        plans(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="folder"):
        plans(tmp_path)


@pytest.mark.parametrize("limit", ["MAX_FILE_BYTES", "MAX_ROWS", "MAX_COLUMNS"])
def test_size_limits(plans, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(InputError, match=r"too large.*the limit is 2"):
        plans("id,assets,x\nA,1,\nB,2,\n")


def test_one_far_cell_does_not_exhaust_memory(plans):
    book = workbook(Plans=ROWS)
    book["Plans"]["XFD1048576"] = 1
    with pytest.raises(InputError, match="too large"):
        plans(saved(book), name="plans.xlsx")


def test_a_published_workbook_with_faulty_zip_headers(real_data):
    assert "1970" in read_headings(real_data / "kosis_life_table_1970_2023.xlsx").headings


def test_reading_a_csv_imports_no_heavy_library(tmp_path):
    (path := tmp_path / "plans.csv").write_text("id\nA\n")
    heavy = {"pandas", "numpy", "pyarrow", "charset_normalizer", "python_calamine"}
    code = (
        "import sys; from guarantee.plans.reading import read_plans; "
        "read_plans(sys.argv[1], []); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code, path], text=True).split()
    assert heavy.isdisjoint(loaded)
