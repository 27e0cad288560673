"""The knapsack problem with setup as a MIP."""

import numpy as np

from kpmodels.base.arrays import Ints
from kpmodels.model.builder import ModelBuilder
from kpmodels.model.model import Model
from kpmodels.problems.common.blocks import grouped_items, item_subscripts
from kpmodels.problems.kps.problem import KnapsackWithSetup


def standard(problem: KnapsackWithSetup) -> Model:
    """Each item is linked to its family's setup (Chebil and Khemakhem 2015)."""
    build, x, y = _without_links(problem)
    items = np.arange(problem.item_count)
    build.rows(
        "setup", len(items), r"x_{ij} \le y_i \quad \forall i,\ j \in N_i",
        (items, x, 1), (items, y[problem.item_groups], -1), upper=0, **item_subscripts(problem),
    )  # fmt: skip
    return _finish(build, problem)


def aggregated(problem: KnapsackWithSetup) -> Model:
    """One link for each family. The LP then pays only for the share of a family that it uses: a weaker bound."""
    build, x, y = _without_links(problem)
    build.rows(
        "setup", len(y), r"\sum_{j \in N_i} x_{ij} \le |N_i|\, y_i \quad \forall i",
        (problem.item_groups, x, 1), (np.arange(len(y)), y, -np.diff(problem.starts)),
        upper=0, labels=(problem.group_names,),
    )  # fmt: skip
    return _finish(build, problem)


def _without_links(problem: KnapsackWithSetup) -> tuple[ModelBuilder, Ints, Ints]:
    size = problem.item_count + problem.group_count
    objective = r"\sum_{i} \sum_{j \in N_i} p_{ij} x_{ij} - \sum_{i} f_i y_i"
    build = ModelBuilder(problem, objective, variables=size, nonzeros=3 * size)
    x = grouped_items(build, problem)
    y = build.variables(
        "y", problem.group_count, r"y_i \in \{0, 1\} \quad \forall i", "1 if the family is set up",
        objective=-problem.setup_costs, labels=(problem.group_names,),
    )  # fmt: skip
    build.rows(
        "capacity", None, r"\sum_{i} \sum_{j \in N_i} w_{ij} x_{ij} + \sum_{i} d_i y_i \le c",
        (0, x, problem.exact("weights").shown), (0, y, problem.setup_weights), upper=problem.capacity,
    )  # fmt: skip
    return build, x, y


def _finish(build: ModelBuilder, problem: KnapsackWithSetup) -> Model:
    return build.model(
        encode=lambda x: {"x": x, "y": np.bincount(problem.item_groups, x, problem.group_count) > 0}
    )


FORMULATIONS = {"standard": standard, "aggregated": aggregated}
RELAXATIONS = {"lagrangian": ["capacity", "setup"]}
