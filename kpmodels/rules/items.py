"""One view of the solutions of every problem, for side rules and for questions about items.

Each *entry* of `x` owns one or more *cells*. An entry that counts copies has one cell. An entry that chooses
(an item of its group, a knapsack, a period) has a cell for each option, of which at most one is 1.
"""

from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np

from kpmodels.base.arrays import INT64_MAX, Array, Ints
from kpmodels.base.errors import InvalidProblemError, unknown_name
from kpmodels.base.numbers import Rational
from kpmodels.base.text import counted, printable, quoted
from kpmodels.problems.common.grouped import ChoiceProblem, GroupedProblem
from kpmodels.problems.problem import label

UNLIMITED = INT64_MAX


@dataclass(frozen=True)
class VariableBounds:
    """The least that each entry takes, and the most that each cell does."""

    lower: Ints
    upper: Ints

    def copy(self) -> "VariableBounds":
        return VariableBounds(self.lower.copy(), self.upper.copy())


class Layout:
    """A problem's entries and cells, and the items that a rule can name.

    An item is an entry; but where entries choose from groups, and in `gap`, it is a cell.
    """

    def __init__(self, problem: Any) -> None:
        self.problem, key = problem, problem.key
        self.is_grouped = isinstance(problem, ChoiceProblem)
        self.places_all = key in ("gap", "bpp")
        self.has_copies = key in ("bkp", "ukp", "cmp")
        self.chooses = self.is_grouped or self.places_all or key in ("multiple-kp", "mpr", "mpmkp")
        self.items_are_cells = self.is_grouped or key == "gap"
        if self.is_grouped:
            self.starts = problem.starts
        elif key in ("mpr", "mpmkp"):
            self.starts = np.arange(len(problem.profits) + 1) * problem.profits.shape[1]
        else:
            count = problem.exact("weights").units.shape[-1]
            places = count if key == "bpp" else len(problem.capacities) if self.chooses else 1
            self.starts = np.arange(count + 1) * places
        self.entry_count, self.cell_count = len(self.starts) - 1, int(self.starts[-1])
        self.item_count = self.cell_count if self.items_are_cells else self.entry_count

    @cached_property
    def entries(self) -> Ints:
        """The entry of each cell."""
        return np.repeat(np.arange(self.entry_count), np.diff(self.starts))

    def span(self, entry: int) -> slice:
        return slice(self.starts[entry], self.starts[entry + 1])

    def cells(self, x: Ints) -> Ints:
        if not self.chooses:
            return x
        cells = np.zeros(self.cell_count, np.int64)
        cells[(self.starts[:-1] + x)[x >= 0]] = 1
        return cells

    def solution(self, cells: Ints) -> Ints:
        """The reverse of `cells`."""
        if not self.chooses:
            return cells
        x, chosen = np.full(self.entry_count, -1), np.flatnonzero(cells)
        x[self.entries[chosen]] = chosen - self.starts[self.entries[chosen]]
        return x

    def taken(self, x: Ints) -> Ints:
        """The copies of each item."""
        return self.cells(x) if self.items_are_cells or not self.chooses else (x >= 0).astype(np.int64)

    def load(self, x: Ints) -> Rational:
        """The capacity that a solution needs, in a problem that has just one."""
        weights, key = self.problem.exact("weights"), self.problem.key
        if key == "bpp":
            return weights.value(max((weights.units[x == at].sum() for at in np.unique(x)), default=0))
        load = weights.dot(self.cells(x), int(x.max(initial=1)))
        if key == "kps":
            load += self.problem.exact("setup_weights").total(np.unique(self.problem.item_groups[x > 0]))
        return load

    # Limits

    def limits(self) -> VariableBounds:
        """Those of the problem itself."""
        must_choose = self.places_all or getattr(self.problem, "exactly_one", False)
        bounds = getattr(self.problem, "bounds", None)
        most = bounds if bounds is not None else UNLIMITED if self.has_copies else 1
        return VariableBounds(
            np.full(self.entry_count, int(must_choose)), np.full(self.cell_count, most, np.int64)
        )

    def open_cells(self, limits: VariableBounds) -> Ints:
        """For each entry, how many of its cells may be used."""
        return np.bincount(self.entries[limits.upper > 0], minlength=self.entry_count)

    def item_limits(self, limits: VariableBounds) -> tuple[Ints, Ints]:
        """The least and the most copies of each item."""
        if not self.chooses:
            return limits.lower, limits.upper
        if not self.items_are_cells:
            return limits.lower, np.minimum(self.open_cells(limits), 1)
        is_settled = (limits.lower > 0) & (self.open_cells(limits) == 1)
        return limits.upper * is_settled[self.entries], limits.upper

    def force_in(self, limits: VariableBounds, items: Ints) -> None:
        entries = self.entries[items] if self.items_are_cells else items
        limits.lower[entries] = np.maximum(limits.lower[entries], 1)
        if self.items_are_cells:
            is_forced = np.zeros(self.cell_count, bool)
            is_forced[items] = True
            forced = np.bincount(self.entries[is_forced], minlength=self.entry_count)
            limits.upper[forced[self.entries] > is_forced] = 0  # another of the group is forced in

    def force_out(self, limits: VariableBounds, items: Ints) -> None:
        by_entry = self.chooses and not self.items_are_cells
        limits.upper[np.isin(self.entries, items) if by_entry else items] = 0

    # Names

    def entry_label(self, entry: int) -> str:
        """A name that several share is followed by the index."""
        names = self.problem.group_names if self.is_grouped else self.problem.names
        is_shared = names is not None and not self.is_grouped and len(self._by_name[names[entry]]) > 1
        return label(names, entry) + f" ({entry})" * is_shared

    def label(self, item: int) -> str:
        problem = self.problem
        if problem.key == "gap":
            entry, agent = self.reference(item)
            return f"{self.entry_label(entry)}:{label(problem.container_names, agent)}"
        if not isinstance(problem, GroupedProblem):
            return self.entry_label(item)
        group = int(np.searchsorted(problem.starts, item, "right")) - 1
        own = label(problem.names and problem.names[group], item - problem.starts[group])
        is_plain = problem.names is not None and len(self._by_name[self._names[item]]) == 1
        return own if is_plain else f"{label(problem.group_names, group)}:{own}"

    def reference(self, item: int) -> Any:
        """What `find` takes for this item, in indices."""
        return divmod(int(item), len(self.problem.capacities)) if self.problem.key == "gap" else int(item)

    @cached_property
    def _names(self) -> Any:
        return getattr(self.problem, "flat_names", self.problem.names)

    @cached_property
    def _by_name(self) -> dict[str, list[int]]:
        return _places(self._names)

    def find(self, field: str, reference: Any) -> int:
        """An item, from its name, its index, or a pair: (group, item), and in `gap` (item, agent)."""
        problem, is_pair = self.problem, isinstance(reference, list | tuple) and len(reference) == 2
        if problem.key == "gap":
            if not is_pair:
                raise InvalidProblemError(
                    f"{field} has {quoted(reference)}, but gap assigns every item: name an item and an agent"
                )
            agents = len(problem.capacities)
            agent = _index(field, reference[1], "agent", agents, _places(problem.container_names))
            return self.find_entry(field, reference[0]) * agents + agent
        if is_pair and isinstance(problem, GroupedProblem):
            group = _index(field, reference[0], "group", problem.group_count, _places(problem.group_names))
            start, end = problem.starts[group : group + 2].tolist()
            names = _places(problem.names and problem.names[group])
            return start + _index(field, reference[1], "item", end - start, names)
        return _index(field, reference, "item", self.item_count, self._by_name)

    def find_entry(self, field: str, reference: Any) -> int:
        return _index(field, reference, "item", self.entry_count, self._by_name)


