"""The columns, rows, tables and sheets that the caller leaves out."""

import shlex
from collections.abc import Iterable
from typing import Any

from kpmodels.base.errors import UsageError, unknown_name
from kpmodels.base.text import printable
from kpmodels.formats.tables.grid import Row, as_text, letters
from kpmodels.formats.tables.headers import Index


class Ignored:
    """It remembers which of its names were met, since a mistyped one must not pass."""

    def __init__(self, names: Iterable[Any]) -> None:
        self._is_met = dict.fromkeys(map(as_text, names), False)
        self._seen: dict[str, None] = {}

    def has(self, *titles: Any) -> bool:
        """Whether a thing that goes by these titles is left out."""
        return bool(self._is_met and self._among(dict(enumerate(titles))))

    def columns(self, header: Row) -> list[int]:
        """By their headers, or else by their letters."""
        if not self._is_met:
            return []
        found = self._among(dict(enumerate(header)))
        by_letter = {letters(at): at for at in range(len(header))}
        for name in [name for name, is_met in self._is_met.items() if not is_met and name in by_letter]:
            self._is_met[name] = True
            found.append(by_letter[name])
        return found

    def require_all_met(self) -> None:
        for name in (name for name, is_met in self._is_met.items() if not is_met):
            raise UsageError(f"--ignore (or ignore=): {unknown_name('name', name, filter(None, self._seen))}")

    def _among(self, titles: dict[int, Any]) -> list[int]:
        self._seen |= {printable(as_text(title)): None for title in titles.values()}
        index, found = Index(titles), []
        for name in self._is_met:
            found += (places := index.find(name))
            self._is_met[name] |= bool(places)
        return found


def typed(name: Any) -> str:
    """A name as a shell takes it."""
    return shlex.quote(printable(as_text(name), 200))


def ignore_option(name: Any) -> str:
    return f"--ignore {typed(name)} (or ignore=)"
