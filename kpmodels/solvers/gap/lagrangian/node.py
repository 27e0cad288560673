"""A node of the search: the pairs of an agent and an item that are still open, and their Lagrangian bound.

With a price on each item in place of its assignment row, every agent has a 0-1 knapsack of its own.
"""

from typing import NamedTuple

import numpy as np
from numba import types

from kpmodels.base.arrays import Floats, Ints
from kpmodels.base.run import TALLY
from kpmodels.engines.selection.smoothing import ROUNDING
from kpmodels.jit.compiling import FLOAT, FLOAT_TABLE, FLOATS, INT, INTS, TABLE, fast_helper, helper, kernel
from kpmodels.kernels.core.knapsack import WORKSPACE, Workspace, new_workspace
from kpmodels.kernels.core.real import solve_real_knapsack
from kpmodels.kernels.stop import should_stop
from kpmodels.problems.gap.presolve import ReducedAssignment

FREE = -1
# The slots of `Node.state`.
BEST, IS_FOUND, WORK, SETTLED = range(4)
_ITEM, _WEIGHT, _TAKEN = range(3)  # the rows of `Node.pairs`
_PROFIT, SHARE, _LOSS = range(3)  # of `Node.numbers`
_BEST_PRICE, _DIRECTION, _EXCESS = range(3)  # of `Node.vectors`
_SMALL_TABLE, _LARGE_TABLE = 12_000, 4_000_000


class Node(NamedTuple):
    profits: Ints  # by agent and item; less the item's best, so none is positive
    weights: Ints
    capacities: Ints
    bans: Ints  # by agent and item: 0 if the pair is open, else a stamp that tells when it was closed
    owners: Ints  # by item: its one agent left, or FREE
    rooms: Ints
    starts: Ints  # by agent, into the open pairs of free items
    pairs: Ints
    numbers: Floats
    prices: Floats
    vectors: Floats
    best: Ints  # the best solution met
    state: Ints
    gains: Floats  # from here on, scratch for one knapsack
    scratch: Ints
    table: Floats


NODE = types.NamedTuple(
    (
        TABLE,
        TABLE,
        INTS,
        TABLE,
        INTS,
        INTS,
        INTS,
        TABLE,
        FLOAT_TABLE,
        FLOATS,
        FLOAT_TABLE,
        INTS,
        INTS,
        FLOATS,
        TABLE,
        FLOATS,
    ),
    Node,
)


def new_node(problem: ReducedAssignment, prices: Floats, floor: int) -> tuple[Node, Workspace]:
    """The root. Solutions must earn more than `floor`, and no profit may be positive."""
    agents, items = problem.weights.shape
    cells = min((items + 3) * (int(problem.capacities.max()) + 1), _LARGE_TABLE)
    node = Node(
        problem.profits, problem.weights, problem.capacities, np.zeros((agents, items), np.int64),
        np.zeros(items, np.int64), np.zeros(agents, np.int64), np.zeros(agents + 1, np.int64),
        np.empty((3, agents * items), np.int64), np.empty((3, agents * items)), prices.copy(), np.zeros((3, items)),
        np.zeros(items, np.int64), np.array([floor, 0, 0, 0]), np.zeros(items), np.zeros((3, items), np.int64),
        np.empty(cells),
    )  # fmt: skip
    return node, new_workspace(items)


@helper
def assign(node: Node, agent: int, item: int, stamp: int) -> None:
    for other in range(len(node.rooms)):
        if other != agent and not node.bans[other, item]:
            node.bans[other, item] = stamp


@helper
def offer(node: Node, solution: Ints) -> None:
    """A solution that is known to fit."""
    value = 0
    for item in range(len(solution)):
        value += node.profits[solution[item], item]
    if value > node.state[BEST]:
        node.state[BEST] = value
        node.state[IS_FOUND] = 1
        for item in range(len(solution)):
            node.best[item] = solution[item]


