"""Multiple-choice multidimensional classes, fitted to the public files. `n` is the number of groups."""

from kpmodels.base.arrays import Ints
from kpmodels.problems.common.draws import Fields, Random, uniform


def _priced(random: Random, weights: Ints) -> Ints:
    """Each resource has a price; an item earns the price of what it uses, plus up to 3 for each resource."""
    resources = weights.shape[-1]
    return weights @ uniform(random, 1, 9, resources) + uniform(
        random, 0, 3 * resources - 1, *weights.shape[:2]
    )


def _khan(random: Random, n: int, *, group_size: int = 10, resources: int = 10) -> Fields:
    weights = uniform(random, 0, 9, n, group_size, resources)
    return {"profits": _priced(random, weights), "weights": weights, "capacities": [5 * n] * resources}


def _hifi(random: Random, n: int, *, group_size: int = 10, resources: int = 10) -> Fields:
    """Khan's items, with tighter capacities."""
    fields = _khan(random, n, group_size=group_size, resources=resources)
    return fields | {"capacities": uniform(random, 375, 475, resources) * n // 100}


def _mansi(random: Random, n: int, *, group_size: int = 10, resources: int = 10) -> Fields:
    """From 20 resources on, the weights reach 10, so that the mean item no longer fits."""
    weights = uniform(random, 1, 9 if resources < 20 else 10, n, group_size, resources)
    return {"profits": _priced(random, weights), "weights": weights, "capacities": [5 * n] * resources}


def _uncorrelated(random: Random, n: int, *, group_size: int = 10, resources: int = 10) -> Fields:
    fields = _khan(random, n, group_size=group_size, resources=resources)
    return fields | {"profits": uniform(random, 0, 20 * resources, n, group_size)}


GENERATORS = {"khan": _khan, "hifi": _hifi, "mansi": _mansi, "uncorrelated": _uncorrelated}
