"""The multiple knapsack problem."""

from dataclasses import dataclass
from typing import Any

from kpmodels.base.arrays import Array, Ints
from kpmodels.problems.common import checks
from kpmodels.problems.common.containers import ContainerProblem
from kpmodels.problems.problem import Numbers


@dataclass(frozen=True, eq=False, repr=False)
class MultipleKnapsack(ContainerProblem):
    """Put items into several knapsacks, for the most profit. `x` is the knapsack of each item, -1 for none.

    >>> MultipleKnapsack(profits=[14, 13, 12], weights=[6, 6, 6], capacities=[9, 9]).evaluate([0, 1, -1])
    27
    """

    key = "multiple-kp"
    title = "multiple knapsack"
    _noun = "knapsack"

    profits: Numbers
    weights: Numbers
    capacities: Numbers

    def _validate(self) -> None:
        self._keep_vector("profits", signed=True)
        self._keep_names("names", self._keep_vector("weights", like="profits"), "item")
        self._keep_names("container_names", self._keep_vector("capacities"), "knapsack")

    def _placed(self, x: Any) -> tuple[Ints, Array, Array]:
        owners = checks.whole_numbers(x, len(self.weights), "item", -1, len(self.capacities) - 1)
        return owners, self.exact("profits").units, self.exact("weights").units
