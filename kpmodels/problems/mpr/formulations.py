"""The multi-period renewal problem as a MIP."""

from kpmodels.model.model import Model
from kpmodels.problems.common.period_blocks import Supply, for_solvers, timing_model
from kpmodels.problems.common.transportation import Transportation
from kpmodels.problems.mpr.problem import MultiPeriodRenewal

__all__ = ["FORMULATIONS", "RELAXATIONS", "for_solvers"]


def _budgets(problem: MultiPeriodRenewal) -> Supply:
    return Supply(problem.exact("budgets"), (problem.period_names,), r"\sum_{j} w_j x_{j@}")


def cumulative(problem: MultiPeriodRenewal) -> Model:
    """Spending so far is within the budgets so far: the renewal paper's model (P)."""
    return timing_model(problem, _budgets(problem), with_stock=False)


def inventory(problem: MultiPeriodRenewal) -> Model:
    """Money that is not spent is carried as stock."""
    return timing_model(problem, _budgets(problem), with_stock=True)


def transportation(problem: MultiPeriodRenewal) -> Transportation:
    periods = "period", problem.period_names, problem.exact("budgets")
    return Transportation(
        *periods, problem.exact("profits").units, problem.exact("weights").units, lambda shares: shares
    )


FORMULATIONS = {"standard": cumulative, "cumulative": cumulative, "inventory": inventory}
RELAXATIONS = {"lagrangian": ["capacity"], "surrogate": ["capacity"]}
