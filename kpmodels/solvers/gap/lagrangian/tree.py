"""Depth-first branch-and-bound with Lagrangian bounds and variable fixing, after Posta, Ferland and Michelon (2012).

They optimise the prices by a bundle method and give an item a child for each agent. Here the steps are
subgradient steps, which cost far less, and a node has two children: a pair is taken, or banned. As in
`options/tree.py`, a ban also holds for the item's twins that have the same agents open.
"""

from copy import copy

import numpy as np

from kpmodels.base.arrays import Floats, Ints
from kpmodels.base.run import Run
from kpmodels.jit.compiling import FLOAT_TABLE, INT, INTS, TABLE, helper, kernel
from kpmodels.kernels.core.knapsack import WORKSPACE, Workspace
from kpmodels.kernels.stop import may_hold, should_stop
from kpmodels.problems.gap.presolve import ReducedAssignment
from kpmodels.solvers.gap.lagrangian.node import (
    BEST,
    IS_FOUND,
    NODE,
    SHARE,
    WORK,
    Node,
    assign,
    descend,
    fix,
    item_of,
    new_node,
    propagate,  # fmt: skip
)

_AGENT, _ITEM, _CHILDREN = range(3)  # the rows of the frames, each by depth
_DEPTH, _NODES = range(2)
_STEPS, _STRIDE = 30, 1.5


class Tree:
    """The search for a solution that earns more than `floor`. It can pause and resume."""

    def __init__(self, problem: ReducedAssignment, prices: Floats, floor: int, memory_limit: int) -> None:
        self._problem, self._next_twins = problem, problem.next_twins
        self.node, self._workspace = new_node(problem, prices, floor)
        depths = min(problem.weights.size, memory_limit // (8 * len(prices) + 24)) + 2
        self._frames, self._prices = np.zeros((3, depths), np.int64), np.empty((depths, len(prices)))
        self._state = np.zeros(2, np.int64)

    @property
    def is_finished(self) -> bool:
        return bool(self._state[_DEPTH] < 0)

    @property
    def floor(self) -> int:
        """Once finished, no solution earns more."""
        return int(self.node.state[BEST])

    @property
    def entered(self) -> Ints:
        return self._frames[_CHILDREN, : self._state[_DEPTH] + 1]

    def copy_to(self, depth: int) -> "Tree":
        tree = copy(self)
        tree.node, tree._workspace = new_node(self._problem, self.node.prices, self.floor)
        tree.node.bans[:] = self.node.bans
        tree._frames, tree._prices = self._frames.copy(), np.empty_like(self._prices)
        tree._prices[: depth + 1] = self._prices[: depth + 1]
        tree._state = np.array([depth, self.nodes])
        return tree

    @property
    def nodes(self) -> int:
        return int(self._state[_NODES])

    @property
    def work(self) -> int:
        return int(self.node.state[WORK])

    def search(self, value: int, work: int, run: Run) -> Ints | None:
        """Go on for about `work` nanoseconds' worth of steps. Returns a solution above `value`, if one is met."""
        state = self.node.state
        state[BEST], state[IS_FOUND] = max(state[BEST], value), 0
        _search(
            self.node, self._frames, self._prices, self._next_twins, self._state, self.work + work,
            self._workspace, run.signals,
        )  # fmt: skip
        return self.node.best.copy() if state[IS_FOUND] else None


@helper
def _branching_pair(node: Node) -> tuple[int, int]:
    """A heavy pair that the knapsacks take about half of the time."""
    best_agent, best_item, best_score = 0, 0, -1.0
    for agent in range(len(node.rooms)):
        for pair in range(node.starts[agent], node.starts[agent + 1]):
            share, item = node.numbers[SHARE, pair], item_of(node, pair)
            score = share * (1 - share) * node.weights[agent, item]
            if score > best_score:
                best_agent, best_item, best_score = agent, item, score
    return best_agent, best_item


@helper
def _ban(bans: Ints, next_twins: Ints, agent: int, item: int, stamp: int) -> None:
    twin = next_twins[item]
    while twin != item:
        is_alike = True
        for other in range(len(bans)):
            is_alike &= (bans[other, item] == 0) == (bans[other, twin] == 0)
        if is_alike:
            bans[agent, twin] = stamp
        twin = next_twins[twin]
    bans[agent, item] = stamp


@kernel(NODE, TABLE, FLOAT_TABLE, INTS, INTS, INT, WORKSPACE, INTS)
def _search(
    node: Node, frames: Ints, prices: Floats, next_twins: Ints, state: Ints, work: int, workspace: Workspace,
    signals: Ints,
) -> None:  # fmt: skip
    """The frame at `depth` belongs to an open node, whose bans have stamps up to `depth + 1`."""
    depth, bans = state[_DEPTH], node.bans.reshape(-1)
    while depth >= 0 and node.state[WORK] < work and not should_stop(signals, len(bans)):
        if not state[_NODES]:
            depth = -1
        elif frames[_CHILDREN, depth] == 2:
            depth -= 1
            continue
        elif depth + 1 == len(prices):
            may_hold(signals, 1 << 62)
            break
        else:
            for pair in range(len(bans)):
                bans[pair] = bans[pair] if bans[pair] <= depth + 1 else 0
            for item in range(len(node.prices)):
                node.prices[item] = prices[depth, item]
            if frames[_CHILDREN, depth]:
                _ban(node.bans, next_twins, frames[_AGENT, depth], frames[_ITEM, depth], depth + 2)
            else:
                assign(node, frames[_AGENT, depth], frames[_ITEM, depth], depth + 2)
            frames[_CHILDREN, depth] += 1
        state[_NODES] += 1
        is_open = propagate(node, depth + 2) > 0
        while is_open:
            bound = descend(node, _STEPS, np.inf, _STRIDE, workspace, signals)
            if bound < node.state[BEST] + 1:
                is_open = False
                break
            agent, item = _branching_pair(node)
            pairs = node.starts[-1]
            is_open = not fix(node, bound, depth + 2, signals) or propagate(node, depth + 2) > 0
            if node.starts[-1] > 0.85 * pairs and not node.bans[agent, item] and node.owners[item] < 0:
                frames[_AGENT, depth + 1] = agent
                frames[_ITEM, depth + 1] = item
                break
        if is_open:
            depth += 1
            frames[_CHILDREN, depth] = 0
            for item in range(len(node.prices)):
                prices[depth, item] = node.prices[item]
    state[_DEPTH] = depth
