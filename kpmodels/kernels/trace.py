"""The kernels' side of a trace; `trace/` explains the whole, and its `Recorder` has these methods too.

A hot loop asks `is_on` once, before it starts. `NONE` stands for a number that does not apply.
"""

import numba

from kpmodels.base.arrays import Array, Ints
from kpmodels.jit.compiling import helper
from kpmodels.trace.records import (
    BACK,
    BOUND,
    BRANCH,
    CUT_OFF,
    DECIDE,
    DOMINATED,
    EXCLUDE,
    FIRST_RECORD,
    INFEASIBLE,
    MARK,
    NONE,
    OPTIMAL,
    OTHERWISE,
    RECORD_WIDTH,
    RESUME,
    ROW,
    SAY,
    SOLUTION,
    SOLVED,
    STATE,
    STATES,
    WEAK_BOUND,
)

__all__ = ["DOMINATED", "INFEASIBLE", "MOST_STATES", "NONE", "OPTIMAL", "SOLVED", "WEAK_BOUND"]

MOST_STATES = 32  # of one list
_MOST_CELLS = 256  # of one row, or one list of sums

twofold = numba.njit(forceinline=True, error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)
"""For a loop so tight that even asking costs. A kernel calls it with True and with False, and gets two copies."""


@helper
def is_on(signals: Ints) -> bool:
    return len(signals) > FIRST_RECORD and 0 < signals[-1] < len(signals) - RECORD_WIDTH


@helper
def is_on_for_shared(signals: Ints) -> bool:
    """What a kernel asks that also serves other kernels, in whose traces it has no place."""
    return is_on(signals) and signals[-2] != 0


@helper
def _record(
    signals: Ints, event: int, number: int, item: int, choice: int, value: int, weight: int, bound: int
) -> None:
    if is_on(signals):
        at = signals[-1]
        signals[at], signals[at + 1], signals[at + 2], signals[at + 3] = event, number, item, choice
        signals[at + 4], signals[at + 5], signals[at + 6], signals[-1] = (
            value,
            weight,
            bound,
            at + RECORD_WIDTH,
        )


@helper
def branch(signals: Ints, level: int, item: int, choice: int, value: int, weight: int) -> None:
    _record(signals, BRANCH, level, item, choice, value, weight, NONE)


@helper
def exclude(signals: Ints, level: int, item: int, choice: int) -> None:
    """A branch on which the item may not have this choice."""
    _record(signals, EXCLUDE, level, item, choice, NONE, NONE, NONE)


@helper
def otherwise(signals: Ints, level: int) -> None:
    """The opposite of this level's last branch. Further branches of the level hang below it."""
    _record(signals, OTHERWISE, level, NONE, NONE, NONE, NONE, NONE)


@helper
def bound(signals: Ints, value: int) -> None:
    _record(signals, BOUND, NONE, NONE, NONE, NONE, NONE, value)


@helper
def cut_off(signals: Ints, reason: int, value: int) -> None:
    _record(signals, CUT_OFF, reason, NONE, NONE, NONE, NONE, value)


@helper
def solution(signals: Ints, value: int) -> None:
    _record(signals, SOLUTION, NONE, NONE, NONE, value, NONE, NONE)


@helper
def mark(signals: Ints, key: int) -> None:
    _record(signals, MARK, key, NONE, NONE, NONE, NONE, NONE)


@helper
def resume(signals: Ints, key: int) -> None:
    _record(signals, RESUME, key, NONE, NONE, NONE, NONE, NONE)


@helper
def decide(signals: Ints, item: int, choice: int, value: int, weight: int) -> None:
    _record(signals, DECIDE, NONE, item, choice, value, weight, NONE)


@helper
def state(signals: Ints, weight: int, value: int) -> None:
    """One state of the list that the next sentence calls its `{stage}`."""
    _record(signals, STATE, NONE, NONE, NONE, value, weight, NONE)


@helper
def row(signals: Ints, item: int, values: Array, never: int) -> None:
    """A table's row, by capacity. `never` marks a cell without a solution."""
    for capacity in range(len(values) if len(values) <= _MOST_CELLS and is_on(signals) else 0):
        state(signals, capacity, NONE if values[capacity] == never else int(values[capacity]))
    _record(signals, ROW, len(values), item, NONE, NONE, NONE, NONE)


@helper
def sums(signals: Ints, item: int, totals: Ints) -> None:
    """A list of states whose values are their weights."""
    for place in range(len(totals) if len(totals) <= _MOST_CELLS and is_on(signals) else 0):
        state(signals, totals[place], totals[place])
    _record(signals, STATES, len(totals), item, NONE, NONE, NONE, NONE)


@helper
def back(signals: Ints, item: int, choice: int, weight: int) -> None:
    _record(signals, BACK, NONE, item, choice, NONE, weight, NONE)


@helper
def member(signals: Ints, item: int) -> None:
    """One of what the next sentence calls its `{items}`."""
    _record(signals, STATE, NONE, NONE, NONE, NONE, item, NONE)


@helper
def say(
    signals: Ints, sentence: int, number: int, item: int, choice: int, value: int, weight: int, bound: int
) -> None:
    """A step in the words of a sentence that was given to `following`. For a node, `number` is its level."""
    _record(signals, SAY + sentence, number, item, choice, value, weight, bound)
