"""Bin packing, as side rules and questions see it."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from kpmodels.base.arrays import Ints
from kpmodels.base.numbers import Rational, floor_units, show, to_rational
from kpmodels.base.text import listed
from kpmodels.problems.common.items_fixing import VariableBounds
from kpmodels.problems.common.items_options import ContainerItems

if TYPE_CHECKING:
    from kpmodels.model.model import Model


class BinItems(ContainerItems):
    """There is a bin for each item. Bins have no numbers to forbid, so bounds need the model."""

    places_all = packs_bins = has_one_capacity = True
    has_profits = has_fixing = False
    option_noun, capacity_field = "bin", "capacity"
    why_no_fixing_rules = "every item is packed, and the bins are alike; it takes conflicts and requires"

    def __init__(self, problem: Any) -> None:
        super().__init__(problem)
        self.has_step_function = problem.demands is None
        if problem.demands is not None:
            self.why_no_rules = "with demands, a solution is a list of patterns and not of items"

    @property
    def option_count(self) -> int:
        return len(self.problem.weights)

    @property
    def pair_names(self) -> None:
        return None

    def load(self, x: Ints) -> Rational:
        weights = self.problem.exact("weights")
        return weights.value(max((weights.units[x == at].sum() for at in np.unique(x)), default=0))

    def container_kinds(self, bounds: VariableBounds, rules_are_symmetric: bool) -> Ints:
        return np.zeros(self.option_count, np.int64)

    def prepared(self, model: "Model") -> "Model":
        """Bins keep their numbers, and an item that weighs nothing stays where the rules put it."""
        from scipy import sparse

        from kpmodels.problems.common.blocks import one_hot, owners_of

        count, weightless = self.option_count, np.flatnonzero(self.problem.exact("weights").units == 0)
        if len(weightless):
            bins, chosen = sparse.eye_array(count), sparse.eye_array(count, format="csr")[weightless]
            links = {
                "x": sparse.kron(bins, chosen, "csr"),
                "y": sparse.kron(bins, -np.ones((len(weightless), 1)), "csr"),
            }
            model = model.add_rows("open", links, upper=0)

        def encode(x: Ints) -> dict[str, Any]:
            is_held = one_hot(np.unique(x, return_inverse=True)[1], count).T
            return {"x": is_held, "y": is_held.any(axis=1)}

        origin = replace(
            model._origin(), decode=lambda values: owners_of(values["x"].T, "bin"), encode=encode
        )
        return replace(model, origin=origin)

    def open_columns(self, model: "Model") -> Ints:
        return model.variables["y"].positions

    def obstacle(self) -> str:
        weights = self.problem.exact("weights")
        is_oversize = weights.highest > floor_units(self.problem.capacity, weights.scale)
        return self.problem.why_infeasible() if is_oversize else ""

    def why_not_together(self, entries: Ints) -> str:
        weight, capacity = self.problem.exact("weights").total(entries), self.problem.capacity
        if weight <= to_rational(capacity):
            return ""
        return (
            f"one bin must hold {listed(entries, self.entry_label)}, weighing {show(weight)}, "
            f"more than the capacity {show(capacity)}"
        )


ITEMS = BinItems
