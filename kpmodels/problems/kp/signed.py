"""0-1 problems that are not stated as a `Knapsack`, but become one (Martello and Toth, 2.1)."""

from typing import Any

import numpy as np

from kpmodels.base.errors import InvalidProblemError
from kpmodels.base.numbers import show
from kpmodels.problems.common import fields
from kpmodels.problems.kp.problem import Knapsack
from kpmodels.problems.transformations import Transformation


def signed_knapsack(profits: Any, weights: Any, capacity: Any) -> Transformation:
    """Maximise the profit within the capacity, where any number may be negative (Glover 1965).

    An item of negative weight starts in the knapsack, and the new problem's item is its removal. Glover
    also fixes the items whose profit and weight differ in sign; every method here does that by itself.

    >>> import kpmodels
    >>> step = signed_knapsack(profits=[9, -2, 4], weights=[7, -3, 5], capacity=4)
    >>> step.problem.capacity, step.back(kpmodels.solve(step.problem)).tolist()
    (7, [1, 1, 0])

    Raises:
        InvalidProblemError: Also if no choice is light enough, since a `Knapsack` always has a solution.
    """
    gains, sizes = (
        fields.vector("profits", profits, signed=True),
        fields.vector("weights", weights, signed=True),
    )
    fields.same_length("weights", len(sizes.units), "profits", len(gains.units))
    is_flipped = sizes.units < 0
    limit, lightest = fields.signed_scalar("capacity", capacity), sizes.total(is_flipped)
    if limit < lightest:
        raise InvalidProblemError(
            f"capacity is {show(limit)}, but the lightest choice weighs {show(lightest)}: there is no solution"
        )
    flipped_profits = gains.values(np.where(is_flipped, -gains.units, gains.units))
    knapsack = Knapsack(flipped_profits, sizes.values(abs(sizes.units)), limit - lightest)
    return Transformation(knapsack, lambda x: x ^ is_flipped)


def minimising_knapsack(costs: Any, weights: Any, demand: Any) -> Transformation:
    """Minimise the cost of items that weigh at least `demand`, by choosing the items to leave out.

    The least cost is the total cost less the new problem's optimum. An approximation's ratio does not carry
    over: half of the best saving can leave many times the least cost.

    >>> import kpmodels
    >>> step = minimising_knapsack(costs=[60, 100, 120], weights=[10, 20, 30], demand=35)
    >>> step.back(kpmodels.solve(step.problem)).tolist()
    [1, 0, 1]

    Raises:
        InvalidProblemError: Also if all the items together miss the demand.
    """
    savings, sizes = fields.vector("costs", costs, signed=True), fields.vector("weights", weights)
    fields.same_length("weights", len(sizes.units), "costs", len(savings.units))
    needed, total = fields.signed_scalar("demand", demand), sizes.total(slice(None))
    if needed > total:
        raise InvalidProblemError(
            f"demand is {show(needed)}, but all the items weigh {show(total)}: there is no solution"
        )
    return Transformation(Knapsack(savings.shown, sizes.shown, total - needed), lambda x: 1 - x)
