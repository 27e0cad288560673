"""The multidimensional knapsack problem."""

from tests.battery.enumeration import binary, dot

SENSE = "max"


def tiny(draw):
    n, m = draw.size(7), draw.size(3)
    return {"profits": draw.profits(n), "weights": draw.weights(m, n), "capacities": draw.capacities(m)}


def exact_fit(size):
    return {"profits": [5], "weights": [[size]], "capacities": [size]}, 5


def solutions(profits, weights, capacities):
    for x in binary(len(profits)):
        if all(dot(row, x) <= limit for row, limit in zip(weights, capacities, strict=True)):
            yield dot(profits, x), x
