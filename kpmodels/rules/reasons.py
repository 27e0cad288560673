"""Why a problem with rules has no solution, in its own words."""

from dataclasses import replace
from typing import Any

import numpy as np

from kpmodels.base.errors import InfeasibleSolutionError
from kpmodels.base.numbers import show, to_rational
from kpmodels.base.text import counted, listed
from kpmodels.rules.items import UNLIMITED, VariableBounds, whole_total
from kpmodels.rules.problem import RuledProblem
from kpmodels.rules.propagation import Infeasible, allowed_items, barred, propagate, together


def reason_for_infeasibility(ruled: RuledProblem) -> str:
    """For a problem that is known to have no solution."""
    layout = ruled.layout
    if not ruled._given():
        return ruled.base.why_infeasible()
    if ruled.target is None and (reason := _own_obstacle(ruled.base)):
        return reason
    for item in np.intersect1d(*ruled.forced)[:1]:
        return f"{layout.label(item)} is both included and excluded"
    if layout.items_are_cells:
        inside = ruled.forced[0]
        for at in np.flatnonzero(np.diff(layout.entries[inside]) == 0)[:1]:
            both = f"{layout.label(inside[at])} and {layout.label(inside[at + 1])}"
            return f"{both} are both included, but only one of them can be chosen"
    try:
        limits = propagate(ruled, ruled.limits()).limits
    except Infeasible as clash:
        return str(clash)
    if layout.places_all:
        reason = _placing_reason(ruled)
    elif ruled.target is not None:
        reason = _short_of_target(ruled, limits)
    else:
        reason = _forced_overload(ruled, limits) or _counted_overload(ruled, limits)
    if not reason and ruled.target is None and (obstacle := _obstacle_within(ruled, limits)):
        reason = f"under the rules ({ruled.rules_text()}), {obstacle}"
    return reason or f"no solution keeps the problem's constraints and these rules: {ruled.rules_text()}"


def _placing_reason(ruled: RuledProblem) -> str:
    sets, label, base = together(ruled), ruled.layout.entry_label, ruled.base
    for conflict in ruled.conflicts:
        if len(set(sets[list(conflict)].tolist())) < len(conflict):
            return f"{listed(conflict, label)} must be kept apart, but requires keeps two of them together"
        if base.key == "gap" and len(conflict) > len(base.capacities):
            return f"{listed(conflict, label)} must be kept apart, with only {counted(len(base.capacities), 'agent')}"
    if base.key == "bpp":
        for number in np.unique(sets):
            members = np.flatnonzero(sets == number)
            if (weight := base.exact("weights").total(members)) > to_rational(base.capacity):
                return (
                    f"one bin must hold {listed(members, label)}, weighing {show(weight)}, "
                    f"more than the capacity {show(base.capacity)}"
                )
    return ""


def _own_obstacle(problem: Any) -> str:
    return problem._evident_obstacle() if getattr(problem, "exactly_one", True) else ""


def _obstacle_within(ruled: RuledProblem, limits: VariableBounds) -> str:
    """The problem's own reason, once it has only the options that the rules leave."""
    layout, base = ruled.layout, ruled.base
    if base.key == "gap":
        allowed = limits.upper.reshape(layout.entry_count, len(base.capacities)).T > 0
        return _own_obstacle(replace(base, weights=barred(base.weights, base.capacities, allowed)))
    if layout.is_grouped:
        return _own_obstacle(allowed_items(layout, limits)[0])
    return ""


