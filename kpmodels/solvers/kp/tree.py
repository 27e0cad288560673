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
from kpmodels.kernels.jit import INT, INTS, TABLE, helper
from kpmodels.problems.presolve.kp import ReducedKnapsack
from kpmodels.solvers.kp.fixing import Fixing, fix_by_mtr, greedy_along, solution_of
from kpmodels.solvers.kp.ranked import PROFIT_SUM, WEIGHT_SUM, ranked_table, root_bound

Search: TypeAlias = Callable[[Ints, int, int, int, Ints, Ints], tuple[int, int]]
SEARCH_TYPES = TABLE, INT, INT, INT, INTS, INTS


@helper
def keep(chosen: Ints, stack: Ints, depth: int) -> int:
    """Copy the current solution to the best one, and return its length."""
    for place in range(depth):
        chosen[place] = stack[place]
    return depth


def search_free(
    search: Search, knapsack: ReducedKnapsack, fixing: Fixing, upper: int, run: Run
) -> tuple[Ints, int]:
    """Search the free items, which are sorted. Returns the best solution, and a bound."""
    packed, free, x = fixing
    table, best = ranked_table(knapsack, packed, free), int(knapsack.profits @ x)
    if table[WEIGHT_SUM, 0] > knapsack.capacity:  # a reduction may pack too much: then `x` is optimal
        return x, best
    if table[PROFIT_SUM, 0] > best:
        x, best = solution_of(knapsack, packed), int(table[PROFIT_SUM, 0])
    if not len(free) or best >= upper:
        return x, best
    chosen = np.empty(len(free), np.int64)
    count, bound = search(table, knapsack.capacity, best, upper, chosen, run.signals)
    if count >= 0:
        x = solution_of(knapsack, packed)
        x[free[chosen[:count]]] = 1
    return x, int(bound)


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
