"""Critical event tabu search, after Glover and Kochenberger (1996); `oscillation.py` has its loop.

On a core of k items with m resources, a move takes O(km) time, a critical event O(k²m), and the memory is O(km).
"""

import numpy as np

from kpmodels.base.arguments import whole
from kpmodels.base.arrays import INT64_MAX, Ints
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.engines.presolving import presolved
from kpmodels.problems.mdkp.problem import MultidimensionalKnapsack
from kpmodels.problems.presolve import options
from kpmodels.solvers.mdkp.greedy import by_efficiency, filled, first_solution
from kpmodels.solvers.mdkp.items import PricedItems, priced_items
from kpmodels.solvers.mdkp.oscillation import oscillate

_LARGEST_CORE = 2_000  # the trial solutions take its square, and cannot be stopped


def tabu(
    problem: MultidimensionalKnapsack,
    run: Run,
    *,
    tenure: int = 7,
    core: int | None = None,
    patience: int | None = None,
) -> Outcome:
    """Critical event tabu search, after Glover and Kochenberger (1996).

    The search oscillates across the boundary of feasibility: it adds items by falling profit per surrogate
    weight until it is a span of moves beyond it, then drops items until it is as far inside. Each crossing
    is a critical event, at which nearby solutions are tried and the feasible one is remembered. The first
    few moves after a turn lead away from the recent and the frequent critical solutions. The span, and the
    number of those moves, vary in cycles.

    It keeps that scheme, with rules and constants of its own, tuned on Chu and Beasley's family:

    - The surrogate multipliers are the LP's duals, raised as a resource runs short. The reciprocals of the
      slacks alone left about three times the gap.
    - It starts from `greedy`, and moves only a core of items, so that a move costs the same at any size.
    - The trial solutions include every exchange of two items, on both sides of the boundary.
    - Recency ranks ahead of efficiency, and is no weighted penalty: that needs no scale.

    It draws no random numbers. The bound is the LP's.

    Args:
        tenure: How many critical solutions count as recent.
        core: How many items may move: those of smallest reduced cost. By default 60 and one for each resource.
        patience: Stop after this many oscillations without a better solution. By default 20 times the
            square of the core's size, and at most 100,000.

    >>> import kpmodels
    >>> problem = kpmodels.MultidimensionalKnapsack([60, 100, 120], [[10, 20, 30], [9, 5, 5]], [50, 20])
    >>> kpmodels.solve(problem, "tabu").objective
    220
    """
    size = 60 + len(problem.capacities) if core is None else whole("core", core, 1, _LARGEST_CORE)
    size = min(size, len(problem.profits))
    patience = min(20 * size**2, 100_000) if patience is None else min(whole("patience", patience), INT64_MAX)
    return _search(problem, run, tenure=whole("tenure", tenure, 1, 1000), size=size, patience=patience)


@presolved(options)
def _search(reduced: options.ReducedOptions, run: Run, *, tenure: int, size: int, patience: int) -> Outcome:
    items = priced_items(reduced, run)
    order = by_efficiency(items)
    x = first_solution(items, order, run)
    run.best, value = items.outcome(x), int(items.profits @ x)
    run.report(value, items.bound)
    if value == items.bound or run.should_stop():
        return run.best
    core = _core(items, order, x)[:size]
    core = core[np.argsort(-items.profits[core], kind="stable")]
    profits, weights = np.append(items.profits[core], 0), np.pad(items.weights[core], ((0, 1), (0, 0)))
    best = x[core]
    run.follow_kernel()
    with run.trace.following(
        [("iteration", "critical event {number:,}: a trial solution reaches {objective}")]
    ):
        run.trace.add("core", "the search moves {items}", items=2 * core + 1)
        room = items.room(x)
        oscillate(
            profits, weights, items.prices, room, best, value, items.bound, tenure, patience, run.signals
        )
    x[core] = best
    outcome = items.outcome(filled(items, order, x))
    outcome.statistics["oscillations"] = run.tally
    return outcome


def _core(items: PricedItems, order: Ints, x: Ints) -> Ints:
    """All items, the most doubtful first: where `x` and the LP disagree, then by the size of the reduced cost.

    Near ties, since the prices are not exact, go to those nearest the first item that did not fit.
    """
    reduced_profits = ((items.profits - items.surrogate_weights) / items.profits.mean())[order].round(3)
    certainty = np.where((reduced_profits > 0) == x[order], np.abs(reduced_profits), 0)
    return order[np.lexsort((np.abs(np.arange(len(x)) - x[order].argmin()), certainty))]
