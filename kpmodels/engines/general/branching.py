"""Branching that keeps the parts' structure, and reading a whole-number solution off the master.

A lone part, like a direct column, branches on one variable's bound. Identical parts have no identity to
branch on, so the branch counts them: how many have a solution within some box? (Vanderbeck 2011; with
binaries this includes Ryan and Foster's rule.) Either way the parts are only ever priced within bounds.
"""

import math
from dataclasses import replace

import numpy as np

from kpmodels.base.arrays import Floats
from kpmodels.decomposition.dual import Dual
from kpmodels.decomposition.master import MasterSolution
from kpmodels.decomposition.node import Branch, Cell, Node
from kpmodels.model.data import ModelData

_TOLERANCE = 1e-6


def _fraction(values: Floats) -> Floats:
    return np.abs(values - np.rint(values))


def _own_patterns(dual: Dual, combination: MasterSolution, group: int) -> tuple[Floats, Floats]:
    """A group's patterns and weights. Those that differ in continuous variables alone are mixed into one."""
    part = dual.decomposition.groups[group].part
    mixed: dict[bytes, tuple[Floats, float]] = {}
    for pattern, weight in combination.patterns:
        if pattern.group == group:
            key = pattern.x[part.integer].tobytes()
            total, share = mixed.get(key, (0, 0.0))
            mixed[key] = total + weight * pattern.x, share + weight
    patterns = np.array([total / share for total, share in mixed.values()]).reshape(
        len(mixed), part.variable_count
    )
    return np.where(part.integer, np.rint(patterns), patterns), np.array(
        [share for _, share in mixed.values()]
    )


def whole_solution(dual: Dual, combination: MasterSolution, x: Floats) -> Floats | None:
    """The model's columns, if the convex combination (`x` in compact columns) is a solution in whole numbers."""
    decomposition = dual.decomposition
    if (_fraction(x[decomposition.integer]) > _TOLERANCE).any():
        return None
    shares = list(dual.node.taken)
    for number, group in enumerate(decomposition.groups):
        if len(group.members) > 1:
            patterns, weights = _own_patterns(dual, combination, number)
            if (_fraction(weights) > _TOLERANCE).any():
                return None
            shares += [
                (number, pattern, round(weight)) for pattern, weight in zip(patterns, weights, strict=True)
            ]
    return decomposition.hand_out(x, shares)


def children(dual: Dual, combination: MasterSolution, x: Floats) -> list[Node]:
    """Two nodes that both exclude the convex combination, the more decided one first; none if it is whole."""
    for number, group in enumerate(dual.decomposition.groups):
        if len(group.members) > 1 and (
            found := _by_count(dual, number, *_own_patterns(dual, combination, number))
        ):
            return found
    fractions = np.where(dual.decomposition.integer, _fraction(x), 0)
    if fractions.max(initial=0) <= _TOLERANCE:
        return []
    # Among nearly equally undecided variables, a costly one moves the bound most.
    costs = np.abs(dual.decomposition.objective)
    column = int(np.argmax(np.where(fractions > _TOLERANCE, fractions * (costs + costs.mean() + 1e-9), 0)))
    sides = (math.ceil(x[column]), math.inf), (-math.inf, math.floor(x[column]))
    return [bounded(dual, dual.node, column, *side) for side in sides]


def around(dual: Dual, x: Floats) -> list[Node] | None:
    """Split a node whose combination is whole, but whose bound rounding errors keep open.

    Returns no nodes if `x` is the node's only solution, and None if only identical parts are left to split.
    """
    decomposition, node = dual.decomposition, dual.node
    if any(len(group.members) > 1 for group in decomposition.groups):
        return None
    boxes = [node.direct, *(cells[0] for cells in node.cells)]
    lower, upper = np.concatenate([box.lower for box in boxes]), np.concatenate([box.upper for box in boxes])
    is_open = decomposition.integer & (lower < upper)
    if not is_open.any():
        return [] if decomposition.integer.all() else None
    column = int(np.argmax(np.where(is_open, np.abs(decomposition.objective) * (1 + (x != 0)), -1)))
    level = min(round(x[column]), upper[column] - 1)
    return [bounded(dual, node, column, *side) for side in ((level + 1, math.inf), (-math.inf, level))]


