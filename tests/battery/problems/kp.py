"""The 0-1 knapsack problem."""

from tests.battery.enumeration import binary, dot

SENSE = "max"


def tiny(draw):
    n = draw.size(8)
    return {"profits": draw.profits(n), "weights": draw.weights(n), "capacity": draw.capacities()}


def exact_fit(size):
    return {"profits": [5], "weights": [size], "capacity": size}, 5


def solutions(profits, weights, capacity):
    return ((dot(profits, x), x) for x in binary(len(weights)) if dot(weights, x) <= capacity)
