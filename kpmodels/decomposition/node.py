"""What branching and diving have decided. It only ever bounds a part's variables, so each part keeps its kind."""

from dataclasses import dataclass, replace

import numpy as np

from kpmodels.base.arrays import Floats
from kpmodels.decomposition.subproblems import Decomposition


@dataclass(frozen=True)
class Cell:
    """A box of a group's solutions, and the rules that count it. A group's cells do not overlap."""

    lower: Floats
    upper: Floats
    rules: tuple[int, ...] = ()

    def holds(self, x: Floats) -> bool:
        return bool(((self.lower - 1e-6 <= x) & (x <= self.upper + 1e-6)).all())

    def within(self, variable: int, lower: float, upper: float) -> "Cell":
        cell = Cell(self.lower.copy(), self.upper.copy(), self.rules)
        cell.lower[variable], cell.upper[variable] = (
            max(self.lower[variable], lower),
            min(self.upper[variable], upper),
        )
        return cell

    def recedes(self, ray: Floats) -> bool:
        return not (((ray > 0) & np.isfinite(self.upper)) | ((ray < 0) & np.isfinite(self.lower))).any()


@dataclass(frozen=True)
class Branch:
    """What sets a node apart from its parent: a bound on a compact column, or on a group's parts within a cell."""

    place: int
    relation: str
    level: int
    cell: Cell | None = None


@dataclass(frozen=True)
class Node:
    """`rules` are the least and most parts in some cells; each is one more master row."""

    direct: Cell
    cells: tuple[tuple[Cell, ...], ...]
    counts: tuple[int, ...]  # of each group, the parts that are still open
    rules: tuple[tuple[float, float], ...] = ()
    taken: tuple[tuple[int, Floats, int], ...] = ()  # the others: their group, solution and number
    branch: Branch | None = None

    def with_cells(self, group: int, cells: list[Cell]) -> "Node":
        return replace(self, cells=(*self.cells[:group], tuple(cells), *self.cells[group + 1 :]))

    def taking(self, group: int, x: Floats, times: int) -> "Node":
        counts = (*self.counts[:group], self.counts[group] - times, *self.counts[group + 1 :])
        return replace(self, counts=counts, taken=(*self.taken, (group, x, times)))


def root_of(decomposition: Decomposition) -> Node:
    direct = slice(decomposition.direct_count)
    return Node(
        Cell(decomposition.lower[direct], decomposition.upper[direct]),
        tuple((Cell(group.part.lower, group.part.upper),) for group in decomposition.groups),
        tuple(len(group.members) for group in decomposition.groups),
    )