def _places(names: Any) -> dict[str, list[int]]:
    places: dict[str, list[int]] = {}
    for place, name in enumerate(names or ()):
        places.setdefault(name, []).append(place)
    return places


def _index(field: str, reference: Any, noun: str, count: int, places: dict[str, list[int]]) -> int:
    if isinstance(reference, str):
        found = places.get(reference, [])
        if len(found) == 1:
            return found[0]
        if found:
            raise InvalidProblemError(
                f"{field} has {quoted(reference)}, which {counted(len(found), noun)} are called "
                f"(the first two are {found[0]} and {found[1]}): give an index, or a group with it"
            )
        if not places:
            raise InvalidProblemError(
                f"{field} has {quoted(reference)}, but the {noun}s have no names: give an index, from 0"
            )
        raise InvalidProblemError(f"{field}: {unknown_name(noun, reference, map(printable, places))}")
    if isinstance(reference, bool) or not isinstance(reference, Integral):
        raise InvalidProblemError(f"{field} has {quoted(reference)}: it must be a name or an index")
    if not 0 <= int(reference) < count:
        is_name = abs(int(reference)) <= INT64_MAX and str(reference) in places
        raise InvalidProblemError(
            f"{field} has the index {quoted(reference)}, but there are only {counted(count, noun)}, counted from 0"
            + (f"; give a name as text, '{reference}'" if is_name else "")
        )
    return int(reference)


def whole_total(counts: Array) -> int:
    """A sum that may outgrow 63 bits."""
    return sum(counts[counts != 0].tolist())
