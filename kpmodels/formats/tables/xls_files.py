"""Workbooks of Excel 97 to 2003, to grids."""

import io
from typing import Any

from kpmodels.base.extras import import_extra
from kpmodels.formats.tables.grid import Grid, sheet_grid, sheet_row
from kpmodels.formats.tables.size import require_few_cells


def read_grids(data: bytes, path: str) -> list[Grid]:
    xlrd = import_extra("xlrd", "tables")
    # It would print its warnings, and pad each row to the longest.
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#ERROR")
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def is_struck(cell: Any) -> bool:
        return bool(book.font_list[book.xf_list[cell.xf_index].font_index].struck_out)

    grids, count = [], 0
    for sheet in book.sheets():
        hides_columns = any(column.hidden for column in sheet.colinfo_map.values())
        grids.append(grid := sheet_grid(path, sheet.name, bool(sheet.visibility), hides_columns))
        for at, cells in enumerate(sheet.get_rows()):
            require_few_cells(count := count + len(cells), path)
            grid.rows.append(sheet_row(list(map(value, cells))))
            grid.note_strikes(at, [is_struck(cell) for cell in cells if cell.value != ""])
        for top, end, column, _ in sheet.merged_cells:
            grid.note_merge(column, range(top, end))
        grid.hidden_rows |= {at: "hidden" for at, row in sheet.rowinfo_map.items() if row.hidden}
    return grids
