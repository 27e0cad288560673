"""Constructive heuristics."""

import math

import numpy as np

from kpmodels.base.arrays import Flags, Ints
from kpmodels.base.run import Run
from kpmodels.engines.knapsack.core import good_choice
from kpmodels.jit.compiling import GIVEN_INTS, INTS, kernel
from kpmodels.kernels import tournament
from kpmodels.problems.multiple_kp.presolve import ReducedKnapsacks
from kpmodels.solvers.multiple_kp.branch_and_price.node import OUT, rooms_left


def split(problem: ReducedKnapsacks, selection: Flags, run: Run) -> Ints:
    """Fill each knapsack in turn by a subset sum over the selected items that are left (Pisinger 1999)."""
    owners, left = problem.nothing(), np.flatnonzero(selection)
    left = left[np.argsort(-problem.weights[left], kind="stable")]
    for knapsack, capacity in enumerate(problem.capacities.tolist()):
        if run.should_stop():
            break
        taken = good_choice(problem.weights[left], problem.weights[left], capacity, run)[0] > 0
        owners[left[taken]], left = knapsack, left[~taken]
    return owners


def completed(problem: ReducedKnapsacks, owners: Ints) -> Ints:
    """A solution: overloaded knapsacks lose items; then first fit by ratio, trying the fullest knapsacks first."""
    owners, profits, weights = np.maximum(owners, OUT), problem.profits, problem.weights
    rooms = rooms_left(problem, owners)
    if rooms.min() < 0:
        members = np.argsort(owners, kind="stable")
        _unload(
            profits,
            weights,
            members,
            np.searchsorted(owners[members], np.arange(len(rooms) + 1)),
            owners,
            rooms,
        )
    knapsacks, leaves = np.argsort(rooms, kind="stable"), 1 << (len(rooms) - 1).bit_length()
    tree = np.zeros(2 * leaves, np.int64)
    tree[leaves : leaves + len(rooms)] = rooms[knapsacks]
    _fill(weights, knapsacks, tree, owners)
    return owners


@kernel(GIVEN_INTS, GIVEN_INTS, INTS, INTS, INTS, INTS)
def _unload(profits: Ints, weights: Ints, members: Ints, starts: Ints, owners: Ints, rooms: Ints) -> None:
    """Take out the items that lose least for the overload that they remove."""
    for knapsack in range(len(rooms)):
        while rooms[knapsack] < 0:
            worst, least = 0, math.inf
            for place in range(starts[knapsack], starts[knapsack + 1]):
                item = members[place]
                cost = profits[item] / min(weights[item], -rooms[knapsack])
                if owners[item] == knapsack and cost < least:
                    worst, least = item, cost
            owners[worst] = OUT
            rooms[knapsack] += weights[worst]


@kernel(GIVEN_INTS, INTS, INTS, INTS)
def _fill(weights: Ints, knapsacks: Ints, tree: Ints, owners: Ints) -> None:
    """The tree's leaves are the rooms of `knapsacks`."""
    leaves = len(tree) // 2
    tournament.build(tree, leaves)
    for item in range(len(owners)):
        if owners[item] == OUT and weights[item] <= tree[1]:
            leaf = tournament.first_with(tree, leaves, weights[item])
            owners[item] = knapsacks[leaf]
            tournament.replace(tree, leaves, leaf, tree[leaves + leaf] - weights[item])
