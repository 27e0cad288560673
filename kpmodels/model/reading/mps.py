"""The MPS format, free or in fixed columns."""

import math
import re
from collections.abc import Callable, Iterator

from kpmodels.base.text import quoted
from kpmodels.model.reading.draft import NOT_LINEAR, Draft, Fault, check_sides, coefficient, plus, side

_ROW_SECTIONS = ("ROWS", "LAZYCONS", "USERCUTS")
_ORDER = {
    **dict.fromkeys(("NAME", "OBJSENSE", "OBJNAME"), 0),
    **dict.fromkeys(_ROW_SECTIONS, 1),
    "COLUMNS": 2,
    **dict.fromkeys(("RHS", "RANGES", "BOUNDS"), 3),
}
_NEW_NAME_PLACE = {**dict.fromkeys((*_ROW_SECTIONS, "BOUNDS"), 1), "COLUMNS": 0, "RHS": 0, "RANGES": 0}
_OTHER_SECTIONS = re.compile(r"[QC]SECTION|QC?MATRIX|QUADOBJ|SOS|SETS|INDICATORS|GENCONS|PWLOBJ")
_FIXED_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_FIXED_LINE = re.compile(r" .. .{8}  .{8}  .{12}   .{8}  .{12}")
_FIXED_COMMENT = re.compile(r"^(.{13}|.{38}|.{61}) +\$.*")
_BARE_BOUNDS = {"FR": (-math.inf, math.inf), "MI": (-math.inf, None), "PL": (None, math.inf), "BV": (0, 1)}


def read_mps(text: str) -> Draft:
    """As free MPS or, where names hold spaces, by columns. The reading that got furthest complains."""
    faults = []
    for split in (str.split, _by_columns):
        try:
            draft = _Reader().read(text, split)
        except Fault as fault:
            faults.append(fault)
        else:
            _restore_pulps_sense(draft, text)
            return draft
    raise max(faults, key=lambda fault: fault.line)


def _by_columns(line: str) -> list[str]:
    line = line.replace("\xa0", " ")  # as copied from a web page
    line = _FIXED_COMMENT.sub(r"\1", line)
    if not _FIXED_LINE.fullmatch(line.rstrip().ljust(61)) or "MARKER" in line:
        return line.split()
    return [word for start, end in _FIXED_FIELDS if (word := line[start:end].strip())]


def _restore_pulps_sense(draft: Draft, text: str) -> None:
    """PuLP states a maximum in a comment alone.

    Version 3 leaves the objective as it is; version 4 negates it, and is known by its exponents (`e0` for
    `e+00`).
    """
    is_maximum = re.search(r"^\*SENSE:Maximize", text, re.MULTILINE)
    if is_maximum and not re.search(r"^[ \t]*OBJSENSE", text, re.MULTILINE | re.IGNORECASE):
        draft.sense = "max"
        if re.search(r"\.\d{12}e(\d|-\d\b)", text):
            draft.objective = {column: -value for column, value in draft.objective.items()}
            draft.constant = -draft.constant


