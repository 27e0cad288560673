"""The decisions of one beam search, in order.

Only a core of the options is searched. An item with more than one there is decided at each of them in turn:
take it now, or wait. One answer has no reduced cost, and is the default; the other is a *flip*.
Within a period, flips come by rising reduced cost per weight, as in an expanding core.
"""

import heapq
from dataclasses import dataclass

import numpy as np

from kpmodels.base.arrays import Array, Flags, Floats, Ints
from kpmodels.problems.presolve.periods import ReducedPeriods
from kpmodels.search.records import Record
from kpmodels.solvers.mpr.prices import Relaxed

_FITTING_SHARE = 0.3  # of a typical flip
_TIE_BREAK = 1e-7  # of the price of money


class Decision(Record):
    item_index: int
    period: int
    weight: int
    profit: int
    takes: int  # whether the default is to take the item
    until: int  # the period that waiting puts it in, unless it is flipped again
    slot: int  # the bit of the state that the item holds, from its first decision to its last
    is_last: int
    hash: int  # of that bit
    flip_cost: float
    adding_rate: float  # the least cost per weight among the period's later flips that add weight
    shedding_rate: float
    fitting_cost: float  # a guess at what it costs, beyond that, to meet the limit closely with them
    tie_break: (
        float  # where flips cost nothing, as with equal ratios, it favours the states nearest the limit
    )


@dataclass(frozen=True)
class Steps:
    decisions: Array
    last_periods: Ints  # where each item ends up if no step takes it
    excess: Ints  # over each limit, without flips
    curvatures: Floats  # by period: missing the limit by d costs about this times d², to put right
    slot_count: int


def ranked_options(problem: ReducedPeriods, relaxed: Relaxed) -> tuple[Ints, Ints, Ints, Floats, Ints]:
    """All options, with never as each item's last: item, period, profit, reduced cost, and rank for the core."""
    count, never, ends = len(problem.weights), len(problem.limits), problem.starts[1:]
    unplaced = problem.weights - np.add.reduceat(relaxed.flows, problem.starts[:-1])
    items, periods = (
        np.insert(problem.owners, ends, np.arange(count)),
        np.insert(problem.periods, ends, never),
    )
    profits, reduced_costs = (
        np.insert(problem.profits, ends, 0),
        np.insert(relaxed.reduced_costs, ends, relaxed.reduced_profits),
    )
    is_used = np.insert(relaxed.flows, ends, unplaced) > 0

    ranks, others = np.where(is_used, -1, len(reduced_costs)), np.flatnonzero(~is_used)
    if len(others) > 3000 * never:
        others = others[np.argpartition(reduced_costs[others], 3000 * never)[: 3000 * never]]
    others = others[np.argsort(reduced_costs[others], kind="stable")]
    for side in (
        periods[others],
        relaxed.plan[items[others]],
    ):  # the cheapest into each period, and out of it
        order = np.argsort(side, kind="stable")
        places = np.arange(len(order)) - np.searchsorted(side[order], side[order])
        ranks[others[order]] = np.minimum(ranks[others[order]], places)
    return items, periods, profits, reduced_costs, ranks


def make_steps(
    problem: ReducedPeriods, relaxed: Relaxed, options: tuple[Array, ...], in_core: Flags
) -> Steps:
    items, periods, profits, reduced_costs = (array[in_core] for array in options)
    never, is_last = len(problem.limits), np.append(np.diff(items) > 0, True)
    # The best option from each one on, found backwards, one place in the items' lists at a time.
    best, waiting = np.arange(len(items)), np.flatnonzero(is_last)
    while len(waiting := waiting[waiting > 0] - 1):
        waiting = waiting[~is_last[waiting]]
        later = best[waiting + 1]
        best[waiting] = np.where(
            reduced_costs[waiting] < reduced_costs[later] - 1e-3 * relaxed.error, waiting, later
        )
    is_first = np.append(True, is_last[:-1])
    plan = periods[best[is_first]]
    excess = -problem.rooms(plan)

    steps = np.flatnonzero(~is_last)
    weights, flip_costs = (
        problem.weights[items[steps]],
        np.abs(reduced_costs[steps] - reduced_costs[best[steps + 1]]),
    )
    order = np.lexsort((flip_costs / weights, periods[steps]))
    steps, weights, flip_costs = steps[order], weights[order], flip_costs[order]
    takes, ends_item = best[steps] == steps, is_last[steps + 1]
    slots, slot_count = _slots(items[steps], is_first[steps], ends_item)
    hashes = np.random.default_rng(0).integers(0, 2**62 // (slot_count + 1), slot_count + 1)[slots]
    # Waiting at an item's last step takes its last option, so that one's profit is the baseline.
    gains = profits[steps] - profits[is_last][items[steps]]
    decisions = Decision.zeros(len(steps))
    decisions["item_index"], decisions["period"], decisions["weight"] = items[steps], periods[steps], weights
    decisions["profit"], decisions["takes"], decisions["until"] = gains, takes, periods[best[steps + 1]]
    decisions["slot"], decisions["is_last"], decisions["hash"] = slots, ends_item, hashes
    decisions["flip_cost"], decisions["tie_break"] = flip_costs, _TIE_BREAK * relaxed.prices[0]

    curvatures = np.zeros(never)
    typical = 2 * float(weights.mean()) if len(steps) else 1.0
    for period, own in enumerate(
        np.split(np.arange(len(steps)), np.searchsorted(periods[steps], np.arange(1, never)))
    ):
        ratios = flip_costs[own] / weights[own]
        for rate, is_kind in (("adding_rate", ~takes[own]), ("shedding_rate", takes[own])):
            decisions[rate][own] = np.minimum.accumulate(
                np.append(np.where(is_kind, ratios, 1e200), 1e200)[::-1]
            )[-2::-1]
        if len(own):
            decisions["fitting_cost"][own] = _FITTING_SHARE * typical * ratios
            curvatures[period] = (
                ratios[min(int(np.searchsorted(np.cumsum(weights[own]), 2 * typical)), len(own) - 1)]
                / typical
            )
    return Steps(decisions, periods[is_last], excess, curvatures, slot_count)


def _slots(items: Ints, is_first: Flags, is_last: Flags) -> tuple[Ints, int]:
    held: dict[int, int] = {}
    free: list[int] = []
    slots, count = [], 0
    for item, first, last in zip(items.tolist(), is_first.tolist(), is_last.tolist(), strict=True):
        if first:
            held[item], count = (heapq.heappop(free), count) if free else (count, count + 1)
        slots.append(held[item])
        if last:
            heapq.heappush(free, held.pop(item))
    return np.array(slots, np.int64), count
