"""The kernels' side of the stop mechanism; `base/run.py` explains the whole."""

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
from kpmodels.jit.intrinsics import resume_generator


@helper
def should_stop(signals: Ints, work: int) -> bool:
    """Count `work` (in steps of a few nanoseconds) as done, and tell whether the run must end."""
    signals[COUNTDOWN] -= work
    if signals[COUNTDOWN] < 0 and not signals[STOPPED]:
        signals[COUNTDOWN] = WORK_BETWEEN_POLLS
        resume_generator(signals[POLLER])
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
