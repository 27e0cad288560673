"""The frame around an algorithm that works on a reduced problem in integers."""

import functools
from collections.abc import Callable
from types import ModuleType
from typing import Any

from kpmodels.base.errors import InfeasibleSolutionError
from kpmodels.base.numbers import Rational, to_rational
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.engines.tracing import ROUNDED, enter_reduced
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
            profit_unit, weight_unit = units = reduction.units_of(problem)
            rounded = profit_unit.is_rounded or weight_unit.is_rounded
            if rounded:
                run.gap = max(run.gap, problem.rounding_tolerance / 2)
                run.trace.remark(ROUNDED)
            unit = to_rational(profit_unit.value)  # an int where it can be, since fractions are slow

            reduced = reduction.presolve(problem, *units, False)
            if run.trace:
                enter_reduced(run.trace, problem, reduced, unit, weight_unit)
            outcome = _solve(algorithm, options, reduced, unit, run)
            if weight_unit.is_rounded and outcome.x is not None:
                try:
                    problem.exact_value(outcome.x)
                except InfeasibleSolutionError:
                    outcome.history, outcome.message = (), ROUNDED_UP  # its solutions need not have fitted
                    with run.overtime():
                        cautious = reduction.presolve(problem, *units, True)
                        outcome.x = _solve(algorithm, options, cautious, unit, run, has_bound=False).x
            if profit_unit.is_rounded and outcome.x is not None and problem.exact_value(outcome.x) < 0:
                # A cost was rounded away.
                cautious = reduction.presolve(problem, *units, True)
                if (nothing := cautious.nothing()) is not None:
                    outcome.x = cautious.restore(nothing)
            outcome.rounded = rounded
            return outcome

        return method

    return decorate


def _solve(
    algorithm: Algorithm,
    options: dict[str, Any],
    reduced: Any,
    unit: Rational,
    run: Run,
    has_bound: bool = True,
) -> Outcome:
    """Run the algorithm on the reduced problem. The outcome is in the original's terms."""
    if getattr(reduced, "is_infeasible", False):
        return Outcome(proved="infeasible")
    fixed_profit = to_rational(reduced.fixed_profit)

    def unscaled(value: Any) -> Any:
        return None if value is None else (fixed_profit + to_rational(value)) * unit

    def restored(outcome: Outcome) -> Outcome:
        outcome.x = None if outcome.x is None else reduced.restore(outcome.x)
        outcome.bound = unscaled(outcome.bound) if has_bound else None
        if outcome.history:
            outcome.history = tuple(
                (at, unscaled(found), unscaled(bound)) for at, found, bound in outcome.history
            )
        return outcome

    if not len(reduced.weights):
        return restored(Outcome(reduced.nothing(), 0))
    start = reduced.image(run.start) if run.start is not None and hasattr(reduced, "image") else None
    run.set_scale(float(fixed_profit * unit), float(unit))
    run.best = Outcome(reduced.nothing())
    try:
        with run.translating(start, restored), run.catching_interrupts():
            run.best = algorithm(reduced, run, **options)
    except MemoryError:
        run.stop("memory")
    finally:
        outcome, run.best = run.best, None
    return restored(outcome)
