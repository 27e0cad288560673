"""The method `hung-fisk`."""

from collections.abc import Iterator

import numpy as np

from kpmodels.base.arguments import one_of
from kpmodels.base.arrays import INT64_MAX, Ints
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.engines.presolving import framed
from kpmodels.jit.compiling import GIVEN_INTS, INT, INTS, TABLE, helper, kernel
from kpmodels.kernels import trace
from kpmodels.kernels.core.knapsack import WORKSPACE, Workspace, new_workspace
from kpmodels.kernels.core.ordered import solve_ordered_knapsack
from kpmodels.kernels.stop import should_stop
from kpmodels.problems.multiple_kp import presolve as multiple_kp
from kpmodels.problems.multiple_kp.presolve import ReducedKnapsacks
from kpmodels.solvers.kp.ranked import filled
from kpmodels.solvers.multiple_kp.martello_toth.tree import (
    BEST_VALUE,
    DEPTH,
    NODES,
    ROOT_BOUND,
    pooled_room,
    require_room_for_sums,
    run_search,
)

_SURROGATE, _LAGRANGIAN = 1, 2
_RELAXATIONS = {"surrogate": _SURROGATE, "lagrangian": _LAGRANGIAN, "both": _SURROGATE + _LAGRANGIAN}
_FREE = -2  # in `owners`, where -1 is the dummy knapsack

ORDER, OWNERS, OPEN, PRICED, TAKEN, COPIES, TRIAL = range(7)  # the rows of `by_item`
ITEM, BOUND = range(2)  # the columns of the stack


@helper
def _price(profits: Ints, weights: Ints, room: int, priced: Ints) -> tuple[int, int]:
    """Profits less the LP's duals (6.24), times a scale. Returns the duals' sum on that scale, and the scale.

    The scale is the critical weight. Where that would overflow it is 1, and the duals are rounded up. If all
    the items fit together, each dual is the whole profit.
    """
    total, slope = 0, (0, 1)
    for item in range(len(profits)):
        total += profits[item]
        if profits[item] > 0 and room >= 0:
            room -= weights[item]
            if room < 0:
                slope = profits[item], weights[item]
    scale, duals = slope[1] if total <= INT64_MAX // 2 // slope[1] else 1, 0
    is_before = True
    for item in range(len(profits)):
        if profits[item] > 0 and (profits[item], weights[item]) == slope:
            is_before = False
        priced[item] = scale * profits[item]
        if is_before and profits[item] > 0:
            worth = weights[item] * slope[0] if scale == slope[1] else filled(0, weights[item], slope)
            duals += priced[item] - worth
            priced[item] = worth
    return duals, scale


@helper
def _record(profits: Ints, owners: Ints, best: Ints, notes: Ints) -> int:
    """The value of a solution, which is kept if it is the best."""
    value = 0
    for item in range(len(owners)):
        value += profits[item] * (owners[item] >= 0)
    if value > notes[BEST_VALUE]:
        notes[BEST_VALUE] = value
        for item in range(len(owners)):
            best[item] = max(owners[item], -1)
    return value


