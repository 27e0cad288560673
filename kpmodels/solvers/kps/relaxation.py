"""The LP bound of the knapsack with setup, with some setups decided.

At a price of weight, a family is worth its items' gains less its setup. The bound is the least, over all
prices, of the capacity's worth plus that of the families which are open or worth opening.
"""

import math

import numpy as np

from kpmodels.base.arrays import Array, Floats, Ints
from kpmodels.jit.compiling import helper
from kpmodels.problems.kps.presolve import ReducedSetups

CLOSED, OPEN, FREE = range(3)
_RATIO, _PROFIT, _WEIGHT = range(3)


@helper
def _at_price(
    prefixes: Floats, starts: Ints, states: Array, price: float, worth: Floats, shares: Floats
) -> tuple[float, float]:
    """The profit and weight of what is worth taking. `shares` marks those families."""
    profit = weight = 0.0
    for family in range(len(states)):
        shares[family] = 0
        if states[family] != CLOSED:
            low, high = starts[family], starts[family + 1] - 1
            while low < high:  # the last prefix whose last item gains
                middle = (low + high + 1) // 2
                low, high = (middle, high) if prefixes[middle, _RATIO] > price else (low, middle - 1)
            worth[family] = prefixes[low, _PROFIT] - price * prefixes[low, _WEIGHT]
            if states[family] == OPEN or worth[family] > 0:
                shares[family] = 1
                profit, weight = profit + prefixes[low, _PROFIT], weight + prefixes[low, _WEIGHT]
    return profit, weight


@helper
def least_bound(
    prefixes: Floats, starts: Ints, states: Array, capacity: float, high: float, worth: Floats, shares: Floats
) -> tuple[float, float]:
    """The bound and its price. It is convex in the price, so each step tries where two tangents meet."""
    heavy_profit, heavy_weight = _at_price(prefixes, starts, states, 0.0, worth, shares)
    if heavy_weight <= capacity:
        return heavy_profit, 0.0
    light_profit, light_weight = _at_price(prefixes, starts, states, high, worth, shares)
    if light_weight > capacity * (1 + 1e-12):
        return -math.inf, 0.0
    profit, weight, price = light_profit, light_weight, high
    for _ in range(100):
        if heavy_weight <= light_weight:
            break
        price = max((heavy_profit - light_profit) / (heavy_weight - light_weight), 0.0)
        profit, weight = _at_price(prefixes, starts, states, price, worth, shares)
        if not light_weight < weight < heavy_weight:
            break
        if weight > capacity:
            heavy_profit, heavy_weight = profit, weight
        else:
            light_profit, light_weight = profit, weight
    return profit + price * (capacity - weight), price


def family_prefixes(problem: ReducedSetups) -> tuple[Floats, Ints]:
    """For each family its bare setup, then one more item each, by falling ratio; and where each family starts.

    This one sort makes each later bound take O(N log n) for N families, instead of linear time in the items.
    """
    families = problem.families
    with np.errstate(divide="ignore"):
        ratios = problem.profits / problem.weights
    order = np.lexsort((-ratios, families))
    columns = [np.insert(ratios[order], problem.starts[:-1], np.inf)]
    for numbers, setups in (
        (problem.profits, -problem.setup_costs),
        (problem.weights, problem.setup_weights),
    ):
        totals = np.append(0, np.cumsum(numbers[order]))
        own = totals[1:] - totals[problem.starts[families]] + setups[families]
        columns.append(np.insert(own, problem.starts[:-1], setups))
    return np.column_stack(columns), problem.starts + np.arange(len(problem.starts))
