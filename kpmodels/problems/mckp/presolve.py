"""The multiple-choice knapsack, measured from each group's lightest item."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from kpmodels.base.arrays import Array, Ints
from kpmodels.base.numbers import Rational
from kpmodels.problems.mckp.problem import MultipleChoiceKnapsack
from kpmodels.problems.presolve.reduced import Reduced
from kpmodels.problems.presolve.units import Unit, units_of
from kpmodels.trace.wording import GroupVocabulary, Vocabulary

__all__ = ["Groups", "ReducedChoices", "groups_of", "presolve", "units_of"]


@dataclass(frozen=True)
class Groups:
    """Items, group after group. Exactly one of each group is taken; a solution lists their places."""

    profits: Array
    weights: Array
    owners: Ints  # each item's group
    labels: Ints  # each item's index within its group in the original, or -1 for "nothing"

    @property
    def starts(self) -> Ints:
        """Where each group starts, and where the last one ends."""
        return np.flatnonzero(np.diff(self.owners, prepend=-1, append=-1))

    def only(self, items: Ints) -> "Groups":
        return Groups(self.profits[items], self.weights[items], self.owners[items], self.labels[items])


@dataclass(frozen=True)
class ReducedChoices(Groups, Reduced):
    """Each group has one item with no profit and no weight. Its others have both, and fit."""

    capacity: int = 0
    fixed_profit: int = 0
    is_infeasible: bool = False

    def nothing(self) -> Ints:
        return np.flatnonzero(self.weights == 0)

    def value(self, solution: Ints) -> int:
        return int(self.profits[solution].sum())

    def restore(self, solution: Ints) -> Ints:
        return self.labels[solution]

    def vocabulary(self, problem: MultipleChoiceKnapsack) -> Vocabulary:
        return GroupVocabulary(problem.group_names, item_names=problem.names)

    def trace_view(self, problem: MultipleChoiceKnapsack) -> dict[str, Any]:
        """The "item" is a place among all groups' items. Weights count from each group's lightest."""
        exact = problem.exact("weights")

        def weight(place: int) -> Rational:
            label = self.labels[place]
            return 0 if label < 0 else exact.value(exact.units[problem.starts[self.owners[place]] + label])

        bases, heaviest = self.nothing(), int(self.weights.argmax())
        extra = weight(heaviest) - weight(bases[self.owners[heaviest]])
        return {
            "decode": lambda place, taken: (self.owners[place], taken and self.labels[place]),
            "weight_offset": sum(map(weight, bases)),
            "weight_unit": Fraction(extra) / max(int(self.weights[heaviest]), 1),
        }


def groups_of(problem: MultipleChoiceKnapsack, profits: Array, weights: Array) -> Groups:
    """The problem's items with these numbers. Where a group may go without, "nothing" is its first item."""
    owners, firsts = problem.item_groups, problem.starts[:-1]
    columns = [profits, weights, owners, np.arange(len(owners)) - firsts[owners]]
    if problem.exactly_one:
        return Groups(*columns)
    nothing: list[int | Ints] = [0, 0, np.arange(len(firsts)), -1]
    return Groups(*(np.insert(column, firsts, new) for column, new in zip(columns, nothing, strict=True)))


def spare_capacity(groups: Groups, group_count: int, capacity: int) -> int:
    """What the lightest choice leaves; negative if there is no solution."""
    firsts = groups.starts[:-1]
    if len(firsts) < group_count:
        return -1
    return capacity - int(np.minimum.reduceat(groups.weights, firsts).sum())


def presolve(
    problem: MultipleChoiceKnapsack, profit_unit: Unit, weight_unit: Unit, cautious: bool
) -> ReducedChoices:
    """Subtract each group's lightest item from the others, and drop those that gain nothing or cannot fit."""
    groups = groups_of(
        problem,
        profit_unit.of(problem.exact("profits"), up=True),
        weight_unit.of(problem.exact("weights"), up=cautious),
    )
    room = spare_capacity(
        groups, problem.group_count, weight_unit.within(problem.capacity, groups.weights.sum())
    )
    if room < 0 or not problem.group_count:
        return ReducedChoices(**vars(groups), is_infeasible=room < 0)

    firsts, owners = groups.starts[:-1], groups.owners
    extras = groups.weights - np.minimum.reduceat(groups.weights, firsts)[owners]
    base_profits = np.maximum.reduceat(np.where(extras == 0, groups.profits, groups.profits.min()), firsts)
    gains = groups.profits - base_profits[owners]
    bases = np.flatnonzero((extras == 0) & (gains == 0))
    is_kept = (gains > 0) & (extras <= room)
    is_kept[bases[np.diff(owners[bases], prepend=-1) > 0]] = True  # of equal items, the first
    kept = replace(groups, profits=gains, weights=extras).only(np.flatnonzero(is_kept))
    divisor = int(np.gcd.reduce(kept.weights)) or 1
    return ReducedChoices(
        kept.profits,
        kept.weights // divisor,
        kept.owners,
        kept.labels,
        room // divisor,
        int(base_profits.sum()),
    )
