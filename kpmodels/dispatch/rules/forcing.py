"""Limits on items, as a plain problem.

Where it can, the new problem keeps its shape: an item that is settled earns and weighs nothing.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from kpmodels.base.arrays import Array, Ints
from kpmodels.base.exact import Exact
from kpmodels.base.numbers import Rational, floor_units, from_units, to_rational
from kpmodels.dispatch.rules.reduction import Reduction
from kpmodels.problems.bkp.problem import BoundedKnapsack
from kpmodels.problems.common.checks import totals_by
from kpmodels.problems.gap.problem import GeneralizedAssignment
from kpmodels.rules.items import UNLIMITED, Layout, VariableBounds, whole_total
from kpmodels.rules.propagation import Infeasible, allowed_items, barred, split_at


def restricted(layout: Layout, limits: VariableBounds) -> Reduction | None:
    """None for bin packing, whose bins have no numbers to forbid.

    Raises:
        Infeasible: What is forced in does not fit.
    """
    problem, own = layout.problem, layout.limits()
    if np.array_equal(limits.lower, own.lower) and np.array_equal(limits.upper, own.upper):
        return Reduction.same(problem)
    if problem.key == "bpp":
        return None
    if layout.is_grouped:
        return _groups(layout, limits)
    if problem.key == "kps":
        return _setups(problem, limits)
    if not layout.chooses:
        return _counts(layout, limits)
    allowed = limits.upper.reshape(layout.entry_count, -1) > 0
    if problem.key == "gap":
        weights = barred(problem.weights, problem.capacities, allowed.T)
        return Reduction.same(replace(problem, weights=weights))
    return (_knapsacks if problem.key == "multiple-kp" else _periods)(problem, limits.lower > 0, allowed)


def _left(capacity: Any, load: Rational) -> Rational:
    if (left := to_rational(capacity) - load) < 0:
        raise Infeasible
    return left


def _each_left(capacities: Array, weights: Exact, loads: Array) -> list[Rational]:
    return [
        _left(capacity, weights.value(load))
        for capacity, load in zip(capacities.tolist(), loads, strict=True)
    ]


def _budgets_left(budgets: Array, weights: Exact, spent: Array) -> list[Rational]:
    """What is spent in a later period may be saved up in an earlier one, so the later totals limit it too."""
    arrived = np.cumsum(np.array([to_rational(budget) for budget in budgets.tolist()], object))
    left = np.array(_each_left(arrived, weights, np.cumsum(spent)), object)
    return np.diff(np.minimum.accumulate(left[::-1])[::-1], prepend=0).tolist()


def _counts(layout: Layout, limits: VariableBounds) -> Reduction:
    problem, lower, key = layout.problem, limits.lower, layout.problem.key
    weights, is_open, largest = problem.exact("weights"), limits.upper > lower, int(lower.max(initial=0))
    changes: dict[str, Any] = {"weights": np.where(is_open, problem.weights, 0), "names": None}
    if key in ("ssp", "cmp"):
        offset = whole_total(lower) if key == "cmp" else weights.dot(lower)
    else:
        changes["profits"] = np.where(is_open, problem.profits, 0)
        offset = problem.exact("profits").dot(lower, largest)
    if key == "mdkp":
        changes["capacities"] = _each_left(
            problem.capacities, weights, weights.units[:, lower > 0].sum(axis=1)
        )
    elif key == "bmpk":
        spent = totals_by(np.where(lower, problem.periods, -1), weights.units, len(problem.budgets))
        changes["budgets"] = _budgets_left(problem.budgets, weights, spent)
    else:
        changes["capacity"] = _left(problem.capacity, weights.dot(lower, largest))

    if layout.has_copies and (key == "bkp" or (limits.upper[is_open] < UNLIMITED).any()):
        room, sizes = floor_units(changes["capacity"], weights.scale), weights.units.tolist()
        changes["bounds"] = [
            min(spare, room // size) if size else spare * (spare + least < UNLIMITED or key == "bkp")
            for spare, least, size in zip((limits.upper - lower).tolist(), lower.tolist(), sizes, strict=True)
        ]
    reduced = (
        BoundedKnapsack(**changes) if key == "ukp" and "bounds" in changes else replace(problem, **changes)
    )
    return Reduction(reduced, lambda x: lower + x * is_open, offset, image=lambda x: x - lower)


def _setups(problem: Any, limits: VariableBounds) -> Reduction:
    is_in, is_open = limits.lower > 0, limits.upper > limits.lower
    is_set_up = np.bincount(problem.item_groups[is_in], minlength=problem.group_count) > 0
    profits, weights = problem.exact("profits"), problem.exact("weights")
    reduced = type(problem)(
        split_at(np.where(is_open, profits.shown, 0), problem.starts),
        split_at(np.where(is_open, weights.shown, 0), problem.starts),
        np.where(is_set_up, 0, problem.setup_costs),
        np.where(is_set_up, 0, problem.setup_weights),
        _left(problem.capacity, weights.total(is_in) + problem.exact("setup_weights").total(is_set_up)),
    )
    offset = profits.total(is_in) - problem.exact("setup_costs").total(is_set_up)
    return Reduction(reduced, lambda x: limits.lower + x * is_open, offset, image=lambda x: x * is_open)


def _groups(layout: Layout, limits: VariableBounds) -> Reduction:
    reduced, choices = allowed_items(layout, limits)
    starts = reduced.starts[:-1]
    return Reduction(
        reduced,
        lambda x: choices[starts + x],
        image=lambda x: np.flatnonzero(choices == x[reduced.item_groups]) - starts,
    )


def _with_bonus(profits: Exact, units: Array, is_needed: Array) -> tuple[Array, Rational, Rational | None]:
    """Profits by item and option, so high for the needed items that a best solution has them all if any has.

    With the bonuses' total, and the least value of a solution that earns them all.
    """
    units = units.astype(object)
    highest, lowest = int(units.max(axis=1, initial=0).sum()), int(units.min(axis=1, initial=0).sum())
    bonus, count = highest - lowest + 1, int(is_needed.sum())
    units[is_needed] += bonus
    floor = from_units(count * bonus + lowest, profits.scale) if count else None
    return units, from_units(count * bonus, profits.scale), floor


def _settled(is_needed: Array, allowed: Array) -> tuple[Ints, Array]:
    """The place of each item that has no other choice (else -1), and which items still have a choice."""
    options = allowed.sum(axis=1)
    is_settled = is_needed & (options == 1)
    return np.where(is_settled, allowed @ np.arange(allowed.shape[1]), -1), (options > 0) & ~is_settled


def _knapsacks(problem: Any, is_needed: Array, allowed: Array) -> Reduction:
    profits, weights, count = problem.exact("profits"), problem.exact("weights"), len(problem.capacities)
    places, is_open = _settled(is_needed, allowed)
    capacities = _each_left(problem.capacities, weights, totals_by(places, weights.units, count))
    items, offset = np.flatnonzero(is_open), profits.total(places >= 0)

    def restore(x: Ints) -> Ints:
        restored = places.copy()
        restored[items] = np.where(x < count, x, -1)
        return restored

    if allowed[items].all():
        units, bonus, floor = _with_bonus(profits, profits.units[items, None], is_needed[items])
        reduced = type(problem)(profits.values(units[:, 0]), problem.weights[items], capacities)
        return Reduction(reduced, restore, offset - bonus, floor=floor, image=lambda x: x[items])

    # An assignment problem, whose last agent holds what is left out.
    is_packed = (np.arange(count + 1) < count)[:, None]
    sizes = barred(
        np.where(is_packed, problem.weights[items], 0),
        [*capacities, 0],
        np.vstack([allowed.T, ~is_needed])[:, items],
    )
    assignment = GeneralizedAssignment(
        np.where(is_packed, problem.profits[items], 0), sizes, [*capacities, 0]
    )
    return Reduction(assignment, restore, offset)


def _periods(problem: Any, is_needed: Array, allowed: Array) -> Reduction:
    profits, weights = problem.exact("profits"), problem.exact("weights")
    periods, is_open = _settled(is_needed, allowed)
    spent, is_choice = totals_by(periods, weights.units.T, allowed.shape[1]), allowed & is_open[:, None]
    if problem.key == "mpr":
        changes: dict[str, Any] = {"budgets": _budgets_left(problem.budgets, weights, spent)}
    else:
        pairs = zip(problem.supplies, spent.T, strict=True)
        changes = {"supplies": [_budgets_left(supply, weights, used) for supply, used in pairs]}
    units, bonus, floor = _with_bonus(profits, profits.units, is_needed & is_open)
    reduced = replace(problem, profits=profits.values(np.where(is_choice, units, 0)), **changes)

    def restore(x: Ints) -> Ints:
        return np.where((x >= 0) & is_choice[np.arange(len(x)), x], x, periods)  # the others earned nothing

    offset = profits.total((np.flatnonzero(periods >= 0), periods[periods >= 0]))
    return Reduction(reduced, restore, offset - bonus, floor=floor, image=lambda x: np.where(is_open, x, -1))
