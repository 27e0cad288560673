"""Gilmore and Gomory's bound by column generation, made safe.

At any prices, the bins must together hold the dual value of all the pieces, and none holds more than the best
pattern (Farley 1990). The LP's duals are rounded to whole numbers first (Held, Cook and Sewell 2012), so the
pricing and that quotient are exact: the LP's tolerances can weaken a bound, but not make it wrong.
"""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from kpmodels.base.arrays import Floats, Ints
from kpmodels.base.run import Run
from kpmodels.solvers.bpp.branch_and_price.master import Master, Solution
from kpmodels.solvers.bpp.branch_and_price.pricing import LARGEST_VALUE, Pricer, Rules
from kpmodels.solvers.bpp.branch_and_price.stock import Pattern, Stock

_SMOOTHING = 0.7


@dataclass(frozen=True)
class Task:
    """Cut this stock from at most `bins` bins, with no pattern used beyond its limit."""

    stock: Stock
    bins: int
    limits: dict[Pattern, int]

    @property
    def rules(self) -> Rules:
        return Rules(self.stock, self.stock.least_load(self.bins), list(self.limits))

    def allows(self, pattern: Pattern) -> bool:
        load = sum(count * int(self.stock.weights[size]) for size, count in pattern)
        is_wanted = all(count <= self.stock.demands[size] for size, count in pattern)
        return is_wanted and load >= self.stock.least_load(self.bins) and self.limits.get(pattern, 1) > 0


class Relaxation:
    def __init__(self, stock: Stock, run: Run) -> None:
        self.master, self._pricer, self._run = Master(stock, run), Pricer(run), run

    @property
    def work(self) -> int:
        return self.master.work + self._pricer.work

    def solve(
        self, task: Task, on_round: Callable[[int, Solution], bool] | None = None
    ) -> tuple[int, Solution | None]:
        """A bound on the bins of any plan that meets the task, and the LP's last solution.

        It stops once the LP shows that the task cannot be refuted. With `on_round`, it goes on for the best
        bound, with smoothed prices (Wentges 1997), for as long as that function returns True.
        """
        master, rules = self.master, task.rules
        master.restrict(task.stock, rules.least_load, task.limits)
        best, solution = task.stock.total_weight / task.stock.capacity, None
        bound = -(-task.stock.total_weight // task.stock.capacity)
        centre = task.stock.weights / task.stock.capacity
        while bound <= task.bins and not self._run.should_stop():
            solution = master.solve()
            if solution is None or (solution.value <= (bound if on_round else task.bins) + 1e-7):
                break
            for share in (_SMOOTHING, 0.0) if not len(master.cuts) and on_round else (0.0,):
                prices = share * centre + (1 - share) * solution.prices
                patterns, dual_value, highest = self._price(task, prices, solution.cut_duals)
                if not patterns and highest is None:
                    patterns, dual_value, highest = self._price(
                        task, prices, solution.cut_duals, in_full=True
                    )
                if highest is not None:
                    bound = max(bound, -(-dual_value // highest))
                    if dual_value / highest > best:
                        best, centre = dual_value / highest, prices
                if master.add([pattern for pattern in patterns if pattern not in task.limits]):
                    break
            else:
                break
            if on_round and not on_round(bound, solution):
                break
        return bound, solution

    def any_pattern(self, task: Task) -> Pattern | None:
        """One that the task allows, if there is one and the run goes on."""
        for pattern in filter(task.allows, task.limits):
            return pattern
        prices, cuts = np.zeros(len(task.stock.weights), np.int64), self.master.cuts[:0]
        patterns, _ = self._pricer.best(task.rules, prices, cuts, prices[:0], -1, in_full=True)
        return patterns[0] if patterns else None

    def _price(
        self, task: Task, real_prices: Floats, real_cut_duals: Floats, *, in_full: bool = False
    ) -> tuple[list[Pattern], int, int | None]:
        """Improving patterns; the dual value that the bins must hold; the most that one holds, if known."""
        stock, cuts = task.stock, self.master.cuts
        most = np.minimum(stock.demands, stock.capacity // stock.weights).astype(float)
        largest = (
            real_prices @ most
            + real_cut_duals @ most[cuts].sum(axis=1)
            + real_prices.max()
            + real_cut_duals.sum()
        )
        scale = LARGEST_VALUE / 4 / max(largest, 1.0)
        prices, cut_duals = (scale * real_prices).astype(np.int64), (scale * real_cut_duals).astype(np.int64)
        threshold = math.ceil(scale * (1 + min(1e-8, 1e-4 / task.bins)))
        patterns, highest = self._pricer.best(task.rules, prices, cuts, cut_duals, threshold, in_full=in_full)
        demands = stock.demands.astype(object)
        dual_value = _dot(prices, demands) - _dot(cut_duals, demands[cuts].sum(axis=1) // 2)
        if highest is not None:
            # Pricing skipped the patterns with a limit, which may hold more.
            for pattern, limit in task.limits.items():
                if limit and task.allows(pattern):
                    pieces = np.zeros(len(prices), object)
                    for size, count in pattern:
                        pieces[size] = count
                    value = _dot(prices, pieces) - _dot(cut_duals, pieces[cuts].sum(axis=1) // 2)
                    dual_value -= limit * max(value - highest, 0)
        return patterns, dual_value, highest


def _dot(first: Ints, second: Ints) -> int:
    return sum(map(operator.mul, first.tolist(), second.tolist()))
