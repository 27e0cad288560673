"""The best solution and bound of a search that works on a few of the types at a time."""

from kpmodels.base.arrays import Ints
from kpmodels.base.incumbent import Incumbent
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.problems.presolve.counts import ItemTypes


class CopiesIncumbent(Incumbent):
    """Starts with no solution but the empty one."""

    def __init__(self, types: ItemTypes, upper: int, run: Run, *counters: str) -> None:
        super().__init__(run, 0, int(upper), solution=types.nothing())
        self.types, self.run = types, run
        self.statistics.update(dict.fromkeys(counters, 0))
        run.follow_kernel()

    def offer_copies(self, value: int, items: Ints | int | slice, copies: Ints | int) -> None:
        if value > self.value:
            x = self.types.nothing()
            x[items] = copies
            self.run.trace.solution(value)
            self.offer(x, int(value))

    def rounded(self, bound: int) -> int:
        return max(self.value, int(bound))  # a kernel ends where the two meet

    def outcome(self) -> Outcome:
        return Outcome(self.solution, max(self.bound, self.value), statistics=self.statistics)

    def _publish(self) -> None:
        """Without a history, which would take a fifth of a small solve."""
        self._run.best = best = self.outcome()
        self._run.report(self.value, best.bound)

    def book(self, counter: str) -> None:
        """Book what the kernels have counted since the last call."""
        self.count(counter, self.run.tally - sum(self.statistics.values()))
