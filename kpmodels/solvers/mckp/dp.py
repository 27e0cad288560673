"""The dynamic program over groups and capacities (Martello and Toth, 2.12).

O(nc) time, and four bytes for each group and capacity.
"""

import numpy as np

from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.engines.knapsack.table import refuse_large_table, stretches
from kpmodels.engines.presolving import presolved
from kpmodels.kernels.stretch import offer_stretch
from kpmodels.problems.mckp import presolve as mckp
from kpmodels.solvers.mckp.dominance import frontier
from kpmodels.solvers.mckp.greedy import greedy_outcome, upgrades_of


@presolved(mckp)
def dp(problem: mckp.ReducedChoices, run: Run) -> Outcome:
    """The recursion of Martello and Toth (2.12), over the first l groups and each capacity d:

        f_l(d) = max of f_{l-1}(d - w_j) + p_j over the items j of group l

    O(nc) time, and four bytes for each group and capacity. Dominated items are left out. Weights count from
    each group's lightest item, so no cell is infeasible. A stopped run returns the greedy solution.

    >>> import kpmodels
    >>> problem = kpmodels.MultipleChoiceKnapsack([[1, 5, 9], [2, 8]], [[1, 4, 6], [2, 5]], 9)
    >>> kpmodels.solve(problem, "dp").x.tolist()
    [1, 1]
    """
    items = frontier(problem)
    groups = problem.only(items)
    starts, weights, profits = groups.starts.tolist(), groups.weights.tolist(), groups.profits.tolist()
    count, room = len(starts) - 1, min(problem.capacity, sum(weights[end - 1] for end in starts[1:]))
    refuse_large_table(count * (room + 1), (4 * count + 16) * (room + 1), run, "core")
    run.best = outcome = greedy_outcome(problem, upgrades_of(problem), run)
    outcome.statistics["states"] = 0

    best, chosen = np.zeros(room + 1, np.int64), np.zeros((count, room + 1), np.int32)
    for group in range(count):
        previous = best.copy()
        for rank, item in enumerate(range(starts[group] + 1, starts[group + 1]), 1):
            heavier, choices = best[weights[item] :], chosen[group, weights[item] :]
            for cells in stretches(len(heavier), run):
                offer_stretch(previous[cells], heavier[cells], choices[cells], profits[item], rank)
            if run.reason != "finished":
                return outcome
        outcome.statistics["states"] += len(best)
        run.trace.row(items[starts[group]], best)

    choice = np.empty(count, np.int64)
    for group in reversed(range(count)):
        item = starts[group] + int(chosen[group, room])
        run.trace.back(items[item], 1, room)
        choice[group], room = items[item], room - weights[item]
    return Outcome(choice, int(best[-1]), statistics=outcome.statistics)
