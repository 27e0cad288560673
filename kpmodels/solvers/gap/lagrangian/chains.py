"""Ejection chains with adaptive penalties, after Yagiura, Ibaraki and Glover (2004).

A capacity may be exceeded, at a penalty that rises while it is and falls when all fit. A chain ejects an item,
fills its place from another agent, that place from a third, and so on; at each length it tries to put
the first item back. Shifts and swaps are the shortest chains.

The paper guides its chains by the items' Lagrangian prices. These use the capacities' prices, which value
the room that a move frees, and each agent considers only a shortlist of items.
"""

from typing import NamedTuple

import numpy as np

from kpmodels.base.arrays import Floats, Ints
from kpmodels.jit.compiling import FLOATS, INT, INTS, TABLE, helper, kernel
from kpmodels.kernels.stop import should_stop
from kpmodels.search.records import tuple_type

_LONGEST = 8


class State(NamedTuple):
    profits: Ints
    weights: Ints
    starts: Ints  # by agent, into `shortlist`
    shortlist: Ints
    prices: Floats
    penalties: Floats
    solution: Ints
    excess: Ints  # of each agent's load over its capacity


@helper
def _penalty_rise(penalties: Floats, excess: Ints, agent: int, change: int) -> float:
    return penalties[agent] * (max(excess[agent] + change, 0) - max(excess[agent], 0))


@helper
def _place(weights: Ints, solution: Ints, excess: Ints, item: int, agent: int) -> None:
    """An agent of -1 is none."""
    if solution[item] >= 0:
        excess[solution[item]] -= weights[solution[item], item]
    if agent >= 0:
        excess[agent] += weights[agent, item]
    solution[item] = agent


@helper
def _try_chain(state: State, first: int, moves: Ints) -> tuple[bool, int]:
    """Make the first improving chain that starts with this item, if any. Also returns the pairs looked at."""
    profits, weights, starts, shortlist, prices, penalties, solution, excess = state
    hole, length, looked = solution[first], 1, len(excess)
    gain = -profits[hole, first] - _penalty_rise(penalties, excess, hole, -weights[hole, first])
    least = 1e-9 * (1 + abs(gain))
    moves[0, 0] = first
    moves[1, 0] = hole
    _place(weights, solution, excess, first, -1)
    while True:
        home, home_gain = -1, -np.inf
        for agent in range(len(excess)):
            closing = profits[agent, first] - _penalty_rise(penalties, excess, agent, weights[agent, first])
            if closing > home_gain:
                home, home_gain = agent, closing
        if gain + home_gain > least:
            _place(weights, solution, excess, first, home)
            return True, looked
        following, following_gain, following_score = -1, 0.0, -np.inf
        looked += starts[hole + 1] - starts[hole] + len(excess)
        for item in shortlist[starts[hole] : starts[hole + 1] if length < _LONGEST else 0]:
            source = solution[item]
            if source < 0 or source == hole:
                continue
            freed = weights[source, item]
            step = (
                profits[hole, item]
                - profits[source, item]
                - _penalty_rise(penalties, excess, hole, weights[hole, item])
            )
            swap = profits[source, first] - _penalty_rise(
                penalties, excess, source, weights[source, first] - freed
            )
            relief = -_penalty_rise(penalties, excess, source, -freed)
            score = step + max(relief, prices[source] * freed)
            if gain + step + (max(swap, relief + home_gain) if home not in (hole, source) else swap) > least:
                score = np.inf
            if score > following_score:
                for earlier in range(length):
                    score = -np.inf if moves[0, earlier] == item else score
            if score > following_score:
                following, following_gain, following_score = item, step + relief, score
        if following < 0:
            break
        moves[0, length] = following
        moves[1, length] = solution[following]
        _place(weights, solution, excess, following, hole)
        hole, gain, length = moves[1, length], gain + following_gain, length + 1
    for move in range(length):
        _place(weights, solution, excess, moves[0, move], moves[1, move])
    return False, looked


@kernel(tuple_type(State, TABLE, TABLE, INTS, INTS, FLOATS, FLOATS, INTS, INTS), INT, INTS, INTS)
def improve(state: State, work: int, best: Ints, signals: Ints) -> bool:
    """Returns whether a feasible solution was met, and so `best` filled."""
    profits, penalties, solution, excess = state.profits, state.penalties, state.solution, state.excess
    moves, items = np.zeros((2, _LONGEST), np.int64), len(solution)
    best_value, is_found, has_fitted, idle, item = 0, False, False, 0, 0
    while work > 0:
        is_moved, looked = _try_chain(state, item, moves)
        work -= 5 * looked
        if should_stop(signals, 2 * looked):
            break
        idle, item = 0 if is_moved else idle + 1, item + 1 if item + 1 < items else 0
        if not is_moved and idle < items:
            continue
        worst = 0
        for agent in range(len(excess)):
            worst = max(worst, excess[agent])
        if not worst:
            has_fitted, value = True, 0
            for each in range(items):
                value += profits[solution[each], each]
            if value > best_value or not is_found:
                best_value, is_found = value, True
                for each in range(items):
                    best[each] = solution[each]
            should_stop(signals, items)
        if idle == items:  # a local optimum
            for agent in range(len(excess)):
                if excess[agent] > 0:
                    penalties[agent] = min(penalties[agent] * (1.03 + 0.1 * excess[agent] / worst), 1e100)
                elif has_fitted:
                    penalties[agent] *= 0.85
            has_fitted, idle = False, 0
    return is_found
