"""Many solves on one clock."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from kpmodels.base.arguments import non_negative, whole
from kpmodels.base.errors import Interrupted, UsageError
from kpmodels.base.numbers import Rational, floor_units, to_rational
from kpmodels.base.result import reported
from kpmodels.base.run import Run
from kpmodels.dispatch.rules.auto import is_optimal, solve_within
from kpmodels.problems.problem import Problem
from kpmodels.questions.report import Report
from kpmodels.rules.items import VariableBounds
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
        limits: VariableBounds | None = None,
        run: Run | None = None,
    ) -> Answer:
        """The best solution of the problem or a variant of it, within its own limits or tighter ones."""
        if variant is None and limits is not None and self._knapsack is not None:
            return self._best_of_knapsack(limits, *self._knapsack)
        ruled = variant or self.ruled
        outcome = solve_within(ruled, limits, run or self.run)
        self.methods.add(outcome.method)
        if outcome.x is None:
            return Answer(outcome.proved or "unknown")
        status = "optimal" if is_optimal(ruled, outcome) else "feasible"
        return Answer(status, outcome.x, ruled.exact_value(outcome.x))

    @cached_property
    def _knapsack(self) -> tuple[Any, int] | None:
        """The kernel and the capacity, for a 0-1 knapsack that needs no presolve: it takes thousands of solves."""
        ruled = self.ruled
        if ruled.base.key != "kp" or not ruled.only_forces:
            return None
        profits, weights = ruled.exact("profits"), ruled.exact("weights")
        if not profits.is_small or not weights.is_small:
            return None
        with self.run.paused():
            from kpmodels.engines.knapsack.core import best_choice
        self.methods.add("core on kp")
        return best_choice, min(floor_units(ruled.base.capacity, weights.scale), int(weights.units.sum()))

    def _best_of_knapsack(self, limits: VariableBounds, best_choice: Any, capacity: int) -> Answer:
        profits, weights, x = self.ruled.exact("profits"), self.ruled.exact("weights"), limits.lower.copy()
        room = capacity - int(weights.units @ x)
        if room < 0 or (x > limits.upper).any():
            return Answer("infeasible")
        items, fixed = np.flatnonzero(limits.upper > x), int(profits.units @ x)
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
