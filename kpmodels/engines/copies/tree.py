"""Depth-first branch-and-bound over whole numbers in a box. It can pause and resume.

Solutions are added up in integers, and boxes are cut off or narrowed only by `certify`'s bound, so the proof does not
rest on the simplex method. The branch is chosen by the penalties of Driebeek (1966) and Tomlin (1971).
"""

import math
from typing import NamedTuple

import numpy as np
from numba import types

from kpmodels.base.arrays import Floats, Ints
from kpmodels.base.run import Run
from kpmodels.engines.copies import tableau
from kpmodels.engines.copies.tableau import LOWER, UPPER, Tableau, help_from
from kpmodels.jit.compiling import FLOAT, FLOAT_TABLE, FLOATS, INT, INTS, TABLE, helper, kernel
from kpmodels.kernels.stop import should_stop

_MOST_BOXES = 4000
_PIVOTS_BETWEEN_RESETS = 2000
_WHOLE = 1e-7
# The slots of `Stack.state`.
_SIZE, _BEST, _IS_FOUND, _NODES, _PIVOTS, _LAST_BOUND = range(6)


class Stack(NamedTuple):
    boxes: Floats  # those still to search
    state: Ints
    whole_count: int  # the variables that may be branched on come first
    rows: Ints  # A, and then p
    limits: Ints  # of A x, as a box
    trial: Ints
    best: Ints


class Tree:
    """max `profits @ x` over whole x from 0 to `most`, where `rows @ x` lies within the two rows of `limits`.

    The first `count_rows` rows have small numbers, and their sums are branched on like x. No sum may overflow
    for an x that meets those rows, which are checked first.
    """

    def __init__(self, profits: Ints, rows: Ints, limits: Ints, most: Ints, count_rows: int) -> None:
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
            np.empty((_MOST_BOXES, 2, size)), np.zeros(6, np.int64), count + count_rows, exact, limits,
            np.zeros(count, np.int64), np.zeros(count, np.int64),
        )  # fmt: skip
        self.restart()

    def restart(self) -> None:
        self._stack.boxes[0], self._stack.state[_SIZE] = self._root, 1

    @property
    def is_finished(self) -> bool:
        return not self._stack.state[_SIZE]

    @property
    def is_stuck(self) -> bool:
        """Whether it is too deep to go on."""
        return bool(self._stack.state[_SIZE] == _MOST_BOXES)

    def root_bound(self, value: int, run: Run) -> int:
        """The LP's bound. Where that is not above `value`, it need not be the least."""
        self.search(value, 1, run)
        self.restart()
        return int(self._stack.state[_LAST_BOUND])

    def search(self, value: int, work: int, run: Run) -> tuple[Ints | None, int, int]:
        """Go on for about `work` nanoseconds' worth of steps.

        Returns a solution above `value` if one is met, the nodes visited, and the work done.
        """
        state = self._stack.state
        state[[_BEST, _IS_FOUND, _NODES]] = value, 0, 0
        spare = _search(self._lp, self._stack, self._unit, work, run.signals)
        return self._stack.best.copy() if state[_IS_FOUND] else None, int(state[_NODES]), work - spare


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
    if total > stack.state[_BEST]:
        stack.state[_BEST] = total
        stack.state[_IS_FOUND] = 1
        for column in range(len(x)):
            stack.best[column] = x[column]


@helper
def _narrow(lp: Tableau, box: Floats, whole_count: int, allowance: float) -> None:
    """No better solution strays further from the end that its gain prefers."""
    for variable in range(whole_count):
        gain = lp.gains[variable]
        if abs(gain) * (box[UPPER, variable] - box[LOWER, variable]) > allowance:
            reach = math.floor(allowance / abs(gain) * (1 + 1e-12))
            if gain > 0:
                box[LOWER, variable] = max(box[LOWER, variable], box[UPPER, variable] - reach)
            else:
                box[UPPER, variable] = min(box[UPPER, variable], box[LOWER, variable] + reach)


