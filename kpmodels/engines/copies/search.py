"""Finding the kinds of item, and the search over their counts, which takes turns with a problem's own."""

from collections.abc import Hashable, Iterable

import numpy as np

from kpmodels.base.arrays import Flags, Ints
from kpmodels.base.run import Run
from kpmodels.problems.presolve.options import ReducedOptions

_LEAST_COPIES, _MOST_KINDS = 8, 100  # with fewer copies of each kind, on average, the searches are quicker
_MOST_OPTIONS, _MOST_CELLS = 200, 4000
TURN_WORK = 20_000_000  # in about nanoseconds
SHARE = 2  # its work for each unit of the other searches'


def few_kinds(items: Iterable[Hashable], count: int) -> tuple[Ints, Ints] | None:
    """The kind of each item, and the first item of each kind. None if the kinds are too many."""
    numbers: dict[Hashable, int] = {}
    kinds, most = [], min(count // _LEAST_COPIES, _MOST_KINDS)
    for item in items:
        kinds.append(numbers.setdefault(item, len(numbers)))
        if len(numbers) > most:
            return None
    return np.array(kinds), np.unique(kinds, return_index=True)[1]


def over_counts(kinds: Ints, samples: ReducedOptions, run: Run) -> "Counts | None":
    """None if the options are too many, or leave no choice. `samples` has one group for each kind."""
    if len(samples.profits) > _MOST_OPTIONS or samples.weights.size > _MOST_CELLS:
        return None
    return Counts(kinds, samples, run) if len(samples.profits) > samples.group_count else None


def _totals(samples: ReducedOptions) -> Flags:
    """Sets of options whose total count is worth branching on, since the LP trades their members at little loss.

    They are those that use one row, and those of one profit and weight, such as one item in several periods.
    """
    traits = np.column_stack([samples.profits, samples.weights.max(axis=1, initial=0)])
    labels = np.unique(traits, axis=0, return_inverse=True)[1].ravel()
    alike = labels == np.unique(labels[traits[:, 1] > 0])[:, None]
    sets = np.unique(np.vstack([samples.weights.T > 0, alike]), axis=0)
    return sets[(sets.sum(axis=1) > 1) & ~sets.all(axis=1)]


class Counts:
    """It asks whether a solution comes near the bound, and then less near: a high aim keeps the tree small."""

    def __init__(self, kinds: Ints, samples: ReducedOptions, run: Run) -> None:
        with run.paused():
            from kpmodels.engines.copies.tree import Tree

        self._kinds, self._samples, self._run = kinds, samples, run
        copies, owners = np.bincount(kinds), samples.owners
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
        upper = np.concatenate([copies[shared], np.full(len(totals), len(kinds)), samples.capacities])
        limits = np.array([np.zeros_like(upper), upper]) - rows @ self._at_first
        self._offset = int(samples.profits @ self._at_first)
        self._tree = Tree(
            change(samples.profits), change(rows), limits, copies[owners[others]], len(shared) + len(totals)
        )
        self._aim: int | None = None
        self._distance, self.work, self.nodes = 1, 0, 0

    @property
    def is_stuck(self) -> bool:
        return self._tree.is_stuck

    def take_turn(self, value: int, bound: int, work: int = TURN_WORK) -> tuple[Ints | None, int]:
        """Look for more than `value`. Returns the label of each item's option, if it is found; and a new bound."""
        tree, counts, end = self._tree, None, self.work + work
        self._run.trace.add(
            "iteration", f"a turn for the counts of {self._samples.group_count} kinds of item"
        )
        if not self.nodes:
            bound = min(bound, max(self._offset + tree.root_bound(value - self._offset, self._run), value))
        while value < bound and self.work < end and not tree.is_stuck and not self._run.should_stop():
            self._aim = max(bound - self._distance if self._aim is None else self._aim, value)
            found, nodes, done = tree.search(self._aim - self._offset, end - self.work, self._run)
            self.work, self.nodes = self.work + done + 10_000, self.nodes + nodes
            if found is not None:
                counts = self._at_first.copy()
                counts[self._others] = found
                np.subtract.at(counts, self._samples.starts[self._samples.owners[self._others]], found)
                value = self._aim = int(counts @ self._samples.profits)
            if tree.is_finished:
                bound, self._aim = min(bound, self._aim), None
                self._distance *= 2
                tree.restart()
        if counts is None:
            return None, bound
        labels = np.empty(len(self._kinds), np.int64)
        labels[np.argsort(self._kinds, kind="stable")] = np.repeat(self._samples.labels, counts)
        return labels, bound
