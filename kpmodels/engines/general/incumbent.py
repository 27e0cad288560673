"""The incumbent of a search on a model, whose values are maximised and leave out the constant."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from kpmodels.backends.mip import Checker
from kpmodels.backends.trust import CONTINUOUS_TOLERANCE, objective_step
from kpmodels.base.arrays import Array, Floats
from kpmodels.base.errors import InfeasibleSolutionError
from kpmodels.base.incumbent import Incumbent
from kpmodels.base.numbers import Rational, to_rational
from kpmodels.base.outcome import negligible
from kpmodels.base.run import Run
from kpmodels.model.model import Model


class ModelIncumbent(Incumbent):
    """Its candidates are the model's columns. Its bounds come from floats, and may be infinite."""

    def __init__(self, model: Model, check: Checker, run: Run) -> None:
        self.model, self._check, self._step = model, check, objective_step(model)
        run.trace.speak_of(model)
        constant = to_rational(model.constant)
        super().__init__(run, -math.inf, math.inf, constant, unit=model.sign, evaluate=self._checked)

    def _checked(self, columns: Floats) -> tuple[Array, Rational] | None:
        try:
            x, exact = self._check(np.where(self.model.integer, np.rint(columns), columns) + 0.0)
        except InfeasibleSolutionError:
            return None
        value = self.model.sign * (exact - self.offset)
        if value > self.value:
            if self._step is None:
                size = max(abs(float(value)), min(1e-3, float(np.abs(self.model.objective).max())))
                self.tolerance = negligible(CONTINUOUS_TOLERANCE, size, self.model.objective)
            self._run.trace.solution(exact)
        return x, value

    def rounded(self, bound: float) -> Rational | float:
        if not math.isfinite(bound):
            return bound
        if self._step is None:
            return to_rational(bound)
        steps = Fraction(bound) / self._step
        return to_rational(self._step * math.floor(steps + Fraction(1e-7 + 1e-13 * abs(steps))))

    def stated(self, bound: float) -> Rational | float:
        """A bound, rounded and in the model's own terms."""
        return self.offset + self.model.sign * self.rounded(bound)

    def is_beaten_by(self, bound: float) -> bool:
        """Whether a solution that is better, by more than the tolerance, could lie under this bound."""
        if self.solution is None or not math.isfinite(bound):
            return bound > -math.inf
        return bool(self.rounded(bound) - self.value > self.tolerance)

    def is_enough(self) -> Callable[[float, float], bool]:
        """For column generation: the node is cut off, or more columns cannot change its rounded bound."""

        def enough(bound: float, reached: float) -> bool:
            if not self.is_beaten_by(bound):
                return True
            return self._step is not None and math.isfinite(bound) and self.rounded(bound) <= reached + 1e-9

        return enough
