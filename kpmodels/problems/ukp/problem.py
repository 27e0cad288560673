"""The unbounded knapsack problem."""

from dataclasses import dataclass
from typing import Any

from kpmodels.base.arrays import INT64_MAX
from kpmodels.problems.common.single import SingleKnapsack
from kpmodels.problems.problem import Numbers


@dataclass(frozen=True, eq=False, repr=False)
class UnboundedKnapsack(SingleKnapsack):
    """A knapsack with any number of copies of each item. `x` is the count of each item.

    >>> UnboundedKnapsack(profits=[20, 5], weights=[10, 5], capacity=39).evaluate([3, 1])
    65
    """

    key = "ukp"
    title = "unbounded knapsack"
    _is_binary = False

    profits: Numbers
    weights: Numbers
    capacity: Any

    def _most_copies(self) -> Any:
        return INT64_MAX
