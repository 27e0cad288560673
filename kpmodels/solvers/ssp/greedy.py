"""The greedy algorithms for subset sum: GREEDY, GS and MTGS (Martello and Toth, 4.3.1).

They take O(n), O(n log n) and O(n²) time, and O(n) memory.
"""

import numpy as np

from kpmodels.base.arguments import flag
from kpmodels.base.arrays import Ints
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.engines.presolving import presolved
from kpmodels.engines.tracing import trace_pass
from kpmodels.jit.compiling import GIVEN_INTS, INT, INTS, kernel
from kpmodels.kernels import trace
from kpmodels.kernels.stop import publish, should_stop
from kpmodels.problems.ssp import presolve as ssp
from kpmodels.solvers.ssp.sorting import falling, unsorted


@kernel(GIVEN_INTS, INT, INTS)
def fill(weights: Ints, room: int, x: Ints) -> int:
    """Take each item that still fits. Returns the room that is left."""
    for item in range(len(weights)):
        if weights[item] <= room:
            room -= weights[item]
            x[item] = 1
            if room == 0:
                break
    return room


def or_greedy(x: Ints, weights: Ints, capacity: int) -> Ints:
    """For a search that was cut short: its solution, or the greedy one if that is better."""
    other = np.zeros(len(weights), np.int64)
    return other if capacity - fill(weights, capacity, other) > weights @ x else x


@presolved(ssp)
def greedy(problem: ssp.ReducedSubsetSum, run: Run, *, sort: bool = True) -> Outcome:
    """GS (Martello and Toth, 4.3.1): by falling weight, take each item that still fits. O(n log n).

    With `sort=False` it is GREEDY, in O(n): the items in their own order, or the heaviest alone if that is
    better. Either fills more than half of the capacity.

    >>> import kpmodels
    >>> kpmodels.solve(kpmodels.SubsetSum([81, 80, 43, 40, 30, 26, 12, 11, 9], 100), "greedy").objective
    93
    """
    weights, capacity = problem.weights, problem.capacity
    x = np.zeros(len(weights), np.int64)
    if flag("sort", sort):
        order, weights = falling(weights)
        fill(weights, capacity, x)
        with run.trace.within(items=order):
            trace_pass(run.trace, range(len(x)), x, weights)
        return Outcome(unsorted(x, order), capacity)
    room = fill(weights, capacity, x)
    trace_pass(run.trace, range(len(x)), x, weights)
    if capacity - room < weights.max():
        run.trace.note("{item} alone is better", item=weights.argmax())
        x[:] = 0
        x[weights.argmax()] = 1
    return Outcome(x, capacity)


@kernel(GIVEN_INTS, INT, INTS)
def _best_start(weights: Ints, capacity: int, signals: Ints) -> int:
    least_room, best_start = capacity, 0
    for start in range(len(weights)):
        room = capacity
        for item in range(start, len(weights)):
            if weights[item] <= room:
                room -= weights[item]
        trace.say(signals, 0, item=start, objective=capacity - room)
        if room < least_room:
            least_room, best_start = room, start
            publish(signals, capacity - room, capacity)
        if room == 0 or should_stop(signals, len(weights) - start):
            break
    return best_start


@presolved(ssp)
def mtgs(problem: ssp.ReducedSubsetSum, run: Run) -> Outcome:
    """MTGS (Martello and Toth, 4.3.1): run GS without the 0, 1, 2, ... heaviest items, and keep the best.

    O(n²). One of the runs is optimal, or leaves less room than a quarter of the capacity.

    >>> import kpmodels
    >>> kpmodels.solve(kpmodels.SubsetSum([81, 80, 43, 40, 30, 26, 12, 11, 9], 100), "mtgs").objective
    96
    """
    weights, capacity = problem.weights, problem.capacity
    run.follow_kernel()
    order, weights = falling(weights)
    with run.trace.following([("iteration", "fill up from {item} on{totals}")], items=order):
        start, x = _best_start(weights, capacity, run.signals), np.zeros(len(weights), np.int64)
        fill(weights[start:], capacity, x[start:])
        trace_pass(run.trace, range(start, len(x)), x, weights)
    return Outcome(unsorted(x, order), capacity)
