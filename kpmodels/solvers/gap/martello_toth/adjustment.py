"""U3 at a node: ADJUST, the multiplier adjustment of Fisher, Jaikumar and Van Wassenhove (7.2.3).

It starts from U1's prices and claims. No item is ever claimed twice, and each step lowers the price of an
unclaimed item until an agent takes it.
"""

from kpmodels.base.arrays import INT64_MAX, Array
from kpmodels.jit.compiling import helper
from kpmodels.kernels.core.ordered import solve_ordered_knapsack
from kpmodels.kernels.stop import should_stop
from kpmodels.solvers.gap.martello_toth.node import FORBIDDEN, Work, offer_claims
from kpmodels.solvers.gap.martello_toth.shifting import LARGEST_TOTAL

_STEPS_PER_ITEM = 10


@helper
def claim_ties(work: Work, pairs: Array) -> None:
    """The heuristic phase: unclaimed items, highest price first, go where they fit and earn exactly their price."""
    agents, items = work.weights.shape
    excesses, waiting, count = work.excesses, work.kept, 0
    for agent in range(agents):
        excesses[agent] = -work.capacities[agent]
    for item in range(items):
        if work.claims[item] >= 0:
            excesses[work.claims[item]] += work.weights[work.claims[item], item]
            continue
        place, count = count, count + 1
        while place > 0 and work.prices[waiting[place - 1]] < work.prices[item]:
            waiting[place] = waiting[place - 1]
            place -= 1
        waiting[place] = item
        if should_stop(work.signals, count - place):
            return
    for item in waiting[:count]:
        for agent in range(agents):
            is_tied = pairs[agent, item] != FORBIDDEN and work.profits[agent, item] == work.prices[item]
            if is_tied and work.claims[item] < 0 and excesses[agent] + work.weights[agent, item] <= 0:
                work.claims[item] = agent
                excesses[agent] += work.weights[agent, item]


@helper
def adjust(work: Work, pairs: Array, bound: int) -> int:
    """U3, from U1.

    As printed, this need not end on an infeasible node. So it ends when the bound is down to the best value,
    after ten steps for each item, or before the prices could overflow.
    """
    agents, items = work.weights.shape
    prices, claims, taken, kept = work.prices, work.claims, work.taken, work.kept
    steps_left, fall_left = _STEPS_PER_ITEM * items, LARGEST_TOTAL // agents
    claim_ties(work, pairs)
    wanted = 0
    while wanted < items and steps_left > 0 and bound > work.progress.best_value:
        if claims[wanted] >= 0:
            wanted += 1
            continue

        # The two least falls in its price at which an agent would take the item.
        taker, least, second = -1, INT64_MAX, INT64_MAX
        for agent in range(agents):
            if pairs[agent, wanted] == FORBIDDEN or second == 0:
                continue
            for item in range(items):
                is_open = work.owners[item] < 0 and pairs[agent, item] != FORBIDDEN and item != wanted
                taken[item] = work.profits[agent, item] - prices[item] if is_open else 0
            room = work.rooms[agent] - work.weights[agent, wanted]
            beside, _ = solve_ordered_knapsack(
                taken, work.weights[agent], work.by_ratio[agent], room, 0, taken, work.workspace, work.signals
            )
            fall = work.surpluses[agent] - beside - (work.profits[agent, wanted] - prices[wanted])
            second = min(second, max(least, fall))
            if fall < least:
                taker, least = agent, fall
                for item in range(items):
                    kept[item] = taken[item]
        if should_stop(work.signals, agents * items):
            break

        is_possible = 0 < second <= fall_left
        for item in range(items):
            if kept[item] and claims[item] >= 0 and claims[item] != taker:
                is_possible = False
        if not is_possible:
            wanted += 1
            continue

        for item in range(items):
            if kept[item] or item == wanted:
                claims[item] = taker
            elif claims[item] == taker and work.owners[item] < 0:
                claims[item] = -1
        prices[wanted] -= second
        work.surpluses[taker] += second - least
        bound -= least
        claim_ties(work, pairs)
        wanted, steps_left, fall_left = 0, steps_left - 1, fall_left - second
    offer_claims(work)
    return bound