def bounded(dual: Dual, node: Node, column: int, lower: float, upper: float) -> Node:
    """A node with tighter bounds on one compact column, which is direct or belongs to a lone part."""
    branch = Branch(column, "<=", int(upper)) if lower == -math.inf else Branch(column, ">=", int(lower))
    node = replace(node, branch=branch)
    for number, group in enumerate(dual.decomposition.groups):
        if group.span.start <= column < group.span.stop:
            return node.with_cells(
                number, [node.cells[number][0].within(column - group.span.start, lower, upper)]
            )
    return replace(node, direct=node.direct.within(column, lower, upper))


def _by_count(dual: Dual, group: int, patterns: Floats, weights: Floats) -> list[Node]:
    """Split cells until one holds a fractional number of parts."""
    part, cells = dual.decomposition.groups[group].part, list(dual.node.cells[group])
    if (_fraction(weights) <= _TOLERANCE).all():
        return []
    while True:
        inside = [np.array([cell.holds(pattern) for pattern in patterns]) for cell in cells]
        counts = np.array([weights[own].sum() for own in inside])
        place = int(_fraction(counts).argmax())
        if _fraction(counts[place]) > _TOLERANCE:
            return _counted(dual.node, group, cells, place, counts[place])
        splits = [
            (*_best_split(part, patterns[own], weights[own]), place) for place, own in enumerate(inside)
        ]
        merit, variable, level, place = max(splits)
        if merit < 0:
            return []
        cell = cells[place]
        cells[place : place + 1] = [
            cell.within(variable, level, math.inf),
            cell.within(variable, -math.inf, level - 1),
        ]


def _best_split(part: ModelData, patterns: Floats, weights: Floats) -> tuple[float, int, float]:
    """The merit, variable and level of a split `x >= level` of one cell's fractional patterns; merit -1 if none.

    The best leaves a fractional count on a variable that costs something, such as the number of bins.
    """
    is_open = _fraction(weights) > _TOLERANCE
    patterns, weights, best = patterns[is_open], weights[is_open], (-1.0, 0, 0.0)
    for variable in np.flatnonzero(part.integer & (patterns != patterns[:1]).any(axis=0)).tolist():
        for level in np.unique(patterns[:, variable])[1:].tolist():
            fraction = float(_fraction(weights[patterns[:, variable] >= level].sum()))
            merit = 0.0 if fraction <= _TOLERANCE else fraction + bool(part.objective[variable])
            best = max(best, (merit, -variable, level))
    return best[0], -best[1], best[2]


def _counted(node: Node, group: int, cells: list[Cell], place: int, count: float) -> list[Node]:
    """At least the next whole number of parts in this cell, or at most the last. All or none need no row."""

    def with_rule(least: float, most: float) -> Node:
        ruled = replace(cells[place], rules=(*cells[place].rules, len(node.rules)))
        changed = node.with_cells(group, [*cells[:place], ruled, *cells[place + 1 :]])
        return replace(changed, rules=(*node.rules, (least, most)))

    least, most = math.ceil(count), math.floor(count)
    more = (
        node.with_cells(group, [cells[place]]) if least == node.counts[group] else with_rule(least, math.inf)
    )
    fewer = (
        node.with_cells(group, cells[:place] + cells[place + 1 :])
        if most == 0
        else with_rule(-math.inf, most)
    )
    return [
        replace(more, branch=Branch(group, ">=", least, cells[place])),
        replace(fewer, branch=Branch(group, "<=", most, cells[place])),
    ]
