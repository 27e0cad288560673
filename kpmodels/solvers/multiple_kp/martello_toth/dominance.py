"""IKRM: the reduction of Ingargiola and Korsh (Martello and Toth, 6.5)."""

import numpy as np

from kpmodels.base.arrays import Flags, Ints
from kpmodels.base.run import Run
from kpmodels.jit.compiling import GIVEN_INTS, INT, INTS, helper, kernel
from kpmodels.kernels.stop import should_stop
from kpmodels.problems.multiple_kp.presolve import ReducedKnapsacks


@helper
def _list_dominated(profits: Ints, weights: Ints, item: int, dominated: Ints, signals: Ints) -> None:
    """Flag the items that this one can replace, alone or with some that it dominates, chosen greedily.

    The print also admits earlier items of the same ratio, by which two equal items would exclude each other.
    """
    count = len(weights)
    for other in range(count):
        dominated[other] = (
            other > item and weights[other] >= weights[item] and profits[other] <= profits[item]
        )
    has_grown = True
    while has_grown:
        has_grown = False
        for other in range(item + 1, count):
            if dominated[other] or weights[other] < weights[item]:
                continue
            if should_stop(signals, count - item):
                return
            room, profit = weights[other] - weights[item], profits[item]
            for helping in range(item + 1, count):
                if dominated[helping] and weights[helping] <= room:
                    room, profit = room - weights[helping], profit + profits[helping]
            if profit >= profits[other]:
                dominated[other] = has_grown = True


@kernel(GIVEN_INTS, GIVEN_INTS, INT, INTS, INTS, INTS, INTS)
def _weigh(
    profits: Ints,
    weights: Ints,
    spare: int,
    needed: Ints,
    forced_weights: Ints,
    dominated: Ints,
    signals: Ints,
) -> None:
    """Flag the items whose absence costs `spare` or more. Another adds its weight to those that it dominates."""
    for item in range(len(weights)):
        if should_stop(signals, len(weights)):
            return
        _list_dominated(profits, weights, item, dominated, signals)
        lost = profits[item]
        for other in range(item + 1, len(weights)):
            lost += profits[other] * dominated[other]
        needed[item] = lost >= spare
        for other in range(item + 1, len(weights)):
            forced_weights[other] += weights[item] * dominated[other] * (1 - needed[item])


def fix_by_dominance(problem: ReducedKnapsacks, value: int, run: Run) -> tuple[Flags, Flags]:
    """J1 and J0: if the optimum is above `value`, some optimal solution has all of the one and none of the other.

    The print tests the items of J1 for J0 too, which counts their weight twice.
    """
    needed, forced_weights, dominated = np.zeros((3, len(problem.weights)), np.int64)
    spare = min(int(problem.profits.sum()) - value, np.iinfo(np.int64).max)
    _weigh(problem.profits, problem.weights, spare, needed, forced_weights, dominated, run.signals)
    room = problem.total_capacity - int(problem.weights @ needed)
    return needed > 0, (needed == 0) & (problem.weights + forced_weights > room)
