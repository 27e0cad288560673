"""Depth-first branch-and-bound on the group that the LP splits (Martello and Toth, 2.12).

O(n) time for each node, of which there are exponentially many at worst. O(n) memory.
"""

import numpy as np

from kpmodels.base.arrays import Array, Ints
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.engines.presolving import presolved
from kpmodels.jit.compiling import INT, INTS, helper, kernel
from kpmodels.jit.intrinsics import product_exceeds
from kpmodels.kernels import trace
from kpmodels.kernels.allocation import zeros
from kpmodels.kernels.core.rows import Slope, linear_bound, reaches
from kpmodels.kernels.stop import publish, should_stop, tally
from kpmodels.problems.mckp import presolve as mckp
from kpmodels.search.records import Record, tuple_type
from kpmodels.solvers.mckp.dominance import frontier
from kpmodels.solvers.mckp.greedy import Upgrades, greedy_outcome, upgrades_of

_UPGRADES = tuple_type(Upgrades, *[INTS] * 4)


class _Level(Record):
    split: int  # the upgrade that its LP split
    lp_profit: int  # of the LP's other groups
    lp_room: int
    profit: int  # of the groups that are fixed above it
    room: int


@helper
def _relax(
    upgrades: Upgrades, starts: Ints, fixed: Ints, profit: int, room: int, choice: Ints
) -> tuple[int, int, int]:
    """The LP over the free groups, rounded down into `choice`: its split upgrade or -1, profit and room."""
    for group in range(len(choice)):
        choice[group] = starts[group] if fixed[group] < 0 else fixed[group]
    for step in range(len(upgrades.items)):
        if fixed[upgrades.owners[step]] < 0:
            if upgrades.extras[step] > room:
                return step, profit, room
            profit, room = profit + upgrades.gains[step], room - upgrades.extras[step]
            choice[upgrades.owners[step]] = upgrades.items[step]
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


@kernel(INTS, INTS, INTS, _UPGRADES, INT, INT, INT, _Level.ARRAY, INTS, INTS)
def _search(
    profits: Ints, weights: Ints, starts: Ints, upgrades: Upgrades, room: int, lower: int, upper: int, levels: Array,
    best: Ints, signals: Ints,
) -> int:  # fmt: skip
    """Write solutions above `lower` into `best`. Returns a bound."""
    fixed, choice, tried = zeros(len(best)), zeros(len(best)), zeros(len(weights))
    for group in range(len(best)):
        fixed[group] = -1
    depth = profit = 0
    while True:
        tally(signals, 1)
        split, lp_profit, lp_room = _relax(upgrades, starts, fixed, profit, room, choice)
        if trace.is_on(signals):
            slope = (upgrades.gains[split], upgrades.extras[split]) if split >= 0 else (0, 1)
            trace.bound(signals, linear_bound(lp_profit, lp_room, slope, lp_profit, upper))
        trace.solution(signals, lp_profit)
        if split < 0 or lp_profit == upper:
            trace.cut_off(signals, trace.SOLVED)
        if lp_profit > lower:
            lower = lp_profit
            for group in range(len(best)):
                best[group] = choice[group]
        publish(signals, lower, upper)
        if lower == upper or should_stop(signals, len(upgrades.items) + len(best)):
            return upper
        if split >= 0:
            group = upgrades.owners[split]
            levels[depth].split = split
            levels[depth].lp_profit = lp_profit - profits[choice[group]]
            levels[depth].lp_room = lp_room + weights[choice[group]]
            levels[depth].profit = profit
            levels[depth].room = room
            for item in range(starts[group], starts[group + 1]):
                tried[item] = 0
            depth += 1

        while True:  # back up to a level with a child that may beat `lower`
            if depth == 0:
                return lower
            level = levels[depth - 1]
            group = upgrades.owners[level.split]
            price = upgrades.gains[level.split], upgrades.extras[level.split]
            item = _next_child(profits, weights, starts[group], starts[group + 1], tried, level.room, price)
            should_stop(signals, starts[group + 1] - starts[group])
            if item >= 0:
                worth, left = level.lp_profit + profits[item], level.lp_room - weights[item]
                profit, room = level.profit + profits[item], level.room - weights[item]
                trace.branch(signals, depth, item, 1, profit, room)
                if reaches(worth, left, price, lower + 1):
                    break
                if trace.is_on(signals):
                    trace.cut_off(signals, trace.WEAK_BOUND, linear_bound(worth, left, price, 0, lower))
            fixed[group] = -1
            depth -= 1
        fixed[group] = item
        tried[item] = 1


@presolved(mckp)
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
    steps, best = upgrades._replace(items=places[upgrades.items]), places[first.x]
    run.follow_kernel()
    with run.trace.following(items=items, room_of=problem.capacity):
        run.trace.root(0, problem.capacity)
        bound = _search(
            groups.profits, groups.weights, groups.starts, steps, problem.capacity, problem.value(first.x),
            first.bound, _Level.zeros(len(best)), best, run.signals,
        )  # fmt: skip
    return Outcome(items[best], int(bound), statistics={"nodes": run.tally})
