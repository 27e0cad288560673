"""The multi-period renewal problem."""

from tests.battery.problems import mpmkp

SENSE = "max"


def tiny(draw):
    n, periods = draw.size(4), draw.size(3)
    return {"profits": draw.profits(n, periods), "weights": draw.weights(n), "budgets": draw.weights(periods)}


def exact_fit(size):
    return {"profits": [[5]], "weights": [size], "budgets": [size]}, 5


def solutions(profits, weights, budgets):
    return mpmkp.solutions(profits, [weights], [budgets])
