"""Dynamic programming over the steps of `steps.py`, cut to a beam where the states grow too many.

A state holds which of the undecided items it has taken already, and by how much it would exceed each
limit if nothing more were flipped. Among states with the same items, one that is richer, and lighter
against every limit still to come, dominates.
Lists are kept in order of a sum that marks those items, then of weight; a step shifts each of three
sublists by a constant, so one merge keeps that order.
"""

import math

import numpy as np

from kpmodels.base.arrays import Floats, Ints
from kpmodels.jit.compiling import (
    FLOAT,
    FLOAT_TABLE,
    GIVEN_FLOATS,
    GIVEN_INTS,
    INT,
    INTS,
    TABLE,
    allocating_helper,
    fast_helper,
    helper,
    kernel,
)
from kpmodels.kernels.allocation import new_ints, zeros
from kpmodels.kernels.stop import may_hold, should_stop, stops_at, tally
from kpmodels.solvers.mpr.steps import (
    ADDING,
    FITTING,
    IS_LAST,
    LOSS,
    MARK,
    NEARNESS,
    PERIOD,
    PROFIT,
    SHEDDING,
    SLOT,
    TAKES,
    UNTIL,
    WEIGHT,
)

# A state is a row of integers: these three, its bits, and its excesses. Beside it: its loss, bound and score.
_MARK, _PROFIT, _NODE, _BITS = range(4)
_LOSS, _BOUND, _SCORE = range(3)
_HAS, _STAYS, _FLIPS = range(3)
_BINS = 1024


@helper
def _advance(states: Ints, size: int, row: int, word: int, bit: int, wanted: bool) -> int:
    while row < size and (states[row, word] & bit != 0) != wanted:
        row += 1
    return row


@helper
def _step(
    states: Ints, values: Floats, size: int, merged: Ints, merged_values: Floats, step: Ints, rates: Floats,
    first: int, drops: Floats, stiffness: Floats, allowed: float, signals: Ints,
) -> int:  # fmt: skip
    """Decide one item for every state. A flipped state has its node negated, less one. Returns the new size."""
    word, bit, now = _BITS + step[SLOT] // 63, 1 << step[SLOT] % 63, first + step[PERIOD]
    mark, shift = 0 if step[IS_LAST] else step[MARK], -step[WEIGHT] if step[TAKES] else step[WEIGHT]
    marks = mark - step[MARK], mark * step[TAKES], mark * (1 - step[TAKES])
    profits = 0, step[PROFIT] * step[TAKES], step[PROFIT] * (1 - step[TAKES])
    has, stays = _advance(states, size, 0, word, bit, True), _advance(states, size, 0, word, bit, False)
    flips, kept, count = stays, 0, 0
    while min(has, stays, flips) < size and not stops_at(signals, count):
        count += 1
        kind, row, key = _HAS, has, (2**63 - 1, 0, 0)
        for other, place in ((_HAS, has), (_STAYS, stays), (_FLIPS, flips)):
            if place < size:
                own = (
                    states[place, _MARK] + marks[other],
                    states[place, now] + shift * (other == _FLIPS),
                    -states[place, _PROFIT] - profits[other],
                )
                if own < key:
                    kind, row, key = other, place, own
        following = _advance(states, size, row + 1, word, bit, kind == _HAS)
        has, stays, flips = (
            (following if kind == _HAS else has),
            (following if kind == _STAYS else stays),
            (following if kind == _FLIPS else flips),
        )

        loss, excess = values[row, _LOSS] + rates[LOSS] * (kind == _FLIPS), key[1]
        bound = loss + (
            excess * rates[SHEDDING] if excess > 0 else -excess * min(rates[ADDING], drops[step[PERIOD]])
        )
        if bound > allowed:
            continue
        is_taken = not step[IS_LAST] and (kind == _HAS or (kind == _STAYS) == (step[TAKES] == 1))
        is_dominated = (
            kept > 0
            and merged[kept - 1, _MARK] == key[0]
            and merged[kept - 1, _PROFIT] >= -key[2]
            and merged[kept - 1, now] <= excess
        )
        for column in range(_BITS, first):
            bits = states[row, column] if column != word else states[row, column] & ~bit | bit * is_taken
            merged[kept, column] = bits
            is_dominated = is_dominated and merged[kept - 1, column] == bits
        later = step[PERIOD] + 1
        reach, column = step[UNTIL] - later if kind == _FLIPS else 0, now + 1
        while is_dominated and column < states.shape[1]:  # a decided item may wait for a later period
            is_dominated = merged[kept - 1, column] <= states[row, column] + shift * (column - now <= reach)
            column += 1
        if is_dominated:
            continue
        merged[kept, _MARK], merged[kept, _PROFIT], merged[kept, now] = key[0], -key[2], excess
        merged[kept, _NODE] = -states[row, _NODE] - 1 if kind == _FLIPS else states[row, _NODE]
        merged_values[kept, _LOSS], merged_values[kept, _BOUND] = loss, bound
        score = bound + rates[FITTING]
        score = score if excess > 0 else min(score, loss - excess * drops[step[PERIOD]])
        score += abs(excess) * rates[NEARNESS]
        merged_values[kept, _SCORE] = score + _look_ahead(
            states[row, now + 1 :],
            merged[kept, now + 1 :],
            shift,
            reach,
            drops[later:],
            stiffness[later:],
        )
        kept += 1
    return kept


