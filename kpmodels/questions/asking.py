"""Many solves on one clock."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from kpmodels.base.arguments import non_negative, whole
from kpmodels.base.errors import Interrupted, UsageError
from kpmodels.base.exact import Exact
from kpmodels.base.numbers import Rational, to_rational
from kpmodels.base.result import reported
from kpmodels.base.run import Run
from kpmodels.dispatch.rules.auto import is_optimal, solve_within
from kpmodels.problems.common.items_fixing import VariableBounds
from kpmodels.problems.problem import Problem
from kpmodels.questions.report import Report
from kpmodels.rules.problem import RuledProblem, with_rules

AnyReport = TypeVar("AnyReport", bound=Report)


@dataclass(frozen=True)
class Answer:
    """One solve. The value is exact."""

    status: str
    x: Any = None
    value: Any = None

    @property
    def is_proved(self) -> bool:
        return self.status in ("optimal", "infeasible")


class Inquiry:
    """The problem, the clock, and the methods that have run."""

    def __init__(self, question: str, problem: Any, time_limit: float | None, seed: int) -> None:
        if not isinstance(problem, Problem):
            raise UsageError(f"{question} needs a problem, not a {type(problem).__name__}")
        limit = None if time_limit is None else non_negative("time_limit", time_limit)
        self._problem, self.ruled = problem, with_rules(problem)
        self.run = Run(limit, seed=whole("seed", seed))
        self.methods: set[str] = set()

    def best(
        self,
        variant: RuledProblem | None = None,
        bounds: VariableBounds | None = None,
        run: Run | None = None,
    ) -> Answer:
        """The best solution of the problem or a variant of it, within its own bounds or tighter ones."""
        if variant is None and bounds is not None and self._knapsack is not None:
            return self._best_of_knapsack(bounds, *self._knapsack)
        ruled = variant or self.ruled
        outcome = solve_within(ruled, bounds, run or self.run)
        self.methods.add(outcome.method)
        if outcome.x is None:
            return Answer(outcome.proved or "unknown")
        status = "optimal" if is_optimal(ruled, outcome) else "feasible"
        return Answer(status, outcome.x, ruled.exact_value(outcome.x))

    @cached_property
    def _knapsack(self) -> tuple[Any, Exact, Exact, int] | None:
        """The kernel and the data, for a 0-1 knapsack that needs no presolve: it takes thousands of solves."""
        if not self.ruled.rules.only_fix or (data := self.ruled.items.as_knapsack()) is None:
            return None
        with self.run.paused():
            from kpmodels.engines.knapsack.core import best_choice
        self.methods.add("core on kp")
        return best_choice, *data

    def _best_of_knapsack(
        self, bounds: VariableBounds, best_choice: Any, profits: Exact, weights: Exact, capacity: int
    ) -> Answer:
        x = bounds.lower.copy()
        room = capacity - int(weights.units @ x)
        if room < 0 or (x > bounds.upper).any():
            return Answer("infeasible")
        items, fixed = np.flatnonzero(bounds.upper > x), int(profits.units @ x)
        x[items], value, bound = best_choice(profits.units[items], weights.units[items], room, self.run)
        return Answer("optimal" if value == bound else "feasible", x, profits.value(fixed + value))

    def shown(self, value: Rational | None) -> int | float | None:
        """A value in the objective's units, as users get it."""
        if value is None:
            return None
        return reported(self.ruled, value) if to_rational(value).denominator == 1 else float(value)

    def finish(self, kind: type[AnyReport], *fields: Any) -> AnyReport:
        run = self.run
        run.close()
        if run.error is not None:
            raise run.error
        method = ", ".join(sorted(self.methods - {"presolve"})) or "presolve"
        report = kind(self._problem, method, run.seconds, run.reason, *fields)
        if run.reason == "interrupted":
            raise Interrupted(report)
        return report
