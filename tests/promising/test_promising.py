"""Available-to-promise, against an enumeration that simulates the warehouse and knows no `mpmkp`."""

import itertools
import json
import pickle
import random
import re
from collections import Counter
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import kpmodels
from kpmodels import InfeasibleSolutionError, InvalidProblemError, UsageError
from kpmodels.base.outcome import Outcome
from kpmodels.promising import Delivery, Order, Plan, build_problem, planning, promise, replan

PERIODS = 6  # beyond every due period and delivery below, so that the plan's own horizon is tested


def exact(number):
    return Fraction(str(number))


def earned(order, period):
    """None where the customer refuses."""
    penalty = order.late_penalty
    totals = penalty if isinstance(penalty, tuple) else [exact(penalty) * late for late in range(1, PERIODS)]
    by_period = dict(enumerate([0, *totals], order.due))
    return exact(order.revenue) - exact(by_period[period]) if period in by_period else None


def simulate(orders, deliveries, promised):
    """The stock at the end of each period, or None if it runs out."""
    stock, history = Counter(), []
    for period in range(PERIODS):
        for delivery in deliveries:
            if delivery.period == period:
                stock.update({product: exact(amount) for product, amount in delivery.quantities.items()})
        for order in orders:
            if promised.get(order.name) == period:
                stock.subtract({product: exact(amount) for product, amount in order.quantities.items()})
        if min(stock.values(), default=0) < 0:
            return None
        history.append(stock.copy())
    return history


def profit_of(orders, promised):
    return sum(earned(order, promised[order.name]) for order in orders if order.name in promised)


def best_profit(orders, deliveries, kept, undecided, now):
    choices = [
        [{}] + [{order.name: period} for period in range(now, PERIODS) if earned(order, period) is not None]
        for order in undecided
    ]
    plans = [
        kept | dict(pair for part in parts for pair in part.items()) for parts in itertools.product(*choices)
    ]
    plans.sort(key=lambda promised: -profit_of(orders, promised))
    return profit_of(orders, next(promised for promised in plans if simulate(orders, deliveries, promised)))


def random_round(draw, now):
    def quantities(most):
        return {product: draw.randint(0, most) / 10 for product in draw.sample("abc", draw.randint(1, 3))}

    def penalty():
        return draw.choice([(), 0, draw.randint(1, 30) / 10, sorted(draw.choices(range(6), k=2))])

    orders = [
        Order(f"{now}-{at}", quantities(4), draw.randint(0, 80) / 10, draw.randint(0, 3), penalty())
        for at in range(draw.randint(2, 4))
    ]
    return orders, [Delivery(draw.randint(0, 4), quantities(7)) for _ in range(1 if now else 3)]


@pytest.mark.parametrize("seed", range(25))
def test_every_round_is_the_best_that_keeps_the_promises(seed):
    draw, plan, orders, deliveries = random.Random(seed), Plan([], [], {}), [], []
    for now in (0, 1, 3):
        new_orders, new_deliveries = random_round(draw, now)
        orders, deliveries, kept = orders + new_orders, deliveries + new_deliveries, dict(plan.promised)
        before, plan = plan, replan(plan, new_orders, new_deliveries, now=now, time_limit=20)

        assert before.promised == kept
        assert kept.items() <= plan.promised.items()
        assert plan.result.status == "optimal"
        assert exact(plan.profit) == profit_of(orders, plan.promised)
        assert exact(plan.profit) == best_profit(orders, deliveries, kept, new_orders, now)
        assert set(before.declined) <= set(plan.declined)
        for name in plan.promised.keys() - kept.keys():
            assert plan.promised[name] >= now
        for order in new_orders:
            for period in range(max(now, order.due), plan.promised.get(order.name, 0)):
                assert simulate(orders, deliveries, plan.promised | {order.name: period}) is None

        history = simulate(orders, deliveries, plan.promised)
        for product, levels in plan.stock.items():
            left = [stock[product] for stock in history]
            assert list(map(exact, levels)) == left[: len(levels)]
            free = [min(left[period:]) * (period >= now) for period in range(len(levels))]
            assert list(map(exact, plan.available[product])) == free
        assert Plan.from_dict(json.loads(json.dumps(plan.to_dict()))) == plan


