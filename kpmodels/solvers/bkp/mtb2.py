"""The method `mtb2`."""

from kpmodels.base.arguments import flag
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.problems.presolve.counts import ItemTypes
from kpmodels.problems.presolve.kp import ReducedKnapsack
from kpmodels.problems.transformations import binary_pieces, pieces_total
from kpmodels.solvers.counts import counts_method
from kpmodels.solvers.kp.mt2 import solve_by_mt2


@counts_method
def mtb2(types: ItemTypes, run: Run, *, approximate: bool = False) -> Outcome:
    """MTB2 (Martello and Toth, 3.4.2): split each bound into lots of 1, 2, 4, ... (TB01), and solve by MT2.

    Args:
        approximate: Use MT2's approximate form, which solves only a small core.
    """
    run.follow_kernel()
    items, _, sizes = binary_pieces(types.bounds)
    lots = ReducedKnapsack(types.profits[items] * sizes, types.weights[items] * sizes, types.capacity)
    taken, bound = solve_by_mt2(lots, run, flag("approximate", approximate))
    return Outcome(
        pieces_total(items, taken * sizes, len(types.bounds)), bound, statistics={"nodes": run.tally}
    )
