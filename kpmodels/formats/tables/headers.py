"""Telling what a column is for from its header."""

import re
from collections.abc import Sequence
from typing import Any

from kpmodels.formats.tables.grid import Row, as_name, as_text
from kpmodels.problems.common.tables import Role

_UNIT = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_BETWEEN_WORDS = re.compile(r"[\W_]+|(?<=[a-z])(?=[A-Z\d])")
_BEFORE_DIGITS = re.compile(r"(?<=[^\W\d])(?=\d)")
_DERIVED = {"per", "ratio", "density", "rank", "center", "centre", "code", "cumulative", "setup", "share"}
_FOR_EACH = re.compile(r"(?: per | ?/ ?)(?:unit|item|piece|copy)\b", re.IGNORECASE)
_LONGEST = 200

USUAL, RARER, IN_PART, UNRELATED = range(4)


def folded(cell: Any) -> str:
    """
    >>> folded("Setup_Cost:"), folded("setupCost")
    ('setup cost', 'setup cost')
    """
    return _BETWEEN_WORDS.sub(" ", as_name(as_text(cell)[:_LONGEST])).strip().casefold()


def plain(cell: Any) -> str:
    """As `folded`, and without a unit in brackets."""
    return folded(_UNIT.sub(" ", as_text(cell)[:_LONGEST]))


def unit_of(cell: Any) -> str | None:
    found = _UNIT.search(as_text(cell)[:_LONGEST])
    return found[0][1:-1].strip().casefold() if found else None


def likeness(role: Role, cell: Any) -> int:
    """How well a header names a role: "Weights (kg)" is usual, "Volume" rarer, and "Net weight" in part."""
    if isinstance(cell, str) and _FOR_EACH.search(cell, 0, _LONGEST):  # "Cost per unit" is no ratio
        return max(likeness(role, _FOR_EACH.sub("", cell[:_LONGEST])), RARER)
    header = plain(cell)
    if "/" in _UNIT.sub("", as_text(cell)[:_LONGEST]) and not header.startswith("either or"):
        return UNRELATED
    for rank, words in ((USUAL, role.words), (RARER, role.rarer)):
        if header in words or header.removesuffix("s") in words:
            return rank
    parts = set(header.split())
    if (_DERIVED - set(role.name.split())) & parts:
        return UNRELATED
    words = role.words if role.is_optional else (*role.words, *role.rarer)
    return IN_PART if any(f" {word} " in f" {header} " for word in words) else UNRELATED


def mentions(cell: Any, member: str) -> bool:
    """
    >>> mentions("FY2027 capex", "2027"), mentions("Week 12", "1")
    (True, False)
    """
    header, words = (_BEFORE_DIGITS.sub(" ", folded(each)) for each in (cell, member))
    year = re.fullmatch(r"(?:fy|year|cy) (20\d\d)", words)
    return f" {year[1] if year else words} " in f" {header} "


def likeliest(role: Role, header: Row, columns: Sequence[int]) -> tuple[int, list[int]]:
    """The best likeness among these columns, and the columns that have it."""
    ranks = {column: likeness(role, header[column]) for column in columns}
    best = min(ranks.values(), default=UNRELATED)
    return best, [column for column, rank in ranks.items() if rank == best != UNRELATED]


def members_after(word: str, header: Row, columns: Sequence[int]) -> dict[int, str]:
    """The columns like "profit 2025", "Profit (2025)" or "2025 profit", each with its member."""
    before = re.compile(rf"{word}s?(?:\s*[_:.-]+\s+|[_:.-]+|\s+|(?=[\d(\[]))(.+)", re.IGNORECASE | re.DOTALL)
    after = re.compile(rf"(.*[^\s_:.-])[\s_:.-]{{1,3}}{word}s?", re.IGNORECASE | re.DOTALL)
    members = {}
    for column in columns:
        text = as_text(header[column])
        if found := before.fullmatch(text) or after.fullmatch(text):
            members[column] = found[1]
    if all(member[0] + member[-1] in ("()", "[]") and len(member) > 2 for member in members.values()):
        return {column: member[1:-1] for column, member in members.items()}
    return members


class Index:
    """Finds a text among several: as it is written, or else in any case, or else without its unit."""

    def __init__(self, texts: dict[int, Any]) -> None:
        self._forms: list[tuple[Any, dict[str, list[int]]]] = [
            (form, {}) for form in (as_text, _loose, plain)
        ]
        for form, places in self._forms:
            for place, text in texts.items():
                places.setdefault(form(text), []).append(place)

    def exactly(self, text: str) -> list[int]:
        return self._forms[0][1].get(text, [])

    def find(self, text: Any) -> list[int]:
        for form, places in self._forms:
            key = _loose(text) if form is plain else form(text)
            if key and key in places:
                return places[key]
        return []


def _loose(cell: Any) -> str:
    return folded(cell) or as_text(cell)
