"""Johnson's polynomial approximation scheme for subset sum (Martello and Toth, 4.3.2).

O(n log n + n^k) time and O(n) memory, for k/(k + 1) of the optimum.
"""

import numpy as np

from kpmodels.base.arguments import whole
from kpmodels.base.arrays import Ints
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.engines.presolving import presolved
from kpmodels.engines.tracing import trace_pass
from kpmodels.jit.compiling import GIVEN_INTS, INT, INTS, kernel
from kpmodels.kernels.stop import should_stop
from kpmodels.problems.ssp import presolve as ssp
from kpmodels.solvers.ssp.greedy import fill
from kpmodels.solvers.ssp.sorting import falling, unsorted


@kernel(GIVEN_INTS, INT, INTS, INTS, INTS)
def _enumerate(weights: Ints, capacity: int, taken: Ints, best: Ints, signals: Ints) -> int:
    """Try every subset that fits. Writes the heaviest one's items into `best`, and returns their number."""
    room = least_room = capacity
    item = depth = best_depth = 0
    while True:
        if item < len(weights):
            if weights[item] <= room:
                taken[depth] = item
                room -= weights[item]
                depth += 1
            item += 1
            continue
        if room < least_room:
            least_room, best_depth = room, depth
            for place in range(depth):
                best[place] = taken[place]
        if depth == 0 or room == 0 or should_stop(signals, len(weights) - taken[depth - 1]):
            return best_depth
        depth -= 1
        room += weights[taken[depth]]
        item = taken[depth] + 1


@presolved(ssp)
def johnson(problem: ssp.ReducedSubsetSum, run: Run, *, k: int = 2) -> Outcome:
    """J(k) (Martello and Toth, 4.3.2): the best set of the items above c/(k+1), then GS with the others.

    At most k large items fit together, so trying their sets takes O(n^k). If every small item then goes in,
    the solution is optimal; if not, less than c/(k+1) is left. A larger k may give a worse solution.

    >>> import kpmodels
    >>> problem = kpmodels.SubsetSum([81, 80, 43, 40, 30, 26, 12, 11, 9], 100)
    >>> [kpmodels.solve(problem, "johnson", k=k).objective for k in (1, 2, 3)]
    [93, 95, 99]
    """
    weights, capacity = problem.weights, problem.capacity
    large = np.count_nonzero(weights > capacity // (whole("k", k, 1) + 1))
    order, weights = falling(weights)
    x, taken, best = np.zeros((3, len(weights)), np.int64)
    x[best[: _enumerate(weights[:large], capacity, taken, best, run.signals)]] = 1
    fill(weights[large:], capacity - int(weights @ x), x[large:])
    if run.trace:
        with run.trace.within(items=order):
            chosen = np.flatnonzero(x[:large]).tolist()
            run.trace.note("large: {items}", items=range(large))
            run.trace.note("their best set: {items}", items=chosen)
            trace_pass(run.trace, [*chosen, *range(large, len(x))], x, weights)
    return Outcome(unsorted(x, order), capacity)