@kernel(NODE, INT)
def propagate(node: Node, stamp: int) -> int:
    """Settle the items with one agent, ban what no longer fits, and list the pairs.

    Returns how many items are free, or -1 if there is no solution.
    """
    agents, items = node.bans.shape
    counts, owners, bans, is_changed = node.scratch[0], node.owners, node.bans, True
    while is_changed:
        is_changed, free, settled = False, 0, 0
        node.state[WORK] += 2 * agents * items
        for item in range(items):
            counts[item] = 0
        for agent in range(agents):
            node.rooms[agent] = node.capacities[agent]
            for item in range(items):
                counts[item] += bans[agent, item] == 0
                owners[item] = agent if bans[agent, item] == 0 else owners[item]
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
                if not bans[agent, item] and owners[item] == FREE:
                    if node.weights[agent, item] > node.rooms[agent]:
                        bans[agent, item] = stamp
                        is_changed = True
                    node.pairs[_ITEM, count] = item
                    node.pairs[_WEIGHT, count] = node.weights[agent, item]
                    node.numbers[_PROFIT, count] = node.profits[agent, item]
                    count += 1
            node.starts[agent + 1] = count
    node.state[SETTLED] = settled
    if not free:
        offer(node, owners)
    return free


@helper
def _gainful(node: Node, agent: int) -> tuple[int, int]:
    """Put an agent's pairs of positive gain in the scratch. Returns their number and weight."""
    count, total = 0, 0
    for pair in range(node.starts[agent], node.starts[agent + 1]):
        gain = node.numbers[_PROFIT, pair] - node.prices[node.pairs[_ITEM, pair]]
        node.pairs[_TAKEN, pair] = 0
        node.gains[count] = gain
        node.scratch[0, count] = pair
        node.scratch[1, count] = node.pairs[_WEIGHT, pair]
        total += node.pairs[_WEIGHT, pair] if gain > 0 else 0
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
    node.state[WORK] += count * (width // 3 + 20)


@kernel(NODE, WORKSPACE, INTS)
def evaluate(node: Node, workspace: Workspace, signals: Ints) -> float:
    """The bound at the prices, with its rounding error. Marks the pairs that the knapsacks take."""
    value, size, excess = 0.0, abs(float(node.state[SETTLED])), node.vectors[_EXCESS]
    for item in range(len(excess)):
        is_free = node.owners[item] == FREE
        excess[item] = -1.0 if is_free else 0.0
        value += node.prices[item] if is_free else 0.0
        size += abs(node.prices[item]) if is_free else 0.0
    for agent in range(len(node.rooms)):
        (count, total), room, taken, gained = _gainful(node, agent), node.rooms[agent], node.scratch[2], 0.0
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
            node.state[WORK] += 2000 + 60 * count + 8 * (signals[TALLY] - states)
        value, size = value + gained, size + 2 * gained
        for place in range(count):
            pair = node.scratch[0, place]
            node.pairs[_TAKEN, pair] = taken[place]
            excess[node.pairs[_ITEM, pair]] += taken[place]
    node.state[WORK] += 4 * (node.starts[-1] + len(excess))
    return node.state[SETTLED] + value + ROUNDING * (len(excess) + len(node.rooms) + 10) * size


@kernel(NODE, INT, FLOAT, FLOAT, WORKSPACE, INTS)
def descend(
    node: Node, steps: int, reach: float, stride: float, workspace: Workspace, signals: Ints
) -> float:
    """Deflected subgradient steps (Camerini, Fratta and Maffioli 1975). Returns the best bound, and keeps its prices.

    The steps aim at the best solution's value, but no further than `reach` below the bound. Each pair's SHARE
    becomes a running mean of how often it was taken, which approximates the master LP's solution.
    """
    best_prices, direction, excess = (
        node.vectors[_BEST_PRICE],
        node.vectors[_DIRECTION],
        node.vectors[_EXCESS],
    )
    bound, failures, items = np.inf, 0, len(excess)
    for item in range(items):
        direction[item] = 0
    for step in range(steps):
        work = node.state[WORK]
        value = evaluate(node, workspace, signals)
        failures += 1
        if value < bound:
            bound, failures = value, 0
            for item in range(items):
                best_prices[item] = node.prices[item]
        elif failures > 3 + steps // 25:
            stride, failures = stride * 0.7, 0
        weight = min(3 / (step + 3), 1.0)
        for pair in range(node.starts[-1]):
            old = node.numbers[SHARE, pair] if step else 0.0
            node.numbers[SHARE, pair] = old + weight * (node.pairs[_TAKEN, pair] - old)
        errors, length = 0.0, 0.0
        for item in range(items):
            direction[item] = 0.7 * direction[item] + 0.3 * excess[item]
            errors += excess[item] * excess[item]
            length += direction[item] * direction[item]
        if not errors:  # every item is taken once
            solution = node.scratch[2]
            for item in range(items):
                solution[item] = node.owners[item]
            for agent in range(len(node.rooms)):
                for pair in range(node.starts[agent], node.starts[agent + 1]):
                    if node.pairs[_TAKEN, pair]:
                        solution[node.pairs[_ITEM, pair]] = agent
            offer(node, solution)
        if not errors or bound < node.state[BEST] + 1 or should_stop(signals, (node.state[WORK] - work) // 2):
            break
        size = stride * (value - max(node.state[BEST], bound - reach)) / max(length, 0.09 * errors)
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
def _flip_losses(node: Node, agent: int) -> None:
    """What the agent's knapsack loses if a pair is forced the other way: by a forward and a backward table."""
    for pair in range(node.starts[agent], node.starts[agent + 1]):
        node.numbers[_LOSS, pair] = max(
            node.prices[node.pairs[_ITEM, pair]] - node.numbers[_PROFIT, pair], 0.0
        )
    (count, _), room, table = _gainful(node, agent), node.rooms[agent], node.table
    width = room + 1
    if width > len(table) // (count + 3):
        return
    _fill_table(node, count, width)
    best = table[count * width + room]
    for pair in range(node.starts[agent], node.starts[agent + 1]):
        if node.numbers[_PROFIT, pair] <= node.prices[node.pairs[_ITEM, pair]]:
            node.numbers[_LOSS, pair] += best - table[count * width + room - node.pairs[_WEIGHT, pair]]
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
        node.pairs[_TAKEN, pair] = taking > leaving
        node.numbers[_LOSS, pair] = abs(taking - leaving)
        _better(later, later[weight:], gain, spare[: width - weight])
        for place in range(width - weight, width):
            spare[place] = later[place]
        later, spare = spare, later
    node.state[WORK] += count * width


@kernel(NODE, FLOAT, INT, INTS)
def fix(node: Node, bound: float, stamp: int, signals: Ints) -> int:
    """Ban the pairs that would take the bound to the best value (Posta, Ferland and Michelon 2012). Returns how many.

    To give an item to an agent, that agent's knapsack must take it, and all the others must leave it.
    """
    leaving, banned, size = node.vectors[_EXCESS], 0, abs(bound)
    for item in range(len(leaving)):
        leaving[item] = 0
        size += abs(node.prices[item])
    for agent in range(len(node.rooms)):
        work = node.state[WORK]
        _flip_losses(node, agent)
        if should_stop(signals, (node.state[WORK] - work) // 2):
            return 0
    for pair in range(node.starts[-1]):
        leaving[node.pairs[_ITEM, pair]] += node.numbers[_LOSS, pair] * node.pairs[_TAKEN, pair]
    allowance = bound - node.state[BEST] - 1 + 10 * ROUNDING * node.bans.size * size
    for agent in range(len(node.rooms)):
        for pair in range(node.starts[agent], node.starts[agent + 1]):
            item, own = node.pairs[_ITEM, pair], node.numbers[_LOSS, pair]
            if leaving[item] + (-own if node.pairs[_TAKEN, pair] else own) > allowance:
                node.bans[agent, item] = stamp
                banned += 1
    return banned


@helper
def item_of(node: Node, pair: int) -> int:
    return node.pairs[_ITEM, pair]
