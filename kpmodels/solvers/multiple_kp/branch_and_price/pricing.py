"""The best filling of every knapsack, at prices that are whole numbers."""

import numpy as np

from kpmodels.base.arrays import Floats, Ints
from kpmodels.base.run import Run
from kpmodels.engines.knapsack.core import good_choice
from kpmodels.jit.compiling import FLOATS, INT, INTS, TABLE, helper, kernel

_MOST_CELLS = 3_000_000
_ROUNDS = 8


class Pricer:
    def __init__(self, weights: Ints, run: Run) -> None:
        self._weights, self._run = weights, run
        self._cells = np.empty(0, np.int64)

    def price(self, prices: Ints, rooms: Ints, duals: Floats, convexity_duals: Floats) -> tuple[Ints, Ints]:
        """A bound on each knapsack's best filling, and each item's knapsack in some new patterns, or -1.

        A new pattern's `duals` exceed its knapsack's convexity dual. The patterns share no item: the best fillings
        all want the same few items, and the LP could use only one of them.
        """
        items = np.flatnonzero(prices)
        prices, weights, duals = prices[items], self._weights[items], duals[items]
        values, owners = np.zeros(len(rooms), np.int64), np.full(len(items), -1)
        height, width = len(items) + 1, int(rooms.max()) + 1
        if height * width <= min(_MOST_CELLS, self._run.memory_limit // 16):
            if len(self._cells) < height * width:
                self._cells = np.empty(height * width, np.int64)
            table = self._cells[: height * width].reshape(height, width)
            _by_table(prices, weights, rooms, duals, convexity_duals, _ROUNDS, table, values, owners)
        else:
            for knapsack, room in enumerate(rooms.tolist()):
                taken, _, values[knapsack] = good_choice(prices, weights, room, self._run)
                if duals @ taken > convexity_duals[knapsack] and (owners[taken > 0] >= 0).any():
                    taken = good_choice(prices * (owners < 0), weights, room, self._run)[0]
                if duals @ taken > convexity_duals[knapsack]:
                    owners[taken > 0] = knapsack
        patterns = np.full(len(self._weights), -1)
        patterns[items] = owners
        return values, patterns


@helper
def _add_item(before: Ints, after: Ints, weight: int, price: int) -> None:
    for room in range(min(weight, len(after))):
        after[room] = before[room]
    without, target = before[weight:], after[weight:]
    for room in range(len(target)):
        target[room] = max(without[room], before[room] + price)


@kernel(INTS, INTS, INTS, FLOATS, FLOATS, INT, TABLE, INTS, INTS)
def _by_table(
    prices: Ints, weights: Ints, rooms: Ints, duals: Floats, convexity_duals: Floats, rounds: int,
    table: Ints, values: Ints, owners: Ints,
) -> None:  # fmt: skip
    """One table of Bellman's serves all knapsacks. Each further round fills it with the items left."""
    left, filling = np.empty(len(prices), np.int64), np.empty(len(prices), np.int64)
    gains = np.empty(len(rooms), np.float64)
    for knapsack in range(len(rooms)):
        gains[knapsack] = 1.0
    for room in range(table.shape[1]):
        table[0, room] = 0
    for turn in range(rounds):
        count, width = 0, 0
        for knapsack in range(len(rooms)):
            if gains[knapsack] > 0:
                width = max(width, rooms[knapsack] + 1)
        if width == 0:
            return
        for item in range(len(prices)):
            if owners[item] < 0 and weights[item] < width:
                _add_item(table[count, :width], table[count + 1, :width], weights[item], prices[item])
                left[count] = item
                count += 1
        for knapsack in range(len(rooms)):
            if turn == 0:
                values[knapsack] = table[count, rooms[knapsack]]
        # The first pass takes only the pattern that gains most, the second all that still fit in.
        best = -1
        for step in range(2 * len(rooms) + 1):
            knapsack = best if step == len(rooms) else step % (len(rooms) + 1)
            if knapsack < 0 or gains[knapsack] <= 0:
                continue
            room, size, gain, is_disjoint = rooms[knapsack], 0, -convexity_duals[knapsack], True
            for row in range(count, 0, -1):
                if table[row, room] != table[row - 1, room]:
                    item = left[row - 1]
                    filling[size] = item
                    size += 1
                    room -= weights[item]
                    gain += duals[item]
                    is_disjoint &= owners[item] < 0
            gains[knapsack] = gain
            if step < len(rooms):
                if gain > 0 and (best < 0 or gain > gains[best]):
                    best = knapsack
            elif is_disjoint:
                gains[knapsack] = 0.0
                for place in range(size):
                    owners[filling[place]] = knapsack
