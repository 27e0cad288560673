"""Prices for the rows, from the Lagrangian dual smoothed at a temperature T.

    minimise  T Σ_g log Σ_j exp((p_gj - λ·w_gj) / T) + λ·c - T Σ_k log λ_k

At the minimum each option has a chance (the softmax of its group), and under these chances every row is
full but for a slack of T / λ_k. As T falls, the prices tend to the LP's duals.
"""

import math

import numpy as np

from kpmodels.base.arrays import Floats
from kpmodels.base.run import Run
from kpmodels.problems.presolve.options import ReducedOptions

ROUNDING = 4e-16  # of one operation on floats, with room to spare
_COOLING = 5
_NEWTON_STEPS = 40
_NEGLIGIBLE_CHANCE = 1e-7


class Dual:
    """The problem in floats, each option measured from the first of its group and each row scaled to about 1."""

    def __init__(self, problem: ReducedOptions) -> None:
        self.firsts, self.owners = problem.starts[:-1], problem.owners
        self.offset = problem.value(self.firsts)
        self.profits = (problem.profits - problem.profits[self.firsts][self.owners]).astype(float)
        self.weights = (problem.weights - problem.weights[self.firsts][self.owners]).astype(float)
        self.units = 2.0 ** -np.frexp(np.abs(self.weights).max(axis=0, initial=1))[1]
        self.weights *= self.units
        self.capacities = (problem.capacities - problem.weights[self.firsts].sum(axis=0)) * self.units
        self.prices = np.zeros(len(self.units))
        self.bound = self.bound_at(self.prices)
        self._path: list[tuple[float, Floats]] = []

    def cool(self, run: Run, floor: int, precision: float) -> None:
        """Lower T until `bound` is about `precision` from the LP's, or no more than `floor`."""
        temperature, rows = max(np.abs(self.profits).max(), 1), len(self.prices)
        prices, coldest = np.full(rows, temperature / max(rows, 1)), max(precision / (rows + 1), 1e-9 * temperature)
        while True:
            prices = self._minimise(prices, temperature, 0, run)
            self._path.append((temperature, prices))
            if (bound := self.bound_at(prices)) < self.bound:
                self.bound, self.prices = bound, prices
            if self.bound < floor + 1 or temperature <= coldest or run.should_stop():
                return
            temperature /= _COOLING

    def prices_at(self, temperature: float, margins: Floats | float, run: Run) -> Floats:
        """The minimum at this temperature, with the capacities less `margins`."""
        _, prices = min(self._path, key=lambda point: abs(math.log(point[0] / temperature)))
        return self._minimise(prices, temperature, margins, run)

    def bound_at(self, prices: Floats) -> int:
        return self.offset + math.floor(self._value(prices) + self.error(prices))

    def error(self, prices: Floats) -> float:
        """More than rounding can take from the Lagrangian function, or add to a loss."""
        sizes = np.maximum.reduceat(np.abs(self.profits), self.firsts).sum()
        sizes += prices @ (np.abs(self.capacities) + len(self.firsts))
        return float(ROUNDING * (len(prices) + math.log2(len(self.firsts)) + 20) * sizes)

    def losses(self, prices: Floats) -> Floats:
        """What each option earns at these prices less than the best of its group: its reduced cost."""
        gains = self.profits - self.weights @ prices
        return np.asarray(np.maximum.reduceat(gains, self.firsts)[self.owners] - gains)

    def allowance(self, value: int) -> float:
        """The losses at `prices` of a solution that earns more than `value` add up to no more than this."""
        return self._value(self.prices) + 2 * self.error(self.prices) - (value + 1 - self.offset)

    def chances(self, prices: Floats, temperature: float) -> Floats:
        return self._soft_best(self.profits - self.weights @ prices, temperature)[1]

    def _value(self, prices: Floats) -> float:
        gains = np.maximum.reduceat(self.profits - self.weights @ prices, self.firsts)
        return float(gains.sum() + prices @ self.capacities)

    def _soft_best(self, gains: Floats, temperature: float) -> tuple[float, Floats]:
        best = np.maximum.reduceat(gains, self.firsts)
        odds = np.exp(np.maximum((gains - best[self.owners]) / temperature, -60))
        totals = np.add.reduceat(odds, self.firsts)
        return float(best.sum() + temperature * np.log(totals).sum()), odds / totals[self.owners]

    def _minimise(self, prices: Floats, temperature: float, margins: Floats | float, run: Run) -> Floats:
        """Damped Newton steps."""
        # Half a unit admits no new solution, and gives a row that is always full some slack to price.
        capacities = self.capacities + np.maximum(self.units / 2, 1e-12) - margins
        gains = self.profits - self.weights @ prices
        earned, chances = self._soft_best(gains, temperature)
        slacks = temperature / prices
        for _ in range(_NEWTON_STEPS):
            gradient = capacities - chances @ self.weights - temperature / prices
            curvature = self._covariance(chances) / temperature + np.diag(slacks / prices)
            curvature += np.diag(1e-12 * curvature.diagonal())
            direction = -np.linalg.solve(curvature, gradient)
            promise = -gradient @ direction
            if not promise > 0.01 * temperature or run.should_stop():
                break
            # A price changes at most tenfold downwards and a thousandfold upwards, so it stays positive and finite.
            step = 1 / max(1, (-direction / prices).max() / 0.9, (direction / prices).max() / 1000)
            change = self.weights @ direction
            while step > 1e-9:
                new_earned, new_chances = self._soft_best(gains - step * change, temperature)
                barrier = temperature * np.log1p(step * direction / prices).sum()
                if new_earned - earned + step * direction @ capacities - barrier < -0.1 * step * promise:
                    break
                step /= 3
            else:
                break
            # The slacks take their own Newton step, as in a primal-dual method, which saves many of ours.
            slacks = np.maximum((temperature - slacks * direction) / prices, 0.1 * slacks)
            prices, gains = prices + step * direction, gains - step * change
            earned, chances = new_earned, new_chances
            if prices.max() > 1e12 * (1 + np.abs(self.profits).max()):  # the LP has no solution
                break
        return prices

    def _covariance(self, chances: Floats) -> Floats:
        """Of the rows' use, when each group draws an option by its chances."""
        options = np.flatnonzero((chances > _NEGLIGIBLE_CHANCE) & (chances < 1 - _NEGLIGIBLE_CHANCE))
        spread = deviations(self.weights[options], chances[options], self.owners[options])
        spread *= np.sqrt(chances[options, None])
        return spread.T @ spread


def deviations(weights: Floats, chances: Floats, owners: Floats) -> Floats:
    """Each option's weights less the mean of its group. A group's options stand together."""
    if not len(owners):
        return weights
    is_first = np.diff(owners, prepend=-1) != 0
    firsts = np.flatnonzero(is_first)
    means = np.add.reduceat(weights * chances[:, None], firsts) / np.add.reduceat(chances, firsts)[:, None]
    return np.asarray(weights - means[np.cumsum(is_first) - 1])
