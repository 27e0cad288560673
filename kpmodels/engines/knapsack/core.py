"""One call of the 0-1 core kernel, from Python."""

import numpy as np

from kpmodels.base.arrays import Ints
from kpmodels.base.run import Run
from kpmodels.kernels.core.knapsack import new_workspace, solve_knapsack

_BRIEF_BYTES = 1 << 22


def best_choice(
    profits: Ints, weights: Ints, capacity: int, run: Run, lower: int = 0
) -> tuple[Ints, int, int]:
    """0 or 1 for each item, their value, and a bound. Values up to `lower` are not looked for."""
    taken, workspace = np.empty(len(weights), np.int64), new_workspace(len(weights))
    value, bound = solve_knapsack(profits, weights, capacity, lower, taken, workspace, run.signals)
    return taken, int(value), int(bound)


def good_choice(profits: Ints, weights: Ints, capacity: int, run: Run) -> tuple[Ints, int, int]:
    """The same within milliseconds, so the bound may exceed the value.

    With huge weights and nearly equal ratios, a proof takes gigabytes, long after the two agree in many digits.
    """
    with run.trying_within(_BRIEF_BYTES):
        return best_choice(profits, weights, capacity, run)
