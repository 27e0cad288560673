"""A text file as lines of words, read with a cursor that knows its line."""

import copy
import re
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import accumulate, groupby, islice
from typing import Any

import numpy as np

from kpmodels.base.arrays import Array
from kpmodels.base.errors import InvalidProblemError, NotApplicableError
from kpmodels.base.limits import count_fault
from kpmodels.base.numbers import parse_number, show, simplest, to_rational
from kpmodels.base.text import counted, quoted

_LINE = re.compile(r"\S.*")
_NUMERAL = re.compile(r"[-+]?\.?\d[\d.]*+(,\d++)?([eE][-+]?\d++)?", re.ASCII)
_SENSE = re.compile(r"\b(max|min)imi[sz]", re.IGNORECASE)
_COLUMN_ORDER = re.compile(r"\b(weight|profit|value)s?\W+(weight|profit|value)s?\b", re.IGNORECASE)
_NOT_PLAIN = re.compile(r"[^0-9 ]")


class ParseError(InvalidProblemError):
    """`line` tells how far a format got, so that detection can report the likeliest one's complaint."""

    line, cause = 0, ""
    is_ragged = False  # the lines do not break where the format's rows end


class Source:
    """A file's text without its `title`, and what the caller said about it. A format adds to `notes`."""

    def __init__(
        self, path: str, text: str, sense: str | None = None, ignored: Sequence[str] = (), title: str = ""
    ) -> None:
        self.path, self.text, self.sense, self.ignored, self.title = path, text, sense, ignored, title
        self.notes: list[str] = []

        self.is_guess = False
        self._split: dict[str, list[Any]] = {}  # shared by all the formats that try the file

    def for_attempt(self, is_guess: bool) -> "Source":
        """For one format, with notes of its own. `is_guess` tells that the caller did not name it."""
        attempt = copy.copy(self)
        attempt.notes, attempt.is_guess = list(self.notes), is_guess
        return attempt

    @property
    def stated_sense(self) -> str | None:
        senses = {word.lower() for word in _SENSE.findall(self.title)}
        return senses.pop() if len(senses) == 1 else None

    @property
    def first_line(self) -> int:
        """The number of the first line that is not blank."""
        first = _LINE.search(self.text)
        return self.text.count("\n", 0, first.start() if first else 0) + 1

    @cached_property
    def head(self) -> list[list[str]]:
        """The words of the first lines that are not blank."""
        return [match[0].split() for match in islice(_LINE.finditer(self.text), 12)]

    @property
    def words(self) -> list[str]:
        if "words" not in self._split:
            self._split["words"] = self.text.split()
        return self._split["words"]

    @property
    def line_ends(self) -> list[int]:
        """For each line, the number of words up to its end."""
        if "ends" not in self._split:
            self._split["ends"] = list(accumulate(map(len, map(str.split, self.text.split("\n")))))
        return self._split["ends"]

    def starts_with(self, *widths: int) -> bool:
        """Whether the first lines hold just so many numbers each. A file that ends earlier passes."""
        pairs = list(zip(self.head, widths, strict=False))
        return all(len(words) == width and is_number(words[0]) for words, width in pairs)

    def error(self, line: int, cause: str) -> ParseError:
        error = ParseError(f"{self.path}, line {line}: {cause}")
        error.line, error.cause = line, cause
        return error


def is_number(word: str) -> bool:
    """Whether it is meant as one. Reading it tells what is wrong with `1,5` or with 1,000 digits."""
    return _NUMERAL.fullmatch(word) is not None


