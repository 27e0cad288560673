"""The knapsack problem with setup."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from kpmodels.base.arrays import Ints
from kpmodels.base.numbers import Rational, show
from kpmodels.base.text import counted, lines, listed, sizes_text, table_of
from kpmodels.problems.common import checks, fields
from kpmodels.problems.common.grouped import GroupedProblem
from kpmodels.problems.problem import Numbers, label, using


@dataclass(frozen=True, eq=False, repr=False)
class KnapsackWithSetup(GroupedProblem):
    """A knapsack whose items come in families. Using a family costs its setup, in profit and in weight.

    `x` is 0 or 1 for each item, family after family. `group_names` names the families.

    >>> KnapsackWithSetup([[20, 24], [26]], [[15, 19], [17]], [10, 13], [6, 5], capacity=40).evaluate([1, 1, 0])
    34
    """

    key = "kps"
    title = "knapsack with setup"

    profits: Numbers
    weights: Numbers
    setup_costs: Numbers
    setup_weights: Numbers
    capacity: Any

    def _validate(self) -> None:
        self._keep_groups(fields.ragged("weights", self.weights), "family")
        self._keep_vector("setup_costs", like="profits")
        self._keep_vector("setup_weights", like="profits")
        self._keep("capacity", fields.scalar("capacity", self.capacity))

    @property
    def has_whole_objective(self) -> bool:
        return self.exact("profits").scale == self.exact("setup_costs").scale == 1

    def _taken(self, x: Any) -> tuple[Ints, Ints, Rational]:
        """The items, the families that they set up, and the weight of both."""
        items = np.flatnonzero(checks.whole_numbers(x, self.item_count, "item", 0, 1))
        families = np.unique(self.item_groups[items])
        return (
            items,
            families,
            self.exact("weights").total(items) + self.exact("setup_weights").total(families),
        )

    def exact_value(self, x: Any) -> Rational:
        items, families, load = self._taken(x)
        checks.within_capacity(load, self.capacity)
        return self.exact("profits").total(items) - self.exact("setup_costs").total(families)

    def size_text(self) -> str:
        return f"{sizes_text(family=self.group_count, item=self.item_count)}, capacity {show(self.capacity)}"

    def describe(self, x: Any) -> str:
        items, families, load = self._taken(x)
        owners = self.item_groups[items]

        def row(family: int) -> list[str]:
            own = items[owners == family]
            made = listed(own - self.starts[family], lambda item: self._item_label(family, item))
            earned = show(self.exact("profits").total(own))
            return [label(self.group_names, family), earned, show(self.setup_costs[family]), made]

        summary = (
            f"{len(families):,} of {counted(self.group_count, 'family')} set up, {using(load, self.capacity)}"
        )
        return lines(summary, table_of(["family", "profit", "setup cost", "items"], families, row, "<>><"))
