"""First prices, from the LP."""

import numpy as np

from kpmodels.base.arrays import Floats
from kpmodels.base.run import Run
from kpmodels.problems.gap.presolve import ReducedAssignment

_TEMPERATURES, _STEPS = 7, 4


def capacity_prices(problem: ReducedAssignment, run: Run) -> tuple[Floats, Floats]:
    """Near the LP's duals: a few Newton steps on the dual smoothed at each of some falling temperatures.

    Also each pair's probability, which is near the LP's solution.
    """
    profits, weights = np.where(problem.fitting, problem.profits, -np.inf), problem.weights.astype(float)
    temperature = max(-float(problem.profits.mean()), 1e-9)
    prices, capacities = temperature / np.maximum(weights.mean(axis=1), 1), problem.capacities + 0.5

    def smoothed(prices: Floats) -> tuple[float, Floats]:
        reduced_profits = profits - prices[:, None] * weights
        best = reduced_profits.max(axis=0)
        odds = np.exp(np.maximum((reduced_profits - best) / temperature, -50))
        totals = odds.sum(axis=0)
        value = best.sum() + prices @ capacities + temperature * (np.log(totals).sum() - np.log(prices).sum())
        return value, odds / totals

    for _ in range(_TEMPERATURES):
        temperature /= 3
        value, probabilities = smoothed(prices)
        for _ in range(_STEPS):
            if run.should_stop():
                return prices, probabilities
            uses = probabilities * weights
            curvature = (
                np.diag((1 + 1e-9) * (uses * weights).sum(axis=1) + (temperature / prices) ** 2)
                - uses @ uses.T
            )
            direction = np.linalg.solve(
                curvature / temperature, uses.sum(axis=1) + temperature / prices - capacities
            )
            for step in (1, 0.3, 0.1, 0.03):
                trial = np.clip(prices + step * direction, prices / 10, prices * 10)
                trial_value, trial_probabilities = smoothed(trial)
                if trial_value < value:
                    prices, value, probabilities = trial, trial_value, trial_probabilities
                    break
    return prices, probabilities
