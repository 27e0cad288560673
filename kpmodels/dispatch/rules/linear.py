"""Counts, pairs and the covering form as plain problems, for those whose items simply add up."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain
from typing import Any

import numpy as np

from kpmodels.base.arrays import INT64_MAX, Array, Ints
from kpmodels.base.numbers import floor_units
from kpmodels.problems.bkp.problem import BoundedKnapsack
from kpmodels.problems.common.items import UNLIMITED, Items, LinearRows
from kpmodels.problems.common.items_fixing import Infeasible, Reduction, whole_total
from kpmodels.problems.kp.problem import Knapsack
from kpmodels.problems.mckp.problem import MultipleChoiceKnapsack
from kpmodels.problems.mdkp.problem import MultidimensionalKnapsack
from kpmodels.problems.mmkp.problem import MultipleChoiceMultidimensionalKnapsack
from kpmodels.rules.kinds.conflicts import Conflicts
from kpmodels.rules.kinds.count import Count
from kpmodels.rules.kinds.requires import Requires
from kpmodels.rules.kinds.target import Target
from kpmodels.rules.linking import components, has_links
from kpmodels.rules.propagation import Remainder, useful_copies
from kpmodels.rules.rule import RuleSet

_MOST_OPTIONS = 1000  # that linking items may add to a group
# In bytes: unlike seconds, they end the try at the same point on any machine.
_BRIEF_TRY, _BYTES_PER_ITEM = 1 << 20, 500

Option = dict[int, int]
"""The copies of each cell that is taken."""


@dataclass(frozen=True)
class _Form:
    """Maximise `gains @ cells` where `rows @ cells <= room`, in Python integers of any sign."""

    gains: Array
    rows: Array
    room: Array
    unit: Fraction  # of the gains, in the objective
    row_scale: int


def reductions(rules: RuleSet, left: Remainder) -> Iterator[Reduction | None]:
    """Those that apply, in the order in which to try them. None stands for the model's turn.

    Raises:
        Infeasible: The lightest choice does not fit.
    """
    items, lower = rules.items, left.bounds.lower
    if not left.rules.are_among(Count, Conflicts, Requires, Target) or (rows := items.linear_rows()) is None:
        return
    upper = useful_copies(rules, left.bounds)
    if items.has_copies and (upper < lower).any():
        raise Infeasible
    if (upper == UNLIMITED).any():
        return
    form, single = _packing(items, rows) if rules.keep_objective else _covering(items, rules.of(Target)), None
    if len(form.room) == 1 and not items.chooses and not has_links(left.rules):
        if left.rules.are_among(Target):
            yield _flipped(form, lower, upper)
            return
        # The shifted knapsack is solved at once or hardly at all, so it gets only a brief try.
        if (single := _shifted(form, left.rules.of(Count), lower, upper)) is not None:
            yield replace(single, most_bytes=_BRIEF_TRY + _BYTES_PER_ITEM * len(upper))
    if (grouped := _grouped(form, left, upper)) is not None:
        yield grouped
    yield from (None, single)  # for numbers at which HiGHS proves nothing


def _packing(items: Items, rows: LinearRows) -> _Form:
    profits, scale = items.profits, items.problem.exact("weights").scale
    room = np.array([floor_units(capacity, scale) for capacity in rows.capacities], object)
    return _Form(
        profits.units.astype(object), rows.units.astype(object), room, Fraction(1, profits.scale), scale
    )


def _covering(items: Items, target: Target) -> _Form:
    profits, weights = items.profits, items.problem.exact("weights")
    gains, row = -weights.units.astype(object), -profits.units.astype(object)
    room = np.array([floor_units(-target.value, profits.scale)], object)
    return _Form(gains, row[None, :], room, Fraction(-1, weights.scale), profits.scale)


def _divisor(units: Array, scale: int) -> int:
    """Decimals that outgrow 63 bits stay decimals, since solvers round those but refuse such integers."""
    return scale if abs(units).sum() > INT64_MAX else 1


def _divided(units: Any, divisor: int) -> Any:
    return units if divisor == 1 else units * Fraction(1, divisor)


def _knapsack(profits: Array, weights: Array, copies: Ints, capacity: Any) -> Any:
    if capacity < 0:
        raise Infeasible
    if copies.max(initial=0) > 1:
        return BoundedKnapsack(profits, weights, copies, capacity)
    return Knapsack(profits * copies, weights * copies, capacity)


def _flipped(form: _Form, lower: Ints, upper: Ints) -> Reduction:
    """An item of negative weight starts with all its copies taken, and the new item removes one."""
    row = form.rows[0]
    start, signs = np.where(row < 0, upper, lower), np.where(row < 0, -1, 1)
    per_gain, per_weight = _divisor(form.gains, form.unit.denominator), _divisor(row, form.row_scale)
    problem = _knapsack(
        _divided(form.gains * signs, per_gain),
        _divided(abs(row), per_weight),
        upper - lower,
        _divided(form.room[0] - (row * start).sum(), per_weight),
    )
    offset = form.unit * (form.gains * start).sum()
    return Reduction(
        problem,
        lambda x: start + signs * x * (upper > lower),
        offset,
        form.unit * per_gain,
        image=lambda x: abs(x - start),
    )


def _shifted(form: _Form, counts: Count, lower: Ints, upper: Ints) -> Reduction | None:
    """One knapsack for a range of counts. None if its numbers would outgrow 63 bits.

    Blank items make up the count to exactly k. Each item then gets so much more weight that no more than k
    fit, and so much more profit that k beat any fewer.
    """
    items = np.flatnonzero(upper > lower)
    forced, copies = whole_total(lower), (upper - lower)[items]
    gains, sizes, room = form.gains[items], form.rows[0, items], form.room[0] - (form.rows[0] * lower).sum()
    count = (
        whole_total(copies) if counts.at_most is None else min(whole_total(copies), counts.at_most - forced)
    )
    if sizes.min(initial=1) > 0:
        order = np.argsort(sizes, kind="stable")
        before = np.cumsum((sizes * copies)[order]) - (sizes * copies)[order]
        count = min(count, np.clip((room - before) // sizes[order], 0, copies[order]).sum())
    blanks = count - max((counts.at_least or 0) - forced, 0)
    if blanks < 0:
        raise Infeasible
    if blanks >= INT64_MAX:
        return None
    added = np.ones(blanks, np.int64) if copies.max(initial=0) <= 1 else np.array([blanks])
    gains, sizes = (np.append(values, np.zeros(len(added), object)) for values in (gains, sizes))
    copies = np.append(copies, added)
    lightest, poorest = sizes.min(initial=0), gains.min(initial=0)
    room = min(room - count * lightest, count * (sizes.max(initial=0) - lightest))
    if room < 0:
        raise Infeasible
    bonus = count * (gains.max(initial=0) - poorest) + 1
    profits, weights = gains - poorest + bonus, sizes - lightest + room + 1
    if max((profits * copies).sum(), (weights * copies).sum()) > INT64_MAX // 8:
        return None

    def restore(x: Ints) -> Ints:
        restored = lower.copy()
        restored[items] += x[: len(items)]
        return restored

    problem = _knapsack(profits, weights, copies, room + count * (room + 1))
    offset = form.unit * ((form.gains * lower).sum() - count * (bonus - poorest))
    return Reduction(problem, restore, offset, form.unit, count * bonus)


def _grouped(form: _Form, left: Remainder, upper: Ints) -> Reduction | None:
    """Items that rules link become one group, with an option for each way to keep those rules."""
    groups = _groups(left, upper)
    if groups is None:
        return None
    if not all(groups):
        raise Infeasible
    number = left.rules.of(Count)
    counting = [(-1, -number.at_least)] if number.at_least else []
    if number.at_most is not None:
        counting.append((1, number.at_most))
    per_weight = _divisor(form.rows, form.row_scale)
    count_rows = [np.full(len(upper), sign * per_weight, object) for sign, _ in counting]
    columns = np.vstack([form.gains, form.rows, *count_rows]).T
    room = np.array([*form.room, *(limit * per_weight for _, limit in counting)], object)

    options, starts = list(chain.from_iterable(groups)), np.cumsum([0, *map(len, groups)])
    parts = [(at, cell, count) for at, option in enumerate(options) for cell, count in option.items()]
    owners, cells, counts = np.array(parts, np.int64).reshape(-1, 3).T
    table = np.zeros((len(options), columns.shape[1]), object)
    np.add.at(table, owners, columns[cells] * counts[:, None])
    least = np.minimum.reduceat(table[:, 1:], starts[:-1]) if groups else table[:, 1:]
    sizes, room = table[:, 1:] - np.repeat(least, np.diff(starts), axis=0), room - least.sum(axis=0)
    if (room < 0).any():
        raise Infeasible

    def restore(chosen: Ints) -> Ints:
        taken, is_chosen = np.zeros(len(upper), np.int64), np.isin(owners, starts[:-1] + chosen)
        taken[cells[is_chosen]] = counts[is_chosen]
        return left.rules.items.solution(taken)

    per_gain = _divisor(table[:, 0], form.unit.denominator)
    gains, unit = _divided(table[:, 0], per_gain), form.unit * per_gain
    is_pair = np.diff(starts) == 2
    sizes, room, last = _divided(sizes, per_weight), _divided(room, per_weight), starts[1:] - 1
    if len(room) > 1 and np.diff(starts).max(initial=0) <= 2 and not sizes[starts[:-1]].any():
        problem: Any = MultidimensionalKnapsack(gains[last] - gains[starts[:-1]], sizes[last].T, room)
        return Reduction(problem, lambda x: restore(x * is_pair), unit * gains[starts[:-1]].sum(), unit)

    def by_group(values: Array) -> list[Any]:
        return [part.tolist() for part in np.split(values, starts[1:])[:-1]]

    if len(room) == 1:
        problem = MultipleChoiceKnapsack(by_group(gains), by_group(sizes[:, 0]), room[0])
    else:
        problem = MultipleChoiceMultidimensionalKnapsack(by_group(gains), by_group(sizes), room)
    return Reduction(problem, restore, 0, unit)


def _groups(left: Remainder, upper: Ints) -> list[list[Option]] | None:
    """None if linked items have too many ways to go together."""
    items, lower, most = left.rules.items, left.bounds.lower.tolist(), upper.tolist()
    conflicts, precedences = left.rules.of(Conflicts).links, left.rules.of(Requires).links
    if upper.max(initial=0) > _MOST_OPTIONS:
        return None
    entries, starts = items.entries.tolist(), items.starts.tolist()
    links = [(entries[rule[0]], entries[other]) for rule in (*conflicts, *precedences) for other in rule[1:]]
    numbers = components(items.entry_count, *np.array(links, np.int64).reshape(-1, 2).T).tolist()
    conflict_sets: dict[int, list[frozenset[int]]] = {}
    for conflict in map(frozenset, conflicts):
        for cell in conflict:
            conflict_sets.setdefault(cell, []).append(conflict)
    due: dict[int, list[tuple[int, ...]]] = {}  # a requirement is checked once both its entries are decided
    for pair in precedences:
        due.setdefault(max(entries[pair[0]], entries[pair[1]]), []).append(pair)

    groups: dict[int, list[Option]] = {}
    for entry, number in enumerate(numbers):
        own: list[Option] = [] if lower[entry] else [{}]
        for cell in range(starts[entry], starts[entry + 1]):
            own += [{cell: count} for count in range(max(lower[entry], 1), most[cell] + 1)]
        earlier = groups.get(number, [{}])
        if len(earlier) * len(own) > 20 * _MOST_OPTIONS and number in groups:
            return None
        joined = (
            before | option
            for before in earlier
            for option in own
            if all(conflict.isdisjoint(before) for cell in option for conflict in conflict_sets.get(cell, ()))
        )
        pairs = due.get(entry, ())
        groups[number] = [each for each in joined if all(a not in each or b in each for a, b in pairs)]
        if len(groups[number]) > len(own) + _MOST_OPTIONS:
            return None
    return list(groups.values())
