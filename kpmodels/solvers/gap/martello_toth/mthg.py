"""MTHG, the regret heuristic for generalized assignment (Martello and Toth, 7.4).

O(nm log m + n²) time and O(nm) memory.
"""

from collections.abc import Iterable

import numpy as np

from kpmodels.base.arguments import flag, one_of
from kpmodels.base.arrays import Array, Floats, Ints
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.engines.presolving import presolved
from kpmodels.jit.compiling import FLOAT_TABLE, GIVEN_INTS, INT, INTS, TABLE, kernel
from kpmodels.kernels import trace
from kpmodels.kernels.stop import should_stop
from kpmodels.problems.gap import presolve as gap
from kpmodels.problems.gap.presolve import ReducedAssignment
from kpmodels.solvers.gap.martello_toth.shifting import shifted
from kpmodels.trace.recorder import NO_TRACE, Recorder, Sentence

DESIRABILITIES = ("profit", "ratio", "weight", "relative-weight")

_PLACE, _PLACED, _SHIFT = range(3)
_SENTENCES: tuple[Sentence, ...] = (
    ("decision", "{decision}, whose load is then {weight}"),
    ("iteration", "every item is placed{totals}"),
    ("decision", "shift: {decision}, whose load is then {weight}"),
)


def _desires(problem: ReducedAssignment, name: str) -> Floats:
    """By item, then agent. A weight or capacity of 0 counts as one half."""
    if name == "profit":
        desires: Array = problem.profits
    elif name == "ratio":
        desires = problem.profits / np.maximum(problem.weights, 0.5)
    elif name == "weight":
        desires = -problem.weights
    else:
        desires = problem.weights / -np.maximum(problem.capacities, 0.5)[:, None]
    return np.ascontiguousarray(desires.T, float)


@kernel(TABLE, TABLE, GIVEN_INTS, FLOAT_TABLE, TABLE, INT, INTS, INTS)
def _assign(
    profits: Ints, weights: Ints, capacities: Ints, desires: Floats, ranks: Ints, shifts: int, owners: Ints,
    signals: Ints,
) -> int:  # fmt: skip
    """Fill `owners`, and return its value; -1 if an item is left over. `ranks` sorts each item's agents."""
    agents, items = weights.shape
    rooms = np.empty(agents, np.int64)
    for agent in range(agents):
        rooms[agent] = capacities[agent]
    # For each item, the ranks of the two best agents that it fits. They only ever move on.
    firsts, seconds = np.empty(items, np.int64), np.empty(items, np.int64)
    for item in range(items):
        owners[item] = -1
        firsts[item] = seconds[item] = 0

    for _ in range(items):
        chosen, most = -1, -1.0
        for item in range(items):
            if owners[item] >= 0:
                continue
            first = firsts[item]
            while first < agents and weights[ranks[item, first], item] > rooms[ranks[item, first]]:
                first += 1
            if first == agents:
                return -1
            second = max(seconds[item], first + 1)
            while second < agents and weights[ranks[item, second], item] > rooms[ranks[item, second]]:
                second += 1
            firsts[item] = first
            seconds[item] = second
            regret = np.inf
            if second < agents:
                regret = desires[item, ranks[item, first]] - desires[item, ranks[item, second]]
            if regret > most:
                chosen, most = item, regret
        owner = owners[chosen] = ranks[chosen, firsts[chosen]]
        rooms[owner] -= weights[owner, chosen]
        trace.say(signals, _PLACE, item=chosen, choice=owner, weight=capacities[owner] - rooms[owner])
        if should_stop(signals, items):
            return -1

    if trace.is_on(signals):
        value = 0
        for item in range(items):
            value += profits[owners[item], item]
        trace.say(signals, _PLACED, objective=value)
        trace.solution(signals, value)

    value = 0
    for item in range(items):
        owner = owners[item]
        rooms[owner] += weights[owner, item]
        for agent in range(agents if shifts else 0):
            if weights[agent, item] <= rooms[agent] and profits[agent, item] > profits[owner, item]:
                owner = agent
        rooms[owner] -= weights[owner, item]
        if owner != owners[item]:
            trace.say(signals, _SHIFT, item=item, choice=owner, weight=capacities[owner] - rooms[owner])
        owners[item] = owner
        value += profits[owner, item]
    return value


def u0_of(problem: ReducedAssignment) -> int:
    """For profits that are not negative."""
    return int((problem.profits * problem.fitting).max(axis=0).sum())


def by_regret(
    problem: ReducedAssignment,
    run: Run,
    bound: int,
    names: Iterable[str] = DESIRABILITIES,
    shifts: bool = True,
    steps: Recorder = NO_TRACE,
) -> tuple[Ints | None, int]:
    """The best of MTHG's solutions and its value, or None and -1. The profits are not negative."""
    best, best_value = None, -1
    for name in names:
        desires, owners = _desires(problem, name), np.empty(problem.weights.shape[1], np.int64)
        ranks = (-desires).argsort(axis=1, kind="stable")
        steps.note("the desirability is the {name}", name=name)
        value = _assign(
            problem.profits, problem.weights, problem.capacities, desires, ranks, shifts, owners, run.signals
        )
        if value < 0:
            steps.note("an item is left over")
        elif value > best_value:
            steps.solution(value)
            best, best_value = owners, int(value)
        if best_value == bound or run.should_stop():
            break
    return best, best_value


@presolved(gap)
def mthg(problem: ReducedAssignment, run: Run, *, desirability: str = "all", shifts: bool = True) -> Outcome:
    """MTHG (Martello and Toth, 7.4): place the item with the most regret, then shift items to better agents.

    An item's regret is the desirability of the best agent that it fits, less that of the second best. The
    method may find no solution where there is one. Its bound is U0.

    Args:
        desirability: `profit`, `ratio` (of profit to weight), `weight` or `relative-weight` (to the capacity;
            lighter is better). `all` keeps the best of the four.
        shifts: Run the second phase.

    >>> import kpmodels
    >>> problem = kpmodels.GeneralizedAssignment([[6, 9], [4, 8]], [[4, 1], [9, 9]], [4, 9])
    >>> kpmodels.solve(problem, "mthg").objective
    14
    """
    one_of("desirability", desirability, ("all", *DESIRABILITIES))
    problem, offset = shifted(problem)
    names = DESIRABILITIES if desirability == "all" else (desirability,)
    bound = u0_of(problem)
    with run.trace.following(_SENTENCES, offset=offset):
        solution, _ = by_regret(problem, run, bound, names, flag("shifts", shifts), run.trace)
    return Outcome(solution, offset + bound)
