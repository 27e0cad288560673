"""What MTC1 and MTCB share. Their weights fall, and end in a sentinel of 1."""

import numpy as np

from kpmodels.base.arguments import whole
from kpmodels.base.arrays import INT64_MAX, Ints
from kpmodels.jit.compiling import helper
from kpmodels.jit.intrinsics import product_exceeds
from kpmodels.kernels import trace


def with_sentinel(weights: Ints) -> Ints:
    return np.concatenate((weights, (1,)))


def backtrack_limit(backtracks: int | None) -> int:
    return INT64_MAX if backtracks is None else min(whole("backtracks", backtracks), INT64_MAX)


@helper
def needs_at_least(count: int, amount: int, weight: int) -> bool:
    """Whether the amount takes `count` or more coins of at most this weight; it saves a division."""
    return product_exceeds(amount, 1, count - 1, weight)


@helper
def trace_node(signals: Ints, coin: int, copies: int, taken: int, rest: int, weight: int, best: int) -> None:
    """The rest is to be paid in coins of at most this weight."""
    if trace.is_on(signals):
        bound = taken + (rest + weight - 1) // weight
        trace.branch(signals, coin, coin, copies, taken, rest)
        trace.bound_against(signals, bound, bound < best)


@helper
def first_that_fits(weights: Ints, start: int, amount: int) -> int:
    """The first coin from `start` on that fits in a positive amount; it may be the sentinel."""
    end = len(weights) - 1
    while start < end:
        middle = (start + end) >> 1
        if weights[middle] <= amount:
            end = middle
        else:
            start = middle + 1
    return start


@helper
def replacement(weights: Ints, removed: int, rest: int, allowed: int) -> int:
    """Step 6: the first smaller coin that leaves room for another, or -1 if that cannot beat `allowed` coins."""
    n = len(weights) - 1
    coin = removed + 1
    if rest - weights[coin] < weights[n - 1]:
        coin = first_that_fits(weights, coin, rest - weights[n - 1])
    return -1 if coin == n or needs_at_least(allowed, rest, weights[coin]) else coin
