"""The method `mtb2`."""

import numpy as np

from kpmodels.base.arguments import flag
from kpmodels.base.arrays import Ints
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.engines.presolving import framed
from kpmodels.engines.tracing import binary_expansion_view
from kpmodels.jit.compiling import GIVEN_INTS, INTS, kernel
from kpmodels.problems.kp.presolve import ReducedKnapsack
from kpmodels.problems.presolve import counts
from kpmodels.problems.presolve.counts import ItemTypes
from kpmodels.solvers.kp.mt2 import solve_by_mt2


@kernel(GIVEN_INTS, GIVEN_INTS, GIVEN_INTS, INTS, INTS)
def _split(profits: Ints, weights: Ints, bounds: Ints, lot_profits: Ints, lot_weights: Ints) -> int:
    """TB01: write the lots, and count them. `transform` does the same for any numbers, but several times slower."""
    lot = 0
    for item in range(len(bounds)):
        size, left = 1, bounds[item]
        while left:
            size = min(size, left)
            lot_profits[lot], lot_weights[lot] = size * profits[item], size * weights[item]
            lot, left, size = lot + 1, left - size, 2 * size
    return lot


@kernel(GIVEN_INTS, GIVEN_INTS, INTS)
def _gather(bounds: Ints, taken: Ints, x: Ints) -> None:
    lot = 0
    for item in range(len(bounds)):
        size, left = 1, bounds[item]
        while left:
            size = min(size, left)
            x[item] += size * taken[lot]
            lot, left, size = lot + 1, left - size, 2 * size


@framed(counts)
def mtb2(types: ItemTypes, run: Run, *, approximate: bool = False) -> Outcome:
    """MTB2 (Martello and Toth, 3.4.2): split each bound into lots of 1, 2, 4, ... (TB01), and solve by MT2.

    Args:
        approximate: Use MT2's approximate form, which solves only a small core.
    """
    run.follow_kernel()
    profits, weights = np.empty((2, len(types.bounds) * int(types.bounds.max()).bit_length()), np.int64)
    count = _split(types.profits, types.weights, types.bounds, profits, weights)
    lots, x = ReducedKnapsack(profits[:count], weights[:count], types.capacity), types.nothing()
    with run.trace.within(**binary_expansion_view(run.trace, types.bounds)):
        taken, bound = solve_by_mt2(lots, run, flag("approximate", approximate))
    _gather(types.bounds, taken, x)
    return Outcome(x, bound, statistics={"nodes": run.tally})
