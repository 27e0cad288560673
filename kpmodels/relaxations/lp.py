"""The linear relaxation."""

from kpmodels.base.bound import Bound
from kpmodels.decomposition.lp import solve_linear
from kpmodels.model.model import Model
from kpmodels.problems.problem import Problem
from kpmodels.relaxations.common import as_model, limited

_LONG_ROW = 20_000


def linear(model: Model | Problem, time_limit: float | None = None) -> Bound:
    """Drop integrality, and solve the linear program with HiGHS.

    The value is not HiGHS's own: it is recomputed from the duals (Neumaier and Shcherbina 2004), so it
    is a valid bound whatever the solver's tolerances, and also after a time limit.

    >>> import kpmodels
    >>> bound = linear(kpmodels.formulate(kpmodels.Knapsack([60, 100, 120], [10, 20, 30], 50)))
    >>> bound.value, bound.duals["capacity"].tolist(), bound.reduced_costs["x"].tolist()
    (240.0, [4.0], [20.0, 20.0, 0.0])
    """
    model = as_model(model)
    with limited(time_limit) as run:
        return solve_linear(model, run)
