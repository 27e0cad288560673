"""Pieces by size, and plans that cut them. Nothing here takes longer because a demand is large."""

import operator
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np

from kpmodels.base.arrays import Ints

Pattern: TypeAlias = tuple[tuple[int, int], ...]
"""Sizes in rising order of their numbers, each with its count of pieces."""
Plan: TypeAlias = list[tuple[int, Pattern]]
"""How often each pattern is cut."""


@dataclass(frozen=True, eq=False)
class Stock:
    """Distinct positive weights that fit, heaviest first, and the pieces of each that are still to be cut."""

    weights: Ints
    demands: Ints
    capacity: int

    @cached_property
    def total_weight(self) -> int:
        return sum(map(operator.mul, self.weights.tolist(), self.demands.tolist()))

    @property
    def piece_count(self) -> int:
        return sum(self.demands.tolist())

    def least_load(self, bins: int) -> int:
        """What each bin must hold, if so many are to be enough."""
        return max(self.total_weight - (bins - 1) * self.capacity, 0)

    def less(self, plan: Plan) -> "Stock":
        """What the plan leaves to be cut."""
        left = self.demands.tolist()
        for times, pattern in plan:
            for size, count in pattern:
                left[size] = max(left[size] - times * count, 0)
        return replace(self, demands=np.array(left, np.int64))


def bins_of(plan: Plan) -> int:
    return sum(times for times, _ in plan)


class _Remaining:
    """The demands that are left, with a quick way to the heaviest piece that fits."""

    def __init__(self, stock: Stock) -> None:
        self.weights, self.left = stock.weights.tolist(), [*stock.demands.tolist(), 1]
        self.end = len(self.weights)
        self._keys, self._skips = (-stock.weights).tolist(), list(range(1, self.end + 2))

    def heaviest(self, room: int, start: int = 0) -> int:
        """The first size from `start` on that fits and is in demand, or `end`."""
        size = found = bisect_left(self._keys, -room, start)
        while not self.left[found]:
            found = self._skips[found]
        while size < found:
            self._skips[size], size = found, self._skips[size]
        return found

    def cut(self, pattern: Pattern) -> tuple[int, Pattern]:
        """Cut the pattern as often as the demands allow."""
        times = min(self.left[size] // count for size, count in pattern)
        for size, count in pattern:
            self.left[size] -= times * count
        return times, pattern


def greedy_plan(stock: Stock) -> Iterator[tuple[int, Pattern]]:
    """First-fit decreasing, a pattern at a time."""
    remaining = _Remaining(stock)
    while (size := remaining.heaviest(stock.capacity)) < remaining.end:
        room, pieces = stock.capacity, []
        while size < remaining.end:
            count = min(remaining.left[size], room // remaining.weights[size])
            pieces.append((size, count))
            room -= count * remaining.weights[size]
            size = remaining.heaviest(room, size + 1)
        yield remaining.cut(tuple(pieces))


def dominant_plan(stock: Stock) -> Iterator[tuple[int, Pattern]]:
    """Bins of one or two pieces that some optimal plan has: Martello and Toth's criterion (8.4), by sizes.

    A piece takes its heaviest possible partner if that fills the bin, or if no two pieces fit beside it.
    """
    remaining, lightest = _Remaining(stock), len(stock.weights) - 1
    weights, left = remaining.weights, remaining.left
    for size in range(remaining.end):
        while left[size]:
            while not left[lightest]:
                lightest -= 1
            room = stock.capacity - weights[size]
            partner = remaining.heaviest(room)
            if partner == size and left[size] == 1:
                partner = remaining.heaviest(room, size + 1)
            if partner == remaining.end:
                yield remaining.cut(((size, 1),))
            elif weights[partner] == room or 2 * weights[lightest] > room:
                pair = ((size, 2),) if partner == size else tuple(sorted([(size, 1), (partner, 1)]))
                yield remaining.cut(pair)
            else:
                break


def plan_of(sizes: Ints, bins: Ints) -> Plan:
    """The plan in which piece i, of size `sizes[i]`, is in bin `bins[i]`."""
    contents: dict[int, dict[int, int]] = {}
    order = np.argsort(sizes, kind="stable")
    for size, number in zip(sizes[order].tolist(), bins[order].tolist(), strict=True):
        pieces = contents.setdefault(number, {})
        pieces[size] = pieces.get(size, 0) + 1
    return [(1, tuple(pieces.items())) for pieces in contents.values()]


def bin_of_each_piece(plan: Plan, demands: Ints) -> Ints:
    """The reverse, for pieces in the order of their sizes. Pieces beyond the demands are left out."""
    entries, first = [], 0
    for times, pattern in plan:
        entries += [(size, count, times, first) for size, count in pattern]
        first += times
    table = np.array(entries)
    sizes, counts, repeats, firsts = table[np.argsort(table[:, 0], kind="stable")].T
    owners = np.repeat(np.arange(len(sizes)), counts * repeats)
    places, piece_sizes = np.arange(len(owners)), sizes[owners]
    bins = firsts[owners] + (places - np.searchsorted(owners, owners)) // counts[owners]
    return bins[places - np.searchsorted(piece_sizes, piece_sizes) < demands[piece_sizes]]
