"""Workbooks to grids, and back. The comments name what openpyxl would otherwise do."""

import datetime
import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, suppress
from typing import Any, BinaryIO

from kpmodels.base.errors import InvalidProblemError, NotApplicableError
from kpmodels.base.extras import import_extra
from kpmodels.base.text import quoted
from kpmodels.formats.tables import xlsx_archive
from kpmodels.formats.tables.grid import (
    DIGITS,
    Grid,
    UnstoredFormula,
    as_shown,
    as_text,
    letters,
    sheet_grid,
    sheet_row,
)
from kpmodels.formats.tables.size import require_few_cells, require_few_rows, require_room_in_sheet

_MOST_CHARACTERS = 32_767  # of a cell, in Excel
_WIDE, _MOST_PADDING, _SURELY_LITTLE_TEXT = 500, 10**7, 10**8
_AGGREGATE = re.compile(rf"=\+?(?:{xlsx_archive.AGGREGATES})\(([^()!]*)\)")
_TO_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
# Not every code: in shared strings it has already dropped the guard of a typed "_x2030_".
_ESCAPED = re.compile(r"_x((?i:00[01][0-9A-F]|005F|D[89A-F][0-9A-F]{2}|FFF[EF]))_")


def read_grids(archive: zipfile.ZipFile, data: bytes, path: str) -> list[Grid]:
    if "[Content_Types].xml" not in (names := archive.namelist()) or "xl/workbook.bin" in names:
        raise InvalidProblemError(f"{path}: this archive is not an .xlsx workbook; save it as .xlsx or .csv")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # of styles and extensions that it drops
        return _read(import_extra("openpyxl", "tables"), archive, data, path)


def _read(openpyxl: Any, archive: zipfile.ZipFile, data: bytes, path: str) -> list[Grid]:
    characters_left = max(xlsx_archive.require_small(archive, len(data), path), _SURELY_LITTLE_TEXT)
    signs = xlsx_archive.search(archive, path)

    def load(data_only: bool) -> Any:
        return closing(
            openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only, keep_links=False)
        )

    grids, count = [], 0
    blanks: dict[Grid, set[tuple[int, int]]] = {}
    with load(True) as book:
        if not book.worksheets:
            raise InvalidProblemError(
                f"{path}: no sheet can be read; if this is Strict Open XML, save it as a plain .xlsx"
            )
        for sheet in book.worksheets:
            grid = sheet_grid(path, sheet.title, sheet.sheet_state != "visible", "hidden column" in signs)
            origin = grid.origin
            grids.append(grid)
            for letter, rows in (
                xlsx_archive.merged_cells(archive, sheet._worksheet_path) if "merged" in signs else ()
            ):
                grid.note_merge(openpyxl.utils.column_index_from_string(letter) - 1, rows)
            if "hidden" in signs:
                grid.hidden_rows = dict.fromkeys(
                    xlsx_archive.hidden_rows(archive, sheet._worksheet_path), "hidden"
                )
            for at, row in enumerate(_rows(sheet, origin)):
                count += len(row) or 1
                require_few_cells(count, path)
                if not row:  # a stray colour in the last row gives a million of these
                    grid.rows.append(())
                    continue
                grid.rows.append(cells := sheet_row([_unescaped(cell.value) for cell in row]))
                if "struck" in signs:
                    grid.note_strikes(at, [bool(cell.font.strike) for cell in row if cell.value is not None])
                characters_left -= sum([len(cell) for cell in cells if type(cell) is str])
                if characters_left < 0:  # one stored text may stand in any number of cells
                    raise InvalidProblemError(f"{origin}: its text is past the limit on the unpacked size")
                if "formula" in signs and (columns := _without_value(row, "uncalculated" in signs)):
                    blanks.setdefault(grid, set()).update((at, column) for column in columns)
    if unsure := grids if {"formula", "aggregate"} <= signs else list(blanks):
        with load(False) as book:
            for grid in unsure:
                formulas = _formulas(grid, book[grid.name])
                _mark_unstored(grid, formulas, blanks.get(grid, set()))
                grid.aggregates = {at for (at, column), text in formulas.items() if _sums_up(text, column)}
    return grids


def _rows(sheet: Any, origin: str) -> Iterator[Any]:
    sheet.reset_dimensions()  # it would cut or pad the rows to the declared size, which is often wrong
    far_cells = 0
    for at, row in enumerate(sheet.iter_rows()):
        require_few_rows(at + 1, origin)  # it would make up empty rows up to any number
        if len(row) > _WIDE:  # and empty cells, up to one that may have only a colour
            far_cells += len(row) - len(set(map(id, row)))
            if far_cells > _MOST_PADDING:
                raise InvalidProblemError(
                    f"{origin}: more than the limit of {_MOST_PADDING:,} empty cells lie between those in use; "
                    f"delete the unused columns, up to {letters(len(row) - 1)}"
                )
        yield row


