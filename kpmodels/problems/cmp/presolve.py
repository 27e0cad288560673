"""Change-making, reduced to the form that the textbook assumes."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from kpmodels.base.arrays import INT64_MAX, Array, Ints
from kpmodels.base.errors import NotApplicableError
from kpmodels.base.numbers import to_rational
from kpmodels.problems.cmp.problem import ChangeMaking
from kpmodels.problems.presolve.reduced import FixedItems, Reduced, split_fixed
from kpmodels.problems.presolve.units import Unit, plain_unit
from kpmodels.problems.ssp.presolve import common_divisor
from kpmodels.trace.wording import Vocabulary

LARGEST_AMOUNT = 2**62 - 1  # so that an amount and a coin can be added


@dataclass
class Coins(Reduced):
    """Positive integer coins that fit in the amount, and an amount above 0 unless there are no coins.

    `bounds` is None if none of them binds. Weights are int64 if the capacity is at most `LARGEST_AMOUNT`.
    """

    weights: Array
    bounds: Ints | None
    capacity: int
    item_count: int
    items: Ints | None = None  # their places in the original; None if all are kept
    is_infeasible: bool = False  # then there are no coins

    fixed_profit = 0

    def nothing(self) -> Ints | None:
        return None if self.capacity else np.zeros(0, np.int64)

    def restore(self, x: Ints) -> Ints:
        if self.items is None:
            return x
        restored = np.zeros(self.item_count, np.int64)
        restored[self.items] = x
        return restored

    def fixed_items(self) -> FixedItems:
        if self.items is None or not self.capacity:
            return (), ()
        return split_fixed(self.items, np.zeros(self.item_count, bool))

    def vocabulary(self, problem: ChangeMaking) -> Vocabulary:
        return Vocabulary(problem.names, "coin", "coins", has_copies=True)

    def trace_view(self, problem: ChangeMaking) -> dict[str, Any]:
        return {"items": self.items, "weight_unit": Fraction(to_rational(problem.capacity), self.capacity)}


class Denominations:
    """Coins by falling weight, with equal ones merged. With `among`, only those coins, and no bounds."""

    def __init__(self, coins: Coins, among: Ints | None = None) -> None:
        self.coins, self.capacity = coins, coins.capacity
        chosen = coins.weights if among is None else coins.weights[among]
        order = _falling(chosen)
        weights, is_first = chosen[order], np.empty(len(order), np.bool_)
        is_first[0], is_first[1:] = True, weights[1:] != weights[:-1]
        self._order, self._starts = order if among is None else among[order], is_first.nonzero()[0]
        self.weights: Array = weights[self._starts]
        self._is_first = is_first

    @property
    def places(self) -> Ints:
        """For each weight, its first coin among the `Coins`."""
        return self._order[self._starts]

    def _stocks(self) -> Array:
        assert self.coins.bounds is not None
        stocks = self.coins.bounds[self._order]
        return stocks if self.capacity * len(stocks) <= INT64_MAX else stocks.astype(object)

    def bounds(self) -> Array:
        """How many of each can be used."""
        if self.coins.bounds is None:
            return self.capacity // self.weights
        stocks = np.add.reduceat(self._stocks(), self._starts)
        if not _all_fit(self.weights, stocks, self.capacity):
            stocks = np.minimum(stocks, self.capacity // self.weights)
        return stocks.astype(self.weights.dtype, copy=False)

    def restore(self, counts: Ints) -> Ints:
        """A count for each of the `Coins`."""
        x = np.zeros(len(self.coins.weights), np.int64)
        if self.coins.bounds is None:
            x[self.places] = counts
            return x
        stocks, groups = self._stocks(), self._is_first.cumsum() - 1
        before = stocks.cumsum() - stocks
        x[self._order] = np.minimum(np.maximum((counts + before[self._starts])[groups] - before, 0), stocks)
        return x


def _all_fit(weights: Array, stocks: Array, capacity: int) -> bool:
    """A quick sign that each stock fits with a coin to spare. It saves a division for each coin."""
    return (int(stocks.max()) + 1) * int(weights.max()) <= capacity


def _falling(weights: Array) -> Ints:
    """A stable order. Sorting each weight with its place in the low bits is quicker than numpy's stable sort."""
    shift = len(weights).bit_length()
    if weights.dtype == object or int(weights.max()) << shift > INT64_MAX:
        return np.argsort(-weights, kind="stable")
    keys = np.arange(len(weights)) - (weights << shift)
    keys.sort()
    return keys & (1 << shift) - 1


def units_of(problem: ChangeMaking) -> tuple[Unit, Unit]:
    """An exact payment is never rounded, so the coins keep a unit of their own."""
    return plain_unit(1), plain_unit(1)


def presolve(problem: ChangeMaking, coin_unit: Unit, weight_unit: Unit, cautious: bool) -> Coins:
    coins = reduce_exactly(problem)
    if coins.capacity > LARGEST_AMOUNT:
        raise NotApplicableError(
            "the amount exceeds 62 bits when counted in the coins' common divisor, and an exact payment "
            "cannot be rounded. Use larger units, or fewer digits"
        )
    return coins


def reduce_exactly(problem: ChangeMaking) -> Coins:
    """Leave out the coins that cannot be used, and divide by the others' common divisor."""
    exact = problem.exact("weights")
    weights, bounds, items = exact.units, problem.bounds, None
    amount = (
        problem.capacity if isinstance(problem.capacity, int) else to_rational(problem.capacity)
    ) * exact.scale
    if amount.denominator != 1:
        return _without_coins(problem, is_infeasible=True)
    capacity = int(amount)
    if exact.lowest == 0 or exact.highest > capacity or (bounds is not None and not bounds.all()):
        is_useful = (weights > 0) & (weights <= min(capacity, exact.highest))
        items = np.flatnonzero(is_useful if bounds is None else is_useful & (bounds > 0))
        weights, bounds = weights[items], None if bounds is None else bounds[items]
    if not len(weights):
        return _without_coins(problem, is_infeasible=capacity > 0)

    divisor = common_divisor(weights)
    if capacity % divisor:
        return _without_coins(problem, is_infeasible=True)
    if divisor > 1:
        weights, capacity = weights // divisor, capacity // divisor
    weights = weights.astype(np.int64 if capacity <= LARGEST_AMOUNT else object, copy=False)
    if bounds is not None and not _all_fit(weights, bounds, capacity):
        most = capacity // weights
        bounds = np.minimum(bounds, most).astype(np.int64, copy=False) if (bounds < most).any() else None
    return Coins(weights, bounds, capacity, len(exact.units), items)


def _without_coins(problem: ChangeMaking, *, is_infeasible: bool) -> Coins:
    none = np.zeros(0, np.int64)
    return Coins(none, None, 0, len(problem.weights), none, is_infeasible)
