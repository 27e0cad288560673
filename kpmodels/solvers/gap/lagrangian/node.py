"""A node of the search: the pairs of an agent and an item that are still open, and their Lagrangian bound.

With a price on each item in place of its assignment row, every agent has a 0-1 knapsack of its own.
"""

from typing import NamedTuple

import numpy as np

from kpmodels.base.arrays import Array, Floats, Ints
from kpmodels.base.run import TALLY
from kpmodels.engines.selection.smoothing import ROUNDING
from kpmodels.jit.compiling import FLOAT, FLOATS, INT, INTS, TABLE, fast_helper, helper, kernel
from kpmodels.kernels.core.knapsack import WORKSPACE, Workspace, new_workspace
from kpmodels.kernels.core.real import solve_real_knapsack
from kpmodels.kernels.stop import should_stop
from kpmodels.problems.gap.presolve import ReducedAssignment
from kpmodels.search.records import Record, tuple_type
from kpmodels.search.tree import TreeState, keep_if_better

FREE = -1
_SMALL_TABLE, _LARGE_TABLE = 12_000, 4_000_000


class State(TreeState):
    settled: int  # the profit of the items that have one agent left


class Pair(Record):
    item_index: int
    weight: int
    profit: float
    is_taken: int  # by its agent's knapsack
    share: float  # a running mean of `is_taken`, which approximates the master LP's solution
    penalty: float  # by how much that knapsack's value falls if the pair is forced the other way


class Node(NamedTuple):
    profits: Ints  # by agent and item; less the item's best, so none is positive
    weights: Ints
    capacities: Ints
    fixed_to_zero: Ints  # by agent and item: 0 if the pair is open, else a stamp that tells when it was fixed
    owners: Ints  # by item: its one agent left, or FREE
    rooms: Ints
    starts: Ints  # by agent, into `pairs`
    pairs: Array  # the open ones of free items
    prices: Floats
    best_prices: Floats
    subgradient: Floats
    direction: Floats
    best: Ints  # the best solution met
    state: State
    gains: Floats  # from here on, scratch for one knapsack
    scratch: Ints  # three rows: its pairs, their weights, and which it takes
    table: Floats


NODE = tuple_type(
    Node, TABLE, TABLE, INTS, TABLE, INTS, INTS, INTS, Pair.ARRAY, *[FLOATS] * 4, INTS, State.TYPE,
    FLOATS, TABLE, FLOATS,
)  # fmt: skip


def new_node(problem: ReducedAssignment, prices: Floats, cutoff: int) -> tuple[Node, Workspace]:
    """The root. Solutions must earn more than `cutoff`, and no profit may be positive."""
    agents, items = problem.weights.shape
    cells = min((items + 3) * (int(problem.capacities.max()) + 1), _LARGE_TABLE)
    node = Node(
        problem.profits, problem.weights, problem.capacities, np.zeros((agents, items), np.int64),
        np.zeros(items, np.int64), np.zeros(agents, np.int64), np.zeros(agents + 1, np.int64),
        Pair.zeros(agents * items), prices.copy(), np.zeros(items), np.zeros(items), np.zeros(items),
        np.zeros(items, np.int64), State.new(), np.zeros(items), np.zeros((3, items), np.int64), np.empty(cells),
    )  # fmt: skip
    node.state.cutoff = cutoff
    return node, new_workspace(items)


@helper
def assign(node: Node, agent: int, item: int, stamp: int) -> None:
    for other in range(len(node.rooms)):
        if other != agent and not node.fixed_to_zero[other, item]:
            node.fixed_to_zero[other, item] = stamp


@helper
def offer(node: Node, solution: Ints) -> None:
    """A solution that is known to fit."""
    value = 0
    for item in range(len(solution)):
        value += node.profits[solution[item], item]
    keep_if_better(node.state, node.best, solution, value)


@kernel(NODE, INT)
def propagate(node: Node, stamp: int) -> int:
    """Settle the items with one agent, fix what no longer fits to 0, and list the pairs.

    Returns how many items are free, or -1 if there is no solution.
    """
    agents, items = node.fixed_to_zero.shape
    counts, owners, fixed_to_zero, is_changed = node.scratch[0], node.owners, node.fixed_to_zero, True
    while is_changed:
        is_changed, free, settled = False, 0, 0
        node.state.work += 2 * agents * items
        for item in range(items):
            counts[item] = 0
        for agent in range(agents):
            node.rooms[agent] = node.capacities[agent]
            for item in range(items):
                counts[item] += fixed_to_zero[agent, item] == 0
                owners[item] = agent if fixed_to_zero[agent, item] == 0 else owners[item]
        for item in range(items):
            if counts[item] == 0:
                return -1
            if counts[item] > 1:
                owners[item] = FREE
                free += 1
                continue
            settled += node.profits[owners[item], item]
            node.rooms[owners[item]] -= node.weights[owners[item], item]
            if node.rooms[owners[item]] < 0:
                return -1
        count = 0
        for agent in range(agents):
            for item in range(items):
                if not fixed_to_zero[agent, item] and owners[item] == FREE:
                    if node.weights[agent, item] > node.rooms[agent]:
                        fixed_to_zero[agent, item] = stamp
                        is_changed = True
                    node.pairs[count].item_index = item
                    node.pairs[count].weight = node.weights[agent, item]
                    node.pairs[count].profit = node.profits[agent, item]
                    count += 1
            node.starts[agent + 1] = count
    node.state.settled = settled
    if not free:
        offer(node, owners)
    return free


