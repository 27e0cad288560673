"""What the answers to all questions share: how they were reached, and a table as text and as HTML."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any

from kpmodels.base.markup import card
from kpmodels.base.numbers import show
from kpmodels.base.result import FORMAT_VERSION, stop_text
from kpmodels.base.run import StopReason
from kpmodels.base.text import seconds_text, table

MOST_ROWS = 40


@dataclass(frozen=True)
class Sheet:
    """`align` has a `<` or `>` for each column."""

    summary: str
    header: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    align: str = ""


@dataclass(frozen=True, eq=False, repr=False)
class Report(ABC):
    """`method` names the solvers that ran, and `stop_reason` is as in a `Result`."""

    problem: Any
    method: str
    seconds: float
    stop_reason: StopReason

    @abstractmethod
    def _sheet(self, most: int) -> Sheet:
        """With at most this many rows."""

    @abstractmethod
    def _fields(self) -> dict[str, Any]: ...

    def to_dict(self) -> dict[str, Any]:
        """The answer in JSON's types, as `--json` prints it."""
        return {
            "format_version": FORMAT_VERSION,
            "problem": self.problem.base.key,
            "method": self.method,
            "stop_reason": self.stop_reason,
            "seconds": self.seconds,
            **self._fields(),
        }

    def to_text(self, rows: int = MOST_ROWS) -> str:
        """What `print` shows, with at most this many rows."""
        sheet = self._sheet(max(rows, 1))
        text = sheet.summary + stop_text(self.stop_reason)
        return f"{text}\n\n{table(sheet.header, sheet.rows, sheet.align)}" if sheet.rows else text

    def __str__(self) -> str:
        return self.to_text()

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._sheet(0).summary}; {seconds_text(self.seconds)}>"

    def _repr_html_(self) -> str:
        sheet = self._sheet(MOST_ROWS)
        grid = table(sheet.header, sheet.rows, sheet.align) if sheet.rows else ""
        return card("", sheet.summary + stop_text(self.stop_reason), grid)


def cell(value: Any) -> str:
    if value is None:
        return ""
    return show(float(f"{value:.12g}") if isinstance(value, float) else value)


def part_shown(shown: int, count: int) -> str:
    return f", {shown:,} shown" * (0 < shown < count)
