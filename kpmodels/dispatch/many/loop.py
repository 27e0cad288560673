"""The compiled loop over a batch."""

from kpmodels.base.arrays import Ints
from kpmodels.jit.compiling import INT, INTS, TABLE, kernel
from kpmodels.kernels.allocation import new_ints
from kpmodels.kernels.core.knapsack import new_workspace, solve_knapsack
from kpmodels.kernels.stop import should_stop


@kernel(TABLE, TABLE, TABLE, INTS, INT, TABLE, INTS, INTS)
def solve_rows(
    profits: Ints, weights: Ints, copies: Ints, capacities: Ints, most_pieces: int, x: Ints, bounds: Ints, signals: Ints
) -> int:  # fmt: skip
    """Solve each row as a 0-1 knapsack of pieces of 1, 2, 4, ... copies. Returns how many were proved before a stop."""
    lot_profits, lot_weights, taken = new_ints(most_pieces), new_ints(most_pieces), new_ints(most_pieces)
    owners, sizes, workspace = new_ints(most_pieces), new_ints(most_pieces), new_workspace(most_pieces)
    for row in range(len(capacities)):
        count = 0
        for item in range(profits.shape[1]):
            size, left = 1, copies[row, item]
            while left:
                size = min(size, left)
                owners[count], sizes[count] = item, size
                lot_profits[count], lot_weights[count] = size * profits[row, item], size * weights[row, item]
                count, left, size = count + 1, left - size, 2 * size
        value, bound = solve_knapsack(
            lot_profits[:count], lot_weights[:count], capacities[row], 0, taken[:count], workspace, signals
        )
        if value < bound or should_stop(signals, 50 * count):
            return row
        bounds[row] = bound
        for piece in range(count):
            x[row, owners[piece]] += taken[piece] * sizes[piece]
    return len(capacities)
