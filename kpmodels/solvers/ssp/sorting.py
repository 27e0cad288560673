"""To the order by falling weight, and back."""

import numpy as np

from kpmodels.base.arrays import Ints


def falling(weights: Ints) -> tuple[Ints, Ints]:
    """The items by falling weight, and their weights."""
    order = np.argsort(-weights, kind="stable")
    return order, weights[order]


def unsorted(x: Ints, order: Ints) -> Ints:
    """The solution of sorted items, in the items' own order."""
    restored = np.empty_like(x)
    restored[order] = x
    return restored
