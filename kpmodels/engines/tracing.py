"""What the frames tell a trace: how each reduced problem's items and numbers become the user's."""

from fractions import Fraction
from typing import Any

import numpy as np

from kpmodels.base.numbers import Rational, show
from kpmodels.base.result import Result
from kpmodels.problems.transformations import binary_pieces
from kpmodels.trace.recorder import Recorder
from kpmodels.trace.steps import Trace

ROUNDED = "The numbers were rounded to a grid, so those of the steps are close, but not exact."
ALL_SETTLED = "Presolve settled the problem, so the method had nothing to do."


def note_presolve(trace: Recorder, count: int, kept: Any, packed: Any = None) -> None:
    """Of `count` items, the algorithm sees those `kept`. `packed` is the others' solution."""
    if kept is None:
        return
    is_taken = np.zeros(count, bool) if packed is None else packed > 0
    is_dropped = ~is_taken
    is_dropped[kept] = False
    for verb, flags in (("takes", is_taken), ("leaves out", is_dropped)):
        if flags.any():
            trace.add("presolve", f"presolve {verb} {{items}}", items=np.flatnonzero(flags))
    if not len(kept):
        trace.remark(ALL_SETTLED)


def enter_reduced(trace: Recorder, problem: Any, reduced: Any, unit: Rational, weight_unit: Any) -> None:
    """For `framing.py`."""
    if getattr(reduced, "is_infeasible", False) or not len(reduced.weights):
        trace.remark(ALL_SETTLED)
        return
    view = {"offset": reduced.fixed_profit * unit, "unit": unit, "weight_unit": weight_unit.value}
    if problem.key in ("bkp", "ukp"):
        note_presolve(trace, len(problem.weights), reduced.items, reduced.packed)
    elif problem.key == "multiple-kp":
        note_presolve(trace, len(problem.weights), reduced.items, reduced.settled + 1)
    trace.enter(**view | _terms(problem, reduced))


def _terms(problem: Any, reduced: Any) -> dict[str, Any]:
    if hasattr(reduced, "slots"):  # the "item" is an option, of one group
        return {"decode": lambda at, taken: (reduced.slots[reduced.owners[at]], taken and reduced.labels[at])}
    if problem.key == "mckp":
        return _choices(problem, reduced)
    if problem.key == "multiple-kp":
        return {"items": reduced.items, "choices": reduced.knapsacks}
    if problem.key == "bpp":  # the "item" is a piece
        ends = np.cumsum(
            np.ones_like(reduced.items) if problem.demands is None else problem.demands[reduced.items]
        )
        return {"decode": lambda piece, bin: (reduced.items[np.searchsorted(ends, piece, "right")], bin)}
    if problem.key == "mpmkp":
        return {"items": reduced.requests, "choices": [*range(len(reduced.limits)), -1]}
    if problem.key in ("mpr", "bmpk"):
        return {"decode": lambda item, period: (reduced.items[item], _period(reduced, item, period))}
    return {"items": getattr(reduced, "items", None)}


def _choices(problem: Any, reduced: Any) -> dict[str, Any]:
    """The "item" is a place among all groups' items. Weights count from each group's lightest, in a common divisor."""
    exact = problem.exact("weights")

    def weight(place: int) -> Rational:
        label = reduced.labels[place]
        return 0 if label < 0 else exact.value(exact.units[problem.starts[reduced.owners[place]] + label])

    bases, heaviest = reduced.nothing(), reduced.weights.argmax()
    extra = weight(heaviest) - weight(bases[reduced.owners[heaviest]])
    return {
        "decode": lambda place, taken: (reduced.owners[place], taken and reduced.labels[place]),
        "weight_offset": sum(map(weight, bases)),
        "weight_unit": Fraction(extra) / max(int(reduced.weights[heaviest]), 1),
    }


def _period(reduced: Any, item: int, period: int | None) -> int | None:
    """An item waits for its first option that is no earlier."""
    if period is None:
        return None
    start, end = reduced.starts[item : item + 2]
    option = start + np.searchsorted(reduced.periods[start:end], period)
    if reduced.is_binary:
        return int(option < end)
    return int(reduced.original_periods[option]) if option < end else -1


def lots_view(trace: Recorder, *bounds: Any) -> dict[str, Any]:
    """For an algorithm that splits each of these lists of counts into lots."""
    if not trace:
        return {}
    trace.remark("The steps decide on lots of 1, 2, 4, ... copies, so an item may stand in several.")
    owners, _, sizes = map(np.concatenate, zip(*map(binary_pieces, bounds), strict=True))
    return {"decode": lambda lot, taken: (owners[lot], taken and sizes[lot])}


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
