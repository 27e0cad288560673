"""The depth-first search that all the schemes of 7.3 share. They differ in their bounds and their branching.

A branching fixes a pair in a copy of the node, and forbids it in the node itself, which waits on the stack as
the last child. So the stack is never deeper than the number of items.
"""

import numpy as np
from numba import types

from kpmodels.base.arrays import INT64_MAX, Array, Ints
from kpmodels.jit.compiling import INT, TABLE, helper, kernel
from kpmodels.kernels import trace
from kpmodels.kernels.stop import may_hold, should_stop
from kpmodels.solvers.gap.martello_toth.adjustment import adjust, claim_ties
from kpmodels.solvers.gap.martello_toth.assignment_bounds import pack_each, penalise, penalty_of
from kpmodels.solvers.gap.martello_toth.capacity_bounds import favour, shed, shed_in_turn
from kpmodels.solvers.gap.martello_toth.node import (
    FIXED,
    FORBIDDEN,
    FREE,
    PACKED,
    WORK,
    Work,
    fix,
    forbid,
    offer_claims,
    propagate,
)
from kpmodels.solvers.gap.martello_toth.splitting import split

U1, U2, U3, U4 = 1, 2, 4, 8  # add them to ask for several
NO_BRANCHING, WELL_FITTING, HEAVIEST, COSTLIEST = range(4)  # the branching rules

# For each node on the stack: its bound, the item that it is branching on (or -1), and from CHILDREN on, for
# each agent, the bound of the child that is yet to give it the item (or -1).
BOUND, ITEM, CHILDREN = range(3)

_QUIET_WORK = 50_000  # nodes times pairs, a few milliseconds: improvements within it are reported as one


@helper
def _examine(work: Work, pairs: Array, bounds: int) -> int:
    """The least of these bounds, or the first that closes the node; -1 if it is infeasible."""
    if not propagate(work, pairs):
        return -1
    progress, bound = work.progress, INT64_MAX
    if bounds & U2:
        bound = pack_each(work, pairs)
        if bound <= progress.best_value:
            return bound
    if bounds & (U1 | U3):
        priced = favour(work, pairs)
        # With tight capacities, a quick look mostly shows that U1 is no better than Ū0.
        if bounds & U3 or not bounds & U2 or shed_in_turn(work, priced) < bound:
            if priced > progress.best_value:
                priced = shed(work, priced, progress.best_value)
            if priced > progress.best_value and not offer_claims(work) and bounds & U3:
                priced = adjust(work, pairs, priced)
        least = min(bound, priced)
    else:
        least = bound
    if bounds & U2 and least > progress.best_value:
        least = min(least, penalise(work, pairs, bound))
        offer_claims(work)
    if bounds & U4 and least > progress.best_value:
        least = min(least, split(work, pairs))
    return least


@helper
def _well_fitting(work: Work) -> tuple[int, int]:
    """Ross and Soland: of the items that overfull agents keep, the one with the most penalty × room / weight."""
    chosen, most = -1, -2.0
    for item in range(len(work.claims)):
        agent = work.favourites[item]
        if agent >= 0 and work.excesses[agent] > 0:
            penalty = float(work.profits[agent, item] - work.prices[item])
            fit = penalty * work.rooms[agent] / max(work.weights[agent, item], 1)
            score = fit if work.claims[item] == agent else -1.0
            if score > most:
                chosen, most = item, score
    return work.favourites[chosen], chosen


@helper
def _heaviest(work: Work, pairs: Array) -> tuple[int, int]:
    """Fisher, Jaikumar and Van Wassenhove: the free pair of the largest weight."""
    chosen, most = (-1, -1), -1
    for agent in range(len(pairs)):
        for item in range(len(work.owners)):
            if FORBIDDEN < pairs[agent, item] < FIXED and work.weights[agent, item] > most:
                chosen, most = (agent, item), work.weights[agent, item]
    return chosen


@helper
def _plan_children(work: Work, pairs: Array, item: int, children: Ints) -> None:
    """Martello and Toth: a child for each agent that packs the item, or for every agent if none does."""
    bound, is_packed = work.progress.fixed_profit, False
    for agent in range(len(pairs)):
        bound += work.values[agent]
        children[agent] = -1 if pairs[agent, item] == FORBIDDEN else 0
        if pairs[agent, item] == PACKED:
            children[agent] = penalty_of(work, pairs, agent, item)
            bound -= children[agent]
            is_packed = True
    for agent in range(len(pairs)):
        if pairs[agent, item] == PACKED:
            children[agent] += bound
        elif pairs[agent, item] == FREE:
            children[agent] = -1 if is_packed else bound - penalty_of(work, pairs, agent, item)


