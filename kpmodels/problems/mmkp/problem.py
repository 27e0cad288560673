"""The multiple-choice multidimensional knapsack problem."""

from dataclasses import dataclass, field
from typing import Any

from kpmodels.base.arrays import Array, Ints
from kpmodels.base.exact import Exact
from kpmodels.base.numbers import Rational
from kpmodels.base.text import lines, sizes_text
from kpmodels.problems.common import fields
from kpmodels.problems.common.grouped import ChoiceProblem
from kpmodels.problems.common.resources import check_resources, resources_text
from kpmodels.problems.problem import Names, Numbers, label


@dataclass(frozen=True, eq=False, repr=False)
class MultipleChoiceMultidimensionalKnapsack(ChoiceProblem):
    """Choose one item from each group, within several capacities. `x` is the item of each group, -1 for none.

    `weights` is indexed by group, item and resource.

    >>> MultipleChoiceMultidimensionalKnapsack([[7, 9]], [[[1, 2], [3, 1]]], capacities=[3, 2]).evaluate([1])
    9
    """

    key = "mmkp"
    title = "multiple-choice multidimensional knapsack"

    profits: Numbers
    weights: Numbers
    capacities: Numbers
    exactly_one: bool = True
    resource_names: Names = field(default=None, kw_only=True)

    def _validate(self) -> None:
        resources = self._keep_vector("capacities")
        self._keep_groups(
            fields.ragged_rows("weights", self.weights, width=("capacities", resources)), "group"
        )
        self._keep("exactly_one", fields.flag("exactly_one", self.exactly_one))
        self._keep_names("resource_names", resources, "resource")

    def _use(self, items: Ints) -> tuple[Array, Exact, Exact, Names]:
        weights = self.exact("weights")
        return weights.units[items].sum(axis=0), weights, self.exact("capacities"), self.resource_names

    def exact_value(self, x: Any) -> Rational:
        _, items = self._chosen(x)
        check_resources(*self._use(items))
        return self.exact("profits").total(items)

    def _evident_obstacle(self) -> str:
        sizes = enumerate(self.capacities.tolist())
        return self._why_no_choice(
            [(f"the capacity of resource {label(self.resource_names, at)}", size) for at, size in sizes]
        )

    def size_text(self) -> str:
        return sizes_text(group=self.group_count, item=self.item_count, resource=len(self.capacities))

    def describe(self, x: Any) -> str:
        choices, items = self._chosen(x)
        return lines(self._choices_text(choices), "", resources_text(*self._use(items)))
