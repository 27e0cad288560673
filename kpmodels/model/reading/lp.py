"""The CPLEX LP format."""

import math
import re
from bisect import bisect_right
from functools import cached_property
from itertools import pairwise

from kpmodels.base.text import quoted
from kpmodels.model.reading.draft import NOT_LINEAR, Draft, Fault, coefficient, is_infinity, plus, side

_LETTER = r"[^\s+\-<>=:*^\[\]]"
_TOKEN = re.compile(
    r"[-+:]|(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?(?:,[\d,.]++)?|[<>]=?|=[<>=]?"
    rf"|(?![.,/]){_LETTER}++(?:\[[^\[\]\s]*+\]{_LETTER}*+)*+|\S"  # PuLP 4 writes x[3]
)
_NO_NAME = frozenset("0123456789.,/+-<>=:*^[]") | {""}
_SIGNS = {"+": 1, "-": -1}
_RELATIONS = {"<": -1, "<=": -1, "=<": -1, "=": 0, "==": 0, ">": 1, ">=": 1, "=>": 1}
_SECTIONS = {
    word: section
    for section, words in {
        "max": "max maximize maximise maximum",
        "min": "min minimize minimise minimum",
        "rows": "subject such st s.t. st. lazy user",
        "bounds": "bound bounds",
        "binaries": "bin binary binaries",
        "generals": "gen general generals int integer integers",
        "other": "semi semis sos pwlobj",
        "end": "end",
    }.items()
    for word in words.split()
}
_SECOND_WORDS = {
    "subject": ("to", "that"),
    "such": ("to", "that"),
    "lazy": ("constraints",),
    "user": ("cuts",),
}
_Terms = dict[int, float]


def read_lp(text: str) -> Draft:
    reader = _Reader(text)
    try:
        return reader.read()
    except Fault as fault:
        fault.line = reader.line()
        raise


