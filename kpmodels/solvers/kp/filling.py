"""The greedy step that the approximation schemes share."""

from kpmodels.base.arrays import Ints
from kpmodels.jit.compiling import helper


@helper
def fill(profits: Ints, weights: Ints, room: int, x: Ints, record: bool) -> int:
    """GS (Martello and Toth, 2.8.1): in order, take each item that is not in `x` yet and still fits.

    Returns their profit. They enter `x` only with `record`.
    """
    profit = 0
    for item in range(len(weights)):
        if weights[item] <= room and not x[item]:
            room -= weights[item]
            profit += profits[item]
            if record:
                x[item] = 1
    return profit
