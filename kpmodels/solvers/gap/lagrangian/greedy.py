"""A first solution in a few passes, for instances so large that prices take seconds."""

from collections.abc import Iterator

import numpy as np

from kpmodels.base.arrays import Floats, Ints
from kpmodels.jit.compiling import FLOATS, INTS, TABLE, kernel
from kpmodels.problems.gap.presolve import ReducedAssignment

_PRICE_LEVELS = 100, 3, 1, 0.3, 0.03


@kernel(TABLE, TABLE, FLOATS, INTS, INTS)
def _assign(profits: Ints, weights: Ints, prices: Floats, rooms: Ints, solution: Ints) -> bool:
    """Each item in turn goes where it earns most after paying for its room. False if one finds no room."""
    for item in range(len(solution)):
        chosen, highest = -1, -np.inf
        for agent in range(len(rooms)):
            gain = profits[agent, item] - prices[agent] * weights[agent, item]
            if gain > highest and weights[agent, item] <= rooms[agent]:
                chosen, highest = agent, gain
        if chosen < 0:
            return False
        solution[item] = chosen
        rooms[chosen] -= weights[chosen, item]
    return True


def greedy_solution(problem: ReducedAssignment, prices: Floats) -> Ints | None:
    solution = np.empty(problem.weights.shape[1], np.int64)
    is_found = _assign(problem.profits, problem.weights, prices, problem.capacities.copy(), solution)
    return solution if is_found else None


def greedy_solutions(problem: ReducedAssignment) -> Iterator[Ints | None]:
    """From prices that heed only the weights to ones that heed only the profits, which are not positive."""
    sizes = problem.capacities + 1.0
    prices = (1 - problem.profits.mean()) / (problem.weights.mean(axis=1) / sizes).mean() / sizes
    for level in _PRICE_LEVELS:
        yield greedy_solution(problem, level * prices)
