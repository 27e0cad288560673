"""Ū0 and U2 at a node: let each agent take its best knapsack, then pay for one item (7.2.2)."""

from kpmodels.base.arrays import INT64_MAX, Array, Ints
from kpmodels.jit.compiling import helper
from kpmodels.kernels.core.ordered import solve_ordered_knapsack
from kpmodels.kernels.stop import should_stop
from kpmodels.solvers.gap.martello_toth.node import FIXED, FORBIDDEN, FREE, PACKED, SOLVED, Work
from kpmodels.solvers.kp.ranked import filled


@helper
def pack_each(work: Work, pairs: Array) -> int:
    """Ū0. Only the knapsacks that the last decisions have upset are solved again."""
    agents, items = work.weights.shape
    bound, taken = work.progress.fixed_profit, work.taken
    for agent in range(agents):
        count = value = 0
        for item in work.by_ratio[agent]:
            state = pairs[agent, item]
            work.open_items[agent, count] = item
            count += (state == FREE) | (state == PACKED)
            value += work.profits[agent, item] * (state == PACKED)
        work.open_counts[agent] = count
        if pairs[agent, -1] != SOLVED:
            order = work.open_items[agent, :count]  # the others earn nothing
            for item in range(items):
                taken[item] = 0
            for item in order:
                taken[item] = work.profits[agent, item]
            found, value = solve_ordered_knapsack(
                taken, work.weights[agent], order, work.rooms[agent], 0, taken, work.workspace, work.signals
            )
            for item in order:
                pairs[agent, item] = PACKED if taken[item] else FREE
            if found == value:
                pairs[agent, -1] = SOLVED
        work.values[agent] = value
        bound += value
    return bound


@helper
def _dantzig(profits: Ints, weights: Ints, order: Ints, states: Array, capacity: int, changed: int) -> int:
    """Dantzig's bound, u0 or u1, once a packed item has left the knapsack, or a free one has entered."""
    value = 0
    if states[changed] == FREE:
        value, capacity = profits[changed], capacity - weights[changed]
    room = capacity
    for item in order:
        if FORBIDDEN < states[item] < FIXED and item != changed and weights[item] <= capacity:
            if weights[item] > room:
                return filled(value, room, (profits[item], weights[item]))
            value += profits[item]
            room -= weights[item]
    return value


@helper
def penalty_of(work: Work, pairs: Array, agent: int, changed: int) -> int:
    """After Ū0: what the agent's knapsack loses at least if a packed item must leave it, or a free one enter."""
    # Short, so that it is inlined: passing all of `work` costs more than the bound does.
    order, room = work.open_items[agent, : work.open_counts[agent]], work.rooms[agent]
    bound = _dantzig(work.profits[agent], work.weights[agent], order, pairs[agent], room, changed)
    return max(work.values[agent] - bound, 0)


@helper
def penalise(work: Work, pairs: Array, bound: int) -> int:
    """U2, from Ū0: less the largest penalty of an item that is packed twice or not at all.

    That item is noted for branching, and `claims` holds the others' agents.
    """
    agents, items = work.weights.shape
    largest = -1
    for item in range(items):
        work.claims[item] = work.owners[item]
        if work.owners[item] >= 0:
            continue
        holders = holder = 0
        for agent in range(agents):
            is_packed = pairs[agent, item] == PACKED
            holders, holder = holders + is_packed, max(holder, agent * is_packed)
        if holders == 1:
            work.claims[item] = holder
            continue

        if holders == 0:  # the agent that loses least takes it
            penalty = INT64_MAX
            for agent in range(agents):
                if pairs[agent, item] == FREE and penalty > largest:
                    penalty = min(penalty, penalty_of(work, pairs, agent, item))
        else:  # all give it up but the one that would lose most
            penalty = most = 0
            for agent in range(agents):
                # The last holder adds at most `most`.
                if pairs[agent, item] == PACKED and (agent < holder or penalty + most > largest):
                    lost = penalty_of(work, pairs, agent, item)
                    penalty += min(lost, most)
                    most = max(lost, most)
        if penalty > largest:
            largest = penalty
            work.progress.costliest_item = item
        if should_stop(work.signals, items) or bound - largest <= work.progress.best_value:
            break
    return bound - max(largest, 0)