@fast_helper
def _look_ahead(
    excesses: Ints, copies: Ints, shift: int, reach: int, drops: Floats, stiffness: Floats
) -> float:
    """Copy the later excesses, the first `reach` of them shifted, and guess what putting them right will cost."""
    cost = 0.0
    for period in range(len(excesses)):
        copies[period] = excess = excesses[period] + (shift if period < reach else 0)
        squared = stiffness[period] * excess * excess
        cost += squared if excess > 0 else min(squared, -excess * drops[period])
    return cost


@helper
def _cut_score(values: Floats, size: int, width: int, counts: Ints) -> float:
    """About the score below which `width` states lie, from a histogram."""
    low, high = math.inf, -math.inf
    for row in range(size):
        low, high = min(low, values[row, _SCORE]), max(high, values[row, _SCORE])
    for _ in range(4):
        span, below = (high - low) / _BINS, 0
        if not span > 0:
            break
        for place in range(_BINS):
            counts[place] = 0
        for row in range(size):
            if values[row, _SCORE] < low:
                below += 1
            elif values[row, _SCORE] <= high:
                counts[min(int((values[row, _SCORE] - low) / span), _BINS - 1)] += 1
        place = 0
        while place < _BINS - 1 and below + counts[place] < width:
            below, place = below + counts[place], place + 1
        low, high = low + place * span, low + (place + 1) * span
        if 8 * counts[place] < width:
            break
    return high


@allocating_helper
def _collected(trail: Ints, used: int, states: Ints, size: int) -> tuple[Ints, int]:
    """The trail (pairs of parent and step) without dead nodes, and with room for a step's flips."""
    places, alive = zeros(used // 2 + 1), 2
    for row in range(size):
        node = states[row, _NODE]
        while node and not places[node // 2]:
            places[node // 2], alive, node = 1, alive + 2, trail[node]
    kept, alive = new_ints(3 * alive + 16 * size + 1024), 2
    for node in range(2, used, 2):
        if places[node // 2]:
            kept[alive], kept[alive + 1], places[node // 2] = places[trail[node] // 2], trail[node + 1], alive
            alive += 2
    for row in range(size):
        states[row, _NODE] = places[states[row, _NODE] // 2]
    return kept, alive


@helper
def _keep(states: Ints, values: Floats, row: int, kept: int, first: int, period: int) -> int:
    if row != kept:
        for column in range(first):
            states[kept, column] = states[row, column]
        for column in range(first + period, states.shape[1]):
            states[kept, column] = states[row, column]
        values[kept, _LOSS] = values[row, _LOSS]
    return kept + 1


@kernel(TABLE, FLOAT_TABLE, GIVEN_INTS, GIVEN_FLOATS, GIVEN_FLOATS, INT, INT, FLOAT, INTS, INTS)
def beam_search(
    steps: Ints, rates: Floats, excess: Ints, drops: Floats, stiffness: Floats, slot_count: int, width: int,
    allowed: float, flips: Ints, signals: Ints,
) -> tuple[bool, float]:  # fmt: skip
    """Mark in `flips` the best plan found that loses at most `allowed`. `drops` is the price of each limit's slack.

    Returns whether there is one, and the least bound on the loss of any state that the beam cut off.
    """
    first = _BITS + slot_count // 63 + 1
    columns, rows = first + len(excess), 3 * width + 8
    states, merged = (
        new_ints(rows * columns).reshape(rows, columns),
        new_ints(rows * columns).reshape(rows, columns),
    )
    values, merged_values, counts = np.empty((rows, 3)), np.empty((rows, 3)), new_ints(_BINS)
    for column in range(columns):
        states[0, column] = excess[column - first] if column >= first else 0
    values[0, _LOSS], size, least_cut, at = 0.0, 1, math.inf, 0
    trail, used = new_ints(1024), 2

    for period in range(len(excess) + 1):
        while at < len(steps) and steps[at, PERIOD] == period and size:
            if used + 2 * size > len(trail):
                if not may_hold(signals, 16 * rows * (columns + 3) + 40 * used):
                    return False, 0.0
                trail, used = _collected(trail, used, states, size)
            size = _step(
                states,
                values,
                size,
                merged,
                merged_values,
                steps[at],
                rates[at],
                first,
                drops,
                stiffness,
                allowed,
                signals,
            )
            states, merged, values, merged_values = merged, states, merged_values, values
            tally(signals, size)
            if should_stop(signals, 10 * size):
                return False, 0.0
            cut, kept = _cut_score(values, size, width, counts) if 2 * size > 3 * width else math.inf, 0
            for row in range(size):
                if values[row, _SCORE] > cut or 2 * kept >= 3 * width:
                    least_cut = min(least_cut, values[row, _BOUND])
                    continue
                if states[row, _NODE] < 0:
                    trail[used], trail[used + 1], states[row, _NODE] = -states[row, _NODE] - 1, at, used
                    used += 2
                kept = _keep(states, values, row, kept, first, period)
            size, at = kept, at + 1
        if period == len(excess):
            break
        kept = 0
        for row in range(size):
            values[row, _LOSS] -= states[row, first + period] * drops[period]
            if states[row, first + period] <= 0 and values[row, _LOSS] <= allowed:
                kept = _keep(states, values, row, kept, first, period)
        size = kept

    best = 0
    for row in range(size):
        if states[row, _PROFIT] > states[best, _PROFIT]:
            best = row
    node = states[best, _NODE] if size else 0
    while node:
        flips[trail[node + 1]], node = 1, trail[node]
    return size > 0, least_cut
