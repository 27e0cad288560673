"""Methods for the multiple-choice multidimensional knapsack problem."""

from kpmodels.solvers.method import Method

AUTO = "highs"

METHODS: tuple[Method, ...] = ()
