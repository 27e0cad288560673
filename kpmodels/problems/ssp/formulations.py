"""The subset-sum problem as a MIP."""

from kpmodels.model.builder import ModelBuilder
from kpmodels.model.model import Model
from kpmodels.problems.common.blocks import CAPACITY, binary_items
from kpmodels.problems.ssp.problem import SubsetSum


def standard(problem: SubsetSum) -> Model:
    """A knapsack whose profits are its weights (Martello and Toth, 4.1)."""
    n = len(problem.weights)
    build = ModelBuilder(problem, r"\sum_{j} w_j x_j", variables=n, nonzeros=n)
    x = binary_items(build, problem, problem.weights)
    build.rows("capacity", None, CAPACITY, (0, x, problem.weights), upper=problem.capacity)
    return build.model()


FORMULATIONS = {"standard": standard}
RELAXATIONS = {"lagrangian": ["capacity"]}
