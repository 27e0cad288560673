"""The knapsack with setup, reduced."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from kpmodels.base.arrays import Ints
from kpmodels.problems.presolve.reduced import Reduced
from kpmodels.problems.presolve.units import Unit


@dataclass(frozen=True)
class ReducedSetups(Reduced):
    """Families that can pay for their setup, with the items that earn something and fit beside it.

    Family i has the items from `starts[i]` to `starts[i + 1]`. Weights may be 0.
    """

    profits: Ints
    weights: Ints
    starts: Ints
    setup_costs: Ints
    setup_weights: Ints
    capacity: int
    items: Ints  # their places in the original
    item_count: int

    fixed_profit = 0

    @property
    def families(self) -> Ints:
        return np.repeat(np.arange(len(self.setup_costs)), np.diff(self.starts))

    def nothing(self) -> Ints:
        return np.zeros(len(self.items), np.int64)

    def restore(self, x: Ints) -> Ints:
        restored = np.zeros(self.item_count, np.int64)
        restored[self.items] = x
        return restored

    def trace_view(self, problem: Any) -> dict[str, Any]:
        return {"items": self.items}


def units_of(problem: Any) -> tuple[Unit, Unit]:
    exact = problem.exact
    return (
        Unit("profits", [exact("profits"), exact("setup_costs")]),
        Unit("weights", [exact("weights"), exact("setup_weights")]),
    )


def presolve(problem: Any, profit_unit: Unit, weight_unit: Unit, cautious: bool) -> ReducedSetups:
    profits, costs = (
        profit_unit.of(problem.exact("profits"), up=True),
        profit_unit.of(problem.exact("setup_costs"), up=False),
    )
    weights, setups = (
        weight_unit.of(problem.exact(name), up=cautious) for name in ("weights", "setup_weights")
    )
    capacity, families = (
        weight_unit.within(problem.capacity, weights.sum() + setups.sum()),
        problem.item_groups,
    )
    is_useful = (profits > 0) & (weights + setups[families] <= capacity)
    pays = np.diff(np.append(0, np.cumsum(profits * is_useful))[problem.starts]) > costs
    items = np.flatnonzero(is_useful & pays[families])
    starts = np.append(np.searchsorted(families[items], np.flatnonzero(pays)), len(items))
    return ReducedSetups(
        profits[items], weights[items], starts, costs[pays], setups[pays], capacity, items, len(profits)
    )
