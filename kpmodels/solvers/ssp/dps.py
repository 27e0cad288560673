"""DPS, dynamic programming on the sorted list of reachable sums (Martello and Toth, 4.2.1).

O(min(2^n, nc)) time and O(min(2^n, c)) memory.
"""

import numpy as np

from kpmodels.base.arrays import Ints
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.engines.presolving import presolved
from kpmodels.engines.tracing import trace_way_back
from kpmodels.jit.compiling import GIVEN_INTS, INT, INTS, kernel
from kpmodels.problems.ssp import presolve as ssp
from kpmodels.solvers.ssp.greedy import or_greedy
from kpmodels.solvers.ssp.lists import BYTES_PER_STATE, empty_list, extend, mark_subset


@kernel(GIVEN_INTS, INT, INT, INTS, INTS)
def _list_sums(weights: Ints, capacity: int, most: int, x: Ints, signals: Ints) -> tuple[int, int]:
    sums, labels = empty_list()
    sums, labels, listed = extend(sums, labels, weights, 0, len(weights), capacity, capacity, most, signals)
    mark_subset(sums, labels, weights, sums[-2], x)
    return sums[-2], listed


@presolved(ssp)
def dps(problem: ssp.ReducedSubsetSum, run: Run) -> Outcome:
    """DPS (Martello and Toth, 4.2.1): keep the sorted list of the sums that the items so far can reach.

    Each item merges the list with a shifted copy of itself. Equal sums are kept once, so the time is
    O(min(2^n, nc)). It ends as soon as the capacity is in the list.

    >>> import kpmodels
    >>> kpmodels.solve(kpmodels.SubsetSum([41, 34, 21, 20, 8, 7, 7, 4, 3, 3], 50), "dps").objective
    50
    """
    weights, capacity = problem.weights, problem.capacity
    x = np.zeros(len(weights), np.int64)
    with run.trace.following():
        value, listed = _list_sums(weights, capacity, run.memory_limit // BYTES_PER_STATE, x, run.signals)
    if value == capacity or listed == len(weights):
        if run.trace:
            trace_way_back(run.trace, np.flatnonzero(x)[::-1], weights)
        return Outcome(x, int(value), statistics={"states": run.tally})
    run.stop("memory")  # unless it has stopped for another reason
    return Outcome(or_greedy(x, weights, capacity), capacity, statistics={"states": run.tally})