def test_stock_for_a_later_promise_stays_reserved():
    plan = promise([Order("late", {"a": 8}, 1, due=3)], [Delivery(0, {"a": 5}), Delivery(2, {"a": 5})])
    plan = replan(plan, [Order("rich", {"a": 3}, 1000, due=1), Order("small", {"a": 2}, 1, due=1)], now=1)
    assert (plan.promised, plan.declined) == ({"late": 3, "small": 1}, ("rich",))
    assert (plan.stock, plan.available) == ({"a": [5, 3, 8, 0]}, {"a": [0, 0, 0, 0]})


def test_a_declined_order_returns_only_when_offered_again():
    order = Order("x", {"a": 1}, 10, due=0, late_penalty=1)
    plan = replan(promise([order], []), new_deliveries=[Delivery(2, {"a": 1})], now=1)
    assert plan.declined == ("x",)
    plan = replan(plan, [order], now=4)
    assert (plan.promised, plan.profit, plan.orders) == ({"x": 4}, 6, (order,))


def test_decimals_and_fractions_are_exact():
    orders = [
        Order("1/2", {"a": 0.1, "b": Fraction(1, 3)}, 0.1, 0),
        Order(7, {"a": Decimal("0.2")}, Decimal("0.2"), np.int64(0), [Fraction(1, 7)]),
    ]
    plan = promise(iter(orders), iter([Delivery(0, {"a": 0.3, "b": 1})]))
    assert (plan.profit, plan.stock) == (0.3, {"a": [0], "b": [Fraction(2, 3)]})
    saved = json.loads(json.dumps(plan.to_dict()))
    assert (saved["stock"]["b"], saved["promised"]) == (["2/3"], {"1/2": 0, "7": 0})
    assert Plan.from_dict(saved) == plan == pickle.loads(pickle.dumps(plan))


@pytest.mark.parametrize(
    ("orders", "deliveries", "promised"),
    [
        ([], [], {}),
        ([], [Delivery(1, {"a": 1})], {}),
        ([Order("x", {}, 5, 2)], [], {"x": 2}),
        ([Order("x", {"a": 1}, 5, 2)], [], {}),
        ([Order("x", {"a": 1}, 0, 0)], [Delivery(0, {"a": 1})], {}),
        ([Order("x", {"a": 1}, 5, 0, 5)], [Delivery(1, {"a": 1})], {}),
    ],
)
def test_odd_books(orders, deliveries, promised):
    plan = promise(orders, deliveries)
    assert plan.promised == promised
    assert str(plan).startswith(f"{len(promised)} of {len(orders)} order")
    assert plan.result.problem == build_problem(orders, deliveries)


@pytest.mark.parametrize("x", [None, [-1, -1], [0, 0], [3, 3], [0, 2]])
@pytest.mark.parametrize("interrupted", [False, True])
def test_any_answer_of_a_solver_becomes_proper_promises(monkeypatch, x, interrupted):
    def solve(problem):
        run = kpmodels.base.run.Run()
        result = kpmodels.dispatch.solving.checked(problem, "poor", Outcome(x and np.array(x)), run)
        if interrupted:
            raise kpmodels.Interrupted(result)
        return result

    monkeypatch.setattr(planning, "solve", solve)
    book = (
        [Order("x", {"a": 1}, 5, 2), Order("y", {"a": 1}, 5, 1, 0)],
        [Delivery(0, {"a": 2}), Delivery(3, {})],
    )
    if interrupted:
        with pytest.raises(kpmodels.Interrupted) as caught:
            promise(*book)
    assert (caught.value.result if interrupted else promise(*book)).promised == {"x": 2, "y": 1}


