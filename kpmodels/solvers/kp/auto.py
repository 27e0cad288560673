"""The default for the 0-1 knapsack: the expanding core, then meet-in-the-middle where that has too many states.

Close to linear time on most instances, and O(nc) time and memory at worst.
"""

from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.engines.knapsack.pareto import STATE_BYTES
from kpmodels.engines.presolving import presolved
from kpmodels.problems.kp import presolve as kp
from kpmodels.problems.kp.problem import Knapsack
from kpmodels.solvers.kp.core import expand_core
from kpmodels.solvers.kp.meet_in_the_middle import join_halves

_FEWEST_ITEMS, _MOST_ITEMS = 16, 64


def auto(problem: Knapsack, run: Run) -> Outcome:
    """`core`; but with few items and huge numbers, `meet-in-the-middle` once the core outgrows its two lists.

    Where no bound bites and no state dominates another, the core doubles with each item, up to 2^n states.
    The two halves never have more than 2^(n/2) each. The core goes first, as its bounds usually do bite.
    """
    outcome = _core_then_halves(problem, run)
    outcome.method = outcome.method or "core"
    return outcome


@presolved(kp)
def _core_then_halves(knapsack: kp.ReducedKnapsack, run: Run) -> Outcome:
    count = len(knapsack.weights)
    if _FEWEST_ITEMS <= count <= _MOST_ITEMS and knapsack.capacity > (longest := 1 << (count + 1) // 2):
        size = 3 * STATE_BYTES * longest
        if size <= run.memory_limit:
            with run.trying_within(size):
                outcome = expand_core(knapsack, run)
            if outcome.bound != knapsack.profits @ outcome.x and not run.should_stop():
                outcome = join_halves(knapsack, run, outcome)
                outcome.method = "meet-in-the-middle"
            return outcome
    return expand_core(knapsack, run)
