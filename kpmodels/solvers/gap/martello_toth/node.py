"""A node of the decision tree, and the work space in which it is examined.

A node is one small table, `pairs[agent, item]`, so branching copies it and backtracking drops it. Besides the
decisions it holds each agent's best knapsack (7.2.2), and the last column tells whether that is still the best.
"""

from typing import NamedTuple

import numpy as np
from numba import types

from kpmodels.base.arrays import Array, Flags, Ints
from kpmodels.base.run import Run
from kpmodels.jit.compiling import INTS, TABLE, helper
from kpmodels.kernels.core.knapsack import WORKSPACE, Workspace, new_workspace
from kpmodels.problems.gap.presolve import ReducedAssignment
from kpmodels.search.records import Record, tuple_type

# A pair is PACKED if it is free, and in its agent's best knapsack.
FORBIDDEN, FREE, PACKED, FIXED = range(4)
STALE, SOLVED = range(2)
PAIRS = types.int8[:, ::1]


class Progress(Record):
    best_value: int
    fixed_profit: int  # of the current node
    costliest_item: int  # U2: the one with the largest penalty
    nodes: int
    backtracks: int
    split_scale: int  # U4
    split_step: int


class Work(NamedTuple):
    """The data, the best solution, and what is known of the current node."""

    profits: Ints
    weights: Ints
    by_ratio: Ints  # for each agent, the items by falling profit per weight
    open_items: Ints  # Ū0: the same, but only the first `open_counts`, which are those still free
    shares: Ints  # U4: the part of each profit that the knapsacks get

    # By agent.
    capacities: Ints
    rooms: Ints  # beside the fixed items
    excesses: Ints  # U0: by how much the items that favour the agent overfill it
    values: Ints  # Ū0: what its best knapsack earns from free items
    surpluses: Ints  # U1, U3: the same, at the prices
    open_counts: Ints

    # By item.
    owners: Ints  # the agent that it is fixed to, or -1
    favourites: Ints  # U0: its most profitable agent
    prices: Ints  # U1, U3: the multipliers
    claims: Ints  # its agent in a relaxed solution, or -1
    taken: Ints  # the profits that go into a knapsack, then the solution that comes out
    kept: Ints
    best: Ints

    progress: Progress
    workspace: Workspace
    signals: Ints


WORK = tuple_type(Work, *[TABLE] * 5, *[INTS] * 13, Progress.TYPE, WORKSPACE, INTS)


def new_work(problem: ReducedAssignment, run: Run) -> Work:
    """For profits that are not negative. The best value starts below that of any assignment."""
    profits, weights = problem.profits, problem.weights
    agents, items = weights.shape
    progress = Progress.new()
    progress.best_value = profits.min(axis=0).sum() - 1
    by_agent, by_item = np.zeros((5, agents), np.int64), np.full((7, items), -1, np.int64)
    tables = profits, weights, _by_ratio(profits, weights), np.empty_like(profits), np.empty_like(profits)
    rest = progress, new_workspace(items), run.signals
    return Work._make((*tables, problem.capacities, *by_agent, *by_item, *rest))


def _by_ratio(profits: Ints, weights: Ints) -> Ints:
    """Row by row and exactly, as `base.ratios` sorts one row. Items that weigh nothing come first."""
    heaviest = int(weights.max())
    if int(profits.max()) * heaviest < 2**51:
        ratios = np.where(weights > 0, profits / np.maximum(weights, 1), np.inf)
    else:
        widened = profits.astype(object) << 2 * heaviest.bit_length()
        ratios = np.where(weights > 0, widened // np.maximum(weights, 1).astype(object), widened.max() + 1)
    return np.ascontiguousarray(np.argsort(-ratios, axis=1, kind="stable"))


def root_pairs(allowed: Flags) -> Array:
    pairs = np.full((len(allowed), allowed.shape[1] + 1), STALE, np.int8)
    pairs[:, :-1] = allowed * FREE
    return pairs


@helper
def forbid(pairs: Array, agent: int, item: int) -> None:
    if pairs[agent, item] == PACKED:
        pairs[agent, -1] = STALE
    pairs[agent, item] = FORBIDDEN


@helper
def fix(pairs: Array, owner: int, item: int) -> None:
    if pairs[owner, item] == FREE:
        pairs[owner, -1] = STALE
    for agent in range(len(pairs)):
        if agent != owner:
            forbid(pairs, agent, item)
    pairs[owner, item] = FIXED


@helper
def propagate(work: Work, pairs: Array) -> bool:
    """The partial reduction: forbid what no longer fits, and fix items that have one agent left.

    So each free item has a second-best agent, as the bounds assume. Returns False if an item has none.
    """
    agents, items = work.weights.shape
    weights, rooms, owners, profit = work.weights, work.rooms, work.owners, 0
    for item in range(items):
        owners[item] = -1
    for agent in range(agents):
        room = work.capacities[agent]
        for item in range(items):
            is_fixed = pairs[agent, item] == FIXED
            owners[item] += (agent + 1) * is_fixed
            room -= weights[agent, item] * is_fixed
            profit += work.profits[agent, item] * is_fixed
        rooms[agent] = room

    has_changed = True
    while has_changed:
        has_changed = False
        for item in range(items):
            if owners[item] >= 0:
                continue
            choices = owner = 0
            for agent in range(agents):
                is_open = pairs[agent, item] != FORBIDDEN
                if is_open & (weights[agent, item] > rooms[agent]):
                    forbid(pairs, agent, item)
                else:
                    choices, owner = choices + is_open, max(owner, agent * is_open)
            if choices == 0:
                return False
            if choices == 1:
                fix(pairs, owner, item)
                owners[item] = owner
                rooms[owner] -= weights[owner, item]
                profit += work.profits[owner, item]
                has_changed = True
    work.progress.fixed_profit = profit
    return True


@helper
def offer_claims(work: Work) -> bool:
    """If every item is claimed, the claims are a solution: keep it if it is the best. Tells whether they are."""
    value = 0
    for item in range(len(work.claims)):
        if work.claims[item] < 0:
            return False
        value += work.profits[work.claims[item], item]
    if value > work.progress.best_value:
        work.progress.best_value = value
        for item in range(len(work.claims)):
            work.best[item] = work.claims[item]
    return True
