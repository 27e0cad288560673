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
from kpmodels.dispatch.rules.reduction import solve_reduction
from kpmodels.problems.common.items_fixing import Infeasible, VariableBounds, whole_total
from kpmodels.rules.kinds.conflicts import Conflicts
from kpmodels.rules.kinds.count import Count
from kpmodels.rules.kinds.requires import Requires
from kpmodels.rules.problem import RuledProblem
from kpmodels.rules.propagation import propagate

METHOD = "branching on the rules"

_MOST_PARTS = 300  # each takes a whole solve, and many rules would need exponentially many

# An item to force in or out, and the items that then go in, and out, along with its going in.
_Split = tuple[int, list[int], list[int]]


def branch(
    ruled: RuledProblem,
    bounds: VariableBounds,
    run: Run,
    start: Ints | None,
    on_solution: Callable[[Ints], None],
) -> Outcome:
    """Solve with only the forced items. Where that breaks a rule, force one of its items in, and out.

    The part with the best bound goes first. The outcome has no solution: `on_solution` gets each better one.
    """
    sign, ticks = 1 if ruled.sense == "max" else -1, count()
    value = -math.inf if start is None else sign * ruled.exact_value(start)
    waiting: list[tuple[Any, int, VariableBounds]] = [(-math.inf, next(ticks), bounds)]
    ended: Any = -math.inf  # the best bound of the parts that were not split
    is_rounded = False
    for _ in range(_MOST_PARTS):
        if not waiting or -waiting[0][0] <= value or run.should_stop():
            break
        inherited, _, part = heapq.heappop(waiting)
        try:
            part = propagate(ruled.rules, part).bounds
            outcome = _solve_part(ruled, part, run)
        except Infeasible:
            continue
        bound = -inherited if outcome.bound is None else min(-inherited, sign * to_rational(outcome.bound))
        is_rounded |= outcome.rounded
        found = -math.inf if outcome.x is None else _signed_value(ruled, outcome.x, sign)
        if outcome.x is not None and found == -math.inf:
            if split := _split(ruled, part, outcome.x) or _any_split(ruled, part, outcome.x):
                for half in _halves(ruled, part, split):
                    heapq.heappush(waiting, (-bound, next(ticks), half))
                continue
            if whole_total(part.lower) == whole_total(part.upper):  # the part holds only this x
                continue
        ended = max(ended, bound)
        if outcome.x is not None and found > value:
            value = found
            on_solution(outcome.x)
    bound = max(value, ended, -waiting[0][0] if waiting else -math.inf)
    if bound == -math.inf:
        return Outcome(proved="infeasible", method=METHOD)
    return Outcome(bound=None if bound == math.inf else sign * bound, rounded=is_rounded, method=METHOD)


def _solve_part(ruled: RuledProblem, part: VariableBounds, run: Run) -> Outcome:
    outcomes = [Outcome()]
    try:
        if (plain := ruled.items.restricted(part)) is not None:
            with run.share(1) as turn:  # its bounds do not hold for the whole problem
                solve_reduction(plain, turn, outcomes.append)
            turn.close()
    except NotApplicableError:
        return Outcome()
    if outcomes[-1].proved == "infeasible":
        raise Infeasible
    return Outcome() if outcomes[-1].proved == "unbounded" else outcomes[-1]


def _signed_value(ruled: RuledProblem, x: Ints, sign: int) -> Any:
    """Minus infinity if it breaks a rule."""
    try:
        return sign * ruled.exact_value(x)
    except InfeasibleSolutionError:
        return -math.inf


def _split(ruled: RuledProblem, part: VariableBounds, x: Ints) -> _Split | None:
    """For the first rule that `x` breaks."""
    if ruled.items.places_all:
        return _split_of_agents(ruled, x)
    taken, (least, most) = ruled.items.taken(x), ruled.items.item_bounds(part)
    conflicts, requires, count = ruled.rules.of(Conflicts), ruled.rules.of(Requires), ruled.rules.of(Count)
    members, total = conflicts.members, whole_total(taken)
    items = np.concatenate(
        [
            members[(conflicts.taken_by_set(taken)[conflicts.sets] > 1) & (taken[members] > 0)],
            requires.precedences[0][requires.is_unmet(taken, taken)],
            np.flatnonzero((taken > 0) & (count.at_most is not None and total > count.at_most)),
            np.flatnonzero((taken == 0) & (total < (count.at_least or 0))),
        ]
    )
    items = items[(least[items] == 0) & (most[items] > 0)]
    return (int(items[0]), [], []) if len(items) else None  # `propagate` finds what goes along


def _split_of_agents(ruled: RuledProblem, x: Ints) -> _Split | None:
    starts = ruled.items.starts
    for first, second in ruled.rules.of(Requires).links:
        if x[first] != x[second]:
            return starts[first] + x[first], [starts[second] + x[first]], []
    for conflict in ruled.rules.of(Conflicts).links:
        for item in conflict:
            if len(others := [other for other in conflict if other != item and x[other] == x[item]]):
                return starts[item] + x[item], [], [starts[other] + x[item] for other in others]
    return None


def _any_split(ruled: RuledProblem, part: VariableBounds, x: Ints) -> _Split | None:
    """For a rule of another kind: any item that is not fixed, and first one that `x` takes."""
    if ruled.rules.are_among(Conflicts, Requires, Count):
        return None
    least, most = ruled.items.item_bounds(part)
    items = np.flatnonzero((least == 0) & (most > 0))
    return (int(items[ruled.items.taken(x)[items].argmax()]), [], []) if len(items) else None


def _halves(
    ruled: RuledProblem, part: VariableBounds, split: _Split
) -> tuple[VariableBounds, VariableBounds]:
    (item, inside, outside), with_it, without = split, part.copy(), part.copy()
    ruled.items.force_in(with_it, np.array([item, *inside]))
    ruled.items.force_out(with_it, np.array(outside, np.int64))
    ruled.items.force_out(without, np.array([item]))
    return with_it, without
