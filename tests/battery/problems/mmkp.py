"""The multiple-choice multidimensional knapsack problem."""

from tests.battery.enumeration import choices

SENSE = "max"


def tiny(draw):
    resources = draw.size(2)
    return draw.groups(resources) | {"capacities": draw.capacities(resources), "exactly_one": draw.flag()}


def exact_fit(size):
    return {"profits": [[5]], "weights": [[[size]]], "capacities": [size]}, 5


def solutions(profits, weights, capacities, exactly_one=True):
    for x in choices(map(len, profits), not exactly_one):
        chosen = [(group, item) for group, item in enumerate(x) if item >= 0]
        if all(sum(weights[g][j][k] for g, j in chosen) <= limit for k, limit in enumerate(capacities)):
            yield sum(profits[g][j] for g, j in chosen), x
