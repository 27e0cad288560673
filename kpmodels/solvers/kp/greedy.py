"""The greedy 1/2-approximation for the 0-1 knapsack (Martello and Toth, 2.4).

O(n log n) time and O(n) memory.
"""

import numpy as np

from kpmodels.base.arrays import Ints
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.engines.presolving import presolved
from kpmodels.engines.tracing import trace_pass
from kpmodels.jit.compiling import GIVEN_INTS, INT, INTS, kernel
from kpmodels.problems.kp import presolve as kp
from kpmodels.relaxations.kp import martello_toth_bound
from kpmodels.trace.recorder import NO_TRACE, Recorder


@kernel(GIVEN_INTS, INT, GIVEN_INTS, INTS)
def fill(weights: Ints, capacity: int, order: Ints, x: Ints) -> None:
    for item in order:
        if weights[item] <= capacity:
            capacity -= weights[item]
            x[item] = 1


def greedy_outcome(
    knapsack: kp.ReducedKnapsack, order: Ints | None = None, trace: Recorder = NO_TRACE
) -> Outcome:
    order = knapsack.by_ratio() if order is None else order
    x = np.zeros(len(order), np.int64)
    fill(knapsack.weights, knapsack.capacity, order, x)
    if trace:
        trace_pass(trace, order, x, knapsack.profits, knapsack.weights)
    richest = knapsack.profits.argmax()
    if knapsack.profits[richest] > knapsack.profits @ x:
        trace.note("{item} alone is better", item=richest)
        x[:] = 0
        x[richest] = 1
    return Outcome(x, martello_toth_bound(knapsack, order))


@presolved(kp)
def greedy(knapsack: kp.ReducedKnapsack, run: Run) -> Outcome:
    """GREEDY (Martello and Toth, 2.4): by falling profit per weight, take each item that still fits.

    If the most profitable item alone is better, take that instead. The optimum is less than the items
    before the critical one plus the critical one, so one of the two earns at least half of it.
    O(n log n). The bound is U2.

    >>> import kpmodels
    >>> result = kpmodels.solve(kpmodels.Knapsack([60, 100, 120], [10, 20, 30], 50), "greedy")
    >>> result.status, result.objective, result.bound
    ('feasible', 160, 230)
    """
    return greedy_outcome(knapsack, trace=run.trace)