@kernel(GIVEN_INTS, GIVEN_INTS, INTS, TABLE, TABLE, INTS, INTS, INT, WORKSPACE, INTS)
def _search(
    profits: Ints, weights: Ints, rooms: Ints, by_item: Ints, stack: Ints, best: Ints, notes: Ints,
    relaxations: int, workspace: Workspace, signals: Ints,
) -> None:  # fmt: skip
    order, owners, taken, copies = by_item[ORDER], by_item[OWNERS], by_item[TAKEN], by_item[COPIES]
    items, depth, first_value, first_bound = len(weights), notes[DEPTH], notes[BEST_VALUE], notes[ROOT_BOUND]
    while notes[BEST_VALUE] == first_value and notes[ROOT_BOUND] == first_bound:
        notes[NODES] += 1
        value, largest = _record(profits, owners, best, notes), 0
        for room in rooms:
            largest = max(largest, room)
        for item in range(items):
            by_item[OPEN, item] = profits[item] * (owners[item] == _FREE and weights[item] <= largest)
            by_item[TRIAL, item] = owners[item]
            copies[item] = 0

        bound = stack[depth - 1, BOUND] if depth else notes[ROOT_BOUND]
        if relaxations & _SURROGATE:
            room, cutoff = pooled_room(rooms), notes[BEST_VALUE] - value
            pooled = solve_ordered_knapsack(
                by_item[OPEN], weights, order, room, cutoff, taken, workspace, signals
            )
            bound = min(bound, value + pooled[1])
        if relaxations & _LAGRANGIAN and bound > notes[BEST_VALUE]:
            total, scale = _price(by_item[OPEN], weights, pooled_room(rooms), by_item[PRICED])
            for knapsack in range(len(rooms)):
                total += solve_ordered_knapsack(
                    by_item[PRICED], weights, order, rooms[knapsack], 0, taken, workspace, signals
                )[1]
                for item in range(items):
                    if taken[item]:
                        copies[item] += 1
                        by_item[TRIAL, item] = knapsack
                if should_stop(signals, 5 * items):
                    return
            bound = min(bound, value + total // scale)
            _record(profits, by_item[TRIAL], best, notes)  # with one copy of each item, it is a solution
        if depth == 0:
            notes[ROOT_BOUND] = bound
        if should_stop(signals, 10 * items):
            return

        trace.bound(signals, bound)
        trace.solution(signals, notes[BEST_VALUE])
        if bound <= notes[BEST_VALUE]:
            trace.cut_off(signals, trace.WEAK_BOUND, bound)
        if bound > notes[BEST_VALUE]:
            chosen = -1
            for item in range(items):
                if by_item[OPEN, item] > 0 and (chosen < 0 or copies[item] > copies[chosen]):
                    chosen = item
            stack[depth, ITEM] = chosen
            stack[depth, BOUND] = bound
            depth += 1

        # The deepest item that is still worth it moves on: to the next smaller knapsack, and at last to the dummy.
        while depth > 0:
            item = stack[depth - 1, ITEM]
            knapsack = len(rooms) if owners[item] == _FREE else owners[item]
            if owners[item] >= 0:
                rooms[knapsack] += weights[item]
            if knapsack >= 0 and stack[depth - 1, BOUND] > notes[BEST_VALUE]:
                knapsack -= 1
                while knapsack >= 0 and weights[item] > rooms[knapsack]:
                    knapsack -= 1
                if knapsack >= 0:
                    rooms[knapsack] -= weights[item]
                owners[item] = knapsack
                trace.branch(signals, depth, item, knapsack)
                break
            owners[item] = _FREE
            depth -= 1
        notes[DEPTH] = depth
        if depth == 0:
            notes[ROOT_BOUND] = notes[BEST_VALUE]
            return


@framed(multiple_kp)
def hung_fisk(
    problem: ReducedKnapsacks, run: Run, *, relaxation: str = "both", reduce: bool = False
) -> Outcome:
    """Hung and Fisk 1978 (Martello and Toth, 6.4.1): put an item into each knapsack in turn, then into none.

    Beyond the book's description, the Lagrangian solution with one copy of each item is tried as a solution.

    Args:
        relaxation: The bound. `surrogate` branches on the best free item. `lagrangian`, at the LP's duals, branches
            on the item that it packs most often, and so does `both`.
        reduce: Apply IKRM first.

    >>> import kpmodels
    >>> problem = kpmodels.MultipleKnapsack([110, 150, 70, 80, 30, 5], [40, 60, 30, 40, 20, 5], [65, 85])
    >>> kpmodels.solve(problem, "hung-fisk").objective
    345
    """
    relaxations = _RELAXATIONS[one_of("relaxation", relaxation, _RELAXATIONS)]
    if relaxations & _LAGRANGIAN:
        require_room_for_sums("hung-fisk", problem)

    def search(problem: ReducedKnapsacks, best: Ints, notes: Ints) -> Iterator[None]:
        items, rooms = len(problem.weights), problem.capacities.copy()
        by_item, stack, workspace = (
            np.full((7, items), _FREE),
            np.empty((items, 2), np.int64),
            new_workspace(items),
        )
        by_item[ORDER] = np.arange(items)
        while True:
            _search(
                problem.profits, problem.weights, rooms, by_item, stack, best, notes, relaxations, workspace,
                run.signals,
            )  # fmt: skip
            yield

    return run_search(search, problem, run, reduce)
