"""The bin packing problem."""

import itertools

SENSE = "min"


def tiny(draw):
    if not draw.flag():
        n = draw.size(2)
        return {"weights": draw.weights(n), "capacity": draw.capacities(), "demands": draw.counts(3, n)}
    return {"weights": draw.weights(draw.size(6)), "capacity": draw.capacities()}


def exact_fit(size):
    return {"weights": [size], "capacity": size}, 1


def solutions(weights, capacity, demands=None):
    items = [j for j in range(len(weights)) for _ in range(1 if demands is None else demands[j])]
    for owners in itertools.product(*(range(place + 1) for place in range(len(items)))):
        bins = [[j for j, owner in zip(items, owners, strict=True) if owner == i] for i in set(owners)]
        if all(sum(weights[j] for j in content) <= capacity for content in bins):
            rows = [[1, *(content.count(j) for j in range(len(weights)))] for content in bins]
            yield len(bins), owners if demands is None else rows
