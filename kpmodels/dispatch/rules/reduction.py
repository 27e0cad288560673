"""A plain problem that stands for one with rules, and its solve."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from kpmodels.base.arrays import INT64_MAX, Ints
from kpmodels.base.errors import InfeasibleSolutionError
from kpmodels.base.numbers import Rational, to_rational
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run, unwrapping_interrupts
from kpmodels.dispatch.registry import find_method
from kpmodels.problems.problem import Problem
from kpmodels.rules.propagation import Infeasible


@dataclass(frozen=True)
class Reduction:
    """The value v of a solution here is worth `offset + unit * v` in the original, once restored.

    Where a bonus stands in for a rule, the solutions that keep the rule are those worth `floor` or more.
    `image`, where there is one, is the reverse of `restore`: it lets the search go on from a start.
    A search that outgrows `most_bytes` gives up, but the run goes on.
    """

    problem: Problem
    restore: Callable[[Ints], Ints]
    offset: Rational = 0
    unit: Rational = 1
    floor: Rational | None = None
    image: Callable[[Ints], Ints] | None = None
    most_bytes: int = INT64_MAX

    @classmethod
    def same(cls, problem: Problem) -> "Reduction":
        """For a problem whose solutions and values are the original's."""
        return cls(problem, lambda x: x, image=lambda x: x)

    def worth(self, value: Any) -> Rational | None:
        return None if value is None else self.offset + self.unit * to_rational(value)

    def solve(
        self, run: Run, keep: Callable[[Outcome], None], share: float = 1.0, is_whole_problem: bool = True
    ) -> None:
        """With `auto`, in a share of the time that is left.

        `keep` gets the outcome in the original's terms; and if the run has a listener, each one on the way.
        """
        method = find_method(self.problem.key, "auto")
        with run.paused():
            function = method._function

        def hear(outcome: Outcome) -> None:
            if outcome.x is not None and self._value(outcome.x) is not None:  # else it fits only on a grid
                keep(self._restored(outcome, method.name))
            if run.should_stop():  # this tells the listener
                inner.stop(run.reason)

        def watch(seconds: float, value: Any, bound: Any) -> None:
            counts = is_whole_problem and value is not None and (self.floor is None or value >= self.floor)
            run.report(self.worth(value) if counts else None, self.worth(bound))
            if run.should_stop():
                inner.stop(run.reason)

        inner = Run(share * run.seconds_left, 0.0, run.seed, run.memory_limit, watch, run.threads)
        try:
            inner.memory_limit = min(run.memory_limit, self.most_bytes)
            inner.start = self._start(run.start)
            inner.listener = None if run.listener is None else hear
            with unwrapping_interrupts():
                outcome = function(self.problem, inner)
        except KeyboardInterrupt:
            inner.stop("interrupted")
            outcome = inner.best or Outcome()
        inner.close()
        run.error = run.error or inner.error
        is_ours = {"time_limit": share == 1, "memory": share == 1 and self.most_bytes == INT64_MAX}
        if inner.reason == "interrupted" or is_ours.get(inner.reason):
            run.stop(inner.reason)

        if self.floor is not None and outcome.bound is not None and outcome.bound < self.floor:
            raise Infeasible
        keep(self._restored(outcome, method.name))

    def _start(self, start: Ints | None) -> Ints | None:
        if start is None or self.image is None:
            return None
        x = self.image(start)
        return None if self._value(x) is None else x

    def _value(self, x: Ints) -> Rational | None:
        try:
            return self.problem.exact_value(x)
        except InfeasibleSolutionError:
            return None

    def _restored(self, outcome: Outcome, method: str) -> Outcome:
        x = outcome.x
        if (
            x is not None
            and self.floor is not None
            and ((value := self._value(x)) is None or value < self.floor)
        ):
            x = None
        return replace(
            outcome,
            x=None if x is None else self.restore(x).copy(),
            bound=self.worth(outcome.bound),
            history=(),
            method=f"{outcome.method or method} on {self.problem.key}",
        )
