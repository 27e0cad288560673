"""The kernels' side of the stop mechanism; `base/run.py` explains the whole."""

import ctypes
from typing import Any

from numba import types
from numba.extending import lower_builtin, type_callable

from kpmodels.base.arrays import Ints
from kpmodels.base.run import (
    BOUND,
    COUNTDOWN,
    MEMORY_LIMIT,
    OBJECTIVE,
    OUT_OF_MEMORY,
    POLLER,
    STOPPED,
    TALLY,
    WORK_BETWEEN_POLLS,
)
from kpmodels.jit.compiling import helper


def _resume(address: int) -> None:
    """Advance the Python generator at this address by one step."""
    next(ctypes.cast(int(address), ctypes.py_object).value)


@type_callable(_resume)
def _type_resume(context: Any) -> Any:
    return lambda address: types.none(types.int64)


@lower_builtin(_resume, types.int64)
def _lower_resume(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    python = context.get_python_api(builder)
    lock = python.gil_ensure()
    python.decref(python.iter_next(builder.inttoptr(arguments[0], python.pyobj)))
    python.gil_release(lock)
    return context.get_dummy_value()


@helper
def should_stop(signals: Ints, work: int) -> bool:
    """Count `work` (in steps of a few nanoseconds) as done, and tell whether the run must end."""
    signals[COUNTDOWN] -= work
    if signals[COUNTDOWN] < 0 and not signals[STOPPED]:
        signals[COUNTDOWN] = WORK_BETWEEN_POLLS
        _resume(signals[POLLER])
    return signals[STOPPED] != 0


@helper
def stops_at(signals: Ints, step: int) -> bool:
    """`should_stop` for the inside of a tight loop: it looks once in 65,536 steps."""
    return step & 0xFFFF == 0xFFFF and should_stop(signals, 0x10000)


@helper
def tally(signals: Ints, count: int) -> None:
    """Count states or nodes, for the result's statistics."""
    signals[TALLY] += count


@helper
def publish(signals: Ints, objective: int, bound: int) -> None:
    """Show the best values so far, for the allowed gap and the progress line."""
    signals[OBJECTIVE] = objective
    signals[BOUND] = bound


@helper
def may_hold(signals: Ints, size: int) -> bool:
    """Whether `size` bytes are within the memory cap. If not, the run ends for that reason."""
    if size > signals[MEMORY_LIMIT]:
        signals[OUT_OF_MEMORY] = 1
        signals[STOPPED] = 1
        return False
    return True
