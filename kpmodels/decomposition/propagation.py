"""Bounds on variables that rows imply."""

import numpy as np
from scipy.sparse import csr_array

from kpmodels.base.arrays import Floats


def implied_bounds(
    matrix: csr_array, row_lower: Floats, row_upper: Floats, lower: Floats, upper: Floats
) -> tuple[Floats, Floats]:
    """One pass: each variable's range when all others in a row are as accommodating as they can be."""
    rows = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
    columns, new_lower, new_upper = matrix.indices, lower.copy(), upper.copy()
    for values, sides in ((matrix.data, row_upper), (-matrix.data, -row_lower)):
        least = values * np.where(values > 0, lower[columns], upper[columns])
        is_open = np.isinf(least)
        least[is_open] = 0
        usable = np.bincount(rows, is_open, len(sides))[rows] == is_open  # no other entry is open
        limits = ((sides - np.bincount(rows, least, len(sides)))[rows] + least) / values
        slack = 1e-9 * (np.bincount(rows, np.abs(least), len(sides))[rows] / np.abs(values) + 1)
        rising, falling = usable & (values > 0), usable & (values < 0)
        np.minimum.at(new_upper, columns[rising], (limits + slack)[rising])
        np.maximum.at(new_lower, columns[falling], (limits - slack)[falling])
    return new_lower, new_upper


def finite_bounds(
    matrix: csr_array, row_lower: Floats, row_upper: Floats, lower: Floats, upper: Floats
) -> tuple[Floats, Floats]:
    """Infinite bounds replaced by implied ones, rounded outwards, so that they cut off nothing that the LP allows."""
    for _ in range(200):
        if np.isfinite(lower).all() and np.isfinite(upper).all():
            break
        implied = implied_bounds(matrix, row_lower, row_upper, lower, upper)
        new_lower = np.where(np.isinf(lower), np.floor(implied[0]), lower)
        new_upper = np.where(np.isinf(upper), np.ceil(implied[1]), upper)
        if (new_lower == lower).all() and (new_upper == upper).all():
            break
        lower, upper = new_lower, new_upper
    return lower, upper
