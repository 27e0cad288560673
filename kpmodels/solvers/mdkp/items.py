"""The reduced problem as plain items, with the LP's prices for its resources."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kpmodels.base.arrays import Floats, Ints
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.formulations.mdkp import standard
from kpmodels.problems.mdkp import MultidimensionalKnapsack
from kpmodels.problems.presolve.options import ReducedOptions
from kpmodels.relaxations.lp import solve_linear


@dataclass(frozen=True)
class PricedItems:
    """Items that earn something and fit alone. `weights` is indexed by item, then resource."""

    profits: Ints
    weights: Ints
    capacities: Ints
    prices: Floats

    @cached_property
    def surrogate_weights(self) -> Floats:
        return self.weights @ self.prices

    @cached_property
    def bound(self) -> int:
        """The Lagrangian bound. It is valid for any prices, and is the LP's value for the LP's own."""
        paid, total = float(self.prices @ self.capacities), int(self.profits.sum())
        earned = float(np.maximum(self.profits - self.surrogate_weights, 0).sum())
        rounding = (sum(self.weights.shape) + 8) * 2.0**-52 * (paid + total)
        return min(math.floor(paid + earned + rounding), total)

    def room(self, x: Ints) -> Ints:
        return self.capacities - x @ self.weights

    def outcome(self, x: Ints) -> Outcome:
        """In the reduced problem, item j has the options 2j (leave it) and 2j + 1 (take it)."""
        return Outcome(2 * np.arange(len(x)) + x, self.bound)


def priced_items(reduced: ReducedOptions, run: Run) -> PricedItems:
    profits, weights = reduced.profits[1::2].copy(), reduced.weights[1::2].copy()
    # A model holds floats, so numbers beyond 2**52 lose their last bits. That can only weaken the prices.
    profit_step, weight_steps = (profits.max() >> 52) + 1, (reduced.capacities >> 52) + 1
    coarse = MultidimensionalKnapsack(
        profits // profit_step, (weights // weight_steps).T, reduced.capacities // weight_steps
    )
    duals = solve_linear(standard(coarse), run).duals.get("capacity", np.zeros(len(weight_steps)))
    return PricedItems(
        profits, weights, reduced.capacities, np.maximum(duals, 0) * profit_step / weight_steps
    )
