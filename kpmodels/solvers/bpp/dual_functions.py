"""Bounds from dual feasible functions: new weights under which whatever fitted in a bin still does."""

from collections.abc import Iterator

import numpy as np

from kpmodels.base.arrays import INT64_MAX, Array, Ints
from kpmodels.base.run import Run
from kpmodels.solvers.bpp.halves import l2_bound

_MOST_STEPS = 20
_MOST_DIVISORS = 100


def fekete_schepers(weights: Array, capacity: int, steps: int) -> tuple[Array, int]:
    """u^(k), as new weights and a new capacity: a weight counts by the whole (k + 1)-ths of a bin in it."""
    scaled = (steps + 1) * weights
    parts = scaled // capacity
    return np.where(scaled % capacity == 0, parts * steps, parts * (steps + 1)), steps * (steps + 1)


def carlier_clautiaux_moukrim(weights: Array, capacity: int, divisor: int) -> tuple[Array, int]:
    """A small weight counts by the whole divisors in it, and a large one by those that it shuts out."""
    whole, rooms = capacity // divisor, capacity - weights
    small, large = 2 * (weights // divisor), 2 * (whole - rooms // divisor)
    halved = np.where(weights < rooms, small, large)
    halved[weights == rooms] = whole
    return halved, 2 * whole


def _functions(weights: Array, capacity: int, small: Ints) -> Iterator[tuple[Array, int]]:
    for steps in range(1, _MOST_STEPS + 1):
        yield fekete_schepers(weights, capacity, steps)
    for divisor in small[:: len(small) // _MOST_DIVISORS + 1].tolist():
        yield carlier_clautiaux_moukrim(weights, capacity, divisor)


def dual_feasible_bound(weights: Ints, counts: Ints, capacity: int, run: Run) -> int:
    """The best of L2 and of both families, for `counts` pieces of each of the distinct, falling weights.

    Each function follows L2's own, at every threshold: lighter items vanish, and those that leave less
    room than the threshold fill a bin.
    """
    bound = int(l2_bound(weights, counts, capacity))
    ends = np.flatnonzero(weights <= capacity // 2)
    if not len(ends):
        return bound
    starts = np.searchsorted(-weights, weights[ends] - capacity)
    may_overflow = max(int(weights @ counts), capacity) * 4 * (_MOST_STEPS + 1) ** 2 > INT64_MAX
    kind = object if may_overflow else np.int64
    alone = np.append(0, np.cumsum(counts))[starts].astype(kind)
    for values, full in _functions(weights.astype(kind), capacity, weights[ends]):
        if run.should_stop():
            break
        totals = np.append(0, np.cumsum(values * counts))
        most = int((alone * full + totals[ends + 1] - totals[starts]).max())
        bound = max(bound, -(-most // full))
    return bound
