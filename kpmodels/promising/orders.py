"""Orders and deliveries: the data of available-to-promise, validated and exact."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from kpmodels.base.errors import InvalidProblemError
from kpmodels.base.numbers import Rational, show, to_rational
from kpmodels.base.text import quoted
from kpmodels.problems.common import fields

LAST_PERIOD = 9_999
"""Plans hold a number for every period, so a date given as a period must not pass."""


@dataclass(frozen=True)
class Order:
    """A customer's request. It is served whole or not at all, and never before it is due.

    Attributes:
        name: Unique within a plan.
        quantities: How much it takes of each product, by the product's name.
        revenue: What it earns on time.
        due: The period in which it is wanted, from 0.
        late_penalty: What each period of delay costs. Or a list of the total penalties for 1, 2, ...
            periods of delay, after which the customer will not wait. By default it cannot be late.
    """

    name: str
    quantities: Mapping[str, Any]
    revenue: Any
    due: int
    late_penalty: Any = ()

    def __post_init__(self) -> None:
        name = checked_name("an order's name", self.name)
        owner = f"order {quoted(name)}"
        self.__dict__.update(
            name=name,
            quantities=_quantities(owner, self.quantities),
            revenue=fields.scalar(f"{owner}: revenue", self.revenue),
            due=checked_period(f"{owner}: due", self.due),
            late_penalty=_penalty(f"{owner}: late_penalty", self.late_penalty),
        )


@dataclass(frozen=True)
class Delivery:
    """Products that arrive at the start of a period. The stock on hand is a delivery in period 0."""

    period: int
    quantities: Mapping[str, Any]

    def __post_init__(self) -> None:
        period = checked_period("a delivery's period", self.period)
        self.__dict__.update(
            period=period, quantities=_quantities(f"the delivery in period {period}", self.quantities)
        )


def net_profit(order: Order, period: int) -> Rational | None:
    """The revenue less the penalty, or None if the customer does not take the order in that period."""
    delay, revenue = period - order.due, to_rational(order.revenue)
    if delay <= 0:
        return revenue if delay == 0 else None
    if not isinstance(order.late_penalty, tuple):
        return revenue - delay * to_rational(order.late_penalty)
    return revenue - to_rational(order.late_penalty[delay - 1]) if delay <= len(order.late_penalty) else None


def checked_list(field: str, values: Any, kind: type) -> tuple[Any, ...]:
    """Orders, or deliveries, from anything that lists them."""
    members = tuple(fields.as_list(field, values, f"{kind.__name__} objects"))
    for position, member in enumerate(members):
        if not isinstance(member, kind):
            raise InvalidProblemError(
                f"{field}[{position}] is {quoted(member)}: it must be a kpmodels.promising.{kind.__name__}"
            )
    return members


def checked_name(field: str, value: Any) -> str:
    """Whole numbers are taken as their digits, as the names of items are."""
    if isinstance(value, bool) or not isinstance(value, str | int | np.integer):
        raise InvalidProblemError(f"{field} is {quoted(value)}: a name must be text")
    return str(value)


def checked_period(field: str, value: Any) -> int:
    try:
        period = to_rational(value)
    except ValueError:
        period = -1
    if not isinstance(period, int) or not 0 <= period <= LAST_PERIOD:
        raise InvalidProblemError(
            f"{field} is {quoted(value)}: a period must be a whole number from 0 to {LAST_PERIOD:,}"
        )
    return period


def by_name(field: str, values: Any, holds: str) -> dict[str, Any]:
    """A copy of a mapping, with its keys checked as names."""
    if not hasattr(values, "items"):
        raise InvalidProblemError(f"{field} is {quoted(values)}: it must be a dictionary of {holds}")
    named = {}
    for key, value in values.items():
        name = checked_name(f"{field} has a key that", key)
        if name in named:
            raise InvalidProblemError(f"{field} has {quoted(name)} twice")
        named[name] = value
    return named


def _quantities(owner: str, values: Any) -> dict[str, Any]:
    return {
        product: fields.scalar(f"{owner}: the quantity of {quoted(product)}", quantity)
        for product, quantity in by_name(f"{owner}: quantities", values, "quantities by product").items()
    }


def _penalty(field: str, value: Any) -> Any:
    if isinstance(value, str) or not isinstance(value, Iterable):
        return fields.scalar(field, value)
    totals = tuple(
        fields.scalar(f"{field}[{at}]", total) for at, total in enumerate(fields.as_list(field, value))
    )
    for earlier, later in pairwise(totals):
        if to_rational(later) < to_rational(earlier):
            raise InvalidProblemError(
                f"{field} falls from {show(earlier)} to {show(later)}: "
                "each entry is the total for that delay, so none may be below the one before"
            )
    return totals
