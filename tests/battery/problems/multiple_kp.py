"""The multiple knapsack problem."""

from tests.battery.problems import gap

SENSE = "max"


def tiny(draw):
    n, m = draw.size(4), draw.size(3)
    return {"profits": draw.profits(n), "weights": draw.weights(n), "capacities": draw.capacities(m)}


def exact_fit(size):
    return {"profits": [5], "weights": [size], "capacities": [size]}, 5


def solutions(profits, weights, capacities):
    return gap.solutions(
        [profits] * len(capacities), [weights] * len(capacities), capacities, True, len(weights)
    )
