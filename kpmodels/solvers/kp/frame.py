"""The frame around every 0-1 knapsack algorithm: presolve, the grid for long numbers, and the way back."""

import functools
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from kpmodels.base.numbers import from_units
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.engines.tracing import ROUNDED, note_presolve
from kpmodels.problems.kp.presolve import ReducedKnapsack, presolve
from kpmodels.problems.kp.problem import Knapsack
from kpmodels.problems.presolve.grid import ROUNDED_UP, grid_step, is_off_grid, round_down, round_up

Algorithm = Callable[..., Outcome]


def kp_method(algorithm: Algorithm) -> Algorithm:
    """Make a method of an algorithm that takes a `ReducedKnapsack` in int64, and gives a solution and a bound."""

    @functools.wraps(algorithm)
    def method(problem: Knapsack, run: Run, **options: Any) -> Outcome:
        return _solve(
            problem, run, functools.partial(algorithm, **options) if options else algorithm, 0.0, 1.0
        )

    return method


def _solve(problem: Knapsack, run: Run, algorithm: Algorithm, offset: float, unit: float) -> Outcome:
    """`offset + unit * value` turns this problem's values into the user's, for the allowed gap."""
    knapsack = presolve(problem)
    offset, unit = offset + unit * (knapsack.fixed_profit / knapsack.scale), unit * (1 / knapsack.scale)
    if run.trace:
        note_presolve(run.trace, len(problem.weights), knapsack.items, knapsack.packed)
        run.trace.enter(**_terms(problem, knapsack))
    if not len(knapsack.weights):
        outcome = Outcome(np.zeros(0, np.int64), 0)
    elif knapsack.is_small:
        run.set_scale(offset, unit)
        if run.start is None and run.listener is None:  # the usual case, in which microseconds count
            outcome = algorithm(knapsack, run)
        else:
            start = run.start if run.start is None or knapsack.items is None else run.start[knapsack.items]
            with run.translating(start, functools.partial(_restored, knapsack)):
                outcome = algorithm(knapsack, run)
    else:
        with run.translating(None, None):
            outcome = _solve_on_grid(problem, knapsack, run, algorithm, offset)
    return _restored(knapsack, outcome)


def _terms(problem: Knapsack, knapsack: ReducedKnapsack) -> dict[str, Any]:
    return {
        "items": knapsack.items,
        "offset": from_units(knapsack.fixed_profit, knapsack.scale),
        "unit": from_units(1, knapsack.scale),
        "weight_unit": from_units(1, problem.exact("weights").scale),
    }


def _restored(knapsack: ReducedKnapsack, outcome: Outcome) -> Outcome:
    assert outcome.x is not None and isinstance(outcome.bound, int)
    outcome.x = knapsack.restore(outcome.x)
    outcome.bound = from_units(knapsack.fixed_profit + outcome.bound, knapsack.scale)
    return outcome


def _solve_on_grid(
    problem: Knapsack, knapsack: ReducedKnapsack, run: Run, algorithm: Algorithm, offset: float
) -> Outcome:
    """Weights rounded down give the bound; if that solution does not fit, weights rounded up give one."""
    profit_step = grid_step("profits", knapsack.profits, problem.exact("profits").is_whole)
    weight_step = grid_step("weights", knapsack.weights, problem.exact("weights").is_whole)
    profits, capacity = (
        round_up(knapsack.profits, profit_step).astype(np.int64),
        knapsack.capacity // weight_step,
    )
    weights = round_down(knapsack.weights, weight_step)
    rounded = is_off_grid(knapsack.profits, profit_step) or is_off_grid(knapsack.weights, weight_step)
    if rounded:  # the grid's last steps are noise, and not worth a search
        run.gap = max(run.gap, problem.rounding_tolerance / 2)
        run.trace.remark(ROUNDED)
    unit = float(Fraction(profit_step, knapsack.scale))

    with run.trace.within(unit=profit_step, weight_unit=weight_step):
        outcome = _solve(Knapsack(profits, weights.astype(np.int64), capacity), run, algorithm, offset, unit)
    assert outcome.bound is not None
    if knapsack.weights[outcome.x == 1].sum() > knapsack.capacity:
        cautious = Knapsack(profits, round_up(knapsack.weights, weight_step), capacity)
        with run.overtime():
            outcome.x = _solve(cautious, run, algorithm, offset, unit).x
        outcome.message = ROUNDED_UP
    outcome.bound *= profit_step
    outcome.rounded = rounded
    return outcome
