"""The generalized assignment problem as a MIP."""

from kpmodels.model.model import Model
from kpmodels.problems.common.blocks import assignment_model
from kpmodels.problems.gap.problem import GeneralizedAssignment


def standard(problem: GeneralizedAssignment) -> Model:
    """A binary variable for each agent and item (Martello and Toth, 7.1)."""
    return assignment_model(problem, "agent", "ij", every_item=True)


FORMULATIONS = {"standard": standard}
RELAXATIONS = {
    "lagrangian": ["assignment", "capacity"],
    "surrogate": ["capacity"],
    "dantzig-wolfe": ["assignment"],
}
