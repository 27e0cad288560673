"""U4 at a node: the variable splitting of Jörnsten and Näsberg (7.2.4), with the settings of 7.6.

Each profit is split in two. The knapsacks earn one share, p/2 + μ, and the items' choices of an agent earn the
rest. Any split gives a bound. Shares are integers on a finer scale, so the bound is exact.
"""

from kpmodels.base.arrays import INT64_MAX, Array
from kpmodels.jit.compiling import helper
from kpmodels.kernels.core.ordered import solve_ordered_knapsack
from kpmodels.kernels.stop import should_stop
from kpmodels.solvers.gap.martello_toth.node import FORBIDDEN, Work
from kpmodels.solvers.gap.martello_toth.shifting import LARGEST_TOTAL

ROOT_STEPS, _NODE_STEPS = 50, 10
_FINEST_SCALE = 1024


def start_shares(work: Work) -> None:
    """Every μ starts at the mean profit, and so does the step."""
    total = int(work.profits.sum())
    scale = min(_FINEST_SCALE, LARGEST_TOTAL // max(total, 1))
    mean = scale * total // work.profits.size
    work.progress.split_scale, work.progress.split_step = scale, mean
    work.shares[:] = scale * work.profits // 2 + mean


@helper
def split(work: Work, pairs: Array) -> int:
    """U4, by subgradient steps from the shares that the previous node left."""
    agents, items = work.weights.shape
    shares, taken, choices, scale = work.shares, work.taken, work.kept, work.progress.split_scale
    bound, largest = INT64_MAX, LARGEST_TOTAL // (agents * items)
    for iteration in range(ROOT_STEPS if work.progress.nodes <= 1 else _NODE_STEPS):
        value, step = 0, work.progress.split_step // (iteration + 2)
        for item in range(items):
            if work.owners[item] < 0:
                most = -INT64_MAX
                for agent in range(agents):
                    rest = scale * work.profits[agent, item] - shares[agent, item]
                    if pairs[agent, item] != FORBIDDEN and rest > most:
                        most = rest
                        choices[item] = agent
                value += most
        for agent in range(agents):
            for item in range(items):
                taken[item] = shares[agent, item] * (
                    work.owners[item] < 0 and pairs[agent, item] != FORBIDDEN
                )
            value += solve_ordered_knapsack(
                taken,
                work.weights[agent],
                work.by_ratio[agent],
                work.rooms[agent],
                0,
                taken,
                work.workspace,
                work.signals,
            )[1]
            for item in range(items):
                move = step * ((choices[item] == agent) - taken[item])
                if work.owners[item] < 0 and abs(shares[agent, item] + move) <= largest:
                    shares[agent, item] += move
        bound = min(bound, work.progress.fixed_profit + value // scale)
        if bound <= work.progress.best_value or should_stop(work.signals, agents * items):
            break
    return bound
