"""The method `core`."""

from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.problems.presolve.kp import ReducedKnapsack
from kpmodels.solvers.kp.frame import kp_method
from kpmodels.solvers.single_knapsack import best_choice


def expand_core(knapsack: ReducedKnapsack, run: Run) -> Outcome:
    run.follow_kernel()
    x, _, bound = best_choice(knapsack.profits, knapsack.weights, knapsack.capacity, run)
    return Outcome(x, bound, statistics={"states": run.tally})


@kp_method
def core(knapsack: ReducedKnapsack, run: Run) -> Outcome:
    """Dynamic programming over an expanding core of items around the critical one.

    Most items are far better or worse than the critical one, and are decided by a bound alone, without
    even being sorted. So the time is close to linear on most instances; the worst case is O(nc).
    `kernels/core/` holds the algorithm, and says where it departs from minknap and COMBO.
    """
    return expand_core(knapsack, run)
