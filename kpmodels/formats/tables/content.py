"""Telling what a column is from its cells."""

import datetime
import re
from functools import cached_property
from itertools import islice, pairwise
from typing import Any

from kpmodels.formats.tables.grid import as_name
from kpmodels.formats.tables.numerals import COUNT, is_empty, is_numeral, numeral

SAMPLE = 200  # of a column's distinct cells; they tell its kind
TICKS = frozenset("✓✔☑✅√")
_YES_WORDS = "yes y x true 1 * • × ☒ ja j oui si sí sim wahr vrai verdadero"
_NOTHING_WORDS = "none n/a n.a. na no nil keine kein aucun aucune ninguno ninguna geen"
_NO_WORDS = "n false 0 nein nee non não falsch faux falso ✗ ✘ ❌ ☐"
_YES, _NOTHING = TICKS | set(_YES_WORDS.split()), set(_NOTHING_WORDS.split())
_NO = _NOTHING | set(_NO_WORDS.split())
_TWO_WAYS = [set(pair.split("/")) for pair in ("o/n", "dr/cr", "t/f", "m/o", "in/out", "on/off")]
_WHOLE = re.compile(r"#? ?(\d+)(?:\.0+)?")  # pandas writes 1.0 in a column with gaps
_DATE = re.compile(r"\d{1,4}([-./])\d{1,2}\1\d{1,4}(?:[ T].*)?|\d{4}-\d\d|\d\d?:\d\d(?::\d\d)?")


def word(cell: Any) -> str:
    """A cell as it is compared with others."""
    if type(cell) is str and cell.isalnum() and cell.isascii():
        return cell.lower()  # most are
    text = " ".join(as_name(cell).casefold().split()).removesuffix("\ufe0f")
    return whole[1] if (whole := _WHOLE.fullmatch(text)) else text


def mark(cell: Any) -> bool | None:
    """What a cell says as a yes or a no; an empty one says no."""
    text = word(cell)
    return True if text in _YES else False if text in _NO or is_empty(text) else None


def says_nothing(cell: Any) -> bool:
    return is_empty(cell) or word(cell) in _NOTHING


def is_date(cell: Any) -> bool:
    return isinstance(cell, datetime.date | datetime.time) or bool(
        isinstance(cell, str) and _DATE.fullmatch(cell)
    )


def rough_number(cell: Any) -> float | None:
    """Near enough to tell a column's kind."""
    if not is_numeral(cell):
        return None
    return float(next(iter(numeral(cell).readings.values())) if isinstance(cell, str) else cell)


class Content:
    """The cells of one column."""

    def __init__(self, cells: list[Any]) -> None:
        self.cells = cells
        distinct = dict.fromkeys(cells)
        self.has_gaps = distinct.pop("", 0) is None
        self.count = len(distinct)
        self.filled = len(cells) - cells.count("")
        self.sample = [cell for cell in islice(distinct, SAMPLE) if not says_nothing(cell)]
        self._has_nothings = len(self.sample) < min(self.count, SAMPLE)

    @property
    def varies(self) -> bool:
        return len(set(map(word, self.sample))) > 1

    @property
    def is_sparse(self) -> bool:
        return self.has_gaps or self._has_nothings

    @property
    def repeats(self) -> bool:
        return self.count < self.filled

    @cached_property
    def numbers(self) -> list[float]:
        """Of the sample; none unless most of it is numbers."""
        numbers = [number for number in map(rough_number, self.sample) if number is not None]
        return numbers if 2 * len(numbers) > len(self.sample) else []

    @property
    def are_counts(self) -> bool:
        """Whole numbers, also as `4x`, and not all 1."""
        counts = [text for text in map(word, self.sample) if COUNT.fullmatch(text)]
        return 2 * len(counts) > len(self.sample) and counts != ["1"]

    @property
    def are_marks(self) -> bool:
        """Mostly yes and no, and not the same in every row."""
        words = [word(cell) for cell in self.sample]
        if set(words) in _TWO_WAYS or (
            self.is_sparse and len(set(words)) == 1 and words[0].isalpha() and len(words[0]) < 3
        ):
            return True
        marks = [
            mark(text if self.numbers else text.partition(" (")[0]) for text in words
        ]  # as in `Yes (by law)`
        most = 3 * marks.count(None) <= 2 * len(marks) and not (None in marks and self.numbers)
        return most and True in marks and (self.is_sparse or False in marks)

    @property
    def are_dates(self) -> bool:
        return 2 * sum(map(is_date, self.sample)) > len(self.sample)

    @property
    def ascend(self) -> bool:
        return bool(self.numbers) and not self.repeats and all(a < b for a, b in pairwise(self.numbers))

    @property
    def are_consecutive(self) -> bool:
        return self.ascend and self.numbers[-1] - self.numbers[0] < 1.5 * len(self.numbers)
