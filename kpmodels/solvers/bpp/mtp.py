"""MTP (Martello and Toth 8.5): first-fit branching, with L2, L3, MTRP and three heuristics.

A bin goes by the name of its first item. To the bounds it is one item, as heavy as its load, and so a node
is an instance of its own. If the reduction joins two open bins, that is still a packing.

Two departures from the print, both for speed. A node's first child gets only L2 and one round of L3, since
it follows first-fit decreasing, which has been tried. And the search skips the equivalent assignments that
`hung-brown` does.
"""

from typing import Any, NamedTuple

import numpy as np

from kpmodels.base.arguments import whole
from kpmodels.base.arrays import INT64_MAX, Array, Ints
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.engines.presolving import presolved
from kpmodels.jit.compiling import INT, INTS, TABLE, helper, kernel
from kpmodels.kernels import trace
from kpmodels.kernels.stop import publish, should_stop
from kpmodels.problems.bpp import presolve as bpp
from kpmodels.problems.bpp.problem import BinPacking
from kpmodels.search.records import Record, tuple_type
from kpmodels.solvers.bpp.dominance import FREE, l3_bound, reduce, work_space
from kpmodels.solvers.bpp.fits import BEST_FIT, FIRST_FIT, WORST_FIT, fit, pack
from kpmodels.solvers.bpp.halves import l2_bound
from kpmodels.trace.recorder import Recorder

_NEVER = -1


class _Items(NamedTuple):
    weights: Ints
    loads: Ints  # its weight, with those of the items that joined it
    joins: Ints  # the item whose bin it is in, or itself
    best: Ints  # the same, in the best packing
    gone: Ints  # the depth at which it joined a bin or the reduction took it
    closed: Ints  # the depth at which an item was taken back from its bin, as that now stands
    places: Ints  # among the node's members


class _Level(Record):
    branching_item: int
    bin: int  # that it is in
    was_closed: int  # that bin's `closed` before
    bound: int
    filled: int  # the bins that reductions have filled
    used: int  # all its bins


class _Node(NamedTuple):
    """The current node as an instance of its own, and work space."""

    order: Ints  # all the items, by falling load
    members: Ints  # those that are not gone
    sizes: Ints  # their loads
    labels: Ints  # their bins so far
    waiting: Ints
    packed: Ints
    rooms: Ints
    firsts: Ints  # each bin's first item


@helper
def _gather(items: _Items, node: _Node) -> int:
    """State the node as an instance, and return its size. Few loads change, so sorting by insertion is quick."""
    order = node.order
    for at in range(1, len(order) - 1):
        item, place = order[at], at
        while place > 0 and items.loads[order[place - 1]] < items.loads[item]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = item
    count = 0
    for at in range(len(order) - 1):
        if items.gone[order[at]] == _NEVER:
            node.members[count] = order[at]
            node.sizes[count] = items.loads[order[at]]
            items.places[order[at]] = count
            count += 1
    return count


@helper
def _complete(
    items: _Items,
    node: _Node,
    count: int,
    capacity: int,
    rule: int,
    opened: int,
    to_beat: int,
    space: Ints,
    signals: Ints,
) -> int:
    """Pack the members without a label by a fit rule. Keeps a packing below `to_beat`; returns the lesser."""
    labels, sizes, rooms, firsts = node.labels, node.sizes, node.rooms, node.firsts
    for label in range(opened):
        rooms[label] = capacity
    waiting = 0
    for at in range(count):
        if labels[at] == FREE:
            node.waiting[waiting] = sizes[at]
            waiting += 1
        else:
            rooms[labels[at]] -= sizes[at]
    used = pack(rule, node.waiting[:waiting], capacity, node.packed, rooms, opened, space, signals)
    if used >= to_beat:
        return to_beat
    for item in range(len(labels)):
        items.best[item] = items.joins[item]
        firsts[item] = _NEVER
    waiting = 0
    for at in range(count):
        label = labels[at]
        if label == FREE:
            label = node.packed[waiting]
            waiting += 1
        if firsts[label] == _NEVER:
            firsts[label] = node.members[at]
        items.best[node.members[at]] = firsts[label]
    return used


@helper
def _fix(items: _Items, node: _Node, count: int, valid: int, depth: int) -> None:
    """Take the first `valid` bins of L3 out of the subtree, and forget its others."""
    labels, firsts = node.labels, node.firsts
    for label in range(valid):
        firsts[label] = _NEVER
    for at in range(count):
        item = node.members[at]
        if labels[at] >= valid:
            labels[at] = FREE
        elif labels[at] != FREE:
            if firsts[labels[at]] == _NEVER:
                firsts[labels[at]] = item
            items.joins[item] = firsts[labels[at]]
            items.gone[item] = depth


