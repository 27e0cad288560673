"""What side rules imply before any search."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from kpmodels.base.arrays import Array, Ints
from kpmodels.base.numbers import floor_units
from kpmodels.base.text import counted
from kpmodels.rules.items import UNLIMITED, Layout, VariableBounds, whole_total
from kpmodels.rules.problem import RuledProblem


class Infeasible(Exception):
    """No solution keeps the rules. The message says why."""


@dataclass(frozen=True)
class Remainder:
    """Limits, and the rules that they do not settle."""

    limits: VariableBounds
    at_least: int
    at_most: int | None
    conflicts: list[tuple[int, ...]]
    requires: list[tuple[int, ...]]

    @property
    def has_counts(self) -> bool:
        return self.at_least > 0 or self.at_most is not None

    @property
    def has_pairs(self) -> bool:
        return bool(self.conflicts or self.requires)


def propagate(ruled: RuledProblem, limits: VariableBounds) -> Remainder:
    """Follow the forced items through the conflicts and requirements.

    Raises:
        Infeasible: The rules cannot all hold.
    """
    layout, limits = ruled.layout, limits.copy()
    if layout.places_all:
        _check_entries(ruled, limits)
        return Remainder(limits, 0, None, list(ruled.conflicts), list(ruled.requires))
    (members, conflicts), (needing, needed), label = ruled.rivals, ruled.needs, layout.label
    while True:
        _check_entries(ruled, limits)
        least, most = layout.item_limits(limits)
        held = np.bincount(conflicts[least[members] > 0], minlength=len(ruled.conflicts))
        for conflict in np.flatnonzero(held > 1)[:1]:
            first, second, *_ = (item for item in ruled.conflicts[conflict] if least[item])
            raise Infeasible(f"{label(first)} and {label(second)} must both be taken, but they conflict")
        for at in np.flatnonzero((least[needing] > 0) & (most[needed] == 0))[:1]:
            raise Infeasible(
                f"{label(needing[at])} must be taken, but it requires {label(needed[at])}, which is ruled out"
            )
        inside = needed[(least[needing] > 0) & (least[needed] == 0)]
        outside = np.concatenate(
            [members[(held[conflicts] > 0) & (least[members] == 0)], needing[most[needed] == 0]]
        )
        outside = outside[most[outside] > 0]
        if len(inside):
            layout.force_in(limits, inside)
        elif len(outside):
            layout.force_out(limits, outside)
        else:
            break

    at_least, at_most = _open_counts(ruled, limits)
    rivals = (tuple(item for item in conflict if most[item]) for conflict in ruled.conflicts)
    return Remainder(
        limits,
        at_least,
        at_most,
        [conflict for conflict in rivals if len(conflict) > 1],
        [pair for pair in ruled.requires if most[pair[0]] and not least[pair[1]]],
    )


def _check_entries(ruled: RuledProblem, limits: VariableBounds) -> None:
    layout = ruled.layout
    for entry in np.flatnonzero(
        limits.lower > (layout.open_cells(limits) if layout.chooses else limits.upper)
    )[:1]:
        if layout.items_are_cells:
            noun, option = ("group", "item") if layout.is_grouped else ("item", "agent")
            raise Infeasible(
                f"the rules leave {noun} {layout.entry_label(entry)} no {option} that it can have"
            )
        raise Infeasible(f"{layout.label(entry)} must be taken, but there is none to take")


def _open_counts(ruled: RuledProblem, limits: VariableBounds) -> tuple[int, int | None]:
    at_least, at_most, layout = ruled.at_least or 0, ruled.at_most, ruled.layout
    if not at_least and at_most is None:
        return 0, None
    fewest = whole_total(limits.lower)
    most = np.count_nonzero(layout.open_cells(limits)) if layout.chooses else whole_total(limits.upper)
    if at_most is not None and at_least > at_most:
        raise Infeasible(f"no number of items is at least {at_least:,} and at most {at_most:,}")
    if at_most is not None and fewest > at_most:
        raise Infeasible(f"{counted(fewest, 'item')} must be taken, but the most allowed is {at_most:,}")
    if most < at_least:
        raise Infeasible(f"at least {counted(at_least, 'item')} must be taken, but only {most:,} can be")
    return at_least if at_least > fewest else 0, at_most if at_most is not None and at_most < most else None


def useful_copies(ruled: RuledProblem, limits: VariableBounds) -> Ints:
    """Upper limits within which some best solution lies. Only a free item that earns may keep `UNLIMITED`."""
    if not ruled.layout.has_copies:
        return limits.upper
    base, weights = ruled.base, ruled.exact("weights")
    profits = [-1] * len(weights.units) if base.key == "cmp" else ruled.exact("profits").units.tolist()
    upper = np.minimum(limits.upper, UNLIMITED if ruled.at_most is None else ruled.at_most).tolist()
    asked = np.maximum(limits.lower, max(ruled.at_least or 0, 1)).tolist()  # what the rules can call for
    if ruled.target is None:
        capacity = floor_units(base.capacity, weights.scale)
        useful = [
            capacity // weight if weight else UNLIMITED if profit > 0 else count
            for weight, profit, count in zip(weights.units.tolist(), profits, asked, strict=True)
        ]
    else:
        needed = -floor_units(-ruled.target, ruled.exact("profits").scale)
        needed -= sum(
            profit * min(count, most)
            for profit, count, most in zip(profits, asked, upper, strict=True)
            if profit < 0
        )
        useful = [
            max(-(-needed // profit), count) if profit > 0 else count
            for profit, count in zip(profits, asked, strict=True)
        ]
    return np.array(list(map(min, upper, useful)), np.int64)


def together(ruled: RuledProblem) -> Ints:
    """For each item of `gap` or `bpp`, the number of the set that `requires` keeps it in."""
    return components(ruled.layout.entry_count, *ruled.needs)


def components(count: int, firsts: Any, seconds: Any) -> Ints:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    edges = np.ones(len(firsts)), (np.array(firsts, np.int32), np.array(seconds, np.int32))
    return connected_components(coo_array(edges, (count, count)), directed=False)[1].astype(np.int64)


def split_at(values: Array, starts: Ints) -> list[Array]:
    return [values[start:end] for start, end in pairwise(starts.tolist())]


def allowed_items(layout: Layout, limits: VariableBounds) -> tuple[Any, Ints]:
    """The grouped problem with only the items that are allowed, and each one's place in its old group.

    A group that may give none gets an item for that, whose place is -1.
    """
    problem, optional, cells = layout.problem, np.flatnonzero(limits.lower == 0), np.flatnonzero(limits.upper)
    groups = np.concatenate([layout.entries[cells], optional])
    order = np.argsort(groups, kind="stable")
    starts = np.searchsorted(groups[order], np.arange(layout.entry_count + 1))

    def by_group(values: Array) -> list[Array]:
        nothing = np.zeros((len(optional), *values.shape[1:]), values.dtype)
        return split_at(np.concatenate([values[cells], nothing])[order], starts)

    profits, weights = (by_group(problem.exact(name).shown) for name in ("profits", "weights"))
    choices = np.concatenate([cells - layout.starts[layout.entries[cells]], np.full(len(optional), -1)])[
        order
    ]
    reduced = replace(problem, profits=profits, weights=weights, exactly_one=True, names=None)
    return reduced, choices


def barred(weights: Array, capacities: Any, allowed: Array) -> Array:
    """By agent and item. What is not allowed is just too heavy."""
    too_heavy = np.array([int(capacity) + 1 for capacity in capacities], object)[:, None]
    return np.where(allowed, weights.astype(object), too_heavy)
