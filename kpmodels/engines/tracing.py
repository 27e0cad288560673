"""Steps that are read off the result of a pass, so that the pass itself need not record them."""

from typing import Any

import numpy as np

from kpmodels.base.numbers import show
from kpmodels.base.result import Result
from kpmodels.problems.transformations import binary_pieces
from kpmodels.trace.recorder import Recorder
from kpmodels.trace.steps import Trace


def binary_expansion_view(trace: Recorder, *bounds: Any) -> dict[str, Any]:
    """For an algorithm that works on the binary expansion of each of these lists of counts."""
    if not trace:
        return {}
    trace.remark("The steps decide on lots of 1, 2, 4, ... copies, so an item may stand in several.")
    owners, _, sizes = map(np.concatenate, zip(*map(binary_pieces, bounds), strict=True))
    return {"decode": lambda piece, taken: (owners[piece], taken and sizes[piece])}


def trace_pass(trace: Recorder, order: Any, x: Any, profits: Any, weights: Any = None) -> None:
    """A greedy pass went through `order` once, and left in `x` how many of each it took."""
    value = weight = 0
    for item in trace.each(order):
        if x[item]:
            value += int(x[item]) * int(profits[item])
            weight += 0 if weights is None else int(x[item]) * int(weights[item])
            trace.decide(item, x[item], value, None if weights is None else weight)
        else:
            trace.add("decision", "{decision}: it does not fit", item=item, choice=0)


def trace_way_back(trace: Recorder, items: Any, weights: Any) -> None:
    """The way back through lists of states met these items of the solution, in this order."""
    weight = int(weights[items].sum())
    for item in trace.each(items):
        trace.back(item, 1, weight)
        weight -= int(weights[item])


def trace_changes(trace: Recorder, phase: str, before: Any, after: Any, objective: Any) -> None:
    """What one phase of a heuristic has changed."""
    trace.add("iteration", phase + "{totals}", objective=objective)
    for item in trace.each(np.flatnonzero(before != after)):
        trace.decide(item, after[item])


def finished(trace: Recorder, result: Result) -> Trace:
    ending = f"the answer is {result.status}"
    if result.objective is not None:
        ending += f": {show(result.objective)}"
    if result.bound is not None and result.status != "optimal":
        ending += f", and no solution beats {show(result.bound)}"
    return trace.finish(result.method, ending, result.objective, result.bound)
