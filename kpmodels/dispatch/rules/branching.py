"""A proof where the numbers are too large for HiGHS's: branch on the rules, and leave the rest to our own solvers."""

import heapq
import math
from collections.abc import Callable
from itertools import count
from typing import Any

import numpy as np

from kpmodels.base.arrays import Ints
from kpmodels.base.errors import InfeasibleSolutionError, NotApplicableError
from kpmodels.base.numbers import to_rational
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.dispatch.rules.forcing import restricted
from kpmodels.rules.items import VariableBounds, whole_total
from kpmodels.rules.problem import RuledProblem
from kpmodels.rules.propagation import Infeasible, propagate

METHOD = "branching on the rules"

_MOST_PARTS = 300  # each takes a whole solve, and many rules would need exponentially many

# An item to force in or out, and the items that then go in, and out, along with its going in.
_Split = tuple[int, list[int], list[int]]


def branch(
    ruled: RuledProblem,
    limits: VariableBounds,
    run: Run,
    start: Ints | None,
    on_solution: Callable[[Ints], None],
) -> Outcome:
    """Solve with only the forced items. Where that breaks a rule, force one of its items in, and out.

    The part with the best bound goes first. The outcome has no solution: `on_solution` gets each better one.
    """
    sign, ticks = 1 if ruled.sense == "max" else -1, count()
    value = -math.inf if start is None else sign * ruled.exact_value(start)
    waiting: list[tuple[Any, int, VariableBounds]] = [(-math.inf, next(ticks), limits)]
    ended: Any = -math.inf  # the best bound of the parts that were not split
    is_rounded = False
    for _ in range(_MOST_PARTS):
        if not waiting or -waiting[0][0] <= value or run.should_stop():
            break
        inherited, _, part = heapq.heappop(waiting)
        try:
            part = propagate(ruled, part).limits
            outcome = _solve_part(ruled, part, run)
        except Infeasible:
            continue
        bound = -inherited if outcome.bound is None else min(-inherited, sign * to_rational(outcome.bound))
        is_rounded |= outcome.rounded
        if outcome.x is not None and (split := _split(ruled, part, outcome.x)):
            for half in _halves(ruled, part, split):
                heapq.heappush(waiting, (-bound, next(ticks), half))
            continue
        ended = max(ended, bound)
        if outcome.x is not None and (found := _signed_value(ruled, outcome.x, sign)) > value:
            value = found
            on_solution(outcome.x)
    bound = max(value, ended, -waiting[0][0] if waiting else -math.inf)
    if bound == -math.inf:
        return Outcome(proved="infeasible", method=METHOD)
    return Outcome(bound=None if bound == math.inf else sign * bound, rounded=is_rounded, method=METHOD)


def _solve_part(ruled: RuledProblem, part: VariableBounds, run: Run) -> Outcome:
    outcomes = [Outcome()]
    try:
        if (plain := restricted(ruled.layout, part)) is not None:
            with run.share(1) as turn:  # its bounds do not hold for the whole problem
                plain.solve(turn, outcomes.append)
            turn.close()
    except NotApplicableError:
        return Outcome()
    if outcomes[-1].proved == "infeasible":
        raise Infeasible
    return Outcome() if outcomes[-1].proved == "unbounded" else outcomes[-1]


def _signed_value(ruled: RuledProblem, x: Ints, sign: int) -> Any:
    try:
        return sign * ruled.exact_value(x)
    except InfeasibleSolutionError:  # a count of copies, which no split mends
        return -math.inf


def _split(ruled: RuledProblem, part: VariableBounds, x: Ints) -> _Split | None:
    """For the first rule that `x` breaks."""
    if ruled.layout.places_all:
        return _split_of_agents(ruled, x)
    taken, (least, most) = ruled.layout.taken(x), ruled.layout.item_limits(part)
    (members, conflicts), (needing, needed), total = ruled.rivals, ruled.needs, whole_total(taken)
    held = np.bincount(conflicts[taken[members] > 0], minlength=len(ruled.conflicts))
    items = np.concatenate(
        [
            members[(held[conflicts] > 1) & (taken[members] > 0)],
            needing[(taken[needing] > 0) & (taken[needed] == 0)],
            np.flatnonzero((taken > 0) & (ruled.at_most is not None and total > ruled.at_most)),
            np.flatnonzero((taken == 0) & (total < (ruled.at_least or 0))),
        ]
    )
    items = items[(least[items] == 0) & (most[items] > 0)]
    return (int(items[0]), [], []) if len(items) else None  # `propagate` finds what goes along


def _split_of_agents(ruled: RuledProblem, x: Ints) -> _Split | None:
    starts = ruled.layout.starts
    for first, second in ruled.requires:
        if x[first] != x[second]:
            return starts[first] + x[first], [starts[second] + x[first]], []
    for conflict in ruled.conflicts:
        for item in conflict:
            if len(rivals := [other for other in conflict if other != item and x[other] == x[item]]):
                return starts[item] + x[item], [], [starts[rival] + x[item] for rival in rivals]
    return None


def _halves(
    ruled: RuledProblem, part: VariableBounds, split: _Split
) -> tuple[VariableBounds, VariableBounds]:
    (item, inside, outside), with_it, without = split, part.copy(), part.copy()
    ruled.layout.force_in(with_it, np.array([item, *inside]))
    ruled.layout.force_out(with_it, np.array(outside, np.int64))
    ruled.layout.force_out(without, np.array([item]))
    return with_it, without
