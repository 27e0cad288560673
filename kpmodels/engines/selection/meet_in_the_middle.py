"""Meet in the middle in many dimensions: the best pair from two lists, by a k-d tree (Bentley 1975).

Every row is scaled by its dual price. So a pair costs its two reduced costs plus the sum of its slacks, and
few boxes of the tree can hold a partner that both fits and costs less than the gap.
"""

import numpy as np

from kpmodels.base.arrays import Array, Ints
from kpmodels.engines.selection.sweep import Single, count_below
from kpmodels.jit.compiling import (
    FLOAT,
    INT,
    INTS,
    SINGLE_TABLE,
    SINGLES,
    allocating_helper,
    fast_helper,
    helper,
    kernel,
)
from kpmodels.kernels.stop import should_stop
from kpmodels.search.records import Record

LEAF = 64
_KEPT_PAIRS = 16


class _Node(Record):
    start: int
    end: int
    child: int  # the second follows the first; 0 in a leaf


_NODE = _Node.DTYPE


@fast_helper
def _mean_and_spread(values: Array) -> tuple[Single, Single]:
    total, squares, first = np.float32(0), np.float32(0), values[0]
    for place in range(len(values)):
        total += values[place] - first
        squares += (values[place] - first) * (values[place] - first)
    mean = total / np.float32(len(values))
    return first + mean, squares / np.float32(len(values)) - mean * mean


@helper
def _reorder(values: Array, order: Array, scratch: Array) -> None:
    for place in range(len(values)):
        scratch[place] = values[order[place]]
    for place in range(len(values)):
        values[place] = scratch[place]


@allocating_helper
def _build(points: Array, signals: Ints) -> tuple[Array, Array]:
    """Sort the points into a tree, each split at the mean of the widest row. Returns its nodes, and the origins."""
    rows, count = points.shape
    nodes, node_count, node = np.zeros(count // 8 + 3, _NODE), 1, 0
    origins, order = np.empty(count, np.uint32), np.empty(count, np.uint32)
    scratch, spare = np.empty(count, np.float32), np.empty(count, np.uint32)
    waiting, depth = np.zeros(len(nodes), np.int64), 1
    for place in range(count):
        origins[place] = place
    nodes[0].end = count
    while depth:
        depth -= 1
        node = waiting[depth]
        start, end = nodes[node].start, nodes[node].end
        if (
            end - start <= LEAF
            or node_count + 2 > len(nodes)
            or should_stop(signals, (end - start) * rows // 2)
        ):
            continue
        widest, middle, spread = 0, np.float32(0), np.float32(-1)
        for row in range(rows):
            row_middle, row_spread = _mean_and_spread(points[row, start:end])
            if row_spread > spread:
                widest, middle, spread = row, row_middle, row_spread
        values, low, high = points[widest, start:end], 0, end - start - 1
        for place in range(end - start):
            order[np.uint64(low)] = order[np.uint64(high)] = place
            is_low = int(values[place] < middle)
            low, high = low + is_low, high - 1 + is_low
        if low == 0 or low == end - start:
            continue
        for row in range(rows):
            _reorder(points[row, start:end], order, scratch)
        _reorder(origins[start:end], order, spare)
        nodes[node].child = node_count
        for side in range(2):
            nodes[node_count].start = start + low if side else start
            nodes[node_count].end = end if side else start + low
            waiting[depth] = node_count
            node_count, depth = node_count + 1, depth + 1
    return nodes[:node_count], origins


@allocating_helper
def _boxes(points: Array, nodes: Array, width: int) -> Array:
    """Each node's least and greatest values, in rows that are padded to `width` with zeros."""
    boxes = np.zeros((len(nodes), 2, width), np.float32)
    for node in range(len(nodes) - 1, -1, -1):
        child = nodes[node].child
        for row in range(len(points)):
            if child:
                low = min(boxes[child, 0, row], boxes[child + 1, 0, row])
                high = max(boxes[child, 1, row], boxes[child + 1, 1, row])
            else:
                low = high = points[row, nodes[node].start]
                for value in points[row, nodes[node].start : nodes[node].end]:
                    low, high = min(low, value), max(high, value)
            boxes[node, 0, row] = low
            boxes[node, 1, row] = high
    return boxes


@fast_helper
def _least_slack(box: Array, room: Array) -> Single:
    """Of any point in the box; huge if none fits."""
    slack = np.float32(0)
    for row in range(len(room)):
        slack += max(room[row] - box[1, row], np.float32(0)) + (
            np.float32(1e30) if box[0, row] > room[row] else np.float32(0)
        )
    return slack


@fast_helper
def _pair_costs(points: Array, start: int, room: Array, costs: Array) -> None:
    reduced_costs = points[-1, start:]
    for place in range(len(costs)):
        costs[place] = reduced_costs[place]
    for row in range(len(points) - 1):
        values, left = points[row, start:], room[row]
        for place in range(len(costs)):
            costs[place] += left - values[place] if values[place] <= left else np.float32(1e30)


@kernel(SINGLE_TABLE, SINGLE_TABLE, SINGLES, FLOAT, FLOAT, INT, INTS)
def best_pairs(
    firsts: Array, seconds: Array, limits: Array, gap: float, step: float, work: int, signals: Ints
) -> tuple[Ints, int]:
    """The last few pairs met within the limits and the gap, each cheaper by `step`; and the work done.

    Both lists are by row, with the reduced costs last, and are reordered. The search gives up after `work`.
    """
    rows, count, done = len(limits), seconds.shape[1], 20 * (firsts.size + seconds.size)
    pairs, found = np.zeros((_KEPT_PAIRS, 2), np.int64), 0
    if not firsts.size or not count:
        return pairs[:0], 0
    _, first_origins = _build(firsts, signals)  # so neighbours visit the same boxes, which stay in the cache
    nodes, second_origins = _build(seconds, signals)
    boxes = _boxes(seconds, nodes, rows // 8 * 8 + 8)
    room, costs = np.zeros(boxes.shape[2], np.float32), np.zeros(min(LEAF, count), np.float32)
    waiting = np.zeros(len(nodes) + 1, np.int64)
    for first in range(firsts.shape[1]):
        for row in range(rows):
            room[row] = limits[row] - firsts[row, first]
        waiting[0], depth, steps = 0, 1, 0
        while depth:
            depth -= 1
            node, left = waiting[depth], gap - firsts[rows, first]
            steps += 6 + rows // 4
            room[rows] = boxes[node, 0, rows]
            if boxes[node, 0, rows] + _least_slack(boxes[node], room) >= left:
                continue
            if nodes[node].child:
                waiting[depth] = nodes[node].child
                waiting[depth + 1] = nodes[node].child + 1
                depth += 2
                continue
            for start in range(nodes[node].start, nodes[node].end, LEAF):
                block = min(start, count - len(costs))  # a neighbour's points do no harm
                _pair_costs(seconds, block, room, costs)
                steps += 4 * rows
                if count_below(costs, np.float32(left)):
                    best = 0
                    for place in range(len(costs)):
                        best = place if costs[place] < costs[best] else best
                    pairs[found % _KEPT_PAIRS, 0] = first_origins[first]
                    pairs[found % _KEPT_PAIRS, 1] = second_origins[block + best]
                    found, left = found + 1, costs[best] - step
                    gap = firsts[rows, first] + left
        done += steps
        if done > work or should_stop(signals, steps // 2):
            break
    return pairs[: min(found, _KEPT_PAIRS)], done
