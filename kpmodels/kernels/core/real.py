"""The 0-1 knapsack kernel for real-valued profits, such as those that a relaxation prices."""

import math

from kpmodels.base.arrays import Floats, Ints
from kpmodels.jit.compiling import GIVEN_FLOATS, GIVEN_INTS, INT, INTS, kernel
from kpmodels.kernels.core.knapsack import WORKSPACE, Workspace, solve_knapsack

_GRID_BITS = 48


@kernel(GIVEN_FLOATS, GIVEN_INTS, INT, INTS, WORKSPACE, INTS)
def solve_real_knapsack(
    profits: Floats, weights: Ints, capacity: int, x: Ints, workspace: Workspace, signals: Ints
) -> tuple[float, float]:
    """Write a solution into `x`, and return its value and a bound that no solution exceeds.

    Profits are rounded up to a binary grid, so the bound is valid. Unless the run was stopped, the two
    differ by less than n / 2**47 of the positive profits' total.
    """
    total = 0.0
    for item in range(len(profits)):
        if profits[item] > 0 and weights[item] <= capacity:
            total += profits[item]
    scale = math.ldexp(1.0, min(_GRID_BITS - math.frexp(total)[1], 1000))

    # The kernel reads the profits before it writes the solution, so `x` can hold them.
    for item in range(len(profits)):
        useful = profits[item] > 0 and weights[item] <= capacity
        x[item] = max(math.ceil(profits[item] * scale), 1) if useful else 0
    _, bound = solve_knapsack(x, weights, capacity, 0, x, workspace, signals)

    value = 0.0
    for item in range(len(profits)):
        if x[item]:
            value += profits[item]
    return value, max(bound / scale, value)
