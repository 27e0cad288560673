"""What to know of a workbook before openpyxl opens it. Searching its parts takes far less than parsing them."""

import re
import zipfile

from kpmodels.base import limits
from kpmodels.base.errors import InvalidProblemError
from kpmodels.formats.tables.size import require_few_rows

AGGREGATES = "SUM|SUMPRODUCT|SUMIFS?|SUBTOTAL|AGGREGATE|AVERAGE|MEDIAN|MAX|MIN|COUNTA?"
_SURELY_SMALL = 2 * 10**6
_SEARCHED_PART = re.compile(r"\.(?:xml|rels)$")
_HIDDEN = rb"""(?:hidden=["'](?:1|true)["']|\bht=["']0["'])"""
_SIGNS = {
    "formula": re.compile(rb"f(?<=[<:]f)[ >/]"),
    "uncalculated": re.compile(rb'fullCalcOnLoad="(?:1|true)"'),
    "entity": re.compile(rb"<!ENTITY"),
    "aggregate": re.compile(rb"(?:%s)\(" % AGGREGATES.encode()),
    "hidden column": re.compile(rb'col [^<>]{0,200}hidden="(?:1|true)"'),
    "hidden": re.compile(rb"row [^<>]{0,200}" + _HIDDEN),
    "merged": re.compile(rb"mergeCell "),
    "struck": re.compile(rb"strike(?<=[<:]strike)[ /]"),
}
_ROW = re.compile(rb"<(?:\w{1,20}:)?row\b[^<>]*>")
_MERGED = re.compile(rb"""mergeCell ref=["']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})""")
_ROW_NUMBER = re.compile(rb'<row r="(\d{1,18})"')


def require_small(archive: zipfile.ZipFile, packed: int, path: str) -> int:
    """Returns the limit on its bytes. `zipfile` unpacks no more than is declared."""
    unpacked = sum(part.file_size for part in archive.infolist())
    limit = min(limits.MOST_UNPACKED_BYTES, max(packed * limits.MOST_PACKING, _SURELY_SMALL))
    if unpacked > limit:
        raise InvalidProblemError(
            f"{path}: unpacked, the workbook takes {unpacked / 1e6:,.0f} MB; the limit is "
            f"{limits.MOST_UNPACKED_BYTES / 1e6:,g} MB, and {limits.MOST_PACKING} times the size of the file"
        )
    return limit


def hidden_rows(archive: zipfile.ZipFile, part_name: str) -> list[int]:
    """Their places in a sheet, from 0."""
    found, at = [], -1
    for tag in _ROW.finditer(archive.read(part_name).replace(b"\0", b"")):
        number = re.search(rb"""\sr=["'](\d{1,9})""", tag[0])
        at = int(number[1]) - 1 if number else at + 1
        found += [at] * bool(re.search(_HIDDEN, tag[0]))
    return found


def merged_cells(archive: zipfile.ZipFile, part_name: str) -> list[tuple[str, range]]:
    """The first column of each, and its rows from 0."""
    found = _MERGED.findall(archive.read(part_name).replace(b"\0", b""))
    return [(column.decode(), range(int(top) - 1, int(end))) for column, top, end in found]


def search(archive: zipfile.ZipFile, path: str) -> set[str]:
    """Which of `_SIGNS` occur, since openpyxl's read-only mode does not tell."""
    found = set()
    for name in filter(_SEARCHED_PART.search, archive.namelist()):
        with archive.open(name) as part:
            text, last_row, count = b"", 0, 0
            while piece := part.read(2**20):
                overlap = text[-300:]
                text = overlap + piece.replace(b"\0", b"")  # a part may be in UTF-16
                found |= {sign for sign, pattern in _SIGNS.items() if pattern.search(text)}
                rows = _ROW_NUMBER.finditer(text) if "worksheets/" in name else ()
                for row in (int(each[1]) for each in rows if each.end() > len(overlap)):
                    if row <= last_row:  # openpyxl would drop it without a word
                        raise InvalidProblemError(
                            f"{path}: the workbook is damaged: row {row} is stored after row {last_row}"
                        )
                    last_row = row
                if "worksheets/" in name:
                    count += text.count(b"</row>", max(len(overlap) - 5, 0))
                    require_few_rows(max(count, last_row), path)
    if "entity" in found:  # they would be expanded, past the limit on the unpacked size
        raise InvalidProblemError(f"{path}: the workbook defines XML entities, which no spreadsheet does")
    return found
