"""Types that no optimal solution needs, and the capacity from which the best type is always needed."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from kpmodels.base.arguments import require
from kpmodels.base.arrays import Ints, frozen
from kpmodels.base.errors import NotApplicableError
from kpmodels.base.numbers import Rational
from kpmodels.base.run import Run
from kpmodels.jit.compiling import GIVEN_INTS, INTS, kernel
from kpmodels.kernels.stop import should_stop
from kpmodels.problems.presolve import counts
from kpmodels.problems.ukp.problem import UnboundedKnapsack


def in_order(types: counts.ItemTypes, items: Ints) -> Ints:
    """These types by falling ratio; of equal ratios, the lighter first."""
    items = items[types.weights[items].argsort(kind="stable")]
    return items[counts.ItemTypes(types.profits[items], types.weights[items], types.capacity).by_ratio()]


@kernel(GIVEN_INTS, GIVEN_INTS, INTS, INTS)
def drop_dominated(profits: Ints, weights: Ints, items: Ints, signals: Ints) -> int:
    """Corollary 3.1, on `items` that are `in_order`. Moves those that stay to the front, and counts them."""
    kept = 0
    for item in items:
        other = kept if should_stop(signals, kept) else 0  # a stopped run keeps the rest
        while other < kept and (
            weights[items[other]] > weights[item]
            or weights[item] // weights[items[other]] * profits[items[other]] < profits[item]
        ):
            other += 1
        if other == kept:
            items[kept] = item
            kept += 1
    return kept


def undominated(problem: UnboundedKnapsack) -> Ints:
    """The items that are left by the dominance of Martello and Toth, Theorem 3.2. They hold an optimum.

    An item goes if the copies of one other item that fit in its place earn as much. Of equal items the
    first stays. Items that lose or do not fit go too. A mix of several items is not tried. O(n²) at worst.

    >>> undominated(UnboundedKnapsack([20, 39, 52, 58], [15, 30, 41, 46], 101)).tolist()
    [0, 2]
    """
    _require_optimum("undominated", problem)
    units = counts.units_of(problem)
    if any(unit.is_rounded for unit in units):
        raise NotApplicableError(
            "undominated needs exact numbers, and these outgrow 63 bits. Round them first"
        )
    types, run = counts.presolve(problem, *units), Run()
    if not len(types.weights):
        return frozen(types.nothing())
    items = in_order(types, np.arange(len(types.weights)))
    kept = np.sort(items[: drop_dominated(types.profits, types.weights, items, run.signals)])
    run.close()
    if run.reason == "interrupted":
        raise run.error or KeyboardInterrupt
    return frozen(kept if types.items is None else types.items[kept])


class Periodicity(NamedTuple):
    """At every capacity from `capacity` on, some optimal solution holds a copy of `item`."""

    item: int
    capacity: Rational


def periodicity(problem: UnboundedKnapsack) -> Periodicity:
    """The item with the best ratio, and a capacity from which the optimum only adds copies of it.

    From there on z(c) = z(c - w) + p, whatever the problem's own capacity. It is w plus the lesser of two
    limits on the weight of the other items, and need not be the least such capacity:

    - among any w of them, some weigh a multiple of w, and copies of the best item can replace those;
    - together they lose less than p against the best ratio, or the best item alone would do better.

    >>> periodicity(UnboundedKnapsack([20, 5, 1], [10, 5, 3], 39))
    Periodicity(item=0, capacity=30)
    """
    _require_optimum("periodicity", problem)
    exact = problem.exact("weights")
    profits, weights = problem.exact("profits").units.tolist(), exact.units.tolist()
    ratios = {item: Fraction(profit, weights[item]) for item, profit in enumerate(profits) if profit > 0}
    if not ratios:
        raise NotApplicableError("periodicity needs an item with a positive profit")
    best = max(ratios, key=lambda item: (ratios[item], -weights[item]))
    ratio = ratios.pop(best)
    others = (weights[best] - 1) * max((weights[item] for item in ratios), default=0)
    lead = ratio - max(ratios.values(), default=0)
    if lead:
        others = min(others, profits[best] // lead)
    return Periodicity(best, exact.value(others + weights[best]))


def _require_optimum(name: str, problem: Any) -> None:
    require(name, problem, UnboundedKnapsack)
    if counts.is_unbounded(problem):
        raise NotApplicableError("an item earns and weighs nothing, so the problem is unbounded")
