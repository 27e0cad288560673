"""U0 and U1 at a node: drop the capacities, then pay for the overfull ones (Ross and Soland; 7.2.1)."""

from kpmodels.base.arrays import Array
from kpmodels.jit.compiling import helper
from kpmodels.kernels.core.ordered import solve_ordered_knapsack
from kpmodels.solvers.gap.martello_toth.node import FORBIDDEN, Work


@helper
def favour(work: Work, pairs: Array) -> int:
    """U0: each free item goes to its most profitable agent. Its price becomes its second-best profit."""
    agents, items = work.weights.shape
    bound = work.progress.fixed_profit
    for agent in range(agents):
        work.excesses[agent] = -work.rooms[agent]
    for item in range(items):
        if work.owners[item] >= 0:
            work.favourites[item] = -1
            continue
        favourite = first = second = -1
        for agent in range(agents):
            profit = work.profits[agent, item] if pairs[agent, item] != FORBIDDEN else -1
            favourite = agent if profit > first else favourite
            second = max(second, min(first, profit))
            first = max(first, profit)
        work.favourites[item] = favourite
        work.prices[item] = second
        work.excesses[favourite] += work.weights[favourite, item]
        bound += first
    return bound


@helper
def shed_in_turn(work: Work, bound: int) -> int:
    """At most U1, from U0: each agent keeps its items as they come, with no knapsack problem solved."""
    spare = work.surpluses
    for agent in range(len(spare)):
        spare[agent] = work.rooms[agent]
    for item in range(len(work.favourites)):
        agent = work.favourites[item]
        if agent >= 0:
            is_shed = work.weights[agent, item] > spare[agent]
            spare[agent] -= work.weights[agent, item] * (1 - is_shed)
            bound -= (work.profits[agent, item] - work.prices[item]) * is_shed
    return bound


@helper
def shed(work: Work, bound: int, enough: int) -> int:
    """U1, from U0: each overfull agent keeps the items that would lose most by going elsewhere.

    That is the Lagrangian relaxation at the prices, and `claims` becomes its solution. It ends early, with
    no claims to speak of, once the bound is down to `enough`.
    """
    agents, items = work.weights.shape
    taken = work.taken
    for item in range(items):
        work.claims[item] = max(work.owners[item], work.favourites[item])
    for agent in range(agents):
        surplus = 0
        for item in range(items):
            taken[item] = (work.profits[agent, item] - work.prices[item]) * (work.favourites[item] == agent)
            surplus += taken[item]
        if work.excesses[agent] > 0:
            bound -= surplus
            _, surplus = solve_ordered_knapsack(
                taken,
                work.weights[agent],
                work.by_ratio[agent],
                work.rooms[agent],
                max(enough - bound, 0),
                taken,
                work.workspace,
                work.signals,
            )
            bound += surplus
            if bound <= enough:
                break
            for item in range(items):
                if work.favourites[item] == agent and not taken[item]:
                    work.claims[item] = -1
        work.surpluses[agent] = surplus
    return bound
