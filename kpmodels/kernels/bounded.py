"""The bounded and the unbounded knapsack with real-valued profits, on the 0-1 kernel."""

import math

import numpy as np

from kpmodels.base.arrays import Floats, Ints
from kpmodels.jit.compiling import FLOATS, GIVEN_FLOATS, GIVEN_INTS, INT, INTS, kernel
from kpmodels.kernels.allocation import new_ints
from kpmodels.kernels.core.knapsack import new_workspace
from kpmodels.kernels.core.real import solve_real_knapsack


@kernel(GIVEN_FLOATS, GIVEN_INTS, GIVEN_FLOATS, GIVEN_FLOATS, INT, FLOATS, INTS)
def solve_bounded_knapsack(
    profits: Floats, weights: Ints, lower: Floats, upper: Floats, capacity: int, x: Floats, signals: Ints
) -> float:
    """Maximise over whole numbers within bounds. Writes `x`, and returns a bound: -inf if infeasible.

    Weights may be negative. Each variable starts at its lighter end, which must be finite, and moves
    from there by a binary expansion, 1, 2, 4, ... (Martello and Toth, 3.2). The other end may be infinite, unless
    the weight is 0. All weights together, at their bounds or the capacity, must total less than 2**63.
    """
    fixed_profit = 0.0
    for item in range(len(x)):
        if lower[item] > upper[item]:
            return -math.inf
        x[item] = (
            upper[item] if weights[item] < 0 or (weights[item] == 0 and profits[item] > 0) else lower[item]
        )
        capacity -= weights[item] * int(x[item])
        fixed_profit += profits[item] * x[item]
    if capacity < 0:
        return -math.inf

    moves, count = new_ints(len(x)), 0
    for item in range(len(x)):
        moves[item] = 0
        if profits[item] * weights[item] > 0:
            moves[item] = left = int(min(upper[item] - lower[item], float(capacity // abs(weights[item]))))
            while left:
                count += 1
                left >>= 1

    owners, sizes, piece_weights, taken = new_ints(count), new_ints(count), new_ints(count), new_ints(count)
    piece_profits, piece = np.empty(count), 0
    for item in range(len(x)):
        size, left = 1, moves[item]
        while left:
            size = min(size, left)
            owners[piece], sizes[piece] = item, size if weights[item] > 0 else -size
            piece_weights[piece], piece_profits[piece] = size * abs(weights[item]), size * abs(profits[item])
            piece, left, size = piece + 1, left - size, 2 * size
    _, bound = solve_real_knapsack(
        piece_profits, piece_weights, capacity, taken, new_workspace(count), signals
    )
    for piece in range(count):
        x[owners[piece]] += taken[piece] * sizes[piece]
    return fixed_profit + bound
