"""Multi-period renewal, as side rules and questions see it."""

from kpmodels.base.arrays import Array
from kpmodels.base.numbers import Rational
from kpmodels.problems.common.items_fixing import budgets_left
from kpmodels.problems.common.items_options import PeriodItems


class RenewalItems(PeriodItems):
    capacity_field = "budgets"

    def _capacity_left(self, spent: Array) -> list[Rational]:
        return budgets_left(self.problem.budgets, self.problem.exact("weights"), spent)


ITEMS = RenewalItems
