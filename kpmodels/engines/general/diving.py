"""Diving: settle what the master likes best, generate columns for the rest, and repeat."""

import math
from dataclasses import replace

import numpy as np

from kpmodels.base.arrays import Floats
from kpmodels.decomposition.dual import Dual
from kpmodels.decomposition.generation import Generated, generate
from kpmodels.decomposition.master import MasterSolution
from kpmodels.decomposition.node import Node
from kpmodels.decomposition.propagation import implied_bounds
from kpmodels.engines.general.branching import bounded, whole_solution
from kpmodels.engines.general.incumbent import ModelIncumbent


def dive(dual: Dual, found: Generated, incumbent: ModelIncumbent, random: np.random.Generator | None) -> None:
    """From a solved root. With `random`, the choices are shaken, so that each dive goes another way."""
    while (
        found.combination is not None
        and incumbent.is_beaten_by(dual.best.value)
        and not dual.run.should_stop()
    ):
        x = found.x(dual)
        assert x is not None
        solution = whole_solution(dual, found.combination, x)
        if solution is not None:
            incumbent.submit(solution)
            return
        node = _settled(dual, found.combination, x, random)
        if node is None:
            return
        prices, dual = dual.best.prices, Dual(dual.decomposition, dual.run, tightened(dual, node))
        found = generate(dual, prices, found.patterns, 200, incumbent.is_enough())


def _settled(
    dual: Dual, combination: MasterSolution, x: Floats, random: np.random.Generator | None
) -> Node | None:
    """Take the patterns that are used whole or, if there are none, the one that comes closest."""
    groups, node = dual.decomposition.groups, dual.node
    options = [
        (pattern, weight)
        for pattern, weight in combination.patterns
        # A lone part keeps its continuous variables free, and doing nothing decides nothing.
        if pattern.x.any()
        and not pattern.is_ray
        and (groups[pattern.group].part.integer.all() or len(groups[pattern.group].members) > 1)
    ]
    whole = [(pattern, int(weight + 1e-6)) for pattern, weight in options if weight > 1 - 1e-6]
    if options and not whole:
        weights = np.array([weight for _, weight in options]) * (
            1 if random is None else random.uniform(0.3, 1, len(options))
        )
        whole = [(options[int(weights.argmax())][0], 1)]
    for pattern, times in whole:
        node = node.taking(pattern.group, pattern.x, times)
    if whole:
        return node

    shares = np.where(dual.decomposition.integer & (np.abs(x - np.rint(x)) > 1e-6), x % 1, 0)
    for group in groups:
        shares[group.span] *= len(group.members) == 1
    column = int(np.argmax(shares * (1 if random is None else random.uniform(0.3, 1, len(x)))))
    return bounded(dual, node, column, math.ceil(x[column]), math.inf) if shares[column] else None


def tightened(dual: Dual, node: Node, *, covers_exactly: bool = False) -> Node:
    """No open part may use more of a master row than the settled ones have left. The node has one cell a group.

    With `covers_exactly`, no part may overshoot a demand either.
    """
    decomposition = dual.decomposition
    left = Dual(decomposition, dual.run, node)
    counted = [
        (1, node.direct),
        *((count, cells[0]) for count, cells in zip(node.counts, node.cells, strict=True)),
    ]
    lower, upper = np.hstack(
        [
            count * np.array([cell.lower, cell.upper]) if count else np.zeros((2, len(cell.lower)))
            for count, cell in counted
        ]
    )
    is_demand = np.isinf(left.row_upper) & (decomposition.row_lower > 0) & covers_exactly
    row_upper = np.where(is_demand, np.maximum(left.row_lower, 0), left.row_upper)
    most = implied_bounds(decomposition.matrix, left.row_lower, row_upper, lower, upper)[1]
    most = np.where(decomposition.integer & (lower >= 0), np.floor(most), np.inf)
    cells = (
        replace(cell, upper=np.minimum(cell.upper, most[group.span]))
        for group, (_, cell) in zip(decomposition.groups, counted[1:], strict=True)
    )
    return replace(node, cells=tuple((cell,) for cell in cells))
