"""The generalized assignment problem as a MIP."""

from kpmodels.base.errors import NotApplicableError
from kpmodels.model.model import Model
from kpmodels.problems.common.blocks import assignment_model
from kpmodels.problems.common.transportation import Transportation
from kpmodels.problems.gap.problem import GeneralizedAssignment


def standard(problem: GeneralizedAssignment) -> Model:
    """A binary variable for each agent and item (Martello and Toth, 7.1)."""
    return assignment_model(problem, "agent", "ij", every_item=True)


def transportation(problem: GeneralizedAssignment) -> Transportation:
    if (problem.weights != problem.weights[:1]).any():
        raise NotApplicableError("the flow relaxation needs weights that do not depend on the agent")
    profits, weights = problem.exact("profits").units.T, problem.exact("weights").units[:1].ravel()
    agents = "agent", problem.container_names, problem.exact("capacities")
    return Transportation(*agents, profits, weights, lambda shares: shares.T, places_all=True)


FORMULATIONS = {"standard": standard}
RELAXATIONS = {
    "lagrangian": ["assignment", "capacity"],
    "surrogate": ["capacity"],
    "dantzig-wolfe": ["assignment"],
}
