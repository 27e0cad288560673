"""The linear relaxation of the bounded knapsack, in linear time, and the bounds U1 and U2."""

from typing import NamedTuple

import numba
import numpy as np

from kpmodels.base.arrays import Ints
from kpmodels.jit.compiling import GIVEN_INTS, INT, INTS, kernel
from kpmodels.kernels.core.ordering import find_prefix
from kpmodels.kernels.core.rows import COLUMNS, ITEM, Slope, set_row
from kpmodels.problems.presolve.counts import ItemTypes
from kpmodels.search.records import tuple_type


class Relaxed(NamedTuple):
    """The linear solution, rounded down: `x` earns `reduced_profit` and leaves `room`, which is worth `slope`.

    That is its profit, unless each copy pays a `price`.
    """

    x: Ints
    reduced_profit: int
    room: int
    slope: Slope
    price: int

    @property
    def bound(self) -> int:
        return self.reduced_profit + self.room * self.slope[0] // self.slope[1]


RELAXED = tuple_type(Relaxed, INTS, INT, INT, numba.types.UniTuple(INT, 2), INT)


@kernel(GIVEN_INTS, GIVEN_INTS, GIVEN_INTS, INT, INT, INTS)
def _relax(
    profits: Ints, weights: Ints, bounds: Ints, capacity: int, price: int, x: Ints
) -> tuple[int, int, int, int]:
    """All copies of a type have one ratio, so they are one item in the search for the critical one."""
    count = len(x)
    rows, marks = np.empty((count, COLUMNS), np.int64), np.empty(count, np.int8)
    for item in range(count):
        x[item] = 0
        set_row(rows, item, bounds[item] * weights[item], 0, bounds[item] * (profits[item] - price), item)
    critical, reduced_profit, room, slope = find_prefix(rows, marks, count, capacity, 0, 0, 0)
    for row in range(critical):
        x[rows[row, ITEM]] = bounds[rows[row, ITEM]]
    if slope[0] == 0:
        return reduced_profit, room, 0, 1
    item = rows[critical, ITEM]
    x[item] = room // weights[item]
    gain = profits[item] - price
    return reduced_profit + x[item] * gain, room % weights[item], gain, weights[item]


def relax(types: ItemTypes, price: int = 0, limit: int = 0) -> Relaxed:
    """Each copy pays `price`, and `limit` copies are refunded. The types' fixed profit is left out."""
    x = np.empty(len(types.weights), np.int64)
    reduced_profit, room, gain, weight = _relax(
        types.profits, types.weights, types.bounds, types.capacity, price, x
    )
    return Relaxed(x, int(reduced_profit) + price * limit, int(room), (int(gain), int(weight)), price)


def critical_place(types: ItemTypes, order: Ints) -> int:
    """The place in the order of the first type whose copies do not all fit (3.8). It is never the first."""
    return int(np.searchsorted(np.cumsum((types.bounds * types.weights)[order]), types.capacity, "right"))


def branch_bounds(types: ItemTypes, order: Ints) -> tuple[int, int]:
    """The bounds without a further copy of the critical type (3.11), and with one (3.12)."""
    place = critical_place(types, order)
    taken, around = order[:place], order[place - 1 : place + 2]
    profits, weights = [*types.profits[around].tolist(), 0], [*types.weights[around].tolist(), 1]
    copies, room = divmod(types.capacity - int(types.weights[taken] @ types.bounds[taken]), weights[1])
    prefix = int(types.profits[taken] @ types.bounds[taken]) + copies * profits[1]
    return (
        prefix + room * profits[2] // weights[2],
        prefix + profits[1] + (room - weights[1]) * profits[0] // weights[0],
    )
