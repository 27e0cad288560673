"""Lau and Lim's greedy algorithm C (4.1)."""

import numpy as np

from kpmodels.base.arrays import Floats, Ints
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.kernels.jit import FLOAT_TABLE, INTS, TABLE, helper, kernel
from kpmodels.kernels.stop import should_stop
from kpmodels.problems.presolve import mpmkp
from kpmodels.problems.presolve.mpmkp import ReducedRequests
from kpmodels.solvers.framing import framed
from kpmodels.solvers.mpmkp.stock import fits, priced, take


@helper
def _best_active(ratios: Floats, weights: Ints, free: Ints, period: int) -> int:
    """The request with the highest ratio that fits, or -1. One that does not fit never will again."""
    best, highest = -1, 0.0
    for request in range(len(weights)):
        if ratios[period, request] > highest:
            if fits(weights, request, free, period):
                best, highest = request, ratios[period, request]
            else:
                ratios[period, request] = 0
    return best


@kernel(TABLE, TABLE, FLOAT_TABLE, FLOAT_TABLE, FLOAT_TABLE, TABLE, INTS, INTS, INTS)
def _serve(
    profits: Ints,
    weights: Ints,
    real_weights: Floats,
    ratios: Floats,
    used: Floats,
    free: Ints,
    leaders: Ints,
    plan: Ints,
    signals: Ints,
) -> None:
    """`ratios` is by period and request, and 0 where that is not active. `leaders` has each period's best."""
    count, resources = weights.shape
    for period in range(len(free)):
        leaders[period] = _best_active(ratios, weights, free, period)
    while not should_stop(signals, (count + len(free)) * resources // 4 + count):
        chosen, highest = -1, 0.0
        for period in range(len(free)):
            if leaders[period] >= 0 and ratios[period, leaders[period]] > highest:
                chosen, highest = period, ratios[period, leaders[period]]
        if chosen < 0:
            return
        served = leaders[chosen]
        plan[served] = chosen
        take(weights, served, free, chosen)
        for resource in range(resources):
            used[chosen, resource] += real_weights[served, resource]
        for request in range(count):
            if ratios[chosen, request] > 0:  # infinite if it needs none of what the period has used
                ratios[chosen, request] = profits[request, chosen] / priced(
                    real_weights, request, used, chosen
                )
        for period in range(len(free)):
            ratios[period, served] = 0
            leader = leaders[period]
            if leader == served or (leader >= 0 and not fits(weights, leader, free, period)):
                leaders[period] = _best_active(ratios, weights, free, period)
                should_stop(signals, count)


def greedy_plan(problem: ReducedRequests, run: Run) -> Ints:
    weights, plan = problem.weights.astype(np.float64), problem.nothing()
    ratios = np.ascontiguousarray(problem.profits[:, :-1].T / weights.sum(axis=1))
    used, leaders = np.zeros(problem.limits.shape), np.empty(len(problem.limits), np.int64)
    free = problem.limits.copy()
    _serve(problem.profits, problem.weights, weights, ratios, used, free, leaders, plan, run.signals)
    return plan


@framed(mpmkp)
def greedy_c(problem: ReducedRequests, run: Run) -> Outcome:
    """Serve the request, in the period, with the highest profit per merged weight, until nothing fits.

    A resource's multiplier in a period is how much of it that period's requests use; in a period that
    serves nobody yet, all are 1. It takes O(requests² × resources).

    >>> import kpmodels
    >>> problem = kpmodels.MultiPeriodMultidimensionalKnapsack(
    ...     [[9, 7], [6, 5], [0, 3]], weights=[[3, 3, 2], [1, 2, 2]], supplies=[[3, 3], [2, 2]]
    ... )
    >>> kpmodels.solve(problem, "greedy-c").x.tolist()
    [0, 1, -1]
    """
    return Outcome(greedy_plan(problem, run))
