"""The LP of renewal, compiled: its bound, the price of each period's money, and a rounded plan.

It is the flow of `relaxations/flow.py`, by successive shortest paths. Items arrive one by one, and push
others into other periods. A path runs over the periods alone: for each pair of them, a heap holds the
items that could move, by the cost for each unit of their weight.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from kpmodels.base.arrays import Array, Floats, Ints
from kpmodels.base.run import Run
from kpmodels.jit.compiling import FLOATS, INTS, allocating_helper, helper, kernel
from kpmodels.kernels.allocation import new_ints, zeros
from kpmodels.kernels.stop import may_hold, should_stop
from kpmodels.problems.presolve.periods import ReducedPeriods
from kpmodels.search.records import Record, tuple_type

_CHAIN = -1
_LARGE = 50_000  # options
_SAMPLED = 0.15
_WORKING_OPTIONS = 2  # for each item, on average


class _HeapNode(Record):
    left: int
    right: int
    source: int  # the option that the item leaves
    target: int  # the one that it takes; -1 for never


class _Label(Record):
    """Of a period, in Dijkstra's algorithm."""

    distance: float
    before: int  # the period that the path comes from, or -1
    move: int  # the heap node that leads here, or `_CHAIN`; at the path's start, the option
    is_done: int


class _Network(NamedTuple):
    ratios: Floats  # by option: profit per weight
    periods: Ints
    starts: Ints
    weights: Ints
    order: Ints
    room: Ints
    flows: Ints
    prices: Floats


_HEAP_NODE, _LABEL = _HeapNode.DTYPE, _Label.DTYPE
_NETWORK = tuple_type(_Network, FLOATS, INTS, INTS, INTS, INTS, INTS, INTS, FLOATS)


@dataclass(frozen=True)
class Relaxed:
    """An option's reduced cost is how far its reduced profit lies below the best of its item."""

    bound: float
    error: float  # included in the bound
    prices: Floats  # with a last 0, for never
    flows: Ints  # by option
    reduced_costs: Floats  # by option
    reduced_profits: Floats  # by item: the best, and so the reduced cost of never
    plan: Ints  # each item in the last period that the LP gives it


def relax(problem: ReducedPeriods, run: Run) -> Relaxed:
    owners, never = problem.owners, len(problem.limits)
    flows, prices = _flows_and_prices(problem, run)

    # The bound is the Lagrangian function, so it holds for any prices that do not rise.
    option_profits = problem.profits - prices[problem.periods] * problem.weights[owners]
    reduced_profits = np.maximum(np.maximum.reduceat(option_profits, problem.starts[:-1]), 0)
    bound = math.fsum(reduced_profits.tolist()) + float(-np.diff(prices) @ problem.limits)
    error = 4e-16 * (never + 16) * (bound + float(problem.profits[problem.starts[:-1]].sum()))
    last = np.maximum.reduceat(np.where(flows > 0, problem.periods, 0), problem.starts[:-1])
    plan = np.where(np.add.reduceat(flows, problem.starts[:-1]) == problem.weights, last, never)
    return Relaxed(
        bound + error, error, prices, flows, reduced_profits[owners] - option_profits, reduced_profits, plan
    )


def _flows_and_prices(problem: ReducedPeriods, run: Run) -> tuple[Ints, Floats]:
    """A large LP is sifted: a sample of the items guesses the prices, and only the options that look good at
    them enter the flow. If others look better at the flow's prices, they join, and it is solved again.
    """
    owners, firsts = problem.owners, problem.starts[:-1]
    if len(owners) < _LARGE or len(owners) < 2 * _WORKING_OPTIONS * len(firsts) or len(firsts) < _LARGE // 50:
        return _solved(problem, run)
    is_sampled = np.random.default_rng(0).random(len(firsts)) < _SAMPLED
    share = problem.weights[is_sampled].sum() / problem.weights.sum()
    sample = replace(
        problem.only(is_sampled[owners]), limits=np.ceil(problem.limits * share).astype(np.int64)
    )
    _, guessed = _flows_and_prices(sample, run)

    ratios, flows = problem.profits / problem.weights[owners], np.zeros(len(owners), np.int64)
    reduced_profits = ratios - guessed[problem.periods]
    reduced_costs = np.maximum.reduceat(reduced_profits, firsts)[owners] - reduced_profits
    count = _WORKING_OPTIONS * len(firsts)
    is_working = reduced_costs <= np.partition(reduced_costs, count)[count]
    while not run.should_stop():
        found, prices = _solved(problem.only(is_working), run)
        if run.should_stop():
            break
        flows[is_working], reduced_profits = found, ratios - prices[problem.periods]
        best = np.maximum(np.maximum.reduceat(np.where(is_working, reduced_profits, 0), firsts), 0)
        if not (is_better := reduced_profits > best[owners]).any():
            return flows, prices
        is_working |= is_better
    return flows, guessed  # they bound better than the prices of an unfinished flow


def _solved(problem: ReducedPeriods, run: Run) -> tuple[Ints, Floats]:
    ratios = problem.profits / problem.weights[problem.owners]
    flows, prices = np.zeros(len(ratios), np.int64), np.zeros(len(problem.limits) + 1)
    algorithm = _greedy if problem.has_one_option_each else _shortest_paths
    periods, starts, weights, room = map(
        np.array, (problem.periods, problem.starts, problem.weights, problem.limits)
    )
    algorithm(_Network(ratios, periods, starts, weights, problem.by_ratio, room, flows, prices), run.signals)
    return flows, np.maximum.accumulate(prices[::-1])[::-1]


