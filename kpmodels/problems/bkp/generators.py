"""Bounded knapsack classes (Martello and Toth, 3.5): bounds from 5 to 10."""

from kpmodels.problems.common.draws import (
    Correlation,
    Fields,
    Random,
    for_each_correlation,
    share_of,
    uniform,
)


def _bounded(
    correlation: Correlation, random: Random, n: int, *, range: int = 1000, tightness: float = 0.5
) -> Fields:
    weights, bounds = uniform(random, 1, range, n), uniform(random, 5, 10, n)
    profits, capacity = correlation(random, weights, range), share_of(bounds * weights, tightness)
    return {"profits": profits, "weights": weights, "bounds": bounds, "capacity": capacity}


GENERATORS = for_each_correlation(_bounded)
