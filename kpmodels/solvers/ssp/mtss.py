"""MTSS, the polynomial approximation scheme of Martello and Toth for subset sum (4.3.2).

O(n^k) time and O(n) memory.
"""

import numpy as np

from kpmodels.base.arguments import flag, whole
from kpmodels.base.arrays import Ints
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.engines.presolving import presolved
from kpmodels.jit.compiling import GIVEN_INTS, INT, INTS, helper, kernel
from kpmodels.kernels import trace
from kpmodels.kernels.stop import publish, should_stop
from kpmodels.kernels.trace import NONE
from kpmodels.problems.ssp import presolve as ssp
from kpmodels.solvers.ssp.greedy import fill
from kpmodels.solvers.ssp.sorting import falling, unsorted
from kpmodels.solvers.ssp.window import core_window
from kpmodels.trace.recorder import Sentence

_SENTENCES: tuple[Sentence, ...] = (
    ("iteration", "impose {items}: the best filling starts from {item}{totals}"),
    ("iteration", "impose {items}: nothing else fits{totals}"),
)


@helper
def _mtgsm(weights: Ints, free: Ints, count: int, room: int, signals: Ints) -> tuple[int, int]:
    """MTGS on the free items, which must each fit. Returns the least room left, and the item to start from.

    The run of consecutive items that fit from one start also fits from the next, so it is not added anew.
    """
    least_room, best_start, end = room, len(weights), 0
    for start in range(count):
        while end < count and weights[free[end]] <= room:
            room -= weights[free[end]]
            end += 1
        left = room
        for place in range(end, count):
            if weights[free[place]] <= left:
                left -= weights[free[place]]
        if left < least_room:
            least_room, best_start = left, free[start]
        if end == count or left == 0 or should_stop(signals, count - end):
            break
        room += weights[free[start]]
    return least_room, best_start


@kernel(GIVEN_INTS, INT, INT, INTS, INTS, INTS, INTS, INTS)
def _impose_sets(
    weights: Ints, capacity: int, most: int, best: Ints, imposed: Ints, stack: Ints, free: Ints, signals: Ints
) -> int:
    """Marks the best imposed set in `best`, and returns the item at which its greedy search starts."""
    n = len(weights)
    room = least_room = capacity
    depth = item = best_start = 0
    while True:
        count = 0
        for other in range(n):
            if not imposed[other] and weights[other] <= room:
                free[count] = other
                count += 1
        left, start = _mtgsm(weights, free, count, room, signals)
        trace.members(signals, stack[:depth])
        trace.say(signals, int(start == n), item=start if start < n else NONE, objective=capacity - left)
        if left < least_room:
            least_room, best_start = left, start
            for other in range(n):
                best[other] = imposed[other]
            publish(signals, capacity - left, capacity)
        if left == 0 or should_stop(signals, n):
            return best_start

        while item == n or depth == most or weights[item] > room:  # on to the next set that fits
            if item == n or depth == most:
                if depth == 0:
                    return best_start
                depth -= 1
                item = stack[depth]
                imposed[item] = 0
                room += weights[item]
            item += 1
        stack[depth], imposed[item] = item, 1
        room -= weights[item]
        depth += 1
        item += 1


def _scheme(weights: Ints, capacity: int, k: int, run: Run) -> Ints:
    order, weights = falling(weights)
    x, imposed, stack, free = np.zeros((4, len(weights)), np.int64)
    start = 0
    if k > 1:
        with run.trace.following(_SENTENCES, items=order):
            start = _impose_sets(weights, capacity, min(k - 2, len(x)), x, imposed, stack, free, run.signals)
    others = start + np.flatnonzero(x[start:] == 0)
    added = np.zeros(len(others), np.int64)
    fill(weights[others], capacity - int(weights @ x), added)
    x[others] = added
    if run.trace:
        run.trace.add("decision", "take {items}", items=order[x == 1])
    return unsorted(x, order)


@presolved(ssp)
def mtss(problem: ssp.ReducedSubsetSum, run: Run, *, k: int = 3, core: bool = False) -> Outcome:
    """MTSS(k) (Martello and Toth, 4.3.2): impose each set of up to k-2 items, and complete it by MTGS.

    O(n^k), for at least (3k-3)/(3k-2) of the optimum; k = 1 is GS. With `core`, it first tries 200/k items
    around the critical one, and ends there if that fills the same share of the capacity.

    Two departures from the print: solutions are compared with the imposed weight included, and MTGSM drops the
    items that no longer fit, since it would give back weight that it never took.

    >>> import kpmodels
    >>> problem = kpmodels.SubsetSum([81, 80, 43, 40, 30, 26, 12, 11, 9], 100)
    >>> [kpmodels.solve(problem, "mtss", k=k).objective for k in (2, 3)]
    [96, 100]
    """
    weights, capacity = problem.weights, problem.capacity
    k = whole("k", k, 1)
    if flag("core", core):
        start, end, load = map(int, core_window(weights, capacity, 100 // k))
        x = np.zeros(len(weights), np.int64)
        run.trace.add("core", "the core is {items}; those before it are taken", items=range(start, end))
        with run.trace.within(items=range(start, end), offset=load):
            x[:start], x[start:end] = 1, _scheme(weights[start:end], capacity - load, k, run)
        if (capacity - int(weights @ x)) * max(3 * k - 2, 2) <= capacity or end - start == len(x):
            return Outcome(x, capacity)
    else:
        run.follow_kernel()
    return Outcome(_scheme(weights, capacity, k, run), capacity)
