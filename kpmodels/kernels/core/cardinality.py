"""Bounds from the number of items (Martello and Toth 1997; Martello, Pisinger and Toth 1999).

If the prefix has k items, a solution has at most k or at least k + 1. On strongly correlated data one
case is hopeless, and the other has a far better bound than the linear relaxation.

COMBO merges the count into the capacity row (a surrogate relaxation). Here it is priced instead: each
item's reduced profit is its profit less the price. At the best multiplier the two give the same linear bound,
and the priced form keeps the weights, so the same search can use it to prune every state.
"""

from kpmodels.base.arrays import Array, Ints
from kpmodels.jit.compiling import helper
from kpmodels.kernels.core.ordering import Prefix, find_prefix
from kpmodels.kernels.core.rows import PROFIT, WEIGHT, linear_bound
from kpmodels.kernels.stop import should_stop


@helper
def choose_price(
    items: Ints, marks: Array, count: int, capacity: int, fixed_profit: int, lower: int, upper: int,
    may_raise_threshold: bool, signals: Ints,
) -> tuple[int, int, int, int]:  # fmt: skip
    """The new upper bound, and the threshold, price and count limit for the next search.

    A price is valid only for solutions above the weaker case's bound. If that bound exceeds `lower`,
    the search may take it as its threshold, in the hope of such a solution.
    """
    plain = find_prefix(items, marks, count, capacity, fixed_profit, 0, 0)
    few, few_price = _best_price(items, marks, count, capacity, fixed_profit, plain, 1, lower, upper, signals)
    many, many_price = _best_price(
        items, marks, count, capacity, fixed_profit, plain, -1, lower, upper, signals
    )
    price, limit = (few_price, plain.critical) if few > many else (many_price, plain.critical + 1)
    threshold, upper = min(few, many), max(few, many)
    if price and threshold < upper and (threshold == lower or may_raise_threshold):
        # Judge both orders by a solution near the bound: the better order is about to find one.
        target = upper - (upper - threshold) // 8
        priced = find_prefix(items, marks, count, capacity, fixed_profit, price, limit)
        if _pruning_power(items, count, priced, target, price) > _pruning_power(
            items, count, plain, target, 0
        ):
            return upper, threshold, price, limit
    return upper, lower, 0, 0


@helper
def _best_price(
    items: Ints, marks: Array, count: int, capacity: int, fixed_profit: int, plain: Prefix, sign: int,
    lower: int, upper: int, signals: Ints,
) -> tuple[int, int]:  # fmt: skip
    """The least bound on solutions with at most k items (`sign` 1) or at least k + 1 (`sign` -1).

    Returns the bound, kept within [lower, upper], and its price. The bound is convex in the price, so
    each step tries where the tangents on either side of the minimum meet.
    """
    limit = plain.critical + (sign < 0)
    largest, total = 0, float(fixed_profit)
    for row in range(count):
        largest = max(largest, items[row, PROFIT])
        total += items[row, PROFIT]
    highest = int(min(1024.0 * largest, (2.0**62 - total) / (2 * count + 2)))  # so that no sum overflows

    low, high = 0, -1
    low_value, low_slope = _tangent(plain, limit, sign)
    high_value = high_slope = 0.0
    size, chosen = min(largest // 4 + 1, highest), 0
    while size > low and upper > lower and low_slope < 0 and not should_stop(signals, 4 * count):
        prefix = find_prefix(items, marks, count, capacity, fixed_profit, sign * size, limit)
        bound = linear_bound(prefix.reduced_profit, prefix.room, prefix.slope, lower, upper)
        value, slope = _tangent(prefix, limit, sign)
        if value < low_value and (high < 0 or value < high_value):
            chosen = sign * size
        upper = min(upper, bound)
        if slope < 0:
            low, low_value, low_slope = size, value, slope
        else:
            high, high_value, high_slope = size, value, slope
        if high < 0:
            size = highest if size > highest // 8 else 8 * size
            continue
        meeting = (high_value - low_value - high_slope * (high - low)) / (low_slope - high_slope)
        if low_value + low_slope * meeting > min(low_value, high_value) - 0.01:
            break
        size = min(low + max(int(meeting + 0.5), 1), high - 1)
    return upper, chosen


@helper
def _tangent(prefix: Prefix, limit: int, sign: int) -> tuple[float, float]:
    """The linear bound at a price, and its derivative with respect to the price's size."""
    critical, reduced_profit, room, slope = prefix
    fraction = room / slope[1] if slope[0] else 0.0
    return reduced_profit + fraction * slope[0], sign * (limit - critical - fraction)


@helper
def _pruning_power(items: Ints, count: int, prefix: Prefix, target: int, price: int) -> float:
    """The share of the gap that a flip uses up, summed over the items: the more, the fewer states."""
    _, reduced_profit, room, slope = prefix
    ratio = slope[0] / slope[1]
    gap = max(reduced_profit - target + room * ratio, 0.0) + 1
    power = 0.0
    for row in range(count):
        power += min(abs(items[row, PROFIT] - price - ratio * items[row, WEIGHT]), gap)
    return power / gap
