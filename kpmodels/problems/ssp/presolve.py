"""Subset sum, reduced to the form that the textbook assumes."""

import math
from dataclasses import dataclass

import numpy as np

from kpmodels.base.arrays import Array, Ints
from kpmodels.base.exact import compact
from kpmodels.base.numbers import floor_units
from kpmodels.problems.ssp.problem import SubsetSum


@dataclass(slots=True)
class ReducedSubsetSum:
    """Positive integer weights that each fit: int64, or Python integers if their total exceeds 63 bits."""

    weights: Array
    capacity: int
    item_count: int
    items: Ints | None = None  # their places in the original; None if all are kept

    def restore(self, x: Ints) -> Ints:
        return spread_out(x, self.items, self.item_count)


def presolve(problem: SubsetSum) -> ReducedSubsetSum:
    """Leave out what weighs nothing or cannot fit."""
    weights = problem.exact("weights")
    capacity, units = floor_units(problem.capacity, weights.scale), weights.units
    if weights.lowest > 0 and weights.highest <= capacity:
        return ReducedSubsetSum(units, capacity, len(units))
    items = np.flatnonzero((units > 0) & (units <= min(capacity, weights.highest)))
    return ReducedSubsetSum(
        units[items] if weights.is_small else compact(units[items]), capacity, len(units), items
    )


def spread_out(x: Ints, items: Ints | None, item_count: int) -> Ints:
    """The solution for all items, from that for the ones that were kept."""
    if items is None:
        return x
    restored = np.zeros(item_count, np.int64)
    restored[items] = x
    return restored


def common_divisor(weights: Array) -> int:
    """The greatest common divisor. Where it is 1, the first few weights nearly always show that."""
    divisor = math.gcd(*weights[:16].tolist())
    return divisor if divisor == 1 else int(np.gcd.reduce(weights))
