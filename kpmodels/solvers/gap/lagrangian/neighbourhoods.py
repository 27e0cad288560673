"""Parts of a solution that are worth solving anew."""

import numpy as np

from kpmodels.base.arrays import Floats, Ints
from kpmodels.problems.gap.presolve import ReducedAssignment


def related(losses: Floats, solution: Ints, size: int, random: np.random.Generator) -> tuple[Ints, Ints]:
    """Some agents that could trade items cheaply, and at most `size` of their items: those cheapest to move."""
    agent_count, items = len(losses), np.arange(len(solution))
    moves = losses - losses[solution, items]
    moves[solution, items] = np.inf
    cheapest = np.abs(moves.min(axis=0))  # infinite for an item that fits one agent only
    scale = max(min(float(np.median(cheapest)), cheapest[cheapest < np.inf].max(initial=0)), 1e-9)
    moves = np.minimum(moves, 1e200) + scale * random.gumbel(size=moves.shape)
    links = np.zeros((agent_count, agent_count))
    np.add.at(links, solution, np.exp(np.clip(-moves.T / scale, -30, 3)))
    links += links.T

    wanted = min(max(round(size / random.uniform(5, 14)), 2), agent_count)
    is_chosen = np.arange(agent_count) == random.integers(agent_count)
    for _ in range(wanted - 1):
        is_chosen[
            np.argmax((links[is_chosen].sum(axis=0) * random.random(agent_count) + 1e-300) * ~is_chosen)
        ] = True
    agents, items = np.flatnonzero(is_chosen), items[is_chosen[solution]]
    return agents, items[np.argsort(moves[np.ix_(agents, items)].min(axis=0))[:size]]


def part(problem: ReducedAssignment, solution: Ints, agents: Ints, items: Ints) -> ReducedAssignment:
    """These items among these agents, with the other items left where they are."""
    rooms = problem.capacities - problem.loads(solution)
    np.add.at(rooms, solution[items], problem.weights[solution[items], items])
    cells = np.ix_(agents, items)
    return ReducedAssignment(problem.profits[cells], problem.weights[cells], rooms[agents])
