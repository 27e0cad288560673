"""Bounds from the total number of copies: `kernels/core/cardinality.py`, for types with counts."""

from kpmodels.base.run import Run
from kpmodels.problems.presolve.counts import ItemTypes
from kpmodels.solvers.bkp.relaxation import Relaxed, relax


def both_cases(types: ItemTypes, plain: Relaxed, lower: int, run: Run) -> list[Relaxed]:
    """If the linear solution holds k whole copies, any solution has at most k, or at least k + 1.

    Returns a priced relaxation for each case, the one with the lower bound first.
    """
    copies = int(plain.x.sum())
    cases = [_best_price(types, plain, sign, copies + (sign < 0), lower, run) for sign in (1, -1)]
    return sorted(cases, key=lambda case: case.bound)


def _best_price(types: ItemTypes, plain: Relaxed, sign: int, limit: int, lower: int, run: Run) -> Relaxed:
    """The bound is convex in the price, so the count of the priced solution tells which way to go."""
    largest, total = int(types.profits.max()), int(types.profits @ types.bounds)
    low, high = 0, min(1024 * largest, (2**62 - total) // (2 * int(types.bounds.sum()) + 2))  # no overflow
    best, best_value, size = plain, _value(plain), min(largest // 4 + 1, high)
    while low < high and best.bound > lower and not run.should_stop():
        priced = relax(types, sign * size, limit)
        if _value(priced) < best_value:
            best, best_value = priced, _value(priced)
        fraction = priced.room / priced.slope[1] if priced.slope[0] else 0
        if sign * (int(priced.x.sum()) - limit + fraction) > 0:
            low = size
        else:
            high = size - 1
        size = min((low + high + 1) // 2, 8 * size)
    return best


def _value(relaxed: Relaxed) -> tuple[int, float]:
    gain, weight = relaxed.slope
    return relaxed.bound, relaxed.room * gain % weight / weight
