"""The generalized assignment problem."""

from tests.battery.enumeration import choices, dot

SENSE = "max"  # unless the instance says otherwise


def tiny(draw):
    n, m = draw.size(4), draw.size(3)
    return {
        "profits": draw.profits(m, n),
        "weights": draw.weights(m, n),
        "capacities": draw.capacities(m),
        "sense": "min" if draw.flag() else "max",
    }


def exact_fit(size):
    return {"profits": [[5]], "weights": [[size]], "capacities": [size]}, 5


def solutions(profits, weights, capacities, optional=False, count=None):
    count = len(profits[0]) if profits else count or 0
    for x in choices([len(capacities)] * count, optional):
        if all(dot(weights[i], [owner == i for owner in x]) <= limit for i, limit in enumerate(capacities)):
            yield sum(profits[i][j] for j, i in enumerate(x) if i >= 0), x
