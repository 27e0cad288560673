"""Cells in rows, wherever they came from."""

import datetime
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from kpmodels.base.errors import InvalidProblemError
from kpmodels.base.numbers import show
from kpmodels.base.text import printable, quoted

Row = Sequence[Any]
"""Text without stray spaces, numbers, dates and truth values. An empty cell is ""."""

DIGITS = 15  # that a spreadsheet keeps
TOP_ROWS = 100  # where a header or a setting is looked for
STRAY = " \t\r\n\xa0\u202f\u200b\u3000\ufeff"  # stripped from a cell's ends


class UnstoredFormula(str):
    """A workbook's formula that no spreadsheet has calculated."""

    CAUSE = "is a formula without a stored value; open the workbook in a spreadsheet and save it"


@dataclass(eq=False)
class Grid:
    """A CSV file, a sheet or a data frame. Rows may differ in length."""

    rows: list[Row]
    name: str = ""
    origin: str = ""  # the file and the sheet, for messages
    delimiter: str | None = None
    frame: Any = None  # the data frame, whose column labels are then the first row
    is_hidden: bool = False
    notes: list[str] = field(default_factory=list)  # for the user, if the items are here
    hidden_rows: dict[int, str] = field(default_factory=dict)  # each is "hidden" or "struck out"
    merged_down: dict[int, list[range]] = field(default_factory=dict)  # by column, the rows that share a cell
    aggregates: set[int] = field(default_factory=set)  # the rows with a formula that sums up its own column

    def note_merge(self, column: int, rows: range) -> None:
        if len(rows) > 1:
            self.merged_down.setdefault(column, []).append(rows)

    def note_strikes(self, row: int, are_struck: list[bool]) -> None:
        """Given for its filled cells. One that is struck out among many is a correction; more cancel the row."""
        if any(are_struck) and (are_struck[0] or 2 * sum(are_struck) >= len(are_struck)):
            self.hidden_rows[row] = "struck out"

    def top_rows(self, end: int | None = None) -> list[tuple[int, Row]]:
        """The first rows that are not blank, with their places."""
        rows = ((at, row) for at, row in enumerate(islice(self.rows, end)) if not is_blank(row))
        return list(islice(rows, TOP_ROWS))

    def place(self, row: int, column: int) -> str:
        if self.frame is None:
            return f"cell {letters(column)}{row + 1}"
        label = f"column {quoted(self.rows[0][column])}"
        return f"row {quoted(self.frame.index[row - 1])}, {label}" if row else label

    def error(self, row: int, column: int, cause: str) -> InvalidProblemError:
        line = f" (line {row + 1})" if self.delimiter else ""
        return InvalidProblemError(f"{self.origin}, {self.place(row, column)}{line}: {cause}")


def sheet_grid(path: str, name: str, is_hidden: bool, hides_columns: bool) -> Grid:
    """A workbook's sheet, without its rows."""
    notes = ["hidden columns are read like the others"] * hides_columns
    return Grid([], name, f"{path}, sheet {quoted(name)}", is_hidden=is_hidden, notes=notes)


def sheet_row(values: list[Any]) -> Row:
    """From a library's values, of which None and "" are empty."""
    while values and (values[-1] is None or values[-1] == ""):
        values.pop()
    return tuple(map(_sheet_cell, values))


def _sheet_cell(value: Any) -> Any:
    if type(value) is str:
        return value.strip(STRAY)
    if type(value) is float:
        return int(value) if value.is_integer() and abs(value) < 10**DIGITS else as_shown(value)
    return "" if value is None else value


def as_shown(cell: Any) -> Any:
    """As a spreadsheet shows it: 0.1 + 0.2 is stored as 0.30000000000000004."""
    return float(f"{cell:.{DIGITS}g}") if isinstance(cell, float) else cell


def letters(column: int) -> str:
    """
    >>> letters(0), letters(26)
    ('A', 'AA')
    """
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def is_blank(row: Row) -> bool:
    return row.count("") == len(row)


def filled(row: Row) -> list[int]:
    return [column for column, cell in enumerate(row) if cell != ""]


def as_text(cell: Any) -> str:
    """A cell as a name: the year 2025.0 is "2025", and a date has no midnight."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, datetime.datetime):
        return str(cell).removesuffix(" 00:00:00")
    return show(cell)


def as_name(cell: Any) -> str:
    """As it would be typed: text from a web page has no-break spaces, and from macOS separate accents."""
    text = as_text(cell)
    return text if text.isascii() else unicodedata.normalize("NFC", text).replace("\xa0", " ")


def shown(cells: Sequence[Any]) -> str:
    """Cells, for a message."""
    more = ", ..." * (len(cells) > 12)
    return ", ".join(repr(printable(as_text(cell), 30)) for cell in cells[:12]) + more