@kernel(_NETWORK, INTS)
def _greedy(network: _Network, signals: Ints) -> None:
    """With one option each, nothing ever moves (Faaland 1981). The item that fills a budget sets its price."""
    ratios, periods, _, weights, order, room, flows, prices = network
    full = -1
    for item in order:
        if periods[item] > full:
            flows[item] = weights[item]
            for period in range(periods[item], len(room)):
                flows[item] = min(flows[item], room[period])
            for period in range(periods[item], len(room)):
                room[period] -= flows[item]
                if not room[period]:
                    full, prices[period] = period, ratios[item]
        if should_stop(signals, len(room)):
            return


@helper
def _move_cost(nodes: Array, ratios: Floats, node: int) -> float:
    return ratios[nodes[node].source] - (ratios[nodes[node].target] if nodes[node].target >= 0 else 0.0)


@helper
def _meld(nodes: Array, ratios: Floats, first: int, second: int) -> int:
    """Skew heaps, joined from the top down. Node 0 is the empty heap, and lends its left child for the root."""
    parent = 0
    while first and second:
        if _move_cost(nodes, ratios, second) < _move_cost(nodes, ratios, first):
            first, second = second, first
        nodes[parent].left = parent = first
        first, nodes[parent].right = nodes[parent].right, nodes[parent].left
    nodes[parent].left = first + second
    return nodes[0].left


@allocating_helper
def _enter(
    network: _Network, nodes: Array, used: int, heaps: Ints, item: int, option: int
) -> tuple[Array, int]:
    """An item now has flow in `option`: offer its moves to its other options, and to never."""
    ratios, periods, first, end = (
        network.ratios,
        network.periods,
        network.starts[item],
        network.starts[item + 1],
    )
    if used + end - first > len(nodes):
        old, nodes = nodes, new_ints(8 * (used + end - first)).view(_HEAP_NODE)
        for place in range(used):
            nodes[place] = old[place]
    for other in range(first, end):
        nodes[used].left = nodes[used].right = 0
        nodes[used].source, nodes[used].target = option, other if other != option else -1
        pair = periods[option], periods[other] if other != option else len(heaps)
        heaps[pair] = _meld(nodes, ratios, heaps[pair], used)
        used += 1
    return nodes, used


@helper
def _search_path(network: _Network, nodes: Array, heaps: Ints, limits: Ints, labels: Array) -> None:
    """Dijkstra's algorithm up to "never", on reduced costs; then the prices rise.

    A detour must win by more than rounding. Else a path could pass through one item twice, and be
    limited to its few units there, over and over.
    """
    ratios, room, flows, prices = network.ratios, network.room, network.flows, network.prices
    never, noise = len(room), 0.0
    while True:
        here = never
        for period in range(never - 1, -1, -1):
            if not labels[period].is_done and labels[period].distance < labels[here].distance:
                here = period
        if here == never:
            break
        labels[here].is_done = 1
        noise = max(noise, 2e-15 * (abs(labels[here].distance) + prices[here]))
        for there in range(never + 1):
            if labels[there].is_done:
                continue
            node = heaps[here, there]
            while node and not flows[nodes[node].source]:
                node = heaps[here, there] = _meld(nodes, ratios, nodes[node].left, nodes[node].right)
            cost = _move_cost(nodes, ratios, node) if node else math.inf
            if cost >= 0 and (
                (there == here + 1 and room[here]) or (there == here - 1 and room[there] < limits[there])
            ):
                cost, node = 0.0, _CHAIN
            distance = labels[here].distance + max(cost - prices[here] + prices[there], 0.0)
            if distance + noise + 2e-15 * prices[there] < labels[there].distance:
                labels[there].distance, labels[there].before, labels[there].move = distance, here, node
    for period in range(never):
        if labels[period].is_done:
            prices[period] += labels[never].distance - labels[period].distance


@kernel(_NETWORK, INTS)
def _shortest_paths(network: _Network, signals: Ints) -> None:
    ratios, periods, starts, weights, order, room, flows, prices = network
    never, limits = len(room), room.copy()
    if not may_hold(signals, 8 * never * never):
        return
    heaps, nodes, used = zeros(never * (never + 1)).reshape(never, never + 1), zeros(1024).view(_HEAP_NODE), 1
    labels, owners = np.empty(never + 1, _LABEL), new_ints(len(flows))
    for item in order:
        left = weights[item]
        while left:
            for period in range(never + 1):
                label = labels[period]
                label.distance, label.before, label.move, label.is_done = math.inf, -1, -1, 0
            labels[never].distance = 0.0
            for option in range(starts[item], starts[item + 1]):
                label = labels[periods[option]]
                label.distance, label.move = prices[periods[option]] - ratios[option], option
                owners[option] = item
            _search_path(network, nodes, heaps, limits, labels)

            amount, there = left, never
            while labels[there].before >= 0:
                here, node = labels[there].before, labels[there].move
                if node != _CHAIN:
                    amount = min(amount, flows[nodes[node].source])
                else:
                    amount = min(amount, room[here] if there > here else limits[there] - room[there])
                there = here
            left, there = left - amount, never
            while there >= 0:
                here, option = labels[there].before, labels[there].move
                if here >= 0 and option == _CHAIN:
                    room[min(here, there)] += amount if there < here else -amount
                elif here >= 0:
                    flows[nodes[option].source] -= amount
                    option = nodes[option].target
                if option >= 0:
                    if not flows[option]:
                        nodes, used = _enter(network, nodes, used, heaps, owners[option], option)
                    flows[option] += amount
                there = here
            if should_stop(signals, never * never) or not may_hold(signals, 96 * used):
                return
