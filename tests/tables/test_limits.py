"""Small files that stand for huge tables."""

import zipfile

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from guarantee.core.errors import InputError
from guarantee.tables.formats import limits


def repeated(text, times):
    return pa.DictionaryArray.from_arrays(pa.array([0] * times, pa.int32()), [text])


@pytest.mark.parametrize("is_nested", [False, True])
def test_parquet_that_unpacks_to_3_gb(plans, tmp_path, is_nested):
    names = repeated("x" * 100_000, 30_000)
    if is_nested:
        names = pa.ListArray.from_arrays(range(30_001), names)
    pq.write_table(pa.table({"name": names}), tmp_path / "a.parquet", store_schema=False)
    with pytest.raises(InputError, match=r"too large.*the limit is 2,147,483,648"):
        plans(tmp_path / "a.parquet")


def test_parquet_texts_that_share_their_beginning(plans, tmp_path, monkeypatch):
    ids = [f"{'x' * 100}{n}" for n in range(1000)]
    table, path = pa.table({"id": ids, "assets": [1] * 1000}), tmp_path / "a.parquet"
    pq.write_table(table, path, use_dictionary=False, column_encoding={"id": "DELTA_BYTE_ARRAY"})
    assert plans(path).columns["plan_id"] == ids
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 50_000)
    with pytest.raises(InputError, match="too large"):
        plans(path)


def row(cells, times=1):
    return f'<table:table-row table:number-rows-repeated="{times}">{cells}</table:table-row>'


def cell(text="", times=1):
    value = f'office:value-type="string" office:string-value="{text}"' if text else ""
    return f'<table:table-cell {value} table:number-columns-repeated="{times}"/>'


def ods(folder, *sheets):
    tables = (f'<table:table table:name="S{n}">{s}</table:table>' for n, s in enumerate(sheets))
    with zipfile.ZipFile(folder / "a.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f"<content>{''.join(tables)}</content>")
    return folder / "a.ods"


@pytest.mark.parametrize(
    "sheets",
    [
        [row(cell("1", 1000), 1_000_000)],
        [row(cell("1")) + row(cell(), 999_998) + row(cell(times=999) + cell("1"))],
        [row(cell("1", 100), 1_000_000)] * 10,
    ],
)
def test_an_ods_past_the_cell_limit(plans, tmp_path, sheets):
    with pytest.raises(InputError, match="1,000,000,000 cells and the limit is 100,000,000"):
        plans(ods(tmp_path, *sheets))


def test_the_blank_padding_of_an_ods_does_not_count(plans, tmp_path):
    rest = cell(times=16_382)
    rows = row(cell("id") + cell("assets") + rest) + row(cell("A") + cell("5") + rest)
    assert plans(ods(tmp_path, rows + row(rest, 1_048_574))).columns["assets"] == [5]
