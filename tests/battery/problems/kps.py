"""The knapsack with setups problem."""

import itertools

from tests.battery.enumeration import binary, dot

SENSE = "max"


def tiny(draw):
    groups = draw.groups()
    families = len(groups["profits"])
    return groups | {
        "setup_costs": draw.costs(families),
        "setup_weights": draw.weights(families),
        "capacity": draw.capacities(),
    }


def exact_fit(size):
    return {
        "profits": [[5]],
        "weights": [[size]],
        "capacity": size,
        "setup_costs": [1],
        "setup_weights": [0],
    }, 4


def solutions(profits, weights, setup_costs, setup_weights, capacity):
    families = [family for family, members in enumerate(profits) for _ in members]
    flat_profits, flat_weights = (list(itertools.chain(*numbers)) for numbers in (profits, weights))
    for x in binary(len(families)):
        y = [family in itertools.compress(families, x) for family in range(len(profits))]
        if dot(flat_weights, x) + dot(setup_weights, y) <= capacity:
            yield dot(flat_profits, x) - dot(setup_costs, y), x
