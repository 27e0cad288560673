"""A row of integer variables as a knapsack in whole numbers."""

import math
from fractions import Fraction

import numpy as np

from kpmodels.base.arrays import Floats, Ints
from kpmodels.base.exact import exact_list
from kpmodels.base.numbers import to_rational

_LARGEST_TOTAL = 2**61
_GRID = 2**44


def as_knapsack(coefficients: Floats, side: float, lower: Floats, upper: Floats) -> tuple[Ints, int] | None:
    """Weights and capacity for `coefficients @ x <= side`; None if some variable has no finite lighter end.

    Where the exact numbers outgrow 63 bits, the weights are rounded so that every solution still fits.
    """
    lighter = np.where(coefficients < 0, upper, lower)
    if not (np.abs(lighter) < 2**31).all() or np.isinf(upper[coefficients == 0]).any():
        return None
    exact, limit = exact_list(coefficients), to_rational(side)
    if exact.is_small and not lighter.any() and (np.abs(lower) + np.abs(upper) <= 1).all():  # binaries
        capacity = math.floor(limit * exact.scale)
        if 3 * np.abs(exact.units).sum(dtype=float) + abs(capacity) < _LARGEST_TOTAL:
            return exact.units.astype(np.int64), capacity
    starts, units = [int(start) for start in lighter], exact.units.tolist()
    used = sum(map(int.__mul__, units, starts))
    room = math.floor(limit * exact.scale) - used
    spans = np.minimum(upper - lower, 1e30).tolist()
    reach = sum(min(abs(unit) * int(span), max(room, 0)) for unit, span in zip(units, spans, strict=True))
    size = (
        reach
        + abs(room)
        + sum(abs(unit) * (abs(start) + 1) for unit, start in zip(units, starts, strict=True))
    )
    if size < _LARGEST_TOTAL:
        return np.array(units, np.int64), room + used
    step = Fraction(size, _GRID)
    weights = [int(unit / step) for unit in units]  # towards zero: each move from the lighter end weighs less
    if any(
        not weight and math.isinf(top - bottom)
        for weight, bottom, top in zip(weights, lower, upper, strict=True)
    ):
        return None
    return np.array(weights, np.int64), math.floor(room / step) + sum(map(int.__mul__, weights, starts))
