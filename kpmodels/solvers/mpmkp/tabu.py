"""Lau and Lim's tabu search (4.2).

Here "never" is one more period, the last, with no profit and no limit. Both moves then have one shape: between
an early period and a late one, a request *advances*, a request is *deferred*, or both. Only the stock
between the two periods changes.
"""

import numpy as np

from kpmodels.base.arguments import whole
from kpmodels.base.arrays import INT64_MAX, Ints
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.engines.presolving import presolved
from kpmodels.jit.compiling import INT, INTS, TABLE, allocating_helper, helper, kernel
from kpmodels.kernels import trace
from kpmodels.kernels.stop import should_stop, tally
from kpmodels.kernels.trace import NONE
from kpmodels.problems.mpmkp import presolve as mpmkp
from kpmodels.problems.mpmkp.presolve import ReducedRequests
from kpmodels.solvers.mpmkp.greedy import greedy_plan

_NOBODY = -1
_NO_MOVE = -INT64_MAX
_LONGEST_TENURE = 10**6


@helper
def _covers(weights: Ints, request: int, lacking: Ints) -> bool:
    shortages = 0
    for resource in range(len(lacking)):
        shortages += weights[request, resource] < lacking[resource]
    return shortages == 0


@allocating_helper
def _by_period(plan: Ints, periods: int) -> tuple[Ints, Ints]:
    """The requests in the order of their periods, and where each period starts."""
    starts, members = np.zeros(periods + 2, np.int64), np.empty(len(plan), np.int64)
    for period in plan:
        starts[period + 2] += 1
    for period in range(periods):
        starts[period + 2] += starts[period + 1]
    for request in range(len(plan)):
        members[starts[plan[request] + 1]] = request
        starts[plan[request] + 1] += 1
    return members, starts


@allocating_helper
def _best_move(
    profits: Ints, weights: Ints, left: Ints, plan: Ints, value: int, needed: Ints, signals: Ints
) -> tuple[int, int, int, int, int]:
    """The saving, the request that advances, the one that is deferred, and the early and late period.

    A move may put a request into a period only if it brings the total above `needed[request, period]`,
    which is -1 unless that is tabu.
    """
    never, resources = left.shape
    members, starts = _by_period(plan, never + 1)
    spare, lacking = np.empty(resources, np.int64), np.empty(resources, np.int64)
    leavers, costs = np.empty(len(plan), np.int64), np.empty(len(plan), np.int64)
    best = (_NO_MOVE, _NOBODY, _NOBODY, 0, 0)
    for early in range(never):
        for resource in range(resources):
            spare[resource] = INT64_MAX
        for late in range(early + 1, never + 1):
            for resource in range(resources):
                spare[resource] = min(spare[resource], left[late - 1, resource])

            count = 0  # those that can be deferred, by rising cost
            for member in range(starts[early], starts[early + 1]):
                deferred = members[member]
                if late == never or profits[deferred, late] > 0:
                    cost, place = profits[deferred, early] - profits[deferred, late], count
                    while place and costs[place - 1] > cost:
                        leavers[place], costs[place] = leavers[place - 1], costs[place - 1]
                        place -= 1
                    leavers[place], costs[place] = deferred, cost
                    count += 1
                    if -cost > best[0] and value - cost > needed[deferred, late]:
                        best = (-cost, _NOBODY, deferred, early, late)
                if should_stop(signals, 1 + count):
                    return best

            for member in range(starts[late], starts[late + 1]):
                advanced = members[member]
                gain = profits[advanced, early] - profits[advanced, late]
                to_beat = max(best[0], needed[advanced, early] - value)
                if profits[advanced, early] == 0 or gain <= to_beat:
                    continue
                scarcest, most = 0, 0
                for resource in range(resources):
                    lacking[resource] = weights[advanced, resource] - spare[resource]
                    if lacking[resource] > most:
                        scarcest, most = resource, lacking[resource]
                if most == 0:
                    best = (gain, advanced, _NOBODY, early, late)
                    continue
                for place in range(count):
                    saving, deferred = gain - costs[place], leavers[place]
                    if saving <= to_beat:
                        break
                    if (
                        weights[deferred, scarcest] >= most
                        and _covers(weights, deferred, lacking)
                        and value + saving > needed[deferred, late]
                    ):
                        best = (saving, advanced, deferred, early, late)
                        break
                if should_stop(signals, resources + count):
                    return best
            if should_stop(signals, resources + starts[late + 1] - starts[late]):
                return best
    return best


