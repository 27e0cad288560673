"""The greedy heuristic on a surrogate constraint, after Pirkul (1987).

It takes one LP and O(nm + n log n) time for n items and m resources, and O(nm) memory.
"""

import numpy as np

from kpmodels.base.arrays import Ints
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.engines.presolving import presolved
from kpmodels.engines.selection.filling import filled_in_order
from kpmodels.engines.tracing import trace_pass
from kpmodels.problems.presolve import options
from kpmodels.solvers.mdkp.items import PricedItems, priced_items


def by_efficiency(items: PricedItems) -> Ints:
    """By falling profit per surrogate weight. Ties go by the shares of the capacities that an item takes."""
    shares = items.weights @ (1 / np.maximum(items.capacities, 1))
    return np.lexsort((shares / items.profits, (items.surrogate_weights / items.profits).round(9)))


def filled(items: PricedItems, order: Ints, x: Ints) -> Ints:
    """Add to a solution each item in turn that still fits."""
    return filled_in_order(items.reduced, items.options_of(x), 2 * order + 1) % 2


def first_solution(items: PricedItems, order: Ints, run: Run) -> Ints:
    x = filled(items, order, np.zeros_like(order))
    with run.trace.within(decode=lambda item, taken: (2 * item + 1, taken)):
        trace_pass(run.trace, order, x, items.profits)
    return x


@presolved(options)
def greedy(reduced: options.ReducedOptions, run: Run) -> Outcome:
    """Merge the resources at the LP's dual prices; by falling profit per merged weight, take what still fits.

    This is the construction of Pirkul (1987), without his exchanges afterwards. It takes one LP and
    O(nm + n log n). The bound is the LP's.

    >>> import kpmodels
    >>> problem = kpmodels.MultidimensionalKnapsack([60, 100, 120], [[10, 20, 30], [9, 5, 5]], [50, 20])
    >>> result = kpmodels.solve(problem, "greedy")
    >>> result.objective, result.bound
    (160, 240)
    """
    items = priced_items(reduced, run)
    return items.outcome(first_solution(items, by_efficiency(items), run))
