"""What the three exact methods share.

Each is a generator of better solutions and bounds. Its kernel keeps its state in arrays, and comes back
when one of the two has improved.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from kpmodels.base.arguments import flag
from kpmodels.base.arrays import INT64_MAX, Ints
from kpmodels.base.errors import NotApplicableError
from kpmodels.base.incumbent import Incumbent
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.jit.compiling import helper
from kpmodels.problems.multiple_kp.presolve import ReducedKnapsacks
from kpmodels.search.records import Record
from kpmodels.solvers.multiple_kp.martello_toth.dominance import fix_by_dominance
from kpmodels.solvers.multiple_kp.martello_toth.greedy import u1_of
from kpmodels.solvers.multiple_kp.martello_toth.mthm import exchanged


class Progress(Record):
    """A search is over when its root's bound is down to the best value, or its depth is -1."""

    best_value: int
    root_bound: int
    nodes: int
    depth: int
    backtracks: int


class Level(Record):
    """A node on the current path."""

    branching_item: int
    bound: int


Search: TypeAlias = Callable[[ReducedKnapsacks, Ints, Progress], Iterator[None]]
"""Takes the problem, the array for its best solution, and its progress; yields after each call of its kernel."""


def run_search(search: Search, problem: ReducedKnapsacks, run: Run, reduce: Any) -> Outcome:
    """With `reduce`, MTHM gives a first solution and IKRM takes out items before the search."""
    best, kept, searched = Incumbent(run, -1, u1_of(problem)), np.arange(len(problem.weights)), problem
    solution = problem.nothing()
    if flag("reduce", reduce):
        solution = exchanged(problem, run)
        kept = np.flatnonzero(~fix_by_dominance(problem, problem.value(solution), run)[1])
        searched = replace(problem, profits=problem.profits[kept], weights=problem.weights[kept])
    best.offer(solution, problem.value(solution))

    found, progress = searched.nothing(), Progress.new()
    progress.best_value, progress.root_bound = best.value, best.bound
    with run.trace.following(items=kept):
        run.trace.root()
        for _ in search(searched, found, progress):
            if progress.best_value > best.value:
                solution[:], solution[kept] = -1, found
                best.offer(solution, int(progress.best_value))
            best.tighten(int(progress.root_bound))
            if progress.depth < 0 or not best.is_open() or run.reason != "finished":
                break
    if run.reason != "finished":  # a search that is cut short is no worse than greedy
        solution = exchanged(problem, run, steps=1)
        best.offer(solution, problem.value(solution))
    best.count("nodes", int(progress.nodes))
    return best.outcome()


def require_room_for_sums(name: str, problem: ReducedKnapsacks) -> None:
    if (len(problem.capacities) + 1) * int(problem.profits.sum()) > INT64_MAX:
        raise NotApplicableError(
            f"{name} counts the profits once for each knapsack, which would exceed 63 bits. Use the method 'mtm'"
        )


@helper
def pooled_room(rooms: Ints) -> int:
    """The sum of the rooms, or as near as 63 bits come."""
    total = 0
    for room in rooms:
        total += min(room, INT64_MAX - total)
    return total
