"""A plan: the orders and deliveries so far, and the promises made."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from kpmodels.base.arrays import Array
from kpmodels.base.errors import InfeasibleSolutionError, InvalidProblemError
from kpmodels.base.numbers import Number, Rational, show, simplest, to_rational
from kpmodels.base.result import Result
from kpmodels.base.text import counted, listed, percent, printable, quoted, table_of
from kpmodels.promising import saving
from kpmodels.promising.orders import Delivery, Order, by_name, checked_list, checked_period, net_profit
from kpmodels.promising.stock import Stock

_MOST_ROWS, _MOST_PRODUCTS = 60, 8


@dataclass(frozen=True, repr=False)
class Plan:
    """What `promise` and `replan` return. Build one yourself to start from promises made elsewhere.

    Every plan is checked exactly: a promise that the stock does not cover raises `InfeasibleSolutionError`.

    Attributes:
        orders: All orders so far, promised or declined.
        deliveries: All deliveries so far.
        promised: The period of each promised order, by its name.
        now: The first period that has not passed.
        result: The solver's answer in the last round, with its status, bound and `mpmkp`; or None.
    """

    orders: Sequence[Order]
    deliveries: Sequence[Delivery]
    promised: Mapping[str, int]
    now: int = 0
    result: Result | None = field(default=None, kw_only=True, compare=False)

    def __post_init__(self) -> None:
        self.__dict__.update(
            orders=checked_list("orders", self.orders, Order),
            deliveries=checked_list("deliveries", self.deliveries, Delivery),
            promised={
                name: checked_period(f"the promise to {quoted(name)}", period)
                for name, period in by_name("promised", self.promised, "periods by order").items()
            },
            now=checked_period("now", self.now),
        )
        names = Counter(order.name for order in self.orders)
        for name, count in names.items():
            if count > 1:
                raise InvalidProblemError(f"{count} orders are named {quoted(name)}: each needs its own name")
        for name in self.promised:
            if name not in names:
                raise InvalidProblemError(f"{quoted(name)} is promised, but no order has that name")
        self._check_promises()

    def _check_promises(self) -> None:
        for order, period in self._promises():
            if net_profit(order, period) is None:
                fault = "before it is due" if period < order.due else "later than its late_penalty allows"
                raise InfeasibleSolutionError(
                    f"order {quoted(order.name)} is promised for period {period}, {fault}"
                )
        stock = stock_of(self)
        for period, row in np.argwhere(stock.levels.T < 0)[:1]:
            raise InfeasibleSolutionError(
                f"the promises up to period {period} need {show(-stock.levels[row, period])} "
                f"more of {quoted(list(stock.rows)[row])} than is delivered by then"
            )

    def _promises(self) -> list[tuple[Order, int]]:
        return [(order, self.promised[order.name]) for order in self.orders if order.name in self.promised]

    @property
    def declined(self) -> tuple[str, ...]:
        """The names of the orders without a promise."""
        return tuple(order.name for order in self.orders if order.name not in self.promised)

    @property
    def profit(self) -> Number:
        """The revenue of all promises, less their penalties. It is a `Fraction` only if no float prints as it."""
        return simplest(sum(_earned(order, period) for order, period in self._promises()))

    @property
    def stock(self) -> dict[str, list[Number]]:
        """For each product, what is left at the end of each period. Some may be reserved for later ones."""
        stock = stock_of(self)
        return _by_product(stock, stock.levels)

    @property
    def available(self) -> dict[str, list[Number]]:
        """For each product, the most that one more order could take in each period, with every promise kept."""
        stock = stock_of(self)
        return _by_product(stock, stock.available(self.now))

    def to_dict(self) -> dict[str, Any]:
        """The plan and its report in JSON's types. A number that no float prints as is a string, such as "1/3"."""
        return saving.document(self)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Plan":
        """Undo `to_dict`. The report's figures are computed anew, and `result` is None."""
        return cls(**saving.plan_fields(data))

    def __repr__(self) -> str:
        return f"<Plan: {self._summary()}>"

    def __str__(self) -> str:
        lines = [self._summary()]
        if self.result is not None:
            gap = f", gap {percent(self.result.gap)}" if self.result.gap else ""
            lines.append(f"planned in period {self.now} by {self.result.method}: {self.result.status}{gap}")
        if self.promised:
            lines += ["", self._promises_text()]
        return "\n".join([*lines, "", f"declined: {listed(self.declined, printable)}", *self._stock_lines()])

    def _summary(self) -> str:
        return f"{len(self.promised):,} of {counted(len(self.orders), 'order')} promised, profit {show(self.profit)}"

    def _promises_text(self) -> str:
        def row(promise: tuple[Order, int]) -> list[str]:
            order, period = promise
            earned = _earned(order, period)
            penalty = show(to_rational(order.revenue) - earned) if period > order.due else ""
            return [str(period), printable(order.name), str(order.due), penalty, show(earned)]

        # Where the table is cut short, the past is what goes.
        promises = sorted(self._promises(), key=lambda promise: promise[1])
        passed = sum(period < self.now for _, period in promises) if len(promises) > _MOST_ROWS else 0
        rows = table_of(
            ["period", "order", "due", "penalty", "profit"], promises[passed:], row, "><>>>", _MOST_ROWS
        )
        return rows + (f"\n... and {passed:,} in periods that have passed" if passed else "")

    def _stock_lines(self) -> list[str]:
        stock, available = self.stock, self.available
        products = list(stock)[:_MOST_PRODUCTS]
        if not products:
            return []

        def row(period: int) -> list[str]:
            cells = [(stock[product][period], available[product][period]) for product in products]
            return [str(period), *(show(left) + f" ({show(free)})" * (free != left) for left, free in cells)]

        periods = range(self.now, len(stock[products[0]]))
        rest = len(stock) - len(products)
        return [
            "",
            "stock left (and what is available to promise, if less)",
            table_of(
                ["period", *map(printable, products)], periods, row, ">" * (len(products) + 1), _MOST_ROWS
            ),
            *[f"... and {counted(rest, 'more product')}"] * (rest > 0),
        ]


def stock_of(plan: Plan) -> Stock:
    """The stock up to the last period in which anything happens: no order gains by waiting beyond it."""
    events = [delivery.period for delivery in plan.deliveries] + [order.due for order in plan.orders]
    holders: list[Delivery | Order] = [*plan.deliveries, *plan.orders]
    stock = Stock(
        (product for holder in holders for product in holder.quantities),
        max([plan.now, *events, *plan.promised.values()]) + 1,
    )
    for delivery in plan.deliveries:
        stock.add(delivery.quantities, delivery.period)
    for order, period in plan._promises():
        stock.take(order.quantities, period)
    return stock


def _earned(order: Order, period: int) -> Rational:
    return net_profit(order, period) or 0


def _by_product(stock: Stock, amounts: Array) -> dict[str, list[Number]]:
    return {product: [simplest(amount) for amount in amounts[row]] for product, row in stock.rows.items()}
