"""One round of pricing: the best solution of every cell of a node, on as many threads as the run has."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from time import perf_counter

import numpy as np

from kpmodels.base.arrays import Floats
from kpmodels.base.run import Run
from kpmodels.decomposition.node import Cell, Node
from kpmodels.decomposition.pricers import INFEASIBLE, KnapsackPricer, Priced
from kpmodels.decomposition.subproblems import AggregatedSubproblem
from kpmodels.kernels.bounded_batch import solve_bounded_knapsacks
from kpmodels.search.workers import new_pool, side_by_side

# Threads pay from about this much time for a round, and for each task that starts in Python.
_SECONDS_TO_SHARE, _SECONDS_TO_HAND_OVER = 2e-4, 5e-5


class Pricing:
    """Plain knapsacks go to one kernel together. One at a time, the threads would queue for the interpreter."""

    def __init__(self, groups: list[AggregatedSubproblem], node: Node, run: Run) -> None:
        self._run, self._pool = run, new_pool(run)
        self._seconds = math.inf  # until it is known, a round may be long
        cells = [
            (groups[at], cell) for at, count in enumerate(node.counts) if count for cell in node.cells[at]
        ]
        self._cells, self._knapsacks = cells, _Knapsacks(cells)
        # A pricer may hold a solver, which two threads must not use at once: all its cells are one task.
        self._places: dict[int, list[int]] = {}
        for place, (group, _) in enumerate(cells):
            if not isinstance(group.pricer, KnapsackPricer):
                self._places.setdefault(id(group.pricer), []).append(place)

    def solve(self, gains: Floats) -> list[Priced]:
        """For each group that is in use, the best of each of its cells."""
        others: dict[int, Priced] = {}

        def solve_cells(places: list[int], run: Run) -> None:
            for place in places:
                group, cell = self._cells[place]
                others[place] = group.pricer.solve(gains[group.span], cell.lower, cell.upper, run)

        tasks = [partial(solve_cells, places) for places in self._places.values()]
        work, collect = self._knapsacks.prepare(gains)
        self._do([*tasks, *[work] * min(self._run.threads, self._knapsacks.count)])
        plain = iter(collect())
        return [others[place] if place in others else next(plain) for place in range(len(self._cells))]

    def _do(self, tasks: Sequence[Callable[[Run], None]]) -> None:
        def timed(task: Callable[[Run], None], run: Run) -> float:
            began = perf_counter()
            task(run)
            return perf_counter() - began

        if self._seconds > _SECONDS_TO_SHARE + _SECONDS_TO_HAND_OVER * len(tasks):
            self._seconds = sum(side_by_side(timed, tasks, self._run, self._pool))
        else:
            self._seconds = sum(timed(task, self._run) for task in tasks)


class _Knapsacks:
    """Those of the cells that are plain knapsacks, laid end to end."""

    def __init__(self, cells: list[tuple[AggregatedSubproblem, Cell]]) -> None:
        plain = [(g.pricer, g.span.start, cell) for g, cell in cells if isinstance(g.pricer, KnapsackPricer)]
        self.count = len(plain)
        self._starts = np.cumsum([0, *(len(pricer.weights) for pricer, _, _ in plain)])
        self._arrays = (
            np.array([first for _, first, _ in plain], np.int64),
            self._starts,
            np.concatenate([np.zeros(0, np.int64), *(pricer.weights for pricer, _, _ in plain)]),
            np.concatenate([np.zeros(0), *(cell.lower for _, _, cell in plain)]),
            np.concatenate([np.zeros(0), *(cell.upper for _, _, cell in plain)]),
            np.array([pricer.capacity for pricer, _, _ in plain], np.int64),
        )

    def prepare(self, gains: Floats) -> tuple[Callable[[Run], None], Callable[[], list[Priced]]]:
        """Work that any number of threads may share, and what collects the answers once all have returned."""
        x, bounds, tickets = np.empty(self._starts[-1]), np.empty(self.count), np.zeros(1, np.int64)

        def work(run: Run) -> None:
            solve_bounded_knapsacks(gains, *self._arrays, tickets, x, bounds, run.signals)

        def collect() -> list[Priced]:
            # Copies, or a pattern that is kept would hold the whole round's memory.
            return [
                INFEASIBLE if bound == -math.inf else Priced(bound, x[start:end].copy())
                for bound, (start, end) in zip(bounds.tolist(), pairwise(self._starts.tolist()), strict=True)
            ]

        return work, collect
