"""MTP (Martello and Toth 8.5): first-fit branching, with L2, L3, MTRP and three heuristics.

A bin goes by the name of its first item. To the bounds it is one item, as heavy as its load, and so a node
is an instance of its own. If the reduction joins two open bins, that is still a packing.

Two departures from the print, both for speed. A node's first child gets only L2 and one round of L3, since
it follows first-fit decreasing, which has been tried. And the search skips the equivalent assignments that
`hung-brown` does.
"""

from typing import Any

import numpy as np

from kpmodels.base.arguments import whole
from kpmodels.base.arrays import INT64_MAX, Ints
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.engines.presolving import framed
from kpmodels.jit.compiling import INT, INTS, TABLE, helper, kernel
from kpmodels.kernels import trace
from kpmodels.kernels.stop import publish, should_stop
from kpmodels.problems.bpp import presolve as bpp
from kpmodels.problems.bpp.presolve import ReducedPacking
from kpmodels.problems.bpp.problem import BinPacking
from kpmodels.solvers.bpp.dominance import FREE, l3_bound, reduce, work_space
from kpmodels.solvers.bpp.fits import BEST_FIT, FIRST_FIT, WORST_FIT, fit, pack
from kpmodels.solvers.bpp.halves import l2_bound
from kpmodels.trace.recorder import Recorder

_NEVER = -1

# The rows of the search's state. By item:
_WEIGHTS = 0
_LOADS = 1  # its weight, with those of the items that joined it
_JOINS = 2  # the item whose bin it is in, or itself
_BEST = 3  # the same, in the best packing
_GONE = 4  # the depth at which it joined a bin or the reduction took it
_CLOSED = 5  # the depth at which an item was taken back from its bin, as that now stands
_ORDER = 6  # the items by falling load
# By depth: the item to branch on, the bin that it is in, that bin's `_CLOSED` before, and the node's bound,
# the bins that reductions have filled, and all its bins.
_ITEM, _BIN, _WAS_CLOSED, _BOUND, _FILLED, _USED = range(7, 13)
# The node as an instance: the items that are not gone, their loads, and their bins so far.
_MEMBERS, _SIZES, _LABELS = range(13, 16)
_PLACES, _WAITING, _PACKED, _ROOMS, _LEADERS = range(16, 21)  # scratch
_ROWS = 21


@helper
def _gather(state: Ints) -> int:
    """State the node as an instance, and return its size. Few loads change, so sorting by insertion is quick."""
    loads, order = state[_LOADS], state[_ORDER]
    for at in range(1, len(order) - 1):
        item, place = order[at], at
        while place > 0 and loads[order[place - 1]] < loads[item]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = item
    count = 0
    for at in range(len(order) - 1):
        if state[_GONE, order[at]] == _NEVER:
            state[_MEMBERS, count] = order[at]
            state[_SIZES, count] = loads[order[at]]
            state[_PLACES, order[at]] = count
            count += 1
    return count


@helper
def _complete(
    state: Ints, count: int, capacity: int, rule: int, opened: int, to_beat: int, space: Ints, signals: Ints
) -> int:
    """Pack the members without a label by a fit rule. Keeps a packing below `to_beat`; returns the lesser."""
    labels, sizes, rooms, leaders = state[_LABELS], state[_SIZES], state[_ROOMS], state[_LEADERS]
    for label in range(opened):
        rooms[label] = capacity
    waiting = 0
    for at in range(count):
        if labels[at] == FREE:
            state[_WAITING, waiting] = sizes[at]
            waiting += 1
        else:
            rooms[labels[at]] -= sizes[at]
    used = pack(rule, state[_WAITING][:waiting], capacity, state[_PACKED], rooms, opened, space, signals)
    if used >= to_beat:
        return to_beat
    for item in range(len(labels)):
        state[_BEST, item] = state[_JOINS, item]
        leaders[item] = _NEVER
    waiting = 0
    for at in range(count):
        label = labels[at]
        if label == FREE:
            label = state[_PACKED, waiting]
            waiting += 1
        if leaders[label] == _NEVER:
            leaders[label] = state[_MEMBERS, at]
        state[_BEST, state[_MEMBERS, at]] = leaders[label]
    return used


@helper
def _fix(state: Ints, count: int, valid: int, depth: int) -> None:
    """Take the first `valid` bins of L3 out of the subtree, and forget its others."""
    labels, leaders = state[_LABELS], state[_LEADERS]
    for label in range(valid):
        leaders[label] = _NEVER
    for at in range(count):
        item = state[_MEMBERS, at]
        if labels[at] >= valid:
            labels[at] = FREE
        elif labels[at] != FREE:
            if leaders[labels[at]] == _NEVER:
                leaders[labels[at]] = item
            state[_JOINS, item] = leaders[labels[at]]
            state[_GONE, item] = depth


