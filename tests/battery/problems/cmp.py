"""The change-making problem."""

from tests.battery.enumeration import counts, dot

SENSE = "min"


def tiny(draw):
    n = draw.size(3)
    bounds = {"bounds": draw.counts(3, n)} if draw.flag() else {}
    return {"weights": draw.weights(n), "capacity": draw.capacities(), **bounds}


def exact_fit(size):
    return {"weights": [size], "capacity": size}, 1


def solutions(weights, capacity, bounds=None):
    bounds = bounds or [capacity // weight if weight else 0 for weight in weights]
    return ((sum(x), x) for x in counts(bounds) if dot(weights, x) == capacity)
