"""Multiple knapsacks, reduced to the form that the textbook assumes (Martello and Toth, 6.1)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from kpmodels.base.arrays import Ints
from kpmodels.base.ratios import by_ratio
from kpmodels.problems.presolve.reduced import FixedItems, Reduced, split_fixed
from kpmodels.problems.presolve.units import Unit, units_of
from kpmodels.trace.wording import ContainerVocabulary, Vocabulary

__all__ = ["ReducedKnapsacks", "presolve", "units_of"]


@dataclass(frozen=True)
class ReducedKnapsacks(Reduced):
    """Positive profits and weights, by falling profit per weight; capacities in rising order.

    Each item fits some knapsack, each knapsack holds some item and none holds them all, and there are no
    more knapsacks than items. A solution is the knapsack of each item, -1 for none.
    """

    profits: Ints
    weights: Ints
    capacities: Ints
    fixed_profit: int
    items: Ints  # their places in the original
    knapsacks: Ints  # likewise
    settled: Ints  # the original's x, for the items that are not kept

    @property
    def total_capacity(self) -> int:
        """No more than the total weight, so that it fits in 63 bits. The plain sum need not."""
        return min(sum(self.capacities.tolist()), int(self.weights.sum()))

    def nothing(self) -> Ints:
        return np.full(len(self.weights), -1, np.int64)

    def value(self, solution: Ints) -> int:
        return int(self.profits[solution >= 0].sum())

    def restore(self, solution: Ints) -> Ints:
        restored, packed = self.settled.copy(), solution >= 0
        restored[self.items[packed]] = self.knapsacks[solution[packed]]
        return restored

    def image(self, x: Ints) -> Ints:
        """The reverse of `restore`. The items of a knapsack that is gone are left out."""
        places = np.full(max(x.max(), self.knapsacks.max()) + 2, -1)
        places[self.knapsacks] = np.arange(len(self.knapsacks))
        return places[x[self.items]]

    def fixed_items(self) -> FixedItems:
        return split_fixed(self.items, self.settled >= 0) if len(self.items) else ((), ())

    def vocabulary(self, problem: Any) -> Vocabulary:
        return ContainerVocabulary(problem.names, container_names=problem.container_names)

    def trace_view(self, problem: Any) -> dict[str, Any]:
        return {"items": self.items, "choices": self.knapsacks}


def presolve(problem: Any, profit_unit: Unit, weight_unit: Unit, cautious: bool) -> ReducedKnapsacks:
    """Leave out what loses or cannot fit; pack what weighs nothing, or everything if one knapsack holds it."""
    profits = profit_unit.of(problem.exact("profits"), up=True)
    weights = weight_unit.of(problem.exact("weights"), up=cautious)
    capacities = weight_unit.limits(problem.exact("capacities"), np.array(weights.sum()))
    knapsacks = np.argsort(capacities, kind="stable")
    largest = int(capacities.max(initial=-1))

    useful = (profits > 0) & (weights <= largest)
    packed = useful if int(weights[useful].sum()) <= largest else useful & (weights == 0)
    settled = np.full(len(weights), -1, np.int64)
    settled[packed] = knapsacks[-1:]
    items = np.flatnonzero(useful & ~packed)
    if len(items):
        items = items[by_ratio(profits[items], weights[items])]
        knapsacks = knapsacks[capacities[knapsacks] >= weights[items].min()][-len(items) :]
    else:
        knapsacks = knapsacks[:0]
    return ReducedKnapsacks(
        profits[items],
        weights[items],
        capacities[knapsacks],
        int(profits[packed].sum()),
        items,
        knapsacks,
        settled,
    )
