"""0-1 knapsack classes: Martello and Toth (2.10), and Pisinger, "Where are the hard knapsack problems?" (2005).

All take `range` (the weights are drawn from 1 to it), and either `tightness` (the capacity's share of
the total weight) or `capacity`.
"""

from collections.abc import Callable

import numpy as np

from kpmodels.base.arrays import Ints
from kpmodels.problems.common.draws import CORRELATIONS, Correlation, Fields, Random, share_of, uniform

Items = Callable[[Random, int, int], tuple[Ints, Ints]]
"""From n and the range to profits and weights."""


def _by_weight(correlation: Correlation) -> Items:
    def items(random: Random, n: int, largest: int) -> tuple[Ints, Ints]:
        weights = uniform(random, 1, largest, n)
        return correlation(random, weights, largest), weights

    return items


def _inverse_strong(random: Random, n: int, largest: int) -> tuple[Ints, Ints]:
    profits = uniform(random, 1, largest, n)
    return profits, profits + largest // 10


def _almost_strong(random: Random, weights: Ints, largest: int) -> Ints:
    return weights + largest // 10 + uniform(random, -(largest // 500), largest // 500, len(weights))


def _similar_weights(random: Random, n: int, largest: int) -> tuple[Ints, Ints]:
    return uniform(random, 1, largest, n), uniform(random, 100 * largest, 100 * largest + largest // 10, n)


def _spanner(correlation: Correlation) -> Items:
    """span(2, 10): every item is one of two small ones, times 1 to 10."""

    def items(random: Random, n: int, largest: int) -> tuple[Ints, Ints]:
        profits, weights = (-(-2 * numbers // 10) for numbers in _by_weight(correlation)(random, 2, largest))
        which, times = uniform(random, 0, 1, n), uniform(random, 1, 10, n)
        return times * profits[which], times * weights[which]

    return items


def _multiple_strong(random: Random, weights: Ints, largest: int) -> Ints:
    """mstr(3R/10, 2R/10, 6)."""
    return weights + np.where(weights % 6 == 0, 3 * largest // 10, 2 * largest // 10)


def _circle(random: Random, weights: Ints, largest: int) -> Ints:
    """circle(2/3): the profits lie on an arc."""
    return (2 / 3 * np.sqrt(weights * (4.0 * largest - weights))).astype(np.int64)


def _with_capacity(items: Items) -> Callable[..., Fields]:
    def fields(
        random: Random, n: int, *, range: int = 1000, tightness: float = 0.5, capacity: int | None = None
    ) -> Fields:
        profits, weights = items(random, n, range)
        return {
            "profits": profits,
            "weights": weights,
            "capacity": share_of(weights, tightness) if capacity is None else capacity,
        }

    return fields


_ITEMS: dict[str, Items] = {
    **{name: _by_weight(correlation) for name, correlation in CORRELATIONS.items()},
    "inverse-strong": _inverse_strong,
    "almost-strong": _by_weight(_almost_strong),
    "subset-sum": _by_weight(lambda random, weights, largest: weights),
    "similar-weights": _similar_weights,
    **{f"spanner-{name}": _spanner(correlation) for name, correlation in CORRELATIONS.items()},
    "multiple-strong": _by_weight(_multiple_strong),
    "profit-ceiling": _by_weight(lambda random, weights, largest: -(-weights // 3) * 3),
    "circle": _by_weight(_circle),
}
GENERATORS = {name: _with_capacity(items) for name, items in _ITEMS.items()}
