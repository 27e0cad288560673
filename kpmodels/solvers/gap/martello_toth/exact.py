"""Branch-and-bound for generalized assignment: Ross and Soland's, Fisher, Jaikumar and Van Wassenhove's, and MTG.

All follow Martello and Toth, 7.3. A node solves up to m knapsacks for each bound or step, and takes mn bytes on a stack
of depth n.
"""

import numpy as np

from kpmodels.base.arguments import one_of, whole
from kpmodels.base.arrays import INT64_MAX, Array
from kpmodels.base.incumbent import Incumbent
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.engines.presolving import presolved
from kpmodels.problems.gap import presolve as gap
from kpmodels.problems.gap.presolve import ReducedAssignment
from kpmodels.solvers.gap.martello_toth import tree
from kpmodels.solvers.gap.martello_toth.fixing import fix_by_u0, fix_by_u0_bar
from kpmodels.solvers.gap.martello_toth.mthg import by_regret, u0_of
from kpmodels.solvers.gap.martello_toth.node import FIXED, Work, new_work, root_pairs
from kpmodels.solvers.gap.martello_toth.shifting import shifted
from kpmodels.solvers.gap.martello_toth.splitting import start_shares
from kpmodels.solvers.gap.martello_toth.tree import U1, U2, U3, U4

_VARIANTS = {"standard": U1 + U2, "fjv": U2 + U3, "jn": U1 + U2 + U4}


@presolved(gap)
def ross_soland(problem: ReducedAssignment, run: Run) -> Outcome:
    """Ross and Soland's branch-and-bound: U1 at each node, and two branches on a pair that fits well.

    A node is also closed if the items that its overfull agents shed all fit their second-best agents.

    >>> import kpmodels
    >>> problem = kpmodels.GeneralizedAssignment([[6, 9], [4, 8]], [[4, 1], [9, 9]], [4, 9])
    >>> [kpmodels.solve(problem, method).objective for method in ("ross-soland", "fjv", "mtg")]
    [14, 14, 14]
    """
    problem, best = _start(problem, run)
    return _search(new_work(problem, run), root_pairs(problem.fitting), best, run, U1, tree.WELL_FITTING)


@presolved(gap)
def fjv(problem: ReducedAssignment, run: Run) -> Outcome:
    """Fisher, Jaikumar and Van Wassenhove's: U3 at each node, and two branches on the heaviest free pair."""
    problem, best = _start(problem, run)
    return _search(new_work(problem, run), root_pairs(problem.fitting), best, run, U3, tree.HEAVIEST)


@presolved(gap)
def mtg(
    problem: ReducedAssignment, run: Run, *, variant: str = "standard", backtracks: int | None = None
) -> Outcome:
    """MTG (Martello and Toth): MTHG, the two reductions and U3, then branching on U2's costliest item.

    Args:
        variant: The bounds at each node. `standard` has U1 and U2, `fjv` (MTGFJV) has U2 and U3, and `jn`
            (MTGJN) has U1, U2 and U4.
        backtracks: Stop after so many, with the best solution and bound so far.
    """
    bounds = _VARIANTS[one_of("variant", variant, _VARIANTS)]
    most = INT64_MAX if backtracks is None else whole("backtracks", backtracks, 0, INT64_MAX)
    problem, best = _start(problem, run)
    solution, value = by_regret(problem, run, best.bound)
    if solution is not None:
        best.offer(solution, value)
    if not best.is_open():
        return best.outcome()

    work, pairs = new_work(problem, run), root_pairs(problem.fitting)
    work.progress.best_value = best.value
    bound = tree.examine(work, pairs, U3) if reduce(work, pairs) else -1
    if run.trace and bound >= 0:
        for item, agent in run.trace.each(np.argwhere(pairs.T == FIXED)):
            run.trace.add("decision", "by the reductions, {decision}", item=item, choice=agent)
    _follow(work, bound, best)
    if not best.is_open():
        return best.outcome()
    if bounds & U4:
        start_shares(work)
    return _search(work, pairs, best, run, bounds, tree.COSTLIEST, most)


def reduce(work: Work, pairs: Array) -> bool:
    """MTRG1, then MTRG2. Returns False if nothing beats the best solution."""
    return (
        fix_by_u0(work, pairs)
        and tree.examine(work, pairs, U2) > work.progress.best_value
        and fix_by_u0_bar(work, pairs)
    )


def _start(problem: ReducedAssignment, run: Run) -> tuple[ReducedAssignment, Incumbent]:
    problem, offset = shifted(problem)
    best = Incumbent(run, int(problem.profits.min(axis=0).sum()) - 1, u0_of(problem), offset)
    best.count("nodes", 0)
    return problem, best


def _follow(work: Work, bound: int, best: Incumbent) -> None:
    best.offer(work.best, int(work.progress.best_value))
    best.tighten(int(bound))


def _search(
    work: Work, pairs: Array, best: Incumbent, run: Run, bounds: int, rule: int, backtracks: int = INT64_MAX
) -> Outcome:
    deepest = min(pairs.shape[1], int(min(run.memory_limit, INT64_MAX)) // pairs.size + 1)
    stack, levels = (
        np.empty((deepest, *pairs.shape), np.int8),
        np.full((deepest, tree.CHILDREN + len(pairs)), -1, np.int64),
    )
    stack[0], levels[0, tree.BOUND], depth = pairs, best.bound, 0
    with run.trace.following(offset=best.offset):
        run.trace.root()
        while depth >= 0 and best.is_open() and run.reason == "finished":
            depth = tree.search(work, stack, levels, depth, bounds, rule, backtracks)
            _follow(work, levels[0, tree.BOUND], best)
    best.count("nodes", int(work.progress.nodes))
    outcome = best.outcome()
    if depth < 0 and best.bound > best.value:
        outcome.message = f"stopped at the limit of {backtracks:,} backtracks"
    return outcome
