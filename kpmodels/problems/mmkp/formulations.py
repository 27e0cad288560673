"""The multiple-choice multidimensional knapsack problem as a MIP."""

import numpy as np

from kpmodels.model.builder import ModelBuilder
from kpmodels.model.model import Model
from kpmodels.problems.common.blocks import grouped_items, with_choice_rows
from kpmodels.problems.mmkp.problem import MultipleChoiceMultidimensionalKnapsack


def standard(problem: MultipleChoiceMultidimensionalKnapsack) -> Model:
    """A row for each resource and for each group (Mansi, Alves, Valério de Carvalho and Hanafi 2013)."""
    n, m = problem.item_count, len(problem.capacities)
    build = ModelBuilder(
        problem, r"\sum_{i} \sum_{j \in N_i} p_{ij} x_{ij}", variables=n, nonzeros=n * (m + 1)
    )
    x = grouped_items(build, problem)
    build.rows(
        "capacity", m, r"\sum_{i} \sum_{j \in N_i} w_{ijk} x_{ij} \le c_k \quad \forall k",
        (np.arange(m), x[:, None], problem.exact("weights").shown),
        upper=problem.capacities, labels=(problem.resource_names,),
    )  # fmt: skip
    return with_choice_rows(build, problem, x)


FORMULATIONS = {"standard": standard}
RELAXATIONS = {"lagrangian": ["capacity"], "surrogate": ["capacity"]}
