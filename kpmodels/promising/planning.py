"""A round of promising: state the open orders as an `mpmkp`, solve it, and turn the answer into promises."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from kpmodels.base.errors import Interrupted, InvalidProblemError, UsageError
from kpmodels.base.numbers import to_rational
from kpmodels.base.result import Result
from kpmodels.base.text import quoted
from kpmodels.dispatch.solving import solve
from kpmodels.problems.mpmkp.problem import MultiPeriodMultidimensionalKnapsack
from kpmodels.promising.orders import Delivery, Order, checked_list, checked_period, net_profit
from kpmodels.promising.plan import Plan, stock_of


def build_problem(
    orders: Iterable[Order], deliveries: Iterable[Delivery]
) -> MultiPeriodMultidimensionalKnapsack:
    """The `mpmkp` that `promise` solves: a request for each order, and a resource for each product.

    As in Lau and Lim, an order earns 0 before it is due. So it does where it is too late to earn anything.

    >>> order = Order("Ash", {"desk": 4}, revenue=9, due=1, late_penalty=2.5)
    >>> problem = build_problem([order], [Delivery(0, {"desk": 3}), Delivery(2, {"desk": 1})])
    >>> problem.profits.tolist(), problem.supplies.tolist()
    ([[0.0, 9.0, 6.5]], [[3, 0, 1]])
    """
    plan = Plan(checked_list("orders", orders, Order), checked_list("deliveries", deliveries, Delivery), {})
    return _problem(plan, plan.orders)


def promise(orders: Iterable[Order], deliveries: Iterable[Delivery], **options: Any) -> Plan:
    """Choose the orders to promise, and their periods, for the most revenue less penalties.

    `options` go to `kpmodels.solve`: `method`, `time_limit`, `gap` and so on. Beyond a few dozen orders,
    give a time limit or a gap.

    Raises:
        Interrupted: Ctrl-C was pressed; its `result` holds the best plan so far.
    """
    orders, deliveries = (
        checked_list("orders", orders, Order),
        checked_list("deliveries", deliveries, Delivery),
    )
    return replan(Plan((), (), {}), orders, deliveries, now=0, **options)


def replan(
    plan: Plan,
    new_orders: Iterable[Order] = (),
    new_deliveries: Iterable[Delivery] = (),
    *,
    now: int,
    **options: Any,
) -> Plan:
    """A plan that keeps every promise of `plan`, and makes the best new ones for period `now` or later.

    A declined order stays declined, unless an order of its name is among the new ones and so replaces it.
    `options` and Ctrl-C are as for `promise`.
    """
    if not isinstance(plan, Plan):
        raise UsageError(f"replan needs a Plan first, not a {type(plan).__name__}")
    orders, now = checked_list("new_orders", new_orders, Order), checked_period("now", now)
    if now < plan.now:
        raise UsageError(f"now is {now}, but the plan was made in period {plan.now}: time cannot go back")
    for order in orders:
        if order.name in plan.promised:
            raise InvalidProblemError(
                f"order {quoted(order.name)} is already promised for period {plan.promised[order.name]}: "
                "give only the new orders"
            )
    names = {order.name for order in orders}
    undecided = Plan(
        [*(order for order in plan.orders if order.name not in names), *orders],
        [*plan.deliveries, *checked_list("new_deliveries", new_deliveries, Delivery)],
        plan.promised,
        now,
    )
    try:
        result = solve(_problem(undecided, orders), **options)
    except Interrupted as interruption:
        raise Interrupted(_decided(undecided, orders, interruption.result)) from None
    return _decided(undecided, orders, result)


def _problem(plan: Plan, orders: Sequence[Order]) -> MultiPeriodMultidimensionalKnapsack:
    """The supplies are the steps of the available stock, so what the plan has promised stays reserved."""
    stock = stock_of(plan)
    periods = stock.levels.shape[1]
    profits = np.zeros((len(orders), periods), object)
    weights = np.zeros((len(stock.rows), len(orders)), object)
    for request, order in enumerate(orders):
        for period in range(max(order.due, plan.now), periods):
            if not _pays(order, period):
                break
            profits[request, period] = net_profit(order, period)
        for product, quantity in order.quantities.items():
            weights[stock.rows[product], request] = quantity
    return MultiPeriodMultidimensionalKnapsack(
        profits.tolist(),
        weights.tolist(),
        np.diff(stock.available(plan.now), axis=1, prepend=0).tolist(),
        names=[order.name for order in orders],
        resource_names=list(stock.rows),
    )


def _decided(plan: Plan, orders: Sequence[Order], result: Result) -> Plan:
    """Make the solution's promises, each as early as the stock allows, and any others that still fit.

    A solver may serve an order where it earns 0, leave it later than need be if that is free, or be stopped
    before it has a solution. None of these repairs lowers the profit.
    """
    stock, promised = stock_of(plan), dict(plan.promised)
    for order, period in zip(
        orders, [-1] * len(orders) if result.x is None else result.x.tolist(), strict=True
    ):
        if period >= max(order.due, plan.now) and _pays(order, period):
            promised[order.name] = period
            stock.take(order.quantities, period)
    for order in sorted(orders, key=lambda order: -to_rational(order.revenue)):
        if order.name in promised:
            stock.add(order.quantities, promised[order.name])
        period = stock.first_fit(order.quantities, max(order.due, plan.now))
        if period < stock.levels.shape[1] and _pays(order, period):
            promised[order.name] = period
            stock.take(order.quantities, period)
    in_order = {order.name: promised[order.name] for order in plan.orders if order.name in promised}
    return replace(plan, promised=in_order, result=result)


def _pays(order: Order, period: int) -> bool:
    return (net_profit(order, period) or 0) > 0
