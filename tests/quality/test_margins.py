"""Bounds are computed in floats, and widened by their rounding error. These cases go wrong without that.

Each profit is a multiple of one huge unit, plus a bonus that a float would lose. The units decide first and the
bonuses second, so the same instance with a small unit has the same optimal solutions. With its bonuses negated, it
gives a start that only the bonuses can improve: a bound that is a little too low then ends the search there.
"""

import numpy as np
import pytest

import kpmodels
from kpmodels.base.run import Run
from kpmodels.solvers.bpp.branch_and_price import pricing
from kpmodels.solvers.bpp.branch_and_price.stock import Stock
from tests.quality.clock import work_clock

SMALL_UNIT = 1000  # more than all the bonuses of a solution


def multiple_kp(random, profits):
    weights = random.integers(10, 40, 24)
    return kpmodels.MultipleKnapsack(profits(weights), weights, random.integers(35, 60, 8))


def gap(random, profits):
    weights = random.integers(1, 10, (3, 12))
    return kpmodels.GeneralizedAssignment(profits(weights), weights, weights.sum(axis=1) // 3)


def selection_tree(random, profits):
    weights = random.integers(1, 4, (2, 14))
    return kpmodels.MultidimensionalKnapsack(profits(weights.sum(axis=0)), weights, weights.sum(axis=1) // 2)


def selection_root(random, profits):
    """Three options of each group tie in floats, so the bound at duals of zero is nearly met."""
    weights = random.integers(1, 10, (12, 4, 2))
    weights[:, 0] = 0
    multiples = np.outer(random.integers(2, 10, 12), [0, 1, 1, 1]) + 1
    capacities = weights.sum(axis=(0, 1)) // 3
    return kpmodels.MultipleChoiceMultidimensionalKnapsack(profits(multiples), weights, capacities)


def mpr(random, profits):
    weights = random.integers(1, 10, 8)
    return kpmodels.MultiPeriodRenewal(profits(np.outer(weights, [2, 1])), weights, [weights.sum() // 3] * 2)


def copies(random, profits):
    kinds, weights = random.integers(0, 8, 200), random.integers(1, 20, (2, 8))
    earned, weights = profits(weights.sum(axis=0))[kinds], weights[:, kinds]
    return kpmodels.MultidimensionalKnapsack(earned, weights, weights.sum(axis=1) // 2)


def drawn(family, seed, unit, sign=1):
    random = np.random.default_rng(seed)
    return family(random, lambda multiples: unit * multiples + sign * random.integers(0, 4, multiples.shape))


def optimal_solution(problem):
    result = kpmodels.solve(problem, "search")
    assert result.status == "optimal"
    return result.x


CASES = {
    multiple_kp: (12, 0.05),
    gap: (40, 0.01),
    selection_tree: (10, 0.01),
    selection_root: (100, 0.01),
    mpr: (10, 0.01),
    copies: (10, 0.01),
}
"""How many instances, and the work for each."""


@pytest.mark.parametrize("family", CASES)
def test_rounding_cuts_off_no_optimum(family):
    count, work = CASES[family]
    for seed in range(count):
        small = drawn(family, seed, SMALL_UNIT)
        best, start = optimal_solution(small), optimal_solution(drawn(family, seed, SMALL_UNIT, -1))
        # With a power of two the duals can be exact, and so leave the bound no slack of their own.
        unit = 2 ** (61 - int(np.sum(small.profits) // SMALL_UNIT).bit_length())
        problem = drawn(family, seed, unit)
        with work_clock():
            result = kpmodels.solve(problem, "search", time_limit=work, start=start)
        assert result.bound >= problem.exact_value(best), seed


def test_bpp_pricing_in_floats_bounds_the_best_pattern(monkeypatch):
    """A search over patterns that is cut short falls back on a knapsack over floats, which round these duals down."""
    monkeypatch.setattr(pricing, "_FIRST_CELLS", 2)
    stock = Stock(np.array([7, 5, 3]), np.array([1, 2, 3]), 15)
    duals, no_cuts = stock.weights * 2**55 + 1, np.zeros((0, 3), np.int64)
    pricer = pricing.Pricer(Run())
    _, highest = pricer.best(pricing.Rules(stock, 1, []), duals, no_cuts, duals[:0], 15 * 2**55)
    assert highest >= duals.sum().item()
