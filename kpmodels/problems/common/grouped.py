"""What the problems whose items come in groups share."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from kpmodels.base.arrays import Ints
from kpmodels.base.errors import InfeasibleSolutionError
from kpmodels.base.exact import Exact
from kpmodels.base.numbers import Number, floor_units, show
from kpmodels.base.text import listed, table_of
from kpmodels.problems.common import checks, fields
from kpmodels.problems.problem import Names, Problem, label


@dataclass(frozen=True, eq=False, repr=False)
class GroupedProblem(Problem):
    """Groups may differ in size, so `profits`, `weights` and `names` are tuples with an entry for each."""

    group_names: Names = field(default=None, kw_only=True)

    @property
    def starts(self) -> Ints:
        """Where each group starts among all the items, and where the last one ends."""
        return self.__dict__["_starts"]

    @property
    def group_count(self) -> int:
        return len(self.starts) - 1

    @property
    def item_count(self) -> int:
        return int(self.starts[-1])

    @property
    def item_groups(self) -> Ints:
        """The group of each item."""
        return np.repeat(np.arange(self.group_count), np.diff(self.starts))

    @property
    def flat_names(self) -> tuple[str, ...] | None:
        return None if self.names is None else tuple(name for group in self.names for name in group)

    def _keep_groups(self, weights: tuple[Exact, Ints], noun: str) -> None:
        """Validate the profits and the names, beside weights that are validated already."""
        profits, starts = fields.ragged("profits", self.__dict__["profits"], signed=True)
        fields.same_groups("weights", weights[1], "profits", starts)
        self._keep("_starts", starts)
        for name, exact in (("profits", profits), ("weights", weights[0])):
            self._keep(name, self._by_group(self._keep(name, exact)))
        self._keep_names("group_names", self.group_count, noun)
        if self.names is not None:
            names = fields.as_list("names", self.names, "names")
            if any(isinstance(group, list | tuple | np.ndarray) for group in names):
                groups = [fields.as_list(f"names[{at}]", group, "names") for at, group in enumerate(names)]
                fields.same_groups("names", np.cumsum([0, *map(len, groups)]), "profits", starts)
                names = [name for group in groups for name in group]
            self._keep("names", self._by_group(fields.labels("names", names, self.item_count, "item")))

    def _by_group(self, flat: Any) -> tuple[Any, ...]:
        return tuple(flat[start:end] for start, end in pairwise(self.starts.tolist()))

    def _item_label(self, group: int, item: int) -> str:
        return label(None if self.names is None else self.names[group], item)


class ChoiceProblem(GroupedProblem):
    """One item from each group or, without `exactly_one`, at most one."""

    exactly_one: bool

    def _chosen(self, x: Any) -> tuple[Ints, Ints]:
        """`x` as integers, and the chosen items' places among all."""
        choices = checks.whole_numbers(x, self.group_count, "group", -1, np.diff(self.starts) - 1)
        for group in np.flatnonzero(choices < 0)[: self.exactly_one]:
            raise InfeasibleSolutionError(
                f"choice is broken: group {label(self.group_names, group)} has no item"
            )
        return choices, (self.starts[:-1] + choices)[choices >= 0]

    def _why_no_choice(self, capacities: list[tuple[str, Number]]) -> str:
        """`capacities` has each resource's name in a sentence, and its size."""
        for group in np.flatnonzero(np.diff(self.starts) == 0)[:1]:
            return f"group {label(self.group_names, group)} has no item, but one must be chosen"
        weights = self.exact("weights")
        units = weights.units.reshape(self.item_count, len(capacities))
        lightest = np.minimum.reduceat(units, self.starts[:-1])
        rooms = [floor_units(size, weights.scale) for _, size in capacities] - lightest.sum(axis=0).astype(
            object
        )
        for resource in np.flatnonzero(rooms < 0)[:1]:
            name, size = capacities[resource]
            groups = np.argsort(-lightest[:, resource], kind="stable")
            totals = np.cumsum(lightest[groups, resource])
            # The fewest that overflow it.
            count = int(np.argmax(totals > floor_units(size, weights.scale))) + 1
            names = listed(np.sort(groups[:count]), lambda group: label(self.group_names, group))
            subject = f"item of group {names} needs" if count == 1 else f"items of the groups {names} need"
            return (
                f"the lightest {subject} {show(weights.value(totals[count - 1]))}, but {name} is {show(size)}"
            )
        fits = (units - lightest[self.item_groups] <= rooms).all(axis=1)
        for group in np.flatnonzero(~np.logical_or.reduceat(fits, self.starts[:-1]))[:1]:
            return (
                f"each item of group {label(self.group_names, group)} exceeds some capacity, even if the other "
                "groups use the least that they can"
            )
        return ""

    def why_infeasible(self) -> str:
        hidden = "each capacity alone could be kept, but no choice of items keeps them all"
        return self._evident_obstacle() or hidden

    def _choices_text(self, choices: Ints) -> str:
        profits: Any = self.__dict__["profits"]

        def row(group: int) -> list[str]:
            item = choices[group]
            chosen = ["none", ""] if item < 0 else [self._item_label(group, item), show(profits[group][item])]
            return [label(self.group_names, group), *chosen]

        return table_of(["group", "item", "profit"], range(self.group_count), row, "<<>")
