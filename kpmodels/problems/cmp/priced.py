"""Change-making with a cost for each coin, stated as a knapsack."""

from typing import Any

from kpmodels.base.arguments import require
from kpmodels.base.arrays import Ints
from kpmodels.base.errors import InfeasibleSolutionError
from kpmodels.base.exact import Exact
from kpmodels.base.numbers import floor_units
from kpmodels.problems.bkp.problem import BoundedKnapsack
from kpmodels.problems.cmp.problem import ChangeMaking
from kpmodels.problems.common import fields
from kpmodels.problems.transformations import Transformation
from kpmodels.problems.ukp.problem import UnboundedKnapsack


def checked_costs(problem: ChangeMaking, costs: Any) -> Exact:
    exact = fields.vector("costs", costs, names=problem.names)
    fields.same_length("costs", len(exact.units), "weights", len(problem.weights))
    return exact


def with_costs(problem: ChangeMaking, costs: Any) -> Transformation:
    """Pay the amount exactly, at the least total cost (UEMK; Martello and Toth, 5.3). Costs are 0 or more.

    The new problem is an unbounded knapsack, or a bounded one if the coins are. A coin earns a prize for each
    unit of its weight, less its cost. The prize exceeds any payment's cost, so filling the knapsack comes first.
    If its optimum does not fill it, the amount cannot be paid, and `back` raises `InfeasibleSolutionError`.

    >>> import kpmodels
    >>> step = with_costs(ChangeMaking([1, 4, 5], 13), costs=[2, 3, 9])
    >>> step.back(kpmodels.solve(step.problem)).tolist()
    [1, 3, 0]
    """
    require("with_costs", problem, ChangeMaking)
    weights = problem.exact("weights")
    coins = list(zip(weights.units.tolist(), checked_costs(problem, costs).units.tolist(), strict=True))
    amount = floor_units(problem.capacity, weights.scale)
    prize = 1 + max((amount * cost // weight for weight, cost in coins if 0 < weight <= amount), default=0)
    profits = [prize * weight - cost for weight, cost in coins]
    names: dict[str, Any] = {"name": problem.name, "names": problem.names}

    def back(x: Ints) -> Ints:
        try:
            problem.exact_value(x)
        except InfeasibleSolutionError as error:
            raise InfeasibleSolutionError(
                f"{error}. If this solution is optimal, the amount cannot be paid"
            ) from None
        return x

    if problem.bounds is None:
        return Transformation(UnboundedKnapsack(profits, problem.weights, problem.capacity, **names), back)
    return Transformation(
        BoundedKnapsack(profits, problem.weights, problem.bounds, problem.capacity, **names), back
    )
