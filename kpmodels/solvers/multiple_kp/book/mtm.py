"""The method `mtm`."""

from collections.abc import Iterator

import numpy as np

from kpmodels.base.arguments import whole
from kpmodels.base.arrays import INT64_MAX, Ints
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.kernels.core.knapsack import WORKSPACE, Workspace, new_workspace
from kpmodels.kernels.core.ordered import solve_ordered_knapsack
from kpmodels.kernels.jit import GIVEN_INTS, INT, INTS, TABLE, kernel
from kpmodels.kernels.stop import may_hold, should_stop
from kpmodels.problems.presolve import multiple_kp
from kpmodels.problems.presolve.multiple_kp import ReducedKnapsacks
from kpmodels.solvers.framing import framed
from kpmodels.solvers.multiple_kp.book.tree import (
    BEST_VALUE,
    DEPTH,
    NODES,
    ROOT_BOUND,
    pooled_room,
    run_search,
)

# A decision on the stack: an item and a knapsack, whether it is in or barred, and the bound before it.
ITEM, KNAPSACK, IS_IN, BOUND = range(4)


@kernel(GIVEN_INTS, GIVEN_INTS, INTS, TABLE, TABLE, INTS, INTS, INTS, INT, WORKSPACE, INTS)
def _search(
    profits: Ints, weights: Ints, rooms: Ints, by_item: Ints, stack: Ints, best: Ints, notes: Ints,
    backtracks: Ints, most_backtracks: int, workspace: Workspace, signals: Ints,
) -> None:  # fmt: skip
    order, owners, trial, taken, pooled = by_item[0], by_item[1], by_item[2], by_item[3], by_item[4]
    items, last, depth, first_value = len(weights), len(rooms) - 1, notes[DEPTH], notes[BEST_VALUE]
    value = 0
    for item in range(items):
        value += profits[item] * (owners[item] >= 0)

    while notes[BEST_VALUE] == first_value:
        knapsack = stack[depth - 1, KNAPSACK] if depth else 0
        upper = stack[depth - 1, BOUND] if depth else notes[ROOT_BOUND]

        # Step 2, LOWER: fill each knapsack in turn as well as it can be, the first without its barred items.
        lower = value
        for item in range(items):
            trial[item] = owners[item]
        for filling in range(knapsack, last + 1):
            for item in range(items):
                taken[item] = profits[item] * (trial[item] < 0)
            place = depth - 1
            while place >= 0 and stack[place, KNAPSACK] == filling:
                taken[stack[place, ITEM]] = 0
                place -= 1
            # Only the last filling is not branched on, so it is of no use unless it sets a record.
            cutoff = max(notes[BEST_VALUE] - lower, 0) if filling == last else 0
            lower += solve_ordered_knapsack(
                taken, weights, order, rooms[filling], cutoff, taken, workspace, signals
            )[0]
            for item in range(items):
                trial[item] = filling if taken[item] else trial[item]
            if should_stop(signals, 5 * items):
                break
        if lower > notes[BEST_VALUE]:
            notes[BEST_VALUE] = lower
            for item in range(items):
                best[item] = trial[item]

        # Step 3: follow that solution, item by item. UPPER need not be solved again while its own solution,
        # `pooled`, holds each item that goes in, and its `slack` covers each room that is given up.
        item, slack = 0, -1
        is_due = depth == 0
        while upper > notes[BEST_VALUE] and not should_stop(signals, 1):
            if is_due:
                slack = pooled_room(rooms[knapsack:])
                for other in range(items):
                    pooled[other] = profits[other] * (owners[other] < 0)
                cutoff = max(notes[BEST_VALUE] - value, 0)
                bound = solve_ordered_knapsack(
                    pooled, weights, order, slack, cutoff, pooled, workspace, signals
                )[1]
                for other in range(items):
                    slack -= weights[other] * pooled[other]
                upper, is_due = min(upper, value + bound), False
                if depth == 0 and knapsack == 0:
                    notes[ROOT_BOUND] = upper
                should_stop(signals, 5 * items)
                continue
            while item < items and (trial[item] != knapsack or owners[item] >= 0):
                item += 1
            if knapsack == last or (item == items and knapsack == last - 1):
                break
            if item == items:
                slack -= rooms[knapsack] if slack >= 0 else 0
                knapsack, item, is_due = knapsack + 1, 0, slack < 0
            elif may_hold(signals, 32 * (depth + 1)):
                stack[depth, ITEM] = item
                stack[depth, KNAPSACK] = owners[item] = knapsack
                stack[depth, IS_IN] = True
                stack[depth, BOUND] = upper
                rooms[knapsack] -= weights[item]
                depth, value, is_due = depth + 1, value + profits[item], slack < 0 or not pooled[item]
                notes[NODES] += 1
        if should_stop(signals, 0):
            return

        # Step 4: bar the last item that went in. UPPER ignores bars, so the bound is the one before that item.
        while depth > 0:
            if stack[depth - 1, IS_IN]:
                item = stack[depth - 1, ITEM]
                stack[depth - 1, IS_IN] = False
                rooms[owners[item]] += weights[item]
                owners[item] = -1
                value -= profits[item]
                if stack[depth - 1, BOUND] > notes[BEST_VALUE]:
                    break
            depth -= 1
        if depth == 0:
            notes[ROOT_BOUND] = notes[BEST_VALUE]
        if depth == 0 or backtracks[0] == most_backtracks:
            notes[DEPTH] = -1
            return
        backtracks[0] += 1
        notes[NODES] += 1
        notes[DEPTH] = depth


@framed(multiple_kp)
def mtm(
    problem: ReducedKnapsacks, run: Run, *, backtracks: int | None = None, reduce: bool = False
) -> Outcome:
    """MTM (Martello and Toth, 6.4.3), the bound-and-bound method: branch along a good solution.

    At each node, the knapsacks are filled optimally one after the other, smallest first, and the surrogate
    relaxation gives the bound. It suits many items to a knapsack.

    Args:
        backtracks: Stop after so many, with the best solution so far. With 0, this is the heuristic LOWER.
        reduce: Apply IKRM first.

    >>> import kpmodels
    >>> problem = kpmodels.MultipleKnapsack([110, 150, 70, 80, 30, 5], [40, 60, 30, 40, 20, 5], [65, 85])
    >>> kpmodels.solve(problem, "mtm").objective
    345
    """
    most = INT64_MAX if backtracks is None else whole("backtracks", backtracks, 0, INT64_MAX)

    def search(problem: ReducedKnapsacks, best: Ints, notes: Ints) -> Iterator[None]:
        items, rooms = len(problem.weights), problem.capacities.copy()
        by_item, workspace, count = np.full((5, items), -1), new_workspace(items), np.zeros(1, np.int64)
        by_item[0] = np.arange(items)
        stack = np.empty((int(min(items * len(rooms), run.memory_limit // 32)), 4), np.int64)
        while True:
            _search(
                problem.profits, problem.weights, rooms, by_item, stack, best, notes, count, most, workspace,
                run.signals,
            )  # fmt: skip
            yield

    outcome = run_search(search, problem, run, reduce)
    if run.reason == "finished" and outcome.history[-1][1] != outcome.bound:
        outcome.message = f"stopped at the limit of {most:,} backtracks"
    return outcome
