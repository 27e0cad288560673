"""Dynamic programming over an expanding core (Pisinger 1997; Martello, Pisinger and Toth 1999), from Python.

Close to linear time on most instances, and O(nc) time and memory at worst.
"""

from kpmodels.base.outcome import Outcome
from kpmodels.base.run import MEMORY_LIMIT, Run
from kpmodels.engines.knapsack.core import best_choice
from kpmodels.engines.presolving import presolved
from kpmodels.kernels.core.steps import SENTENCES
from kpmodels.problems.kp import presolve as kp
from kpmodels.problems.kp.presolve import ReducedKnapsack

_FIRST_SIZE, _GROWTH = 1 << 20, 8  # bytes of states


def expand_core(knapsack: ReducedKnapsack, run: Run) -> Outcome:
    run.follow_kernel()
    if run.listener is not None:
        # The kernel hands over a solution only when it ends, so a listener gets those of shorter searches first.
        size = _FIRST_SIZE
        while size * _GROWTH <= run.signals[MEMORY_LIMIT]:
            with run.trying_within(size):
                outcome = _search(knapsack, run)
            if outcome.bound == knapsack.profits @ outcome.x or run.should_stop():
                return outcome
            run.announce(outcome)
            size *= _GROWTH
    return _search(knapsack, run)


def _search(knapsack: ReducedKnapsack, run: Run) -> Outcome:
    known = 0 if run.start is None else int(knapsack.profits @ run.start)
    with run.trace.following(SENTENCES, shared=True):
        x, value, bound = best_choice(knapsack.profits, knapsack.weights, knapsack.capacity, run, known)
    return Outcome(run.start.copy() if value < known else x, bound, statistics={"states": run.tally})


@presolved(kp)
def core(knapsack: ReducedKnapsack, run: Run) -> Outcome:
    """Dynamic programming over an expanding core of items around the critical one.

    Most items are far better or worse than the critical one, and are decided by a bound alone, without
    even being sorted. So the time is close to linear on most instances; the worst case is O(nc).
    `kernels/core/` holds the algorithm, and says where it departs from minknap and COMBO.
    """
    return expand_core(knapsack, run)
