"""Generalized assignment, as side rules and questions see it."""

from dataclasses import replace
from typing import Any

from kpmodels.base.arrays import Array
from kpmodels.base.errors import InvalidProblemError
from kpmodels.base.text import quoted
from kpmodels.problems.common.items_fixing import Reduction, VariableBounds, too_heavy_unless
from kpmodels.problems.common.items_names import is_pair
from kpmodels.problems.common.items_options import CellItems, ContainerItems


class AssignedItems(CellItems, ContainerItems):
    """Every item is placed, so what can be forced in or out is a pair (item, agent)."""

    places_all = True
    option_noun, pairs = "agent", "item:option"

    def _container_data(self) -> list[Array]:
        return [*super()._container_data(), self.problem.profits, self.problem.weights]

    def _restricted(self, bounds: VariableBounds) -> Reduction:
        weights = too_heavy_unless(self._allowed(bounds).T, self.problem.weights, self.problem.capacities)
        return Reduction.same(replace(self.problem, weights=weights))

    def obstacle_within(self, bounds: VariableBounds) -> str:
        return self._restricted(bounds).problem._evident_obstacle()

    def label(self, item: int) -> str:
        entry, agent = self.reference(item)
        return f"{self.entry_label(entry)}:{self.option_label(entry, agent)}"

    def find(self, field: str, reference: Any) -> int:
        if not is_pair(reference):
            raise InvalidProblemError(
                f"{field} has {quoted(reference)}, but gap assigns every item: name an item and an agent"
            )
        return self.find_cell(field, *reference)

    def reference(self, item: int) -> tuple[int, int]:
        return divmod(int(item), self.option_count)


ITEMS = AssignedItems
