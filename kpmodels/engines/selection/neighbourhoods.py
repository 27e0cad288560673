"""Large neighbourhood search: the groups that are cheap to change are solved anew by a tree.

Beams stay near the LP's solution. Where a few heavy choices keep every solution away from it, this does better.
"""

import numpy as np

from kpmodels.base.incumbent import Incumbent
from kpmodels.base.run import Run
from kpmodels.engines.selection.smoothing import Dual
from kpmodels.engines.selection.tree import Tree
from kpmodels.problems.presolve.options import ReducedOptions
from kpmodels.search.scheduler import Job
from kpmodels.search.tree import Searched

_FIRST_SIZE, _LEAST_SIZE = 25.0, 8
TURN_WORK, _PYTHON_WORK = 6_000_000, 1_000_000
_NOISES = 1, 3, 10
_LEAST_SHARE, _FIRST_SHARE, _MOST_SHARE = 0.1, 1, 6  # of the beams' work
_TRIAL_WORK = 100_000_000


class Neighbourhoods:
    """A `Search`, for an incumbent that has a solution."""

    def __init__(self, problem: ReducedOptions, dual: Dual, seed: int) -> None:
        self._problem, self._dual, self._random = problem, dual, np.random.default_rng(seed)
        self._size, self._work = _FIRST_SIZE, 0.0
        self._share, self._trial_end = _FIRST_SHARE, float(_TRIAL_WORK)

    def allowed_work(self, beam_work: float) -> float:
        """They get many turns in a trial, which each improvement renews, and few after it."""
        return min(self._share * beam_work, _LEAST_SHARE * beam_work + self._trial_end)

    def step(self, work: int, best: Incumbent, run: Run) -> Job:
        part, cutoff, overhead = (
            self._subproblem(best),
            best.value,
            _PYTHON_WORK + 5 * self._problem.weights.size,
        )
        run.trace.add("iteration", "a turn for a neighbourhood of the best solution")

        def compute(own: Run) -> Searched:
            if not part.group_count:
                return Searched(None, 0, 0)
            return Tree(part, cutoff, own.memory_limit).search(cutoff, work, own)

        def finish(searched: Searched) -> float:
            before, done = best.value, min(searched.work, work) + overhead
            self._work += done
            size = self._size * (1.05 if searched.work < work else 0.93)
            self._size = min(max(size, _LEAST_SIZE), self._problem.group_count)
            best.submit(searched.solution)
            if best.value > before:
                self._share, self._trial_end = _MOST_SHARE, self._work + 2 * _TRIAL_WORK
            return done

        return Job(compute, finish, work + overhead)

    def _subproblem(self, best: Incumbent) -> ReducedOptions:
        """With all groups fixed but those whose cheapest change, by reduced costs and some noise, costs least."""
        problem, dual, solution = self._problem, self._dual, best.solution
        costs, is_useful = dual.reduced_costs(dual.prices), dual.may_improve(best.value)
        is_useful[solution] = False
        changes = np.minimum.reduceat(np.where(is_useful, costs, np.inf), dual.firsts) - costs[solution]
        size, finite = int(self._size), np.sort(np.abs(changes[changes < np.inf]))
        noise = self._random.choice(_NOISES) * (finite[:size].max(initial=0) + 1e-9)
        free = np.argsort(changes + noise * self._random.exponential(size=len(changes)))[:size]
        is_kept = is_useful & np.isin(problem.owners, free)
        is_kept[solution] = True
        return problem.only(is_kept)
