"""The greedy heuristic along the groups' convex hulls (Sinha and Zoltners 1979), and the LP's bound.

O(n log n) time and O(n) memory.
"""

from typing import NamedTuple

import numpy as np

from kpmodels.base.arrays import Flags, Ints
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.engines.presolving import presolved
from kpmodels.jit.compiling import INT, INTS, kernel
from kpmodels.problems.kp.presolve import ReducedKnapsack
from kpmodels.problems.mckp import presolve as mckp
from kpmodels.solvers.mckp.dominance import frontier
from kpmodels.trace.recorder import NO_TRACE, Recorder


class Upgrades(NamedTuple):
    """The steps from one corner of a group's hull to the next, by falling profit per weight."""

    gains: Ints
    extras: Ints
    owners: Ints
    items: Ints  # where each one leads


def upgrades_of(groups: mckp.Groups) -> Upgrades:
    hull = frontier(groups, hull_only=True)
    steps = np.flatnonzero(np.diff(groups.owners[hull]) == 0)
    gains, extras = np.diff(groups.profits[hull])[steps], np.diff(groups.weights[hull])[steps]
    order = ReducedKnapsack(gains, extras, 0).by_ratio()
    items = hull[steps[order] + 1]
    return Upgrades(gains[order], extras[order], groups.owners[items], items)


@kernel(INTS, INTS, INTS, INTS, INT, INTS)
def _upgrade(weights: Ints, extras: Ints, owners: Ints, items: Ints, room: int, choice: Ints) -> None:
    for step in range(len(items)):
        follows_on = weights[choice[owners[step]]] + extras[step] == weights[items[step]]
        if follows_on and extras[step] <= room:
            choice[owners[step]] = items[step]
            room -= extras[step]


def _trace_upgrades(trace: Recorder, upgrades: Upgrades, are_made: Flags) -> None:
    value = weight = 0
    trace.note("start from each group's lightest item{totals}", objective=value, weight=weight)
    for gain, extra, _, item, is_made in trace.each(zip(*upgrades, are_made, strict=True)):
        if is_made:
            value, weight = value + gain, weight + extra
            trace.decide(item, 1, value, weight)
        else:
            trace.note("no room to {decision}", item=item, choice=1)


def greedy_outcome(
    problem: mckp.ReducedChoices, upgrades: Upgrades, run: Run, trace: Recorder = NO_TRACE
) -> Outcome:
    """The greedy solution and the LP's bound, reported to the run."""
    gains, extras, owners, items = upgrades
    choice, richest = problem.nothing(), problem.profits.argmax()
    _upgrade(problem.weights, extras, owners, items, problem.capacity, choice)
    if trace:
        _trace_upgrades(trace, upgrades, problem.weights[choice[owners]] >= problem.weights[items])
    if problem.profits[richest] > problem.value(choice):
        trace.note("it is better only to {decision}", item=richest, choice=1)
        choice = problem.nothing()
        choice[problem.owners[richest]] = richest

    critical = int(np.searchsorted(np.cumsum(extras), problem.capacity, "right"))
    bound, room = int(gains[:critical].sum()), problem.capacity - int(extras[:critical].sum())
    if critical < len(gains):
        bound += room * int(gains[critical]) // int(extras[critical])
    run.report(problem.value(choice), bound)
    return Outcome(choice, bound)


@presolved(mckp)
def greedy(problem: mckp.ReducedChoices, run: Run) -> Outcome:
    """Start from each group's lightest item, and make the upgrades that fit, the most efficient first.

    The upgrades run along each group's convex hull, so up to the first that does not fit they solve the LP
    (Sinha and Zoltners 1979), which is the bound. If the best change of one group alone is better, that is
    taken. As in the 0-1 case, one of the two gains at least half of what the optimum gains over the lightest
    choice. So the ratio is 1/2 unless that choice makes a loss. O(n log n).

    >>> import kpmodels
    >>> problem = kpmodels.MultipleChoiceKnapsack([[1, 5, 9], [2, 8]], [[1, 4, 6], [2, 5]], 9)
    >>> result = kpmodels.solve(problem, "greedy")
    >>> result.objective, result.bound
    (11, 13)
    """
    return greedy_outcome(problem, upgrades_of(problem), run, run.trace)
