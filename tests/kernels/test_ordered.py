"""The shortcut for small and sorted knapsacks, against the dynamic program."""

import numpy as np
import pytest

from kpmodels.base.run import Run
from kpmodels.jit.compiling import INT, INTS, kernel
from kpmodels.kernels.core.knapsack import WORKSPACE, new_workspace, solve_knapsack
from kpmodels.kernels.core.ordered import solve_ordered_knapsack


@kernel(INTS, INTS, INTS, INT, INT, WORKSPACE, INTS)
def solve_in_place(profits, weights, order, capacity, cutoff, workspace, signals):
    return solve_ordered_knapsack(profits, weights, order, capacity, cutoff, profits, workspace, signals)


@pytest.mark.parametrize("scale", [1, 10**13])
@pytest.mark.parametrize("is_correlated", [False, True])
def test_agrees_with_the_dynamic_program(scale, is_correlated):
    random, run = np.random.default_rng(0), Run()
    for size in [*range(25), 60, 300] * 8:
        weights = random.integers(0, 100, size) * scale
        profits = weights + 10 * scale if is_correlated else random.integers(-20, 100, size) * scale
        capacity, workspace = int(weights.sum() * random.random()), new_workspace(size)
        best, _ = solve_knapsack(profits, weights, capacity, 0, profits.copy(), workspace, run.signals)
        for cutoff in (0, max(best - 1, 0), best + 3):
            x, order = profits.copy(), random.permutation(size)
            value, bound = solve_in_place(x, weights, order, capacity, cutoff, workspace, run.signals)
            assert weights @ x <= capacity
            assert (profits @ x, bound) == (value, max(best, cutoff))
            assert value == best or cutoff >= best
