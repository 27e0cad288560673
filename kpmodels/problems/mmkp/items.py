"""The multiple-choice multidimensional knapsack, as side rules and questions see it."""

from kpmodels.problems.common.items import LinearRows
from kpmodels.problems.common.items_grouped import ChoiceItems


class ResourceChoiceItems(ChoiceItems):
    capacity_field = "capacities"

    def linear_rows(self) -> LinearRows:
        return LinearRows(self.problem.exact("weights").units.T, self.problem.capacities.tolist())


ITEMS = ResourceChoiceItems
