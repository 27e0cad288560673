"""Constructive heuristics."""

import math

import numpy as np

from kpmodels.base.arrays import Flags, Ints
from kpmodels.base.run import Run
from kpmodels.kernels.jit import GIVEN_INTS, INTS, kernel
from kpmodels.kernels.stop import should_stop
from kpmodels.problems.presolve.multiple_kp import ReducedKnapsacks
from kpmodels.solvers.multiple_kp.modern.node import OUT, rooms_left
from kpmodels.solvers.single_knapsack import best_choice

_MOST_ROOM_TO_SPLIT = 10**8


def split(problem: ReducedKnapsacks, selection: Flags, run: Run) -> Ints:
    """Fill each knapsack in turn by a subset sum over the selected items that are left (Pisinger 1999)."""
    owners, left = problem.nothing(), np.flatnonzero(selection)
    left = left[np.argsort(-problem.weights[left], kind="stable")]
    for knapsack, capacity in enumerate(problem.capacities.tolist()):
        if capacity > _MOST_ROOM_TO_SPLIT or run.should_stop():
            break
        taken = best_choice(problem.weights[left], problem.weights[left], capacity, run)[0] > 0
        owners[left[taken]], left = knapsack, left[~taken]
    return owners


def completed(problem: ReducedKnapsacks, owners: Ints, run: Run) -> Ints:
    """A solution: overloaded knapsacks lose items, and then each item, by ratio, goes where it fits best."""
    owners = np.maximum(owners, OUT)
    _complete(problem.profits, problem.weights, owners, rooms_left(problem, owners), run.signals)
    return owners


@kernel(GIVEN_INTS, GIVEN_INTS, INTS, INTS, INTS)
def _complete(profits: Ints, weights: Ints, owners: Ints, rooms: Ints, signals: Ints) -> None:
    for knapsack in range(len(rooms)):
        while rooms[knapsack] < 0:
            worst, least = 0, math.inf
            for item in range(len(owners)):
                if owners[item] == knapsack:
                    loss = profits[item] / min(weights[item], -rooms[knapsack])
                    if loss < least:
                        worst, least = item, loss
            owners[worst] = OUT
            rooms[knapsack] += weights[worst]
    for item in range(len(owners)):
        if owners[item] == OUT:
            best = OUT
            for knapsack in range(len(rooms)):
                if weights[item] <= rooms[knapsack] and (best == OUT or rooms[knapsack] < rooms[best]):
                    best = knapsack
            if best != OUT:
                owners[item] = best
                rooms[best] -= weights[item]
            if should_stop(signals, len(rooms)):
                return
