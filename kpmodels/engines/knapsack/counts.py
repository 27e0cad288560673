"""What the bounded and the unbounded knapsack share: a closed-form bound, the greedy pass, the plain recursion."""

import math
from collections.abc import Callable
from time import perf_counter

import numpy as np

from kpmodels.base.arguments import require
from kpmodels.base.arrays import Array, Ints
from kpmodels.base.bound import Bound
from kpmodels.base.errors import NotApplicableError
from kpmodels.base.outcome import Outcome
from kpmodels.base.result import reported
from kpmodels.base.run import Run
from kpmodels.engines.knapsack.table import refuse_large_table
from kpmodels.jit.compiling import GIVEN_INTS, INT, INTS, LABELS, kernel
from kpmodels.kernels.stop import should_stop, tally
from kpmodels.kernels.stretch import offer_stretch
from kpmodels.problems.presolve import counts
from kpmodels.problems.presolve.counts import Counted, ItemTypes

_CELLS_BETWEEN_POLLS = 1 << 18


def bound_of(kind: type[Counted], name: str, problem: Counted, formula: Callable[[ItemTypes], int]) -> Bound:
    """A closed-form bound, on a problem as the user gave it."""
    require(name, problem, kind)
    if counts.is_unbounded(problem):
        return Bound(name, math.inf, "unbounded")
    started = perf_counter()
    try:
        profit_unit, weight_unit = counts.units_of(problem)
        types = counts.presolve(problem, profit_unit, weight_unit)
    except NotApplicableError:  # the numbers exceed 63 bits
        return Bound(name, math.inf, "stopped")
    units = types.fixed_profit + (int(formula(types)) if len(types.weights) else 0)
    return Bound(name, reported(problem, units * profit_unit.value), seconds=perf_counter() - started)


@kernel(GIVEN_INTS, GIVEN_INTS, INT, GIVEN_INTS, INTS)
def fill(weights: Ints, bounds: Ints, capacity: int, order: Ints, x: Ints) -> None:
    """Take as many copies of each type in turn as fit. Empty `bounds` are no bounds."""
    for item in order:
        if weights[item] <= capacity:
            x[item] = capacity // weights[item]
            if len(bounds):
                x[item] = min(x[item], bounds[item])
            capacity -= x[item] * weights[item]


def without_divisor(types: ItemTypes) -> tuple[Ints, int]:
    """The weights and the capacity, in units of the weights' common divisor."""
    divisor = int(np.gcd.reduce(types.weights))
    return types.weights // divisor, types.capacity // divisor


@kernel(INTS, INTS, LABELS, INT, INT, INT, INTS)
def _add_type(
    previous: Ints, best: Ints, chosen: Array, profit: int, weight: int, bound: int, signals: Ints
) -> None:
    """best[d] is the most of previous[d - l * weight] + l * profit, and chosen[d] that l. Starts as `previous`."""
    for copies in range(1, bound + 1):
        for start in range(copies * weight, len(best), _CELLS_BETWEEN_POLLS):
            into = best[start : start + _CELLS_BETWEEN_POLLS]
            offer_stretch(previous[start - copies * weight :], into, chosen[start:], copies * profit, copies)
            if should_stop(signals, len(into)):
                return
    tally(signals, len(best))


def try_every_count(types: ItemTypes, bounds: Ints, run: Run) -> Outcome | None:
    """The recursion of Martello and Toth, 3.4.1, with a count stored in each cell. None if it is stopped."""
    weights, room = without_divisor(types)
    stages, size = len(weights), room + 1
    refuse_large_table(stages * size, size * (4 * stages + 16), run, "auto")
    values, chosen = np.zeros(size, np.int64), np.zeros((stages, size), np.int32)
    with run.trace.within(weight_unit=types.weights[0] // weights[0]):
        for item in range(stages):
            _add_type(
                values.copy(),
                values,
                chosen[item],
                types.profits[item],
                weights[item],
                bounds[item],
                run.signals,
            )
            if run.reason != "finished":
                return None
            run.trace.row(item, values)
        x = types.nothing()
        for item in reversed(range(stages)):
            x[item] = chosen[item, room]
            run.trace.back(item, x[item], room)
            room -= x[item] * weights[item]
    return Outcome(x, int(values[-1]))