class _Reader:
    def __init__(self) -> None:
        self._draft = Draft()
        self._objective = ""
        self._kinds: dict[str, str] = {}
        self._in_integers = False
        self._column, self._rows_of_column = "", set[str]()
        self._sides: dict[str, float] = {}
        self._ranges: dict[str, float] = {}
        self._only: dict[str, str] = {}
        self._binaries: set[int] = set()

    def read(self, text: str, split: Callable[[str], list[str]]) -> Draft:
        readers: dict[str, Callable[[list[str]], None]] = {
            "OBJSENSE": self._sense,
            "OBJNAME": self._objective_name,
            **dict.fromkeys(_ROW_SECTIONS, self._row),
            "COLUMNS": self._entries,
            "RHS": lambda words: self._row_values(words, self._sides, "right-hand side"),
            "RANGES": lambda words: self._row_values(words, self._ranges, "range"),
            "BOUNDS": self._bound,
        }
        section, number, draft = "NAME", 1, None
        try:
            for number, line in enumerate(text.rstrip().split("\n"), 1):  # noqa: B007
                words = [] if line.startswith("*") else split(line)
                if "$" in line:
                    words = self._without_comment(words, section)
                if not words:
                    continue
                if draft is not None:
                    raise Fault(
                        f"only comments may follow ENDATA, but the file goes on with {quoted(line.strip())}"
                    )
                if len(words) == 1 or not _ORDER[section] or not line[0].isspace():
                    first = words[0].upper()
                    if first == "ENDATA" and len(words) == 1:
                        draft = self._finished()
                        continue
                    if len(words) <= 2 and _OTHER_SECTIONS.fullmatch(first):
                        raise Fault(NOT_LINEAR)
                    if first in _ORDER and (len(words) == 1 or not _ORDER[section] + _ORDER[first]):
                        if 0 < _ORDER[first] < _ORDER[section]:
                            raise Fault(f"the section {first} must come before {section}")
                        section, words = first, words[1:]
                        if first == "NAME" or not words:
                            continue
                if section == "NAME":
                    raise Fault(f"expected a section such as ROWS, but found {quoted(line.strip())}")
                readers[section](words)
            if draft is None:
                raise Fault("the file ends without ENDATA")
        except Fault as fault:
            fault.line = number
            if line.lstrip().startswith("* "):
                fault.args = (f"{fault}; the * of a comment must stand in column 1",)
            raise
        return draft

    def _without_comment(self, words: list[str], section: str) -> list[str]:
        """A `$` starts a comment, except in a name: one that is known, or where a new one stands."""
        for at, word in enumerate(words):
            is_new_name = at == _NEW_NAME_PLACE.get(section) and word != "$"
            if word[0] == "$" and not (is_new_name or word in self._kinds or word in self._draft.columns):
                return words[:at]
        return words

    def _require_one(self, what: str, name: str) -> None:
        """Of several, solvers take the first, or the last, or all."""
        if self._only.setdefault(what, name) != name:
            raise Fault(f"{quoted(name)} is a second {what}, after {quoted(self._only[what])}; keep only one")

    def _sense(self, words: list[str]) -> None:
        if len(words) > 1 or not re.fullmatch("(max|min)(imi[sz]e)?", words[0].lower()):
            raise _expected("MAX or MIN", words)
        self._draft.sense = words[0][:3].lower()
        self._require_one("sense", self._draft.sense)

    def _objective_name(self, words: list[str]) -> None:
        self._require_one("objective", words[0])
        if self._kinds and words[0] != self._objective:
            raise Fault("the section OBJNAME must come before ROWS")
        self._objective = words[0]

    def _row(self, words: list[str]) -> None:
        kind, name = words[0].upper(), words[-1]
        if len(words) != 2 or kind not in ("N", "L", "G", "E"):
            raise _expected("N, L, G or E, and a row's name", words)
        if name in self._kinds:
            raise Fault(f"two rows are called {quoted(name)}")
        self._kinds[name] = kind
        if kind != "N":
            self._draft.add_row(name, *self._row_bounds(name))
        elif not self._objective:  # later rows of this kind bound nothing
            self._objective = name

    def _pairs(self, words: list[str]) -> Iterator[tuple[str, str]]:
        for at in range(len(words) % 2, len(words), 2):
            if words[at] not in self._kinds:
                raise Fault(f"there is no row {quoted(words[at])} in ROWS")
            yield words[at], words[at + 1]

    def _entries(self, words: list[str]) -> None:
        draft = self._draft
        if len(words) not in (3, 5):
            raise _expected("a column, then a row and a number once or twice", words)
        if words[1] == "'MARKER'":
            if words[2] not in ("'INTORG'", "'INTEND'"):
                raise _expected("'INTORG' or 'INTEND'", words[2:])
            self._in_integers = words[2] == "'INTORG'"
            return
        if words[0] != self._column:
            if words[0] in draft.columns:
                raise Fault(f"the lines of the column {quoted(words[0])} must follow each other")
            self._column, self._rows_of_column = words[0], set()
        column = draft.column(words[0])
        if self._in_integers:
            draft.integers.add(column)
        for name, word in self._pairs(words):
            if name in self._rows_of_column:
                raise Fault(f"the column {quoted(words[0])} has two entries in the row {quoted(name)}")
            self._rows_of_column.add(name)
            value = coefficient(word)
            if name in draft.rows:
                draft.entry_rows.append(draft.rows[name])
                draft.entry_columns.append(column)
                draft.entries.append(value)
            elif name == self._objective:
                draft.objective[column] = value

    def _row_values(self, words: list[str], values: dict[str, float], what: str) -> None:
        draft = self._draft
        if not 2 <= len(words) <= 5:
            raise _expected("a row and a number, once or twice", words)
        if len(words) % 2:
            self._require_one(f"set of {what}s", words[0])
        for name, word in self._pairs(words):
            if name in values:
                raise Fault(f"the row {quoted(name)} has a second {what}")
            values[name] = side(word)
            if name in draft.rows:
                lower, upper = self._row_bounds(name)
                check_sides(name, lower, upper)
                draft.row_lower[draft.rows[name]], draft.row_upper[draft.rows[name]] = lower, upper
            elif name == self._objective and values is self._sides:
                draft.constant = -coefficient(word)

    def _row_bounds(self, name: str) -> tuple[float, float]:
        kind, value = self._kinds[name], self._sides.get(name, 0.0)
        width = self._ranges.get(name, 0.0 if kind == "E" else math.inf)
        if kind == "L" or (kind == "E" and width < 0):
            return -math.inf if math.isinf(width) else plus(value, -abs(width)), value
        return value, math.inf if math.isinf(width) else plus(value, abs(width))

    def _bound(self, words: list[str]) -> None:
        draft, kind = self._draft, words[0].upper()
        if kind in ("SC", "SI"):
            raise Fault(NOT_LINEAR)
        lower: float | None
        upper: float | None
        if kind in _BARE_BOUNDS and 2 <= len(words) <= 4:
            # Both the name of the set before the column, and a number after it, may be missing.
            has_set = len(words) > 2 and (words[2] in draft.columns or words[1] not in draft.columns)
            name = words[2 if has_set else 1]
            lower, upper = _BARE_BOUNDS[kind]
        elif kind in ("LO", "LI", "UP", "UI", "FX") and 3 <= len(words) <= 4:
            has_set, name, value = len(words) == 4, words[-2], side(words[-1])
            lower, upper = None if kind[0] == "U" else value, None if kind[0] == "L" else value
        else:
            raise _expected("a bound, such as UP BND x 4", words)
        if name not in draft.columns:
            raise Fault(f"there is no column {quoted(name)} in COLUMNS")
        if has_set:
            self._require_one("set of bounds", words[1])
        if kind == "BV":
            self._binaries.add(draft.columns[name])
        else:
            draft.bound(name, lower, upper)
        if kind in ("LI", "UI"):
            draft.integers.add(draft.columns[name])

    def _finished(self) -> Draft:
        draft = self._draft
        if self._objective and self._kinds.get(self._objective) != "N":
            raise Fault(f"the objective {quoted(self._objective)} is no row of the kind N")
        draft.make_binary(self._binaries)
        for name, column in draft.columns.items():
            if draft.upper.get(column, 0) < 0 and column not in draft.lower:  # solvers take 0, or none
                raise Fault(f"BOUNDS gives {quoted(name)} a negative upper bound alone; add an LO or MI line")
        unbounded = draft.integers - draft.lower.keys() - draft.upper.keys()
        draft.make_binary(unbounded)  # by the format's oldest rule, which HiGHS follows too
        names = [name for name, column in draft.columns.items() if column in unbounded]
        draft.note("integer columns without bounds are binary (a PL bound lifts that)", names)
        free = [name for name, kind in self._kinds.items() if kind == "N" and name != self._objective]
        draft.note(f"the objective is {quoted(self._objective)}; unused rows of the kind N", free)
        return draft


def _expected(what: str, words: list[str]) -> Fault:
    return Fault(f"expected {what}, but found {quoted(' '.join(words))}")
