"""The stock of each product over time, in exact numbers."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from kpmodels.base.arrays import Array
from kpmodels.base.numbers import to_rational


class Stock:
    """`levels[product, period]` is what is left at the end of the period."""

    def __init__(self, products: Iterable[str], periods: int) -> None:
        self.rows = {product: row for row, product in enumerate(dict.fromkeys(products))}
        self.levels = np.zeros((len(self.rows), periods), object)

    def add(self, quantities: Mapping[str, Any], period: int) -> None:
        for product, quantity in quantities.items():
            self.levels[self.rows[product], period:] += to_rational(quantity)

    def take(self, quantities: Mapping[str, Any], period: int) -> None:
        for product, quantity in quantities.items():
            self.levels[self.rows[product], period:] -= to_rational(quantity)

    def available(self, now: int) -> Array:
        """What can be taken in each period and leave no later one short. The past has nothing to give."""
        lowest_ahead = np.minimum.accumulate(self.levels[:, ::-1], axis=1)[:, ::-1]
        lowest_ahead[:, :now] = 0
        return lowest_ahead

    def first_fit(self, quantities: Mapping[str, Any], earliest: int) -> int:
        """The first period from `earliest` on in which these are available; the number of periods if none."""
        for product, quantity in quantities.items():
            short = np.flatnonzero(self.levels[self.rows[product], earliest:] < to_rational(quantity))
            if len(short):
                earliest += int(short[-1]) + 1
        return earliest
