"""Methods for the multiple knapsack problem."""

from kpmodels.solvers.method import Method

AUTO = "highs"

METHODS: tuple[Method, ...] = ()
