"""Sorting by profit per weight, without rounding errors."""

import numpy as np

from kpmodels.base.arrays import Array, Ints


def by_ratio(profits: Array, weights: Array) -> Ints:
    """The items in order of falling profit per weight, compared exactly. Ties keep their order.

    Both are integers, of any length; profits are not negative, and weights are positive.
    """
    heaviest = int(weights.max(initial=1))
    if object not in (profits.dtype, weights.dtype) and int(profits.max(initial=0)) * heaviest < 2**51:
        return np.argsort(-(profits / weights), kind="stable")  # floats tell such ratios apart
    shift = 2 * heaviest.bit_length()
    return np.argsort(-((profits.astype(object) << shift) // weights.astype(object)), kind="stable")