@kernel(TABLE, TABLE, TABLE, INTS, INT, INT, INTS)
def _search(
    profits: Ints, weights: Ints, left: Ints, best_plan: Ints, tenure: int, patience: int, signals: Ints
) -> None:
    """`left` is the stock at the end of each period. The tabu list holds the places that requests have left."""
    plan, value = np.empty(len(best_plan), np.int64), 0
    for request in range(len(plan)):
        plan[request] = best_plan[request]
        value += profits[request, plan[request]]
    needed, aspired = np.full(profits.shape, -1), np.zeros(profits.shape, np.int64)
    left_at, tabu_list = np.zeros(profits.shape, np.int64), np.zeros((tenure + 1, 2, 2), np.int64)
    best_value, step, last_success = value, 0, 0
    while step - last_success < patience:
        step += 1
        entry = tabu_list[step % (tenure + 1)]
        saving, advanced, deferred, early, late = _best_move(
            profits, weights, left, plan, value, needed, signals
        )
        if should_stop(signals, 100 + len(plan)):
            break
        for side in range(2):
            request = advanced if side == 0 else deferred
            if request != _NOBODY:
                source, target = (late, early) if side == 0 else (early, late)
                for period in range(early, late):
                    for resource in range(left.shape[1]):
                        left[period, resource] += weights[request, resource] * (2 * side - 1)
                plan[request] = target
                trace.decide(signals, request, target, NONE, NONE)
                aspired[request, target] = max(aspired[request, target], value + saving)
                aspired[request, source] = max(aspired[request, source], value)
                needed[request, source], left_at[request, source] = aspired[request, source], step
                entry[side, 0], entry[side, 1] = request, source
        oldest = tabu_list[(step + 1) % (tenure + 1)]
        for side in range(2):
            if left_at[oldest[side, 0], oldest[side, 1]] == step - tenure:
                needed[oldest[side, 0], oldest[side, 1]] = -1
        if saving != _NO_MOVE:
            value += saving
            trace.say(signals, 0, step, NONE, NONE, value, NONE, NONE)
            trace.solution(signals, value)
        if value > best_value:
            best_value, last_success = value, step
            for request in range(len(plan)):
                best_plan[request] = plan[request]
    tally(signals, step)


@presolved(mpmkp)
def tabu(problem: ReducedRequests, run: Run, *, tenure: int = 25, patience: int | None = None) -> Outcome:
    """From `greedy-c`'s plan, make the best relocation or exchange that is not tabu, even at a loss.

    A request may not go back to a period that it left in the last `tenure` steps, unless the move is
    *aspired*: it gives a higher total than any with which that request has entered or left that period. The
    search ends after `patience` steps without a better plan; by default, 20 for each request.

    It departs from the print twice. "Never" counts as a period, since the two moves could otherwise not
    change who is served. And the list and the aspired values are kept by request and period, not by move,
    and count the total before a move too: as printed, undoing a new exchange that lost is always aspired.

    >>> import kpmodels
    >>> problem = kpmodels.MultiPeriodMultidimensionalKnapsack([[2], [10]], [[1, 10]], [[10]])
    >>> [kpmodels.solve(problem, method).objective for method in ("greedy-c", "tabu")]
    [2, 10]
    """
    tenure = whole("tenure", tenure, 0, _LONGEST_TENURE)
    patience = 20 * len(problem.weights) if patience is None else whole("patience", patience, 0, INT64_MAX)
    plan = greedy_plan(problem, run)
    run.best = Outcome(plan)
    used = np.zeros((len(problem.limits) + 1, problem.weights.shape[1]), np.int64)
    np.add.at(used, plan, problem.weights)
    left = problem.limits - np.cumsum(used[:-1], axis=0)
    with run.trace.following([("iteration", "that was move {number:,}{totals}")]):
        run.trace.solution(problem.value(plan))
        _search(problem.profits, problem.weights, left, plan, tenure, patience, run.signals)
    return Outcome(plan, statistics={"steps": run.tally})
