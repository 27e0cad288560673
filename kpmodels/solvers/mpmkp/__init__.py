"""Methods for the multi-period multidimensional knapsack problem."""

from kpmodels.solvers.method import Method

AUTO = "highs"

METHODS: tuple[Method, ...] = ()
