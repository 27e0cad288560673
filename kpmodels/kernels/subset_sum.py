"""Subset sums as a row of bits: bit s is set if some subset weighs s.

An item of weight w turns the row into `row | row << w`, 64 sums in a step, so all takes O(nc / 64).
Weights and capacities must not be negative; items that weigh 0 or do not fit are passed over.
"""

from typing import Any

import numpy as np
from numba import types

from kpmodels.base.arrays import Array, Ints
from kpmodels.jit.compiling import GIVEN_INTS, INT, INTS, LABELS, helper, kernel
from kpmodels.jit.intrinsics import lowest_bit
from kpmodels.kernels.stop import should_stop, tally

BITS = types.uint64[::1]
_ONE = np.uint64(1)
_STRETCH = 128  # words


def new_bits(capacity: int) -> Array:
    """A row to use again and again, for capacities up to this one."""
    return np.empty(capacity // 64 + 2, np.uint64)  # word 0 stays empty, for shifts to read


def new_labels(capacity: int) -> Array:
    """Where `best_subset` notes the item that first reached each sum."""
    return np.empty(capacity + 64, np.int32)


def subset_bytes(capacity: int) -> int:
    """The memory of `new_bits` and `new_labels` together."""
    return (capacity + 128) * 33 // 8


@helper
def _shifted(bits: Array, word: int, weight: int) -> Any:
    """One word of `row << weight`."""
    source, rest = np.uint64(word - (weight >> 6)), np.uint64(weight & 63)
    return bits[source] << rest | bits[source - _ONE] >> _ONE >> (np.uint64(63) - rest)


@helper
def _clear_sums(bits: Array, capacity: int) -> None:
    """Leave only the empty subset."""
    for word in range((capacity >> 6) + 2):
        bits[word] = 0
    bits[1] = 1


@helper
def _has_fresh_sums(lighter: Array, words: Array, weight: int) -> bool:
    """Whether the item adds a sum to these words. Most stretches get none, and this test is vector instructions."""
    fresh, rest = np.uint64(0), np.uint64(weight & 63)
    for word in range(len(words)):
        fresh |= (lighter[word + 1] << rest | lighter[word] >> _ONE >> (np.uint64(63) - rest)) & ~words[word]
    return bool(fresh)


@helper
def _has_sum(bits: Array, total: int) -> bool:
    return bits[(total >> 6) + 1] >> np.uint64(total & 63) & _ONE != 0


@helper
def _sum_within(bits: Array, limit: int) -> int:
    """The largest sum in the row that is not above `limit`."""
    while not _has_sum(bits, limit):
        limit = limit - 1 if bits[(limit >> 6) + 1] else (limit & -64) - 1
    return limit


@kernel(GIVEN_INTS, INT, INTS, BITS, LABELS, INTS)
def best_subset(
    weights: Ints, capacity: int, x: Ints, bits: Array, labels: Array, signals: Ints
) -> tuple[int, int]:
    """Write the heaviest subset within the capacity into `x`. Returns its weight and an upper bound.

    The two are equal unless the run was stopped. Early items are preferred: the search ends with the
    first item that fills the capacity.

    >>> from kpmodels.base.run import Run
    >>> run, x = Run(), np.empty(3, np.int64)
    >>> value, bound = best_subset(np.array([41, 34, 8]), 50, x, new_bits(50), new_labels(50), run.signals)
    >>> int(value), int(bound), x.tolist()
    (49, 49, [1, 0, 1])
    """
    _clear_sums(bits, capacity)
    reach = states = 0
    stopped = False
    for item in range(len(weights)):
        x[item] = 0
        weight = weights[item]
        if stopped or not 0 < weight <= capacity or _has_sum(bits, capacity):
            continue
        reach = min(reach + weight, capacity)
        for top in range((reach >> 6) + 1, weight >> 6, -_STRETCH):
            low = max(top - _STRETCH, weight >> 6)
            if _has_fresh_sums(bits[low - (weight >> 6) :], bits[low + 1 : top + 1], weight):
                for word in range(top, low, -1):
                    fresh = _shifted(bits, word, weight) & ~bits[word]
                    bits[word] |= fresh
                    while fresh:
                        labels[64 * (word - 1) + lowest_bit(fresh)] = item
                        fresh &= fresh - _ONE
                        states += 1
            stopped = should_stop(signals, top - low)
            if stopped:
                break
    tally(signals, states)

    value = left = _sum_within(bits, reach)
    while left:  # what is left was reached by earlier items, so none is taken twice
        x[labels[left]] = 1
        left -= weights[labels[left]]
    return value, capacity if stopped else value
