"""Sahni's polynomial approximation scheme (1975; Martello and Toth, 2.8.1).

O(n^(k+1)) time and O(n) memory, for k/(k + 1) of the optimum.
"""

import numpy as np

from kpmodels.base.arguments import whole
from kpmodels.base.arrays import Ints
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.engines.presolving import presolved
from kpmodels.jit.compiling import INT, INTS, kernel
from kpmodels.kernels import trace
from kpmodels.kernels.stop import publish, should_stop, tally
from kpmodels.problems.kp import presolve as kp
from kpmodels.relaxations.kp import martello_toth_bound
from kpmodels.solvers.kp.filling import fill


@kernel(INTS, INTS, INT, INT, INTS, INTS, INTS, INTS)
def _try_subsets(
    profits: Ints, weights: Ints, room: int, upper: int, subset: Ints, imposed: Ints, x: Ints, signals: Ints
) -> bool:
    """Complete each set of up to `len(subset)` items that fits. Returns False if stopped."""
    best, size, profit, item = -1, 0, 0, 0
    while True:
        value = profit + fill(profits, weights, room, imposed, False)
        trace.members(signals, subset[:size])
        trace.say(signals, 0, objective=value)
        trace.solution(signals, value)
        if value > best:
            best = value
            for place in range(len(x)):
                x[place] = imposed[place]
            fill(profits, weights, room, x, True)
            publish(signals, best, upper)
        tally(signals, 1)
        if best == upper:
            return True
        if should_stop(signals, len(x)):
            return False

        # The next set in lexicographic order: give items back until a later one can be added.
        while size == len(subset) or item == len(x) or weights[item] > room:
            if size < len(subset) and item < len(x):
                item += 1
            elif size == 0:
                return True
            else:
                size -= 1
                item = subset[size]
                imposed[item] = 0
                profit, room, item = profit - profits[item], room + weights[item], item + 1
        subset[size] = item
        imposed[item] = 1
        size, profit, room, item = size + 1, profit + profits[item], room - weights[item], item + 1


@presolved(kp)
def sahni(knapsack: kp.ReducedKnapsack, run: Run, *, k: int = 2) -> Outcome:
    """S(k) (Sahni 1975; Martello and Toth, 2.8.1): impose each set of up to k items, and fill up greedily.

    One of the sets holds the k richest items of an optimum. The greedy step then loses less than one of its
    other items, each worth at most 1/(k + 1) of it. So the ratio is k/(k + 1), in O(n^(k+1)) time and O(n)
    memory. The bound is the better of U2 and what that ratio implies; the search ends early if it meets U2.

    >>> import kpmodels
    >>> problem = kpmodels.Knapsack([350, 400, 450, 20, 70, 8, 5, 5], [25, 35, 45, 5, 25, 3, 2, 2], 104)
    >>> [kpmodels.solve(problem, "sahni", k=k).objective for k in (0, 1, 2)]
    [858, 898, 900]
    """
    order = knapsack.by_ratio()
    profits, weights = knapsack.profits[order], knapsack.weights[order]
    most_items = int(np.searchsorted(np.cumsum(np.sort(weights)), knapsack.capacity, "right"))
    k, bound = min(whole("k", k), most_items), martello_toth_bound(knapsack, order)
    subset, (imposed, taken, x) = np.zeros(k, np.int64), np.zeros((3, len(order)), np.int64)
    run.follow_kernel()
    with run.trace.following([("iteration", "impose {items}, and fill up{totals}")], items=order):
        is_done = _try_subsets(
            profits, weights, knapsack.capacity, bound, subset, imposed, taken, run.signals
        )
    if is_done and k:
        value = int(profits @ taken)
        bound = value if k == most_items else min(bound, value * (k + 1) // k)
    x[order] = taken
    return Outcome(x, bound, statistics={"subsets": run.tally})
