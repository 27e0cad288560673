"""CSV text to a grid, and back."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import islice
from typing import Any

from kpmodels.base.errors import InvalidProblemError
from kpmodels.formats.tables.grid import STRAY, Grid, Row, as_text
from kpmodels.formats.tables.headers import plain
from kpmodels.formats.tables.numerals import is_numeral
from kpmodels.formats.tables.size import require_few_cells
from kpmodels.problems.catalogue import PROBLEMS
from kpmodels.problems.common.tables import CAPACITY

_DELIMITERS = ",;\t|"
_ANNOUNCED = re.compile(r'"?sep=(.)"?\n')
_ONE_COLUMN = re.compile(r"(?:(?:\d++,\d++|[^,;\t|\n]*+) *+(?:\n|\Z))*+")  # of numbers with decimal commas
_SAMPLE_CHARACTERS, _SAMPLE_ROWS = 50_000, 100
# A spreadsheet runs a cell that starts so. An apostrophe stops that, and reading takes it off again.
_FORMULA = re.compile(r"'*\s*[=+\-@]")


def known_headers(text: str) -> int:
    """The most cells in one of the first rows that are usual headers."""
    rows = (row for delimiter in _DELIMITERS for row in _sample(text, delimiter))
    return max(map(_known_cells, rows), default=0)


def read_grid(text: str, path: str, decimal: str | None = None) -> Grid:
    announced = _ANNOUNCED.match(text)
    delimiter = announced[1] if announced and announced[1] in _DELIMITERS else _delimiter(text)
    if decimal == "," and _ONE_COLUMN.fullmatch(text):
        delimiter = ";"
    require_few_cells(text.count(delimiter) + text.count("\n"), path)
    # The line after the last shows whether a quote was left open, which the reader would let pass.
    reader = csv.reader(io.StringIO(f"{text}\n\n"), delimiter=delimiter, skipinitialspace=True)
    rows: list[Row] = []
    try:
        rows.extend(tuple([cell.strip(STRAY) for cell in row]) for row in reader)
    except csv.Error:
        raise InvalidProblemError(
            f"{path}, line {len(rows) + 1}: a cell is longer than the limit of {csv.field_size_limit():,} "
            "characters; is a quotation mark left open?"
        ) from None
    if rows[-1]:
        raise InvalidProblemError(f"{path}, line {len(rows)}: a quotation mark is opened, and never closed")
    if "'" in text:
        rows = [tuple(map(_unguarded, row)) for row in rows]
    return Grid(rows, origin=path, delimiter=delimiter)


def to_text(grids: list[Grid]) -> Iterator[str]:
    """The grids, one below the other."""
    stream = io.StringIO()
    writer = csv.writer(stream, delimiter=grids[0].delimiter or ",", lineterminator="\r\n")
    for at, grid in enumerate(grids):
        writer.writerows([[]] * (at > 0))
        writer.writerows(map(guarded, row) for row in grid.rows)
    text = stream.getvalue()
    yield text if text.isascii() else f"\ufeff{text}"  # without the mark, Excel garbles accents


def guarded(cell: Any) -> str:
    text = as_text(cell)
    is_live = _FORMULA.match(text) and (text[0] == "'" or not is_numeral(text))
    return f"'{text}" if is_live else text


def _unguarded(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and _FORMULA.match(cell) else cell


def _sample(text: str, delimiter: str) -> list[list[str]]:
    reader = csv.reader(io.StringIO(text[:_SAMPLE_CHARACTERS]), delimiter=delimiter, skipinitialspace=True)
    try:
        return list(islice(filter(None, reader), _SAMPLE_ROWS))
    except csv.Error:  # the process has lowered the limit on a cell; reading will report it
        return []


@cache
def _known_words() -> set[str]:
    roles = [CAPACITY, *(role for spec in PROBLEMS.values() if spec.table for role in spec.table.roles)]
    return {word for role in roles for word in (*role.words, *role.rarer)}


def _known_cells(row: list[str]) -> int:
    return sum(plain(cell).removesuffix("s") in _known_words() for cell in row[:100])


def _delimiter(text: str) -> str:
    """The one that brings out a header, and then the one that gives the most rows of one length."""

    def merit(delimiter: str) -> tuple[int, int]:
        rows = _sample(text, delimiter)
        lengths = Counter(len(row) for row in rows if len(row) > 1)
        return max(map(_known_cells, rows), default=0), max(lengths.values(), default=0)

    return max(_DELIMITERS, key=merit)
