"""What the problems with a budget for each period share."""

from abc import abstractmethod
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from kpmodels.base.arrays import Array, Ints
from kpmodels.base.numbers import Rational, show
from kpmodels.base.text import lines, sizes_text, table_of
from kpmodels.problems.common import checks
from kpmodels.problems.problem import Names, Problem, label


@dataclass(frozen=True, eq=False, repr=False)
class BudgetedProblem(Problem):
    """Each period brings new money, and what is not spent carries forward."""

    period_names: Names = field(default=None, kw_only=True)

    @abstractmethod
    def _timed(self, x: Any) -> tuple[Ints, Array]:
        """The period of each item (-1 for none), and its profit there, in units."""

    def _spending(self, periods: Ints) -> Array:
        return checks.totals_by(periods, self.exact("weights").units, len(self.exact("budgets").units))

    def exact_value(self, x: Any) -> Rational:
        periods, profits = self._timed(x)
        budgets = self.exact("budgets")
        checks.within_capacities(
            np.cumsum(self._spending(periods)),
            self.exact("weights").scale,
            np.cumsum(budgets.units),
            budgets.scale,
            lambda period: f"the budget (capacity) up to period {label(self.period_names, period)}",
        )
        return self.exact("profits").value(profits[periods >= 0].sum())

    def size_text(self) -> str:
        return sizes_text(item=len(self.exact("weights").units), period=len(self.exact("budgets").units))

    def describe(self, x: Any) -> str:
        periods, _ = self._timed(x)
        weights, budgets, spending = self.exact("weights"), self.exact("budgets"), self._spending(periods)

        def row(period: int) -> list[str]:
            carried = budgets.total(slice(period + 1)) - weights.value(spending[: period + 1].sum())
            money = map(show, (budgets.shown[period], weights.value(spending[period]), carried))
            return [
                label(self.period_names, period),
                *money,
                self._items_text(np.flatnonzero(periods == period)),
            ]

        rows = table_of(
            ["period", "budget", "spent", "carried forward", "items"], range(len(spending)), row, "<>>><", 100
        )
        return lines(rows, f"never taken: {self._items_text(np.flatnonzero(periods < 0))}")
