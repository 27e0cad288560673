"""The frame around an algorithm that works on a reduced problem in integers."""

import functools
from collections.abc import Callable
from types import ModuleType
from typing import Any

from kpmodels.base.errors import InfeasibleSolutionError
from kpmodels.base.numbers import to_rational
from kpmodels.base.outcome import ROUNDING_TOLERANCE, Outcome
from kpmodels.base.run import Run
from kpmodels.problems.presolve.grid import ROUNDED_UP
from kpmodels.problems.problem import Problem

Algorithm = Callable[..., Outcome]


def framed(reduction: ModuleType) -> Callable[[Algorithm], Algorithm]:
    """Make a method of an algorithm. `reduction` is the problem's module in `problems/presolve`.

    The algorithm reports, and keeps `run.best`, in the reduced problem's terms. Where the numbers are
    rounded, weights rounded down give the bound; if that solution does not fit, weights rounded up give one.
    """

    def decorate(algorithm: Algorithm) -> Algorithm:
        @functools.wraps(algorithm)
        def method(problem: Problem, run: Run, **options: Any) -> Outcome:
            profit_unit, weight_unit = reduction.units_of(problem)
            rounded = profit_unit.is_rounded or weight_unit.is_rounded
            if rounded:
                run.gap = max(run.gap, ROUNDING_TOLERANCE / 2)

            unit = to_rational(profit_unit.value)  # an int where it can be, since fractions are slow

            def solve(cautious: bool) -> Outcome:
                reduced = reduction.presolve(problem, profit_unit, weight_unit, cautious)
                if getattr(reduced, "is_infeasible", False):
                    return Outcome(proved="infeasible")
                fixed_profit = to_rational(reduced.fixed_profit)
                run.set_scale(float(fixed_profit * unit), float(unit))
                run.best = outcome = Outcome(reduced.nothing(), None if len(reduced.weights) else 0)
                try:
                    if len(reduced.weights):
                        with run.catching_interrupts():
                            run.best = algorithm(reduced, run, **options)
                except MemoryError:
                    run.stop("memory")
                finally:
                    outcome, run.best = run.best, None
                outcome.x, outcome.rounded = (
                    None if outcome.x is None else reduced.restore(outcome.x),
                    rounded,
                )

                def unscaled(value: Any) -> Any:
                    return None if value is None else (fixed_profit + to_rational(value)) * unit

                outcome.bound = unscaled(outcome.bound)
                outcome.history = tuple(
                    (seconds, unscaled(found), unscaled(bound)) for seconds, found, bound in outcome.history
                )
                return outcome

            outcome = solve(False)
            if weight_unit.is_rounded and outcome.x is not None:
                try:
                    problem.exact_value(outcome.x)
                except InfeasibleSolutionError:
                    outcome.history, outcome.message = (), ROUNDED_UP  # its solutions need not have fitted
                    with run.overtime():
                        outcome.x = solve(True).x
            if profit_unit.is_rounded and outcome.x is not None and problem.exact_value(outcome.x) < 0:
                # A cost was rounded away.
                reduced = reduction.presolve(problem, profit_unit, weight_unit, True)
                if (nothing := reduced.nothing()) is not None:
                    outcome.x = reduced.restore(nothing)
            return outcome

        return method

    return decorate
