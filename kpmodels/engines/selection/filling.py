"""A greedy pass that spends what a solution leaves unused."""

import numpy as np

from kpmodels.base.arrays import Floats, Ints
from kpmodels.jit.compiling import INTS, TABLE, kernel
from kpmodels.problems.presolve.options import ReducedOptions


def filled(problem: ReducedOptions, solution: Ints, reduced_profits: Floats) -> Ints:
    """With the options tried by falling reduced profit."""
    options = np.flatnonzero(problem.profits > problem.profits[solution][problem.owners])
    return filled_in_order(problem, solution, options[np.argsort(-reduced_profits[options])])


def filled_in_order(problem: ReducedOptions, solution: Ints, options: Ints) -> Ints:
    """Try each of these options once, and move to it if it earns more and fits."""
    solution, room = solution.copy(), problem.capacities - problem.weights[solution].sum(axis=0)
    _fill(problem.profits, problem.weights, problem.owners, options, room, solution)
    return solution


@kernel(INTS, TABLE, INTS, INTS, INTS, INTS)
def _fill(profits: Ints, weights: Ints, owners: Ints, options: Ints, room: Ints, solution: Ints) -> None:
    for option in options:
        held, row = solution[owners[option]], 0
        while row < len(room) and weights[option, row] - weights[held, row] <= room[row]:
            row += 1
        if row == len(room) and profits[option] > profits[held]:
            solution[owners[option]] = option
            for row in range(len(room)):
                room[row] -= weights[option, row] - weights[held, row]
