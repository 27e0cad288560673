"""The incumbent of the change-making algorithms."""

from kpmodels.base.arrays import Ints
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.problems.cmp.presolve import Coins, Denominations


class Payment:
    """The best payment so far and a lower bound. A count of one more than the amount stands for "impossible".

    `outcome` follows both, and is `run.best`.
    """

    def __init__(self, coins: Coins, run: Run) -> None:
        self.run, self.impossible = run, coins.capacity + 1
        self.count, self.bound = self.impossible, 0
        self.outcome = run.best = Outcome(bound=0)

    def offer(self, sorted_coins: Denominations, counts: Ints) -> None:
        if (count := int(counts.sum())) < self.count:
            self.outcome.x, self.count = sorted_coins.restore(counts), count
            self.run.trace.solution(count)
            self.run.announce(self.outcome)

    def raise_bound(self, bound: float) -> None:
        self.outcome.bound = self.bound = max(self.bound, int(min(bound, self.impossible)))
        if self.bound == self.impossible:
            self.outcome.bound, self.outcome.proved = None, "infeasible"

    def rule_out_better(self) -> None:
        self.raise_bound(self.count)

    def tally(self, what: str, count: int) -> None:
        self.outcome.statistics[what] = self.outcome.statistics.get(what, 0) + int(count)

    @property
    def is_settled(self) -> bool:
        """Whether the answer is proved, or the run must stop."""
        if self.bound >= self.count:
            return True
        self.run.report(None if self.outcome.x is None else self.count, self.bound)
        return self.run.should_stop()
