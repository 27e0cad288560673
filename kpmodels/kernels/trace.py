"""The events of a trace, for kernels: each leaves a call of the `Recorder`'s method of its name.

`NONE` stands for a number that does not apply. An event costs one comparison while no trace is wanted; where its
arguments cost more, ask `is_on` first. A loop so tight that even the comparison costs is an `inlined_helper`: its
kernel calls it once with a `log` of None, for which all events compile to nothing, and once with the signals.
"""

from kpmodels.base.arrays import Array, Ints
from kpmodels.jit.compiling import helper
from kpmodels.trace.recorder import EVENTS, ROW, STATES, Recorder
from kpmodels.trace.steps import REASONS
from kpmodels.trace.tail import FIRST_RECORD, NONE, RECORD_WIDTH

__all__ = ["NONE"]

WEAK_BOUND, INFEASIBLE, DOMINATED, SOLVED, OPTIMAL = map(
    REASONS.index, ("bound", "infeasible", "dominated", "solved", "optimal")
)
MOST_STATES = 32  # of one list
_MOST_CELLS = 256  # of one row, or one list of sums


@helper
def is_on(log: Ints | None) -> bool:
    if log is None:
        return False
    return len(log) > FIRST_RECORD and 0 < log[-1] < len(log) - RECORD_WIDTH


@helper
def is_on_for_shared(signals: Ints) -> bool:
    """What a kernel asks that also serves other kernels, in whose traces it has no place."""
    return is_on(signals) and signals[-2] != 0


@helper
def _record(
    log: Ints | None, event: int, a: int, b: int = NONE, c: int = NONE, d: int = NONE, e: int = NONE, f: int = NONE,
    g: int = NONE,
) -> None:  # fmt: skip
    if log is not None and len(log) > FIRST_RECORD:  # no more than this, so that it is inlined
        _append(log, event, a, b, c, d, e, f, g)


@helper
def _append(log: Ints, event: int, a: int, b: int, c: int, d: int, e: int, f: int, g: int) -> None:
    if is_on(log):
        at = log[-1]
        log[at], log[at + 1], log[at + 2], log[at + 3] = event, a, b, c
        log[at + 4], log[at + 5], log[at + 6], log[at + 7] = d, e, f, g
        log[-1] = at + RECORD_WIDTH


_BRANCH, _EXCLUDE = EVENTS.index(Recorder.branch), EVENTS.index(Recorder.exclude)
_OTHERWISE, _BOUND = EVENTS.index(Recorder.otherwise), EVENTS.index(Recorder.bound)
_CUT_OFF, _SOLUTION = EVENTS.index(Recorder.cut_off), EVENTS.index(Recorder.solution)
_MARK, _RESUME = EVENTS.index(Recorder.mark), EVENTS.index(Recorder.resume)
_DECIDE, _BACK = EVENTS.index(Recorder.decide), EVENTS.index(Recorder.back)
_STATE, _SAY = EVENTS.index(Recorder.state), EVENTS.index(Recorder.say)


@helper
def branch(
    log: Ints | None, level: int, item: int, choice: int, objective: int = NONE, weight: int = NONE
) -> None:
    _record(log, _BRANCH, level, item, choice, objective, weight)


@helper
def exclude(log: Ints | None, level: int, item: int, choice: int) -> None:
    _record(log, _EXCLUDE, level, item, choice)


@helper
def otherwise(log: Ints | None, level: int) -> None:
    _record(log, _OTHERWISE, level)


@helper
def bound(log: Ints | None, bound: int) -> None:
    _record(log, _BOUND, bound)


@helper
def cut_off(log: Ints | None, reason: int, bound: int = NONE) -> None:
    _record(log, _CUT_OFF, reason, bound)


@helper
def solution(log: Ints | None, objective: int) -> None:
    _record(log, _SOLUTION, objective)


@helper
def mark(log: Ints | None, key: int) -> None:
    _record(log, _MARK, key)


@helper
def resume(log: Ints | None, key: int) -> None:
    _record(log, _RESUME, key)


@helper
def decide(log: Ints | None, item: int, choice: int, objective: int, weight: int) -> None:
    _record(log, _DECIDE, item, choice, objective, weight)


@helper
def back(log: Ints | None, item: int, choice: int, weight: int) -> None:
    _record(log, _BACK, item, choice, weight)


@helper
def state(log: Ints | None, weight: int, objective: int) -> None:
    _record(log, _STATE, weight, objective)


@helper
def say(
    log: Ints | None, sentence: int, number: int = NONE, item: int = NONE, choice: int = NONE,
    objective: int = NONE, weight: int = NONE, bound: int = NONE,
) -> None:  # fmt: skip
    _record(log, _SAY, sentence, number, item, choice, objective, weight, bound)


# Several events at once.


@helper
def bound_against(log: Ints | None, value: int, is_promising: bool) -> None:
    """The current node's bound, which may cut it off."""
    if is_promising:
        bound(log, value)
    else:
        cut_off(log, WEAK_BOUND, value)


@helper
def members(log: Ints, items: Ints) -> None:
    """What the next sentence calls its `{items}`."""
    for place in range(len(items) if is_on(log) else 0):
        state(log, items[place], NONE)


@helper
def row(log: Ints, item: int, values: Array, never: int) -> None:
    """A table's row, by capacity. `never` marks a cell without a solution."""
    for capacity in range(len(values) if len(values) <= _MOST_CELLS and is_on(log) else 0):
        state(log, capacity, NONE if values[capacity] == never else int(values[capacity]))
    say(log, ROW, len(values), item)


@helper
def sums(log: Ints, item: int, totals: Ints) -> None:
    """A list of states whose values are their weights."""
    for place in range(len(totals) if len(totals) <= _MOST_CELLS and is_on(log) else 0):
        state(log, totals[place], totals[place])
    say(log, STATES, len(totals), item)
