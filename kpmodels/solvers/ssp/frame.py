"""The frame around every subset-sum algorithm: presolve, the grid for long numbers, and the way back."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from kpmodels.base.arrays import Array, Ints
from kpmodels.base.numbers import from_units
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.engines.tracing import ALL_SETTLED, ROUNDED, note_presolve
from kpmodels.problems.presolve.grid import ROUNDED_UP, grid_step, round_down, round_up
from kpmodels.problems.ssp.presolve import presolve
from kpmodels.problems.ssp.problem import SubsetSum

Algorithm = Callable[..., Outcome]


def ssp_method(algorithm: Algorithm) -> Algorithm:
    """Make a method of `algorithm(weights, capacity, run)`, which gives a solution and a bound.

    Its weights are positive int64; each fits, and not all do.
    """

    @functools.wraps(algorithm)
    def method(problem: SubsetSum, run: Run, **options: Any) -> Outcome:
        reduced, exact = presolve(problem), problem.exact("weights")
        chosen = functools.partial(algorithm, **options)

        def restored(outcome: Outcome) -> Outcome:
            assert outcome.x is not None and isinstance(outcome.bound, int)
            outcome.x, outcome.bound = reduced.restore(outcome.x), from_units(outcome.bound, exact.scale)
            return outcome

        if run.trace:
            note_presolve(run.trace, len(problem.weights), reduced.items)
            run.trace.enter(
                items=reduced.items, unit=from_units(1, exact.scale), weight_unit=from_units(1, exact.scale)
            )
        if reduced.weights.dtype != object or reduced.weights.sum() <= reduced.capacity:
            run.set_scale(0.0, 1 / exact.scale)
            if run.listener is None:  # the usual case, in which microseconds count
                return restored(_solve(reduced.weights, reduced.capacity, run, chosen))
            with run.translating(None, restored):
                return restored(_solve(reduced.weights, reduced.capacity, run, chosen))
        step = grid_step("weights", reduced.weights, exact.is_whole)
        run.set_scale(0.0, step / exact.scale)
        with run.translating(None, None):
            return restored(_solve_on_grid(problem, reduced.weights, reduced.capacity, step, run, chosen))

    return method


def _solve(weights: Array, capacity: int, run: Run, algorithm: Algorithm) -> Outcome:
    total = int(weights.sum())
    if total <= capacity:
        run.trace.remark(ALL_SETTLED)
        return Outcome(np.ones(len(weights), np.int64), total)
    try:
        with run.catching_interrupts():
            run.best = algorithm(weights, capacity, run)
    except MemoryError:
        run.stop("memory")
    finally:
        outcome, run.best = run.best, None  # it is in the reduced problem's terms
    return outcome or Outcome(np.zeros(len(weights), np.int64), capacity)


def _solve_on_grid(
    problem: SubsetSum, weights: Array, capacity: int, step: int, run: Run, algorithm: Algorithm
) -> Outcome:
    """Weights rounded down give the bound; if that solution does not fit, weights rounded up give one."""
    lost = int((weights % step).sum())
    if lost:
        run.gap = max(run.gap, problem.rounding_tolerance / 2)
        run.trace.remark(ROUNDED)

    def solve(rounded: Array) -> Outcome:
        items = np.flatnonzero((rounded > 0) & (rounded <= capacity // step))
        with run.trace.within(items=items, unit=step, weight_unit=step):
            run.trace.enter()
            outcome = _solve(rounded[items].astype(np.int64), capacity // step, run, algorithm)
        x = np.zeros(len(weights), np.int64)
        x[items[outcome.x == 1]] = 1
        outcome.x = x
        return outcome

    outcome = solve(round_down(weights, step))
    assert isinstance(outcome.bound, int)
    if weights[outcome.x == 1].sum() > capacity:
        with run.overtime():
            outcome.x = solve(round_up(weights, step)).x
        if weights[outcome.x == 1].sum() < weights.max():  # rounding up may have shut that item out
            outcome.x = (np.arange(len(weights)) == weights.argmax()).astype(np.int64)
        outcome.message = ROUNDED_UP
    outcome.bound, outcome.rounded = min(outcome.bound * step + lost, capacity), lost > 0
    return outcome


def falling(weights: Ints) -> tuple[Ints, Ints]:
    """The items by falling weight, and their weights."""
    order = np.argsort(-weights, kind="stable")
    return order, weights[order]


def unsorted(x: Ints, order: Ints) -> Ints:
    """The solution of sorted items, in the items' own order."""
    restored = np.empty_like(x)
    restored[order] = x
    return restored
