"""The bounded and the unbounded knapsack, reduced to the form that the textbook assumes."""

from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from kpmodels.base.arrays import INT64_MAX, Array, Ints
from kpmodels.base.errors import NotApplicableError
from kpmodels.base.exact import Exact
from kpmodels.base.numbers import floor_units
from kpmodels.problems.bkp.problem import BoundedKnapsack
from kpmodels.problems.kp.presolve import ReducedKnapsack
from kpmodels.problems.presolve.reduced import FixedItems
from kpmodels.problems.presolve.units import Unit, plain_unit
from kpmodels.problems.ukp.problem import UnboundedKnapsack
from kpmodels.trace.wording import Vocabulary

Counted: TypeAlias = BoundedKnapsack | UnboundedKnapsack

_NO_BOUNDS = np.zeros(0, np.int64)


@dataclass
class ItemTypes(ReducedKnapsack):
    """Positive int64 profits and weights, and each type fits.

    Bounded: all copies of any one type fit, all copies together do not, and their totals fit in 63 bits.
    Unbounded: `bounds` is empty, and the capacity and the linear bound are below 2**63 - 1.
    """

    bounds: Ints = field(default_factory=lambda: _NO_BOUNDS)
    is_unbounded: bool = False

    def vocabulary(self, problem: Counted) -> Vocabulary:
        return Vocabulary(problem.names, has_copies=True)

    def fixed_items(self) -> FixedItems:
        return super().fixed_items() if len(self.weights) else ((), ())


def is_unbounded(problem: Counted) -> bool:
    """Whether an item without a bound earns something and weighs nothing."""
    profits, weights = problem.exact("profits"), problem.exact("weights")
    if isinstance(problem, BoundedKnapsack) or weights.lowest > 0:
        return False
    return bool(((weights.units == 0) & (profits.units > 0)).any())


def units_of(problem: Counted) -> tuple[Unit, Unit]:
    """Units in which all copies together stay within 63 bits."""
    profits, weights, capacity = _numbers(problem)
    if _is_plainly_small(problem, profits, weights, capacity) or is_unbounded(problem):
        return plain_unit(profits.scale), plain_unit(weights.scale)
    items = _useful(problem, profits, weights, capacity)
    gains, sizes = profits.units[items].astype(object), weights.units[items].astype(object)
    if isinstance(problem, BoundedKnapsack):
        copies = _copies_that_fit(problem.bounds[items], sizes, capacity)
        profit_total, weight_total = (gains * copies).sum(), (sizes * copies).sum()
    else:
        profit_total = (gains * capacity // sizes).max(initial=0) + 1
        weight_total = capacity + 1 if len(items) else 0
    return (
        Unit("profits", [profits], used=gains, total=profit_total),
        Unit("weights", [weights], used=sizes, total=weight_total),
    )


def presolve(problem: Counted, profit_unit: Unit, weight_unit: Unit, cautious: bool = False) -> ItemTypes:
    """Leave out what loses or cannot fit, and cut the bounds down to the copies that fit.

    What weighs nothing is packed, and so is everything if it all fits. On a grid, profits are rounded up,
    and weights down, or up if `cautious`.
    """
    if is_unbounded(problem):
        return ItemTypes(_NO_BOUNDS, _NO_BOUNDS, 0, is_unbounded=True)
    profits, weights, capacity = _numbers(problem)
    items, gains, sizes = None, profits.units, weights.units
    bounds = problem.bounds if isinstance(problem, BoundedKnapsack) else _NO_BOUNDS
    if not (profits.lowest > 0 and 0 < weights.lowest <= weights.highest <= capacity and bounds.all()):
        items = _useful(problem, profits, weights, capacity)
        gains, sizes, bounds = gains[items], sizes[items], bounds[items] if len(bounds) else bounds
    if len(bounds) and int(bounds.max()) * weights.highest > capacity:
        bounds = _copies_that_fit(bounds, sizes, capacity)
    gains = profit_unit.steps(gains, up=True)
    sizes = weight_unit.steps(sizes, up=cautious)
    capacity //= weight_unit.step
    if isinstance(problem, BoundedKnapsack):
        total = int(sizes @ bounds)
        if items is None and weight_unit.step == 1 and total > capacity:
            return ItemTypes(gains, sizes, capacity, bounds=bounds)
        if cautious:
            bounds = _copies_that_fit(bounds, sizes, capacity)
            total = int(sizes @ bounds)
        is_packed = (sizes == 0) | (total <= capacity)
        kept = ~is_packed & (bounds > 0)
    else:
        if weight_unit.step > 1 or profit_unit.step > 1:
            _refuse_countless(gains, sizes, capacity)
        elif items is None:
            return ItemTypes(gains, sizes, capacity)
        kept = sizes <= capacity

    items = np.arange(len(sizes)) if items is None else items
    types = ItemTypes(gains[kept], sizes[kept], capacity if kept.any() else 0, items=items[kept])
    types.packed = np.zeros(len(problem.weights), np.int64)
    if len(bounds):
        types.packed[items[is_packed]] = bounds[is_packed]
        types.fixed_profit, types.bounds = int(gains[is_packed] @ bounds[is_packed]), bounds[kept]
    return types


def _numbers(problem: Counted) -> tuple[Exact, Exact, int]:
    weights = problem.exact("weights")
    return problem.exact("profits"), weights, floor_units(problem.capacity, weights.scale)


def _is_plainly_small(problem: Counted, profits: Exact, weights: Exact, capacity: int) -> bool:
    if isinstance(problem, BoundedKnapsack):
        copies = int(problem.bounds.max(initial=0)) * len(problem.bounds)
        return copies * max(profits.highest, weights.highest) < INT64_MAX
    return max(capacity, capacity * profits.highest // max(weights.lowest, 1)) < INT64_MAX


def _useful(problem: Counted, profits: Exact, weights: Exact, capacity: int) -> Ints:
    is_useful = (profits.units > 0) & (weights.units <= capacity)
    return np.flatnonzero(is_useful & (problem.bounds > 0 if isinstance(problem, BoundedKnapsack) else True))


def _copies_that_fit(bounds: Ints, weights: Array, capacity: int) -> Ints:
    if capacity > INT64_MAX:
        weights = weights.astype(object)
    fitting = np.where(weights > 0, capacity // np.maximum(weights, 1), bounds)
    return np.minimum(bounds, fitting).astype(np.int64, copy=False)


def _refuse_countless(profits: Ints, weights: Ints, capacity: int) -> None:
    """Rounding is harmless, unless an item is so light that its errors add up to more than the rest."""
    pairs = zip(profits.tolist(), weights.tolist(), strict=True)
    if capacity >= INT64_MAX or any(profit * capacity >= INT64_MAX * weight for profit, weight in pairs):
        raise NotApplicableError(
            "so many copies of an item fit that their total exceeds 63 bits. Use larger units, or the "
            "method 'highs' to look for a solution without a proof"
        )
