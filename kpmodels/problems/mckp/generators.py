"""Multiple-choice knapsack classes: the 0-1 correlations, in `n` groups of equal size."""

import numpy as np

from kpmodels.base.arrays import Array
from kpmodels.problems.common.draws import (
    Correlation,
    Fields,
    Random,
    for_each_correlation,
    share_of,
    strong,
    uniform,
)


def _groups(
    correlation: Correlation,
    random: Random,
    n: int,
    *,
    group_size: int = 10,
    range: int = 1000,
    tightness: float = 0.5,
) -> Fields:
    """The capacity lies between the lightest choice (tightness 0) and the heaviest (1)."""
    weights = uniform(random, 1, range, n, group_size)
    return _fields(correlation(random, weights, range), weights, tightness)


def _cumulative(
    random: Random, n: int, *, group_size: int = 10, range: int = 1000, tightness: float = 0.5
) -> Fields:
    """Pisinger's (1995) strongly correlated class: item j is the sum of a group's j lightest 0-1 items.

    In `strong`, every choice earns its weight plus the same constant, which makes it a subset sum.
    """
    parts = np.sort(uniform(random, 1, range, n, group_size), axis=1).astype(object)
    return _fields(strong(random, parts, range).cumsum(axis=1), parts.cumsum(axis=1), tightness)


def _fields(profits: Array, weights: Array, tightness: float) -> Fields:
    capacity = share_of(weights.min(axis=1), 1) + share_of(np.ptp(weights, axis=1), tightness)
    return {"profits": profits, "weights": weights, "capacity": capacity}


GENERATORS = {**for_each_correlation(_groups), "cumulative": _cumulative}
