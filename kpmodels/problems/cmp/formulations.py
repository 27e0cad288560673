"""The change-making problem as a MIP."""

from kpmodels.base.errors import NotApplicableError
from kpmodels.model.builder import ModelBuilder
from kpmodels.model.model import Model
from kpmodels.problems.cmp.problem import ChangeMaking
from kpmodels.problems.common.blocks import counted_items


def standard(problem: ChangeMaking) -> Model:
    """An integer for each coin, and one equation (Martello and Toth, 5.1)."""
    n, amount = len(problem.weights), problem.capacity
    build = ModelBuilder(problem, r"\sum_{j} x_j", variables=n, nonzeros=n)
    x = counted_items(build, problem, 1, problem.bounds)
    build.rows("capacity", None, r"\sum_{j} w_j x_j = c", (0, x, problem.weights), lower=amount, upper=amount)
    return build.model()


def for_solvers(problem: ChangeMaking) -> str:
    if not problem.exact("weights").is_small:
        raise NotApplicableError(
            "these coins outgrow 63 bits, and an exact amount cannot be rounded to a safe side"
        )
    return "standard"


FORMULATIONS = {"standard": standard}
RELAXATIONS = {"lagrangian": ["capacity"]}
