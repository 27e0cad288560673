"""The linear relaxation in linear time, without sorting (Dyer 1984; Zemel 1984).

At a price of weight, each group has a best item. The LP's price is that at which the lightest best items
fit and the heaviest fill the capacity. Pair up the items within each group: the slope between two is the
price at which they tie. Try the median slope. If it is too low, the heavier item of each flatter pair can
never be best; if too high, the lighter item of each steeper pair. So a round removes a sixth of the items.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from kpmodels.base.arrays import Floats, Ints
from kpmodels.jit.compiling import FLOATS, GIVEN_INTS, INT, INTS, TABLE, helper, kernel
from kpmodels.jit.intrinsics import product_exceeds
from kpmodels.kernels.core.rows import ITEM, PROFIT, REDUCED_PROFIT, WEIGHT, get_row, set_row, swap_rows
from kpmodels.problems.mckp.presolve import Groups

_GROUP = REDUCED_PROFIT


@dataclass(frozen=True)
class Relaxed:
    """The LP's solution: `choice`, and in one group a step towards the item `split` that fills `room`."""

    choice: Ints
    profit: int
    room: int
    price: Fraction
    split: int  # -1 if `choice` is all there is

    @property
    def value(self) -> Fraction:
        return self.profit + self.room * self.price


@kernel(TABLE, INTS, FLOATS, INTS, INTS)
def _pair_up(rows: Ints, pairs: Ints, slopes: Floats, light: Ints, heavy: Ints) -> tuple[int, int, int]:
    """Put neighbours in pairs, the lighter first, dropping any that its partner dominates.

    A group with one item left is settled, and leaves. Returns the rows kept, the pairs, and the settled weight.
    """
    kept = first = count = settled = 0
    for row in range(len(rows)):
        weight, group, profit, item = get_row(rows, row)
        is_last = row + 1 == len(rows) or rows[row + 1, _GROUP] != group
        set_row(rows, kept, weight, group, profit, item)
        kept += 1
        if (kept - first) % 2 == 0:
            if weight < rows[kept - 2, WEIGHT]:
                swap_rows(rows, kept - 2, kept - 1)
            lighter, heavier = get_row(rows, kept - 2), get_row(rows, kept - 1)
            if heavier[PROFIT] <= lighter[PROFIT]:
                kept -= 1
            elif heavier[WEIGHT] == lighter[WEIGHT]:
                swap_rows(rows, kept - 2, kept - 1)
                kept -= 1
            else:
                pairs[count] = kept - 2
                slopes[count] = (heavier[PROFIT] - lighter[PROFIT]) / (heavier[WEIGHT] - lighter[WEIGHT])
                count += 1
        if is_last:
            if kept - first == 1:
                light[group] = heavy[group] = rows[first, ITEM]
                settled += rows[first, WEIGHT]
                kept -= 1
            first = kept
    return kept, count, settled


@helper
def _beats(rows: Ints, row: int, other: int, gain: int, extra: int) -> bool:
    """Whether one row is better than another at the price gain / extra."""
    first, second = get_row(rows, row), get_row(rows, other)
    return product_exceeds(first[PROFIT] - second[PROFIT], extra, first[WEIGHT] - second[WEIGHT], gain)


@kernel(TABLE, INTS, INT, INT, INT, INTS, INTS)
def _try_price(rows: Ints, pairs: Ints, gain: int, extra: int, room: int, light: Ints, heavy: Ints) -> int:
    """Find each group's lightest and heaviest best item. Returns -1 if the price is right, else the rows kept."""
    least = most = lightest = heaviest = 0
    for row in range(len(rows)):
        if _beats(rows, row, lightest, gain, extra):
            lightest = heaviest = row
        elif not _beats(rows, lightest, row, gain, extra):
            lightest = row if rows[row, WEIGHT] < rows[lightest, WEIGHT] else lightest
            heaviest = row if rows[row, WEIGHT] > rows[heaviest, WEIGHT] else heaviest
        group = rows[row, _GROUP]
        if row + 1 == len(rows) or rows[row + 1, _GROUP] != group:
            light[group] = rows[lightest, ITEM]
            heavy[group] = rows[heaviest, ITEM]
            least, most = least + rows[lightest, WEIGHT], most + rows[heaviest, WEIGHT]
            lightest = heaviest = row + 1
    if least <= room <= most:
        return -1

    for lighter in pairs:
        loser, winner = (lighter + 1, lighter) if least > room else (lighter, lighter + 1)
        if not _beats(rows, loser, winner, gain, extra):
            rows[loser, ITEM] = -1
    kept = 0
    for row in range(len(rows)):
        weight, group, profit, item = get_row(rows, row)
        set_row(rows, kept, weight, group, profit, item)
        kept += item >= 0
    return kept


@kernel(GIVEN_INTS, INT, INTS, INTS)
def _break_ties(weights: Ints, room: int, choice: Ints, heavy: Ints) -> tuple[int, int]:
    """Move to the heavy item wherever it fits. Returns the room left, and a heavy item that did not fit."""
    split = -1
    for group in range(len(choice)):
        extra = weights[heavy[group]] - weights[choice[group]]
        if extra <= room:
            choice[group] = heavy[group]
            room -= extra
        else:
            split = heavy[group]
    return room, split


def relax(groups: Groups, capacity: int) -> Relaxed:
    """The lightest choice must fit. Floats only pick the median; every comparison is exact."""
    count = len(groups.weights)
    rows = np.column_stack([groups.weights, groups.owners, groups.profits, np.arange(count)])
    pairs, slopes = np.empty(count // 2, np.int64), np.empty(count // 2)
    choice, heavy = np.empty((2, groups.owners[-1] + 1 if count else 0), np.int64)
    room, gain, extra = capacity, 0, 1
    while count >= 0:
        count, paired, settled = map(int, _pair_up(rows[:count], pairs, slopes, choice, heavy))
        room -= settled
        if not paired:  # the richest choice fits
            gain, extra = 0, 1
            break
        median = pairs[np.argpartition(slopes[:paired], paired // 2)[paired // 2]]
        extra, _, gain, _ = (rows[median + 1] - rows[median]).tolist()
        count = _try_price(rows[:count], pairs[:paired], gain, extra, room, choice, heavy)
    room, split = _break_ties(groups.weights, capacity - int(groups.weights[choice].sum()), choice, heavy)
    return Relaxed(choice, int(groups.profits[choice].sum()), int(room), Fraction(gain, extra), int(split))
