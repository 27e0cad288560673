"""Equal groups, merged into one whose options are their multisets.

A beam over the groups themselves would fill its width with one solution in many orders.
"""

from dataclasses import replace
from itertools import combinations_with_replacement
from math import comb

import numpy as np
from scipy.sparse import csr_array

from kpmodels.base.arrays import Ints
from kpmodels.problems.presolve.options import ReducedOptions
from kpmodels.problems.presolve.symmetry import equivalence_classes

_MOST_OPTIONS = 40  # of a merged group
_MOST_CELLS = 500_000
_LEAST_SHRINKING = 0.9


class MergedGroups:
    """Each of `merges` lists equal groups."""

    def __init__(self, problem: ReducedOptions, merges: list[list[int]]) -> None:
        starts, members, sizes = problem.starts, [], []
        for groups in merges:
            choices = range(starts[groups[0] + 1] - starts[groups[0]])
            multisets = np.array(list(combinations_with_replacement(choices, len(groups))))
            members.append((starts[groups] + multisets).ravel())
            sizes.append(len(multisets))
        ends = np.append(0, np.repeat([len(groups) for groups in merges], sizes).cumsum())
        self._members = csr_array((np.ones(ends[-1], np.int64), np.concatenate(members), ends))
        self._starts = np.append(0, np.cumsum(sizes))

    def merged(self, problem: ReducedOptions) -> ReducedOptions:
        """For a problem with the same options, whatever its rows. Its solutions are for `restore` alone."""
        profits, weights = self._members @ problem.profits, self._members @ problem.weights
        return replace(problem, profits=profits, weights=weights, starts=self._starts)

    def restore(self, solution: Ints) -> Ints:
        return np.sort(self._members[solution].indices).astype(np.int64)


def merge_equal_groups(problem: ReducedOptions) -> MergedGroups | None:
    """None if hardly any groups can be merged, or the problem is very large."""
    if problem.weights.size > _MOST_CELLS:
        return None
    merges = []
    for groups in equivalence_classes(problem.fingerprints()):
        options, most = int(problem.starts[groups[0] + 1] - problem.starts[groups[0]]), 1
        while most < len(groups) and comb(most + options, most + 1) <= _MOST_OPTIONS:
            most += 1
        merges += [groups[at : at + most] for at in range(0, len(groups), most)]
    return MergedGroups(problem, merges) if len(merges) < _LEAST_SHRINKING * problem.group_count else None
