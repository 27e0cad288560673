"""The multiple-choice knapsack problem as a MIP."""

from kpmodels.model.builder import ModelBuilder
from kpmodels.model.model import Model
from kpmodels.problems.common.blocks import grouped_items, with_choice_rows
from kpmodels.problems.mckp.problem import MultipleChoiceKnapsack


def standard(problem: MultipleChoiceKnapsack) -> Model:
    """A knapsack with a choice row for each group (Martello and Toth, 2.12)."""
    n = problem.item_count
    build = ModelBuilder(problem, r"\sum_{i} \sum_{j \in N_i} p_{ij} x_{ij}", variables=n, nonzeros=2 * n)
    x = grouped_items(build, problem)
    build.rows(
        "capacity", None, r"\sum_{i} \sum_{j \in N_i} w_{ij} x_{ij} \le c", (0, x, problem.exact("weights").shown),
        upper=problem.capacity,
    )  # fmt: skip
    return with_choice_rows(build, problem, x)


FORMULATIONS = {"standard": standard}
RELAXATIONS = {"lagrangian": ["capacity", "choice"]}
