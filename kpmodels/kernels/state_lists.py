"""The loops of `engines/knapsack/pareto.py`. Rows and paths are laid out as in the 0-1 core."""

from numba import types

from kpmodels.base.arrays import INT64_MAX, Ints
from kpmodels.jit.compiling import INT, INTS, TABLE, kernel
from kpmodels.kernels.core.rows import PATH, PROFIT, WEIGHT, get_row, reaches, set_row
from kpmodels.kernels.core.states import Slopes, last_within
from kpmodels.kernels.core.trail import archive, make_room
from kpmodels.kernels.stop import should_stop, stops_at

_CALL = 2000  # the work of coming here from Python
_SLOPES = types.UniTuple(types.UniTuple(INT, 2), 2)


@kernel(TABLE, TABLE, TABLE, INT, INT, INT, INT, _SLOPES, INT, INTS)
def merge(
    kept: Ints, source: Ints, merged: Ints, extra: int, gain: int, mark: int,
    capacity: int, slopes: Slopes, target: int, signals: Ints,
) -> tuple[int, int]:  # fmt: skip
    """Merge `kept` with a copy of `source` that is `extra` heavier and `gain` richer (REC2, Toth 1980).

    A state is dropped if a lighter one earns as much, or if its bound misses `target`. Returns the size of
    `merged` (-1 if stopped) and its best state that fits (-1 if none).
    """
    old = new = size = 0
    richest = -INT64_MAX
    for step in range(len(kept) + len(source)):
        weight, _, profit, path = get_row(kept, min(old, len(kept) - 1))
        copy = get_row(source, min(new, len(source) - 1))
        copy_weight, copy_profit = copy[WEIGHT] + extra, copy[PROFIT] + gain
        # The lighter state goes first; of two equally heavy ones, the richer.
        if old == len(kept) or (copy_weight - (copy_profit > profit) < weight and new < len(source)):
            weight, profit, path = copy_weight, copy_profit, copy[PATH] + mark
            new += 1
        else:
            old += 1
        if profit > richest:
            richest = profit
            if reaches(profit, capacity - weight, slopes[0] if weight <= capacity else slopes[1], target):
                set_row(merged, size, weight, profit, profit, path)
                size += 1
        if stops_at(signals, step):
            return -1, -1
    if should_stop(signals, _CALL + (len(kept) + len(source)) % 0x10000):
        return -1, -1
    return size, last_within(merged, size, capacity)


@kernel(TABLE, INTS, INT, INT, INTS)
def archive_paths(states: Ints, trail: Ints, used: int, held: int, signals: Ints) -> tuple[Ints, int]:
    """Move the states' decisions to the trail. Returns it, and its places in use (-1 if stopped)."""
    if used + len(states) > len(trail):
        trail, used = make_room(states, len(states), trail, used, held, signals)
        if used < 0:
            return trail, used
    return trail, archive(states, len(states), trail, used)
