"""What the problems that put items into several containers share."""

from abc import abstractmethod
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from kpmodels.base.arrays import Array, Ints
from kpmodels.base.numbers import Rational, show
from kpmodels.base.text import counted, lines, table_of
from kpmodels.problems.common import checks
from kpmodels.problems.problem import Names, Problem, label


@dataclass(frozen=True, eq=False, repr=False)
class ContainerProblem(Problem):
    """`x` is the container of each item."""

    _noun: ClassVar[str]

    container_names: Names = field(default=None, kw_only=True)

    @abstractmethod
    def _placed(self, x: Any) -> tuple[Ints, Array, Array]:
        """`x` as integers, and each item's profit and weight there, in units."""

    def _loads(self, owners: Ints, weights: Array) -> Array:
        return checks.totals_by(owners, weights, len(self.exact("capacities").units))

    def exact_value(self, x: Any) -> Rational:
        owners, profits, weights = self._placed(x)
        capacities = self.exact("capacities")
        checks.within_capacities(
            self._loads(owners, weights),
            self.exact("weights").scale,
            capacities.units,
            capacities.scale,
            lambda at: f"the capacity of {self._noun} {label(self.container_names, at)}",
        )
        return self.exact("profits").value(profits[owners >= 0].sum())

    def size_text(self) -> str:
        items, containers = self.exact("weights").units.shape[-1], len(self.exact("capacities").units)
        return f"{counted(items, 'item')}, {counted(containers, self._noun)}"

    def describe(self, x: Any) -> str:
        owners, _, weights = self._placed(x)
        loads = self._loads(owners, weights)

        def row(at: int) -> list[str]:
            used, capacity = (
                show(self.exact("weights").value(loads[at])),
                show(self.exact("capacities").shown[at]),
            )
            return [
                label(self.container_names, at),
                used,
                capacity,
                self._items_text(np.flatnonzero(owners == at)),
            ]

        rows = table_of([self._noun, "used", "capacity", "items"], range(len(loads)), row, "<>><")
        left_out = np.flatnonzero(owners < 0)
        return lines(rows, f"left out: {self._items_text(left_out)}") if len(left_out) else rows
