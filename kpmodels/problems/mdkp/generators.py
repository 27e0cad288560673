"""The multidimensional knapsack class of Chu and Beasley (1998)."""

from kpmodels.problems.common.draws import Fields, Random, share_of, uniform


def chu_beasley(random: Random, n: int, *, resources: int = 5, tightness: float = 0.25) -> Fields:
    """An item earns its mean weight, plus up to 500."""
    weights = uniform(random, 0, 1000, resources, n)
    profits = weights.sum(axis=0) // resources + uniform(random, 0, 500, n)
    return {
        "profits": profits,
        "weights": weights,
        "capacities": [share_of(row, tightness) for row in weights],
    }


GENERATORS = {"chu-beasley": chu_beasley}
