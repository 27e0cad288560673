"""The copies by which a better solution can differ from the linear one, and the search over them."""

import numpy as np

from kpmodels.base.arrays import Ints
from kpmodels.jit.compiling import GIVEN_INTS, INT, INTS, TABLE, helper, kernel
from kpmodels.kernels.allocation import new_ints
from kpmodels.kernels.core.ordering import UNSORTED
from kpmodels.kernels.core.rows import Slope, new_table, reaches, set_row
from kpmodels.kernels.core.search import search

DOWN, UP = range(2)


@helper
def _most_copies(most: int, gain: int, weight: int, guide: int, room: int, slope: Slope, target: int) -> int:
    """The most copies that can be added (or, with negative numbers, removed) before the bound misses `target`."""
    least, copies = 0, 1  # most types fail at the first copy
    while least < most:
        if reaches(guide + copies * gain, room - copies * weight, slope, target):
            least = copies
        else:
            most = copies - 1
        copies = most - (most - least) // 2
    return least


@kernel(GIVEN_INTS, GIVEN_INTS, GIVEN_INTS, GIVEN_INTS, INT, INT, INT, INT, INT, INT, INT, TABLE)
def find_moves(
    profits: Ints, weights: Ints, bounds: Ints, x: Ints, guide: int, room: int, slope_gain: int,
    slope_weight: int, price: int, target: int, furthest: int, moves: Ints,
) -> None:  # fmt: skip
    """Write how far each count can go `DOWN` and `UP` from `x`: each copy uses up its reduced cost of the gap."""
    slope = slope_gain, slope_weight
    for item in range(len(x)):
        gain, weight = profits[item] - price, weights[item]
        held, left = min(x[item], furthest), min(bounds[item] - x[item], furthest)
        moves[DOWN, item] = _most_copies(held, -gain, -weight, guide, room, slope, target)
        moves[UP, item] = _most_copies(left, gain, weight, guide, room, slope, target)


@kernel(GIVEN_INTS, GIVEN_INTS, TABLE, INTS, INT, INT, INT, INT, INT, INT, INT, INT, INT, INT, INT, INTS)
def search_moves(
    profits: Ints, weights: Ints, moves: Ints, x: Ints, guide: int, room: int, slope_gain: int,
    slope_weight: int, price: int, capacity: int, fixed_profit: int, profit_step: int, lower: int, upper: int,
    budget: int, signals: Ints,
) -> tuple[int, int]:  # fmt: skip
    """Run the expanding core over these moves, in lots of 1, 2, 4, ... copies.

    Returns the new lower and upper bounds. If the lower one rose, `x` has become its solution.
    """
    count = 0
    for item in range(len(x)):
        fixed_profit += (x[item] - moves[DOWN, item]) * profits[item]
        for side in range(2):
            left = moves[side, item]
            while left:
                count += 1
                left >>= 1

    lots, marks = new_table(count), np.empty(count, np.int8)
    owners, changes = new_ints(count), new_ints(count)
    lot = critical = 0
    for side in range(2):
        critical = lot
        for item in range(len(x)):
            size, left = 1, moves[side, item]
            while left:
                size = min(size, left)
                profit = size * profits[item]
                set_row(lots, lot, size * weights[item], profit - size * price, profit, lot)
                marks[lot], owners[lot], changes[lot] = UNSORTED, item, size if side == UP else -size
                lot, left, size = lot + 1, left - size, 2 * size

    flips, prefix = new_ints(count), (critical, guide, room, (slope_gain, slope_weight))
    lower, upper, flip_count = search(
        lots, marks, new_ints(count), flips, count, capacity, prefix, fixed_profit, profit_step, lower, upper,
        budget, signals,
    )  # fmt: skip
    for flip in range(flip_count):
        x[owners[flips[flip]]] += changes[flips[flip]]
    return lower, upper
