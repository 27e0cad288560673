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
from kpmodels.solvers.multiple_kp.martello_toth.dominance import fix_by_dominance
from kpmodels.solvers.multiple_kp.martello_toth.greedy import u1_of
from kpmodels.solvers.multiple_kp.martello_toth.mthm import exchanged

# The slots of `notes`. A search is over when its root's bound is down to the best value, or its depth is -1.
BEST_VALUE, ROOT_BOUND, NODES, DEPTH = range(4)

Search: TypeAlias = Callable[[ReducedKnapsacks, Ints, Ints], Iterator[None]]
"""Takes the problem, the array for its best solution, and the notes; yields after each call of its kernel."""


def run_search(search: Search, problem: ReducedKnapsacks, run: Run, reduce: Any) -> Outcome:
    """With `reduce`, MTHM gives a first solution and IKRM takes out items before the search."""
    best, kept, searched = Incumbent(run, -1, u1_of(problem)), np.arange(len(problem.weights)), problem
    solution = problem.nothing()
    if flag("reduce", reduce):
        solution = exchanged(problem, run)
        kept = np.flatnonzero(~fix_by_dominance(problem, problem.value(solution), run)[1])
        searched = replace(problem, profits=problem.profits[kept], weights=problem.weights[kept])
    best.offer(solution, problem.value(solution))

    found, notes = searched.nothing(), np.array([best.value, best.bound, 0, 0])
    with run.trace.following(items=kept):
        run.trace.root()
        for _ in search(searched, found, notes):
            if notes[BEST_VALUE] > best.value:
                solution[:], solution[kept] = -1, found
                best.offer(solution, int(notes[BEST_VALUE]))
            best.tighten(int(notes[ROOT_BOUND]))
            if notes[DEPTH] < 0 or not best.is_open() or run.reason != "finished":
                break
    if run.reason != "finished":  # a search that is cut short is no worse than greedy
        solution = exchanged(problem, run, steps=1)
        best.offer(solution, problem.value(solution))
    best.count("nodes", int(notes[NODES]))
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
