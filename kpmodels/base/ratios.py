"""Sorting by profit per weight, without rounding errors."""

import numpy as np

from kpmodels.base.arrays import Array, Ints

_FLOAT_ERROR = 2.0**-49  # above that of two ratios, with three roundings each


def by_ratio(profits: Array, weights: Array) -> Ints:
    """The items in order of falling profit per weight, compared exactly. Ties keep their order.

    Both are integers, of any length; profits are not negative, and weights are positive.
    """
    if object in (profits.dtype, weights.dtype):
        return _by_exact_ratio(profits, weights)
    ratios, largest_product = profits / weights, int(profits.max(initial=0)) * int(weights.max(initial=1))
    order = np.argsort(-ratios, kind="stable")
    if largest_product < 2**51:  # floats tell such ratios apart
        return order

    # Only neighbours within the floats' error can be out of order.
    ratios = ratios[order]
    close = np.flatnonzero(ratios[1:] >= ratios[:-1] * (1 - _FLOAT_ERROR))
    first, second = order[close], order[close + 1]
    if largest_product < 2**110:  # close products then differ by less than 2**64, so their low words tell
        are_equal = profits[first] * weights[second] == profits[second] * weights[first]
        if (are_equal & (first < second)).all():
            return order
    in_doubt = np.zeros(len(order), np.bool_)
    in_doubt[close] = in_doubt[close + 1] = True
    items = np.sort(order[in_doubt])
    order[in_doubt] = items[_by_exact_ratio(profits[items], weights[items])]
    return order


def _by_exact_ratio(profits: Array, weights: Array) -> Ints:
    shift = 2 * int(weights.max(initial=1)).bit_length()
    return np.argsort(-((profits.astype(object) << shift) // weights.astype(object)), kind="stable")
