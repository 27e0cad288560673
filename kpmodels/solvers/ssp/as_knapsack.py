"""The methods that the book carries over from the 0-1 knapsack, with each profit equal to its weight."""

import inspect

from kpmodels.base.arrays import Ints
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.problems.kp.presolve import ReducedKnapsack
from kpmodels.solvers.kp.dp import dp as knapsack_dp
from kpmodels.solvers.kp.ibarra_kim import ibarra_kim as knapsack_scheme
from kpmodels.solvers.ssp.frame import ssp_method


@ssp_method
def dp(weights: Ints, capacity: int, run: Run) -> Outcome:
    """Bellman's recursion (Martello and Toth, 4.2.1), over the first j items and each capacity d, in O(nc):

        f_j(d) = max(f_{j-1}(d), f_{j-1}(d - w_j) + w_j)

    >>> import kpmodels
    >>> kpmodels.solve(kpmodels.SubsetSum([41, 34, 8], 50), "dp").objective
    49
    """
    return inspect.unwrap(knapsack_dp)(ReducedKnapsack(weights, weights, capacity), run)


@ssp_method
def ibarra_kim(weights: Ints, capacity: int, run: Run, *, epsilon: float = 0.1) -> Outcome:
    """IK(ε) (Martello and Toth, 4.3.3): a table of the large items' rounded weights, then greedy with the small.

    O(n/ε²), for at least 1 - ε of the optimum.
    """
    return inspect.unwrap(knapsack_scheme)(ReducedKnapsack(weights, weights, capacity), run, epsilon=epsilon)
