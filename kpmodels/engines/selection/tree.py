"""Depth-first branch-and-bound on the LP, with fixing by reduced costs at every node. It can pause and resume.

A node takes one option, or bans it. Solutions are added up in integers, and nodes are cut off only by
`certify`'s bound plus its rounding error, so the proof does not rest on the simplex method.

Groups with the same open options are interchangeable, so a ban holds for them all: any solution that it loses
has its like in the other child (orbital branching; Ostrowski, Linderoth, Rossi and Smriglio 2011).
"""

from copy import copy, deepcopy
from typing import Any, NamedTuple

import numpy as np
from numba import types

from kpmodels.base.arrays import Floats, Ints
from kpmodels.base.run import Run
from kpmodels.engines.selection import simplex
from kpmodels.engines.selection.simplex import KEY, OPTION, SLACK, TOLERANCE, Program
from kpmodels.engines.selection.smoothing import ROUNDING, Dual
from kpmodels.jit.compiling import FLOAT_TABLE, FLOATS, INT, INTS, TABLE, helper, kernel
from kpmodels.kernels.stop import may_hold, should_stop
from kpmodels.problems.presolve.options import ReducedOptions

# The rows of `Stack.frames`, each by depth.
_COUNT, _BRANCH, _CHILDREN = range(3)
# The slots of `Stack.state`.
_DEPTH, _BEST, _IS_FOUND, _NODES = range(4)
_BAN, _TAKE = 0, 1


class Stack(NamedTuple):
    """The path from the root. Closing an option moves it behind the open ones, so a count reopens it."""

    options: Ints  # by place
    places: Ints  # by option
    sizes: Ints  # by group: scratch
    chosen: Ints  # by group
    best: Ints
    state: Ints
    frames: Ints
    bases: Ints  # by depth, in options
    numbers: Floats  # by depth: the inverse, the prices, the room, the settled profit, the bound, the branch's value
    drops: (
        Floats  # by option: for a ban and for a take, the bound lost for each unit of change, and how often
    )
    profits: Ints
    weights: Ints
    capacities: Ints
    starts: Ints
    next_twins: Ints
    scales: Floats  # the size of the profits and of each row, for the rounding error


def _ints(*shape: int) -> Ints:
    return np.zeros(shape, np.int64)


