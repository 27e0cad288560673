"""A local search for a packing into a given number of bins.

As in Buljubašić and Vasquez (2016), no bin is ever overfull: what is not packed waits in a pool, and up
to two pieces of a bin are swapped for one or two of the pool, until the pool fits in the last two bins.
In place of their tabu list, a piece's score rises while it waits. A swap must neither lower the score
that is packed, nor leave a bin with more waste than the whole packing may have.
"""

from typing import NamedTuple

import numpy as np

from kpmodels.base.arrays import Floats, Ints
from kpmodels.base.run import Run
from kpmodels.jit.compiling import FLOAT, FLOATS, INT, INTS, TABLE, helper, kernel
from kpmodels.kernels.stop import should_stop
from kpmodels.search.records import tuple_type
from kpmodels.solvers.bpp.branch_and_price.stock import Plan, Stock, plan_of

_MOST_PIECES = 20_000
_SAMPLE = 12  # of a fuller bin or pool, so many pieces are looked at in one step
_RATES = (0.02, 0.005), (0.2, 0.02), (0.1, 0.5)  # how fast a score grows in the pool, and falls back
_TURN = 5_000


class _Bins(NamedTuple):
    """The last bin is the pool. The last piece is a blank, which turns a pair into a single."""

    weights: Ints  # by piece
    places: Ints  # by piece: its bin
    members: Ints  # by bin: its pieces
    counts: Ints
    loads: Ints


@helper
def _draw(state: Ints, count: int) -> int:
    """A number below `count`, by Park and Miller's generator."""
    state[0] = state[0] * 48271 % 2147483647
    return state[0] * count >> 31


@helper
def _move(bins: _Bins, piece: int, target: int) -> None:
    weights, places, members, counts, loads = bins
    source = places[piece]
    at = 0
    while members[source, at] != piece:
        at += 1
    counts[source] -= 1
    members[source, at] = members[source, counts[source]]
    members[target, counts[target]] = piece
    counts[target] += 1
    loads[source] -= weights[piece]
    loads[target] += weights[piece]
    places[piece] = target


@helper
def _sample(row: Ints, count: int, state: Ints) -> int:
    """Bring a sample to the front of the row, and return its length."""
    if count > _SAMPLE:
        for at in range(_SAMPLE):
            other, piece = at + _draw(state, count - at), row[at]
            row[at] = row[other]
            row[other] = piece
    return min(count, _SAMPLE)


@helper
def _split(row: Ints, count: int, weights: Ints, load: int, capacity: int, places: Ints, second: int) -> bool:
    """Whether the pool fits in two bins. If so, move the pieces of one of them to the place `second`."""
    if load - capacity > capacity:
        return False
    few = min(count, 7)
    for subset in range(1 << max(few - 1, 0)):  # of the first few pieces; the others top it up
        total = 0
        for at in range(count):
            if subset >> at & 1 if at < few else weights[row[at]] <= capacity - total:
                total += weights[row[at]]
                places[row[at]] = second
            else:
                places[row[at]] = second - 1
        if load - capacity <= total <= capacity:
            return True
    for at in range(count):
        places[row[at]] = second - 1
    return False


@kernel(tuple_type(_Bins, INTS, INTS, TABLE, INTS, INTS), FLOATS, FLOAT, FLOAT, INT, INT, INT, INTS, INTS)
def _empty_pool(
    bins: _Bins, scores: Floats, growth: float, decay: float, capacity: int, waste: int, effort: int, state: Ints,
    signals: Ints,
) -> bool:  # fmt: skip
    weights, places, members, counts, loads = bins
    pool, blank = len(counts) - 1, len(weights) - 1
    while effort > 0:
        start = _draw(state, pool)
        for step in range(pool):
            home = start + step if start + step < pool else start + step - pool
            inside = _sample(members[home], counts[home], state)
            waiting = _sample(members[pool], counts[pool], state)
            best, ties, out, other_out, new, other_new = -1e-9, 0, blank, blank, blank, blank
            slack = max(waste, capacity - loads[home])
            for i in range(waiting):
                for j in range(i + 1):
                    first, second = members[pool, i], members[pool, j] if j < i else blank
                    excess = weights[first] + weights[second] - (capacity - loads[home])
                    offered = scores[first] + scores[second]
                    for k in range(-1, inside):
                        third = members[home, k] if k >= 0 else blank
                        if offered - scores[third] < best:
                            continue
                        for m in range(-1, max(k, 0)):
                            fourth = members[home, m] if m >= 0 else blank
                            gain = offered - scores[third] - scores[fourth]
                            if 0 <= weights[third] + weights[fourth] - excess <= slack and gain >= best:
                                ties = 1 if gain > best else ties + 1
                                if ties == 1 or _draw(state, ties) == 0:
                                    best, out, other_out, new, other_new = gain, third, fourth, first, second
            if ties:
                for piece, target in ((out, pool), (other_out, pool), (new, home), (other_new, home)):
                    if piece != blank:
                        _move(bins, piece, target)
                effort -= 200 * (loads[pool] - capacity <= capacity)
                if _split(members[pool], counts[pool], weights, loads[pool], capacity, places, pool + 1):
                    return True
            work = 10 + waiting * (waiting + 1) * (inside + 1) * (inside + 2) // 8
            effort -= work
            if should_stop(signals, work):
                return False
        for piece in range(blank):
            scores[piece] += decay * (weights[piece] / capacity - scores[piece])
        for at in range(counts[pool]):
            piece = members[pool, at]
            scores[piece] += growth * weights[piece] / capacity * _draw(state, 1024) / 1024
        effort -= blank
    return False


def repack(
    stock: Stock, plan: Plan, bins: int, effort: int, random: np.random.Generator, run: Run
) -> Plan | None:
    """Look for a plan of so many bins, starting from the fullest bins of one that meets the demands exactly."""
    count, waste = stock.piece_count, bins * stock.capacity - stock.total_weight
    if bins < 3 or count > _MOST_PIECES or waste < 0:
        return None
    if 8 * count * (bins + 1) > run.memory_limit:
        return None
    bins, waste = bins - 2, min(waste, stock.capacity)
    contents = [
        [size for size, pieces in pattern for _ in range(pieces)]
        for times, pattern in plan
        for _ in range(times)
    ]
    size_weights = stock.weights.tolist()
    contents.sort(key=lambda sizes: -sum(size_weights[size] for size in sizes))
    contents[bins:] = [[size for sizes in contents[bins:] for size in sizes]]
    sizes = np.array([size for sizes in contents for size in sizes], np.int64)
    counts = np.array([len(sizes) for sizes in contents], np.int64)
    places, weights = np.repeat(np.arange(bins + 1), counts), np.append(stock.weights[sizes], 0)
    starts, pieces = np.cumsum(counts) - counts, np.arange(count)
    loads, state = np.add.reduceat(weights, starts), random.integers(1, 2**31 - 1, 1)
    members = np.empty((bins + 1, count), np.int64)  # only the pages in use are ever touched
    # A search tends to succeed early or never, and no one rate suits all instances.
    while effort > 0 and not run.should_stop():
        members[places, pieces - starts[places]] = pieces
        growth, decay = _RATES[random.integers(len(_RATES))]
        found, turn = places.copy(), min(effort, max(_TURN * count, effort // 4))
        packing, scores = (
            _Bins(weights, found, members, counts.copy(), loads.copy()),
            weights / stock.capacity,
        )
        if _empty_pool(packing, scores, growth, decay, stock.capacity, waste, turn, state, run.signals):
            return plan_of(sizes, found)
        effort -= turn
    return None
