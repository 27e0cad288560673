"""Fisk and Hung's heuristic (1979; Martello and Toth, 6.6.2): repack the surrogate relaxation's solution.

It solves one 0-1 knapsack exactly, so its time is not polynomial. The repacking takes O(n) memory.
"""

import numpy as np

from kpmodels.base.arrays import Ints
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.engines.knapsack.core import best_choice
from kpmodels.engines.presolving import presolved
from kpmodels.engines.tracing import trace_changes
from kpmodels.jit.compiling import GIVEN_INTS, INTS, TABLE, helper, kernel
from kpmodels.kernels.stop import should_stop
from kpmodels.problems.multiple_kp import presolve as multiple_kp
from kpmodels.solvers.multiple_kp.martello_toth.mthm import fill_each


@helper
def _list_members(owners: Ints, knapsack: int, members: Ints) -> int:
    count = 0
    for item in range(len(owners)):
        if owners[item] == knapsack:
            members[count] = item
            count += 1
    return count


@helper
def _find(weights: Ints, members: Ints, size: int, total: int) -> tuple[int, int]:
    """One item (named twice) or two that weigh `total`, or -1. The members are by falling weight."""
    heavy, light = 0, len(members) - 1
    while heavy + size - 1 <= light:
        weight = weights[members[heavy]] + (weights[members[light]] if size == 2 else 0)
        if weight == total:
            return members[heavy], members[light if size == 2 else heavy]
        if weight > total:
            heavy += 1
        else:
            light -= 1
    return -1, -1


@helper
def _exchange(weights: Ints, owners: Ints, own: Ints, others: Ints, room: int, signals: Ints) -> bool:
    """Trade items of `own` for heavier ones of `others`, by exactly `room`: one for one, two for one, one for two."""
    for kind in range(3):
        singles, partners = (others, own) if kind == 1 else (own, others)
        for single in singles:
            if should_stop(signals, len(partners)):
                return False
            total = weights[single] + (-room if kind == 1 else room)
            first, second = _find(weights, partners, 2 if kind else 1, total)
            if first >= 0:
                home = owners[single]
                owners[single] = owners[first]
                owners[first] = owners[second] = home
                return True
    return False


@helper
def _gather_room(weights: Ints, owners: Ints, rooms: Ints, members: Ints, signals: Ints) -> bool:
    """Fill some knapsack exactly by an exchange with another, which so gets its room."""
    for filled in range(len(rooms)):
        count = _list_members(owners, filled, members[0]) if rooms[filled] else 0
        for other in range(len(rooms) if count else 0):
            if other == filled or not rooms[other]:
                continue
            if should_stop(signals, len(owners)):
                return False
            others = members[1, : _list_members(owners, other, members[1])]
            if _exchange(weights, owners, members[0, :count], others, rooms[filled], signals):
                rooms[other] += rooms[filled]
                rooms[filled] = 0
                return True
    return False


@kernel(GIVEN_INTS, GIVEN_INTS, INTS, INTS, TABLE, INTS)
def _repack(weights: Ints, starts: Ints, owners: Ints, rooms: Ints, members: Ints, signals: Ints) -> None:
    """Place items of falling weight, each in the first knapsack that holds it from its start on."""
    may_gather = True  # False while nothing has moved since a search that failed
    for item in range(len(weights)):
        while owners[item] < 0:
            for turn in range(len(rooms)):
                knapsack = (starts[item] + turn) % len(rooms)
                if weights[item] <= rooms[knapsack]:
                    owners[item] = knapsack
                    rooms[knapsack] -= weights[item]
                    may_gather = True
                    break
            if owners[item] < 0:
                may_gather = may_gather and _gather_room(weights, owners, rooms, members, signals)
                if not may_gather:
                    break


@presolved(multiple_kp)
def fisk_hung(problem: multiple_kp.ReducedKnapsacks, run: Run) -> Outcome:
    """Fisk and Hung 1979 (Martello and Toth, 6.6.2): spread the surrogate relaxation's items over the knapsacks.

    They go heaviest first, each into a random knapsack that holds it. Where none does, exchanges that fill one
    knapsack exactly gather the free room in others. What room remains is filled greedily. The bound is the
    surrogate's value, so a solution that places every item is optimal.

    >>> import kpmodels
    >>> problem = kpmodels.MultipleKnapsack([9, 8, 7, 1], [5, 4, 3, 4], [5, 7])
    >>> kpmodels.solve(problem, "fisk-hung").bound
    24
    """
    taken, _, bound = best_choice(problem.profits, problem.weights, problem.total_capacity, run)
    items = np.flatnonzero(taken)
    items = items[np.argsort(-problem.weights[items], kind="stable")]
    rooms, placed, owners = problem.capacities.copy(), np.full(len(items), -1), problem.nothing()
    starts = np.random.default_rng(run.seed).integers(len(rooms), size=len(items))
    _repack(problem.weights[items], starts, placed, rooms, np.empty((2, len(items)), np.int64), run.signals)
    owners[items] = placed
    spread = owners.copy()
    fill_each(problem.weights, owners, rooms, run.signals)
    if run.trace:
        run.trace.note("the surrogate relaxation takes {items}; bound {bound}", items=items, bound=bound)
        trace_changes(run.trace, "spread them", problem.nothing(), spread, problem.value(spread))
        trace_changes(run.trace, "fill up", spread, owners, problem.value(owners))
    return Outcome(owners, bound)
