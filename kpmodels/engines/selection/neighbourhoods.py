"""Large neighbourhoods of the best solution: the groups that are cheap to change are solved anew by a tree.

Beams aim at the LP's solution. Where a few heavy choices keep every solution away from it, this does better.
"""

from collections.abc import Callable

import numpy as np

from kpmodels.base.arrays import Ints
from kpmodels.base.incumbent import Incumbent
from kpmodels.base.run import Run
from kpmodels.engines.selection.smoothing import Dual
from kpmodels.engines.selection.tree import Tree
from kpmodels.problems.presolve.options import ReducedOptions
from kpmodels.search.workers import WorkerPool

_FIRST_SIZE, _LEAST_SIZE = 25.0, 8
_TREE_WORK, _PYTHON_WORK = 6_000_000, 1_000_000
_NOISES = 1, 3, 10
_LEAST_SHARE, _FIRST_SHARE, _MOST_SHARE = 0.1, 1, 6  # of the beams' work
_TRIAL_WORK = 100_000_000


class Neighbourhoods:
    """`offer` takes each better solution."""

    def __init__(self, best: Incumbent, offer: Callable[[Ints], bool], seed: int) -> None:
        self._best, self._offer, self._random = best, offer, np.random.default_rng(seed)
        self._size, self._work = _FIRST_SIZE, 0
        self._share, self._trial_end = _FIRST_SHARE, _TRIAL_WORK

    def is_due(self, beam_work: float) -> bool:
        """They get many turns in a trial, which each gain renews, and few after it."""
        allowed = min(self._share * beam_work, _LEAST_SHARE * beam_work + self._trial_end)
        return self._best.solution is not None and self._work + _TREE_WORK < allowed

    def take_turn(self, problem: ReducedOptions, dual: Dual, team: WorkerPool) -> None:
        best, overhead = self._best, _PYTHON_WORK + 5 * problem.weights.size
        self._work += _TREE_WORK + overhead
        part = self._part(problem, dual, np.asarray(best.solution))
        floor = best.value - part.fixed_profit

        def job(run: Run) -> tuple[Ints | None, int, int]:
            if not part.group_count:
                return None, 0, _TREE_WORK
            return Tree(part, run.memory_limit).search(floor, _TREE_WORK, run)

        def take_in(answer: tuple[Ints | None, int, int]) -> None:
            (solution, _, spare_work), before = answer, best.value
            self._work -= spare_work
            size = self._size * (1.05 if spare_work else 0.93)
            self._size = min(max(size, _LEAST_SIZE), problem.group_count)
            if solution is not None:
                self._offer(part.restore(solution))
            if best.value > before:
                self._share, self._trial_end = _MOST_SHARE, self._work + 2 * _TRIAL_WORK

        team.start(job, take_in, _TREE_WORK)

    def _part(self, problem: ReducedOptions, dual: Dual, solution: Ints) -> ReducedOptions:
        """With all groups fixed but those whose cheapest change, by reduced costs and some noise, costs least."""
        losses, is_useful = dual.losses(dual.prices), dual.may_improve(self._best.value)
        is_useful[solution] = False
        changes = np.minimum.reduceat(np.where(is_useful, losses, np.inf), dual.firsts) - losses[solution]
        size, finite = int(self._size), np.sort(np.abs(changes[changes < np.inf]))
        noise = self._random.choice(_NOISES) * (finite[:size].max(initial=0) + 1e-9)
        free = np.argsort(changes + noise * self._random.exponential(size=len(changes)))[:size]
        is_kept = is_useful & np.isin(problem.owners, free)
        is_kept[solution] = True
        return problem.only(is_kept)
