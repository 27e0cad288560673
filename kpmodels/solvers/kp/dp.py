"""Bellman's dynamic program over all capacities (1957; Martello and Toth, 2.6).

O(nc) time. Memory is two rows of values, and one bit for each cell.
"""

import numpy as np

from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.engines.knapsack.table import Table
from kpmodels.engines.presolving import presolved
from kpmodels.problems.kp import presolve as kp
from kpmodels.solvers.kp.greedy import greedy_outcome


@presolved(kp)
def dp(knapsack: kp.ReducedKnapsack, run: Run) -> Outcome:
    """Bellman's recursion (Martello and Toth, 2.6), over the first j items and each capacity d:

        f_j(d) = max(f_{j-1}(d), f_{j-1}(d - w_j) + p_j)

    O(nc) time; one bit for each cell records the choice. The weights' common divisor is taken out first.
    The table has no answer until it is full, so a stopped run returns the greedy solution and U2.

    >>> import kpmodels
    >>> kpmodels.solve(kpmodels.Knapsack([60, 100, 120], [10, 20, 30], 50), "dp").objective
    220
    """
    divisor = int(np.gcd.reduce(knapsack.weights))
    weights, room = (knapsack.weights // divisor).tolist(), knapsack.capacity // divisor
    table, outcome = Table(len(weights), room, run, "core"), greedy_outcome(knapsack)
    run.report(int(knapsack.profits @ outcome.x), outcome.bound)
    with run.catching_interrupts(), run.trace.within(weight_unit=divisor):
        for item, profit in enumerate(knapsack.profits.tolist()):
            if not table.add(item, weights[item], profit):
                break
            run.trace.row(item, table.values)
        else:
            x = np.zeros(len(weights), np.int64)
            for item in reversed(range(len(weights))):
                x[item] = taken = table.was_taken(item, room)
                run.trace.back(item, taken, room)
                room -= taken * weights[item]
            outcome = Outcome(x, int(table.values[-1]))
    outcome.statistics["states"] = table.cells
    return outcome
