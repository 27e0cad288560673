"""The multi-period renewal problem."""

from dataclasses import dataclass
from typing import Any

from kpmodels.base.arrays import Array, Ints
from kpmodels.problems.common import checks
from kpmodels.problems.common.budgeted import BudgetedProblem
from kpmodels.problems.problem import Numbers


@dataclass(frozen=True, eq=False, repr=False)
class MultiPeriodRenewal(BudgetedProblem):
    """Choose the period in which to renew each item, if at all. `x` is that period, -1 for none.

    `profits` is indexed by item, then period. `budgets` is each period's new money; what is not spent
    carries forward.

    >>> MultiPeriodRenewal(profits=[[3, 1], [4, 3]], weights=[1, 2], budgets=[1, 2]).evaluate([0, 1])
    6
    """

    key = "mpr"
    title = "multi-period renewal"

    profits: Numbers
    weights: Numbers
    budgets: Numbers

    def _validate(self) -> None:
        items, periods = self._keep_vector("weights"), self._keep_vector("budgets")
        self._keep_matrix("profits", ("weights", items), ("budgets", periods), signed=True)
        self._keep_names("names", items, "item")
        self._keep_names("period_names", periods, "period")

    def _timed(self, x: Any) -> tuple[Ints, Array]:
        periods = checks.whole_numbers(x, len(self.weights), "item", -1, len(self.budgets) - 1)
        return periods, checks.picked(self.exact("profits").units, periods)
