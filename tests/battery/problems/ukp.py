"""The unbounded knapsack problem."""

from tests.battery.problems import bkp

SENSE = "max"


def tiny(draw):
    """No weightless item earns anything, so there is an optimum."""
    weights = draw.weights(draw.size(3))
    profits = [draw.profits() if weight else min(draw.profits(), 0) for weight in weights]
    return {"profits": profits, "weights": weights, "capacity": draw.capacities()}


def exact_fit(size):
    return {"profits": [5], "weights": [size], "capacity": size}, 5


def solutions(profits, weights, capacity):
    return bkp.solutions(
        profits, weights, [capacity // weight if weight else 0 for weight in weights], capacity
    )
