"""The reductions MTRG1 and MTRG2 (7.5). They keep every solution that is better than the best one known."""

from kpmodels.base.arrays import Array
from kpmodels.jit.compiling import kernel
from kpmodels.kernels.stop import should_stop
from kpmodels.solvers.gap.martello_toth.assignment_bounds import penalty_of
from kpmodels.solvers.gap.martello_toth.capacity_bounds import favour
from kpmodels.solvers.gap.martello_toth.node import FORBIDDEN, FREE, PAIRS, WORK, Work, fix, forbid, propagate


@kernel(WORK, PAIRS)
def fix_by_u0(work: Work, pairs: Array) -> bool:
    """MTRG1, repeated while it forbids a pair. Returns False if no better solution is left.

    The print charges a fixed item's weight again in each pass; here, fixed items are skipped.
    """
    agents, items = work.weights.shape
    has_changed = True
    while has_changed and propagate(work, pairs):
        has_changed = False
        gap = favour(work, pairs) - work.progress.best_value
        if gap <= 0 or should_stop(work.signals, 3 * pairs.size):
            return gap > 0
        for item in range(items):
            if work.owners[item] < 0:
                top = work.profits[work.favourites[item], item]
                for agent in range(agents):
                    if pairs[agent, item] != FORBIDDEN and top - work.profits[agent, item] >= gap:
                        forbid(pairs, agent, item)
                        has_changed = True
    return not has_changed


@kernel(WORK, PAIRS)
def fix_by_u0_bar(work: Work, pairs: Array) -> bool:
    """One pass of MTRG2 over a node whose Ū0 is known. Returns False if no better solution is left."""
    agents, items = work.weights.shape
    for item in range(items):
        if work.owners[item] >= 0:
            continue
        if should_stop(work.signals, agents * items):
            break
        gap = work.progress.fixed_profit - work.progress.best_value
        for agent in range(agents):
            gap += work.values[agent]
        choices, owner, keeper = 0, -1, -1
        for agent in range(agents):
            if pairs[agent, item] == FORBIDDEN:
                continue
            fits = work.weights[agent, item] <= work.rooms[agent]
            is_needed = fits and penalty_of(work, pairs, agent, item) >= gap  # it must stay as it is
            if not fits or (is_needed and pairs[agent, item] == FREE):
                forbid(pairs, agent, item)
                continue
            choices, owner = choices + 1, agent
            if is_needed:
                if keeper >= 0:
                    return False
                keeper = agent
        if choices == 0:
            return False
        if keeper >= 0 or choices == 1:
            owner = keeper if keeper >= 0 else owner
            fix(pairs, owner, item)
            work.rooms[owner] -= work.weights[owner, item]
            work.values[owner] -= work.profits[owner, item]
            work.progress.fixed_profit += work.profits[owner, item]
    return propagate(work, pairs)
