"""Fixing items by bounds (Martello and Toth, 2.7), on a presolved problem.

The LP packs the items before the critical one. A *trial* goes against it in one item: it leaves out one of
those, or packs one of the rest. If the trial's bound cannot beat a known solution, the LP was right about
that item. There are n + 1 trials, in the items' order, since the critical item is tried both ways.
"""

from typing import NamedTuple

import numpy as np

from kpmodels.base.arrays import Flags, Ints
from kpmodels.base.ratios import by_ratio
from kpmodels.jit.compiling import GIVEN_INTS, INT, INTS, TABLE, kernel
from kpmodels.kernels.core.rows import reaches
from kpmodels.problems.kp.presolve import ReducedKnapsack
from kpmodels.solvers.kp.greedy import fill
from kpmodels.solvers.kp.ranked import (
    PROFIT_SUM,
    WEIGHT_SUM,
    critical_column,
    filled,
    ratio,
    root_bound,
    u2_at,
)

BOUND, VALUE, LENGTH = range(3)


class Fixing(NamedTuple):
    """A solution `x`, and what a better one must do: hold `packed`, and otherwise only items of `free`."""

    packed: Ints
    free: Ints
    x: Ints


class Trials(NamedTuple):
    """For each trial its bound, and the value and length of the prefix that fits beside it."""

    order: Ints
    critical: int
    bounds: Ints
    values: Ints
    lengths: Ints

    def best_of(self, knapsack: ReducedKnapsack, x: Ints) -> Ints:
        """The best among `x` and the trials' solutions. The print keeps only their values."""
        trial = int(self.values.argmax())
        if self.values[trial] <= knapsack.profits @ x:
            return x
        x = solution_of(knapsack, self.order[: self.lengths[trial]])
        x[self.order[trial - (trial > self.critical)]] ^= 1
        return x

    def fixing(self, failed: Flags, x: Ints) -> Fixing:
        """Fix the items whose trials have failed."""
        split = self.critical + 1
        fixed = np.concatenate((failed[: self.critical], failed[split:]))
        fixed[self.critical] |= failed[self.critical]
        return Fixing(self.order[:split][failed[:split]], self.order[~fixed], x)


@kernel(GIVEN_INTS, GIVEN_INTS, INT, GIVEN_INTS, INT, INT, TABLE, INT, TABLE)
def _try_each(
    profits: Ints,
    weights: Ints,
    capacity: int,
    order: Ints,
    start: int,
    critical: int,
    table: Ints,
    uses_u2: int,
    trials: Ints,
) -> None:
    for trial in range(len(order) + 1):
        if trial <= critical:
            gain, freed, left = -profits[order[trial]], weights[order[trial]], capacity
        else:
            gain, freed, left = profits[order[trial - 1]], 0, capacity - weights[order[trial - 1]]
        column = critical_column(table, left, freed)
        value = table[PROFIT_SUM, max(column, 0)] + gain
        room = left - (table[WEIGHT_SUM, max(column, 0)] - freed)
        if uses_u2 and 0 <= column < table.shape[1] - 2:
            trials[BOUND, trial] = u2_at(table, column, value, room)
        else:
            trials[BOUND, trial] = filled(value, room, ratio(table, column))
        trials[VALUE, trial] = value if room >= 0 else 0
        trials[LENGTH, trial] = start + column


def run_trials(knapsack: ReducedKnapsack, order: Ints, start: int, table: Ints, uses_u2: bool) -> Trials:
    """All trials, by U1 or U2. `table` holds the sorted stretch of `order` that begins at `start`."""
    critical = start + int(root_bound(table, knapsack.capacity)[0])
    trials = np.empty((3, len(order) + 1), np.int64)
    _try_each(
        knapsack.profits, knapsack.weights, knapsack.capacity, order, start, critical, table, uses_u2, trials
    )
    return Trials(order, critical, *trials)


def fix_by_ikr(knapsack: ReducedKnapsack, order: Ints, table: Ints, x: Ints) -> Fixing:
    """IKR: each trial's U1 meets the best value found up to that trial, and fails only if it is less."""
    trials = run_trials(knapsack, order, 0, table, False)
    best_so_far = np.maximum(np.maximum.accumulate(trials.values), knapsack.profits @ x)
    return trials.fixing(trials.bounds < best_so_far, trials.best_of(knapsack, x))


def fix_by_mtr(knapsack: ReducedKnapsack, order: Ints, start: int, table: Ints, x: Ints) -> Fixing:
    """MTR, or MTR' if only a core is sorted: each trial's U2 must beat the best value of all."""
    trials = run_trials(knapsack, order, start, table, True)
    x = trials.best_of(knapsack, x)
    return trials.fixing(trials.bounds <= knapsack.profits @ x, x)


@kernel(GIVEN_INTS, GIVEN_INTS, INT, GIVEN_INTS, INT, INT, INTS, INTS)
def _sift(
    profits: Ints,
    weights: Ints,
    capacity: int,
    order: Ints,
    critical: int,
    best: int,
    packed: Ints,
    free: Ints,
) -> tuple[int, int]:
    value, room = 0, capacity
    for place in range(critical):
        value += profits[order[place]]
        room -= weights[order[place]]
    slope = profits[order[critical]], weights[order[critical]]
    packed_count = free_count = 0
    for place in range(len(order)):
        item, sign = order[place], -1 if place < critical else 1
        if reaches(value + sign * profits[item], room - sign * weights[item], slope, best + 1):
            free[free_count] = item
            free_count += 1
        elif place < critical:
            packed[packed_count] = item
            packed_count += 1
    return packed_count, free_count


def fix_by_fpdhr(knapsack: ReducedKnapsack, order: Ints, critical: int, x: Ints) -> Fixing:
    """FPDHR: a trial's bound is the LP's less the item's reduced cost. `order` need only be split."""
    packed, free, best = np.empty_like(order), np.empty_like(order), int(knapsack.profits @ x)
    packed_count, free_count = _sift(
        knapsack.profits, knapsack.weights, knapsack.capacity, order, critical, best, packed, free
    )
    return Fixing(packed[:packed_count], free[:free_count], x)


def solution_of(knapsack: ReducedKnapsack, items: Ints) -> Ints:
    x = np.zeros(len(knapsack.weights), np.int64)
    x[items] = 1
    return x


def greedy_along(knapsack: ReducedKnapsack, order: Ints) -> Ints:
    """Take each item of `order` that still fits."""
    x = np.zeros(len(knapsack.weights), np.int64)
    fill(knapsack.weights, knapsack.capacity, order, x)
    return x


def ranked(knapsack: ReducedKnapsack, items: Ints) -> Ints:
    """These items by falling profit per weight."""
    return items[by_ratio(knapsack.profits[items], knapsack.weights[items])]
