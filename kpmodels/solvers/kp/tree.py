"""What the branch-and-bound searches on sorted items share.

A search is a kernel `(table, capacity, best, upper, chosen, signals)`. It looks among the columns of a table
(`ranked.py`) for solutions worth more than `best`; `upper` is a bound on them. It writes the best one's
columns to `chosen`, and returns their number (-1 if it found none) and a bound.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from kpmodels.base.arguments import flag
from kpmodels.base.arrays import Ints
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.jit.compiling import INT, INTS, TABLE, helper
from kpmodels.kernels import trace
from kpmodels.problems.kp.presolve import ReducedKnapsack
from kpmodels.solvers.kp.fixing import Fixing, fix_by_mtr, greedy_along, solution_of
from kpmodels.solvers.kp.ranked import (
    PROFIT,
    PROFIT_SUM,
    WEIGHT,
    WEIGHT_SUM,
    filled,
    ranked_table,
    ratio,
    root_bound,
)

Search: TypeAlias = Callable[[Ints, int, int, int, Ints, Ints], tuple[int, int]]
SEARCH_TYPES = TABLE, INT, INT, INT, INTS, INTS


@helper
def keep(chosen: Ints, stack: Ints, depth: int) -> int:
    """Copy the current solution to the best one, and return its length."""
    for place in range(depth):
        chosen[place] = stack[place]
    return depth


@helper
def trace_u1(log: Ints | None, table: Ints, critical: int, value: int, room: int, best: int) -> None:
    """The current node's U1, where the items before the critical one earn `value` and leave `room`."""
    if trace.is_on(log):
        bound = filled(value, room, ratio(table, critical))
        trace.bound_against(log, bound, bound > best)


@helper
def trace_run(log: Ints | None, table: Ints, first: int, end: int, value: int, room: int) -> None:
    """A node for each item of a run that is taken, and one for leaving out the item that ends it."""
    for item in range(first, end):
        value, room = value + table[PROFIT, item], room - table[WEIGHT, item]
        trace.branch(log, item, item, 1, value, room)
    if end < table.shape[1] - 2:
        trace.branch(log, end, end, 0, value, room)


def search_free(
    search: Search, knapsack: ReducedKnapsack, fixing: Fixing, upper: int, run: Run
) -> tuple[Ints, int]:
    """Search the free items, which are sorted. Returns the best solution, and a bound."""
    packed, free, x = fixing
    table, best = ranked_table(knapsack, packed, free), int(knapsack.profits @ x)
    if run.trace:
        trace_fixing(knapsack, fixing, run)
    if table[WEIGHT_SUM, 0] > knapsack.capacity:  # a reduction may pack too much: then `x` is optimal
        return x, best
    if table[PROFIT_SUM, 0] > best:
        x, best = solution_of(knapsack, packed), int(table[PROFIT_SUM, 0])
        run.trace.solution(best)
    if not len(free) or best >= upper:
        return x, best
    chosen = np.empty(len(free), np.int64)
    with run.trace.following(items=free, room_of=knapsack.capacity):
        run.trace.root(table[PROFIT_SUM, 0], knapsack.capacity - table[WEIGHT_SUM, 0])
        count, bound = search(table, knapsack.capacity, best, upper, chosen, run.signals)
    if count >= 0:
        x = solution_of(knapsack, packed)
        x[free[chosen[:count]]] = 1
    return x, int(bound)


def trace_fixing(knapsack: ReducedKnapsack, fixing: Fixing, run: Run) -> None:
    if fixing.x.any():
        run.trace.solution(knapsack.profits @ fixing.x)
    left_out = np.setdiff1d(np.arange(len(fixing.x)), np.concatenate((fixing.packed, fixing.free)))
    for verb, items in (("take", fixing.packed), ("leave out", left_out)):
        if len(items):
            run.trace.add("decision", f"fixed: {verb} {{items}}", items=items)
    if knapsack.weights[fixing.packed].sum() > knapsack.capacity:
        run.trace.note("those do not fit together, so there is no better solution")
    elif len(fixing.free):
        run.trace.note("the search decides, in this order, on {items}", items=fixing.free)


def sort_and_search(search: Search, knapsack: ReducedKnapsack, run: Run, reduce: bool) -> tuple[Ints, int]:
    """Sort all items, apply MTR if `reduce`, and search. A stopped search is no worse than greedy."""
    order = knapsack.by_ratio()
    table, nothing = ranked_table(knapsack, order[:0], order), order[:0]
    if reduce:
        fixing = fix_by_mtr(knapsack, order, 0, table, greedy_along(knapsack, order))
    else:
        fixing = Fixing(nothing, order, solution_of(knapsack, nothing))
    x, bound = search_free(search, knapsack, fixing, int(root_bound(table, knapsack.capacity)[1]), run)
    if run.reason != "finished":
        x = max(x, greedy_along(knapsack, order), key=knapsack.profits.dot)
    return x, bound


def branch_and_bound(search: Search, knapsack: ReducedKnapsack, run: Run, reduce: Any) -> Outcome:
    """The body of a method that is one search."""
    run.follow_kernel()
    x, bound = sort_and_search(search, knapsack, run, flag("reduce", reduce))
    return Outcome(x, bound, statistics={"nodes": run.tally})
