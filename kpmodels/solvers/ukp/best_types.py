"""The three types with the best ratios, and the bounds that they give (Martello and Toth, 3.6.1).

`BestThree` are their profits and weights in turn. A missing type is (0, 1), which adds nothing to any bound.
"""

from typing import TypeAlias

from numba import types

from kpmodels.base.arrays import INT64_MAX, Ints
from kpmodels.jit.compiling import GIVEN_INTS, INT, helper, kernel
from kpmodels.jit.intrinsics import product_exceeds
from kpmodels.kernels.core.rows import linear_bound

BestThree: TypeAlias = tuple[int, int, int, int, int, int]
BEST_THREE = types.UniTuple(INT, 6)

U0, U1, U2, U3 = range(4)


@helper
def _is_ahead(profit: int, weight: int, other_profit: int, other_weight: int) -> bool:
    if product_exceeds(other_profit, weight, profit, other_weight):
        return False
    return weight < other_weight or product_exceeds(profit, other_weight, other_profit, weight)


@kernel(GIVEN_INTS, GIVEN_INTS)
def find_best_types(profits: Ints, weights: Ints) -> tuple[int, BestThree]:
    """The best type's place, and the best three, in one pass. Of equal ratios the lighter type leads."""
    best, p1, w1, p2, w2, p3, w3 = 0, 0, 1, 0, 1, 0, 1
    for item in range(len(profits)):
        profit, weight = profits[item], weights[item]
        if _is_ahead(profit, weight, p3, w3):
            p3, w3 = profit, weight
            if _is_ahead(profit, weight, p2, w2):
                p2, w2, p3, w3 = profit, weight, p2, w2
                if _is_ahead(profit, weight, p1, w1):
                    best, p1, w1, p2, w2 = item, profit, weight, p1, w1
    return best, (p1, w1, p2, w2, p3, w3)


@helper
def _worth(room: int, profit: int, weight: int) -> int:
    """floor(room * profit / weight), also where the product outgrows 63 bits."""
    if product_exceeds(room, profit, INT64_MAX, 1):
        return linear_bound(0, room, (profit, weight), 0, INT64_MAX)
    return room * profit // weight


@kernel(BEST_THREE, INT)
def branch_bounds(best_three: BestThree, capacity: int) -> tuple[int, int, int]:
    """Fill up with the first type, then the second. The bounds without a further copy of the second (3.23);
    with one, for which a fraction of the first makes room (3.24); and with whole copies making room (3.25).

    The worked example prints floors where (3.25) has ceilings.
    """
    p1, w1, p2, w2, p3, w3 = best_three
    prefix, room = capacity // w1 * p1 + capacity % w1 // w2 * p2, capacity % w1 % w2
    lacking = w2 - room
    lost = _worth(lacking, p1, w1)
    lost += product_exceeds(lacking, p1, lost, w1)  # rounded up
    removed, freed = (lacking - 1) // w1 + 1, -lacking % w1
    return (
        prefix + _worth(room, p3, w3),
        prefix - lost + p2,
        prefix - removed * p1 + p2 + _worth(freed, p2, w2),
    )


@kernel(BEST_THREE, INT, INT)
def upper_bound(best_three: BestThree, capacity: int, which: int) -> int:
    """One of U0 to U3. The print's (3.19) divides by the second weight once too often."""
    p1, w1, p2, w2, _, _ = best_three
    if which == U0:
        return _worth(capacity, p1, w1)
    if which == U1:
        return capacity // w1 * p1 + _worth(capacity % w1, p2, w2)
    without, by_fraction, by_copies = branch_bounds(best_three, capacity)
    return max(without, by_fraction if which == U2 else by_copies)
