"""The multiple-choice knapsack problem."""

from dataclasses import dataclass
from typing import Any

from kpmodels.base.numbers import Rational, show
from kpmodels.base.text import counted, lines, sizes_text
from kpmodels.problems.common import checks, fields
from kpmodels.problems.common.grouped import ChoiceProblem
from kpmodels.problems.problem import Numbers, using


@dataclass(frozen=True, eq=False, repr=False)
class MultipleChoiceKnapsack(ChoiceProblem):
    """Choose one item from each group, within one capacity. `x` is the item of each group, -1 for none.

    >>> MultipleChoiceKnapsack(profits=[[8, 11], [5]], weights=[[4, 6], [5]], capacity=11).evaluate([1, 0])
    16
    """

    key = "mckp"
    title = "multiple-choice knapsack"

    profits: Numbers
    weights: Numbers
    capacity: Any
    exactly_one: bool = True

    def _validate(self) -> None:
        self._keep_groups(fields.ragged("weights", self.weights), "group")
        self._keep("capacity", fields.scalar("capacity", self.capacity))
        self._keep("exactly_one", fields.flag("exactly_one", self.exactly_one))

    def exact_value(self, x: Any) -> Rational:
        _, items = self._chosen(x)
        checks.within_capacity(self.exact("weights").total(items), self.capacity)
        return self.exact("profits").total(items)

    def _evident_obstacle(self) -> str:
        return self._why_no_choice([("the capacity", self.capacity)])

    def size_text(self) -> str:
        return f"{sizes_text(group=self.group_count, item=self.item_count)}, capacity {show(self.capacity)}"

    def describe(self, x: Any) -> str:
        choices, items = self._chosen(x)
        used = using(self.exact("weights").total(items), self.capacity)
        return lines(f"{counted(len(items), 'item')} chosen, {used}", self._choices_text(choices))
