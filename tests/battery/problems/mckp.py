"""The multiple-choice knapsack problem."""

from tests.battery.problems import mmkp

SENSE = "max"


def tiny(draw):
    return draw.groups() | {"capacity": draw.capacities(), "exactly_one": draw.flag()}


def exact_fit(size):
    return {"profits": [[5]], "weights": [[size]], "capacity": size}, 5


def solutions(profits, weights, capacity, exactly_one=True):
    return mmkp.solutions(
        profits, [[[weight] for weight in group] for group in weights], [capacity], exactly_one
    )