def _unescaped(value: Any) -> Any:
    if isinstance(value, str) and "_x" in value:
        return _ESCAPED.sub(lambda code: chr(int(code[1], 16)), value)
    return value


def _without_value(row: Any, is_uncalculated: bool) -> list[int]:
    """It gives None for a formula without a value, as for an empty cell. Some writers store 0 instead."""
    nothing = (None, 0) if is_uncalculated else (None,)
    return [
        column
        for column, cell in enumerate(row)
        if cell.value in nothing and cell.data_type == "n" and hasattr(cell, "row")
    ]


def _formulas(grid: Grid, sheet: Any) -> dict[tuple[int, int], str]:
    return {
        (at, column): str(getattr(cell.value, "text", cell.value))
        for at, row in enumerate(_rows(sheet, grid.origin))
        for column, cell in enumerate(row)
        if cell.data_type == "f"
    }


def _sums_up(formula: str, column: int) -> bool:
    """Whether it is one aggregate of its own column.

    >>> _sums_up("=SUM(B4:B7)", 1), _sums_up("=SUM(D4:F4)", 3), _sums_up("=MAX(A$1:A6)+1", 0)
    (True, False, False)
    """
    if not (call := _AGGREGATE.fullmatch(formula)):
        return False
    own = rf"\$?{letters(column)}\$?\d+"
    is_table_total = formula.startswith("=SUBTOTAL") and "[" in call[1]
    return is_table_total or bool(re.search(rf"(?<![A-Z$]){own}[:,]{own}", call[1]))


def _mark_unstored(grid: Grid, formulas: dict[tuple[int, int], str], blanks: set[tuple[int, int]]) -> None:
    is_calculated = not formulas.keys() <= blanks  # a stored 0 is then a result
    for at, column in formulas.keys() & blanks:
        row = [*grid.rows[at], *[""] * (column + 1 - len(grid.rows[at]))]
        if row[column] == "" or not is_calculated:
            row[column] = UnstoredFormula(formulas[at, column])
            grid.rows[at] = tuple(row)


def rounded(grid: Grid) -> Grid:
    """So that its floats are written as numbers, where their last digits do not matter."""
    return Grid([tuple(map(as_shown, row)) for row in grid.rows], grid.name)


def write(grids: list[Grid], stream: BinaryIO) -> None:
    """A sheet for each grid."""
    openpyxl = import_extra("openpyxl", "tables")
    for grid in grids:
        require_room_in_sheet(len(grid.rows), max(map(len, grid.rows), default=0))
    sheets = [[[_storable(cell) for cell in row] for row in grid.rows] for grid in grids]
    book = openpyxl.Workbook(write_only=True)

    def typed(sheet: Any, value: Any) -> Any:
        if not isinstance(value, str) or value[0] not in "=#":
            return value
        cell = openpyxl.cell.WriteOnlyCell(sheet, value)
        cell.data_type, cell.quotePrefix = "s", True  # it would store a formula, or an error such as #N/A
        return cell

    try:
        for grid, rows in zip(grids, sheets, strict=True):
            sheet = book.create_sheet(grid.name)
            # It would declare no size, and a reader then parses the sheet twice.
            size = f"A1:{letters(max(map(len, rows)) - 1)}{len(rows)}"
            sheet.calculate_dimension = lambda size=size: size
            for column, width in enumerate(_widths(rows[:100])):
                sheet.column_dimensions[openpyxl.utils.get_column_letter(column + 1)].width = width
            for row in rows:
                sheet.append([typed(sheet, value) for value in row])
            sheet.close()
    except OSError:  # its temporary file would fail again as it is collected, and print a traceback
        with suppress(Exception):
            book.worksheets[-1].close()
        raise
    book.save(packed := io.BytesIO())  # so would a stream that fails
    stream.write(packed.getbuffer())


def _storable(cell: Any) -> Any:
    """A number that a spreadsheet would round becomes text, which we read back exactly."""
    if isinstance(cell, int) and abs(cell) < 10**DIGITS:
        return cell
    if isinstance(cell, float) and math.isfinite(cell) and as_shown(cell) == cell:
        return cell
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta) and not getattr(
        cell, "tzinfo", None
    ):
        return cell
    text = _TO_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", as_text(cell))  # XML cannot hold these
    if len(text) > _MOST_CHARACTERS:  # it would cut the text off
        raise NotApplicableError(f"a cell holds {_MOST_CHARACTERS:,} characters, fewer than {quoted(text)}")
    return text or None


def _widths(rows: list[list[Any]]) -> list[int]:
    widths = [10] * max(map(len, rows), default=0)
    for row in rows:
        for column, value in enumerate(row):
            widths[column] = max(widths[column], min(len(str(value)) + 2, 50))
    return widths