@helper
def _fractional(lp: Tableau, box: Floats, whole_count: int, allowance: float) -> tuple[int, float, bool]:
    """The variable whose two branches lose most, or -1; its top in the lower branch; whether that goes first."""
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
        down = up = allowance
        for column in range(len(lp.outside)):
            speed = help_from(lp, box, row, column)
            if abs(speed) > 1e-10:
                steps = (1 - part) / speed if speed > 0 else -part / speed
                loss = abs(lp.table[-1, column]) * (
                    max(steps, 1.0) if lp.outside[column] < whole_count else steps
                )
                up, down = (min(up, loss), down) if speed > 0 else (up, min(down, loss))
        least = 1e-3 * allowance
        score = (down + least * part) * (up + least * (1 - part))
        if score > best_score:
            best, best_score, best_level = variable, score, level
            goes_down = down + least * part <= up + least * (1 - part)
    return best, best_level, goes_down


@helper
def _any_choice(lp: Tableau, box: Floats) -> tuple[int, float, bool]:
    """As `_fractional`, where the LP is no guide: the widest column, in halves."""
    best, widest = -1, 0.0
    for column in range(len(lp.outside)):
        if box[UPPER, column] - box[LOWER, column] > widest:
            best, widest = column, box[UPPER, column] - box[LOWER, column]
    return best, box[LOWER, best] + widest // 2, True


@helper
def _visit(lp: Tableau, stack: Stack, box: Floats, unit: float) -> tuple[int, float, bool]:
    """Solve a node, and return its branch as `_fractional` does. There is none if the node is settled."""
    is_solved, pivots = tableau.solve(lp, box, (stack.state[_BEST] + 0.99) * unit - 1e-11)
    stack.state[_PIVOTS] += pivots + 2
    bound = tableau.certify(lp, box)
    stack.state[_LAST_BOUND] = math.floor(min(max(bound / unit, -9e18), 9e18))
    allowance = bound - (stack.state[_BEST] + 1) * unit
    if allowance < 0:
        return -1, 0.0, True
    _narrow(lp, box, stack.whole_count, allowance)
    if is_solved:
        branch = _fractional(lp, box, stack.whole_count, allowance)
        if branch[0] >= 0:
            return branch
    _offer(lp, stack, box)
    if bound < (stack.state[_BEST] + 1) * unit:
        return -1, 0.0, True
    return _any_choice(lp, box)


_TABLEAU = types.NamedTuple((FLOAT_TABLE, FLOAT_TABLE, INTS, INTS, FLOATS, FLOATS), Tableau)
_STACK = types.NamedTuple((types.float64[:, :, ::1], INTS, INT, TABLE, TABLE, INTS, INTS), Stack)


@kernel(_TABLEAU, _STACK, FLOAT, INT, INTS)
def _search(lp: Tableau, stack: Stack, unit: float, work: int, signals: Ints) -> int:
    state, pivot_work = stack.state, 200 + 3 * lp.table.size
    while 0 < state[_SIZE] < len(stack.boxes) and work > 0:
        if state[_PIVOTS] > _PIVOTS_BETWEEN_RESETS:
            tableau.reset(lp)
            state[_PIVOTS] = 0
        before, box = state[_PIVOTS], stack.boxes[state[_SIZE] - 1]
        variable, level, goes_down = _visit(lp, stack, box, unit)
        if variable < 0:
            state[_SIZE] -= 1
        else:
            first = stack.boxes[state[_SIZE]]
            for other in range(len(lp.values)):
                first[LOWER, other] = box[LOWER, other]
                first[UPPER, other] = box[UPPER, other]
            (first if goes_down else box)[UPPER, variable] = level
            (box if goes_down else first)[LOWER, variable] = level + 1
            state[_SIZE] += 1
        state[_NODES] += 1
        spent = (state[_PIVOTS] - before) * pivot_work
        work -= spent
        if should_stop(signals, spent // 3):
            break
    return work