def _short_of_target(ruled: RuledProblem, limits: VariableBounds) -> str:
    layout, base = ruled.layout, ruled.base
    profits = ruled.exact("weights" if base.key == "ssp" else "profits")
    if layout.is_grouped:
        best = sum(to_rational(max(group)) for group in allowed_items(layout, limits)[0].profits)
    else:
        x = np.where(profits.units > 0, limits.upper, limits.lower)
        best = _best_with_setups(base, x, limits) if base.key == "kps" else profits.dot(x, UNLIMITED)
    if best < to_rational(ruled.target):
        items = "the items that the rules allow" if (limits.upper == 0).any() else "the items"
        return f"the target is {show(ruled.target)}, but {items} reach at most {show(best)}"
    if ruled.at_most is not None:
        richest = _extreme_choice(ruled, limits, -profits.units, ruled.at_most, profits.units > 0)
        if (best := profits.dot(richest, UNLIMITED)) < to_rational(ruled.target):
            return (
                f"the target is {show(ruled.target)}, but no choice of up to "
                f"{counted(ruled.at_most, 'item')} reaches more than {show(best)}"
            )
    return ""


def _best_with_setups(base: Any, x: Any, limits: VariableBounds) -> Any:
    total = 0
    for family, cost in enumerate(base.setup_costs.tolist()):
        span = slice(*base.starts[family : family + 2])
        gain = base.exact("profits").total(span.start + np.flatnonzero(x[span])) - to_rational(cost)
        total += gain if limits.lower[span].any() else max(gain, 0)
    return total


def _extreme_choice(
    ruled: RuledProblem, limits: VariableBounds, keys: Any, count: int, wanted: Any = True
) -> Any:
    """The forced items, made up to `count` by the `wanted` ones with the least keys; one from each group."""
    least, most = ruled.layout.item_limits(limits)
    missing, x, spare = count - whole_total(least), least.copy(), (most - least) * wanted
    entries = ruled.layout.entries if ruled.layout.is_grouped else np.arange(len(x))
    used = set(entries[least > 0].tolist()) if ruled.layout.is_grouped else set()
    for item in np.argsort(keys, kind="stable"):
        if missing > 0 and spare[item] and entries[item] not in used:
            x[item] += (added := min(missing, int(spare[item])))
            missing -= added
            used.add(entries[item])
    return x


def _forced_overload(ruled: RuledProblem, limits: VariableBounds) -> str:
    layout, base = ruled.layout, ruled.base
    least = layout.item_limits(limits)[0]
    lead = f"with just the items that must be taken ({listed(np.flatnonzero(least), layout.label, 10)})"
    if base.key in ("cmp", "multiple-kp"):
        weights, is_change = ruled.exact("weights"), base.key == "cmp"
        rooms = [to_rational(room) for room in ([base.capacity] if is_change else base.capacities.tolist())]
        for item in np.flatnonzero(least * (not is_change)).tolist():
            if not rooms or weights.value(weights.units[item]) > max(rooms):
                return f"{layout.label(item)} must be taken, but it fits no knapsack"
        load, limit = weights.dot(least), "the amount is" if is_change else "the capacities add up to"
        return f"{lead}, {show(load)} is used, but {limit} {show(sum(rooms))}" * (load > sum(rooms))
    if layout.is_grouped:
        x, base = layout.solution(least), replace(base, exactly_one=False)
    else:  # the last period is the easiest to afford
        x = np.where(least, np.diff(layout.starts) - 1, -1) if layout.chooses else least
    try:
        base.exact_value(x)
    except InfeasibleSolutionError as error:
        return f"{lead}, {error}"
    return ""


def _counted_overload(ruled: RuledProblem, limits: VariableBounds) -> str:
    base, weights = ruled.base, ruled.exact("weights")
    if not ruled.at_least or not hasattr(base, "capacity"):
        return ""
    load = weights.dot(_extreme_choice(ruled, limits, weights.units, ruled.at_least), UNLIMITED)
    if load <= to_rational(base.capacity):
        return ""
    is_exact = base.key not in ("kps", "mckp") and not ruled.conflicts and not ruled.requires
    return (
        f"the lightest choice of {counted(ruled.at_least, 'item')} weighs {'at least ' * (not is_exact)}"
        f"{show(load)}, more than the capacity {show(base.capacity)}"
    )
