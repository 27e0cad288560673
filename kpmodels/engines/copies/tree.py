"""Depth-first branch-and-bound over whole numbers in a box. It can pause and resume.

Solutions are added up in integers, and boxes are cut off or narrowed only by a safe dual bound, so the proof does not
rest on the simplex method. The branch is chosen by the penalties of Driebeek (1966) and Tomlin (1971).
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numba import types

from kpmodels.base.arrays import Floats, Ints
from kpmodels.base.run import Run
from kpmodels.engines.copies import tableau
from kpmodels.engines.copies.tableau import LOWER, UPPER, Tableau, rate_of_change
from kpmodels.jit.compiling import FLOAT, FLOAT_TABLE, FLOATS, INT, INTS, TABLE, helper, kernel
from kpmodels.kernels.stop import should_stop
from kpmodels.search.records import tuple_type
from kpmodels.search.tree import PathNode, ResumableTree, TreeState, keep_if_better

_MOST_BOXES = 4000
_PIVOTS_BETWEEN_RESETS = 2000
_WHOLE = 1e-7


class _State(TreeState):
    pivots: int  # since the last reset
    last_bound: int


class Stack(NamedTuple):
    boxes: Floats  # those still to search
    state: _State
    whole_count: int  # the variables that may be branched on come first
    rows: Ints  # A, and then p
    limits: Ints  # of A x, as a box
    trial: Ints
    best: Ints


class Tree(ResumableTree):
    """max `profits @ x` over whole x from 0 to `most`, where `rows @ x` lies within the two rows of `limits`.

    The first `count_rows` rows have small numbers, and their sums are branched on like x. No sum may overflow
    for an x that meets those rows, which are checked first. Its path records no children, so it is never split.
    """

    def __init__(
        self,
        profits: Ints,
        rows: Ints,
        limits: Ints,
        most: Ints,
        count_rows: int,
        offset: int,
        restore: Callable[[Ints], Ints],
    ) -> None:
        count, exact = len(profits), np.ascontiguousarray(np.vstack([rows, profits]))
        scales = np.ldexp(1.0, -np.frexp(np.abs(exact).max(axis=1))[1])
        scales[:count_rows] = 1
        self._unit, size = float(scales[-1]), count + len(rows)
        self._root = np.hstack([[np.zeros(count), most], limits * scales[:-1]])
        matrix, places = exact * scales[:, None], np.arange(size)
        self._lp = Tableau(
            matrix, matrix.copy(), places[count:], places[:count], np.zeros(size), np.zeros(size)
        )
        self._stack = Stack(
            np.empty((_MOST_BOXES, 2, size)), _State.new(), count + count_rows, exact, limits,
            np.zeros(count, np.int64), np.zeros(count, np.int64),
        )  # fmt: skip
        super().__init__(self._stack.state, PathNode.zeros(_MOST_BOXES), self._stack.best, offset, restore)

    def restart(self, cutoff: int) -> None:
        """From the root, with the basis as it is."""
        self._stack.boxes[0], self._state.depth, self._state.cutoff = self._root, 0, cutoff - self._offset

    @property
    def is_stuck(self) -> bool:
        """Whether it is too deep to go on."""
        return bool(self._state.depth + 1 == _MOST_BOXES)

    def root_bound(self, cutoff: int, run: Run) -> int:
        """The LP's bound. Where that is not above the cutoff, it need not be the least."""
        self.restart(cutoff)
        self.search(cutoff, 1, run)
        return int(self._stack.state.last_bound) + self._offset

    def _resume(self, work_limit: int, signals: Ints) -> None:
        _search(self._lp, self._stack, self._unit, work_limit, signals)


@helper
def _offer(lp: Tableau, stack: Stack, box: Floats) -> None:
    """Keep the LP's solution, rounded into the box, if it fits and is the best so far."""
    x, total = stack.trial, 0
    for column in range(len(x)):
        near = lp.values[column] + 0.5
        x[column] = int(min(near, box[UPPER, column]) if near > box[LOWER, column] else box[LOWER, column])
    for row in range(len(stack.rows)):
        total = 0
        for column in range(len(x)):
            total += stack.rows[row, column] * x[column]
        if row < len(lp.basic) and not stack.limits[LOWER, row] <= total <= stack.limits[UPPER, row]:
            return
    keep_if_better(stack.state, stack.best, x, total)


