"""The restricted master LP of column generation, kept warm in HiGHS.

Its rows are the master rows, a convexity row for each group, and the lone choose-one rows. Each master
row has two artificial columns. They keep the LP feasible, and their costs hold its dual in a box.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from kpmodels.backends.highs_session import Status, new_session, run_briefly
from kpmodels.base.arrays import Floats
from kpmodels.decomposition.dual import Dual, MasterColumn
from kpmodels.decomposition.steps import trace_column
from kpmodels.decomposition.subproblems import bare_model


@dataclass(frozen=True)
class MasterSolution:
    """A solution of the master: the direct columns, and the patterns with their weights."""

    value: float
    is_feasible: bool  # without the artificial columns
    duals: Floats
    direct: Floats
    patterns: list[tuple[MasterColumn, float]]


class Master:
    def __init__(self, dual: Dual) -> None:
        self._dual, decomposition, node = dual, dual.decomposition, dual.node
        self._size = size = len(dual.row_lower)
        direct = decomposition.direct_count
        below = sparse.csr_array((len(node.rules) + len(node.counts), direct))
        rows = sparse.vstack([decomposition.matrix[:, :direct], below, decomposition.choice_matrix])
        slack = sparse.eye_array(rows.shape[0], size)
        self._solver = new_session(
            bare_model(
                np.append(np.zeros(2 * size), decomposition.objective[:direct]),
                sparse.hstack([slack, -slack, rows], format="csr"),
                np.concatenate([dual.row_lower, node.counts, decomposition.choice_required]),
                np.concatenate([dual.row_upper, node.counts, np.ones(len(decomposition.choice_required))]),
                np.append(np.zeros(2 * size), node.direct.lower),
                np.append(np.full(2 * size, np.inf), node.direct.upper),
                np.zeros(2 * size + direct, bool),
            )
        )
        # New columns and new costs both leave the basis primal feasible.
        for option, value in {"simplex_strategy": 4, "presolve": "off"}.items():
            self._solver.setOptionValue(option, value)
        self._first = 2 * size + direct
        self._patterns: dict[tuple[int, bool, bytes], MasterColumn] = {}
        self._costs = decomposition.objective[:direct].tolist()
        self._reduced_costs = np.zeros(0)

    def set_box(self, centre: Floats, radius: Floats) -> None:
        costs = np.concatenate([centre - radius, -(centre + radius)])
        self._solver.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def add(self, patterns: Iterable[MasterColumn], duals: Floats | None = None) -> int:
        """Add the new patterns that this node allows and, given `duals`, that would improve the LP."""
        decomposition, node, master_count = self._dual.decomposition, self._dual.node, self._dual.master_count
        costs, starts, rows, values = [], [0], [], []
        for pattern in patterns:
            key = pattern.group, pattern.is_ray, pattern.x.tobytes()
            if key in self._patterns or not node.counts[pattern.group]:
                continue
            cells = node.cells[pattern.group]
            cell = next(
                (cell for cell in cells if (cell.recedes if pattern.is_ray else cell.holds)(pattern.x)), None
            )
            if cell is None:
                continue
            column = np.zeros(self._size + len(node.counts))
            column[:master_count] = decomposition.group_matrices[pattern.group] @ pattern.x
            if not pattern.is_ray:
                column[[self._size + pattern.group, *(master_count + rule for rule in cell.rules)]] = 1
            cost = float(decomposition.groups[pattern.group].part.objective @ pattern.x)
            if duals is None or cost - duals[: len(column)] @ column > 1e-10 * (1 + abs(cost)):
                self._patterns[key] = pattern
                if self._dual.run.trace:
                    trace_column(self._dual, pattern, cost)
                rows.append(np.flatnonzero(column))
                values.append(column[rows[-1]])
                costs.append(cost)
                starts.append(starts[-1] + len(rows[-1]))
        if costs:
            self._costs += costs
            self._solver.addCols(
                len(costs), np.array(costs), np.zeros(len(costs)), np.full(len(costs), np.inf), starts[-1],
                np.array(starts[:-1], np.int32), np.concatenate(rows).astype(np.int32), np.concatenate(values),
            )  # fmt: skip
        return len(costs)

    def solve(self) -> MasterSolution | None:
        """None if the LP has no optimum: the box holds no usable duals, or the run was stopped."""
        self._drop_dear_patterns()
        if not self._solver.getNumCol():
            return MasterSolution(self._dual.constant, True, np.zeros(0), np.zeros(0), [])
        status = run_briefly(self._solver, self._dual.run)
        if status not in (Status.kOptimal, Status.kUnbounded, Status.kTimeLimit):
            self._solver.clearSolver()  # a warm basis can go bad
            status = run_briefly(self._solver, self._dual.run)
        if status != Status.kOptimal:
            return None
        solution, size = self._solver.getSolution(), self._size
        x, self._reduced_costs = np.array(solution.col_value), np.array(solution.col_dual[self._first :])
        use = np.array(solution.row_value[:size]) - x[:size] + x[size : 2 * size]
        excess = np.maximum(self._dual.row_lower - use, use - self._dual.row_upper)
        patterns, weights = list(self._patterns.values()), x[self._first :]
        return MasterSolution(
            self._dual.constant + float(x[2 * size :] @ self._costs),
            bool((excess <= 1e-7 + 1e-12 * np.abs(use)).all()),
            np.array(solution.row_dual),
            x[2 * size : self._first],
            [(patterns[place], float(weights[place])) for place in np.flatnonzero(weights > 1e-9)],
        )

    def promising(self) -> list[MasterColumn]:
        """The patterns with the best reduced costs, and the newest: a start for a similar master."""
        patterns = list(self._patterns.values())
        best = np.argsort(-self._reduced_costs, kind="stable")[
            : 2 * self._size + 2 * len(self._dual.node.counts) + 20
        ]
        return [patterns[place] for place in best] + patterns[len(self._reduced_costs) :]

    def _drop_dear_patterns(self) -> None:
        keep = 3 * (self._size + len(self._dual.node.counts)) + 100
        if len(self._reduced_costs) < 2 * keep:
            return
        dear = np.argsort(-self._reduced_costs, kind="stable")[keep:]
        dear = np.sort(dear[self._reduced_costs[dear] < -1e-7])
        self._solver.deleteCols(len(dear), (dear + self._first).astype(np.int32))
        keys = list(self._patterns)
        for place in dear.tolist():
            del self._patterns[keys[place]]
        self._costs = np.delete(self._costs, dear + self._first - 2 * self._size).tolist()
        self._reduced_costs = np.delete(self._reduced_costs, dear)
