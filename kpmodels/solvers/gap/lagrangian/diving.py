"""A dive: settle the items that the Lagrangian solutions most agree on, re-price, and repeat."""

import numpy as np

from kpmodels.base.arrays import Floats, Ints
from kpmodels.base.incumbent import Incumbent
from kpmodels.base.run import Run
from kpmodels.jit.compiling import FLOAT, FLOAT_TABLE, INT, INTS, kernel
from kpmodels.kernels.core.knapsack import WORKSPACE, Workspace
from kpmodels.kernels.stop import should_stop
from kpmodels.search.scheduler import Job
from kpmodels.solvers.gap.lagrangian.node import FREE, NODE, Node, assign, descend, new_node, propagate
from kpmodels.solvers.gap.lagrangian.root import PYTHON_WORK, Root

_SHORTLIST = 1  # the stamp of the fixings that stand throughout


class Dives:
    """A `Search`: each turn is a dive with random settings, and then ejection chains for half as long."""

    def __init__(self, root: Root) -> None:
        self._root, self._usual_work = root, 0

    def step(self, work: int, best: Incumbent, run: Run) -> Job:
        root, problem, random = self._root, self._root.problem, self._root.random
        noise = 0.05 * random.random(problem.weights.shape)
        steps, pace = int(random.integers(30, 100)), random.uniform(0.04, 0.15)
        reach, penalty = root.usual_regret * random.uniform(0.3, 1.5), root.draw_penalty()

        def compute(own: Run) -> tuple[Ints, Ints | None, int]:
            node, workspace = new_node(problem, root.item_prices, int(problem.profits.min(axis=0).sum()) - 1)
            node.fixed_to_zero[~root.is_listed] = _SHORTLIST
            solution = root.reduced_costs.argmin(axis=0)
            dive(node, steps, reach, pace, noise, solution, workspace, own.signals)
            done = int(node.state.work)
            polished = root.chain(solution, penalty, done // 2 + PYTHON_WORK, own)
            return solution, polished, 3 * done // 2 + PYTHON_WORK

        def finish(answer: tuple[Ints, Ints | None, int]) -> float:
            solution, polished, done = answer
            run.trace.add("iteration", "a turn for the dive")
            best.submit(solution)
            best.submit(polished)
            self._usual_work = (3 * (self._usual_work or work) + done) // 4
            return done

        return Job(compute, finish, self._usual_work or work)


@kernel(NODE, INT, FLOAT, FLOAT, FLOAT_TABLE, INTS, WORKSPACE, INTS)
def dive(
    node: Node, steps: int, reach: float, pace: float, noise: Floats, solution: Ints,
    workspace: Workspace, signals: Ints,
) -> None:  # fmt: skip
    """Each round settles `pace` of the free items. At a dead end, `solution` has each item's likeliest agent."""
    shares, free = np.zeros(len(solution)), propagate(node, _SHORTLIST)
    while free > 0 and not should_stop(signals, node.fixed_to_zero.size):
        descend(node, steps, reach, 1.0, workspace, signals)
        for item in range(len(solution)):
            shares[item] = -np.inf
        for agent in range(len(node.rooms)):
            for pair in range(node.starts[agent], node.starts[agent + 1]):
                item = node.pairs[pair].item_index
                share = node.pairs[pair].share + noise[agent, item]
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
