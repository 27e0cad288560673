"""Available-to-promise (Lau and Lim): which orders to promise, and for when, given the deliveries to come.

>>> from kpmodels.promising import Delivery, Order, promise, replan
>>> plan = promise([Order("Ash", {"desk": 4}, revenue=90, due=2)], [Delivery(0, {"desk": 5})])
>>> plan.promised, plan.stock, plan.available
({'Ash': 2}, {'desk': [5, 5, 1]}, {'desk': [1, 1, 1]})
>>> replan(plan, [Order("Birch", {"desk": 2}, revenue=200, due=1)], now=1).declined
('Birch',)
"""

from kpmodels.promising.orders import Delivery, Order
from kpmodels.promising.plan import Plan
from kpmodels.promising.planning import build_problem, promise, replan

__all__ = ["Delivery", "Order", "Plan", "build_problem", "promise", "replan"]