class Tree:
    """The search for a solution that earns more than a given value."""

    def __init__(self, problem: ReducedOptions, memory_limit: int) -> None:
        dual, (count, rows), groups = Dual(problem), problem.weights.shape, problem.group_count
        self._offset, depths = dual.offset, min(count - groups, memory_limit // (8 * (rows + 3) ** 2)) + 2
        self._lp = Program(
            np.vstack([dual.weights.T, dual.profits]).copy(), problem.owners.copy(), _ints(count),
            np.zeros(count), np.zeros(count), _ints(groups), _ints(groups), _ints(2, rows),
            np.zeros((rows, rows)), np.zeros(rows), dual.capacities, np.zeros(rows), np.zeros(rows), np.zeros(rows),
        )  # fmt: skip
        scales = np.append(dual.row_sizes, dual.profit_size) * ROUNDING * (rows + groups + 20)
        self._stack = Stack(
            np.arange(count), np.arange(count), _ints(groups), _ints(groups), _ints(groups), _ints(4),
            _ints(3, depths), _ints(depths, 2 * rows), np.zeros((depths, rows * (rows + 2) + 3)),
            np.zeros((count + 1, 4)), problem.profits, problem.weights, problem.capacities,
            problem.starts, problem.next_twins(), scales,
        )  # fmt: skip

    @property
    def entered(self) -> Ints:
        return self._stack.frames[_CHILDREN, : self._stack.state[_DEPTH] + 1]

    def copy_to(self, depth: int) -> "Tree":
        tree, stack = copy(self), self._stack
        tree._lp = deepcopy(self._lp)
        numbers = np.zeros(stack.numbers.shape)  # most of it may never be touched
        numbers[: depth + 1] = stack.numbers[: depth + 1]
        changing = ("options", "places", "sizes", "chosen", "best", "state", "frames", "bases", "drops")
        tree._stack = stack._replace(
            numbers=numbers, **{name: getattr(stack, name).copy() for name in changing}
        )
        tree._stack.state[_DEPTH] = depth
        return tree

    def search(self, value: int, work: int, run: Run) -> tuple[Ints | None, int, int]:
        """Go on for about `work` nanoseconds' worth of steps.

        Returns a solution above `value` if one is met, the nodes visited, and the work not needed.
        """
        state, nodes = self._stack.state, int(self._stack.state[_NODES])
        state[_BEST], state[_IS_FOUND] = value, 0
        spare = _search(self._lp, self._stack, self._offset, work, run.signals)
        return (
            self._stack.best.copy() if state[_IS_FOUND] else None,
            int(state[_NODES]) - nodes,
            max(spare, 0),
        )


@helper
def _close(lp: Program, stack: Stack, place: int, last: int) -> None:
    for row in range(len(lp.table)):
        _swap(lp.table[row], place, last)
    _swap(lp.groups, place, last)
    _swap(lp.bans, place, last)
    _swap(stack.options, place, last)
    stack.places[stack.options[place]] = place
    stack.places[stack.options[last]] = last


@helper
def _swap(array: Any, first: int, second: int) -> None:
    kept = array[first]
    array[first] = array[second]
    array[second] = kept


@helper
def _fix(lp: Program, stack: Stack, count: int, allowance: float, depth: int) -> float:
    """Close the options that lose too much, and settle the groups left with one. Returns what these earn.

    The basis goes to the stack first, since places change.
    """
    rows, is_open, earned = len(lp.rest), lp.rates, 0.0
    for place in range(count):
        loss = lp.gains[lp.keys[lp.groups[place]]] - lp.gains[place]
        if loss > allowance and not lp.bans[place]:
            lp.bans[place] = depth + 1
        is_open[place] = not lp.bans[place]
        stack.sizes[lp.groups[place]] = 0
    for column in range(rows):
        option, key = lp.basis[OPTION, column], lp.basis[KEY, column]
        stack.bases[depth, column] = SLACK if option == SLACK else stack.options[option]
        stack.bases[depth, rows + column] = key if option == SLACK else stack.options[key]
        if option != SLACK:
            is_open[option] = is_open[key] = 1
    for place in range(count):
        stack.sizes[lp.groups[place]] += int(is_open[place])
    for place in range(count - 1, -1, -1):
        if is_open[place] and stack.sizes[lp.groups[place]] == 1:
            stack.chosen[lp.groups[place]] = stack.options[place]
            earned += lp.table[rows, place]
            for row in range(rows):
                lp.room[row] -= lp.table[row, place]
        elif is_open[place]:
            continue
        count -= 1
        _close(lp, stack, place, count)
    stack.frames[_COUNT, depth] = count
    return earned


@helper
def _exchange(lp: Program, numbers: Floats, saving: bool) -> None:
    rows = len(lp.rest)
    for row in range(rows + 2):
        own = lp.inverse[row] if row < rows else lp.prices if row == rows else lp.room
        source, target = (own, numbers[row * rows :]) if saving else (numbers[row * rows :], own)
        for place in range(rows):
            target[place] = source[place]


@helper
def _enter_child(lp: Program, stack: Stack, depth: int, side: int) -> None:
    rows, branch = len(lp.rest), stack.places[stack.frames[_BRANCH, depth]]
    _exchange(lp, stack.numbers[depth], False)
    for column in range(rows):
        option, key = stack.bases[depth, column], stack.bases[depth, rows + column]
        lp.basis[OPTION, column] = SLACK if option == SLACK else stack.places[option]
        lp.basis[KEY, column] = key if option == SLACK else stack.places[key]
    for place in range(stack.frames[_COUNT, depth]):
        if lp.bans[place] > depth + 1:
            lp.bans[place] = 0
        if (
            lp.groups[place] == lp.groups[branch]
            and (place == branch) == (side == _BAN)
            and not lp.bans[place]
        ):
            lp.bans[place] = depth + 2
    if side == _BAN:
        _ban_in_twins(lp, stack, depth, lp.groups[branch])


@helper
def _was_open(lp: Program, stack: Stack, depth: int, option: int) -> bool:
    """At the parent, which has this depth."""
    place = stack.places[option]
    return bool(place < stack.frames[_COUNT, depth] and not 0 < lp.bans[place] <= depth + 1)


@helper
def _ban_in_twins(lp: Program, stack: Stack, depth: int, group: int) -> None:
    twin = stack.next_twins[group]
    while twin != group:
        shift, is_alike = stack.starts[twin] - stack.starts[group], True
        for option in range(stack.starts[group], stack.starts[group + 1]):
            is_alike &= _was_open(lp, stack, depth, option) == _was_open(lp, stack, depth, option + shift)
        if is_alike:
            lp.bans[stack.places[stack.frames[_BRANCH, depth] + shift]] = depth + 2
        twin = stack.next_twins[twin]


@helper
def _offer_keys(lp: Program, stack: Stack, count: int) -> None:
    """Keep the solution of each open group's key, if it fits and is the best so far."""
    for place in range(count):
        stack.chosen[lp.groups[place]] = stack.options[lp.keys[lp.groups[place]]]
    value = 0
    for option in stack.chosen:
        value += stack.profits[option]
    if value <= stack.state[_BEST]:
        return
    for row in range(len(stack.capacities)):
        used = 0
        for option in stack.chosen:
            used += stack.weights[option, row]
        if used > stack.capacities[row]:
            return
    stack.state[_BEST] = value
    stack.state[_IS_FOUND] = 1
    for group in range(len(stack.chosen)):
        stack.best[group] = stack.chosen[group]


@helper
def _expected_drop(drops: Floats, option: int, side: int) -> float:
    """The last row pools all the options."""
    pooled = (drops[-1, side] + 1e-9) / (drops[-1, 2 + side] + 1e-9)
    return float((drops[option, side] + pooled) / (drops[option, 2 + side] + 1))


@helper
def _fractional(lp: Program, stack: Stack) -> tuple[int, float]:
    """The option to branch on, by pseudo-costs, and its value. With none, the keys become the LP's solution."""
    best, best_value, best_score = -1, 0.0, -1.0
    for column in range(len(lp.rest)):
        if lp.basis[OPTION, column] == SLACK:
            continue
        for role in range(2):
            place = lp.basis[role, column]
            value = lp.values[column] if role == OPTION else simplex.key_value(lp, place)
            if value > 0.5:
                lp.keys[lp.groups[place]] = place
            if 100 * TOLERANCE < value < 1 - 100 * TOLERANCE and not lp.bans[place]:
                option = stack.options[place]
                score = value * _expected_drop(stack.drops, option, _BAN)
                score *= (1 - value) * _expected_drop(stack.drops, option, _TAKE)
                if score > best_score:
                    best, best_value, best_score = option, value, score
    return best, best_value


@helper
def _any_choice(lp: Program, stack: Stack, count: int, preferred: int) -> int:
    """An option whose group has another, the preferred one if that is so; -1 if no group has a choice."""
    for place in range(count):
        stack.sizes[lp.groups[place]] = 0
    for place in range(count):
        stack.sizes[lp.groups[place]] += not lp.bans[place]
    found = -1
    for place in range(count):
        if (
            not lp.bans[place]
            and stack.sizes[lp.groups[place]] > 1
            and (found < 0 or stack.options[place] == preferred)
        ):
            found = stack.options[place]
    return found


@helper
def _visit(
    lp: Program, stack: Stack, depth: int, count: int, settled: float, offset: int, signals: Ints
) -> tuple[bool, float, int]:
    """Solve a node. Returns whether it stays open (its frame is then filled), its bound, and the passes made."""
    cutoff = stack.state[_BEST] + 1 - offset - settled
    is_solved, passes = simplex.solve(lp, count, cutoff - 1e-3 - 4 * stack.scales[-1], signals)
    branch, value = -1, 0.5
    if is_solved:
        branch, value = _fractional(lp, stack)
        if branch < 0:
            _offer_keys(lp, stack, count)
    bound, error = settled + simplex.certify(lp, count), stack.scales[-1]
    for row in range(len(lp.prices)):
        error += lp.prices[row] * stack.scales[row]
    allowance = bound + 2 * error - (stack.state[_BEST] + 1 - offset)
    if allowance < 0:
        return False, bound, passes
    if not is_solved:
        simplex.reset(lp)
    settled += _fix(lp, stack, count, allowance, depth)
    count = stack.frames[_COUNT, depth]
    branch = _any_choice(lp, stack, count, branch)
    if branch < 0:
        simplex.certify(lp, count)
        _offer_keys(lp, stack, count)
        return False, bound, passes
    numbers = stack.numbers[depth]
    _exchange(lp, numbers, True)
    numbers[-3] = settled
    numbers[-2] = bound
    numbers[-1] = min(max(value, 0.01), 0.99)
    stack.frames[_BRANCH, depth] = branch
    stack.frames[_CHILDREN, depth] = 0
    return True, bound, passes


_PROGRAM = types.NamedTuple(
    (FLOAT_TABLE, INTS, INTS, FLOATS, FLOATS, INTS, INTS, TABLE, FLOAT_TABLE, *[FLOATS] * 5), Program
)
_STACK = types.NamedTuple(
    (*[INTS] * 6, TABLE, TABLE, FLOAT_TABLE, FLOAT_TABLE, INTS, TABLE, INTS, INTS, INTS, FLOATS), Stack
)


@kernel(_PROGRAM, _STACK, INT, INT, INTS)
def _search(lp: Program, stack: Stack, offset: int, work: int, signals: Ints) -> int:
    frames, rows, depth = stack.frames, len(lp.rest), stack.state[_DEPTH]
    if not stack.state[_NODES]:
        simplex.reset(lp)
        stack.state[_NODES] = 1
        depth = 0 if _visit(lp, stack, 0, len(lp.groups), 0.0, offset, signals)[0] else -1
    while depth >= 0 and work > 0 and not should_stop(signals, 100):
        if frames[_CHILDREN, depth] == 2:
            depth -= 1
            continue
        if depth + 1 == len(stack.numbers):
            may_hold(signals, 1 << 62)
            break
        numbers, count, option = stack.numbers[depth], frames[_COUNT, depth], frames[_BRANCH, depth]
        side = int(numbers[-1] > 0.5) ^ frames[_CHILDREN, depth]
        frames[_CHILDREN, depth] += 1
        _enter_child(lp, stack, depth, side)
        is_open, bound, passes = _visit(lp, stack, depth + 1, count, numbers[-3], offset, signals)
        drop = max(numbers[-2] - max(bound, stack.state[_BEST] - offset), 0.0)
        for learner in (option, len(stack.drops) - 1):
            stack.drops[learner, side] += drop / abs(side - numbers[-1])
            stack.drops[learner, 2 + side] += 1
        depth += is_open
        stack.state[_NODES] += 1
        work -= 3 * (passes + 2) * (50 + count * (rows + 12) // 8 + rows * rows // 2)
    stack.state[_DEPTH] = depth
    return work