@helper
def _visit(
    state: Ints, depth: int, is_first: bool, capacity: int, best: int, rows: Ints, space: Ints, signals: Ints
) -> int:
    """A forward step: bound the node, reduce it, and try the heuristics. Returns the fewest bins known."""
    gone, labels, filled = state[_GONE], state[_LABELS], state[_FILLED, depth]
    count = _gather(state)
    sizes, to_beat = state[_SIZES][:count], best - filled
    bound = max(state[_BOUND, depth] - filled, l2_bound(sizes, rows[0], capacity))
    valid, opened = 0, 0
    if bound < to_beat:
        known, enough = to_beat - 1 if depth else 0, 0 if is_first else to_beat
        l3, valid, opened = l3_bound(sizes, capacity, known, enough, labels, rows, space, signals)
        bound = max(bound, l3)
    if bound < to_beat:
        if depth == 0:  # the items that L3 dropped may fit in the bins that it filled
            to_beat = _complete(state, count, capacity, BEST_FIT, opened, to_beat, space, signals)
        _fix(state, count, valid, depth)
        opened, item = valid, 0
        while item < state[_ITEM, depth] or gone[item] != _NEVER:
            if gone[item] == _NEVER:
                labels[state[_PLACES, item]] = opened
                opened += 1
            item += 1
        is_leaf = item == len(gone) - 1
        for rule in range(FIRST_FIT, WORST_FIT + 1):
            if bound < to_beat and (is_leaf or not is_first):
                to_beat = _complete(state, count, capacity, rule, opened, to_beat, space, signals)
        if is_leaf:
            bound = to_beat
        state[_ITEM, depth] = item
        state[_FILLED, depth] = filled + valid
        state[_USED, depth] = filled + opened
    state[_BOUND, depth] = filled + bound
    state[_BIN, depth] = _NEVER
    return filled + to_beat


@helper
def _next_bin(state: Ints, depth: int, capacity: int, best: int) -> int:
    """The next bin for the node's item: the item itself for a new one, or `_NEVER`.

    A closed bin has had a heavier item, which dominates this one unless a further item fits beside it.
    """
    loads, gone, item = state[_LOADS], state[_GONE], state[_ITEM, depth]
    if max(state[_BOUND, depth], state[_USED, depth]) >= best or state[_BIN, depth] == item:
        return _NEVER
    lightest = len(gone) - 2
    while gone[lightest] != _NEVER:
        lightest -= 1
    start = state[_BIN, depth] + 1
    if depth > 0 and state[_WEIGHTS, state[_ITEM, depth - 1]] == loads[item]:
        start = max(start, state[_BIN, depth - 1])
    for first in range(start, item):
        if gone[first] == _NEVER:
            room = capacity - loads[first] - loads[item]
            if room >= (0 if state[_CLOSED, first] == _NEVER else loads[lightest]):
                twin = 0
                while loads[twin] != loads[first] or gone[twin] != _NEVER:
                    twin += 1
                if twin == first:
                    return first
    return item if state[_USED, depth] + 1 < best else _NEVER


@helper
def _assign(state: Ints, depth: int, first: int) -> None:
    item = state[_ITEM, depth]
    state[_BIN, depth] = first
    if first != item:
        state[_LOADS, first] += state[_LOADS, item]
        state[_JOINS, item] = first
        state[_GONE, item] = depth
        state[_WAS_CLOSED, depth] = state[_CLOSED, first]
        state[_CLOSED, first] = _NEVER
    state[_ITEM, depth + 1] = item + 1
    state[_BOUND, depth + 1] = state[_BOUND, depth]
    state[_FILLED, depth + 1] = state[_FILLED, depth]


@helper
def _backtrack(state: Ints, depth: int) -> None:
    """Undo all that the node below this depth did, and take this depth's item back, which closes its bin."""
    for item in range(state.shape[1]):
        if state[_GONE, item] > depth:
            state[_GONE, item] = _NEVER
            state[_JOINS, item] = item
        if state[_CLOSED, item] > depth:
            state[_CLOSED, item] = _NEVER
    item, first = state[_ITEM, depth], state[_BIN, depth]
    if first != item:
        state[_LOADS, first] -= state[_LOADS, item]
        state[_JOINS, item] = item
        state[_GONE, item] = _NEVER
        state[_CLOSED, first] = depth if state[_WAS_CLOSED, depth] == _NEVER else state[_WAS_CLOSED, depth]


