"""Bellman's dynamic program for subset sum (Martello and Toth, 4.2.1), with 64 sums to a word.

O(nc / 64) time and O(c) memory.
"""

from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.engines.knapsack.subset_sum import subset_by_bits
from kpmodels.engines.presolving import presolved
from kpmodels.problems.ssp import presolve as ssp
from kpmodels.problems.ssp.presolve import ReducedSubsetSum, common_divisor
from kpmodels.solvers.ssp.greedy import or_greedy


@presolved(ssp)
def bitset(problem: ReducedSubsetSum, run: Run) -> Outcome:
    """Bellman's recursion with a bit for each sum: an item turns the row into `row | row << weight`.

    O(nc / 64) time, and four bytes for each sum to find the subset again. The weights' common divisor is
    taken out first. It ends as soon as the capacity is reached.

    >>> import kpmodels
    >>> kpmodels.solve(kpmodels.SubsetSum([41, 34, 8], 50), "bitset").objective
    49
    """
    weights, capacity = problem.weights, problem.capacity
    divisor = common_divisor(weights)
    x, value, bound = subset_by_bits(weights // divisor, capacity // divisor, run)
    if value < bound:
        x = or_greedy(x, weights, capacity)
    return Outcome(x, bound * divisor, statistics={"states": run.tally})
