"""Subset sum, reduced to the form that the textbook assumes."""

import math
from dataclasses import dataclass

import numpy as np

from kpmodels.base.arrays import Array, Ints
from kpmodels.base.exact import compact
from kpmodels.base.numbers import Rational, floor_units, from_units
from kpmodels.problems.kp.presolve import ReducedKnapsack
from kpmodels.problems.presolve.reduced import FixedItems
from kpmodels.problems.presolve.units import Unit, plain_unit
from kpmodels.problems.ssp.problem import SubsetSum
from kpmodels.trace.wording import Vocabulary


@dataclass
class ReducedSubsetSum(ReducedKnapsack):
    """A knapsack in int64 whose profits are its weights."""

    rounded_off: Rational = 0  # what all the weights together have lost on a grid
    exact_capacity: Rational = 0

    def restore_bound(self, bound: Rational) -> Rational:
        return min(self.fixed_profit + bound + self.rounded_off, self.exact_capacity)

    def trivial_bound(self) -> int:
        return self.capacity

    def vocabulary(self, problem: SubsetSum) -> Vocabulary:
        return Vocabulary(problem.names, objective="sum", values_are_weights=True)

    def fixed_items(self) -> FixedItems:
        return (), super().fixed_items()[1]  # none is taken unless all fit


def units_of(problem: SubsetSum) -> tuple[Unit, Unit]:
    """Only the items that fit can call for a grid, and only if they do not all fit together."""
    exact = problem.exact("weights")
    if exact.is_small:
        unit = plain_unit(exact.scale)
    else:
        weights, capacity, _ = _useful(problem)
        total = int(weights.sum())
        unit = Unit("weights", [exact], used=weights, total=total if total > capacity else 0)
    return unit, unit


def presolve(problem: SubsetSum, _: Unit, unit: Unit, cautious: bool) -> ReducedSubsetSum:
    """Leave out what weighs nothing or cannot fit, and pack everything else if it all fits."""
    weights, exact_capacity, items = _useful(problem)
    total, capacity, rounded_off = int(weights.sum()), exact_capacity // unit.step, 0
    if total > exact_capacity and (unit.step > 1 or weights.dtype == object):
        # An item that was rounded up beyond the capacity still fits alone.
        weights = np.minimum(unit.steps(weights, up=cautious), capacity)
        exact_total, total, kept = total, int(weights.sum()), np.flatnonzero(weights)
        rounded_off = exact_total - total * unit.step
        weights, items = weights[kept], kept if items is None else items[kept]
    reduced = ReducedSubsetSum(weights, weights, capacity, items=items)
    reduced.rounded_off = from_units(rounded_off, unit.step)
    reduced.exact_capacity = from_units(exact_capacity, unit.step)
    if items is not None or total <= capacity:
        reduced.packed = np.zeros(len(problem.weights), np.int64)
    if total <= capacity:
        reduced.packed = reduced.restore(np.ones(len(weights), np.int64))
        reduced.profits = reduced.weights = reduced.items = np.zeros(0, np.int64)
        reduced.fixed_profit = total
    return reduced


def _useful(problem: SubsetSum) -> tuple[Array, int, Ints | None]:
    """The positive weights that fit, the capacity, and their places unless they are all."""
    weights = problem.exact("weights")
    capacity, units = floor_units(problem.capacity, weights.scale), weights.units
    if weights.lowest > 0 and weights.highest <= capacity:
        return units, capacity, None
    items = np.flatnonzero((units > 0) & (units <= min(capacity, weights.highest)))
    return units[items] if weights.is_small else compact(units[items]), capacity, items


def common_divisor(weights: Array) -> int:
    """The greatest common divisor. Where it is 1, the first few weights nearly always show that."""
    divisor = math.gcd(*weights[:16].tolist())
    return divisor if divisor == 1 else int(np.gcd.reduce(weights))
