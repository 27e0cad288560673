"""One call of the subset-sum kernel, from Python."""

import numpy as np

from kpmodels.base.arrays import Ints
from kpmodels.base.run import Run
from kpmodels.engines.knapsack.table import refuse_large_table
from kpmodels.kernels.subset_sum import best_subset, new_bits, new_labels, subset_bytes


def subset_by_bits(weights: Ints, capacity: int, run: Run) -> tuple[Ints, int, int]:
    """0 or 1 for each item, their weight, and a bound."""
    refuse_large_table(capacity + 1, subset_bytes(capacity), run, "auto")
    x = np.empty(len(weights), np.int64)
    value, bound = best_subset(weights, capacity, x, new_bits(capacity), new_labels(capacity), run.signals)
    return x, int(value), int(bound)
