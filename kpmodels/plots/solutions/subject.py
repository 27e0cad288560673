"""What each drawing of a solution starts from."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from kpmodels.base.arrays import Floats, Ints
from kpmodels.plots import canvas
from kpmodels.plots.canvas import Axes
from kpmodels.problems.common.grouped import GroupedProblem


@dataclass(frozen=True)
class Subject:
    """A checked solution `x`, and its problem without any side rules."""

    problem: Any
    x: Floats
    title: str
    ax: Axes | None
    has_rules: bool
    has_target: bool  # then the capacity plays no part

    @property
    def choices(self) -> Ints:
        """`x`, where it holds places: of containers, of periods, or within groups."""
        return self.x.astype(int)

    def floats(self, field: str) -> Floats:
        return self.problem.exact(field).floats()

    def item_name(self, item: int) -> str:
        """Without names it is `#3`, which cannot be taken for a weight; in a group, counted from its start."""
        problem = self.problem
        if problem.names:
            return canvas.short(self._names[item], 18)
        starts = problem.starts if isinstance(problem, GroupedProblem) else [0]
        return f"#{item - starts[np.searchsorted(starts, item, 'right') - 1]}"

    @cached_property
    def _names(self) -> tuple[str, ...]:
        return self.problem.flat_names

    def load_text(self, load: float) -> str:
        capacity = "" if self.has_target else f" of {canvas.number(self.problem.capacity, 10)}"
        return f"weighing {canvas.number(load, 10)}{capacity}"

    def axes(self, subtitle: str, x: str = "", y: str = "", rows: int | None = None) -> Axes:
        size = canvas.SIZE if rows is None else canvas.rows_size(rows)
        return canvas.axes(self.ax, f"{self.title}\n{subtitle}", x, y, size)
