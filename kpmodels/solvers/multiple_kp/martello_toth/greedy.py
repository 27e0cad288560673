"""The greedy algorithms for multiple knapsacks, and the LP's bound U1 (Martello and Toth, 6.3).

O(n + m log m) time on sorted items, and O(n) memory.
"""

import numpy as np

from kpmodels.base.arguments import one_of
from kpmodels.base.arrays import Ints
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.engines.presolving import presolved
from kpmodels.jit.compiling import GIVEN_INTS, INT, INTS, kernel
from kpmodels.problems.kp.presolve import ReducedKnapsack
from kpmodels.problems.multiple_kp import presolve as multiple_kp
from kpmodels.relaxations.kp import dantzig_bound

_RULES = ("continuous", "no-waste", "next-item", "next-knapsack")
_CONTINUOUS, _NO_WASTE, _NEXT_ITEM, _NEXT_KNAPSACK = range(4)
_CRITICAL = -2


def u1_of(problem: multiple_kp.ReducedKnapsacks) -> int:
    """The LP's value, rounded down: Dantzig's bound on one knapsack of all the capacity (Theorem 6.2)."""
    capacity = problem.total_capacity
    if capacity == problem.weights.sum():
        return int(problem.profits.sum())
    pooled = ReducedKnapsack(problem.profits, problem.weights, capacity)
    return dantzig_bound(pooled, np.arange(len(problem.weights)))


@kernel(GIVEN_INTS, GIVEN_INTS, GIVEN_INTS, INT, INTS)
def _go_forward(weights: Ints, capacities: Ints, order: Ints, rule: int, owners: Ints) -> None:
    place, room = 0, capacities[order[0]]
    for item in range(len(weights)):
        weight = weights[item]
        if weight > room:
            owners[item] = _CRITICAL
            if rule == _NEXT_ITEM:
                continue
            while weight > room:
                if rule == _CONTINUOUS:  # the rest of the item takes up room in the next knapsack
                    weight -= room
                elif rule == _NO_WASTE:
                    weight = 0
                place += 1
                if place == len(order):
                    return
                room = capacities[order[place]]
        if owners[item] != _CRITICAL or rule == _NEXT_KNAPSACK:
            owners[item] = order[place]
        room -= weight


@presolved(multiple_kp)
def greedy(
    problem: multiple_kp.ReducedKnapsacks, run: Run, *, rule: str = "continuous", single: str = "best"
) -> Outcome:
    """Fill the knapsacks in their given order, by falling profit per weight (Martello and Toth, 6.3).

    With the defaults this is z^g, which earns at least 1 / (m + 1) of the optimum. The bound is U1.

    Args:
        rule: What follows when an item does not fit. `continuous` is z', the LP's solution without its
            critical items. `no-waste` drops the item and opens the next knapsack, `next-item` only drops the
            item, and `next-knapsack` only opens the next knapsack.
        single: The item to take alone, if that is better: the `best` of all (z^g), the best `critical` one
            (z^h), or `none`.

    >>> import kpmodels
    >>> problem = kpmodels.MultipleKnapsack([110, 150, 70, 80, 30, 5], [40, 60, 30, 40, 20, 5], [65, 85])
    >>> result = kpmodels.solve(problem, "greedy")
    >>> result.objective, result.bound
    (180, 370)
    """
    one_of("single item", single, ("best", "critical", "none"))
    owners, number = problem.nothing(), _RULES.index(one_of("rule", rule, _RULES))
    _go_forward(problem.weights, problem.capacities, np.argsort(problem.knapsacks), number, owners)
    for item in run.trace.each(range(len(owners))):
        text = "{decision}: it does not fit" if owners[item] == _CRITICAL else "{decision}"
        run.trace.add("decision", text, item=item, choice=max(owners[item], -1))
    alone = problem.profits * (owners == _CRITICAL) if single == "critical" else problem.profits
    if single != "none" and alone.max() > problem.value(owners):
        run.trace.note("{item} alone is better", item=alone.argmax())
        owners = problem.nothing()
        owners[alone.argmax()] = len(problem.capacities) - 1
    return Outcome(np.maximum(owners, -1), u1_of(problem))
