"""The method `branch-and-bound`."""

import numpy as np

from kpmodels.base.arrays import Ints
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.engines.presolving import framed
from kpmodels.jit.compiling import INT, INTS, TABLE, helper, kernel
from kpmodels.kernels import trace
from kpmodels.kernels.core.rows import Slope, linear_bound, reaches
from kpmodels.kernels.stop import publish, should_stop, tally
from kpmodels.kernels.wide import product_exceeds
from kpmodels.problems.mckp import presolve as mckp
from kpmodels.solvers.mckp.dominance import frontier
from kpmodels.solvers.mckp.greedy import greedy_outcome, upgrades_of

_GAIN, _EXTRA, _OWNER, _ITEM = range(4)  # the columns of an upgrade
# A level of the tree: the upgrade that its LP split; what the LP's other groups earn and leave; and what
# the groups fixed above it earn and leave.
_SPLIT, _LP_PROFIT, _LP_ROOM, _PROFIT, _ROOM = range(5)


@helper
def _relax(
    upgrades: Ints, starts: Ints, fixed: Ints, profit: int, room: int, choice: Ints
) -> tuple[int, int, int]:
    """The LP over the free groups, rounded down into `choice`: its split upgrade or -1, profit and room."""
    for group in range(len(choice)):
        choice[group] = starts[group] if fixed[group] < 0 else fixed[group]
    for step in range(len(upgrades)):
        if fixed[upgrades[step, _OWNER]] < 0:
            if upgrades[step, _EXTRA] > room:
                return step, profit, room
            profit, room = profit + upgrades[step, _GAIN], room - upgrades[step, _EXTRA]
            choice[upgrades[step, _OWNER]] = upgrades[step, _ITEM]
    return -1, profit, room


@helper
def _next_child(
    profits: Ints, weights: Ints, start: int, end: int, tried: Ints, room: int, price: Slope
) -> int:
    """Of a group's untried items that fit, the best at this price; -1 if there is none."""
    best = -1
    for item in range(start, end):
        if tried[item] or weights[item] > room:
            continue
        if best < 0 or product_exceeds(
            profits[item] - profits[best], price[1], weights[item] - weights[best], price[0]
        ):
            best = item
    return best


@kernel(INTS, INTS, INTS, TABLE, INT, INT, INT, TABLE, INTS, INTS, INTS, INTS, INTS)
def _search(
    profits: Ints, weights: Ints, starts: Ints, upgrades: Ints, room: int, lower: int, upper: int,
    levels: Ints, fixed: Ints, tried: Ints, choice: Ints, best: Ints, signals: Ints,
) -> int:  # fmt: skip
    """Write solutions above `lower` into `best`. Returns a bound."""
    depth = profit = 0
    is_traced = trace.is_on(signals)
    while True:
        tally(signals, 1)
        split, lp_profit, lp_room = _relax(upgrades, starts, fixed, profit, room, choice)
        if is_traced:
            slope = (upgrades[split, _GAIN], upgrades[split, _EXTRA]) if split >= 0 else (0, 1)
            trace.bound(signals, linear_bound(lp_profit, lp_room, slope, lp_profit, upper))
            trace.solution(signals, lp_profit)
            if split < 0 or lp_profit == upper:
                trace.cut_off(signals, trace.SOLVED)
        if lp_profit > lower:
            lower = lp_profit
            for group in range(len(best)):
                best[group] = choice[group]
        publish(signals, lower, upper)
        if lower == upper or should_stop(signals, len(upgrades) + len(best)):
            return upper
        if split >= 0:
            group = upgrades[split, _OWNER]
            levels[depth, _SPLIT] = split
            levels[depth, _LP_PROFIT] = lp_profit - profits[choice[group]]
            levels[depth, _LP_ROOM] = lp_room + weights[choice[group]]
            levels[depth, _PROFIT] = profit
            levels[depth, _ROOM] = room
            for item in range(starts[group], starts[group + 1]):
                tried[item] = 0
            depth += 1

        while True:  # back up to a level with a child that may beat `lower`
            if depth == 0:
                return lower
            level = levels[depth - 1]
            group = upgrades[level[_SPLIT], _OWNER]
            price = upgrades[level[_SPLIT], _GAIN], upgrades[level[_SPLIT], _EXTRA]
            item = _next_child(profits, weights, starts[group], starts[group + 1], tried, level[_ROOM], price)
            should_stop(signals, starts[group + 1] - starts[group])
            if item >= 0:
                worth, left = level[_LP_PROFIT] + profits[item], level[_LP_ROOM] - weights[item]
                profit, room = level[_PROFIT] + profits[item], level[_ROOM] - weights[item]
                if is_traced:
                    trace.branch(signals, depth, item, 1, profit, room)
                if reaches(worth, left, price, lower + 1):
                    break
                if is_traced:
                    trace.cut_off(signals, trace.WEAK_BOUND, linear_bound(worth, left, price, 0, lower))
            fixed[group] = -1
            depth -= 1
        fixed[group] = item
        tried[item] = 1


@framed(mckp)
def branch_and_bound(problem: mckp.ReducedChoices, run: Run) -> Outcome:
    """Depth-first search with the LP's bound, on the outline in Martello and Toth (2.12).

    Both dominance criteria and the sorting are applied once, at the root. A node's LP then takes one pass
    over the upgrades, and splits at most one group. Each undominated item of that group gives a child, also
    those off the hull. The children go by their worth at the LP's price, which bounds each before its own LP
    is solved: the first that cannot beat the best solution ends the level.

    >>> import kpmodels
    >>> problem = kpmodels.MultipleChoiceKnapsack([[1, 5, 9], [2, 8]], [[1, 4, 6], [2, 5]], 9)
    >>> kpmodels.solve(problem, "branch-and-bound").objective
    13
    """
    items, upgrades = frontier(problem), upgrades_of(problem)
    run.best = first = greedy_outcome(problem, upgrades, run)
    assert first.x is not None and isinstance(first.bound, int)
    groups, places = problem.only(items), np.zeros(len(problem.weights), np.int64)
    places[items] = np.arange(len(items))
    steps, best = np.column_stack(upgrades._replace(items=places[upgrades.items])), places[first.x]
    levels, tried = np.empty((len(best), 5), np.int64), np.zeros(len(items), np.int64)
    fixed, choice = np.full((2, len(best)), -1)
    run.follow_kernel()
    with run.trace.following(items=items, room_of=problem.capacity):
        run.trace.root(0, problem.capacity)
        bound = _search(
            groups.profits, groups.weights, groups.starts, steps, problem.capacity, problem.value(first.x),
            first.bound, levels, fixed, tried, choice, best, run.signals,
        )  # fmt: skip
    return Outcome(items[best], int(bound), statistics={"nodes": run.tally})