class Cursor:
    """Reads a source's words in order. `text` replaces the source's, with the same line breaks."""

    def __init__(self, source: Source, text: str | None = None) -> None:
        self._source = source if text is None else Source(source.path, text, title=source.title)
        self._words, self._line_ends = self._source.words, self._source.line_ends
        self._place = 0
        self.is_ragged = False
        self._has_block = False

    @property
    def left(self) -> int:
        return len(self._words) - self._place

    def _line(self, place: int) -> int:
        return bisect_right(self._line_ends, min(place, len(self._words) - 1)) + 1

    def error(self, cause: str, offset: int = 0) -> ParseError:
        """An error at the next word, or `offset` words from it."""
        error = self._source.error(self._line(self._place + offset), cause)
        error.is_ragged = self.is_ragged
        return error

    @property
    def line_number(self) -> int:
        return self._line(self._place)

    def ends_line(self, offset: int = 0) -> bool:
        """Whether a line ends here, or `offset` words on."""
        place = self._place + offset
        at = bisect_right(self._line_ends, place)
        return place == (self._line_ends[at - 1] if at else 0)

    def peek_line(self) -> list[str]:
        """The rest of the current line, or else the next line that is not blank."""
        return self._words[self._place : self._line_ends[self._line(self._place) - 1]] if self.left else []

    def line(self, what: str) -> list[str]:
        return self.words(max(len(self.peek_line()), 1), what)

    def words(self, count: int, what: str) -> list[str]:
        if count > self.left:
            found = f" after {self.left:,} of {counted(count, 'number')}" if count > 1 else ""
            raise self.error(f"the file ends{found} where {what} should be", self.left)
        self._place += count
        return self._words[self._place - count : self._place]

    def expect(self, *words: str) -> None:
        for word in words:
            found = self.words(1, repr(word))[0]
            if found.lower() != word:
                raise self.error(f"expected {word!r}, but found {quoted(found)}", -1)

    def numbers(self, count: int, what: str, signed: Any = False) -> Array:
        """The next numbers, exactly. `signed` tells which may be negative; it repeats as needed."""
        words = self.words(count, what)
        if not _NOT_PLAIN.search(" ".join(words)) and max(map(len, words), default=0) < 19:
            return np.array(list(map(int, words)), np.int64)
        values = np.empty(count, object)
        may_be_negative = np.resize(signed, count).tolist()
        for place, word in enumerate(words):
            try:
                values[place] = value = parse_number(word)
                if type(value) is not float or abs(value) > 1e99:
                    to_rational(value)
                if value < 0 and not may_be_negative[place]:
                    raise ValueError("it must not be negative")
            except ValueError as error:
                advice = ", with a decimal point and no separators" if "," in word else ""
                raise self.error(f"found {quoted(word)} in {what}: {error}{advice}", place - count) from None
        return values

    def block(self, rows: int, width: int, what: str, signed: bool = False) -> Array:
        """Rows of numbers. They may wrap, but a row that does not end its line speaks against the format."""
        if not self._has_block:  # a file without one whole row shows nothing
            self.is_ragged, self._has_block = not self.ends_line(width), True
        elif width <= self.left:
            self.is_ragged |= not self.ends_line(width)
        return self.numbers(rows * width, what, signed).reshape(rows, width)

    def number(self, what: str) -> Any:
        return self.numbers(1, what).tolist()[0]

    def count(self, what: str) -> int:
        value = to_rational(self.number(what))
        if not isinstance(value, int):
            raise self.error(f"{what} is {show(value)}: it must be a whole number", -1)
        if fault := count_fault(value):
            raise self.error(f"{what} is {quoted(value)}: {fault}", -1)
        return value

    def table(self, rows: int, columns: Iterable[str], what: str = "the items") -> list[Array]:
        """One line for each row, returned by column. Only a column called `profit` may be negative."""
        names = list(columns)
        width, first = len(names), self._line(self._place) - 1
        self._require_order_of_title(names)
        if rows and self.left:
            ends = np.array(self._next_line_ends(first, rows))
            widths = np.diff(ends, prepend=self._place)
            for row in np.flatnonzero(widths != width)[:1]:
                expected = " ".join(names) if width < 6 else f"{names[0]} ... {names[-1]}"
                cause = f"expected {counted(width, 'number')} ({expected}), but found {widths[row]}"
                raise self.error(cause, int(ends[row]) - self._place - 1)
        if rows * width > self.left:
            raise self.error(
                f"the file ends after {self.left // width:,} of {counted(rows, 'line')} of {what}", self.left
            )
        values = self.numbers(rows * width, what, [name == "profit" for name in names])
        return list(values.reshape(rows, width).T)

    def _require_order_of_title(self, names: list[str]) -> None:
        found = _COLUMN_ORDER.search(self._source.title)
        ours = [name for name in names if name in ("profit", "weight")][:2]
        if (
            found
            and len(ours) == 2
            and [word.lower().replace("value", "profit") for word in found.groups()] == ours[::-1]
        ):
            raise InvalidProblemError(
                f"{self._source.path}, line 1: the title has {quoted(found[0])}, "
                f"but the columns here are {' '.join(ours)}; swap them, or correct the title"
            )

    def _next_line_ends(self, line: int, count: int) -> list[int]:
        """Where each of the next lines that are not blank ends."""
        ends = (end for end, _ in groupby(self._line_ends[at] for at in range(line, len(self._line_ends))))
        return list(islice(ends, min(count, self.left)))

    def finish(self) -> None:
        if self.left:
            raise self.error(
                f"the data is complete, but the file goes on with {quoted(' '.join(self.peek_line()))}"
            )


def line_of(*numbers: Any, separator: str = " ") -> str:
    """Numbers as a line of text, with every digit."""
    return (
        separator.join(str(number) if type(number) is int else _decimal(number) for number in numbers) + "\n"
    )


def lines_of(*columns: Any, separator: str = " ") -> Iterable[str]:
    return (
        line_of(*row, separator=separator)
        for row in zip(*(np.asarray(c).tolist() for c in columns), strict=True)
    )


def _decimal(number: Any) -> str:
    if type(number) is float and 1e-4 <= abs(number) < 1e16:  # these print without an exponent
        return show(number)
    value = simplest(to_rational(number))
    if not isinstance(value, int | float):
        places = value.denominator.bit_length()
        digits = value * 10**places
        if digits.denominator != 1:
            raise NotApplicableError(f"{value} has no decimal form, so only the format json can hold it")
        whole, fraction = divmod(abs(digits.numerator), 10**places)
        return f"{'-' * (value < 0)}{whole}.{fraction:0{places}d}".rstrip("0")
    return np.format_float_positional(value) if isinstance(value, float) else str(value)


def one_word(name: str | None) -> str:
    """An instance's name as one word that no reader takes for a number or a separator."""
    word = re.sub(r"[^\w.-]+", "_", name or "instance")
    return word if word[0].isalpha() else f"instance_{word}"
