"""What calamine does not tell about a sheet of an Excel 97-2003 workbook."""

import io

import xlrd

from guarantee.tables.formats.sheet_facts import ERROR, SheetFacts, matters
from guarantee.tables.grid import BrokenCell


def inspect_xls(data: bytes, name: str) -> SheetFacts:
    book = xlrd.open_workbook(
        file_contents=data,
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        logfile=io.StringIO(),
        ignore_workbook_corruption=True,
    )
    sheet = book.sheet_by_name(name)
    codes = {key: each.format_str or "" for key, each in book.format_map.items()}
    styles = [codes.get(each.format_key, "") for each in book.xf_list]
    special = {index: code for index, code in enumerate(styles) if matters(code)}
    facts = SheetFacts(
        hidden_rows={at for at, each in sheet.rowinfo_map.items() if each.hidden},
        hidden_columns={at for at, each in sheet.colinfo_map.items() if each.hidden},
        merged=[(top, left, end - 1, stop - 1) for top, end, left, stop in sheet.merged_cells],
    )
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            if kind == xlrd.XL_CELL_ERROR:
                shown = xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#N/A")
                facts.broken[row, column] = BrokenCell(shown, ERROR)
            elif kind == xlrd.XL_CELL_NUMBER and sheet.cell_xf_index(row, column) in special:
                facts.formats[row, column] = special[sheet.cell_xf_index(row, column)]
    return facts
