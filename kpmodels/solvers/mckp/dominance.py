"""The two dominance criteria (Martello and Toth, 2.12)."""

import inspect

import numpy as np

from kpmodels.base.arrays import INT64_MAX, Ints
from kpmodels.jit.compiling import GIVEN_INTS, INT, INTS, kernel
from kpmodels.jit.intrinsics import product_exceeds
from kpmodels.problems.mckp.presolve import Groups


@kernel(GIVEN_INTS, GIVEN_INTS, GIVEN_INTS, INTS, INT)
def _sift(profits: Ints, weights: Ints, owners: Ints, items: Ints, hull_only: int) -> int:
    """Move the items that stay to the front, and count them. They come by group and rising weight."""
    kept = first = 0
    for place in range(len(items)):
        item = items[place]
        if kept == 0 or owners[item] != owners[items[first]]:
            first = kept
        elif profits[item] <= profits[items[kept - 1]]:
            continue
        elif weights[item] == weights[items[kept - 1]]:
            kept -= 1
        while hull_only and kept - first >= 2:
            light, middle = items[kept - 2], items[kept - 1]
            if product_exceeds(
                profits[middle] - profits[light], weights[item] - weights[middle],
                profits[item] - profits[middle], weights[middle] - weights[light],
            ):  # fmt: skip
                break
            kept -= 1
        items[kept] = item
        kept += 1
    return kept


def frontier(groups: Groups, *, hull_only: bool = False) -> Ints:
    """The items that criterion 2.1 leaves, or with `hull_only` also 2.2; by group and rising weight."""
    span = int(groups.weights.max(initial=0)) + 1
    if groups.weights.dtype != object and span * len(groups.starts) <= INT64_MAX:
        items = np.argsort(groups.owners * span + groups.weights, kind="stable")  # quick, being nearly sorted
    else:
        items = np.argsort(groups.weights, kind="stable")
        items = items[np.argsort(groups.owners[items], kind="stable")]
    is_long = groups.profits.dtype == object or groups.weights.dtype == object
    sift = inspect.unwrap(_sift) if is_long else _sift  # uncompiled, it takes integers of any size
    return items[: sift(groups.profits, groups.weights, groups.owners, items, hull_only)]