@helper
def _tighten_bounds(lp: Tableau, box: Floats, whole_count: int, gap: float) -> None:
    """No better solution strays further from the end that its reduced cost prefers."""
    for variable in range(whole_count):
        reduced_cost = lp.reduced_costs[variable]
        if abs(reduced_cost) * (box[UPPER, variable] - box[LOWER, variable]) > gap:
            reach = math.floor(gap / abs(reduced_cost) * (1 + 1e-12))
            if reduced_cost > 0:
                box[LOWER, variable] = max(box[LOWER, variable], box[UPPER, variable] - reach)
            else:
                box[UPPER, variable] = min(box[UPPER, variable], box[LOWER, variable] + reach)


@helper
def _fractional(lp: Tableau, box: Floats, whole_count: int, gap: float) -> tuple[int, float, bool]:
    """The variable with the highest penalties, or -1; its top in the lower branch; whether that goes first."""
    best, best_score, best_level, goes_down = -1, -1.0, 0.0, True
    for row in range(len(lp.basic)):
        variable = lp.basic[row]
        value = lp.values[variable]
        if variable >= whole_count or not box[LOWER, variable] < value < box[UPPER, variable]:
            continue
        level = float(math.floor(value))
        part = value - level
        if not _WHOLE < part < 1 - _WHOLE:
            continue
        down = up = gap
        for column in range(len(lp.outside)):
            speed = rate_of_change(lp, box, row, column)
            if abs(speed) > 1e-10:
                steps = (1 - part) / speed if speed > 0 else -part / speed
                penalty = abs(lp.table[-1, column]) * (
                    max(steps, 1.0) if lp.outside[column] < whole_count else steps
                )
                up, down = (min(up, penalty), down) if speed > 0 else (up, min(down, penalty))
        least = 1e-3 * gap
        score = (down + least * part) * (up + least * (1 - part))
        if score > best_score:
            best, best_score, best_level = variable, score, level
            goes_down = down + least * part <= up + least * (1 - part)
    return best, best_level, goes_down


@helper
def _any_choice(lp: Tableau, box: Floats) -> tuple[int, float, bool]:
    """As `_fractional`, where the LP gives no choice: the widest column, in halves."""
    best, widest = -1, 0.0
    for column in range(len(lp.outside)):
        if box[UPPER, column] - box[LOWER, column] > widest:
            best, widest = column, box[UPPER, column] - box[LOWER, column]
    return best, box[LOWER, best] + widest // 2, True


@helper
def _visit(lp: Tableau, stack: Stack, box: Floats, unit: float) -> tuple[int, float, bool]:
    """Solve a node, and return its branch as `_fractional` does. There is none if the node is settled."""
    is_solved, pivots = tableau.solve(lp, box, (stack.state.cutoff + 0.99) * unit - 1e-11)
    stack.state.pivots += pivots + 2
    bound = tableau.safe_dual_bound(lp, box)
    stack.state.last_bound = math.floor(min(max(bound / unit, -9e18), 9e18))
    gap = bound - (stack.state.cutoff + 1) * unit
    if gap < 0:
        return -1, 0.0, True
    _tighten_bounds(lp, box, stack.whole_count, gap)
    if is_solved:
        branch = _fractional(lp, box, stack.whole_count, gap)
        if branch[0] >= 0:
            return branch
    _offer(lp, stack, box)
    if bound < (stack.state.cutoff + 1) * unit:
        return -1, 0.0, True
    return _any_choice(lp, box)


_TABLEAU = tuple_type(Tableau, FLOAT_TABLE, FLOAT_TABLE, INTS, INTS, FLOATS, FLOATS)
_STACK = tuple_type(Stack, types.float64[:, :, ::1], _State.TYPE, INT, TABLE, TABLE, INTS, INTS)


@kernel(_TABLEAU, _STACK, FLOAT, INT, INTS)
def _search(lp: Tableau, stack: Stack, unit: float, work_limit: int, signals: Ints) -> None:
    state, pivot_work = stack.state, 200 + 3 * lp.table.size
    while 0 <= state.depth < len(stack.boxes) - 1 and state.work < work_limit:
        if state.pivots > _PIVOTS_BETWEEN_RESETS:
            tableau.reset(lp)
            state.pivots = 0
        before, box = state.pivots, stack.boxes[state.depth]
        variable, level, goes_down = _visit(lp, stack, box, unit)
        if variable < 0:
            state.depth -= 1
        else:
            first = stack.boxes[state.depth + 1]
            for other in range(len(lp.values)):
                first[LOWER, other] = box[LOWER, other]
                first[UPPER, other] = box[UPPER, other]
            (first if goes_down else box)[UPPER, variable] = level
            (box if goes_down else first)[LOWER, variable] = level + 1
            state.depth += 1
        state.nodes += 1
        spent = (state.pivots - before) * pivot_work
        state.work += spent
        if should_stop(signals, spent // 3):
            break
