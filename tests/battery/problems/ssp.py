"""The subset-sum problem."""

from tests.battery.problems import kp

SENSE = "max"


def tiny(draw):
    return {"weights": draw.weights(draw.size(8)), "capacity": draw.capacities()}


def exact_fit(size):
    return {"weights": [size, 2], "capacity": size}, size


def solutions(weights, capacity):
    return kp.solutions(weights, weights, capacity)
