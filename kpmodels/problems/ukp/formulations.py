"""The unbounded knapsack problem as a MIP."""

from kpmodels.model.builder import ModelBuilder
from kpmodels.model.model import Model
from kpmodels.problems.common.blocks import CAPACITY, PROFIT, counted_items
from kpmodels.problems.ukp.problem import UnboundedKnapsack


def standard(problem: UnboundedKnapsack) -> Model:
    """An integer for each item (Martello and Toth, 3.6)."""
    n = len(problem.weights)
    build = ModelBuilder(problem, PROFIT, variables=n, nonzeros=n)
    x = counted_items(build, problem, problem.profits, None)
    build.rows("capacity", None, CAPACITY, (0, x, problem.weights), upper=problem.capacity)
    return build.model()


FORMULATIONS = {"standard": standard}
RELAXATIONS = {"lagrangian": ["capacity"]}
