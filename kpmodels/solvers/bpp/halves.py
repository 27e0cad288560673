"""The bound L2 on bare arrays (Martello and Toth 8.3.2): items above half of a bin cannot share one."""

from kpmodels.base.arrays import Ints
from kpmodels.jit.compiling import GIVEN_INTS, INT, kernel


@kernel(GIVEN_INTS, GIVEN_INTS, INT)
def l2_bound(weights: Ints, counts: Ints, capacity: int) -> int:
    """L2 for `counts` pieces of each of the falling weights, in O(n). It needs no item to be small."""
    first_small, large = 0, 0
    while first_small < len(weights) and weights[first_small] > capacity // 2:
        large += counts[first_small]
        first_small += 1
    # For each small weight as alpha: the weight of J3, less the room beside the items of J2.
    excess, most, roomy = 0, 0, first_small
    for small in range(first_small, len(weights)):
        excess += weights[small] * counts[small]
        while roomy > 0 and capacity - weights[roomy - 1] >= weights[small]:
            roomy -= 1
            excess -= (capacity - weights[roomy]) * counts[roomy]
        most = max(most, excess)
    return large + ((most - 1) // capacity + 1 if most else 0)
