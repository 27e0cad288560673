"""Branch-and-bound on the LP, for the few options that are left in a small problem.

With a handful of items in each period, the beam's states hardly ever dominate one another, and equal items multiply
them. The tree of `solvers/options` minds neither.
"""

import numpy as np

from kpmodels.base.arrays import Array, Flags, Ints
from kpmodels.base.run import Run
from kpmodels.engines.selection.tree import Tree
from kpmodels.problems.presolve.options import ReducedOptions
from kpmodels.problems.presolve.periods import ReducedPeriods
from kpmodels.search.tree_splitting import SplitTree

_MOST_CELLS = 12_000  # options that are still in doubt, times periods


def as_options(problem: ReducedPeriods, options: tuple[Array, ...], is_open: Flags) -> ReducedOptions:
    """A group for each item with several open options, and a row for each period. The others are settled."""
    items, periods, profits = options
    sizes = np.bincount(items[is_open], minlength=len(problem.weights))
    is_settled = is_open & (sizes == 1)[items]
    plan, kept = problem.nothing(), np.flatnonzero(is_open & ~is_settled)
    plan[items[is_settled]] = periods[is_settled]
    return ReducedOptions(
        profits[kept],
        problem.weights[items[kept], None] * (periods[kept, None] <= np.arange(len(problem.limits))),
        np.append(0, np.cumsum(sizes[sizes > 1])),
        problem.rooms(plan),
        plan,
        np.flatnonzero(sizes > 1),
        periods[kept],
        int(profits[is_settled].sum()),
    )


class Branching:
    """`options` are those of `steps.ranked_options`."""

    is_finished = False
    """Then no plan earns more than the last value given, or than the plan that was returned."""

    def __init__(self, problem: ReducedPeriods, options: tuple[Array, ...]) -> None:
        self._problem, self._options = problem, options
        self._forest: SplitTree[Tree] | None = None
        self._planted_at = self._work = 0

    def search(self, may_improve: Flags, value: int, work: int, run: Run) -> Ints | None:
        """Go on for a share of `work`, by how near the end seems. Returns a plan above `value`, if one is met."""
        if self._forest is None or (value > self._planted_at and self._forest.progress < 1e-2):
            self._forest, self._planted_at, self._work = self._plant(may_improve, run), value, 0
        if self._forest is None:
            return None
        in_sight = self._forest.progress * work / self._work if self._work else 1e-3
        work = int(work * (4 if in_sight > 0.01 else 1 if in_sight > 1e-4 else 0.1)) + 1
        tree = self._forest.take()
        solution = tree.search(value - self._core.fixed_profit, work, run)[0]
        self._forest.give_back(tree)
        self._work, self.is_finished = self._work + work, self._forest.is_finished
        return None if solution is None else self._core.restore(solution)

    def _plant(self, may_improve: Flags, run: Run) -> SplitTree[Tree] | None:
        problem = self._problem
        sizes = np.bincount(self._options[0][may_improve], minlength=len(problem.weights))
        if not sizes.all() or not 0 < sizes[sizes > 1].sum() * len(problem.limits) <= _MOST_CELLS:
            return None
        self._core = core = as_options(problem, self._options, may_improve)
        return None if core.is_infeasible else SplitTree(Tree(core, run.memory_limit), 1)
