"""The bounded knapsack problem."""

from tests.battery.enumeration import counts, dot

SENSE = "max"


def tiny(draw):
    n = draw.size(4)
    return {
        "profits": draw.profits(n),
        "weights": draw.weights(n),
        "capacity": draw.capacities(),
        "bounds": draw.counts(5, n),
    }


def exact_fit(size):
    return {"profits": [5], "weights": [size], "capacity": size, "bounds": [2]}, 5


def solutions(profits, weights, bounds, capacity):
    return ((dot(profits, x), x) for x in counts(bounds) if dot(weights, x) <= capacity)
