"""With the setups decided, a 0-1 knapsack is left."""

import numpy as np

from kpmodels.base.arrays import Flags, Ints
from kpmodels.base.run import Run
from kpmodels.engines.knapsack.core import best_choice, good_choice
from kpmodels.problems.kps.presolve import ReducedSetups


def best_with_setups(problem: ReducedSetups, is_open: Flags, lower: int, run: Run) -> tuple[Ints, int, int]:
    """A solution, its value with all these setups paid, and a bound. Values up to `lower` are not looked for."""
    items, x = np.flatnonzero(np.repeat(is_open, np.diff(problem.starts))), problem.nothing()
    room, cost = (
        problem.capacity - int(problem.setup_weights[is_open].sum()),
        int(problem.setup_costs[is_open].sum()),
    )
    if room < 0:
        return x, 0, 0
    x[items], value, bound = best_choice(
        problem.profits[items], problem.weights[items], room, run, lower + cost
    )
    return x, value - cost, bound - cost


def fitting_families(problem: ReducedSetups, price: float, run: Run) -> Flags:
    """Good setups, by a 0-1 knapsack: a family is one item, made of those of its own that pay at this price."""
    pays, is_open = problem.profits > price * problem.weights, np.zeros(len(problem.setup_costs), bool)
    profits, weights = -problem.setup_costs, problem.setup_weights.copy()
    np.add.at(profits, problem.families[pays], problem.profits[pays])
    np.add.at(weights, problem.families[pays], problem.weights[pays])
    is_open[profits > 0] = good_choice(profits[profits > 0], weights[profits > 0], problem.capacity, run)[0]
    return is_open
