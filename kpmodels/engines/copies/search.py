"""The search over how many copies of each kind of item take each option. It takes turns with a problem's own."""

from collections.abc import Callable, Hashable, Iterable

import numpy as np

from kpmodels.base.arrays import Flags, Ints
from kpmodels.base.incumbent import Incumbent
from kpmodels.base.run import Run
from kpmodels.problems.presolve.options import ReducedOptions
from kpmodels.problems.presolve.symmetry import equivalence_classes
from kpmodels.search.scheduler import perform
from kpmodels.search.tree import ResumableTree
from kpmodels.search.tree_search import TreeSearch

_LEAST_COPIES, _MOST_KINDS = 8, 100  # with fewer copies of each kind, on average, the searches are quicker
_MOST_OPTIONS, _MOST_CELLS = 200, 4000
TURN_WORK = 20_000_000  # in about nanoseconds
SHARE = 2  # its work for each unit of the other searches'
_PYTHON_WORK = 10_000  # each time that the tree resumes


def over_counts(
    fingerprints: Iterable[Hashable], count: int, samples_of: Callable[[Ints], ReducedOptions], run: Run,
    shifts: Ints | int = 0,
) -> "Counts | None":  # fmt: skip
    """The search for `count` items. None if their kinds or options are too many, or leave no choice.

    `samples_of` gives the problem of some items alone. A solution gives each item its option's label, plus `shifts`.
    """
    kinds = equivalence_classes(fingerprints, min(count // _LEAST_COPIES, _MOST_KINDS))
    if not kinds:
        return None
    samples = samples_of(np.array([members[0] for members in kinds]))
    is_small = len(samples.profits) <= _MOST_OPTIONS and samples.weights.size <= _MOST_CELLS
    return Counts(kinds, samples, run, shifts) if is_small and len(samples.profits) > len(kinds) else None


def _totals(samples: ReducedOptions) -> Flags:
    """Sets of options whose total count is worth branching on, since the LP trades their members at little cost.

    They are those that use one row, and those of one profit and weight, such as one item in several periods.
    """
    traits = np.column_stack([samples.profits, samples.weights.max(axis=1, initial=0)])
    labels = np.unique(traits, axis=0, return_inverse=True)[1].ravel()
    alike = labels == np.unique(labels[traits[:, 1] > 0])[:, None]
    sets = np.unique(np.vstack([samples.weights.T > 0, alike]), axis=0)
    return sets[(sets.sum(axis=1) > 1) & ~sets.all(axis=1)]


class Counts(TreeSearch):
    """The first tree's cutoff is just below the bound, which keeps it small. Each next one's is twice as far."""

    def __init__(
        self, kinds: list[list[int]], samples: ReducedOptions, run: Run, shifts: Ints | int = 0
    ) -> None:
        with run.paused():
            from kpmodels.engines.copies.tree import Tree

        super().__init__()
        self._items, self._samples, self._shifts = np.concatenate(kinds), samples, shifts
        copies, owners = np.array([len(members) for members in kinds]), samples.owners
        # Each kind's first option takes the copies that the others leave, so it needs no column.
        firsts = samples.starts[:-1]
        self._others = others = np.setdiff1d(np.arange(len(owners)), firsts)
        self._at_first = np.zeros(len(owners), np.int64)
        self._at_first[firsts] = copies

        def change(table: Ints) -> Ints:
            return table[..., others] - table[..., firsts[owners[others]]]

        shared = np.flatnonzero(np.diff(samples.starts) > 2)
        totals = _totals(samples)
        rows = np.vstack([np.arange(len(owners)) == firsts[shared, None], totals, samples.weights.T])
        upper = np.concatenate([copies[shared], np.full(len(totals), copies.sum()), samples.capacities])
        limits = np.array([np.zeros_like(upper), upper]) - rows @ self._at_first
        self._tree = Tree(
            change(samples.profits), change(rows), limits, copies[owners[others]], len(shared) + len(totals),
            int(samples.profits @ self._at_first), self._solution,
        )  # fmt: skip
        self._distance, self._has_root_bound = 1, False

    @property
    def is_stuck(self) -> bool:
        return self._tree.is_stuck

    def new_tree(self, best: Incumbent, run: Run) -> ResumableTree:
        self._tree.restart(max(best.bound - self._distance, best.cutoff))
        self._distance *= 2
        return self._tree

    def step(self, work: int, best: Incumbent, run: Run) -> float:
        """Its trees are small, so a turn may take many."""
        run.trace.add("iteration", f"a turn for the counts of {self._samples.group_count} kinds of item")
        if not self._has_root_bound:
            self._has_root_bound = True
            best.tighten(max(self._tree.root_bound(best.cutoff, run), best.cutoff))
        done = 0
        while done < work and best.cutoff < best.bound and not self.is_stuck and not run.should_stop():
            done += int(perform(super().step(work - done, best, run), run)) + _PYTHON_WORK
        return done

    def _solution(self, found: Ints) -> Ints:
        samples, counts = self._samples, self._at_first.copy()
        counts[self._others] = found
        np.subtract.at(counts, samples.starts[samples.owners[self._others]], found)
        labels = np.empty(len(self._items), np.int64)
        labels[self._items] = np.repeat(samples.labels, counts)
        return labels + self._shifts
