"""What the relaxations of a model share: their arguments, and the arithmetic of a dual bound."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from kpmodels.base.arguments import non_negative
from kpmodels.base.arrays import Floats
from kpmodels.base.blas import one_blas_thread
from kpmodels.base.bound import Bound
from kpmodels.base.errors import NotApplicableError, UsageError
from kpmodels.base.numbers import to_rational
from kpmodels.base.run import Run
from kpmodels.model.data import ModelData
from kpmodels.model.model import Model
from kpmodels.problems.formulating import formulate
from kpmodels.problems.problem import Problem
from kpmodels.search.workers import thread_count
from kpmodels.trace.recorder import NO_TRACE, Recorder
from kpmodels.trace.wording import number_text

AnyBound = TypeVar("AnyBound", bound=Bound)


def as_model(model: Any) -> Model:
    """A model, or the standard formulation of a problem."""
    if isinstance(model, Problem):
        return formulate(model)
    if not isinstance(model, Model):
        raise UsageError(f"a relaxation needs a model or a problem, not a {type(model).__name__}")
    return model


def within_floats(weights: Any, capacities: Any) -> tuple[Any, Any, int]:
    """Whole numbers in a unit so large that floats hold them, and that unit. Whatever fitted still fits."""
    largest = int(max(weights.max(initial=0), capacities.max(initial=0)))
    unit = 1 << max(largest.bit_length() - 53, 0)
    return weights // unit, capacities // unit, unit


def as_exact_model(model: Any) -> Model:
    """For what keeps integrality: there, a weight that is off in its last digit can change the value by an item."""
    exact = as_model(model)
    if exact.has_rounded_rows:
        raise NotApplicableError(
            "this needs weights and capacities that floats can hold; state them as whole numbers below 2^53"
        )
    return exact


@contextmanager
def limited(time_limit: float | None, threads: int = 1) -> Iterator[Run]:
    """A run for a public relaxation. A Ctrl-C that it caught is raised again at the end."""
    run = Run(
        None if time_limit is None else non_negative("time_limit", time_limit), threads=thread_count(threads)
    )
    with one_blas_thread():
        yield run
    run.raise_if_interrupted()


def begin_trace(run: Run, model: Model, wanted: bool | int) -> None:
    if wanted is not False:
        run.trace = Recorder(model, wanted)


def with_trace(bound: AnyBound, run: Run) -> AnyBound:
    if run.trace is NO_TRACE:
        return bound
    ending = f"the bound is {number_text(bound.value)}; the relaxation is {bound.status}"
    value = bound.value if math.isfinite(bound.value) else None
    return replace(bound, trace=run.trace.finish(bound.relaxation, ending, bound=value))


def best_over_box(gains: Floats, lower: Floats, upper: Floats, noise: Any = 0.0) -> float:
    """max gains @ x within the bounds. A gain within `noise` of zero earns nothing towards infinity."""
    reach = np.where(gains > 0, upper, lower)
    reach[(gains == 0) | (np.isinf(reach) & (np.abs(gains) <= noise))] = 0
    return math.inf if np.isinf(reach).any() else math.fsum((gains * reach).tolist())


def usable_prices(prices: Floats, row_lower: Floats, row_upper: Floats) -> Floats:
    """Prices of a maximum, with those of the wrong sign for their row set to zero."""
    return (
        np.clip(prices, np.where(np.isinf(row_lower), 0, -np.inf), np.where(np.isinf(row_upper), 0, np.inf))
        + 0.0
    )


def in_model_terms(model: ModelData, value: float) -> float:
    """Bounds are worked out for a maximum with no constant, so that no tolerance grows with that.

    The constant is added exactly, and the sum is rounded to the safe side.
    """
    if model.constant and math.isfinite(value):
        exact = to_rational(value) + model.sign * to_rational(model.constant)
        value = float(exact)
        if to_rational(value) < exact:
            value = math.nextafter(value, math.inf)
    return model.sign * value + 0.0


def tidy(value: float, size: float) -> float:
    """An upper bound summed in floats from terms of this total size, cleared of its rounding noise.

    It becomes the nearest 12-digit decimal if that is within the noise, and else moves up by the noise.
    """
    noise = 8 * math.ulp(size)
    short = float(f"{value:.12g}") if abs(value) > noise else 0.0
    return short if abs(short - value) <= noise < 1e-3 else value + noise
