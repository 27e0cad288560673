"""Cells and flags that name items, by their names or by a column of ids."""

import re
from collections import Counter
from functools import cached_property
from typing import Any

from kpmodels.formats.tables import vocabulary
from kpmodels.formats.tables.content import Content, word
from kpmodels.formats.tables.headers import USUAL, likeness
from kpmodels.formats.tables.table import Table
from kpmodels.problems.common.tables import NAME

_BETWEEN = re.compile(r"(\s*[,;&+\n]\s*(?:and )?| (?:and|und|et|y) | )")
_BETWEEN_WORDS = re.compile(r"[\s,;:/|()]+")
_MOST_PIECES = 60  # words and separators in one name


class References:
    """An item is given by its place among the table's rows."""

    def __init__(self, table: Table, name_column: int | None) -> None:
        self.table, self.name_column = table, name_column

    @cached_property
    def columns(self) -> list[int]:
        """The columns of ids, and that of the names."""
        ids = [column for column in self.table.free if self._holds_ids(column)]
        return ids if self.name_column is None else [*ids, self.name_column]

    @cached_property
    def _words(self) -> list[list[str]]:
        return [list(map(word, self.table.cells(column))) for column in self.columns]

    @cached_property
    def _last_places(self) -> list[dict[str, int]]:
        return [dict(zip(words, range(len(words)), strict=True)) for words in self._words]

    @property
    def known(self) -> list[str]:
        return [name for places in self._last_places for name in places if name]

    def find(self, cell: Any) -> tuple[int, int] | None:
        """The first column that has this id or name, and the last item that has it there."""
        text = word(cell)
        pairs = zip(self.columns, self._last_places, strict=True)
        return next(((column, places[text]) for column, places in pairs if text and text in places), None)

    def item(self, cell: Any) -> int | None:
        return found[1] if (found := self.find(cell)) else None

    def is_shared(self, cell: Any) -> bool:
        """Whether several items have this name. Ids are distinct."""
        found = self.find(cell)
        return found is not None and found[0] == self.name_column and self._name_counts[word(cell)] > 1

    @cached_property
    def _name_counts(self) -> Counter[str]:
        return Counter(self._words[-1])

    def split(self, cell: Any) -> list[str]:
        """The names in a cell such as `P1, P2`. One that is not known comes with the rest of the cell."""
        pieces, names = _BETWEEN.split(word(cell).strip(" ,;")), []
        while pieces:
            sizes = range(min(len(pieces), _MOST_PIECES) - 1 | 1, 0, -2)
            size = next((n for n in sizes if self.find("".join(pieces[:n]))), len(pieces))
            names.append("".join(pieces[:size]))
            pieces = pieces[size + 1 :]
        return names

    def mentioned(self, cell: Any) -> list[int]:
        """The items that a cell names, alone or among other words. There, a bare number is no id."""
        if self.names_items(cell):
            return [item for name in self.split(cell) if (item := self.item(name)) is not None]
        words = _BETWEEN_WORDS.split(word(cell))[:20]
        phrases = (" ".join(words[at : at + size]) for size in range(1, 6) for at in range(len(words)))
        items = (self.item(phrase) for phrase in phrases if len(phrase) > 2 and not phrase.isdigit())
        return [item for item in items if item is not None]

    def names_items(self, cell: Any) -> bool:
        return all(self.find(name) for name in self.split(cell))

    def _holds_ids(self, column: int) -> bool:
        title, is_first = self.table.header[column], column == self.table.first_column
        if not (is_first or column == 0 or vocabulary.is_id(title) or likeness(NAME, title) == USUAL):
            return False
        content = Content(self.table.cells(column))
        if content.repeats or not content.count:
            return False
        return vocabulary.is_id(title) or not content.numbers or content.ascend