def test_a_long_report_leaves_out_the_past_first():
    orders = [Order(f"o{at}", {f"p{at % 10}": 1}, 1, at) for at in range(100)]
    deliveries = [Delivery(0, {f"p{at}": 10 for at in range(10)})]
    text = str(Plan(orders, deliveries, {order.name: order.due for order in orders}, now=90))
    assert "o99" in text
    assert "o89" not in text
    assert "90 in periods that have passed" in text
    assert "2 more products" in text


ORDER, STOCK = Order("x", {"a": 2}, 5, 1), [Delivery(0, {"a": 2})]
PLAN = Plan([ORDER], STOCK, {"x": 1}, now=1)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: Order(None, {}, 1, 0), InvalidProblemError, "an order's name is None"),
        (lambda: Order("x", [1], 1, 0), InvalidProblemError, "order 'x': quantities is [1]"),
        (lambda: Order("x", {"a": -1}, 1, 0), InvalidProblemError, "order 'x': the quantity of 'a' is -1"),
        (lambda: Order("x", {1: 1, "1": 1}, 1, 0), InvalidProblemError, "quantities has '1' twice"),
        (lambda: Order("x", {None: 1}, 1, 0), InvalidProblemError, "has a key that is None"),
        (lambda: Order("x", {}, float("nan"), 0), InvalidProblemError, "revenue is nan"),
        (lambda: Order("x", {}, 1, 1.5), InvalidProblemError, "due is 1.5: a period must be"),
        (lambda: Order("x", {}, 1, 20260101), InvalidProblemError, "from 0 to 9,999"),
        (lambda: Order("x", {}, 1, 0, -1), InvalidProblemError, "late_penalty is -1"),
        (lambda: Order("x", {}, 1, 0, [3, 2]), InvalidProblemError, "late_penalty falls from 3 to 2"),
        (lambda: Order("x", {}, 1, 0, {1: 2}), InvalidProblemError, "must be a list of numbers"),
        (lambda: Delivery(-1, {}), InvalidProblemError, "a delivery's period is -1"),
        (lambda: promise(ORDER, STOCK), InvalidProblemError, "must be a list of Order objects"),
        (lambda: promise(STOCK, [ORDER]), InvalidProblemError, "must be a kpmodels.promising.Order"),
        (lambda: promise([ORDER, ORDER], STOCK), InvalidProblemError, "2 orders are named 'x'"),
        (lambda: promise([ORDER], STOCK, method="nope"), UsageError, "'nope'"),
        (lambda: replan([ORDER], now=1), UsageError, "needs a Plan"),
        (lambda: replan(PLAN, now=0), UsageError, "time cannot go back"),
        (lambda: replan(PLAN, [ORDER], now=1), InvalidProblemError, "already promised for period 1"),
        (lambda: Plan([ORDER], STOCK, {"y": 1}), InvalidProblemError, "no order has that name"),
        (lambda: Plan([ORDER], STOCK, {"x": 0}), InfeasibleSolutionError, "before it is due"),
        (lambda: Plan([ORDER], STOCK, {"x": 2}), InfeasibleSolutionError, "later than its late_penalty"),
        (lambda: Plan([ORDER], [], {"x": 1}), InfeasibleSolutionError, "up to period 1 need 2 more of 'a'"),
        (lambda: Plan.from_dict([]), InvalidProblemError, "a saved plan must be an object"),
        (lambda: Plan.from_dict({"now": 0}), InvalidProblemError, "lacks the field 'promised'"),
        (
            lambda: Plan.from_dict(PLAN.to_dict() | {"format_version": 9}),
            InvalidProblemError,
            "format_version",
        ),
        (lambda: Plan.from_dict(PLAN.to_dict() | {"orders": [{"du": 1}]}), InvalidProblemError, "mean 'due'"),
    ],
)
def test_bad_input_names_its_cause(call, error, message):
    with pytest.raises(error, match=re.escape(message)):
        call()