@helper
def _knapsack_of(node: Node, agent: int) -> tuple[int, int]:
    """Put an agent's pairs of positive gain in the scratch. Returns their number and weight."""
    count, total = 0, 0
    for pair in range(node.starts[agent], node.starts[agent + 1]):
        gain = node.pairs[pair].profit - node.prices[node.pairs[pair].item_index]
        node.pairs[pair].is_taken = 0
        node.gains[count] = gain
        node.scratch[0, count] = pair
        node.scratch[1, count] = node.pairs[pair].weight
        total += node.pairs[pair].weight if gain > 0 else 0
        count += gain > 0
    return count, total


@fast_helper
def _better(kept: Floats, moved: Floats, gain: float, result: Floats) -> None:
    for place in range(len(result)):
        result[place] = kept[place] if kept[place] > moved[place] + gain else moved[place] + gain


@helper
def _fill_table(node: Node, count: int, width: int) -> None:
    """Row k holds the best gain of the first k pairs, for each capacity."""
    table = node.table
    for place in range(width):
        table[place] = 0
    for row in range(count):
        weight, old, new = node.scratch[1, row], table[row * width :], table[(row + 1) * width :]
        for place in range(weight):
            new[place] = old[place]
        _better(old[weight:], old, node.gains[row], new[weight:width])
    node.state.work += count * (width // 3 + 20)


@kernel(NODE, WORKSPACE, INTS)
def evaluate(node: Node, workspace: Workspace, signals: Ints) -> float:
    """The bound at the prices, with its rounding error. Marks the pairs that the knapsacks take."""
    value, size, subgradient = 0.0, abs(float(node.state.settled)), node.subgradient
    for item in range(len(subgradient)):
        is_free = node.owners[item] == FREE
        subgradient[item] = -1.0 if is_free else 0.0
        value += node.prices[item] if is_free else 0.0
        size += abs(node.prices[item]) if is_free else 0.0
    for agent in range(len(node.rooms)):
        (count, total), room, taken, gained = (
            _knapsack_of(node, agent),
            node.rooms[agent],
            node.scratch[2],
            0.0,
        )
        if total <= room:
            for place in range(count):
                taken[place] = 1
                gained += node.gains[place]
        elif room < _SMALL_TABLE // (count + 1):
            width = room + 1
            _fill_table(node, count, width)
            gained = node.table[count * width + room]
            for place in range(count - 1, -1, -1):
                taken[place] = node.table[(place + 1) * width + room] != node.table[place * width + room]
                room -= node.scratch[1, place] * taken[place]
        else:
            gains, weights, states = node.gains[:count], node.scratch[1, :count], signals[TALLY]
            gained = solve_real_knapsack(gains, weights, room, taken[:count], workspace, signals)[1]
            node.state.work += 2000 + 60 * count + 8 * (signals[TALLY] - states)
        value, size = value + gained, size + 2 * gained
        for place in range(count):
            pair = node.scratch[0, place]
            node.pairs[pair].is_taken = taken[place]
            subgradient[node.pairs[pair].item_index] += taken[place]
    node.state.work += 4 * (node.starts[-1] + len(subgradient))
    return node.state.settled + value + ROUNDING * (len(subgradient) + len(node.rooms) + 10) * size


@kernel(NODE, INT, FLOAT, FLOAT, WORKSPACE, INTS)
def descend(
    node: Node, steps: int, reach: float, step_factor: float, workspace: Workspace, signals: Ints
) -> float:
    """Deflected subgradient steps (Camerini, Fratta and Maffioli 1975). Returns the best bound, and keeps its prices.

    The steps' target is the cutoff, but no further than `reach` below the bound. They also set the pairs' shares.
    """
    best_prices, direction, subgradient = node.best_prices, node.direction, node.subgradient
    bound, failures, items = np.inf, 0, len(subgradient)
    for item in range(items):
        direction[item] = 0
    for step in range(steps):
        work = node.state.work
        value = evaluate(node, workspace, signals)
        failures += 1
        if value < bound:
            bound, failures = value, 0
            for item in range(items):
                best_prices[item] = node.prices[item]
        elif failures > 3 + steps // 25:
            step_factor, failures = step_factor * 0.7, 0
        weight = min(3 / (step + 3), 1.0)
        for pair in range(node.starts[-1]):
            old = node.pairs[pair].share if step else 0.0
            node.pairs[pair].share = old + weight * (node.pairs[pair].is_taken - old)
        errors, length = 0.0, 0.0
        for item in range(items):
            direction[item] = 0.7 * direction[item] + 0.3 * subgradient[item]
            errors += subgradient[item] * subgradient[item]
            length += direction[item] * direction[item]
        if not errors:  # every item is taken once
            solution = node.scratch[2]
            for item in range(items):
                solution[item] = node.owners[item]
            for agent in range(len(node.rooms)):
                for pair in range(node.starts[agent], node.starts[agent + 1]):
                    if node.pairs[pair].is_taken:
                        solution[node.pairs[pair].item_index] = agent
            offer(node, solution)
        if not errors or bound < node.state.cutoff + 1 or should_stop(signals, (node.state.work - work) // 2):
            break
        size = step_factor * (value - max(node.state.cutoff, bound - reach)) / max(length, 0.09 * errors)
        for item in range(items):
            node.prices[item] += 0.3 * size * direction[item]
    for item in range(items):
        node.prices[item] = best_prices[item]
    return bound


@fast_helper
def _best_sum(first: Floats, second: Floats) -> float:
    best = 0.0
    for place in range(len(second)):
        best = first[place] + second[place] if first[place] + second[place] > best else best
    return best


@helper
def _flip_penalties(node: Node, agent: int) -> None:
    """The penalties of an agent's pairs, by a forward and a backward table."""
    for pair in range(node.starts[agent], node.starts[agent + 1]):
        node.pairs[pair].penalty = max(
            node.prices[node.pairs[pair].item_index] - node.pairs[pair].profit, 0.0
        )
    (count, _), room, table = _knapsack_of(node, agent), node.rooms[agent], node.table
    width = room + 1
    if width > len(table) // (count + 3):
        return
    _fill_table(node, count, width)
    best = table[count * width + room]
    for pair in range(node.starts[agent], node.starts[agent + 1]):
        if node.pairs[pair].profit <= node.prices[node.pairs[pair].item_index]:
            node.pairs[pair].penalty += best - table[count * width + room - node.pairs[pair].weight]
    # By the capacity that the earlier pairs use, the best gain of the later ones.
    later, spare = (
        table[(count + 1) * width : (count + 2) * width],
        table[(count + 2) * width : (count + 3) * width],
    )
    for place in range(width):
        later[place] = 0
    for row in range(count - 1, -1, -1):
        pair, weight, gain, earlier = (
            node.scratch[0, row],
            node.scratch[1, row],
            node.gains[row],
            table[row * width :],
        )
        taking, leaving = _best_sum(earlier, later[weight:]) + gain, _best_sum(earlier, later)
        node.pairs[pair].is_taken = taking > leaving
        node.pairs[pair].penalty = abs(taking - leaving)
        _better(later, later[weight:], gain, spare[: width - weight])
        for place in range(width - weight, width):
            spare[place] = later[place]
        later, spare = spare, later
    node.state.work += count * width


@kernel(NODE, FLOAT, INT, INTS)
def fix(node: Node, bound: float, stamp: int, signals: Ints) -> int:
    """Fix to 0 the pairs that would take the bound to the cutoff (Posta, Ferland and Michelon 2012). Returns how many.

    To give an item to an agent, that agent's knapsack must take it, and all the others must leave it.
    """
    leaving, fixed, size = node.subgradient, 0, abs(bound)
    for item in range(len(leaving)):
        leaving[item] = 0
        size += abs(node.prices[item])
    for agent in range(len(node.rooms)):
        work = node.state.work
        _flip_penalties(node, agent)
        if should_stop(signals, (node.state.work - work) // 2):
            return 0
    for pair in range(node.starts[-1]):
        leaving[node.pairs[pair].item_index] += node.pairs[pair].penalty * node.pairs[pair].is_taken
    gap = bound - node.state.cutoff - 1 + 10 * ROUNDING * node.fixed_to_zero.size * size
    for agent in range(len(node.rooms)):
        for pair in range(node.starts[agent], node.starts[agent + 1]):
            item, own = node.pairs[pair].item_index, node.pairs[pair].penalty
            if leaving[item] + (-own if node.pairs[pair].is_taken else own) > gap:
                node.fixed_to_zero[agent, item] = stamp
                fixed += 1
    return fixed
