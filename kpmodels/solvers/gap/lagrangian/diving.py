"""A dive: settle the items that the Lagrangian solutions most agree on, re-price, and repeat."""

import numpy as np

from kpmodels.base.arrays import Floats, Ints
from kpmodels.jit.compiling import FLOAT, FLOAT_TABLE, INT, INTS, kernel
from kpmodels.kernels.core.knapsack import WORKSPACE, Workspace
from kpmodels.kernels.stop import should_stop
from kpmodels.solvers.gap.lagrangian.node import FREE, NODE, SHARE, Node, assign, descend, item_of, propagate

_SHORTLIST = 1  # the stamp of the bans that stand throughout


@kernel(NODE, INT, FLOAT, FLOAT, FLOAT_TABLE, INTS, WORKSPACE, INTS)
def dive(
    node: Node, steps: int, reach: float, pace: float, noise: Floats, solution: Ints,
    workspace: Workspace, signals: Ints,
) -> None:  # fmt: skip
    """Each round settles `pace` of the free items. At a dead end, `solution` has each item's likeliest agent."""
    shares, free = np.zeros(len(solution)), propagate(node, _SHORTLIST)
    while free > 0 and not should_stop(signals, node.bans.size):
        descend(node, steps, reach, 1.0, workspace, signals)
        for item in range(len(solution)):
            shares[item] = -np.inf
        for agent in range(len(node.rooms)):
            for pair in range(node.starts[agent], node.starts[agent + 1]):
                item = item_of(node, pair)
                share = node.numbers[SHARE, pair] + noise[agent, item]
                if share > shares[item]:
                    shares[item] = share
                    solution[item] = agent
        for _ in range(int(pace * free) + 1):
            if should_stop(signals, len(solution)):
                return
            surest = 0
            for item in range(len(solution)):
                surest = item if shares[item] > shares[surest] else surest
            agent = solution[surest]
            shares[surest] = -np.inf
            if node.weights[agent, surest] <= node.rooms[agent]:
                node.rooms[agent] -= node.weights[agent, surest]
                assign(node, agent, surest, _SHORTLIST)
        free = propagate(node, _SHORTLIST)
        for item in range(len(solution)):
            if free >= 0 and node.owners[item] != FREE:
                solution[item] = node.owners[item]
