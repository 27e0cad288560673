"""The simple baseline: take each group's most profitable item, repair, then upgrade.

Each move changes one group's item, and is found by looking at all items.
"""

import numpy as np

from kpmodels.base.arguments import whole
from kpmodels.base.arrays import Floats, Ints
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.engines.presolving import presolved
from kpmodels.jit.compiling import INT, INTS, TABLE, helper, kernel
from kpmodels.kernels import trace
from kpmodels.kernels.stop import should_stop
from kpmodels.kernels.trace import NONE
from kpmodels.problems.presolve import options as reduction
from kpmodels.problems.presolve.options import ReducedOptions
from kpmodels.trace.recorder import Sentence

_REPAIR, _UPGRADE, _DEAD_END = range(3)
_SENTENCES: tuple[Sentence, ...] = (
    ("decision", "repair: {decision}"),
    ("decision", "upgrade: {decision}"),
    ("note", "no move helps, so the overloaded resources count for more"),
)


@presolved(reduction)
def greedy(reduced: ReducedOptions, run: Run, *, patience: int = 200) -> Outcome:
    """Repair makes the move that loses the least profit for the overload that it removes.

    Where no move helps, the overloaded resources count for more from then on. After `patience` such dead
    ends it gives up, with no solution: that does not show that there is none.
    """
    patience = whole("patience", patience, 0, 10**9)
    solution = np.lexsort((-reduced.profits, reduced.owners))[reduced.starts[:-1]]
    bound = reduced.value(solution)
    arrays = reduced.profits, reduced.weights, reduced.owners, reduced.capacities
    with run.trace.following(_SENTENCES):
        run.trace.note("start from each group's most profitable item{totals}", objective=bound)
        _repair_and_upgrade(*arrays, solution, patience, run.signals)
    if reduced.fits(solution):
        return Outcome(solution, bound)
    message = "the repair found no solution that fits" if run.reason == "finished" else ""
    return Outcome(reduced.nothing(), bound, message=message)


@helper
def _cheapest_repair(
    profits: Ints, weights: Ints, owners: Ints, solution: Ints, excess: Ints, urgency: Floats
) -> int:
    best, least_cost = -1, np.inf
    for option in range(len(profits)):
        held = solution[owners[option]]
        relief, moved = 0.0, 0.0
        for row in range(len(excess)):
            after = excess[row] - weights[held, row] + weights[option, row]
            change = urgency[row] * (max(excess[row], 0) - max(after, 0))
            relief += change
            moved += abs(change)
        if relief > 1e-9 * moved:  # rounding must not let moves go round in a circle
            # Half a unit more, so that among moves that lose nothing the greatest relief wins.
            cost = (max(float(profits[held]) - float(profits[option]), 0.0) + 0.5) / relief
            if cost < least_cost:
                best, least_cost = option, cost
    return best


@helper
def _best_upgrade(profits: Ints, weights: Ints, owners: Ints, solution: Ints, excess: Ints) -> int:
    best, greatest_gain = -1, 0
    for option in range(len(profits)):
        held = solution[owners[option]]
        gain = profits[option] - profits[held]
        if gain > greatest_gain:
            row = 0
            while row < len(excess) and excess[row] - weights[held, row] + weights[option, row] <= 0:
                row += 1
            if row == len(excess):
                best, greatest_gain = option, gain
    return best


@kernel(INTS, TABLE, INTS, INTS, INTS, INT, INTS)
def _repair_and_upgrade(
    profits: Ints, weights: Ints, owners: Ints, capacities: Ints, solution: Ints, patience: int, signals: Ints
) -> None:
    rows = len(capacities)
    excess, urgency = np.empty(rows, np.int64), np.empty(rows)
    for row in range(rows):
        excess[row] = -capacities[row]
        urgency[row] = 1 / (capacities[row] + 1.0)
        for held in solution:
            excess[row] += weights[held, row]
    while not should_stop(signals, len(profits) * (rows + 1)):
        is_overloaded = False
        for row in range(rows):
            is_overloaded |= excess[row] > 0
        if is_overloaded:
            option = _cheapest_repair(profits, weights, owners, solution, excess, urgency)
        else:
            option = _best_upgrade(profits, weights, owners, solution, excess)
        if option >= 0:
            held = solution[owners[option]]
            solution[owners[option]] = option
            trace.say(signals, _REPAIR if is_overloaded else _UPGRADE, NONE, option, 1, NONE, NONE, NONE)
            for row in range(rows):
                excess[row] += weights[option, row] - weights[held, row]
        elif is_overloaded and patience > 0:
            patience -= 1
            trace.say(signals, _DEAD_END, NONE, NONE, NONE, NONE, NONE, NONE)
            for row in range(rows):
                if excess[row] > 0:
                    urgency[row] += 1 / (capacities[row] + 1.0)
        else:
            break