@helper
def _visit(
    items: _Items,
    level: _Level,
    node: _Node,
    depth: int,
    is_first: bool,
    capacity: int,
    best: int,
    rows: Ints,
    space: Ints,
    signals: Ints,
) -> int:
    """A forward step: bound the node, reduce it, and try the heuristics. Returns the fewest bins known."""
    labels, filled = node.labels, level.filled
    count = _gather(items, node)
    sizes, to_beat = node.sizes[:count], best - filled
    bound = max(level.bound - filled, l2_bound(sizes, rows[0], capacity))
    valid, opened = 0, 0
    if bound < to_beat:
        known, enough = to_beat - 1 if depth else 0, 0 if is_first else to_beat
        l3, valid, opened = l3_bound(sizes, capacity, known, enough, labels, rows, space, signals)
        bound = max(bound, l3)
    if bound < to_beat:
        if depth == 0:  # the items that L3 dropped may fit in the bins that it filled
            to_beat = _complete(items, node, count, capacity, BEST_FIT, opened, to_beat, space, signals)
        _fix(items, node, count, valid, depth)
        opened, item = valid, 0
        while item < level.branching_item or items.gone[item] != _NEVER:
            if items.gone[item] == _NEVER:
                labels[items.places[item]] = opened
                opened += 1
            item += 1
        is_leaf = item == len(items.gone) - 1
        for rule in range(FIRST_FIT, WORST_FIT + 1):
            if bound < to_beat and (is_leaf or not is_first):
                to_beat = _complete(items, node, count, capacity, rule, opened, to_beat, space, signals)
        if is_leaf:
            bound = to_beat
        level.branching_item = item
        level.filled = filled + valid
        level.used = filled + opened
    level.bound = filled + bound
    level.bin = _NEVER
    return filled + to_beat


@helper
def _next_bin(items: _Items, levels: Array, depth: int, capacity: int, best: int) -> int:
    """The next bin for the node's item: the item itself for a new one, or `_NEVER`.

    A closed bin has had a heavier item, which dominates this one unless a further item fits beside it.
    """
    item = levels[depth].branching_item
    if max(levels[depth].bound, levels[depth].used) >= best or levels[depth].bin == item:
        return _NEVER
    lightest = len(items.gone) - 2
    while items.gone[lightest] != _NEVER:
        lightest -= 1
    start = levels[depth].bin + 1
    if depth > 0 and items.weights[levels[depth - 1].branching_item] == items.loads[item]:
        start = max(start, levels[depth - 1].bin)
    for first in range(start, item):
        if items.gone[first] == _NEVER:
            room = capacity - items.loads[first] - items.loads[item]
            if room >= (0 if items.closed[first] == _NEVER else items.loads[lightest]):
                first_equal = 0
                while items.loads[first_equal] != items.loads[first] or items.gone[first_equal] != _NEVER:
                    first_equal += 1
                if first_equal == first:
                    return first
    return item if levels[depth].used + 1 < best else _NEVER


@helper
def _assign(items: _Items, levels: Array, depth: int, first: int) -> None:
    item = levels[depth].branching_item
    levels[depth].bin = first
    if first != item:
        items.loads[first] += items.loads[item]
        items.joins[item] = first
        items.gone[item] = depth
        levels[depth].was_closed = items.closed[first]
        items.closed[first] = _NEVER
    levels[depth + 1].branching_item = item + 1
    levels[depth + 1].bound = levels[depth].bound
    levels[depth + 1].filled = levels[depth].filled


@helper
def _backtrack(items: _Items, levels: Array, depth: int) -> None:
    """Undo all that the node below this depth did, and take this depth's item back, which closes its bin."""
    for item in range(len(items.gone)):
        if items.gone[item] > depth:
            items.gone[item] = _NEVER
            items.joins[item] = item
        if items.closed[item] > depth:
            items.closed[item] = _NEVER
    item, first = levels[depth].branching_item, levels[depth].bin
    if first != item:
        items.loads[first] -= items.loads[item]
        items.joins[item] = item
        items.gone[item] = _NEVER
        items.closed[first] = depth if levels[depth].was_closed == _NEVER else levels[depth].was_closed


_ITEMS, _NODE = tuple_type(_Items, *[INTS] * 7), tuple_type(_Node, *[INTS] * 8)


