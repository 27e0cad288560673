"""Closed-form bounds for the 0-1 knapsack (Martello and Toth, 2.2 and 2.3).

`order` lists the items by falling profit per weight. For U1 it need only be split at the critical item.
"""

import numpy as np

from kpmodels.base.arrays import Array, Ints
from kpmodels.problems.kp.presolve import ReducedKnapsack


def prefix(knapsack: ReducedKnapsack, order: Ints) -> tuple[int, int, int]:
    """The critical item's place in the order, and the profit and room that the items before it leave."""
    critical = int(np.searchsorted(np.cumsum(knapsack.weights[order]), knapsack.capacity, "right"))
    taken = order[:critical]
    return (
        critical,
        int(knapsack.profits[taken].sum()),
        knapsack.capacity - int(knapsack.weights[taken].sum()),
    )


def _item(knapsack: ReducedKnapsack, item: int) -> tuple[int, int]:
    return int(knapsack.profits[item]), int(knapsack.weights[item])


def dantzig_bound(knapsack: ReducedKnapsack, order: Ints) -> int:
    """U1: fill up with a fraction of the critical item, and round down."""
    critical, profit, room = prefix(knapsack, order)
    critical_profit, critical_weight = _item(knapsack, order[critical])
    return profit + room * critical_profit // critical_weight


def martello_toth_bound(knapsack: ReducedKnapsack, order: Ints) -> int:
    """U2: the better of leaving the critical item out, and of making room for it.

    The print's (2.15) shows the item after the critical one where it needs the one before.
    """
    critical, profit, room = prefix(knapsack, order)
    next_profit, next_weight = _item(knapsack, order[critical + 1]) if critical + 1 < len(order) else (0, 1)
    critical_profit, critical_weight = _item(knapsack, order[critical])
    previous_profit, previous_weight = _item(knapsack, order[critical - 1])
    without = room * next_profit // next_weight
    forced = critical_profit + (room - critical_weight) * previous_profit // previous_weight
    return profit + max(without, forced)


def _lp_value(knapsack: ReducedKnapsack, order: Ints, capacity: int) -> int:
    """U1 for some of the items, which may all fit."""
    if int(knapsack.weights[order].sum()) <= capacity:
        return int(knapsack.profits[order].sum())
    return dantzig_bound(ReducedKnapsack(knapsack.profits, knapsack.weights, capacity), order)


def critical_branches(knapsack: ReducedKnapsack, order: Ints) -> tuple[int, int]:
    """U1 without the critical item (2.19), and with it (2.20)."""
    critical = prefix(knapsack, order)[0]
    others, (profit, weight) = np.delete(order, critical), _item(knapsack, order[critical])
    return (
        _lp_value(knapsack, others, knapsack.capacity),
        profit + _lp_value(knapsack, others, knapsack.capacity - weight),
    )


def hudson_bound(knapsack: ReducedKnapsack, order: Ints) -> int:
    """U3: the better of the two branches on the critical item."""
    return max(critical_branches(knapsack, order))


def reduced_costs(knapsack: ReducedKnapsack, items: Ints, critical_item: int) -> Array:
    """Each item's profit less its weight's worth at the critical ratio (2.13), times the critical weight."""
    (profit, weight), profits, weights = (
        _item(knapsack, critical_item),
        knapsack.profits[items],
        knapsack.weights[items],
    )
    if int(profits.max(initial=profit)) * int(weights.max(initial=weight)) >= 2**63:
        profits, weights = profits.astype(object), weights.astype(object)
    return profits * weight - weights * profit


def _after_change(knapsack: ReducedKnapsack, order: Ints, items: Ints) -> int:
    """A bound on the solutions that differ from the LP's in one of these items; 0 if there are no items."""
    if not len(items):
        return 0
    critical, profit, room = prefix(knapsack, order)
    critical_profit, critical_weight = _item(knapsack, order[critical])
    cost = int(abs(reduced_costs(knapsack, items, order[critical])).min())
    return profit + (room * critical_profit - cost) // critical_weight


def mueller_merbach_bound(knapsack: ReducedKnapsack, order: Ints) -> int:
    """U4: only the critical item's fraction goes, or another item changes.

    The print's (2.21) shows the floor of a reduced cost where it needs its absolute value.
    """
    critical, profit, _ = prefix(knapsack, order)
    return max(profit, _after_change(knapsack, order, np.delete(order, critical)))


def dudzinski_walukiewicz_bound(knapsack: ReducedKnapsack, order: Ints) -> int:
    """U5: to beat greedy, pack the critical item and drop an earlier one, or pack one that greedy skipped."""
    critical, greedy, room = prefix(knapsack, order)
    later, skipped = order[critical + 1 :], []
    for item, profit, weight in zip(
        later.tolist(), knapsack.profits[later].tolist(), knapsack.weights[later].tolist(), strict=True
    ):
        if weight <= room:
            greedy, room = greedy + profit, room - weight
        else:
            skipped.append(item)
    without, forced = critical_branches(knapsack, order)
    return max(
        min(forced, _after_change(knapsack, order, order[:critical])),
        min(without, _after_change(knapsack, order, np.array(skipped, np.int64))),
        greedy,
    )


def enumerative_bound(knapsack: ReducedKnapsack, order: Ints, reach: int) -> int:
    """U6: try every choice among the items within `reach` of the critical one.

    A choice that overflows sheds weight at the ratio just before them, and a complete one fills up at the
    ratio just after them. The print's (2.25) rounds up where it should round down.
    """
    critical = prefix(knapsack, order)[0]
    start, end = max(critical - reach, 0), critical + reach + 1
    packed, bound = order[:start], 0
    best_by_room = {
        knapsack.capacity - int(knapsack.weights[packed].sum()): int(knapsack.profits[packed].sum())
    }
    before = _item(knapsack, order[start - 1]) if start else None
    for item in order[start:end]:
        profit, weight = _item(knapsack, item)
        for room, value in list(best_by_room.items()):
            if weight <= room:
                best_by_room[room - weight] = max(best_by_room.get(room - weight, 0), value + profit)
            elif before:
                bound = max(bound, value + profit + (room - weight) * before[0] // before[1])
    after = _item(knapsack, order[end]) if end < len(order) else (0, 1)
    return max(bound, *(value + room * after[0] // after[1] for room, value in best_by_room.items()))
