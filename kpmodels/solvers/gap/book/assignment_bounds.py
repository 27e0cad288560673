"""Ū0 and U2 at a node: let each agent take its best knapsack, then pay for one item (7.2.2)."""

from kpmodels.base.arrays import INT64_MAX, Array
from kpmodels.kernels.core.ordered import solve_ordered_knapsack
from kpmodels.kernels.jit import helper
from kpmodels.kernels.stop import should_stop
from kpmodels.solvers.gap.book.node import (
    BARRED,
    BEST_VALUE,
    COSTLIEST_ITEM,
    FIXED,
    FIXED_PROFIT,
    FREE,
    PACKED,
    SOLVED,
    Work,
)
from kpmodels.solvers.kp.ranked import filled


@helper
def pack_each(work: Work, pairs: Array) -> int:
    """Ū0. Only the knapsacks that the last decisions have upset are solved again."""
    agents, items = work.weights.shape
    bound, taken = work.notes[FIXED_PROFIT], work.taken
    for agent in range(agents):
        value = 0
        if pairs[agent, -1] == SOLVED:
            for item in range(items):
                value += work.profits[agent, item] * (pairs[agent, item] == PACKED)
        else:
            for item in range(items):
                taken[item] = work.profits[agent, item] * (BARRED < pairs[agent, item] < FIXED)
            found, value = solve_ordered_knapsack(
                taken,
                work.weights[agent],
                work.by_ratio[agent],
                work.rooms[agent],
                0,
                taken,
                work.workspace,
                work.signals,
            )
            for item in range(items):
                if BARRED < pairs[agent, item] < FIXED:
                    pairs[agent, item] = PACKED if taken[item] else FREE
            if found == value:
                pairs[agent, -1] = SOLVED
        work.values[agent] = value
        bound += value
    return bound


@helper
def loss(work: Work, pairs: Array, agent: int, changed: int) -> int:
    """What the agent's knapsack loses at least if a packed item must leave it, or a free one enter.

    This is z less Dantzig's bound, u0 or u1, over the other items that still fit.
    """
    profits, weights, value, capacity = work.profits[agent], work.weights[agent], 0, work.rooms[agent]
    if pairs[agent, changed] == FREE:
        value, capacity = profits[changed], capacity - weights[changed]
    room = capacity
    for item in work.by_ratio[agent]:
        if BARRED < pairs[agent, item] < FIXED and item != changed and weights[item] <= capacity:
            if weights[item] > room:
                value = filled(value, room, (profits[item], weights[item]))
                break
            value += profits[item]
            room -= weights[item]
    return max(work.values[agent] - value, 0)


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
        holders = 0
        for agent in range(agents):
            if pairs[agent, item] == PACKED:
                holders += 1
                work.claims[item] = agent
        if holders == 1:
            continue
        work.claims[item] = -1

        if holders == 0:  # the agent that loses least takes it
            penalty = INT64_MAX
            for agent in range(agents):
                if pairs[agent, item] == FREE and penalty > largest:
                    penalty = min(penalty, loss(work, pairs, agent, item))
        else:  # all give it up but the one that would lose most
            penalty = most = 0
            for agent in range(agents):
                if pairs[agent, item] == PACKED:
                    lost = loss(work, pairs, agent, item)
                    penalty += min(lost, most)
                    most = max(lost, most)
        if penalty > largest:
            largest = penalty
            work.notes[COSTLIEST_ITEM] = item
        if should_stop(work.signals, items) or bound - largest < work.notes[BEST_VALUE]:
            break
    return bound - max(largest, 0)
