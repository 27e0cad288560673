"""The best solution and bound of a search on a model, as the engine sees them: maximised, with no constant."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from kpmodels.backends.mip import Checker
from kpmodels.backends.trust import CONTINUOUS_TOLERANCE, objective_step
from kpmodels.base.arrays import Floats
from kpmodels.base.errors import InfeasibleSolutionError
from kpmodels.base.numbers import Rational, to_rational
from kpmodels.base.outcome import Outcome, negligible
from kpmodels.base.run import Run
from kpmodels.model.model import Model


class ModelIncumbent:
    """It keeps `run.best` current, so that Ctrl-C loses nothing."""

    def __init__(self, model: Model, check: Checker, run: Run) -> None:
        self.model, self._check, self._run = model, check, run
        self.outcome = run.best = Outcome()
        self.value: Rational | float = -math.inf
        self.objective: Rational | None = None  # in the model's own terms
        self._bound = math.inf
        self._step = objective_step(model)
        run.trace.speak_of(model)

    def offer(self, columns: Floats) -> bool:
        """Keep a solution if it passes the check and is better. Returns whether it passed."""
        try:
            x, exact = self._check(np.where(self.model.integer, np.rint(columns), columns) + 0.0)
        except InfeasibleSolutionError:
            return False
        value = self.model.sign * (exact - to_rational(self.model.constant))
        if value > self.value:
            self.outcome.x, self.objective, self.value = x, exact, value
            if self._step is None:
                size = max(abs(float(value)), min(1e-3, float(np.abs(self.model.objective).max())))
                self.outcome.tolerance = negligible(CONTINUOUS_TOLERANCE, size, self.model.objective)
            self._run.trace.solution(exact)
            self.set_bound(self._bound)
        return True

    def rounded(self, bound: float) -> Rational | float:
        """A bound, brought down to a value that the objective can take."""
        if self._step is None or not math.isfinite(bound):
            return bound
        steps = Fraction(bound) / self._step
        return self._step * math.floor(steps + Fraction(1e-7 + 1e-13 * abs(steps)))

    def stated(self, bound: float) -> Rational | float:
        """A bound, rounded and in the model's own terms."""
        if not math.isfinite(bound):
            return self.model.sign * bound
        return self.model.sign * to_rational(self.rounded(bound)) + to_rational(self.model.constant)

    def is_beaten_by(self, bound: float) -> bool:
        """Whether a solution that is better, by more than the tolerance, could lie under this bound."""
        if self.objective is None or not math.isfinite(bound):
            return bound > -math.inf
        return to_rational(self.rounded(bound)) - self.value > self.outcome.tolerance

    def is_enough(self) -> Callable[[float, float], bool]:
        """For column generation: the node is cut off, or more columns cannot change its rounded bound."""

        def enough(bound: float, reached: float) -> bool:
            if not self.is_beaten_by(bound):
                return True
            return self._step is not None and math.isfinite(bound) and self.rounded(bound) <= reached + 1e-9

        return enough

    def set_bound(self, bound: float) -> None:
        """`bound` holds for every solution that is better than ours."""
        self._bound = bound = min(bound, self._bound)
        outcome = self.outcome
        if bound == -math.inf or (math.isfinite(bound) and to_rational(self.rounded(bound)) <= self.value):
            outcome.bound, outcome.proved = self.objective, "infeasible" if self.objective is None else None
        elif math.isfinite(bound):
            outcome.bound = self.stated(bound)
        known = [None if value is None else float(value) for value in (self.objective, outcome.bound)]
        self._run.report(*known)
