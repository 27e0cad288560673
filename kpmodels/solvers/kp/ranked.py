"""Items sorted by falling profit per weight, as the table that the searches and reductions work on.

The table has a column for each free item. The sums run over the columns before it, and include the items
that are already packed. Two more columns stand for what lies outside: the one after the last item, and
the one before the first, which is the table's column -1.
"""

import numpy as np

from kpmodels.base.arrays import INT64_MAX, Ints
from kpmodels.jit.compiling import GIVEN_INTS, INT, TABLE, helper, kernel
from kpmodels.kernels.core.rows import Slope, linear_bound
from kpmodels.problems.kp.presolve import ReducedKnapsack

PROFIT, WEIGHT, PROFIT_SUM, WEIGHT_SUM = range(4)


@kernel(GIVEN_INTS, GIVEN_INTS, GIVEN_INTS, GIVEN_INTS, TABLE)
def _lay_out(profits: Ints, weights: Ints, packed: Ints, free: Ints, table: Ints) -> None:
    profit = weight = 0
    for item in packed:
        profit += profits[item]
        weight += weights[item]
    for column in range(len(free) + 1):
        table[PROFIT_SUM, column] = profit
        table[WEIGHT_SUM, column] = weight
        if column < len(free):
            table[PROFIT, column] = profits[free[column]]
            table[WEIGHT, column] = weights[free[column]]
            profit += table[PROFIT, column]
            weight += table[WEIGHT, column]
    # The print of MTR has these two ratios the wrong way round.
    table[PROFIT, -2] = 0
    table[WEIGHT, -2] = INT64_MAX
    table[PROFIT, -1] = 1
    table[WEIGHT, -1] = 0


def ranked_table(knapsack: ReducedKnapsack, packed: Ints, free: Ints) -> Ints:
    """The table of `free`, which is sorted. Nothing can be added after it, or taken out before it."""
    table = np.empty((4, len(free) + 2), np.int64)
    _lay_out(knapsack.profits, knapsack.weights, packed, free, table)
    return table


def core_table(knapsack: ReducedKnapsack, order: Ints, start: int, end: int) -> Ints:
    """The table of a sorted core, for bounds on the whole problem.

    The items outside are not sorted. So the core's last ratio stands for those after it, and its first
    for those before it.
    """
    table = ranked_table(knapsack, order[:start], order[start:end])
    if start > 0:
        table[:2, -1] = table[:2, 0]
    if end < len(order):
        table[:2, -2] = table[:2, -3]
    return table


@helper
def ratio(table: Ints, column: int) -> Slope:
    return table[PROFIT, column], table[WEIGHT, column]


@helper
def filled(value: int, room: int, slope: Slope) -> int:
    """floor(value + room * slope), or 0 if that is less. `room` is negative where weight must go."""
    if slope[1] > 0 and abs(room) < 2**31 and slope[0] < 2**31 and value < 2**62:
        return max(value + room * slope[0] // slope[1], 0)
    return linear_bound(value, room, slope, 0, INT64_MAX)


@helper
def critical_column(table: Ints, capacity: int, freed: int) -> int:
    """The last column whose weight sum, less `freed`, is within the capacity; -1 if there is none."""
    lowest, highest = -1, table.shape[1] - 2
    while lowest < highest:
        middle = (lowest + highest + 1) // 2
        if table[WEIGHT_SUM, middle] - freed <= capacity:
            lowest = middle
        else:
            highest = middle - 1
    return lowest


@helper
def u2_at(table: Ints, critical: int, value: int, room: int) -> int:
    """U2, where the columns before the critical one earn `value` and leave `room`."""
    without = filled(value, room, ratio(table, critical + 1))
    profit, weight = ratio(table, critical)
    return max(without, filled(value + profit, room - weight, ratio(table, critical - 1)))


@kernel(TABLE, INT)
def root_bound(table: Ints, capacity: int) -> tuple[int, int]:
    """The critical column and U2, for a table whose packed items fit and whose free ones do not all."""
    critical = critical_column(table, capacity, 0)
    room = capacity - table[WEIGHT_SUM, critical]
    return critical, u2_at(table, critical, table[PROFIT_SUM, critical], room)
