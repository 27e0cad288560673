"""The 0-1 knapsack, reduced to the form that the textbook assumes."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from kpmodels.base.arrays import Array, Flags, Ints
from kpmodels.base.exact import compact
from kpmodels.base.numbers import Rational, floor_units, from_units
from kpmodels.base.ratios import by_ratio
from kpmodels.problems.kp.problem import Knapsack
from kpmodels.problems.presolve.reduced import FixedItems, Reduced, split_fixed
from kpmodels.problems.presolve.units import Unit, plain_unit


@dataclass
class ReducedKnapsack(Reduced):
    """Positive integer profits and weights; each item fits, and (unless there are none) not all do.

    The arrays are int64 if `is_small`, else Python integers.
    """

    profits: Array
    weights: Array
    capacity: int
    fixed_profit: Rational = 0
    items: Ints | None = None  # their places in the original; None if all are kept
    packed: Ints | None = None  # the original's x, for the items that are not kept

    @property
    def is_small(self) -> bool:
        return not (self.profits.dtype.hasobject or self.weights.dtype.hasobject)

    def by_ratio(self) -> Ints:
        """The items in order of falling profit per weight, compared exactly. Ties keep their order."""
        return by_ratio(self.profits, self.weights)

    def nothing(self) -> Ints:
        return np.zeros(len(self.weights), np.int64)

    def restore(self, x: Ints) -> Ints:
        if self.packed is None:
            return x
        restored = self.packed.copy()
        restored[self.items] = x
        return restored

    def is_plainly_good(self, problem: Any, x: Ints) -> bool:
        weights = problem.exact("weights")
        return bool(
            x.max() <= 1 and weights.units[x > 0].sum() <= floor_units(problem.capacity, weights.scale)
        )

    def image(self, x: Ints) -> Ints:
        return x if self.items is None else x[self.items]

    def fixed_items(self) -> FixedItems:
        return (
            ((), ())
            if self.items is None or self.packed is None
            else split_fixed(self.items, self.packed > 0)
        )

    def trace_view(self, problem: Any) -> dict[str, Any]:
        return {"items": self.items}


def reduce_exactly(problem: Knapsack) -> ReducedKnapsack:
    """In the problem's own decimal places, however long the numbers."""
    profits, weights = problem.exact("profits"), problem.exact("weights")
    capacity = floor_units(problem.capacity, weights.scale)
    if (
        profits.lowest > 0
        and weights.lowest > 0
        and weights.highest <= capacity < int(np.add.reduce(weights.units))
    ):
        return ReducedKnapsack(profits.units, weights.units, capacity)
    # The signs are read off the numbers as shown, since long integers compare slowly.
    useful = (profits.shown > 0) & (weights.highest <= capacity or weights.units <= capacity)
    return _reduce(profits.units, weights.units, capacity, useful, weights.shown == 0)


def units_of(problem: Knapsack) -> tuple[Unit, Unit]:
    """Only the items that presolve keeps can call for a grid."""
    profits, weights = problem.exact("profits"), problem.exact("weights")
    if profits.is_small and weights.is_small:
        return plain_unit(profits.scale), plain_unit(weights.scale)
    kept = reduce_exactly(problem)
    return Unit("profits", [profits], used=kept.profits), Unit("weights", [weights], used=kept.weights)


def presolve(problem: Knapsack, profit_unit: Unit, weight_unit: Unit, cautious: bool) -> ReducedKnapsack:
    """In int64. On a grid, the rounded items are reduced once more."""
    exact = reduce_exactly(problem)
    if exact.is_small and profit_unit.step == weight_unit.step == 1:
        return exact
    profits, weights = (
        profit_unit.steps(exact.profits, up=True),
        weight_unit.steps(exact.weights, up=cautious),
    )
    capacity = exact.capacity // weight_unit.step
    rounded = _reduce(profits, weights, capacity, weights <= capacity, weights == 0)
    if exact.items is not None:
        assert rounded.packed is not None
        rounded.items, rounded.packed = exact.items[rounded.items], exact.restore(rounded.packed)
        rounded.fixed_profit += from_units(int(exact.fixed_profit), profit_unit.step)
    return rounded


def _reduce(
    profits: Array, weights: Array, capacity: int, useful: Flags, weightless: Flags
) -> ReducedKnapsack:
    """Leave out what loses or cannot fit; pack what weighs nothing, or everything if it all fits."""
    all_fit = int(weights[useful].sum()) <= capacity
    packed = useful if all_fit else useful & weightless
    items = np.flatnonzero(useful & ~packed)
    return ReducedKnapsack(
        compact(profits[items]) if profits.dtype == object else profits[items],
        compact(weights[items]) if weights.dtype == object else weights[items],
        0 if all_fit else capacity,
        int(profits[packed].sum()),
        items,
        packed.astype(np.int64),
    )
