"""The method `auto`."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.dispatch.registry import find_method
from kpmodels.engines.presolving import framed
from kpmodels.engines.selection.methods import is_too_large, search
from kpmodels.engines.selection.search import Search
from kpmodels.problems.kp.problem import Knapsack
from kpmodels.problems.mckp.problem import MultipleChoiceKnapsack
from kpmodels.problems.mpr.problem import MultiPeriodRenewal
from kpmodels.problems.presolve import options
from kpmodels.problems.presolve.options import ReducedOptions

_MOST_SUMS = 30_000  # combinations times rows: they take less time than setting up a search


def auto(problem: Any, run: Run) -> Outcome:
    """With one resource, the `auto` of that simpler problem. Otherwise `search`, unless all combinations are few."""
    if (simpler := _with_one_resource(problem)) is not None:
        method = find_method(simpler.key, "auto")
        with run.paused():
            function = method._function
        outcome = function(simpler, run)
        outcome.method = f"{simpler.key} {outcome.method or method.name}"
        return outcome
    outcome = search(problem, run) if is_too_large(problem) else _enumerate_or_search(problem, run)
    outcome.method = outcome.method or "search"
    return outcome


def _with_one_resource(problem: Any) -> Any:
    """The same problem as a `kp`, `mckp` or `mpr`, whose solutions have the same form."""
    if problem.key == "mpmkp":
        is_single = len(problem.supplies) == 1 and problem.profits.size
        return (
            MultiPeriodRenewal(problem.profits, problem.weights[0], problem.supplies[0])
            if is_single
            else None
        )
    if len(problem.capacities) != 1:
        return None
    if problem.key == "mdkp":
        return Knapsack(problem.profits, problem.weights[0], problem.capacities[0])
    weights = [group[:, 0] for group in problem.weights]
    return MultipleChoiceKnapsack(problem.profits, weights, problem.capacities[0], problem.exactly_one)


@framed(options)
def _enumerate_or_search(problem: ReducedOptions, run: Run) -> Outcome:
    sizes = np.diff(problem.starts[:20]).tolist()
    if math.prod(sizes) * (len(problem.capacities) + 1) > _MOST_SUMS or len(sizes) < problem.group_count:
        return Search(problem, run).prove()
    return replace(_enumerate(problem, sizes), method="enumeration")


def _enumerate(problem: ReducedOptions, sizes: list[int]) -> Outcome:
    table = np.vstack([problem.profits, problem.weights.T])
    totals = np.zeros((len(table), 1), np.int64)
    for start, size in zip(problem.starts.tolist(), sizes, strict=False):
        totals = (table[:, start : start + size, None] + totals[:, None, :]).reshape(len(table), -1)
    fitting = np.flatnonzero((totals[1:] <= problem.capacities[:, None]).all(axis=0))
    if not len(fitting):
        return Outcome(proved="infeasible")
    best = fitting[totals[0, fitting].argmax()]
    return Outcome(problem.starts[:-1] + np.unravel_index(best, sizes, order="F"), int(totals[0, best]))
