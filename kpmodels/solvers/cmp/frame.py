"""The frame around every change-making algorithm, and the best answer so far."""

import functools
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from kpmodels.base.arrays import Ints
from kpmodels.base.errors import NotApplicableError
from kpmodels.base.numbers import to_rational
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.engines.tracing import note_presolve
from kpmodels.problems.cmp.presolve import LARGEST_AMOUNT, Coins, Denominations, presolve
from kpmodels.problems.cmp.problem import ChangeMaking


class Payment:
    """The best payment so far and a lower bound. A count of one more than the amount stands for "impossible"."""

    def __init__(self, coins: Coins, run: Run) -> None:
        self.run, self.impossible, self._coins = run, coins.capacity + 1, coins
        self.count, self.bound = self.impossible, 0
        self.x: Ints | None = None
        self.statistics: dict[str, int] = {}

    def offer(self, sorted_coins: Denominations, counts: Ints) -> None:
        if (count := int(counts.sum())) < self.count:
            self.x, self.count = sorted_coins.restore(counts), count
            self.run.trace.solution(count)
            if self.run.listener is not None:
                self.run.announce(Outcome(self._coins.restore(self.x), self.bound))

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, int(min(bound, self.impossible)))

    def rule_out_better(self) -> None:
        self.bound = self.count

    def tally(self, what: str, count: int) -> None:
        self.statistics[what] = self.statistics.get(what, 0) + int(count)

    @property
    def is_settled(self) -> bool:
        """Whether the answer is proved, or the run must stop."""
        if self.bound >= self.count:
            return True
        self.run.report(None if self.x is None else self.count, self.bound)
        return self.run.should_stop()


def cmp_method(algorithm: Callable[..., None]) -> Callable[..., Outcome]:
    """Make a method of `algorithm(coins, best, run)`, which leaves what it finds and proves in `best`."""

    @functools.wraps(algorithm)
    def method(problem: ChangeMaking, run: Run, **options: Any) -> Outcome:
        coins = presolve(problem)
        if coins is None:
            return Outcome(proved="infeasible")
        if not coins.capacity:
            return Outcome(np.zeros(coins.item_count, np.int64), 0)
        if coins.capacity > LARGEST_AMOUNT:
            raise NotApplicableError(
                "the amount exceeds 62 bits when counted in the coins' common divisor, and an exact payment "
                "cannot be rounded. Use larger units, or fewer digits"
            )
        if run.trace:
            note_presolve(run.trace, coins.item_count, coins.items)
            run.trace.enter(
                items=coins.items, weight_unit=Fraction(to_rational(problem.capacity), coins.capacity)
            )
        best = Payment(coins, run)
        try:
            with run.catching_interrupts():
                algorithm(coins, best, run, **options)
        except MemoryError:
            run.stop("memory")
        if best.bound == best.impossible:
            return Outcome(proved="infeasible", statistics=best.statistics)
        return Outcome(
            None if best.x is None else coins.restore(best.x), best.bound, statistics=best.statistics
        )

    return method
