"""Subset-row cuts (Jepsen, Petersen, Spoorendonk and Pisinger 2008), with demands.

Take three sizes. Count the whole pairs among each bin's pieces of them: all bins together have no more
than there are among the demands. That holds for whatever is left to cut, so a cut serves at every node.
"""

import numpy as np

from kpmodels.base.arrays import Floats, Ints
from kpmodels.solvers.bpp.branch_and_price.stock import Pattern

_LEAST_VIOLATION = 0.05
_CANDIDATES, _MOST_SIZES = 20_000, 1000


def violated_cuts(columns: list[tuple[float, Pattern]], demands: Ints, count: int) -> Ints:
    """Up to `count` rows of three sizes, the most violated first, with no size in more than two."""
    if len(demands) > _MOST_SIZES:
        return np.zeros((0, 3), np.int64)
    pieces = np.zeros((len(demands), len(columns)), np.int64)
    triples: set[tuple[int, ...]] = set()
    neighbours: dict[int, set[int]] = {}
    for column, (times, pattern) in enumerate(columns):
        for size, number in pattern:
            pieces[size, column] = number
            if 1e-6 < times % 1 < 1 - 1e-6:
                neighbours.setdefault(size, set()).update(other for other, _ in pattern if other != size)
    for size, others in neighbours.items():
        if len(triples) + len(others) ** 2 < _CANDIDATES:
            triples.update(tuple(sorted((size, i, j))) for i in others for j in others if i < j)
    rows = np.array(sorted(triples), np.int64).reshape(-1, 3)
    rows = rows[(demands[rows] % 2).sum(axis=1) % 2 == 1]
    amounts: Floats = np.array([times for times, _ in columns])
    pairs = (pieces[rows[:, 0]] + pieces[rows[:, 1]] + pieces[rows[:, 2]]) // 2
    violations = pairs @ amounts - demands[rows].sum(axis=1, dtype=float) // 2
    chosen: list[int] = []
    uses = np.zeros(len(demands), np.int64)
    for row in np.argsort(-violations.round(6), kind="stable").tolist():
        if violations[row] < _LEAST_VIOLATION or len(chosen) == count:
            break
        if uses[rows[row]].max() < 2:
            uses[rows[row]] += 1
            chosen.append(row)
    return rows[chosen]