class _Reader:
    """Holds the file as tokens, and a place among them. An empty token marks the end."""

    def __init__(self, text: str) -> None:
        self._tokens: list[str] = []
        self._line_ends = []
        for line in text.split("\n"):
            self._tokens += _TOKEN.findall(line.partition("\\")[0])
            self._line_ends.append(len(self._tokens))
        self._count = len(self._tokens)
        self._tokens += ["", ""]
        self._place, self._draft = 0, Draft()
        self._binaries: set[int] = set()
        self._strays: list[str] = []

    def line(self) -> int:
        return bisect_right(self._line_ends, min(self._place, self._count - 1)) + 1

    def read(self) -> Draft:
        draft = self._draft
        if _SECTIONS.get(self._next.lower()) in ("max", "min") and self._tokens[1] == ":":
            raise Fault("this is lp_solve's LP format, but only CPLEX's is read; save the model as MPS")
        if self._section() not in ("max", "min"):
            raise self._expected("Maximize or Minimize")
        draft.sense = _SECTIONS[self._take().lower()]
        self._label()
        draft.objective, draft.constant = self._sum()
        while (section := self._section()) != "end":
            if section in ("", "max", "min"):
                raise self._expected("+, - or a section such as Subject To")
            word = self._take().lower()
            if word in _SECOND_WORDS:
                self._place += 1
                if word == "lazy" and self._next.isdigit() and self._starts_line(self._place + 1):
                    self._place += not self._starts_line(self._place)  # Gurobi's degree of laziness
            elif word == "general" and self._next.lower() == "constraints":
                raise Fault("general constraints are not supported")
            elif word == "semi" and self._next == "-":
                self._place += 2
            while not self._section():
                self._statement(section)
        self._place += 1
        if self._next:
            raise Fault(f"only comments may follow End, but the file goes on with {quoted(self._next)}")
        draft.make_binary(self._binaries)
        used = {*draft.objective, *draft.entry_columns} if self._strays else set()
        strays = [name for name in self._strays if draft.columns[name] not in used]
        draft.note("declared, but neither in the objective nor in a row", strays)
        return draft

    @property
    def _next(self) -> str:
        return self._tokens[self._place]

    def _take(self) -> str:
        self._place += 1
        return self._tokens[self._place - 1]

    def _expected(self, what: str) -> Fault:
        if not self._next:
            return Fault("the file ends without END")
        if self._next == "*":
            return Fault(f"found '*': write 3 x for 3 * x; {NOT_LINEAR}")
        if self._next in ("[", "^"):
            return Fault(f"found {self._next!r}, but {NOT_LINEAR}")
        return Fault(f"expected {what}, but found {quoted(self._next)}")

    def _starts_line(self, place: int) -> bool:
        before = bisect_right(self._line_ends, place)
        return place == (self._line_ends[before - 1] if before else 0)

    def _section(self) -> str:
        """The section that starts here, if any. A keyword starts its line, and is no row's or variable's name."""
        word = self._tokens[self._place]
        section = _SECTIONS.get(word.lower())
        if section is None or not self._starts_line(self._place):
            return ""
        following = self._tokens[self._place + 1].lower()
        if word.lower() in _SECOND_WORDS:
            return section if following in _SECOND_WORDS[word.lower()] else ""
        is_name = following == ":" or following in _RELATIONS or (following and word in self._draft.columns)
        return "" if is_name else section

    def _statement(self, section: str) -> None:
        draft = self._draft
        if section == "rows":
            self._row()
        elif section == "bounds":
            self._bound()
        elif section == "other":
            raise Fault(NOT_LINEAR)
        else:
            if self._next.lower() == "free" and self._next not in draft.columns:
                raise Fault("there is no section Free; write 'x free' under Bounds")
            (self._binaries if section == "binaries" else draft.integers).add(draft.column(self._name()))

    def _name(self) -> str:
        """A variable in a declaration. One that is new there may be a slip of the pen."""
        if self._next[:1] in _NO_NAME or self._section():
            raise self._expected("a variable")
        if self._next not in self._draft.columns:
            self._strays.append(self._next)
        return self._take()

    def _label(self) -> str:
        if self._tokens[self._place + 1] != ":":
            return ""
        self._place += 2
        return self._tokens[self._place - 2]

    def _sign(self) -> int:
        sign = 1
        while self._tokens[self._place] in _SIGNS:
            sign *= _SIGNS[self._take()]
        return sign

    def _sum(self) -> tuple[_Terms, float]:
        """The coefficient of each column, and the constant."""
        terms: _Terms = {}
        constant, tokens, start = 0.0, self._tokens, self._place
        while self._place == start or tokens[self._place] in _SIGNS:
            value: float = self._sign()
            has_number = tokens[self._place][:1].isdigit() or tokens[self._place][:1] == "."
            if has_number:
                value *= coefficient(tokens[self._place])
                self._place += 1
            word = tokens[self._place]
            if word[:1] not in _NO_NAME and not self._section():
                if word.lower() in ("inf", "infinity", "nan"):
                    raise self._expected("a finite number or a variable")
                column = self._draft.column(word)
                terms[column] = plus(terms[column], value) if column in terms else float(value)
                self._place += 1
            elif has_number:
                constant = plus(constant, value)
            elif self._place == start:
                break
            else:
                raise self._expected("a number or a variable")
        return terms, constant

    def _relation(self) -> int:
        if self._next not in _RELATIONS:
            raise self._expected("<=, >= or =")
        return _RELATIONS[self._take()]

    def _side(self) -> float:
        sign = self._sign()
        if not self._next:
            raise self._expected("a number")
        value = sign * side(self._next)
        self._place += 1
        return value

    def _left_side(self) -> tuple[float, int] | None:
        """A number and a relation, as in `2 <= x`, if they come next."""
        start = self._place
        self._sign()
        has_one = self._tokens[self._place + 1] in _RELATIONS and (
            self._next[0] in _NO_NAME or is_infinity(self._next)
        )
        self._place = start
        return (self._side(), -self._relation()) if has_one else None

    def _row(self) -> None:
        draft = self._draft
        name, start = self._label(), self._place
        left = self._left_side()
        terms, constant = self._sum()
        if left and not terms and self._next not in _RELATIONS:  # as in `0 <= 5`
            self._place, left = start, None
            terms, constant = self._sum()
        relation = self._relation()
        if left and (not relation or left[1] != -relation):
            raise Fault("a range needs <= on both sides, or >= on both")
        sides = [(self._side(), relation), *([left] if left else [])]
        if not (self._starts_line(self._place) or self._tokens[self._place + 1] == ":"):
            if self._next == "-" and self._tokens[self._place + 1] == ">":
                raise Fault(NOT_LINEAR)
            raise self._expected("the row to end after its right-hand side")
        lower = max((value for value, way in sides if way >= 0), default=-math.inf)
        upper = min((value for value, way in sides if way <= 0), default=math.inf)
        name = name or self._unused_label(f"row_{len(draft.rows)}")
        self._place -= 1  # a fault is in this row's line
        row = draft.add_row(name, plus(lower, -constant), plus(upper, -constant))
        self._place += 1
        draft.entry_rows += [row] * len(terms)
        draft.entry_columns += terms
        draft.entries += terms.values()

    @cached_property
    def _labels(self) -> set[str]:
        return {word for word, following in pairwise(self._tokens) if following == ":"}

    def _unused_label(self, name: str) -> str:
        while name in self._labels:
            name += "_"
        return name

    def _bound(self) -> None:
        left = self._left_side()
        name, sides = self._name(), [left] if left else []
        if not left and self._next.lower() == "free":
            self._place += 1
            sides = [(-math.inf, 1), (math.inf, -1)]
        elif not left or self._next in _RELATIONS:
            relation = self._relation()
            sides.append((self._side(), relation))
        self._place -= 1
        for value, way in sides:
            self._draft.bound(name, value if way >= 0 else None, value if way <= 0 else None)
        self._place += 1