@kernel(TABLE, INT, INT, INT, TABLE, INTS, INTS)
def _search(
    state: Ints, capacity: int, best: int, most_backtracks: int, rows: Ints, space: Ints, signals: Ints
) -> tuple[int, int, int, int]:
    """Returns the fewest bins found, a bound, the nodes below the root, and the backtracks."""
    depth, nodes, backtracks, is_first = 0, 0, 0, False
    while True:
        best = _visit(state, depth, is_first, capacity, best, rows, space, signals)
        publish(signals, best, state[_BOUND, 0])
        first = _next_bin(state, depth, capacity, best)
        is_first = first != _NEVER
        trace.bound(signals, state[_BOUND, depth])
        trace.solution(signals, best)
        if first == _NEVER:
            bound = state[_BOUND, depth]
            trace.cut_off(signals, trace.WEAK_BOUND, bound if bound >= best else trace.NONE)
        while first == _NEVER:
            if depth == 0 or state[_BOUND, 0] >= best:
                return best, best, nodes, backtracks
            if backtracks == most_backtracks:
                return best, state[_BOUND, 0], nodes, backtracks
            backtracks += 1
            depth -= 1
            _backtrack(state, depth)
            first = _next_bin(state, depth, capacity, best)
        if should_stop(signals, 30 * state.shape[1]):
            return best, state[_BOUND, 0], nodes, backtracks
        trace.branch(signals, depth, state[_ITEM, depth], first)
        _assign(state, depth, first)
        depth += 1
        nodes += 1


def _root(pieces: Ints, filled: int, bound: int) -> Ints:
    """The state before any branching. A last column, which is never gone, ends the scans."""
    state = np.zeros((_ROWS, len(pieces) + 1), np.int64)
    state[_LOADS, :-1] = state[_WEIGHTS, :-1] = pieces
    state[_JOINS] = state[_ORDER] = np.arange(len(pieces) + 1)
    state[_GONE] = state[_CLOSED] = _NEVER
    state[_FILLED, 0], state[_BOUND, 0] = filled, bound
    return state


def _bins_of(joins: Ints) -> Ints:
    while (joins != joins[joins]).any():
        joins = joins[joins]
    return (np.cumsum(joins == np.arange(len(joins))) - 1)[joins]


def _trace_reduction(trace: Recorder, packing: ReducedPacking, bins: Ints) -> dict[str, Any]:
    """Returns the view of the pieces that are left."""
    if not trace:
        return {}
    trace.remark("In the tree, a bin has the number of its first item.")
    for number in trace.each(range(bins.max() + 1)):
        trace.add("decision", "the reduction fills a bin with {items}", items=np.flatnonzero(bins == number))
    return {"items": np.flatnonzero(bins == FREE), "choices": packing.piece_items()[bins == FREE]}


@framed(bpp)
def _mtp(packing: ReducedPacking, run: Run, *, most_backtracks: int) -> Outcome:
    pieces, capacity = packing.pieces(), packing.capacity
    bins = fit(FIRST_FIT, pieces, capacity, run)
    start, bound = int(bins.max()) + 1, int(l2_bound(packing.weights, packing.counts, capacity))
    run.best, nodes, backtracks = Outcome(bins, bound), 0, 0
    run.trace.report(start, bound)
    if bound < start and not run.should_stop():
        run.follow_kernel()
        reduced = reduce(pieces, capacity, run)
        left, filled = reduced == FREE, int(reduced.max()) + 1
        state = _root(pieces[left], filled, bound)
        with run.trace.following(**_trace_reduction(run.trace, packing, reduced)):
            run.trace.root()
            best, bound, nodes, backtracks = _search(
                state, capacity, start, most_backtracks, *work_space(state.shape[1]), run.signals
            )
        if best < start:
            bins = reduced
            bins[left] = filled + _bins_of(state[_BEST, :-1])
    return Outcome(bins, int(bound), statistics={"nodes": int(nodes), "backtracks": int(backtracks)})


def mtp(problem: BinPacking, run: Run, *, backtracks: int | None = None) -> Outcome:
    """With `backtracks`, it is the appendix's approximate form, which ends after so many."""
    most = INT64_MAX if backtracks is None else min(whole("backtracks", backtracks), INT64_MAX)
    return _mtp(problem, run, most_backtracks=most)
