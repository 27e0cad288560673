"""The dominance criteria and the linear relaxation, on a problem as the user gave it."""

import math
from fractions import Fraction
from itertools import pairwise
from time import perf_counter

import numpy as np

from kpmodels.base.arguments import require
from kpmodels.base.arrays import Ints, frozen
from kpmodels.base.bound import Bound
from kpmodels.problems.mckp.presolve import groups_of, spare_capacity, units_of
from kpmodels.problems.mckp.problem import MultipleChoiceKnapsack
from kpmodels.solvers.mckp.dominance import frontier
from kpmodels.solvers.mckp.relaxation import relax


def _left_by_dominance(problem: MultipleChoiceKnapsack, hull_only: bool) -> tuple[Ints, ...]:
    groups = groups_of(problem, problem.exact("profits").units, problem.exact("weights").units)
    items = frontier(groups, hull_only=hull_only)
    kept = groups.only(items[groups.labels[items] >= 0])
    labels, starts = frozen(kept.labels), np.searchsorted(kept.owners, np.arange(problem.group_count + 1))
    return tuple(labels[start:end] for start, end in pairwise(starts.tolist()))


def undominated(problem: MultipleChoiceKnapsack) -> tuple[Ints, ...]:
    """Each group's items, by rising weight, that criterion 2.1 leaves. An optimum needs no others.

    An item is dominated if another of its group weighs no more and earns no less. Of equal items the first
    stays. Where a group may go without, taking nothing dominates too. O(n log n).

    >>> undominated(MultipleChoiceKnapsack([[1, 2, 9, 8]], [[1, 3, 5, 6]], 4))[0].tolist()
    [0, 1, 2]
    """
    require("undominated", problem, MultipleChoiceKnapsack)
    return _left_by_dominance(problem, False)


def lp_undominated(problem: MultipleChoiceKnapsack) -> tuple[Ints, ...]:
    """Those that criterion 2.2 leaves too: the corners of each group's upper convex hull.

    The LP needs no others, since a mix of two corners does as well. The optimum may: here it is item 1.

    >>> lp_undominated(MultipleChoiceKnapsack([[1, 2, 9, 8]], [[1, 3, 5, 6]], 4))[0].tolist()
    [0, 2]
    """
    require("lp_undominated", problem, MultipleChoiceKnapsack)
    return _left_by_dominance(problem, True)


def dyer_zemel(problem: MultipleChoiceKnapsack) -> Bound:
    """The linear relaxation in O(n), with its price of capacity and each item's share in `x`.

    The capacity is first rounded down to the weights' last decimal place.

    >>> bound = dyer_zemel(MultipleChoiceKnapsack([[1, 2, 9, 8]], [[1, 3, 5, 6]], 4))
    >>> bound.value, bound.x.tolist(), float(bound.duals["capacity"])
    (7, [0.25, 0.0, 0.75, 0.0], 2.0)
    """
    require("dyer_zemel", problem, MultipleChoiceKnapsack)
    started, (profit_unit, weight_unit) = perf_counter(), units_of(problem)
    weights = weight_unit.of(problem.exact("weights"), up=False)
    groups = groups_of(problem, profit_unit.of(problem.exact("profits"), up=True), weights)
    capacity = weight_unit.within(problem.capacity, weights.sum())
    if spare_capacity(groups, problem.group_count, capacity) < 0:
        return Bound("dyer-zemel", -math.inf, "infeasible", perf_counter() - started)

    relaxed, shares = relax(groups, capacity), np.zeros(len(groups.weights))
    shares[relaxed.choice] = 1
    if relaxed.split >= 0:
        base = relaxed.choice[groups.owners[relaxed.split]]
        shares[relaxed.split] = relaxed.room / (groups.weights[relaxed.split] - groups.weights[base])
        shares[base] -= shares[relaxed.split]
    x, price = shares[groups.labels >= 0], relaxed.price * profit_unit.value / weight_unit.value
    value, duals = _at_least(relaxed.value * profit_unit.value), {"capacity": np.array(float(price))}
    return Bound("dyer-zemel", value, "optimal", perf_counter() - started, duals, x, {"x": x})


def _at_least(value: Fraction) -> float:
    if value.denominator == 1:
        return value.numerator
    return float(value) if float(value) >= value else math.nextafter(float(value), math.inf)
