"""The 0-1 knapsack, reduced to the form that the textbook assumes."""

from dataclasses import dataclass

import numpy as np

from kpmodels.base.arrays import Array, Ints
from kpmodels.base.exact import compact
from kpmodels.base.numbers import floor_units
from kpmodels.base.ratios import by_ratio
from kpmodels.problems.kp.problem import Knapsack


@dataclass(slots=True)
class ReducedKnapsack:
    """Positive integer profits and weights; each item fits, and (unless there are none) not all do.

    Profits are in units of 1 / `scale`. The arrays are int64 if `is_small`, else Python integers.
    """

    profits: Array
    weights: Array
    capacity: int
    scale: int = 1
    fixed_profit: int = 0
    items: Ints | None = None  # their places in the original; None if all are kept
    packed: Ints | None = None  # the original's x, for the items that are not kept

    @property
    def is_small(self) -> bool:
        return self.profits.dtype != object and self.weights.dtype != object

    def restore(self, x: Ints) -> Ints:
        """The original's solution."""
        if self.packed is None:
            return x
        restored = self.packed.copy()
        restored[self.items] = x
        return restored

    def by_ratio(self) -> Ints:
        """The items in order of falling profit per weight, compared exactly. Ties keep their order."""
        return by_ratio(self.profits, self.weights)


def presolve(problem: Knapsack) -> ReducedKnapsack:
    """Leave out what loses or cannot fit; pack what weighs nothing, or everything if it all fits."""
    profits, weights = problem.exact("profits"), problem.exact("weights")
    capacity = floor_units(problem.capacity, weights.scale)
    if profits.lowest > 0 and weights.lowest > 0 and weights.highest <= capacity < int(weights.units.sum()):
        return ReducedKnapsack(profits.units, weights.units, capacity, profits.scale)

    useful = (profits.units > 0) & (weights.units <= capacity)
    all_fit = int(weights.units[useful].sum()) <= capacity
    packed = useful if all_fit else useful & (weights.units == 0)
    items = np.flatnonzero(useful & ~packed)
    return ReducedKnapsack(
        profits.units[items] if profits.is_small else compact(profits.units[items]),
        weights.units[items] if weights.is_small else compact(weights.units[items]),
        0 if all_fit else capacity,
        profits.scale,
        int(profits.units[packed].sum()),
        items,
        packed.astype(np.int64),
    )
