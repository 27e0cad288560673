"""The check that this folder's public functions share."""

from kpmodels.base.errors import UsageError
from kpmodels.problems.mpmkp import MultiPeriodMultidimensionalKnapsack


def require_mpmkp(function: str, problem: object) -> None:
    if not isinstance(problem, MultiPeriodMultidimensionalKnapsack):
        raise UsageError(
            f"{function} needs a MultiPeriodMultidimensionalKnapsack, not a {type(problem).__name__}"
        )
