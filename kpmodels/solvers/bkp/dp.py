"""The dynamic program that tries every count of each type (Martello and Toth, 3.4.1).

O(c Σb) time and O(nc) memory.
"""

from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.engines.knapsack.counts import try_every_count
from kpmodels.engines.presolving import presolved
from kpmodels.problems.presolve import counts
from kpmodels.solvers.bkp.greedy import greedy_outcome


@presolved(counts)
def dp(types: counts.ItemTypes, run: Run) -> Outcome:
    """The recursion over the first m types and each capacity d (Martello and Toth, 3.4.1):

        f_m(d) = max of f_{m-1}(d - l w_m) + l p_m, over the counts l from 0 to b_m that fit

    O(c Σb) time and O(nc) space. The weights' common divisor is taken out first. The table has no answer
    until it is full, so a stopped run returns the greedy solution and U2.
    """
    run.best = outcome = greedy_outcome(types)
    run.report(int(types.profits @ outcome.x), outcome.bound)
    outcome = try_every_count(types, types.bounds, run) or outcome
    outcome.statistics["states"] = run.tally
    return outcome
