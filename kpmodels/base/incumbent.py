"""The state of an anytime search that maximises in integers."""

from collections.abc import Callable

import numpy as np

from kpmodels.base.arrays import Ints
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run

_LEAST_GAP = 1e-12  # the run compares gaps in floats


def common_unit(profits: Ints) -> int:
    """A search that counts in this unit can round its bounds down the furthest."""
    return int(np.gcd.reduce(profits, axis=None)) or 1


class Incumbent:
    """The best solution and bound so far, with their history. `run.best` follows them.

    Every solution earns more than the first `value`, so a bound that falls to it proves that there is none.
    `offset`, `unit` and `restore` turn values and solutions into those that the outcome holds.
    """

    def __init__(
        self,
        run: Run,
        value: int,
        bound: int,
        offset: int = 0,
        restore: Callable[[Ints], Ints] = lambda x: x,
        unit: int = 1,
    ) -> None:
        self.solution: Ints | None = None
        self.value, self.bound = value, bound
        self._run, self.offset, self._unit, self._restore = run, offset, unit, restore
        self._statistics: dict[str, int] = {}
        self._history: list[tuple[float, int | None, int]] = []
        self._note()

    def offer(self, solution: Ints, value: int) -> None:
        """A solution that fits."""
        if value > self.value:
            self.solution, self.value = solution.copy(), value
            self._note()

    def tighten(self, bound: float) -> None:
        """No solution earns more than both this and the best one. It is whole, or infinite."""
        if bound < self.bound:
            self.bound = int(bound)
            self._note()

    def count(self, name: str, count: int = 1) -> None:
        self._statistics[name] = self._statistics.get(name, 0) + count

    @property
    def cutoff(self) -> int:
        """A bound this low is within the allowed gap, so a proof need only look above it."""
        if self.solution is None or self._run.gap < _LEAST_GAP:
            return self.value
        slack = 0.99 * min(self._run.gap, 1) * abs(self.offset + self._unit * self.value) / self._unit
        return max(min(self.value + int(slack), self.bound), self.value)

    def is_open(self) -> bool:
        """Whether there is a gap, and time and memory to close it."""
        return self.bound > self.value and not self._run.should_stop()

    def outcome(self) -> Outcome:
        if self.solution is None and self.bound <= self.value:
            return Outcome(proved="infeasible", statistics=self._statistics)
        solution = None if self.solution is None else self._restore(self.solution)
        return Outcome(
            solution, self._history[-1][2], statistics=self._statistics, history=tuple(self._history)
        )

    def _note(self) -> None:
        value = None if self.solution is None else self.offset + self._unit * self.value
        bound = self.offset + self._unit * max(self.bound, self.value)
        self._history.append((self._run.seconds, value, bound))
        self._run.best = self.outcome()
        self._run.report(value, bound)