@kernel(_ITEMS, _Level.ARRAY, _NODE, INT, INT, INT, TABLE, INTS, INTS)
def _search(
    items: _Items,
    levels: Array,
    node: _Node,
    capacity: int,
    best: int,
    most_backtracks: int,
    rows: Ints,
    space: Ints,
    signals: Ints,
) -> tuple[int, int, int, int]:
    """Returns the fewest bins found, a bound, the nodes below the root, and the backtracks."""
    depth, nodes, backtracks, is_first = 0, 0, 0, False
    while True:
        best = _visit(items, levels[depth], node, depth, is_first, capacity, best, rows, space, signals)
        publish(signals, best, levels[0].bound)
        first = _next_bin(items, levels, depth, capacity, best)
        is_first = first != _NEVER
        trace.bound(signals, levels[depth].bound)
        trace.solution(signals, best)
        if first == _NEVER:
            bound = levels[depth].bound
            trace.cut_off(signals, trace.WEAK_BOUND, bound if bound >= best else trace.NONE)
        while first == _NEVER:
            if depth == 0 or levels[0].bound >= best:
                return best, best, nodes, backtracks
            if backtracks == most_backtracks:
                return best, levels[0].bound, nodes, backtracks
            backtracks += 1
            depth -= 1
            _backtrack(items, levels, depth)
            first = _next_bin(items, levels, depth, capacity, best)
        if should_stop(signals, 30 * len(items.gone)):
            return best, levels[0].bound, nodes, backtracks
        trace.branch(signals, depth, levels[depth].branching_item, first)
        _assign(items, levels, depth, first)
        depth += 1
        nodes += 1


def _root(pieces: Ints, filled: int, bound: int) -> tuple[_Items, Array, _Node]:
    """The state before any branching. A last item, which is never gone, ends the scans."""
    size = len(pieces) + 1
    items, levels = _Items(*np.zeros((7, size), np.int64)), _Level.zeros(size)
    items.loads[:-1] = items.weights[:-1] = pieces
    items.joins[:] = order = np.arange(size)
    items.gone[:] = items.closed[:] = _NEVER
    levels[0].filled, levels[0].bound = filled, bound
    return items, levels, _Node(order, *np.zeros((7, size), np.int64))


def _bins_of(joins: Ints) -> Ints:
    while (joins != joins[joins]).any():
        joins = joins[joins]
    return (np.cumsum(joins == np.arange(len(joins))) - 1)[joins]


def _trace_reduction(trace: Recorder, packing: bpp.ReducedPacking, bins: Ints) -> dict[str, Any]:
    """Returns the view of the pieces that are left."""
    if not trace:
        return {}
    trace.remark("In the tree, a bin has the number of its first item.")
    for number in trace.each(range(bins.max() + 1)):
        trace.add("decision", "the reduction fills a bin with {items}", items=np.flatnonzero(bins == number))
    return {"items": np.flatnonzero(bins == FREE), "choices": packing.piece_items()[bins == FREE]}


@presolved(bpp)
def _mtp(packing: bpp.ReducedPacking, run: Run, *, most_backtracks: int) -> Outcome:
    pieces, capacity = packing.pieces(), packing.capacity
    bins = fit(FIRST_FIT, pieces, capacity, run)
    start, bound = int(bins.max()) + 1, int(l2_bound(packing.weights, packing.counts, capacity))
    run.best, nodes, backtracks = Outcome(bins, bound), 0, 0
    run.trace.report(start, bound)
    if bound < start and not run.should_stop():
        run.follow_kernel()
        reduced = reduce(pieces, capacity, run)
        left, filled = reduced == FREE, int(reduced.max()) + 1
        items, levels, node = _root(pieces[left], filled, bound)
        with run.trace.following(**_trace_reduction(run.trace, packing, reduced)):
            run.trace.root()
            best, bound, nodes, backtracks = _search(
                items,
                levels,
                node,
                capacity,
                start,
                most_backtracks,
                *work_space(len(items.gone)),
                run.signals,
            )
        if best < start:
            bins = reduced
            bins[left] = filled + _bins_of(items.best[:-1])
    return Outcome(bins, int(bound), statistics={"nodes": int(nodes), "backtracks": int(backtracks)})


def mtp(problem: BinPacking, run: Run, *, backtracks: int | None = None) -> Outcome:
    """With `backtracks`, it is the appendix's approximate form, which ends after so many."""
    most = INT64_MAX if backtracks is None else min(whole("backtracks", backtracks), INT64_MAX)
    return _mtp(problem, run, most_backtracks=most)