@helper
def _next_child(children: Ints, profits: Ints, item: int) -> tuple[int, int]:
    """The agent of the child with the best bound, and the number of children that are left."""
    chosen, count = -1, 0
    for agent in range(len(children)):
        if children[agent] >= 0:
            count += 1
            if count == 1 or (children[agent], profits[agent, item]) > (
                children[chosen],
                profits[chosen, item],
            ):
                chosen = agent
    return chosen, count


@helper
def _trace_closing(signals: Ints, depth: int, bound: int) -> None:
    """The node is cut off, and the one that has waited below it on the stack comes up."""
    if bound < 0:
        trace.cut_off(signals, trace.INFEASIBLE)
    else:
        trace.cut_off(signals, trace.WEAK_BOUND, bound)
    if depth > 0:
        trace.otherwise(signals, depth)


@kernel(WORK, types.int8[:, :, ::1], TABLE, INT, INT, INT, INT)
def search(
    work: Work, stack: Array, levels: Ints, depth: int, bounds: int, rule: int, backtracks: int
) -> int:
    """Go on from this depth until the best value or the root's bound improves. Returns the depth, -1 at the end."""
    progress = work.progress
    reported, quiet_until = (
        (progress.best_value, levels[0, BOUND]),
        progress.nodes + _QUIET_WORK // stack[0].size,
    )
    while depth >= 0 and (
        progress.nodes < quiet_until or (progress.best_value, levels[0, BOUND]) == reported
    ):
        pairs, item, best_value = stack[depth], levels[depth, ITEM], progress.best_value
        if should_stop(work.signals, 10 * pairs.size) and rule != NO_BRANCHING:
            break
        if levels[depth, BOUND] <= best_value:
            _trace_closing(work.signals, depth, levels[depth, BOUND])
            if progress.backtracks == backtracks and depth > 0:
                return -1
            progress.backtracks += depth > 0
            depth -= 1
            continue

        children, bound = levels[depth, CHILDREN:], levels[depth, BOUND]
        if item >= 0:
            agent, count = _next_child(children, work.profits, item)
            bound = min(bound, children[agent])
            children[agent] = -1
            if count == 1 or bound <= best_value:  # the node itself is the last child
                levels[depth, BOUND] = bound
                levels[depth, ITEM] = -1
                continue
        else:
            progress.nodes += rule != NO_BRANCHING
            bound = levels[depth, BOUND] = min(bound, _examine(work, pairs, bounds))
            if bound >= 0:
                trace.bound(work.signals, bound)
            if progress.best_value > best_value:
                trace.solution(work.signals, progress.best_value)
            if rule == NO_BRANCHING:
                break
            if bound <= progress.best_value or should_stop(work.signals, 0):
                continue
            if rule == COSTLIEST:
                levels[depth, ITEM] = progress.costliest_item
                _plan_children(work, pairs, progress.costliest_item, children)
                continue
            if rule == HEAVIEST:
                agent, item = _heaviest(work, pairs)
            else:
                agent, item = _well_fitting(work)
                claim_ties(work, pairs)
                is_closed = offer_claims(work)
                if progress.best_value > best_value:
                    trace.solution(work.signals, progress.best_value)
                if is_closed:
                    continue

        if not may_hold(work.signals, (depth + 2) * pairs.size):
            break
        depth += 1
        child = stack[depth]
        for row in range(len(pairs)):
            for column in range(pairs.shape[1]):
                child[row, column] = pairs[row, column]
        trace.branch(work.signals, depth, item, agent)
        fix(child, agent, item)
        forbid(pairs, agent, item)
        levels[depth, BOUND] = bound
        levels[depth, ITEM] = -1
    return depth


def examine(work: Work, pairs: Array, bounds: int) -> int:
    """One node's bound, from Python. Going through `search` spares compiling the bounds twice."""
    levels = np.array([[INT64_MAX, -1, 0]])
    search(work, pairs[None], levels, 0, bounds, NO_BRANCHING, 0)
    return int(levels[0, BOUND])
