"""Gilmore and Gomory's dynamic program for the unbounded knapsack (Martello and Toth, 3.6.2).

O(nc) time and O(c) memory.
"""

import numpy as np

from kpmodels.base.arguments import one_of
from kpmodels.base.arrays import Array, Ints
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.engines.knapsack.counts import try_every_count, without_divisor
from kpmodels.engines.knapsack.table import refuse_large_table
from kpmodels.engines.presolving import presolved
from kpmodels.jit.compiling import GIVEN_INTS, INTS, LABELS, kernel
from kpmodels.kernels import trace
from kpmodels.kernels.stop import should_stop, tally
from kpmodels.kernels.stretch import offer_stretch
from kpmodels.problems.presolve import counts
from kpmodels.solvers.ukp.greedy import greedy_outcome

_LONGEST_STRETCH = 1 << 16


@kernel(GIVEN_INTS, GIVEN_INTS, INTS, LABELS, INTS, INTS)
def _fill_table(profits: Ints, weights: Ints, values: Ints, last: Array, x: Ints, signals: Ints) -> bool:
    """`last[d]` is the type that last improved the capacity d. Writes `x`, unless it is stopped."""
    for item in range(len(profits)):
        profit, weight = profits[item], weights[item]
        # No cell of a stretch this short depends on another, so the stretch becomes vector instructions.
        length = min(weight, _LONGEST_STRETCH)
        for start in range(weight, len(values), length):
            offer_stretch(
                values[start - weight :], values[start : start + length], last[start:], profit, item
            )
            if should_stop(signals, length):
                return False
        tally(signals, len(values))
        trace.row(signals, item, values, -1)
    room = len(values) - 1
    while values[room]:
        x[last[room]] += 1
        trace.back(signals, int(last[room]), 1, room)
        room -= weights[last[room]]
    return True


def _gilmore_gomory(types: counts.ItemTypes, run: Run) -> Outcome | None:
    weights, capacity = without_divisor(types)
    refuse_large_table(capacity + 1, 12 * (capacity + 1), run, "auto")
    values, last, x = np.zeros(capacity + 1, np.int64), np.zeros(capacity + 1, np.int32), types.nothing()
    with run.trace.following(weight_unit=types.weights[0] // weights[0]):
        is_full = _fill_table(types.profits, weights, values, last, x, run.signals)
    return Outcome(x, int(values[-1])) if is_full else None


@presolved(counts)
def dp(types: counts.ItemTypes, run: Run, *, recursion: str = "gilmore-gomory") -> Outcome:
    """Gilmore and Gomory's recursion (Martello and Toth, 3.6.2), over the first m types and each capacity d:

        f_m(d) = max(f_{m-1}(d), f_m(d - w_m) + p_m)

    It reads its own row, where the 0-1 recursion reads the one before, and so can take a type again.
    O(nc) time and O(c) space. A stopped run returns the greedy solution and U3.

    Args:
        recursion: `gilmore-gomory`, or `every-count` for the bounded knapsack's recursion, in O(nc²).
    """
    one_of("recursion", recursion, ("gilmore-gomory", "every-count"))
    run.best = outcome = greedy_outcome(types)
    run.report(int(types.profits @ outcome.x), outcome.bound)
    if recursion == "every-count":
        outcome = try_every_count(types, types.capacity // types.weights, run) or outcome
    else:
        outcome = _gilmore_gomory(types, run) or outcome
    outcome.statistics["states"] = run.tally
    return outcome
