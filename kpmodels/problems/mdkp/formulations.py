"""The multidimensional knapsack problem as a MIP."""

import numpy as np

from kpmodels.model.builder import ModelBuilder
from kpmodels.model.model import Model
from kpmodels.problems.common.blocks import PROFIT, binary_items
from kpmodels.problems.mdkp.problem import MultidimensionalKnapsack


def standard(problem: MultidimensionalKnapsack) -> Model:
    """A row for each resource."""
    m, n = problem.weights.shape
    build = ModelBuilder(problem, PROFIT, variables=n, nonzeros=m * n)
    x = binary_items(build, problem, problem.profits)
    build.rows(
        "capacity", m, r"\sum_{j} w_{kj} x_j \le c_k \quad \forall k", (np.arange(m)[:, None], x, problem.weights),
        upper=problem.capacities, labels=(problem.resource_names,),
    )  # fmt: skip
    return build.model()


FORMULATIONS = {"standard": standard}
RELAXATIONS = {"lagrangian": ["capacity"], "surrogate": ["capacity"]}
