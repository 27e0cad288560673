"""Gilmore and Gomory's ordered step-off (1966), with dominance, periodicity and bounds.

O(nc) time and O(c) memory at worst. The table grows only until the solution becomes periodic.
"""

import numpy as np

from kpmodels.base.arrays import INT64_MAX, Array, Ints
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.engines.knapsack.table import refuse_large_table
from kpmodels.engines.presolving import presolved
from kpmodels.jit.compiling import GIVEN_INTS, INT, INTS, LABELS, kernel
from kpmodels.kernels.core.rows import reaches
from kpmodels.kernels.stop import publish, should_stop, stops_at, tally
from kpmodels.problems.presolve import counts
from kpmodels.search.records import Record
from kpmodels.solvers.ukp.best_types import U3, find_best_types, upper_bound
from kpmodels.solvers.ukp.incumbent import CopiesIncumbent

_CELL_BYTES = 12


class _Sweep(Record):
    load: int  # the next one
    horizon: int  # the last load that another type than the best has reached
    richest: int  # the most that any lighter load earns
    lower: int
    best_load: int  # the one that gives `lower`


@kernel(GIVEN_INTS, GIVEN_INTS, INT, INT, INT, INTS, LABELS, _Sweep.TYPE, INTS)
def _sweep(
    profits: Ints, weights: Ints, capacity: int, upper: int, end: int, values: Ints, last: Array, sweep: _Sweep,
    signals: Ints,
) -> bool:  # fmt: skip
    """Step off from the loads below `end`, and tell whether the search is complete.

    `values[y]` is the best profit that weighs exactly y, and `last[y]` the earliest type in it.
    """
    load, horizon, richest, lower = sweep.load, sweep.horizon, sweep.richest, sweep.lower
    slope = profits[0], weights[0]
    while load <= horizon and load < end and lower < upper and not stops_at(signals, load):
        value, room = values[load], capacity - load
        if value > richest:
            richest = value
            if value + room // weights[0] * profits[0] > lower:
                lower, sweep.best_load = value + room // weights[0] * profits[0], load
                publish(signals, lower, upper)
            if reaches(value, room, slope, lower + 1):
                tally(signals, 1)
                item, allowed, needed = 0, last[load], lower + 1 - value
                while item <= allowed and reaches(profits[item], room - weights[item], slope, needed):
                    if weights[item] <= room:
                        reached, profit = load + weights[item], value + profits[item]
                        # Of equal profits, the one with the earlier type has fewer ways on.
                        if profit > values[reached] or (profit == values[reached] and item < last[reached]):
                            values[reached], last[reached] = profit, item
                            if item:
                                horizon = max(horizon, reached)
                    item += 1
                if should_stop(signals, item + 1):
                    break
        load += 1
    sweep.load, sweep.horizon, sweep.richest, sweep.lower = load, horizon, richest, lower
    return load > horizon or lower == upper


@kernel(GIVEN_INTS, LABELS, INT, INTS)
def _walk_back(weights: Ints, last: Array, load: int, x: Ints) -> None:
    while load:
        x[last[load]] += 1
        load -= weights[last[load]]


def by_reduced_cost(types: counts.ItemTypes, items: Ints, best_type: int) -> Ints:
    """These types by a copy's reduced cost at the best type's ratio; of equal costs, the lighter first."""
    profits, weights = types.profits[items], types.weights[items]
    costs = weights.astype(np.int64 if int(profits.max()) * int(weights.max()) <= INT64_MAX else object)
    costs = costs * int(types.profits[best_type]) - profits.astype(costs.dtype) * int(
        types.weights[best_type]
    )
    return items[np.lexsort((weights, costs))]


class Loads:
    """The step-off's table over some types, given `by_reduced_cost`, in units of their weights' common divisor."""

    def __init__(self, best: CopiesIncumbent, items: Ints) -> None:
        self.best, self.items = best, items
        self.divisor = int(np.gcd.reduce(best.types.weights[items]))
        self.weights, self.capacity = (
            best.types.weights[items] // self.divisor,
            best.types.capacity // self.divisor,
        )
        self.first_size = self._size_for(4 * int(self.weights.max()))
        self.values, self.last = np.zeros(1, np.int64), np.array([len(items) - 1], np.int32)
        self.swept = 0

    def sweep(self) -> bool:
        """Tell whether the search is complete. If not, the run has stopped or the table outgrew the memory."""
        best, run, size = self.best, self.best.run, self.first_size
        profits, sweep = best.types.profits[self.items], _Sweep.new()
        sweep.richest, sweep.lower = -1, best.value
        while _CELL_BYTES * (size + len(self.values)) <= run.memory_limit and best.is_open():
            self.values, self.last = _longer(self.values, size), _longer(self.last, size)
            end = size if size > self.capacity else size - int(self.weights.max())
            is_complete = _sweep(
                profits,
                self.weights,
                self.capacity,
                best.bound,
                end,
                self.values,
                self.last,
                sweep,
                run.signals,
            )
            self.swept = int(sweep.load)
            best.book("states")
            if sweep.lower > best.value:
                x = self.counts(sweep.best_load)
                x[0] += (self.capacity - sweep.best_load) // self.weights[0]
                best.offer_copies(sweep.lower, self.items, x)
            if is_complete:
                return True
            size = self._size_for(2 * size)
        return False

    def _size_for(self, size: int) -> int:
        return size if size + size // 4 <= self.capacity else self.capacity + 1  # spares a last, small growth

    def counts(self, load: int) -> Ints:
        """The copies that make up a load that was swept."""
        x = np.zeros(len(self.items), np.int64)
        _walk_back(self.weights, self.last, load, x)
        return x


def _longer(array: Array, size: int) -> Array:
    longer = np.zeros(size, array.dtype)
    longer[: len(array)] = array
    return longer


@presolved(counts)
def step_off(types: counts.ItemTypes, run: Run) -> Outcome:
    """The ordered step-off of Gilmore and Gomory (1966): from each load in rising order, add one more copy.

    - Order: a solution grows only by types that come no later than its earliest one, so it is built only once.
    - Dominance: a load that earns no more than a lighter one is passed over. So is, in effect, every type
      that any mix of others can replace.
    - Periodicity: once all loads ahead were reached by the best type, nothing else will be added again. The
      sweep ends, and copies of that type fill the rest. So the table need not reach the capacity.

    Beyond the original, each load is filled up with the best type at once, for an early solution, and loads
    whose bound at the best ratio cannot beat it are dropped. The types are ordered by a copy's reduced
    cost at the best ratio, not by ratio, so the first that misses the bound ends the step. O(nc) at worst.

    >>> import kpmodels
    >>> kpmodels.solve(kpmodels.UnboundedKnapsack([20, 52], [15, 41], 15 * 10**12 + 11), "step-off").x.tolist()
    [999999999998, 1]
    """
    best_type, best_three = find_best_types(types.profits, types.weights)
    best = CopiesIncumbent(types, upper_bound(best_three, types.capacity, U3), run, "states")
    loads = Loads(best, by_reduced_cost(types, np.arange(len(types.weights)), best_type))
    refuse_large_table(loads.first_size, _CELL_BYTES * (loads.first_size + 1), run, "auto")
    best.offer_copies(
        types.capacity // best_three[1] * best_three[0], best_type, types.capacity // best_three[1]
    )
    if loads.sweep():
        best.tighten(best.value)
    elif best.is_open():
        run.stop("memory")
    return best.outcome()
