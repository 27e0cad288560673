"""Gens and Levner's fully polynomial approximation scheme for subset sum (Martello and Toth, 4.3.3).

O(n/ε) time and memory.
"""

import math

import numpy as np

from kpmodels.base.arguments import between_0_and_1
from kpmodels.base.arrays import INT64_MAX, Ints
from kpmodels.base.numbers import to_rational
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.engines.knapsack.table import refuse_large_table
from kpmodels.engines.presolving import presolved
from kpmodels.jit.compiling import GIVEN_INTS, INT, INTS, kernel
from kpmodels.kernels import trace
from kpmodels.kernels.stop import should_stop
from kpmodels.problems.ssp import presolve as ssp
from kpmodels.solvers.ssp.greedy import or_greedy
from kpmodels.solvers.ssp.lists import place_within, recs
from kpmodels.solvers.ssp.window import core_window


@kernel(GIVEN_INTS, INT, INT, INTS, INTS, INTS, INTS, INTS, INTS)
def _thinned_lists(
    weights: Ints, capacity: int, spacing: int, x: Ints, lists: Ints, starts: Ints, merged: Ints, unused: Ints,
    signals: Ints,
) -> None:  # fmt: skip
    """The list after j items is `lists[starts[j] : starts[j + 1]]`. All are kept, so they need no labels."""
    lists[0], lists[1], starts[0], starts[1] = 0, INT64_MAX, 0, 2
    done, end = 0, 2
    while done < len(weights) and lists[end - 2] < capacity:
        size = recs(lists[starts[done] : end], unused, weights[done], done, capacity, merged, unused, signals)
        if not size or should_stop(signals, size):
            break
        lists[end] = 0
        for place in range(1, size - 1):
            if place == size - 2 or merged[place + 1] - lists[end] > spacing:
                end += 1
                lists[end] = merged[place]
        trace.sums(signals, done, lists[starts[done + 1] : end + 1])
        lists[end + 1] = INT64_MAX
        end += 2
        done += 1
        starts[done + 1] = end

    total = lists[end - 2]
    for item in range(done - 1, -1, -1):
        before = lists[starts[item] : starts[item + 1]]
        if before[place_within(before, total)] != total:
            x[item] = 1
            trace.back(signals, item, 1, total)
            total -= weights[item]


@presolved(ssp)
def gens_levner(problem: ssp.ReducedSubsetSum, run: Run, *, epsilon: float = 0.1) -> Outcome:
    """GL(ε) (Martello and Toth, 4.3.3): DPS, but drop each sum whose neighbours are within εz of each other.

    Here z is the value of a quick solution, more than half of the capacity. A list then holds about 4/ε sums
    at most, so time and memory are O(n/ε), for at least 1 - ε of the optimum.

    >>> import kpmodels
    >>> problem = kpmodels.SubsetSum([81, 80, 43, 40, 30, 26, 12, 11, 9], 100)
    >>> kpmodels.solve(problem, "gens-levner", epsilon=1 / 3).objective
    96
    """
    weights, capacity = problem.weights, problem.capacity
    between_0_and_1("epsilon", epsilon)
    n, quick = len(weights), max(int(core_window(weights, capacity, 0)[2]), int(weights.max()))
    spacing = math.floor(to_rational(epsilon) * quick)
    longest = min(2 * (capacity // (spacing + 1)) + 3, 2 ** min(n, 62)) + 1
    refuse_large_table((n + 1) * longest, 8 * (n + 5) * longest, run, "core")
    x, starts = np.zeros(n, np.int64), np.empty(n + 2, np.int64)
    lists, (merged, unused) = np.empty((n + 1) * longest, np.int64), np.zeros((2, 2 * longest), np.int64)
    with run.trace.following():
        _thinned_lists(weights, capacity, spacing, x, lists, starts, merged, unused, run.signals)
    if run.reason != "finished":
        x = or_greedy(x, weights, capacity)
    return Outcome(x, capacity, statistics={"states": run.tally})
